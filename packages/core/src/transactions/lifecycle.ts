import type { DriverResult } from '../dialect/driver';
import { refusal } from '../errors/refusal';
import { contextOf } from '../statement/call-context';
import { type TransactionEvent, transactionEvents } from '../statement/diagnostics';
import { type Engine, engineOf } from '../loaded-dialect/engine';
import { Interruption } from '../statement/interruption';
import { runStatement } from '../statement/run-statement';
import {
  CommitUnknownError,
  ConnectionLostError,
  DatabaseError,
  TransactionRolledBackError,
  UnsupportedFeatureError,
} from '../errors';
import { withCallerStack } from '../errors/caller-stack';
import { transactionDeferral } from '../language/deferrable';
import { poolLimits } from '../pool/connector';
import { Lease } from '../pool/lease';
import type { Session } from '../pool/session';
import { rolledBackError, type TransactionState } from './state';
import type { TransactionMode } from '../compile/session-compiler';
import { hasTransactions, needsTransaction } from './interactive';

const OVERLAPPED =
  'A hook rolled back a transaction during which other work was written, and that work was undone with it. End each transaction before the hook begins another or returns, or give sequelize.transaction() a callback.';

function engineFor({ transaction }: TransactionState): Engine {
  return engineOf(transaction.sequelize);
}

export function publishEvent(
  event: TransactionEvent['event'],
  { transaction }: TransactionState,
  error?: unknown,
): void {
  if (transactionEvents.hasSubscribers) transactionEvents.publish({ event, transaction, error });
}

/** Sends a statement that starts or ends a transaction. Its signal can stop the start, but never the end. */
function sendControl(state: TransactionState, sql: string, starting = false): Promise<DriverResult> {
  const { transaction } = state;
  const { logging, benchmark, timeout, signal } = {
    ...state.root.transaction.options,
    ...transaction.options,
  };
  return runStatement(
    transaction.sequelize,
    {
      bound: { sql, parameters: [], reusable: false },
      type: 'RAW',
      origin: 'session',
      read: (result) => result,
    },
    { transaction, logging, benchmark, timeout, signal: starting ? signal : undefined },
  );
}

function deferralStatements(state: TransactionState): string[] {
  const { deferrable } = state.transaction.options;
  if (!deferrable) return [];
  const { capabilities, sessionCompiler } = engineFor(state);
  const { mode, constraints } = transactionDeferral(deferrable);
  // It bears only on constraints that were declared deferrable, and without the capability none is.
  return capabilities.deferrableConstraints ? [sessionCompiler.setConstraints(mode, constraints)] : [];
}

async function takeLease({ transaction, mode, unasked }: TransactionState): Promise<Lease> {
  const { sequelize, options } = transaction;
  const interruption = Interruption.of(options, '');
  try {
    if (interruption?.error) throw interruption.error;
    const taking = Lease.take(sequelize, {
      type: mode.readOnly ? 'SELECT' : 'write',
      useMaster: options.useMaster,
      joinsRawTransaction: unasked,
    });
    return await (interruption ? interruption.wait(taking, (late) => late.release()) : taking);
  } catch (error) {
    throw withCallerStack(error);
  } finally {
    interruption?.dispose();
  }
}

/** The mode that the database is told. The transaction's own still chooses the replica. */
function sessionMode(state: TransactionState): TransactionMode {
  const { mode } = state;
  return mode.readOnly && !engineFor(state).corrections.isOn('enforcedReadOnly')
    ? { ...mode, readOnly: false }
    : mode;
}

/** Called for a statement that writes in a transaction which is `readOnly`. */
export function noteReadOnlyWrite(state: TransactionState): void {
  const { capabilities, corrections } = engineFor(state);
  if (capabilities.readOnlyTransactions) corrections.report('enforcedReadOnly');
}

function beginStatements(state: TransactionState): string[] {
  const { sessionCompiler } = engineFor(state);
  return state.rawSavepoint
    ? [sessionCompiler.savepoint(state.rawSavepoint)]
    : sessionCompiler.begin(sessionMode(state));
}

