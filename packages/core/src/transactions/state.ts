import { AsyncLocalStorage } from 'node:async_hooks';
import type { TransactionMode } from '../compile/session-compiler';
import type { DriverResult } from '../dialect/driver';
import { engineOf } from '../engine/engine';
import type { Interruption } from '../engine/interruption';
import { type DatabaseError, TimeoutError, TransactionRolledBackError } from '../errors';
import { withCallerStack } from '../errors/caller-stack';
import { poolLimits } from '../pool/connector';
import type { Lease } from '../pool/lease';
import { succeedsWithin } from '../support/timers';
import { Turns } from '../support/turns';
import type { Transaction } from '../transaction';

/** The managed savepoints that the running code is inside, innermost first. */
interface Scope {
  readonly state: TransactionState;
  readonly outer: Scope | undefined;
}

const callersScopes = new AsyncLocalStorage<Scope>();
let openScopes = 0;

/** Marks `work` as being inside a savepoint. Tracking slows every promise, so it is on only while one is open. */
export async function insideScope<Result>(
  state: TransactionState,
  work: () => Promise<Result>,
): Promise<Result> {
  openScopes++;
  try {
    return await callersScopes.run({ state, outer: callersScopes.getStore() }, work);
  } finally {
    if (--openScopes === 0) callersScopes.disable();
  }
}

/**
 * The inside of a transaction or a savepoint. It goes from new to open, to finished (`commit` or `rollback` was
 * called), to closed (the database has been told).
 */
export class TransactionState {
  readonly root: TransactionState;
  lease: Lease | undefined = undefined;
  /** False when the lease is a caller's, and outlives the transaction. */
  ownsLease = true;
  closed = false;
  commitFailed = false;
  /** The database's answer to the last statement that started or ended it. */
  lastSteering: DriverResult | undefined = undefined;
  /** Why the database has undone this transaction by itself. */
  undoneBy: Error | undefined = undefined;
  /** Managed savepoints take turns, so that rolling one back undoes no one else's work. */
  readonly scopes = new Turns();
  readonly afterCommit: (() => unknown)[] = [];

  // These are kept on the root.
  /** The open savepoints, oldest first. */
  readonly savepoints: TransactionState[] = [];
  savepointsMade = 0;
  /** The first failed statement, on a database where that spoils the transaction. */
  spoiltBy: Error | undefined = undefined;
  changedSearchPath = false;

  constructor(
    readonly transaction: Transaction,
    readonly mode: TransactionMode,
    readonly parent: TransactionState | undefined,
  ) {
    this.root = parent?.root ?? this;
  }

  /** Code inside a managed savepoint may name the outer transaction. Its statements are the savepoint's still. */
  callersScope(): TransactionState {
    if (!this.scopes.taken) return this;
    for (let scope = callersScopes.getStore(); scope; scope = scope.outer) {
      if (!scope.state.transaction.finished && scope.state.isWithin(this)) return scope.state;
    }
    return this;
  }

  /** Takes a turn of `scopes`. The wait is bounded, since the savepoint could be waiting for the caller. */
  async awaitScopes(interruption?: Interruption): Promise<void> {
    const turn = this.scopes.take();
    if (!turn) return;
    const { acquire } = poolLimits(this.transaction.sequelize.config.pool);
    const waiting = succeedsWithin(turn, acquire);
    const giveUp = (): void => void turn.then(() => this.scopes.pass());
    if (await (interruption ? interruption.wait(waiting, giveUp) : waiting)) return;
    giveUp();
    const message = `A nested transaction was still open after ${acquire} ms. If it waits for this query, pass the nested transaction to it.`;
    throw new TimeoutError(Object.assign(new Error(message), { sql: '' }));
  }

  /** Throws unless a new statement may join. */
  checkOpen(sql: string): void {
    if (this.transaction.finished) throw this.finishedError(sql);
    if (!this.lease)
      throw new Error('This transaction has not started. Use sequelize.transaction() to start one.');
  }

  /** Throws unless a statement that has waited its turn would still run inside the transaction. */
  checkAlive(sql: string): void {
    if (this.closed) throw this.finishedError(sql);
    const cause = this.undoneBy ?? this.root.undoneBy;
    if (cause) throw rolledBackError(cause, sql);
  }

  noteFailure(error: Error, endsTransaction: boolean): void {
    const { root } = this;
    if (endsTransaction) root.undoneBy ??= error;
    else if (engineOf(this.transaction.sequelize).capabilities.errorAbortsTransaction)
      root.spoiltBy ??= error;
  }

  /** Whether a failed statement can be tried again inside it. */
  survives(): boolean {
    return !this.closed && !this.undoneBy && !this.root.undoneBy && !this.root.spoiltBy;
  }

  isWithin(ancestor: TransactionState): boolean {
    return this === ancestor || !!this.parent?.isWithin(ancestor);
  }

  private finishedError(sql: string): Error {
    const { finished, id } = this.transaction;
    const message = `${finished} has been called on this transaction(${id}), you can no longer use it. (The rejected query is attached as the 'sql' property of this error)`;
    return Object.assign(new Error(message), { sql });
  }
}

export function rolledBackError(cause: Error | undefined, sql: string): TransactionRolledBackError {
  const reason = cause ? `after this error: ${cause.message}` : 'because a statement in it had failed.';
  const message = `The transaction was rolled back and none of its work is saved, ${reason}`;
  const error = new TransactionRolledBackError(Object.assign(new Error(message), { sql }));
  error.cause = cause;
  if ((cause as DatabaseError | undefined)?.retryable) error.retryable = true;
  return withCallerStack(error);
}

export const STATE = Symbol('transaction state');

export function stateOf(transaction: Transaction): TransactionState {
  const state = (transaction as unknown as { [STATE]?: TransactionState })[STATE];
  if (state) return state;
  const hint =
    'then' in Object(transaction)
      ? 'It is a promise: await sequelize.transaction() first.'
      : 'Pass what sequelize.transaction() gives.';
  throw new TypeError(`The option transaction is not a transaction. ${hint}`);
}
