// Runs the conformance suite of each release, as git has it, against today's packages.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, require, root } from '../workspace.mjs';
import { RELEASES } from './releases.mjs';

const NO_HISTORY = 3;
const DIALECTS = ['sqlite', 'postgres'];
const SUITE = 'packages/test-harness/suite';

const configOf = (dialect) => `packages/${dialect}/harness.config.js`;

const absent = Object.keys(RELEASES).find(
  (commit) => spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: root }).status !== 0,
);
if (absent) {
  console.error(`Not run: this copy of the repository lacks the commit ${absent}. Fetch its whole history.`);
  process.exit(NO_HISTORY);
}

prepare();
const { loadTargets, runHarness, summaryLine } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');

/** Unpacks a release's tests into a folder in which they load today's packages. */
function unpack(commit) {
  const { path } = temporaryFolder('release');
  const files = [SUITE, ...DIALECTS.map(configOf)];
  const archive = execFileSync('git', ['archive', commit, ...files], { cwd: root, maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', path], { input: archive });
  symlinkSync(join(root, 'node_modules'), join(path, 'node_modules'), 'junction');
  return path;
}

const reports = [];
for (const [commit, excused] of Object.entries(RELEASES)) {
  const folder = unpack(commit);
  for (const dialect of DIALECTS) {
    const [target] = loadTargets(join(folder, configOf(dialect)));
    // As a known failure, an excused test still runs, and fails the run if it needs no excuse.
    target.knownFailures = { ...target.knownFailures, ...excused[dialect], ...excused.everywhere };
    const report = await runHarness(target, { suite: join(folder, SUITE), reporter: 'dot' });
    reports.push({ commit, report });
  }
}

for (const { commit, report } of reports) console.log(`The suite of ${commit} on ${summaryLine(report)}`);
process.exitCode = reports.some(({ report }) => report.failed.length > 0) ? 1 : 0;
