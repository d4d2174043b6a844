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
import type { Group } from './group';
import { groupInPool, groupInTransaction } from './grouping';
import { HeldBegin } from './held-begin';
import { Job } from './job';
import { Observer } from './observe';
import { send } from './send';
import { inSavepoint } from './statement-savepoint';
import { noteReadOnlyWrite } from '../transactions/lifecycle';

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
  if (job.state || job.lease) return runOnHeld(job);
  const group = job.interruption?.error ? undefined : groupInPool(job);
  return group ? runInGroup(job, group) : runOnBorrowed(job);
}

/** A statement that its group gives back unrun gets one more group, unless it was the cause, and then goes alone. */
async function runInGroup(job: Job, group: Group): Promise<DriverResult> {
  let observer: Observer | undefined;
  const observe = (session: Session): Observer | undefined => (observer ??= Observer.of(job, session));
  try {
    const result = await group.run(job, observe);
    if (result) return result;
    if (job.state) return await runAdmitted(job, admit(job), observer);
    return (await groupInPool(job)?.run(job, observe)) ?? (await runOnBorrowed(job, observer));
  } catch (error) {
    observer?.abandon(error);
    throw error;
  }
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

async function runOnBorrowed(job: Job, started?: Observer): Promise<DriverResult> {
  let native: object;
  try {
    native = await borrow(job);
  } catch (error) {
    throw withCallerStack(error);
  }
  const session = sessionOf(native);
  try {
    const observer = started ?? Observer.of(job, session);
    return await (observer ? runObserved(observer, () => send(job, session, observer)) : send(job, session));
  } finally {
    job.engine.sequelize.connectionManager.releaseConnection(native);
  }
}

async function runOnHeld(job: Job): Promise<DriverResult> {
  const late = job.leaveIfLate();
  if (late) return await late.then(() => runOnBorrowed(job));
  const entering = admit(job);
  const group = entering ? undefined : groupInTransaction(job, job.lease!);
  const running = group ? runInGroup(job, group) : runAdmitted(job, entering);
  if (!job.isHookStatement) return await running;
  const pending = (job.state!.hookStatements ??= new Set()).add(running);
  return await running.finally(() => pending.delete(running));
}

async function runAdmitted(
  job: Job,
  entering: Promise<void> | undefined,
  started?: Observer,
): Promise<DriverResult> {
  if (entering) await entering;
  const { state } = job;
  const lease = job.lease!;
  const observer = started ?? Observer.of(job, lease.session);
  const held = HeldBegin.hold(job, lease, observer);
  if (held) return held;
  const sendNow = (): Promise<DriverResult> => {
    if (state?.root.unasked && job.request.origin !== 'session' && !job.isRead()) state.noteWrite();
    if (state?.mode.readOnly && job.request.origin !== 'session' && !job.isRead()) noteReadOnlyWrite(state);
    const begin = lease.unsentBegin as HeldBegin | undefined;
    return begin ? begin.sendWith(job, observer) : send(job, lease.session, observer);
  };
  const work = job.needsSavepoint ? () => inSavepoint(job, lease.session, sendNow) : sendNow;
  const run = (): Promise<DriverResult> => inTurn(job, lease, work, true);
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

/**
 * Runs `work` when the held connection is free, if its transaction is still alive by then. `carriesBegin` says that
 * it can take a `BEGIN` along that was held back.
 */
export async function inTurn<Result>(
  job: Job,
  lease: Lease,
  work: () => Promise<Result>,
  carriesBegin = false,
): Promise<Result> {
  const { interruption } = job;
  const turn = lease.turns.take();
  if (turn) await (interruption ? interruption.wait(turn, () => lease.turns.pass()) : turn);
  try {
    const begin = lease.unsentBegin as HeldBegin | undefined;
    if (!(carriesBegin && begin?.canRideWith(job))) {
      const clearing = lease.clearWay();
      if (clearing) await (begin && interruption ? interruption.wait(clearing) : clearing);
      job.checkHeld(lease.session);
    }
    return await work();
  } finally {
    lease.turns.pass();
  }
}