function rollbackStatements(state: TransactionState): string[] {
  const { sessionCompiler } = engineFor(state);
  const name = state.rawSavepoint;
  if (!name) return [sessionCompiler.rollback()];
  if (!state.lease!.session.connection.transactionOpen) return [];
  const release = sessionCompiler.releaseSavepoint(name);
  return [sessionCompiler.rollbackToSavepoint(name), ...(release ? [release] : [])];
}

/**
 * The commit of a transaction that was asked for has to save its work, which a savepoint's would not. A server takes
 * a second `BEGIN`. An embedded database does not, and the rollback that followed would undo the application's work.
 */
function refuseInsideRaw({ transaction }: TransactionState, lease: Lease): void {
  if (lease.session.replaceable) return;
  if (!transaction.options.lease) lease.release();
  const message =
    'A transaction that was begun in raw SQL is still open on the only connection. End it before calling sequelize.transaction(), or nest with a raw SAVEPOINT.';
  throw refusal(
    'ROWAN_TRANSACTION_ALREADY_STARTED',
    new DatabaseError(Object.assign(new Error(message), { sql: '' })),
  );
}

/** Only a `BEGIN` that this session has taken before is held back, so nothing but a lost connection can fail it. */
function mayHoldBegin(state: TransactionState, statements: readonly string[]): boolean {
  const { driver, settings } = engineFor(state);
  const { begins, connection } = state.lease!.session;
  if (!state.managed || !driver.pipelines || settings.pipeline === false || !connection.batch) return false;
  return statements.length === 1 && begins.has(statements[0]) && !connection.transactionOpen;
}

/** @param pinned Whether the connection is the caller's, who may use it apart from the transaction. */
async function sendBegin(state: TransactionState, pinned: boolean): Promise<void> {
  const statements = beginStatements(state);
  const { begins } = state.lease!.session;
  state.beginToHold = !pinned && mayHoldBegin(state, statements) ? statements[0] : undefined;
  try {
    for (const sql of statements) await sendControl(state, sql, true);
  } finally {
    state.beginToHold = undefined;
  }
  if (!state.rawSavepoint) begins.add(statements[0]);
}

async function beginRoot(state: TransactionState): Promise<void> {
  const { transaction } = state;
  const { sequelize, options } = transaction;
  const pinned = contextOf(options).lease;
  // Every idle connection may have died with the server. Nothing has happened yet, so the next is tried.
  for (let lost = 0; ; lost++) {
    const lease = pinned ?? (await takeLease(state));
    const { session } = lease;
    const inRaw = session.connection.transactionOpen;
    if (inRaw && !state.unasked) refuseInsideRaw(state, lease);
    state.markOpen(lease);
    session.transaction = transaction;
    session.transactionUnasked = state.unasked;
    state.rawSavepoint = inRaw && state.unasked ? `${transaction.id.slice(0, 8)}-sp-0` : undefined;
    try {
      await sendBegin(state, !!pinned);
      for (const sql of deferralStatements(state)) await sendControl(state, sql, true);
      return;
    } catch (error) {
      // A savepoint that did not start has nothing to undo, and the transaction around it is not ours to end.
      if (!state.rawSavepoint || state.lastControlResult) await rollBackRoot(state);
      await releaseConnection(state);
      const hasSpare = !pinned && lost < poolLimits(sequelize.config.pool).max;
      if (!(error instanceof ConnectionLostError) || !hasSpare) throw error;
    }
  }
}

async function beginSavepoint(state: TransactionState, parent: TransactionState): Promise<void> {
  const { capabilities, sessionCompiler, title } = engineFor(state);
  if (!capabilities.savepoints) throw new UnsupportedFeatureError('A nested transaction', title);
  const statements = [sessionCompiler.savepoint(state.transaction.name), ...deferralStatements(state)];
  // A managed savepoint that was waiting for its turn goes ahead of its parent's commit.
  if (parent.closed || parent.transaction.finished === 'rollback' || !parent.lease)
    parent.checkOpen(statements[0]);
  state.markOpen(parent.lease!);
  state.root.savepoints.push(state);
  for (const sql of statements) await sendControl(state, sql, true);
}

