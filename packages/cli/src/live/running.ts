import type { BackfillOptions, BackfillProgress, QueryOptions, Sequelize } from '@rowan-orm/core';
import type { LiveEngine, LockWait } from '@rowan-orm/core/schema';
import { shorten } from '../errors';
import { type Interception, intercepting, isWrittenByHand, sqlIn } from '../migrate/intercept';
import { callStep } from '../migrate/steps';

/** Milliseconds between two reports of one backfill. */
const REPORT_INTERVAL = 2000;

export type LiveProgress =
  | ({ readonly event: 'locked' } & LockWait)
  | ({ readonly event: 'backfill'; readonly step: string } & BackfillProgress);

type Report = (progress: LiveProgress) => void;

export function liveProgressLine(progress: LiveProgress): string {
  if (progress.event === 'locked')
    return `  no lock on try ${progress.tries} of ${progress.maxTries}, so it will try again: ${shorten(progress.sql, 80)}`;
  const { step, filled, passed, total, done } = progress;
  const share = !done && total ? `, about ${Math.min(99, Math.floor((100 * passed) / total))}% through` : '';
  return `  ${step}: ${filled.toLocaleString('en-US')} filled${done ? ' in all' : share}`;
}

/** The query interface holds its own statements to the option `ddlLock`. This does so for a script's. */
function lockLimits(sequelize: Sequelize, live: LiveEngine): Interception {
  return {
    owner: sequelize,
    method: 'query',
    interceptor: ([given, options], proceed) =>
      isWrittenByHand(options)
        ? live.limitingLockWait(sqlIn(given), (options ?? {}) as QueryOptions, (held) => proceed(given, held))
        : proceed(given, options),
  };
}

function backfillReports(sequelize: Sequelize, report: Report): Interception {
  return {
    owner: sequelize.queryInterface,
    method: 'backfill',
    interceptor([table, column, value, given], proceed) {
      const options = (given ?? {}) as BackfillOptions;
      const step = callStep('backfill', [table, column]).label;
      let reported = performance.now();
      const onProgress = (progress: BackfillProgress): unknown => {
        if (progress.done || performance.now() - reported >= REPORT_INTERVAL) {
          report({ event: 'backfill', step, ...progress });
          reported = performance.now();
        }
        return options.onProgress?.(progress);
      };
      return proceed(table, column, value, { ...options, onProgress });
    },
  };
}

/** Runs scripts with their waits for locks bounded, and reports retries and backfills. */
export function watchingLiveWork(
  sequelize: Sequelize,
  live: LiveEngine,
  report: Report,
  work: () => Promise<void>,
): Promise<void> {
  const interceptions = [
    backfillReports(sequelize, report),
    ...(sequelize.options.ddlLock ? [lockLimits(sequelize, live)] : []),
  ];
  return live.reportingLockWaits(
    (wait) => report({ event: 'locked', ...wait }),
    () => intercepting(interceptions, work),
  );
}
