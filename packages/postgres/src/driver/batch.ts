import type { BatchOutcome, DriverRequest } from '@rowan-orm/core/dialect';
import type { PgError } from './client';
import { isPlainParameter } from './messages';
import { LEAVE_SHIELD, type RoundTrip, type Run } from './round-trip';

const ROW_STATEMENTS = new Set([
  'SELECT',
  'INSERT',
  'UPDATE',
  'UPSERT',
  'DELETE',
  'BULKUPDATE',
  'BULKDELETE',
]);
/** Functions that read or change the state of the session or its transaction, or that wait on purpose. */
const SESSION_FUNCTIONS = /set_config|advisory|currval|lastval|txid_|xact_id|pg_notify|pg_sleep|dblink/i;
const CANCELLED = '57014';

export const NOT_RUN: BatchOutcome = { status: 'notRun' };
export const ALONE: BatchOutcome = { status: 'alone' };

/** Raw SQL needs `pg`'s own result, and only the simple protocol takes a text of several statements. */
export function isBatchable({ sql, parameters, origin, type = '' }: DriverRequest): boolean {
  if (origin === undefined ? !ROW_STATEMENTS.has(type) : origin !== 'session') return false;
  if (parameters.length > 0) return parameters.every(isPlainParameter);
  const semicolon = sql.indexOf(';');
  return semicolon < 0 || semicolon === sql.length - 1;
}

/** Whether it may go with other callers' statements. */
export function isShareable(request: DriverRequest): boolean {
  return request.origin === undefined && isBatchable(request) && !SESSION_FUNCTIONS.test(request.sql);
}

/** How the statements of a batch are laid out in a round trip, and what a failure then means for each. */
export interface Layout {
  write(trip: RoundTrip, runs: readonly Run[], inTransaction: boolean): void;
  /** Whether a run's work stands, although the command at `step` failed. */
  survives(run: Run, step: number): boolean;
  /** The run that the failure at `step` belongs to. */
  culprit(runs: readonly Run[], step: number): Run | undefined;
  /** Whether the culprit's caller is to see the error, in place of running the statement again by itself. */
  reports(run: Run, step: number, error: PgError): boolean;
  /** The SQL that the session needs after a failure. `stale` is the culprit, if it is to be run again. */
  repair(runs: readonly Run[], stale: Run | undefined): string | undefined;
}

/** One caller's statements, as they are. */
export class Sequence implements Layout {
  /** Outside a transaction, the server makes one of the round trip, and a failure undoes it all. */
  private allOrNothing = true;

  write(trip: RoundTrip, runs: readonly Run[], inTransaction: boolean): void {
    this.allOrNothing = !inTransaction && runs[0].request.origin !== 'session';
    for (const run of runs) trip.add(run, inTransaction);
  }

  survives(run: Run, step: number): boolean {
    return !this.allOrNothing && run.step < step;
  }

  culprit(runs: readonly Run[], step: number): Run {
    return runs.find((run) => run.step >= step) ?? runs.at(-1)!;
  }

  reports(): boolean {
    return true;
  }

  /** A transaction that began in this round trip has done nothing yet, so it can begin again. */
  repair([{ request }]: readonly Run[], stale: Run | undefined): string | undefined {
    if (stale?.shielded) return LEAVE_SHIELD;
    return stale && request.origin === 'session' ? `ROLLBACK; ${request.sql}` : undefined;
  }
}

function isRead({ request }: Run): boolean {
  return request.type === 'SELECT';
}

/**
 * Several callers' statements. Each write has a transaction of its own, and reads that follow each other share one.
 * The server itself stops a statement that passes the limit, since a cancel request could hit any of them.
 */
export class Independent implements Layout {
  private readonly commits = new Map<Run, number>();

  constructor(private readonly limit: number) {}

  write(trip: RoundTrip, runs: readonly Run[]): void {
    let first = 0;
    runs.forEach((run, index) => {
      if (index === first) {
        trip.command('BEGIN');
        trip.command(`SET LOCAL statement_timeout = ${this.limit}`);
      }
      trip.add(run, false);
      if (isRead(run) && index + 1 < runs.length && isRead(runs[index + 1])) return;
      // The limit does not cover a commit, so deferred constraints and triggers have to run ahead of it.
      if (!isRead(run)) trip.command('SET CONSTRAINTS ALL IMMEDIATE');
      const commit = trip.command('COMMIT');
      for (; first <= index; first++) this.commits.set(runs[first], commit);
    });
  }

  survives(run: Run, step: number): boolean {
    return this.commits.get(run)! < step;
  }

  culprit(runs: readonly Run[], step: number): Run | undefined {
    const lastStep = (run: Run): number => (isRead(run) ? run.step : this.commits.get(run)!);
    return (
      runs.findLast((run) => this.commits.get(run) === step) ?? runs.find((run) => lastStep(run) >= step)
    );
  }

  /**
   * A read may have failed through another that shared its transaction, and a deferred trigger through running early.
   * A limit that passes just as a statement ends is reported by the next command, which may be the commit.
   */
  reports(run: Run, step: number, { code }: PgError): boolean {
    return !isRead(run) && code !== CANCELLED && (step === run.step || step === this.commits.get(run));
  }

  repair(): string {
    return 'ROLLBACK';
  }
}
