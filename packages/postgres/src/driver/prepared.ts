import { type DriverRequest, StatementCache } from '@rowan-orm/core/dialect';
import type { PgError, Wire } from './client';
import * as messages from './messages';
import { ServerStatement } from './server-statement';

/** Milliseconds for which a prepared statement is kept. Its guard sees tables change, but not functions. */
const LIFETIME = 10_000;

/**
 * The server may settle on one plan for all values, which on skewed data is far slower for some. So a run that is
 * slow by more than these milliseconds is followed by unprepared ones, ten for each. That bounds the average loss
 * at 0.1 ms, which is about what planning afresh costs. An unprepared run that is slow too takes as many away.
 */
const SLOW = 2;
const UNPREPARED_RUNS_PER_MILLISECOND = 10;

/** A prepared run is blamed only for what it takes beyond this many times the recent excess of unprepared ones. */
const NOISE_FACTOR = 3;
const RECENT_WEIGHT = 0.125;

/** The share of this process's own working time that counts as waiting, since the server may be slow meanwhile. */
const BUSY_SHARE = 0.05;

/** A clock for the server's slowness, which garbage collection and other callers' work hardly move. */
function waitingClock(): number {
  const { idleTime } = performance.nodeTiming;
  return idleTime + (performance.now() - idleTime) * BUSY_SHARE;
}

/** Failures that a statement prepared against an older schema can give: a bad value, name, type or result. */
const STALE = /^(0A000|22|42|26000)/;
/** The guard of a statement over very wide tables is more than the server can select. */
const TOO_MANY_COLUMNS = '54011';

/** Counts the schema changes made by this process. Each outdates every connection's statements. */
let schemaVersion = 0;

export function noteSchemaChange(): void {
  schemaVersion++;
}

export interface Entry {
  /** Absent for a text that has been seen only once. */
  statement: ServerStatement | undefined;
  expiresAt: number;
  startedAt: number;
  /** How many of the next runs are to be planned for their own values. */
  unpreparedRunsLeft: number;
  /** Whether the present run is one of them. */
  runsUnprepared: boolean;
  /** How slow those have lately been, in milliseconds. A busy server makes every run slow, whatever its plan. */
  unpreparedExcess: number;
}

function keyOf({ sql, searchPath }: DriverRequest): string {
  return searchPath === undefined ? sql : `${searchPath}\0${sql}`;
}

/** One connection's prepared statements. */
export class PreparedStatements {
  private readonly cache: StatementCache<Entry>;
  private schemaVersion = schemaVersion;
  /** The quickest run so far, which is mostly the network's time. */
  private roundTrip = Infinity;
  /** The names of the statements to close. That waits, since a batch that is being made may still use one. */
  private readonly unwanted: string[] = [];

  constructor(
    private readonly wire: Wire,
    limit: number,
  ) {
    this.cache = new StatementCache(limit, (entry) => entry.statement?.close(this.unwanted));
  }

  /** What is known of a text. It gets a statement the second time, so that one-offs leave nothing on the server. */
  find(request: DriverRequest): Entry | undefined {
    const key = keyOf(request);
    if (this.schemaVersion !== schemaVersion) this.forgetAll();
    const entry = this.cache.get(key);
    if (entry === undefined)
      return void this.cache.set(key, {
        statement: undefined,
        expiresAt: 0,
        startedAt: 0,
        unpreparedRunsLeft: 0,
        runsUnprepared: false,
        unpreparedExcess: 0,
      });
    entry.startedAt = waitingClock();
    entry.runsUnprepared = entry.unpreparedRunsLeft > 0;
    if (entry.runsUnprepared) entry.unpreparedRunsLeft--;
    const now = performance.now();
    if (!entry.runsUnprepared && (now >= entry.expiresAt || entry.statement!.inDoubt)) {
      entry.statement?.close(this.unwanted);
      entry.statement = new ServerStatement(request);
      entry.expiresAt = now + LIFETIME;
      entry.unpreparedExcess /= 2;
    }
    return entry;
  }

  /** Called between round trips. The messages' answers come with the next, and need no handling. */
  closeUnwanted(): void {
    const { unwanted, wire } = this;
    if (unwanted.length === 0 || !wire.stream.writable) return;
    const names = unwanted.splice(0);
    wire.stream.write(messages.encode(() => names.forEach((name) => messages.close('statement', name))));
  }

  /**
   * Takes note of how long a run took, whether or not it succeeded, if its values could have changed its plan.
   * `among` is the number of statements in its round trip.
   */
  ended(entry: Entry, { parameters, type }: DriverRequest, among = 1): void {
    entry.statement?.tidy(this.unwanted);
    if (parameters.length === 0 || type === 'INSERT') return;
    const elapsed = waitingClock() - entry.startedAt;
    this.roundTrip = Math.min(this.roundTrip, elapsed);
    const excess = (elapsed - this.roundTrip) / among;
    if (entry.runsUnprepared) {
      entry.unpreparedExcess += (excess - entry.unpreparedExcess) * RECENT_WEIGHT;
      if (excess > SLOW) entry.unpreparedRunsLeft -= excess * UNPREPARED_RUNS_PER_MILLISECOND;
      return;
    }
    const lost = excess - entry.unpreparedExcess * NOISE_FACTOR;
    if (lost > SLOW) entry.unpreparedRunsLeft = lost * UNPREPARED_RUNS_PER_MILLISECOND;
  }

  /** Whether a failure may be the prepared statement's fault. If so, the statement is forgotten. */
  blame(entry: Entry, request: DriverRequest, { code = '' }: PgError): boolean {
    if (code === TOO_MANY_COLUMNS) entry.unpreparedRunsLeft = Infinity;
    else if (STALE.test(code)) this.cache.delete(keyOf(request));
    else return false;
    return true;
  }

  private forgetAll(): void {
    this.schemaVersion = schemaVersion;
    this.cache.clear();
  }
}
