import type { TransactionMode } from '../compile/session-compiler';
import type { DriverResult } from '../dialect/driver';
import { refusal } from '../errors/refusal';
import { engineOf } from '../loaded-dialect/engine';
import type { Interruption } from '../statement/interruption';
import { type DatabaseError, TimeoutError, TransactionRolledBackError } from '../errors';
import { withCallerStack } from '../errors/caller-stack';
import { currentHook, type HookCall, isInside } from '../hooks/calls';
import { poolLimits } from '../pool/connector';
import { PATIENCE } from '../pool/embedded';
import type { Lease } from '../pool/lease';
import { asError } from '../statement/translate-error';
import { AsyncContext } from '../support/async-context';
import type { SettingsLayer } from '../support/context-frames';
import { succeedsWithin } from '../support/timers';
import { Turns } from '../support/turns';
import type { Transaction } from '../views/transaction';
import { transactionLayers } from './settings';
import { type Failure, isClosed, type Status, statusAfter } from './status';
import { sendWaitingLookups } from '../statement/waiting-lookups';

/** The managed savepoints that the running code is inside, innermost first. */
interface Nesting {
  readonly state: TransactionState;
  readonly outer: Nesting | undefined;
}

const nesting = new AsyncContext<Nesting>();

/** Marks `work` as being inside a savepoint. */
export function insideSavepoint<Result>(
  state: TransactionState,
  work: () => Promise<Result>,
): Promise<Result> {
  return nesting.run({ state, outer: nesting.current }, work);
}

/** The private side of a transaction or a savepoint. Only the `mark…` methods change its status. */
export class TransactionState {
  readonly root: TransactionState;
  /** The roles and settings that its statements run under, outermost first. */
  readonly settings: readonly SettingsLayer[] | undefined;
  status: Status = 'new';
  failure: Failure | undefined = undefined;
  lease: Lease | undefined = undefined;
  /** The database's answer to the last statement that started or ended it. */
  lastControlResult: DriverResult | undefined = undefined;
  /** Managed savepoints take turns, so that rolling one back undoes no one else's work. */
  readonly savepointTurns = new Turns();
  /** So do the calls of the query interface, and the statements that were sent after them. */
  readonly callTurns = new Turns();
  readonly afterCommit: (() => unknown)[] = [];
  /** Rowan began it for an operation of several statements. */
  unasked = false;
  /** A hook's unmanaged savepoint that has the turn, and the hook. */
  turnHolder: { readonly savepoint: TransactionState; readonly hook: HookCall | undefined } | undefined;
  /** It was still open, and so was kept, when the operation around it ended. */
  leftOpen = false;
  /** The other transactions that wrote while this savepoint was open. Its rollback undoes their writes too. */
  otherWriters: Set<TransactionState> | undefined;
  /** The nested callbacks that reuse it and have not ended. */
  runningParts: Set<Promise<unknown>> | undefined;
  /** The error of such a callback, after which it can only be rolled back. */
  private doomedBy: Error | undefined;

  // These are kept on the root.
  /** The open savepoints, oldest first. */
  readonly savepoints: TransactionState[] = [];
  savepointCount = 0;
  changedSearchPath = false;
  /** Whether Rowan ends it, so that the application never waits for its start alone. */
  managed = false;
  /** The text of its `BEGIN`, while that may be held back to go with the first statement. */
  beginToHold: string | undefined = undefined;
  /** The savepoint that stands for it inside the application's own `BEGIN`. */
  rawSavepoint: string | undefined;
  /** The statements of hooks that are under way, which the commit waits for. */
  hookStatements: Set<Promise<unknown>> | undefined;
  private closing: { readonly promise: Promise<void>; resolve(): void } | undefined;

  constructor(
    readonly transaction: Transaction,
    readonly mode: TransactionMode,
    readonly parent: TransactionState | undefined,
  ) {
    this.root = parent?.root ?? this;
    this.settings = transactionLayers(transaction.sequelize, transaction.options, parent?.settings);
  }