export async function begin(state: TransactionState): Promise<void> {
  if (state.lease)
    throw refusal('ROWAN_TRANSACTION_ALREADY_STARTED', new Error('This transaction has already started.'));
  try {
    if (!hasTransactions(engineFor(state)))
      throw needsTransaction(
        engineFor(state),
        state.unasked ? 'An operation of several writes' : 'sequelize.transaction()',
      );
    await (state.parent ? beginSavepoint(state, state.parent) : beginRoot(state));
  } catch (error) {
    state.markEnding('rollback');
    state.markClosed();
    throw error;
  }
  publishEvent('begin', state);
}

/** A rollback restores an earlier search path, so it is no longer known. */
function forgetSearchPath({ root, lease }: TransactionState): void {
  if (root.changedSearchPath) lease!.session.searchPath = null;
}

/** Never fails: where `ROLLBACK` does, ending the session has the same effect. */
async function rollBackRoot(state: TransactionState): Promise<void> {
  const { session } = state.lease!;
  forgetSearchPath(state);
  if (!session.connection.usable) return;
  // The server may have ended the transaction already, but making sure costs little.
  const { failure } = state;
  state.failure = undefined;
  try {
    for (const sql of rollbackStatements(state)) await sendControl(state, sql);
  } catch (error) {
    if (session.replaceable) session.destroy();
    else if (!(error instanceof DatabaseError))
      for (const sql of rollbackStatements(state)) await sendWithoutHooks(state, sql);
  }
  state.failure ??= failure;
}

/** For statements that restore a connection, which a throwing hook or logger must not prevent. */
async function sendWithoutHooks({ lease }: TransactionState, sql: string): Promise<void> {
  const { session, turns } = lease!;
  await turns.take();
  await session.connection
    .query({ sql, parameters: [], reusable: false, origin: 'session' })
    .catch(() => session.retire());
  turns.pass();
}

async function releaseConnection(state: TransactionState): Promise<void> {
  const lease = state.lease!;
  lease.unsentBegin = undefined;
  if (lease.session.connection.usable && !state.rawSavepoint) {
    for (const sql of engineFor(state).sessionCompiler.afterTransaction(sessionMode(state)))
      await sendWithoutHooks(state, sql);
  }
  if (lease.session.connection.multiplexed && !state.rawSavepoint) lease.session.searchPath = undefined;
  lease.session.transaction = undefined;
  lease.session.transactionUnasked = false;
  // A lease that came with the options is the caller's, and outlives the transaction.
  if (!contextOf(state.transaction.options).lease) lease.release();
}

async function rollBackSavepoint(state: TransactionState): Promise<void> {
  const { root, transaction } = state;
  if (state.closed || state.rolledBackBy) return;
  const { sessionCompiler } = engineFor(state);
  forgetSearchPath(state);
  try {
    await sendControl(state, sessionCompiler.rollbackToSavepoint(transaction.name));
    root.markRecovered();
    for (const later of root.savepoints.slice(root.savepoints.indexOf(state) + 1)) {
      // eslint-disable-next-line no-restricted-syntax -- it is only the cause of a later error
      later.markRolledBackBy(new Error('An earlier savepoint was rolled back.'));
    }
    if ([...(state.otherWriters ?? [])].some((writer) => !writer.isUndone()))
      throw refusal('ROWAN_SAVEPOINTS_OVERLAP', new Error(OVERLAPPED));
    const release = sessionCompiler.releaseSavepoint(transaction.name);
    if (release) await sendControl(state, release);
  } catch (error) {
    // Work that should be gone may still be there, so the whole transaction must not commit.
    root.markRolledBackBy(error as Error);
  }
}

async function releaseSavepoint(state: TransactionState): Promise<void> {
  const { root, transaction } = state;
  const release = engineFor(state).sessionCompiler.releaseSavepoint(transaction.name);
  state.checkAlive(release ?? '');
  // Releasing a savepoint also releases the later ones, which may be another caller's.
  const isLast = root.savepoints.slice(root.savepoints.indexOf(state)).every((each) => each.isWithin(state));
  if (release && isLast && !root.abortedBy) await sendControl(state, release);
  if (root.abortedBy) throw rolledBackError(root.abortedBy, release ?? '');
}

