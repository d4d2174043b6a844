import { calls, currentHook } from '../hooks/calls';
import type { Sequelize } from '../views/sequelize';
import { addToContext, contextOf } from '../statement/call-context';
import type { Transaction } from '../views/transaction';
import { OperationCall } from '../transactions/ambient';
import { joinedUnasked } from '../transactions/late-work';
import { atomically, currentTransaction } from '../transactions/managed';
import type { Options } from '../views/operation-options';
import { correctionsOf, engineOf } from '../loaded-dialect/engine';
import { EmbeddedSource } from '../pool/embedded';
import { UniqueConstraintError } from '../errors';
import { hasTransactions, needsTransaction } from '../transactions/interactive';
import { inOneBatch } from '../transactions/write-batch';

const SEVERAL_WRITES = 'An operation of several writes';

/**
 * Runs an operation of several statements so that either all of them take effect or none does. A database without
 * transactions refuses it by the name `operation`, with a `remedy` where its writes cannot just be sent one by one.
 */
export async function allOrNothing<Result>(
  { sequelize }: { sequelize: Sequelize },
  options: Options,
  work: (options: Options) => Promise<Result>,
  operation = SEVERAL_WRITES,
  remedy?: string,
): Promise<Result> {
  if (lacksTransactions({ sequelize })) throw needsTransaction(engineOf(sequelize), operation, remedy);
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

/** As `allOrNothing`, for writes that Sequelize 6 sends one after another with no transaction around them. */
export async function severalWrites<Result>(
  owner: { sequelize: Sequelize },
  options: Options,
  work: (options: Options, isAtomic: boolean) => Promise<Result>,
  operation?: string,
): Promise<Result> {
  if (opensTransactions(owner))
    return await allOrNothing(owner, options, (atomic) => work(atomic, true), operation);
  try {
    return await work({ ...options }, false);
  } catch (error) {
    reportKeptWrites(owner);
    throw error;
  }
}

/** As `allOrNothing`, where Sequelize 6 has a transaction too, which only queries that are given it join. */
export function inOwnTransaction<Result>(
  owner: { sequelize: Sequelize },
  options: Options,
  work: (options: Options) => Promise<Result>,
): Promise<Result> {
  const { sequelize } = owner;
  // The transaction would only have been for the hooks: a unique key settles the race.
  if (lacksTransactions(owner)) return work(options);
  // An embedded database has one writer, so a hook's write outside the transaction would wait for it in vain.
  if (opensTransactions(owner) || sequelize.connectionManager.source instanceof EmbeddedSource)
    return allOrNothing(owner, options, work);
  return atomically(sequelize, options, async (transaction) => {
    try {
      return await work({ ...options, transaction });
    } catch (error) {
      // A lost race is no failure.
      if (!(error instanceof UniqueConstraintError)) reportKeptWrites(owner);
      throw error;
    }
  });
}

export function lacksTransactions({ sequelize }: { sequelize: Sequelize }): boolean {
  return !hasTransactions(engineOf(sequelize));
}

function reportKeptWrites({ sequelize }: { sequelize: Sequelize }): void {
  correctionsOf(sequelize).report(
    'atomicWrites',
    'The call failed. Any write that it or its hooks had made outside a transaction was kept.',
  );
}

function opensTransactions({ sequelize }: { sequelize: Sequelize }): boolean {
  return correctionsOf(sequelize).isOn('atomicWrites');
}

export type Step<Result = unknown> = (options: Options) => Promise<Result>;

/**
 * Runs writes in turn, `together`. One alone needs no transaction. None may depend on what another stores, since a
 * database without transactions gets them as one batch.
 */
export async function inSteps<Result>(
  owner: { sequelize: Sequelize },
  options: Options,
  steps: readonly Step<Result>[],
  together: typeof allOrNothing = severalWrites,
): Promise<Result[]> {
  const isAtomic = together !== severalWrites || opensTransactions(owner);
  if (steps.length > 1 && isAtomic && lacksTransactions(owner)) {
    const works = steps.map((step) => () => step({ ...options }));
    return await inOneBatch(engineOf(owner.sequelize), SEVERAL_WRITES, works);
  }
  const run = async (settled: Options): Promise<Result[]> => {
    const results: Result[] = [];
    for (const step of steps) results.push(await step(settled));
    return results;
  };
  return await (steps.length > 1 ? together(owner, options, run) : run(options));
}

/** Writes an implicit transaction into an operation's own copy of its options, where hooks look for it. */
export function showTransaction({ sequelize }: { sequelize: Sequelize }, options: Options): void {
  const transaction = currentTransaction(sequelize, options);
  if (!transaction) return;
  if (joinedUnasked(transaction, options)) addToContext(options, { joined: transaction });
  options.transaction = transaction;
}
