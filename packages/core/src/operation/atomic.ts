import { calls, currentHook } from '../hooks/calls';
import type { Sequelize } from '../views/sequelize';
import { addToContext, contextOf } from '../statement/call-context';
import type { Transaction } from '../views/transaction';
import { OperationCall } from '../transactions/ambient';
import { joinedUnasked } from '../transactions/late-work';
import { atomically, currentTransaction } from '../transactions/managed';
import type { Options } from '../views/operation-options';

/** Runs an operation of several statements so that either all of them take effect or none does. */
export async function allOrNothing<Result>(
  { sequelize }: { sequelize: Sequelize },
  options: Options,
  work: (options: Options) => Promise<Result>,
): Promise<Result> {
  // A hook that passes its options on may catch the error, and then nothing further out undoes the work.
  const enclosed =
    options.transaction && contextOf(options).undoneBy === options.transaction && !currentHook();
  if (enclosed) return await work(options);
  const call = new OperationCall();
  const run = async (transaction: Transaction): Promise<Result> => {
    call.transaction = transaction;
    try {
      return await calls.run(call, () =>
        work(addToContext({ ...options, transaction }, { undoneBy: transaction, joined: undefined })),
      );
    } finally {
      call.returned = true;
    }
  };
  // Work that a hook leaves running is followed until the transaction has ended.
  return await calls.keepEnabled(() => atomically(sequelize, options, run));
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
  if (!transaction) return;
  if (joinedUnasked(transaction, options)) addToContext(options, { joined: transaction });
  options.transaction = transaction;
}