function whyCommitFailed(error: unknown, session: Session, wasSent: boolean): unknown {
  if (
    session.connection.usable ||
    !(error instanceof DatabaseError) ||
    error instanceof TransactionRolledBackError
  )
    return error;
  if (!wasSent) return rolledBackError(error, error.sql);
  const message = `The connection was lost during COMMIT, so the transaction may or may not be saved. Check before repeating it. (${error.message})`;
  return withCallerStack(new CommitUnknownError(error.parent, { message }));
}

async function commitRoot(state: TransactionState): Promise<void> {
  const { sessionCompiler } = engineFor(state);
  const sql = state.rawSavepoint
    ? sessionCompiler.releaseSavepoint(state.rawSavepoint)
    : sessionCompiler.commit();
  if (state.rawSavepoint && state.failure) throw rolledBackError(state.failure.cause, sql ?? '');
  if (!sql) return;
  const { session } = state.lease!;
  const { started } = session;
  const answer = (): DriverResult | undefined => state.lastControlResult;
  state.lastControlResult = undefined;
  try {
    await sendControl(state, sql);
  } catch (error) {
    const last = state.lease!.session;
    if (!answer()) throw whyCommitFailed(error, last, last !== session || session.started > started);
    // The database did answer, and then a hook or the logger failed. The caller gets that error last, like one of `afterCommit`.
    state.afterCommit.push(() => Promise.reject(error));
  }
  if (answer()?.rolledBack) throw rolledBackError(state.abortedBy, sql);
}

function requestEnd(state: TransactionState, ending: 'commit' | 'rollback'): void {
  const { transaction, lease } = state;
  const cannot = `Transaction cannot be ${ending === 'commit' ? 'committed' : 'rolled back'} because it`;
  if (transaction.finished)
    throw refusal(
      'ROWAN_TRANSACTION_FINISHED',
      new Error(`${cannot} has been finished with state: ${transaction.finished}`),
    );
  if (!lease) throw refusal('ROWAN_TRANSACTION_NOT_STARTED', new Error(`${cannot} never started`));
  state.markEnding(ending);
}

async function finish(state: TransactionState, undo: boolean): Promise<void> {
  if (undo) await (state.parent ? rollBackSavepoint(state) : rollBackRoot(state));
  state.markClosed();
  if (!state.parent) await releaseConnection(state);
}

export async function commit(state: TransactionState): Promise<void> {
  // The operation around it has committed it already.
  if (state.leftOpen) return;
  requestEnd(state, 'commit');
  try {
    if (state.hookStatements) await Promise.allSettled(state.hookStatements);
    if (state.savepointTurns.taken) await state.awaitTurn().then(() => state.savepointTurns.pass());
    if (!state.parent && state.lease!.cursors.size > 0) await state.lease!.closeCursors();
    state.checkCommittable();
    await (state.parent ? releaseSavepoint(state) : commitRoot(state));
  } catch (error) {
    const unknown = error instanceof CommitUnknownError;
    state.markCommitFailed(!unknown);
    await finish(state, true);
    publishEvent(unknown ? 'unknown' : 'rollback', state, error);
    throw error;
  }
  // Savepoints that are still open are kept with it.
  const hooks = [
    state,
    ...state.root.savepoints.filter((each) => each !== state && each.isWithin(state)),
  ].flatMap((each) => each.afterCommit.splice(0));
  await finish(state, false);
  publishEvent('commit', state);
  // A savepoint's work is not saved until the outermost transaction is.
  if (state.parent && hooks.length > 0 && defersCallbacks(state)) state.parent.afterCommit.push(...hooks);
  else for (const hook of hooks) await hook();
}

/** A savepoint that the application did not ask for, or asked for as a whole transaction, must not show. */
function defersCallbacks(state: TransactionState): boolean {
  if (state.transaction.options.nestMode) return true;
  return state.unasked || state.root.unasked || engineFor(state).corrections.decide('outermostAfterCommit');
}

export async function rollback(state: TransactionState): Promise<void> {
  // `try { await t.commit() } catch { await t.rollback() }` must not hide why the commit failed.
  if (state.status === 'recovering' || state.status === 'commitFailed') return;
  requestEnd(state, 'rollback');
  for (const each of state.root.savepoints) if (each.isWithin(state)) each.markEnding('rollback');
  if (!state.parent && state.lease!.cursors.size > 0) await state.lease!.closeCursors();
  await finish(state, true);
  publishEvent('rollback', state);
}
