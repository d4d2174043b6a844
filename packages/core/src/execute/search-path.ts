import type { DriverResult } from '../dialect/driver';
import type { Session } from '../pool/session';
import type { Job } from './job';

export const PLAIN_TRANSACTION = { isolationLevel: undefined, type: 'DEFERRED', readOnly: false } as const;

export function sendControl({ connection }: Session, sql: string): Promise<DriverResult> {
  return connection.query({ sql, parameters: [], reusable: false, origin: 'session' });
}

export function needsSearchPath(job: Job, session: Session): boolean {
  return job.searchPath !== session.searchPath && job.request.origin !== 'session';
}

/**
 * Brings a session to the job's search path. Behind a pooler the path must not outlast a transaction, or other
 * clients would inherit it. A job without one then gets its own, and the function that ends it comes back.
 */
export async function enterSearchPath(
  job: Job,
  session: Session,
): Promise<(() => Promise<unknown>) | undefined> {
  if (!needsSearchPath(job, session)) return undefined;
  const {
    searchPath,
    state,
    engine: { sessionCompiler },
  } = job;
  const multiplexed = !!session.connection.multiplexed;
  const setting = sessionCompiler.setSearchPath(searchPath, multiplexed);
  if (multiplexed && !state && !session.connection.transactionOpen) {
    session.searchPath = undefined;
    try {
      for (const sql of [...sessionCompiler.begin(PLAIN_TRANSACTION), setting])
        await sendControl(session, sql);
    } catch (error) {
      session.retire();
      throw error;
    }
    // After a failed statement, the server takes this as a rollback.
    return () => sendControl(session, sessionCompiler.commit());
  }
  if (state) state.root.changedSearchPath = true;
  session.searchPath = null;
  await sendControl(session, setting);
  // The setting ends with the application's own transaction, and nothing tells us when that is.
  if (!multiplexed || (state && !state.root.rawSavepoint)) session.searchPath = searchPath;
  return undefined;
}

export async function queryInSearchPath(
  job: Job,
  session: Session,
  query: (job: Job, session: Session) => Promise<DriverResult>,
): Promise<DriverResult> {
  const leave = await enterSearchPath(job, session);
  try {
    if (job.interruption?.error) throw job.interruption.error;
    return await query(job, session);
  } finally {
    if (session.connection.usable) await leave?.();
  }
}
