import type { DriverRequest, DriverResult } from '../dialect/driver';
import { withoutInertText } from '../dialect/tokens';
import type { Engine } from '../loaded-dialect/engine';
import { contextOf } from '../statement/call-context';
import type { Interruption } from '../statement/interruption';
import { type ContextFrame, frameOf, type SettingsLayer } from '../support/context-frames';
import { stacked } from '../transactions/settings';
import type { RawQueryOptions } from '../views/query-options';
import type { PlannedStatement } from '../statement/run-statement';
import { asError, statementError } from '../statement/translate-error';
import { BaseError, ConnectionLostError, type DatabaseError } from '../errors';
import { withCallerStack } from '../errors/caller-stack';
import { currentHook } from '../hooks/calls';
import type { ConnectionRequest } from '../pool/connection-source';
import { heldLocks } from '../pool/held-lock';
import type { Lease } from '../pool/lease';
import type { Session } from '../pool/session';
import { succeedsWithin } from '../support/timers';
import { ambientTransaction } from '../transactions/ambient';
import { isLate, joinedUnasked } from '../transactions/late-work';
import { stateOf, type TransactionState } from '../transactions/state';

type ModelLike = { options?: { searchPath?: string } };

const READ: ConnectionRequest = Object.freeze({ type: 'SELECT' });
const PRIMARY_READ: ConnectionRequest = Object.freeze({ type: 'SELECT', useMaster: true });
const WRITE: ConnectionRequest = Object.freeze({ type: 'write' });

