// Follows a page's steps as a reader would, in an empty project.
const { execFile } = require('node:child_process');
const { existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { expect } = require('chai');
const { transformSync } = require('esbuild');
const { root } = require('../../pages');
const { HELP } = require('./read-page');

const TOOLS = ['rowan', 'rowan-harness'];
const EXIT_STATUS = /# exits with (\d+)/;
const TIMEOUT_MS = 90_000;

const isRun = (block) => !block.reason;

/** A migration's name starts with the time at which it was written. */
const withoutTimes = (text) => text.replace(/\b\d{14}-/g, 'TIME-');

/** Each block keeps its lines, so that a stack or a type error names the line of the page. */
function sourceOf(blocks) {
  let source = '';
  for (const { line, text } of blocks) source += '\n'.repeat(line + 1 - source.split('\n').length) + text;
  return source;
}

function extensionOf({ language, text }) {
  if (language === 'ts') return 'mts';
  return /\brequire\(/.test(text) && !/^import /m.test(text) ? 'cjs' : 'mjs';
}

class Project {
  /** What to give the type checker. Each has a path of its own, since a page may write one file twice. */
  sources = [];

  /** `home` is the folder of the repository in which the page's `npm run` lines are typed. */
  constructor(folder, { databaseUrl, home = '.' } = {}) {
    this.home = home;
    this.folder = folder;
    const { DATABASE_URL: _url, NODE_ENV: _environment, FORCE_COLOR: _colour, ...env } = process.env;
    this.env = { ...env, ...(databaseUrl && { DATABASE_URL: databaseUrl }) };
    this.write('package.json', '{ "name": "example", "private": true }\n');
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  }

  write(name, text) {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  }

  node(args) {
    const options = { cwd: this.folder, env: this.env, timeout: TIMEOUT_MS };
    return new Promise((resolve) => {
      execFile(process.execPath, args, options, (error, stdout, stderr) =>
        resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      );
    });
  }

  /** A file leaves a mark when it is loaded, so that one which no step uses is noticed. */
  file({ name, blocks }) {
    const mark = JSON.stringify(join(this.folder, `line-${blocks[0].line}.loaded`));
    const leaveMark = `process.getBuiltinModule('node:fs').writeFileSync(${mark}, '');\n`;
    const text = sourceOf(blocks);
    const path = this.write(name, text + leaveMark);
    this.sources.push({ path: path.replace(/\.\w+$/, `.line-${blocks[0].line}$&`), text });
  }

  async program({ blocks, shown }) {
    const [{ line, language }] = blocks;
    const extension = extensionOf(blocks[0]);
    this.sources.push({ path: join(this.folder, `line-${line}.${extension}`), text: sourceOf(blocks) });
    if (!blocks.some(isRun)) return;

    const source = sourceOf(blocks.filter(isRun));
    const script =
      language === 'ts' ? transformSync(source, { loader: 'ts', target: 'node20' }).code : source;
    const { status, stdout, stderr } = await this.node([
      this.write(`run-${line}.${extension.replace('ts', 'js')}`, script),
    ]);
    expect(status, `The program on line ${line} failed.\n${stderr}`).to.equal(0);
    expect(stdout + stderr, `What the program on line ${line} prints`).to.equal(shown);
  }

  async commands({ blocks: [block], shown }) {
    if (!isRun(block)) return checkScriptsExist(block, this.home);
    let printed = '';
    for (const command of block.text.trim().split('\n')) {
      const { status, stdout, stderr } = await this.node(this.argumentsOf(command));
      expect(status, `${command}\n${stdout}${stderr}`).to.equal(Number(EXIT_STATUS.exec(command)?.[1] ?? 0));
      printed += stdout;
    }
    if (shown === undefined) return;
    expect(withoutTimes(printed), `What the commands on line ${block.line} print`).to.equal(
      withoutTimes(shown),
    );
  }

  /** The arguments for Node that do what a command line does. */
  argumentsOf(command) {
    const [program, ...words] = [...command.replace(/\s#.*/, '').matchAll(/'(.*?)'|"(.*?)"|(\S+)/g)].map(
      ([, single, double, bare]) =>
        single ?? (double ?? bare).replace(/\$(\w+)/g, (_, name) => this.env[name]),
    );
    if (program === 'node') return words;
    if (program === 'npx' && TOOLS.includes(words[0])) {
      return [realpathSync(join(root, 'node_modules/.bin', words[0])), ...words.slice(1)];
    }
    throw new Error(`The test cannot run "${command}". ${HELP}`);
  }

  async follow(steps) {
    for (const step of steps) await this[step.kind](step);
    for (const { kind, name, blocks } of steps) {
      if (kind !== 'file' || !isRun(blocks[0])) continue;
      const isLoaded = existsSync(join(this.folder, `line-${blocks[0].line}.loaded`));
      expect(isLoaded, `Nothing loads ${name}, on line ${blocks[0].line}. ${HELP}`).to.equal(true);
    }
  }
}

/** A script is not run from here, but it has to exist. */
function checkScriptsExist({ text, line }, home) {
  for (const [, script, workspace = home] of text.matchAll(/npm run ([\w:-]+)(?: -w (\S+))?/g)) {
    const { scripts } = JSON.parse(readFileSync(join(root, workspace, 'package.json'), 'utf8'));
    expect(scripts, `The commands on line ${line}`).to.have.property(script);
  }
}

module.exports = { Project };
