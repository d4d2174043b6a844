import { AsyncLocalStorage } from '../support/node';
import { Call, calls, HookCall } from '../hooks/calls';
import { engineOf } from '../loaded-dialect/engine';
import type { Sequelize } from '../views/sequelize';
import type { Transaction } from '../views/transaction';
import { stateOf } from './state';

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

const implicit = new AsyncLocalStorage<Implicit | undefined>();

/**
 * An operation of several statements. The application knows nothing of its transaction, so the queries of its hooks
 * and validators join it unasked. Outside it they would not see the operation's rows, and could wait for its locks
 * or its connection for ever.
 */
export class OperationCall extends Call {
  /** Absent until the transaction has begun. */
  transaction: Transaction | undefined = undefined;
}

function operationTransaction(sequelize: Sequelize): Transaction | undefined {
  let inHook = false;
  for (let call = calls.current; call; call = call.outer) {
    inHook ||= call instanceof HookCall;
    if (!(call instanceof OperationCall) || call.transaction?.sequelize !== sequelize) continue;
    // What a hook left running has to wait for the commit, or it would not see the operation's rows.
    const { unasked, closed } = stateOf(call.transaction);
    if (!call.returned || (inHook && unasked && !closed)) return call.transaction;
  }
  return undefined;
}

function hasImplicitTransactions(sequelize: Sequelize): boolean {
  return !!(sequelize.options.implicitTransactions || engineOf(sequelize).implicitTransactions.current);
}

/** Whether the application has its transactions passed on for it. */
export function isImplicit(sequelize: Sequelize): boolean {
  return hasImplicitTransactions(sequelize) || !!cls.namespace;
}

/** Whether it is known which managed callback the running code is in. */
export function followsTransactions(sequelize: Sequelize): boolean {
  return isImplicit(sequelize) || !!sequelize.options.nestMode;
}

/** The transaction that a new one would be nested in. Queries join it unasked only if it is also the ambient one. */
export function enclosingTransaction(sequelize: Sequelize): Transaction | undefined {
  const ambient = ambientTransaction(sequelize);
  return (isImplicit(sequelize) ? undefined : callbackTransaction(sequelize)) ?? ambient;
}

/** The nearest transaction that has not handed over to its parent. */
function innermostOpen(transaction: Transaction): Transaction {
  return transaction.finished && transaction.parent ? innermostOpen(transaction.parent) : transaction;
}

/** The transaction that a query joins when it is given none. */
export function ambientTransaction(sequelize: Sequelize): Transaction | undefined {
  return implicitTransaction(sequelize) ?? operationTransaction(sequelize);
}

function callbackTransaction(sequelize: Sequelize): Transaction | undefined {
  for (let each = implicit.getStore(); each; each = each.outer) {
    const { transaction } = each;
    if (transaction.sequelize !== sequelize) continue;
    // Work that outlives a rollback is refused: outside the transaction it would be saved.
    const refuses = transaction.finished === 'rollback' && !stateOf(transaction).unasked;
    if (!transaction.finished || refuses) return transaction;
  }
  return undefined;
}

/** The transaction of the managed callback that the caller is in, under `implicitTransactions` or `useCLS`. */
function implicitTransaction(sequelize: Sequelize): Transaction | undefined {
  const own = hasImplicitTransactions(sequelize) && callbackTransaction(sequelize);
  if (own) return own;
  const held = cls.namespace?.get('transaction') as Transaction | null | undefined;
  if (!held || held.sequelize !== sequelize) return undefined;
  const open = innermostOpen(held);
  return open.finished ? undefined : open;
}

/** Runs `work` apart from the managed callbacks that the caller is in, for what is to outlive their transactions. */
export function withoutAmbient<Result>(work: () => Result): Result {
  const run = implicit.getStore() ? (): Result => implicit.run(undefined, work) : work;
  return cls.namespace ? inNamespace(cls.namespace, null, run) : run();
}

function inNamespace<Result>(
  namespace: Namespace,
  transaction: Transaction | null,
  work: () => Result,
): Result {
  let result!: Result;
  namespace.run(() => {
    namespace.set('transaction', transaction);
    result = work();
  });
  return result;
}

/** Runs `work` with a transaction as the ambient one. */
export function withAmbient<Result>(transaction: Transaction, work: () => Result): Result {
  const { namespace } = cls;
  const { sequelize } = transaction;
  const run =
    hasImplicitTransactions(sequelize) || sequelize.options.nestMode
      ? (): Result => implicit.run({ transaction, outer: implicit.getStore() }, work)
      : work;
  return namespace ? inNamespace(namespace, transaction, run) : run();
}