const LOCKING_CLAUSE = /\bFOR\s+(UPDATE|SHARE|NO\s+KEY|KEY\s+SHARE)\b|\bLOCK\s+IN\s+SHARE\b/i;
const TRANSACTION_CONTROL = /(^|;)\s*(SAVEPOINT|RELEASE|ROLLBACK|COMMIT|SET\s+TRANSACTION)\b/i;
const ROW_WRITES = new Set(['INSERT', 'UPDATE', 'UPSERT', 'DELETE', 'BULKUPDATE', 'BULKDELETE']);
const PLAIN_SELECT = /^[\s(]*SELECT\b/i;

/** Milliseconds that the server has to stop a statement before its connection is destroyed. */
export const CANCEL_GRACE = 2000;

/** One statement with all that running it needs: where it goes, how it is stopped and what a failure means. */
export class Job {
  readonly request: DriverRequest;
  state: TransactionState | undefined;
  interruption: Interruption | undefined = undefined;
  /** Whether it has turned out not to suit a batch. */
  goesAlone = false;
  /** Whether the database has run it. A hook may still fail after that. */
  private answered = false;
  /** Whether it is in its transaction only because it was sent during an operation. */
  private readonly joined: boolean;
  private readonly fromHook: boolean;
  private readonly lock = heldLocks.current;
  private readonly frame: ContextFrame | undefined;

  constructor(
    readonly engine: Engine,
    readonly statement: Omit<PlannedStatement<unknown>, 'read'>,
    readonly options: RawQueryOptions,
    sql: string,
  ) {
    const { bound, origin } = statement;
    this.frame = frameOf(engine.sequelize);
    // A wrapper of `sequelize.query` may have added a comment that differs every time.
    const reusable = bound.reusable && sql === bound.sql && engine.settings.preparedStatements !== false;
    const wantsWarnings = options.showWarnings ?? engine.settings.showWarnings;
    this.request = {
      sql,
      parameters: bound.parameters,
      reusable,
      tables: bound.tables,
      searchPath: this.searchPath,
      origin,
      type: statement.type,
      wantsWarnings,
      model: statement.model,
    };
    const transaction =
      options.transaction === undefined ? ambientTransaction(engine.sequelize) : options.transaction;
    this.state = transaction ? stateOf(transaction) : undefined;
    this.joined = !!transaction && joinedUnasked(transaction, options);
    this.fromHook = !!transaction && (this.joined || currentHook() !== undefined);
  }

  /** Whether the application's code sent it inside a transaction that Rowan opened. */
  get isHookStatement(): boolean {
    const { state } = this;
    if (!state || !this.fromHook || this.request.origin === 'session') return false;
    // In a transaction that the hook began, a failed statement has its usual effect.
    return state.unasked || (this.joined && state.root.unasked);
  }

  /** A hook may catch its error, which must then not have aborted the operation. */
  get needsSavepoint(): boolean {
    if (!this.isHookStatement) return false;
    const { errorAbortsTransaction, savepoints } = this.engine.capabilities;
    // Releasing our savepoint would also release one that the statement has made.
    const controls = this.request.origin === 'application' && TRANSACTION_CONTROL.test(this.keywords());
    return errorAbortsTransaction && savepoints && !controls;
  }

  /** Takes a statement that a hook left running out of a transaction that is ending. It is to run after the promise. */
  leaveIfLate(): Promise<void> | undefined {
    const state = this.request.origin === 'session' ? undefined : this.state?.forCaller();
    if (!state || !isLate(state, this.joined)) return undefined;
    this.state = undefined;
    return state.root.untilClosedOrIdle();
  }

  /** The connection that is held for it, if it is not to borrow one. */
  get lease(): Lease | undefined {
    return this.state ? this.state.lease : contextOf(this.options).lease;
  }

  /** Whether it is a select that Rowan itself wrote, and so certainly changes nothing. */
  get isKnownRead(): boolean {
    return this.statement.type === 'SELECT' && this.statement.origin === undefined;
  }

  /** Whether something must be sent or checked for it on its connection first. */
  get needsOwnSession(): boolean {
    return this.request.searchPath !== undefined || !!this.lock || !!this.settings;
  }

  /** The roles and settings of its transaction, and over them those of the context that it was made in. */
  get settings(): readonly SettingsLayer[] | undefined {
    return stacked(this.state?.settings, this.frame?.layers);
  }

  get connectionRequest(): ConnectionRequest {
    const { options, statement } = this;
    if (statement.type !== 'SELECT') return WRITE;
    const locks = options.lock || (statement.origin && this.hasLockingClause());
    return locks || options.useMaster ? PRIMARY_READ : READ;
  }

  /** `undefined` is the database's default. */
  get searchPath(): string | undefined {
    const { options, engine } = this;
    const path =
      options.searchPath ??
      (options.model as ModelLike | undefined)?.options?.searchPath ??
      engine.settings.searchPath;
    return path &&
      path !== 'DEFAULT' &&
      options.supportsSearchPath !== false &&
      engine.capabilities.searchPath
      ? path
      : undefined;
  }

  /** Waits for the driver, and has the server stop the statement if the job is interrupted meanwhile. */
  async watch<Result>(
    session: Session,
    running: Promise<Result>,
    interruption: Interruption,
  ): Promise<Result> {
    let stopping: Promise<void> | undefined;
    const stop = (): void => void (stopping = this.stop(session, running));
    if (interruption.error) stop();
    else interruption.listen(stop);
    try {
      // A statement that ends before it can be stopped has happened, and says so.
      return await running;
    } finally {
      interruption.listen(undefined);
      await stopping;
    }
  }

  /** Rejects if it would write or commit under a lock that has been lost. Reads and rollbacks are always let through. */
  confirmLock(): Promise<void> | undefined {
    const { lock, state, statement } = this;
    if (!lock || this.isKnownRead) return undefined;
    const commits = state?.status === 'committing' && !state.parent;
    if (statement.origin === 'session' && !commits) return undefined;
    return lock.confirm(commits || !ROW_WRITES.has(statement.type));
  }

  noteAnswer(result: DriverResult): void {
    this.answered = true;
    if (this.request.origin === 'session' && this.state) this.state.lastControlResult = result;
    // An aborted transaction accepts nothing but a rollback, so the application has rolled back to a savepoint.
    if (this.request.origin === 'application') this.state?.markRecovered();
  }

  /** Whether running it again could neither repeat its effect nor hide the loss of its transaction. */
  mayRetryAfter(error: unknown): boolean {
    // The operation's locks and snapshot would make a hook's statement fail in the same way again.
    if (this.answered || this.needsSavepoint) return false;
    // After most failures, a second COMMIT would succeed by having nothing left to do.
    if (this.request.origin === 'session' && !(error as DatabaseError).retryable) return false;
    return this.state?.isUsable() ?? this.lease?.session.connection.usable ?? true;
  }

  /** Turns what the driver threw into the application's error, and notes the harm to the session. */
  failure(thrown: unknown, session: Session): Error {
    if (thrown instanceof BaseError) return withCallerStack(thrown);
    const { engine, state, request } = this;
    const original = asError(thrown);
    const description = engine.driver.describeError(original);
    const lost = description.kind === 'connectionLost' || !session.connection.usable;
    const translated = statementError(
      original,
      lost ? { kind: 'connectionLost' } : description,
      request,
      this.statement,
      this.refusesToWait(),
    );
    if (!engine.corrections.isOn('hiddenParameters')) showParameters(engine, translated, original);
    if (!lost && description.kind === 'check' && engine.corrections.decide('checkErrorName'))
      translated.name = 'SequelizeCheckConstraintError';
    const stopped = lost || ['other', 'timeout'].includes(description.kind);
    const error = (stopped && this.interruption?.error) || translated;

    if (lost) this.afterLostConnection(session, error as DatabaseError);
    if (description.kind === 'readOnly') this.afterRefusedWrite(session, error as DatabaseError);
    state?.noteFailure(error, lost || !!description.endsTransaction);
    return withCallerStack(error);
  }

  private refusesToWait(): boolean {
    const { lock, noWait } = this.options as { lock?: unknown; noWait?: unknown };
    return !!lock && !!noWait;
  }

  /** Outside a transaction, a write may have been stored before the connection was lost. */
  private afterLostConnection(session: Session, error: DatabaseError): void {
    session.destroy();
    if (!this.state && !this.isRead()) error.outcomeUnknown = true;
  }

  /** A primary that refuses a write may have been demoted. A new connection finds the present one. */
  private afterRefusedWrite(session: Session, error: DatabaseError): void {
    if (!this.expectedPrimary()) return;
    session.retire();
    if (this.engine.sequelize.config.replication) error.retryable = true;
  }

  /** Throws unless its transaction and its held connection are still alive, now that its turn has come. */
  checkHeld({ connection }: Session): void {
    this.state?.checkAlive(this.request.sql);
    if (!connection.usable) throw this.lostWhileIdle();
  }

  /** The error for a held connection that broke while it was idle. */
  private lostWhileIdle(): Error {
    // eslint-disable-next-line no-restricted-syntax -- it becomes the parent of a ConnectionLostError
    const parent = Object.assign(new Error('The connection was lost before the statement was sent.'), {
      sql: this.request.sql,
    });
    const error = new ConnectionLostError(parent);
    this.state?.noteFailure(error, true);
    return withCallerStack(error);
  }

  isRead(): boolean {
    return this.isKnownRead || (this.statement.type === 'SELECT' && PLAIN_SELECT.test(this.keywords()));
  }

  /** The statement without its strings, quoted names and comments. */
  private keywords(): string {
    return withoutInertText(this.request.sql, this.engine.syntax);
  }

  /** Every raw select is asked this, so the first test spares most of them the scan. */
  private hasLockingClause(): boolean {
    return /UPDATE|SHARE/i.test(this.request.sql) && LOCKING_CLAUSE.test(this.keywords());
  }

  private expectedPrimary(): boolean {
    return this.state ? !this.state.mode.readOnly : this.connectionRequest !== READ;
  }

  private async stop(session: Session, running: Promise<unknown>): Promise<void> {
    const { connection } = session;
    const ended = running.catch(() => {});
    const cancelled = connection.cancel && Promise.all([connection.cancel(this.request), ended]);
    if (cancelled && (await succeedsWithin(cancelled, CANCEL_GRACE))) return;
    if (session.replaceable) session.destroy();
  }
}

function showParameters({ corrections }: Engine, ...errors: Error[]): void {
  const holders = errors.filter((error) => Object.hasOwn(error, 'parameters'));
  for (const error of holders) Object.defineProperty(error, 'parameters', { enumerable: true });
  if (holders.some((error) => Array.isArray(Reflect.get(error, 'parameters'))))
    corrections.report('hiddenParameters');
}
