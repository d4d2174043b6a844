// Makes the page of error codes from the comments on core's list of them.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { root } = require('./pages');

const LIST = 'packages/core/src/errors/codes.ts';
const PAGE = 'docs/errors.md';
const ENTRY = /^ {2}\/\*\*(?<comment>(?:(?!\*\/)[^])*)\*\/\s+(?<code>ROWAN_\w+): '(?<heading>[^']+)';/gm;

const INTRODUCTION = `# Error codes

When Rowan refuses a mistake in a call, the error has a \`code\` that starts with \`ROWAN_\`. A code names a kind of mistake and stays the same from one release to the next, so test it and not the message. In TypeScript, \`ErrorCode\` is the union of them all.

\`\`\`js
import { DataTypes, Sequelize } from '@rowan-orm/core';

const sequelize = new Sequelize('sqlite::memory:', { logging: false });
const Tree = sequelize.define('tree', { name: DataTypes.STRING });
await sequelize.sync();

const { direction } = JSON.parse('{ "direction": "sideways" }');
await Tree.findAll({ order: [['name', direction]] }).catch((error) => {
  console.log(error.code); // ROWAN_INVALID_ORDER
});
await sequelize.close();
\`\`\`

Validation, database and connection errors have no \`code\`, and nor do \`EmptyResultError\` and \`OptimisticLockError\`. Tell those apart by class: see [Faults](production.md#faults). A few mistakes are found only while connecting or while sending a statement. They arrive as a connection or database error, whose \`original\` has the code.

\`npm run errors\` writes this page.`;

function entryOf({ groups: { code, heading, comment } }) {
  const text = comment.replace(/^\s*\*/gm, '').replace(/\s+/g, ' ');
  const [cause, remedy] = text.split('Remedy:').map((part) => part.trim());
  if (!cause || !remedy)
    throw new Error(`Give ${code} a cause, and then "Remedy:" and a remedy, in ${LIST}.`);
  return { code, heading, cause, remedy };
}

/** Each code with its heading, cause and remedy, in the order of the list. */
function readCodes(source = readFileSync(join(root, LIST), 'utf8')) {
  const entries = [...source.matchAll(ENTRY)].map(entryOf);
  for (const [code] of source.matchAll(/(?<=^ {2})ROWAN_\w+/gm)) {
    if (!entries.some((entry) => entry.code === code))
      throw new Error(`Give ${code} a doc comment and a heading in ${LIST}.`);
  }
  return entries;
}

function errorsPage() {
  const entries = readCodes();
  const sections = [...new Set(entries.map(({ heading }) => heading))].flatMap((heading) => [
    `## ${heading}`,
    ...entries
      .filter((entry) => entry.heading === heading)
      .flatMap(({ code, cause, remedy }) => [`### \`${code}\``, cause, `**Remedy:** ${remedy}`]),
  ]);
  return `${[INTRODUCTION, ...sections].join('\n\n')}\n`;
}

module.exports = { errorsPage, LIST, PAGE, readCodes };
