import type { Session } from '../pool/session';
import type { Job } from './job';

const NAME = 'rowan_statement';

/**
 * Runs a statement in a savepoint of its own, so that its failure does not abort the transaction. The savepoint's
 * statements bypass the query hooks, since a hook that ran a query for each of them would never end.
 */
export async function inSavepoint<Result>(
  job: Job,
  session: Session,
  send: () => Promise<Result>,
): Promise<Result> {
  const { root } = job.state!;
  // A savepoint cannot start in a transaction that is already aborted. The statement itself reports that.
  if (root.failure) return await send();
  const { sessionCompiler } = job.engine;
  const control = async (sql: string | undefined): Promise<void> => {
    if (!sql) return;
    try {
      await session.connection.query({ sql, parameters: [], reusable: false, origin: 'session' });
    } catch (thrown) {
      throw job.failure(thrown, session);
    }
  };

  await control(sessionCompiler.savepoint(NAME));
  try {
    return await send();
  } finally {
    if (root.abortedBy) {
      await control(sessionCompiler.rollbackToSavepoint(NAME));
      root.markRecovered();
      if (root.changedSearchPath) session.searchPath = null;
    }
    if (!root.failure) await control(sessionCompiler.releaseSavepoint(NAME));
  }
}