  get closed(): boolean {
    return isClosed(this.status);
  }

  /** The error after which the database rolled it back unasked. */
  get rolledBackBy(): Error | undefined {
    return this.failure?.kind === 'rolledBack' ? this.failure.cause : this.parent && this.root.rolledBackBy;
  }

  /** The first failed statement, on a database that then refuses all others until a rollback. */
  get abortedBy(): Error | undefined {
    const { failure } = this.root;
    return failure?.kind === 'aborted' ? failure.cause : undefined;
  }

  markOpen(lease: Lease): void {
    this.lease = lease;
    this.failure = undefined;
    this.status = statusAfter(this.status, 'begin');
  }

  markEnding(ending: 'commit' | 'rollback'): void {
    this.transaction.finished ??= ending;
    this.status = statusAfter(this.status, ending === 'commit' ? 'commit' : 'rollBack');
  }

  markCommitFailed(outcomeKnown: boolean): void {
    if (outcomeKnown) this.transaction.finished = 'rollback';
    this.status = statusAfter(this.status, 'failCommit');
  }

  /** Savepoints that are still open inside it end as it does. */
  markClosed(): void {
    const { savepoints } = this.root;
    for (const each of [this, ...savepoints.filter((savepoint) => savepoint.isWithin(this))]) {
      each.leftOpen = this.root.unasked && each.status === 'open' && this.transaction.finished === 'commit';
      each.markEnding(this.transaction.finished!);
      each.status = statusAfter(each.status, 'close');
      each.closing?.resolve();
      each.passTurn();
    }
    savepoints.splice(0, savepoints.length, ...savepoints.filter((each) => !each.closed));
  }

  markRolledBackBy(cause: Error): void {
    if (this.failure?.kind !== 'rolledBack') this.failure = { kind: 'rolledBack', cause };
  }

  doom(cause: unknown): void {
    this.doomedBy ??= asError(cause);
  }

  /** Throws if a part has failed or is half done, which only a rollback can undo. Savepoints that are still open would be kept with it. */
  checkCommittable(): void {
    if (this.runningParts?.size)
      this.doom(
        "commit() was called while a nested transaction with nestMode: 'reuse' was still running. Let that callback return first.",
      );
    const cause =
      this.doomedBy ?? this.root.savepoints.find((each) => each.doomedBy && each.isWithin(this))?.doomedBy;
    if (cause) throw rolledBackError(cause, '');
  }

  /** A rollback to a savepoint has made the transaction usable again. */
  markRecovered(): void {
    if (this.abortedBy) this.root.failure = undefined;
  }

  /**
   * The transaction or savepoint that a statement naming this one belongs to. Code inside a managed savepoint may name
   * the outer transaction, as may a hook that has an unmanaged one open.
   */
  forCaller(): TransactionState {
    const handedOver = this.leftOpen || (this.unasked && this.transaction.finished === 'commit');
    if (handedOver && this.parent) return this.parent.forCaller();
    if (!this.savepointTurns.taken) return this;
    const managed = this.managedSavepointOfCaller();
    const { hook, savepoint } = managed.turnHolder ?? {};
    const isCallers = savepoint && !savepoint.transaction.finished && savepoint.lease && isInside(hook);
    return isCallers ? savepoint.forCaller() : managed;
  }

  /** Takes one of `savepointTurns`. The wait is bounded, since the savepoint could be waiting for the caller. */
  async awaitTurn(interruption?: Interruption): Promise<void> {
    sendWaitingLookups(this.transaction.sequelize);
    const turn = this.savepointTurns.take();
    if (!turn) return;
    const { acquire } = poolLimits(this.transaction.sequelize.config.pool);
    const waiting = succeedsWithin(turn, acquire);
    if (this.root.unasked) void this.unseatIdleHolders(waiting, currentHook());
    const giveUp = (): void => void turn.then(() => this.savepointTurns.pass());
    if (await (interruption ? interruption.wait(waiting, giveUp) : waiting)) return;
    giveUp();
    const message = `A nested transaction was still open after ${acquire} ms. If it waits for this query, pass the nested transaction to it.`;
    throw new TimeoutError(Object.assign(new Error(message), { sql: '' }));
  }

