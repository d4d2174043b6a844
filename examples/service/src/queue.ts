import { Op } from '@rowan-orm/core';
import { onPostgres, sequelize } from './database.ts';
import { Job } from './models/index.ts';
import { writeReport } from './report.ts';

const MOST_TRIES = 3;
/** Milliseconds before a failed job is tried again, and between looks at the queue. */
const RETRY_AFTER = 30_000;
const POLL = 1000;

type Log = (error: unknown) => void;

/** Inside the caller's transaction, the job and its notification wait for that one's commit. */
export function enqueueReport(projectId: number) {
  return sequelize.transaction(async () => {
    const job = await Job.create({ projectId });
    if (onPostgres) await sequelize.notify('jobs');
    return job;
  });
}

/** Runs one job that is due, and says whether there was one. If the process dies, the rollback frees the job. */
export function runNextJob(log: Log) {
  return sequelize.transaction({ type: 'IMMEDIATE' }, async () => {
    // The only query that sees every organization. Workers pass over the jobs that others have locked.
    const job = await Job.findOne({
      filters: false,
      where: { state: 'waiting', runAt: { [Op.lte]: new Date() } },
      order: ['runAt'],
      lock: true,
      skipLocked: onPostgres,
    });
    if (!job) return false;

    await sequelize.withContext({ orgId: job.orgId }, async () => {
      const tries = job.tries + 1;
      try {
        // In a savepoint, a failure leaves the transaction able to record it.
        const report = await sequelize.transaction({ nestMode: 'savepoint' }, () =>
          writeReport(job.projectId),
        );
        job.set({ state: 'done', report });
      } catch (error) {
        log(error);
        job.set({
          state: tries < MOST_TRIES ? 'waiting' : 'failed',
          runAt: new Date(Date.now() + RETRY_AFTER),
        });
      }
      await job.set({ tries }).save();
    });
    return true;
  });
}

/** Runs jobs until the function that it gives is called. A notification only saves it the wait for its next look. */
export async function startWorker(log: Log) {
  let stopped = false;
  let wake = () => {};
  if (onPostgres) await sequelize.listen('jobs', () => wake(), { onReconnect: () => wake(), onError: log });

  async function work() {
    while (!stopped) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      if (await runNextJob(log).catch(log)) continue;
      const timer = setTimeout(wake, POLL);
      await woken;
      clearTimeout(timer);
    }
  }

  const working = work();
  return () => {
    stopped = true;
    wake();
    return working;
  };
}
