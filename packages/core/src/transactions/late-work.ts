import { contextOf } from '../statement/call-context';
import type { QueryOptions } from '../views/query-options';
import { currentHook } from '../hooks/calls';
import { soon } from '../support/timers';
import type { Transaction } from '../views/transaction';
import { isImplicit } from './ambient';
import { stateOf, type TransactionState } from './state';

/** Whether a call is in this transaction only because it was made during an operation. */
export function joinedUnasked(transaction: Transaction, options: QueryOptions | undefined): boolean {
  if (options?.transaction) return contextOf(options).joined === transaction;
  return stateOf(transaction).unasked || !isImplicit(transaction.sequelize);
}

/**
 * Whether a call comes too late for the transaction, and is to run by itself once that has ended. The application
 * cannot know when a transaction ends that it never began. Only work that names one is refused after its rollback.
 */
export function isLate({ root, transaction }: TransactionState, joined: boolean): boolean {
  if (!transaction.finished || !root.transaction.finished) return false;
  return joined || (root.unasked && transaction === root.transaction && transaction.finished === 'commit');
}

/**
 * Gives the transaction in which a hook's transaction is a savepoint, or none if it is to be independent. One that
 * the hook does not await starts after the operation, so that it neither delays it nor is rolled back with it.
 */
export async function parentFor(transaction: Transaction, joined: boolean): Promise<Transaction | undefined> {
  const target = (): TransactionState => stateOf(transaction).forCaller();
  const { root } = target();
  const hook = currentHook();
  if (hook && joined && root.unasked && target().unasked) {
    await new Promise(soon);
    if (hook.returned) await root.untilClosedOrIdle();
  }
  if (!isLate(target(), joined)) return transaction;
  await root.untilClosedOrIdle();
  return undefined;
}
