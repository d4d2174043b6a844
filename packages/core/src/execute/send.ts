import type { BatchOutcome, DriverResult } from '../dialect/driver';
import { withCallerStack } from '../errors/caller-stack';
import type { Session } from '../pool/session';
import { heldForBatch } from '../transactions/write-batch';
import type { Job } from './job';
import { needsSettings, queryWithSettings } from './local-settings';
import type { Observer } from './observe';
import { needsSearchPath, queryInSearchPath } from './search-path';

/** Takes a statement to the server in a batch. It gives nothing if the statement did nothing and must be sent again. */
export interface Carrier {
  carry(job: Job, session: Session): Promise<DriverResult | undefined>;
}

/** What a carrier gives for an outcome. */
export function resultOf(outcome: BatchOutcome): DriverResult | undefined {
  if (outcome.status === 'failed') throw outcome.error;
  return outcome.status === 'done' ? outcome.result : undefined;
}

function queryNow(job: Job, session: Session): Promise<DriverResult> {
  return needsSettings(job, session)
    ? queryWithSettings(job, session)
    : session.connection.query(job.request);
}

function query(job: Job, session: Session): Promise<DriverResult> {
  const running = needsSearchPath(job, session)
    ? queryInSearchPath(job, session, queryNow)
    : (heldForBatch(job, session.connection) ?? queryNow(job, session));
  return job.interruption ? job.watch(session, running, job.interruption) : running;
}

/** Sends a statement on a session that is ready for it, and tells the observer. */
export function send(job: Job, session: Session, observer?: Observer): Promise<DriverResult>;
export function send(
  job: Job,
  session: Session,
  observer: Observer | undefined,
  carrier: Carrier,
): Promise<DriverResult | undefined>;
export async function send(
  job: Job,
  session: Session,
  observer?: Observer,
  carrier?: Carrier,
): Promise<DriverResult | undefined> {
  const { interruption, request } = job;
  const confirming = job.confirmLock();
  if (confirming) await confirming;
  if (interruption?.error) throw withCallerStack(interruption.error);
  observer?.started();
  let result: DriverResult | undefined;
  session.begin(request.sql);
  try {
    result = await (carrier ? carrier.carry(job, session) : query(job, session));
  } catch (thrown) {
    const error = job.failure(thrown, session);
    observer?.ended(undefined, error);
    throw error;
  } finally {
    session.running--;
  }
  if (!result) return undefined;
  job.noteAnswer(result);
  observer?.ended(result);
  return result;
}
