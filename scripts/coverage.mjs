// Runs `npm test` with the given arguments under c8, and prints what share of each package's source it ran.
// With `--add`, the results join those of earlier runs, so that the databases can be measured one at a time.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { prepare, require, root } from './workspace.mjs';

const MEASURES = ['lines', 'branches', 'functions'];

const args = process.argv.slice(2);
const c8 = [require.resolve('c8/bin/c8.js'), `--clean=${!args.includes('--add')}`];
const tests = [process.execPath, 'scripts/test.mjs', ...args.filter((arg) => arg !== '--add')];

prepare();
const { status } = spawnSync(process.execPath, [...c8, ...tests], { cwd: root, stdio: 'inherit' });

const { total, ...files } = JSON.parse(readFileSync(join(root, 'coverage/coverage-summary.json'), 'utf8'));
const packages = {};
for (const [file, counts] of Object.entries(files))
  (packages[relative(root, file).split(sep)[1]] ??= []).push(counts);

function percentages(counts) {
  const sum = (measure, part) => counts.reduce((sum, each) => sum + each[measure][part], 0);
  const share = (measure) => Math.round((1000 * sum(measure, 'covered')) / sum(measure, 'total')) / 10;
  return Object.fromEntries(MEASURES.map((measure) => [measure, share(measure)]));
}

const rows = Object.entries({ ...packages, all: [total] }).map(([name, counts]) => [
  name,
  percentages(counts),
]);
console.table(Object.fromEntries(rows));
console.log('The lines are in coverage/index.html.');
process.exitCode = status ?? 1;
