// Makes the page of corrections from core's table of them.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { root } = require('./pages');

const { CORRECTIONS } = require(join(root, 'packages/core/dist/internals.js'));

const TABLE = 'packages/core/src/corrections/table.ts';
const PAGE = 'docs/corrections.md';

/** The text above this line of the page is written by hand. */
const MARKER = '<!-- `npm run corrections` writes the rest of this page. -->';

/** In the table, a comment that stands alone is a heading. */
const HEADING_OR_NAME = /^ {2}(?:\/\/ (?<heading>.+)\n\n|(?<name>\w+): \{)/gm;

function entryOf(name) {
  const { off, on, optIn } = CORRECTIONS[name];
  const note = optIn ? '\n\nIt is off in every package until you switch it on.' : '';
  return `### \`${name}\`\n\n- **Off:** ${off}\n- **On:** ${on}${note}`;
}

function correctionsPage() {
  const [introduction] = readFileSync(join(root, PAGE), 'utf8').split(MARKER);
  const parts = [...readFileSync(join(root, TABLE), 'utf8').matchAll(HEADING_OR_NAME)].map(
    ({ groups: { heading, name } }) => (heading ? `## ${heading}` : entryOf(name)),
  );
  return `${introduction}${[MARKER, ...parts].join('\n\n')}\n`;
}

module.exports = { CORRECTIONS, correctionsPage, PAGE };
