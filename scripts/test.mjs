// Runs every workspace's own tests, and the harness on every database that it can start.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { compileAddons, harnessTargets, prepare, require, root, workspaces } from './workspace.mjs';

const AT_ONCE = 2;
const NO_DATABASE = 3;

const { values: flags, positionals: only } = parseArgs({
  allowPositionals: true,
  options: {
    'require-servers': { type: 'boolean', default: false },
    // For a run on another Node than the one that the addons were compiled for.
    'no-compile': { type: 'boolean', default: false },
    'allow-missing': { type: 'string', multiple: true, default: [] },
  },
});

prepare();
const missingAddons = flags['no-compile'] ? [] : compileAddons();
const { summaryLine } = require('@rowan-orm/test-harness');
const { onExit, temporaryFolder } = require('@rowan-orm/test-harness/servers');
const reports = temporaryFolder('reports');

/** Runs a program that writes its results to the file that `argsFor` is given. */
async function runWithReport(name, cwd, argsFor) {
  const file = join(reports.path, `${encodeURIComponent(name)}.json`);
  const env = { ...process.env, ...(flags['require-servers'] && { ROWAN_REQUIRE_SERVERS: '1' }) };
  const child = spawn(process.execPath, argsFor(file), { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const cancel = onExit(() => child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [status] = await once(child, 'close');
  cancel();
  return { status, output, report: existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined };
}

function crashed(name, { status, output }) {
  return { passed: 0, failed: 1, line: `${name}: did not finish (exit status ${status})`, details: output };
}

async function unitTests(folder) {
  const mocha = [require.resolve('mocha/bin/mocha.js'), 'test/**/*.test.{js,cjs,mjs}', '--reporter=json'];
  const run = await runWithReport(folder, join(root, folder), (file) => [...mocha, '-O', `output=${file}`]);
  if (!run.report || (run.status !== 0 && run.report.stats.failures === 0)) return crashed(folder, run);
  const { passes, failures, pending } = run.report.stats;
  return {
    passed: passes,
    failed: failures,
    line: `${folder}: ${passes} passed, ${failures} failed${pending ? `, ${pending} skipped` : ''}`,
    details: run.report.failures.map(({ fullTitle, err }) => `${fullTitle}\n${err.stack}\n`).join('\n'),
  };
}

async function harness(folder, name) {
  const command = [
    'packages/test-harness/bin/rowan-harness.js',
    folder,
    `--target=${name}`,
    '--reporter=dot',
  ];
  const run = await runWithReport(name, root, (file) => [...command, `--report=${file}`]);
  if (run.status === NO_DATABASE) {
    const isRequired = flags['require-servers'] && !flags['allow-missing'].includes(name);
    const line = `${name}: ${isRequired ? 'FAILED, as it is required' : 'not run'}. ${run.output.trim()}`;
    return { passed: 0, failed: Number(isRequired), line, details: '' };
  }
  if (!run.report) return crashed(name, run);
  const { passed, failed } = run.report;
  return { passed, failed: failed.length, line: summaryLine(run.report), details: run.output };
}

function hasTests(folder) {
  const tests = join(root, folder, 'test');
  return (
    existsSync(tests) && readdirSync(tests, { recursive: true }).some((file) => /\.test\.[cm]?js$/.test(file))
  );
}

const jobs = [
  ...workspaces()
    .filter(hasTests)
    .map((folder) => ({ name: folder, run: () => unitTests(folder) })),
  ...harnessTargets().map(({ folder, target: { name } }) => ({ name, run: () => harness(folder, name) })),
];

const unknown = only.filter((name) => !jobs.some((job) => job.name === name));
if (unknown.length > 0) {
  console.error(`There is no "${unknown[0]}". The choices are: ${jobs.map((job) => job.name).join(', ')}.`);
  process.exit(2);
}

const chosen = jobs.filter((job) => only.length === 0 || only.includes(job.name));
const queue = [...chosen];

async function work() {
  for (let job = queue.shift(); job; job = queue.shift()) {
    const started = Date.now();
    job.result = await job.run();
    if (job.result.failed > 0) console.log(job.result.details);
    console.log(`Finished ${job.name} in ${Math.round((Date.now() - started) / 1000)} s`);
  }
}

console.log(`Testing ${chosen.map((job) => job.name).join(', ')}`);
await Promise.all(Array.from({ length: AT_ONCE }, work));

const total = (count) => chosen.reduce((sum, job) => sum + job.result[count], 0);
console.log(`\n${chosen.map((job) => job.result.line).join('\n')}`);
for (const name of missingAddons)
  console.log(`${name} could not be built here, so the tests that need it were skipped.`);
console.log(`${total('passed')} passed, ${total('failed')} failed`);
process.exitCode = total('failed') > 0 ? 1 : 0;
