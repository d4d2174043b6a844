import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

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

export interface TemporaryFolder {
  readonly path: string;
  remove(): void;
}

/** A folder that is deleted when the process ends, if not before. */
export function temporaryFolder(label: string): TemporaryFolder {
  const path = mkdtempSync(join(tmpdir(), `rowan-${label.replace(/\W/g, '-')}-`));
  const remove = (): void => {
    cancel();
    rmSync(path, { recursive: true, force: true, maxRetries: 10 });
  };
  const cancel = onExit(remove);
  return { path, remove };
}