  /** Gives up the turn that a hook's unmanaged savepoint holds. */
  passTurn(): void {
    if (this.parent?.turnHolder?.savepoint !== this) return;
    this.parent.turnHolder = undefined;
    this.parent.savepointTurns.pass();
  }

  /** Resolves when it has ended, or has been idle for so long that it is probably waiting for the caller. */
  async untilClosedOrIdle(): Promise<void> {
    if (!this.closing) {
      let resolve!: () => void;
      this.closing = { promise: new Promise((done) => (resolve = done)), resolve };
    }
    if (!this.closed) await this.lease?.session.untilIdle(this.closing.promise, PATIENCE);
  }

  /** Notes a write for the savepoints that it is no part of, but would be undone with. */
  noteWrite(): void {
    for (const each of this.root.savepoints) {
      // One whose SAVEPOINT is still queued behind this write cannot undo it.
      if (each.lastControlResult && !this.isWithin(each)) (each.otherWriters ??= new Set()).add(this);
    }
  }

  /** Whether its work is known to be lost. */
  isUndone(): boolean {
    return this.transaction.finished === 'rollback' || !!this.rolledBackBy || !!this.parent?.isUndone();
  }

  /** Throws unless a new statement may join. */
  checkOpen(sql: string): void {
    if (this.transaction.finished) throw this.finishedError(sql);
    if (!this.lease)
      throw refusal(
        'ROWAN_TRANSACTION_NOT_STARTED',
        new Error('This transaction has not started. Use sequelize.transaction() to start one.'),
      );
  }

  /** Throws unless a statement that has waited its turn would still run inside the transaction. */
  checkAlive(sql: string): void {
    if (this.closed) throw this.finishedError(sql);
    const cause = this.rolledBackBy;
    if (cause) throw rolledBackError(cause, sql);
  }

  noteFailure(error: Error, endsTransaction: boolean): void {
    const { root } = this;
    if (endsTransaction) root.markRolledBackBy(error);
    else if (engineOf(this.transaction.sequelize).capabilities.errorAbortsTransaction)
      root.failure ??= { kind: 'aborted', cause: error };
  }

  /** Whether a failed statement can be tried again inside it. */
  isUsable(): boolean {
    return !this.closed && !this.failure && !this.root.failure;
  }

  isWithin(ancestor: TransactionState): boolean {
    return this === ancestor || !!this.parent?.isWithin(ancestor);
  }

  private managedSavepointOfCaller(): TransactionState {
    for (let each = nesting.current; each; each = each.outer) {
      if (!each.state.transaction.finished && each.state.isWithin(this)) return each.state;
    }
    return this;
  }

  /** A hook may hold two unmanaged savepoints, or return with one open. The holder then waits for the waiter. */
  private async unseatIdleHolders(waiting: Promise<unknown>, waiter: HookCall | undefined): Promise<void> {
    while (await this.lease!.session.untilIdle(waiting, PATIENCE)) {
      const { hook, savepoint } = this.turnHolder ?? {};
      if (!hook || hook.returned || hook === waiter) savepoint?.passTurn();
    }
  }

  private finishedError(sql: string): Error {
    const { finished, id } = this.transaction;
    const message = `${finished} has been called on this transaction(${id}), you can no longer use it. (The rejected query is attached as the 'sql' property of this error)`;
    return Object.assign(refusal('ROWAN_TRANSACTION_FINISHED', new Error(message)), { sql });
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
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(`The option transaction is not a transaction. ${hint}`),
  );
}
