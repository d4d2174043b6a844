import type { DriverResult } from '../dialect/driver';
import type { Engine } from '../loaded-dialect/engine';
import { Interruption } from '../statement/interruption';
import { type RawQueryOptions, type RetryOptions, withDefaults } from '../views/query-options';
import { statementRetryDelay } from '../statement/retry';
import type { PlannedStatement } from '../statement/run-statement';
import type { DatabaseError } from '../errors';
import { withCallerStack } from '../errors/caller-stack';
import type { Lease } from '../pool/lease';
import { type Session, sessionOf } from '../pool/session';
import { pause } from '../support/timers';
import { Job } from './job';
import { Observer } from './observe';
import { needsSearchPath, queryInSearchPath } from './search-path';
import { inSavepoint } from './statement-savepoint';
import { noteReadOnlyWrite } from '../transactions/lifecycle';
import { heldForBatch } from '../transactions/write-batch';

/** Runs a statement, again where that is safe and wanted, and reads its result. */
export async function execute<Result>(
  engine: Engine,
  statement: PlannedStatement<Result>,
  given: RawQueryOptions,
  sql: string = statement.bound.sql,
): Promise<Result> {
  const pretended = engine.dryRun.current?.answer(statement);
  if (pretended) return statement.read(pretended);
  const options = withDefaults(given, engine.settings.query);
  const job = new Job(engine, statement, options, sql);
  const limits = { retry: options.retry ?? engine.settings.retry, overall: Interruption.of(options, sql) };
  try {
    for (let tries = 1; ; tries++) {
      try {
        return statement.read(await startTry(job, limits, sql));
      } catch (error) {
        await pauseOrGiveUp(job, limits, error, tries);
      } finally {
        if (job.interruption !== limits.overall) job.interruption?.dispose();
      }
    }
  } finally {
    limits.overall?.dispose();
  }
}

/** What bounds a statement's tries. `overall` is the caller's timeout or signal, which covers them all. */
interface Limits {
  readonly retry: RetryOptions | undefined;
  readonly overall: Interruption | undefined;
}

function startTry(job: Job, { retry, overall }: Limits, sql: string): Promise<DriverResult> {
  job.interruption = overall ?? (retry && Interruption.of({ timeout: retry.timeout }, sql));
  return job.state || job.lease ? runOnHeld(job) : runOnBorrowed(job);
}

/** Waits until the next try is due, or throws the error if there is to be none. */
function pauseOrGiveUp(job: Job, { retry, overall }: Limits, error: unknown, tries: number): Promise<void> {
  const mayRetry = !overall?.error && job.mayRetryAfter(error);
  const delay = mayRetry ? statementRetryDelay(error, tries, retry, job.isKnownRead) : undefined;
  if (delay === undefined) throw (job.options.rawErrors && (error as DatabaseError).original) || error;
  return overall ? overall.wait(pause(delay)) : pause(delay);
}

/** Takes a connection from the pool. The caller gives it back. */
export function borrow({ engine, interruption, connectionRequest }: Job): Promise<object> {
  if (interruption?.error) return Promise.reject(interruption.error);
  const manager = engine.sequelize.connectionManager;
  const pending = manager.getConnection(connectionRequest);
  return interruption ? interruption.wait(pending, (late) => manager.releaseConnection(late)) : pending;
}

async function runOnBorrowed(job: Job): Promise<DriverResult> {
  let native: object;
  try {
    native = await borrow(job);
  } catch (error) {
    throw withCallerStack(error);
  }
  const session = sessionOf(native);
  try {
    const observer = Observer.of(job, session);
    return await (observer ? runObserved(observer, () => send(job, session, observer)) : send(job, session));
  } finally {
    job.engine.sequelize.connectionManager.releaseConnection(native);
  }
}

async function runOnHeld(job: Job): Promise<DriverResult> {
  const late = job.leaveIfLate();
  if (late) return await late.then(() => runOnBorrowed(job));
  const running = runAdmitted(job, admit(job));
  if (!job.isHookStatement) return await running;
  const pending = (job.state!.hookStatements ??= new Set()).add(running);
  return await running.finally(() => pending.delete(running));
}

async function runAdmitted(job: Job, entering: Promise<void> | undefined): Promise<DriverResult> {
  if (entering) await entering;
  const { state } = job;
  const lease = job.lease!;
  const observer = Observer.of(job, lease.session);
  const sendNow = (): Promise<DriverResult> => {
    if (state?.root.unasked && job.request.origin !== 'session' && !job.isRead()) state.noteWrite();
    if (state?.mode.readOnly && job.request.origin !== 'session' && !job.isRead()) noteReadOnlyWrite(state);
    return send(job, lease.session, observer);
  };
  const work = job.needsSavepoint ? () => inSavepoint(job, lease.session, sendNow) : sendNow;
  const run = (): Promise<DriverResult> => inTurn(job, lease, work);
  try {
    return await (observer ? runObserved(observer, run) : run());
  } finally {
    if (entering) state!.savepointTurns.pass();
  }
}

/**
 * Refuses a finished transaction, and holds a statement back while a savepoint that it is no part of is open.
 * After a wait, the caller has a turn of the transaction's `savepointTurns` to pass on.
 */
export function admit(job: Job): Promise<void> | undefined {
  const { state, request } = job;
  if (!state || request.origin === 'session') return undefined;
  job.state = state.forCaller();
  job.state.checkOpen(request.sql);
  return job.state.savepointTurns.taken ? job.state.awaitTurn(job.interruption) : undefined;
}

async function runObserved(observer: Observer, run: () => Promise<DriverResult>): Promise<DriverResult> {
  await observer.runHooks('beforeQuery');
  try {
    return await run();
  } finally {
    await observer.runHooks('afterQuery');
  }
}

/** Runs `work` when the held connection is free, if its transaction is still alive by then. */
export async function inTurn<Result>(job: Job, lease: Lease, work: () => Promise<Result>): Promise<Result> {
  const turn = lease.turns.take();
  if (turn) await (job.interruption ? job.interruption.wait(turn, () => lease.turns.pass()) : turn);
  try {
    if (lease.bufferCursor) await lease.bufferCursor();
    job.state?.checkAlive(job.request.sql);
    if (!lease.session.connection.usable) throw job.lostWhileIdle();
    return await work();
  } finally {
    lease.turns.pass();
  }
}

async function send(job: Job, session: Session, observer?: Observer): Promise<DriverResult> {
  const { interruption, request } = job;
  const confirming = job.confirmLock();
  if (confirming) await confirming;
  if (interruption?.error) throw withCallerStack(interruption.error);
  observer?.started();
  let result: DriverResult;
  session.begin(request.sql);
  try {
    const running = needsSearchPath(job, session)
      ? queryInSearchPath(job, session)
      : (heldForBatch(job, session.connection) ?? session.connection.query(request));
    result = await (interruption ? job.watch(session, running, interruption) : running);
  } catch (thrown) {
    const error = job.failure(thrown, session);
    observer?.ended(undefined, error);
    throw error;
  } finally {
    session.running--;
  }
  job.noteAnswer(result);
  observer?.ended(result);
  return result;
}
