// Writes docs/features.md from what each dialect declares.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { harnessTargets, prepare, require, root, run } from './workspace.mjs';

const PAGE = 'docs/features.md';
const INTRODUCTION = `# Features by database

What each dialect declares for the server version in the column's heading. A column without a version was written with no server at hand, and shows what the dialect assumes until it connects. Using a data type or an operator that a database lacks throws \`UnsupportedFeatureError\`. \`Capabilities\` in \`@rowan-orm/core/dialect\` documents each capability.

\`npm run features\` writes this page.
`;

prepare();
const { featureTables } = require('@rowan-orm/test-harness');
// These declare what better-sqlite3 does, and would make the page depend on the version of Node.
const REPEATS = ['node-sqlite', 'libsql'];
const targets = harnessTargets().filter(
  ({ folder, target }) =>
    folder.startsWith('packages/') && !REPEATS.includes(target.name) && !target.options?.pipeline,
);
writeFileSync(
  join(root, PAGE),
  `${INTRODUCTION}\n${await featureTables(targets.map(({ target }) => target))}`,
);
run(process.execPath, [require.resolve('prettier/bin/prettier.cjs'), '--write', PAGE]);
