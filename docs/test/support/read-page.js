// Turns a page's code blocks into steps. CONTRIBUTING.md gives the rules, under "The manual".
const MarkdownIt = require('markdown-it');

const CODE = ['js', 'ts'];
const OUTPUT = ['text', 'sql', 'mermaid'];
const HELP = 'See "The manual" in CONTRIBUTING.md.';

const DATABASE = /^<!-- database: (\w+) -->/;
const NOT_RUN = /^<!-- not run: (\S.*?) -->/s;
const FILE_NAME = /^\/\/ ([\w./-]+\.[cm]?[jt]s)\n/;
const STARTS_PROGRAM = /^(import |const .* = require\()/;
const PRINTED = /console\.log\(.*; \/\/ (.*)$/gm;

const markdown = new MarkdownIt({ html: true });

function blocksOf(tokens) {
  return tokens.flatMap(({ type, info, content, map }, index) => {
    if (type !== 'fence' && type !== 'code_block') return [];
    const before = tokens[index - 1];
    const reason = before?.type === 'html_block' ? NOT_RUN.exec(before.content)?.[1] : undefined;
    return [{ language: info.trim(), text: content, line: map[0] + 1, reason }];
  });
}

function addCode(steps, block) {
  const name = FILE_NAME.exec(block.text)?.[1];
  if (name) return void steps.push({ kind: 'file', name, blocks: [block] });

  const last = steps.at(-1);
  const continues =
    last?.kind === 'program' &&
    last.blocks[0].language === block.language &&
    !STARTS_PROGRAM.test(block.text);
  if (!continues) steps.push({ kind: 'program', blocks: [], shown: '' });
  const program = steps.at(-1);
  program.blocks.push(block);
  if (!block.reason) for (const [, line] of block.text.matchAll(PRINTED)) program.shown += `${line}\n`;
}

function addOutput(steps, block) {
  const step = steps.at(-1);
  if (!step || step.kind === 'file' || step.blocks.at(-1).reason) {
    throw new Error(`The output on line ${block.line} follows nothing that is run. ${HELP}`);
  }
  step.shown = (step.shown ?? '') + block.text;
}

/** A step is a `program`, a `file` or some `commands`, with its blocks and the output that the page has `shown`. */
function readPage(text) {
  const tokens = markdown.parse(text, {});
  const comments = tokens.filter(({ type }) => type === 'html_block');
  const database = comments.map(({ content }) => DATABASE.exec(content)?.[1]).find(Boolean);
  const blocks = blocksOf(tokens);
  const steps = [];
  for (const block of blocks) {
    if (CODE.includes(block.language)) addCode(steps, block);
    else if (block.language === 'sh') steps.push({ kind: 'commands', blocks: [block] });
    else if (block.reason) continue;
    else if (OUTPUT.includes(block.language)) addOutput(steps, block);
    else throw new Error(`Nothing checks the block on line ${block.line}. ${HELP}`);
  }
  return { database, blocks, steps };
}

module.exports = { CODE, HELP, readPage };
