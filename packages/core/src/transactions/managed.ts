import { refusal } from '../errors/refusal';
import { addToContext, contextOf } from '../statement/call-context';
import type { QueryOptions, RetryOptions } from '../views/query-options';
import { backoff, isMatched } from '../statement/retry';
import { CommitUnknownError, DatabaseError, TransactionRolledBackError } from '../errors';
import { currentHook } from '../hooks/calls';
import { EmbeddedSource } from '../pool/embedded';
import type { Sequelize } from '../views/sequelize';
import { pause } from '../support/timers';
import type { Transaction, TransactionOptions } from '../views/transaction';
import { ambientTransaction, withAmbient } from './ambient';
import { joinedUnasked, parentFor } from './late-work';
import { publishEvent } from './lifecycle';
import { withNestMode } from './nest-mode';
import { awaitParts, reuse } from './reuse';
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

/** Whether a statement with these options runs in a transaction, be it one that the application began in raw SQL. */
export function isInTransaction(sequelize: Sequelize, options: QueryOptions | undefined): boolean {
  if (currentTransaction(sequelize, options)) return true;
  const { lease } = contextOf(options);
  if (lease) return !!lease.session.connection.transactionOpen;
  return !!sequelize.connectionManager.source.inRawTransaction?.();
}

/**
 * Inside a transaction that Rowan opened, a new one is a savepoint. On a connection of its own it could wait for ever
 * for the operation's locks, or for the pool. There is a promise only in that case.
 */
function nestedOptions(
  sequelize: Sequelize,
  options: TransactionOptions,
): Promise<TransactionOptions> | undefined {
  const current = currentTransaction(sequelize, options);
  if (!current || !stateOf(current).root.unasked) return undefined;
  const joined = !options.transaction || joinedUnasked(current, options);
  return parentFor(current, joined).then((transaction) => ({ ...options, transaction }));
}

/** Starts a transaction that the caller ends. */
export async function startTransaction(
  sequelize: Sequelize,
  asked: TransactionOptions,
): Promise<Transaction> {
  if (asked.retryOnConflict)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new TypeError(
        'retryOnConflict needs a callback to run again: sequelize.transaction(options, callback).',
      ),
    );
  const given = withNestMode(sequelize, asked, false);
  const nesting = nestedOptions(sequelize, given);
  const options = nesting ? await nesting : given;
  if (nesting && options.transaction) return await startInTurn(sequelize, options);
  const transaction = new sequelize.Sequelize.Transaction(sequelize, options);
  if (transaction.parent) stateOf(transaction.parent).checkOpen('SAVEPOINT');
  await transaction.prepareEnvironment();
  return transaction;
}

/** Hooks that run at once expect independent transactions, so their unmanaged savepoints take turns too. */
async function startInTurn(sequelize: Sequelize, options: TransactionOptions): Promise<Transaction> {
  const hook = currentHook();
  let parent = stateOf(options.transaction!).forCaller();
  // Two that one hook begins are siblings, so that either can end first.
  if (parent.transaction !== options.transaction && parent.parent?.turnHolder?.savepoint === parent)
    parent = parent.parent;
  parent.checkOpen('SAVEPOINT');
  const transaction = new sequelize.Sequelize.Transaction(sequelize, {
    ...options,
    transaction: parent.transaction,
  });
  await parent.awaitTurn();
  parent.turnHolder = { savepoint: stateOf(transaction), hook };
  await transaction.prepareEnvironment();
  return transaction;
}

async function runOnce<Result>(transaction: Transaction, work: Work<Result>): Promise<Result> {
  stateOf(transaction).managed = true;
  await transaction.prepareEnvironment();
  let result: Result;
  try {
    result = await withAmbient(transaction, () => work(transaction));
  } catch (error) {
    if (!transaction.finished) await transaction.rollback();
    throw error;
  }
  while (stateOf(transaction).runningParts?.size && (await awaitParts(stateOf(transaction))));
  // Under `useCLS`, the `afterCommit` callbacks must not join another transaction that the caller is in.
  await withAmbient(transaction, () => transaction.commit());
  return result;
}

function newTransaction(sequelize: Sequelize, options: TransactionOptions): Transaction {
  if (!options.transaction) return new sequelize.Sequelize.Transaction(sequelize, options);
  const parent = stateOf(options.transaction).forCaller();
  parent.checkOpen('SAVEPOINT');
  return new sequelize.Sequelize.Transaction(sequelize, { ...options, transaction: parent.transaction });
}

function run<Result>(transaction: Transaction, work: Work<Result>): Promise<Result> {
  return transaction.parent ? runInSavepoint(transaction, work) : runOnce(transaction, work);
}

async function runInSavepoint<Result>(transaction: Transaction, work: Work<Result>): Promise<Result> {
  const parent = stateOf(transaction.parent!);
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

/** A savepoint can be run again only while the transaction around it lives. */
function canRunAgain(transaction: Transaction): boolean {
  const { parent, finished } = transaction;
  return finished === 'rollback' && (!parent || (!parent.finished && stateOf(parent).isUsable()));
}

/** Commits when `work` resolves and rolls back when it rejects. */
export async function runManaged<Result>(
  sequelize: Sequelize,
  asked: TransactionOptions,
  work: Work<Result>,
): Promise<Result> {
  const given = withNestMode(sequelize, asked, true);
  if (given.nestMode === 'reuse') return await reuse(given, work);
  const retry = conflictRetry(given);
  const nesting = nestedOptions(sequelize, given);
  if (retry && given.transaction && !nesting)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new TypeError('A savepoint cannot be retried alone. Put retryOnConflict on the outermost transaction.'),
    );
  const options = nesting ? await nesting : given;
  for (let tries = 1; ; tries++) {
    const transaction = newTransaction(sequelize, options);
    try {
      return await run(transaction, work);
    } catch (error) {
      if (!retry || tries >= retry.max! || !canRunAgain(transaction) || !isWorthRepeating(error, retry))
        throw error;
      publishEvent('retry', stateOf(transaction), error);
      await pause(backoff(retry, tries, error));
    }
  }
}

/** With one connection, a transaction that waits for the caller can only be joined. */
export async function idleTransaction({
  connectionManager: { source },
}: Sequelize): Promise<Transaction | undefined> {
  const holder = source instanceof EmbeddedSource ? await source.idleTransaction() : undefined;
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
  const { logging, benchmark, timeout, signal } = options ?? {};
  const { lease } = contextOf(options);
  let parent = currentTransaction(sequelize, options);
  if (parent) {
    const joined = joinedUnasked(parent, options);
    if (joined || stateOf(parent).root.unasked) parent = await parentFor(parent, joined);
  }
  parent ??= lease ? undefined : await idleTransaction(sequelize);
  // It will write, and asking for the lock at the start spares a deadlock between two that have both read.
  const type = sequelize.options.transactionType === 'EXCLUSIVE' ? 'EXCLUSIVE' : 'IMMEDIATE';
  const settings: TransactionOptions = { transaction: parent, type, logging, benchmark, timeout, signal };
  const own = newTransaction(sequelize, lease ? addToContext(settings, { lease }) : settings);
  stateOf(own).unasked = true;
  return await run(own, () => work(parent ?? own));
}
