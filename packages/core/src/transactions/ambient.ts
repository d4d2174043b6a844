import { AsyncLocalStorage } from 'node:async_hooks';
import type { Sequelize } from '../sequelize';
import type { Transaction } from '../transaction';

/** What `useCLS` needs of a `cls-hooked` namespace. */
export interface Namespace {
  run(callback: () => void): unknown;
  get(key: string): unknown;
  set(key: string, value: unknown): unknown;
}

/** The namespace of `useCLS`, for every instance. */
export const cls: { namespace: Namespace | undefined } = { namespace: undefined };

interface Implicit {
  readonly transaction: Transaction;
  /** Another instance's transaction may be open further out. */
  readonly outer: Implicit | undefined;
}

const implicit = new AsyncLocalStorage<Implicit>();

/** A transaction that Rowan opened for an operation of several statements. */
const internal = new AsyncLocalStorage<Transaction>();
let internalOpen = 0;

/**
 * The application knows nothing of this transaction, so the queries of its hooks and validators join it unasked.
 * Outside it they would not see the operation's rows, and could wait for its locks or its connection for ever.
 */
export async function withInternal<Result>(
  transaction: Transaction,
  work: () => Promise<Result>,
): Promise<Result> {
  internalOpen++;
  try {
    return await internal.run(transaction, work);
  } finally {
    // While it is on, every promise of the process pays for it.
    if (--internalOpen === 0) internal.disable();
  }
}

/** The nearest transaction that has not handed over to its parent. */
function innermostOpen(transaction: Transaction): Transaction {
  return transaction.finished && transaction.parent ? innermostOpen(transaction.parent) : transaction;
}

/** The transaction of the managed callback that the caller is in, under `implicitTransactions` or `useCLS`. */
export function ambientTransaction(sequelize: Sequelize): Transaction | undefined {
  const own = internalOpen > 0 ? internal.getStore() : undefined;
  if (
    own?.sequelize === sequelize &&
    !own.finished &&
    !sequelize.options.implicitTransactions &&
    !cls.namespace
  )
    return own;
  if (sequelize.options.implicitTransactions) {
    for (let each = implicit.getStore(); each; each = each.outer) {
      const { transaction } = each;
      if (transaction.sequelize !== sequelize) continue;
      // Work that outlives a rollback is refused: outside the transaction it would be saved.
      if (transaction.finished !== 'commit') return transaction;
    }
  }
  const held = cls.namespace?.get('transaction') as Transaction | null | undefined;
  if (!held || held.sequelize !== sequelize) return undefined;
  const open = innermostOpen(held);
  return open.finished ? undefined : open;
}

/** Runs `work` with a transaction as the ambient one. */
export function withAmbient<Result>(transaction: Transaction, work: () => Result): Result {
  const { namespace } = cls;
  const run = transaction.sequelize.options.implicitTransactions
    ? (): Result => implicit.run({ transaction, outer: implicit.getStore() }, work)
    : work;
  if (!namespace) return run();
  let result!: Result;
  namespace.run(() => {
    namespace.set('transaction', transaction);
    result = run();
  });
  return result;
}
