import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const SHARED_MEMORY = '/dev/shm';
const ENOUGH_BYTES = 2 * 1024 ** 3;

/** Latest first, so that a server dies before its folder goes. */
const pending: (() => void)[] = [];
let listening = false;

/** Runs `cleanUp`, which must be synchronous, if the process ends before the returned function is called. */
export function onExit(cleanUp: () => void): () => void {
  if (!listening) {
    listening = true;
    process.on('exit', () => pending.splice(0).forEach((each) => each()));
    for (const signal of SIGNALS) process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  pending.unshift(cleanUp);
  return () => {
    if (pending.includes(cleanUp)) pending.splice(pending.indexOf(cleanUp), 1);
  };
}

/**
 * A process that crashes or is killed runs no exit handler. This leaves a shell waiting on a pipe, which runs
 * `script` if the pipe closes before the returned function is called.
 */
export function onCrash(script: string, ...args: string[]): () => void {
  if (process.platform === 'win32') return () => {};
  const watcher = spawn('sh', ['-c', `read _; ${script}`, 'sh', ...args], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.on('error', () => {}).unref();
  return () => void watcher.kill('SIGKILL');
}

export interface TemporaryFolder {
  readonly path: string;
  remove(): void;
}

/** Tests create thousands of tables, and on a disk each waits for a flush. Memory is used if there is room. */
function scratchSpace(): string {
  try {
    const { bavail, bsize } = statfsSync(SHARED_MEMORY);
    return !process.env.TMPDIR && bavail * bsize > ENOUGH_BYTES ? SHARED_MEMORY : tmpdir();
  } catch {
    return tmpdir();
  }
}

/** A folder that is deleted when the process ends, if not before. */
export function temporaryFolder(label: string): TemporaryFolder {
  const path = mkdtempSync(join(scratchSpace(), `rowan-${label.replace(/\W/g, '-')}-`));
  const remove = (): void => {
    cancels.forEach((cancel) => cancel());
    rmSync(path, { recursive: true, force: true, maxRetries: 10 });
  };
  const cancels = [onExit(remove), onCrash('sleep 1; rm -rf "$1"', path)];
  return { path, remove };
}
