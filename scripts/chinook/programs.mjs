import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../workspace.mjs';

export const ROWAN = join(root, 'packages/cli/bin/rowan.js');

/** Runs a Node program, checks its exit status, and gives its output. */
export function run(cwd, program, args, expected = 0) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...args], {
    cwd,
    encoding: 'utf8',
  });
  assert.equal(status, expected, `${args.slice(0, 2).join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}
