import type { QueryOptions, RetryOptions } from '../engine/query-options';
import { backoff, isMatched } from '../engine/retry';
import { CommitUnknownError, DatabaseError, TransactionRolledBackError } from '../errors';
import { SingleSource } from '../pool/embedded';
import type { Sequelize } from '../sequelize';
import { pause } from '../support/timers';
import type { Transaction } from '../transaction';
import { ambientTransaction, withAmbient } from './ambient';
import { publishEvent } from './lifecycle';
import type { TransactionOptions } from './options';
import { insideSavepoint, stateOf } from './state';

type Work<Result> = (transaction: Transaction) => Result | PromiseLike<Result>;

/** The transaction that a statement with these options joins. `transaction: null` gives none. */
export function currentTransaction(
  sequelize: Sequelize,
  options: QueryOptions | undefined,
): Transaction | undefined {
  const given = options?.transaction;
  return given === undefined ? ambientTransaction(sequelize) : given || undefined;
}

/** Starts a transaction that the caller ends. */
export async function startTransaction(
  sequelize: Sequelize,
  options: TransactionOptions,
): Promise<Transaction> {
  if (options.retryOnConflict)
    throw new TypeError(
      'retryOnConflict needs a callback to run again: sequelize.transaction(options, callback).',
    );
  const transaction = new sequelize.Sequelize.Transaction(sequelize, options);
  if (transaction.parent) stateOf(transaction.parent).checkOpen('SAVEPOINT');
  await transaction.prepareEnvironment();
  return transaction;
}

async function runOnce<Result>(transaction: Transaction, work: Work<Result>): Promise<Result> {
  await transaction.prepareEnvironment();
  let result: Result;
  try {
    result = await withAmbient(transaction, () => work(transaction));
  } catch (error) {
    if (!transaction.finished) await transaction.rollback();
    throw error;
  }
  await transaction.commit();
  return result;
}

async function runInSavepoint<Result>(
  sequelize: Sequelize,
  options: TransactionOptions,
  work: Work<Result>,
): Promise<Result> {
  const parent = stateOf(options.transaction!).forCaller();
  parent.checkOpen('SAVEPOINT');
  const transaction = new sequelize.Sequelize.Transaction(sequelize, {
    ...options,
    transaction: parent.transaction,
  });
  await parent.awaitTurn();
  try {
    return await insideSavepoint(stateOf(transaction), () => runOnce(transaction, work));
  } finally {
    parent.savepointTurns.pass();
  }
}

function conflictRetry({ retryOnConflict }: TransactionOptions): RetryOptions | undefined {
  if (!retryOnConflict) return undefined;
  const given = typeof retryOnConflict === 'number' ? { max: retryOnConflict } : retryOnConflict;
  return {
    max: 5,
    backoffBase: 20,
    backoffExponent: 1.15,
    backoffJitter: 20,
    name: 'transaction',
    ...(given as RetryOptions),
  };
}

function isWorthRepeating(error: unknown, retry: RetryOptions): error is Error {
  if (!(error instanceof Error) || error instanceof CommitUnknownError) return false;
  if (!retry.match) return error instanceof DatabaseError && !!error.retryable;
  const cause = error instanceof TransactionRolledBackError ? error.cause : undefined;
  return isMatched(retry, error) || (cause instanceof Error && isMatched(retry, cause));
}

/** Commits when `work` resolves and rolls back when it rejects. */
export async function runManaged<Result>(
  sequelize: Sequelize,
  options: TransactionOptions,
  work: Work<Result>,
): Promise<Result> {
  const retry = conflictRetry(options);
  if (options.transaction) {
    if (retry)
      throw new TypeError(
        'A savepoint cannot be retried alone. Put retryOnConflict on the outermost transaction.',
      );
    return await runInSavepoint(sequelize, options, work);
  }
  for (let tries = 1; ; tries++) {
    const transaction = new sequelize.Sequelize.Transaction(sequelize, options);
    try {
      return await runOnce(transaction, work);
    } catch (error) {
      const undone = transaction.finished === 'rollback';
      if (!retry || !undone || tries >= retry.max! || !isWorthRepeating(error, retry)) throw error;
      publishEvent('retry', stateOf(transaction), error);
      await pause(backoff(retry, tries, error));
    }
  }
}

/** With one connection, a transaction that waits for the caller can only be joined. */
export async function idleTransaction({
  connectionManager: { source },
}: Sequelize): Promise<Transaction | undefined> {
  const holder = source instanceof SingleSource ? await source.idleTransaction() : undefined;
  return holder?.finished ? undefined : holder;
}

/**
 * All or nothing: a new transaction, or a savepoint inside the current one. Concurrent calls take turns. In the
 * second case `work` is given the current transaction, so that hooks see the one that the application knows.
 */
export async function atomically<Result>(
  sequelize: Sequelize,
  options: QueryOptions | undefined,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const { logging, benchmark, timeout, signal, lease } = options ?? {};
  const transaction =
    currentTransaction(sequelize, options) ?? (lease ? undefined : await idleTransaction(sequelize));
  // It will write, and asking for the lock at the start spares a deadlock between two that have both read.
  const type = sequelize.options.transactionType === 'EXCLUSIVE' ? 'EXCLUSIVE' : 'IMMEDIATE';
  return await runManaged(
    sequelize,
    { transaction, type, logging, benchmark, timeout, signal, lease },
    (own) => work(transaction ?? own),
  );
}
