import type { Sequelize } from '../sequelize';
import { withInternal } from '../transactions/ambient';
import { atomically, currentTransaction } from '../transactions/managed';
import type { Options } from './options';

/** The transaction that an enclosing operation has opened, and will undo if this one fails. */
const UNDONE_BY = Symbol('rowan.undoneBy');

/** Runs an operation of several statements so that either all of them take effect or none does. */
export async function allOrNothing<Result>(
  { sequelize }: { sequelize: Sequelize },
  options: Options,
  work: (options: Options) => Promise<Result>,
): Promise<Result> {
  if (options.transaction && options[UNDONE_BY] === options.transaction) return await work(options);
  return await atomically(sequelize, options, (transaction) => {
    const run = (): Promise<Result> => work({ ...options, transaction, [UNDONE_BY]: transaction });
    return transaction.parent ? run() : withInternal(transaction, run);
  });
}

export type Step<Result = unknown> = (options: Options) => Promise<Result>;

/** Runs writes in turn, all or nothing. One alone needs no transaction. */
export async function inSteps<Result>(
  owner: { sequelize: Sequelize },
  options: Options,
  steps: readonly Step<Result>[],
): Promise<Result[]> {
  const run = async (settled: Options): Promise<Result[]> => {
    const results: Result[] = [];
    for (const step of steps) results.push(await step(settled));
    return results;
  };
  return await (steps.length > 1 ? allOrNothing(owner, options, run) : run(options));
}

/** Writes an implicit transaction into an operation's own copy of its options, where hooks look for it. */
export function showTransaction({ sequelize }: { sequelize: Sequelize }, options: Options): void {
  const transaction = currentTransaction(sequelize, options);
  if (transaction) options.transaction = transaction;
}
