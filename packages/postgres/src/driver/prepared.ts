import { type DriverRequest, StatementCache } from '@rowan-orm/core/dialect';
import type { PgError, Wire } from './client';
import type { ResultShape } from './repeat';

/**
 * Milliseconds for which a prepared statement is trusted. It keeps the parameter types that it was prepared
 * with, and the server says nothing when another client's change to a column makes them the wrong ones.
 */
const LIFETIME = 10_000;

/**
 * The server may settle on one plan for all values, which on skewed data is far slower for some. So a run that is
 * slow by more than these milliseconds is followed by unprepared ones, ten for each. That bounds the average loss
 * at 0.1 ms, which is about what planning afresh costs. An unprepared run that is slow too takes as many away.
 */
const SLOW = 2;
const UNPREPARED_RUNS_PER_MILLISECOND = 10;

/** The share of this process's own working time that counts as waiting, since the server may be slow meanwhile. */
const BUSY_SHARE = 0.05;

/** A clock for the server's slowness, which garbage collection and other callers' work hardly move. */
function waitingClock(): number {
  const { idleTime } = performance.nodeTiming;
  return idleTime + (performance.now() - idleTime) * BUSY_SHARE;
}

/** Failures that a statement prepared against an older schema can give: a bad value, name, type or result. */
const STALE = /^(0A000|22|42|26000)/;

/** Counts the schema changes made by this process. Each outdates every connection's statements. */
let schemaVersion = 0;
let namesMade = 0;

export function noteSchemaChange(): void {
  schemaVersion++;
}

export interface Entry {
  /** Absent for a text that has been seen only once. */
  name: string | undefined;
  expiresAt: number;
  /** Present once it has run under this name. */
  shape: ResultShape | undefined;
  startedAt: number;
  /** How many of the next runs are to be planned for their own values. */
  restingFor: number;
  /** Whether the present run is one of them. */
  rests: boolean;
}

/** The names of one connection's prepared statements. */
export class PreparedStatements {
  private readonly cache: StatementCache<Entry>;
  private schemaVersion = schemaVersion;
  /** The quickest run so far, which is mostly the network's time. */
  private roundTrip = Infinity;

  constructor(
    private readonly wire: Wire,
    limit: number,
  ) {
    this.cache = new StatementCache(limit, (entry) => this.close(entry));
  }

  /** What is known of a text. It gets a statement the second time, so that one-offs leave nothing on the server. */
  find(sql: string): Entry | undefined {
    if (this.schemaVersion !== schemaVersion) this.forgetAll();
    const entry = this.cache.get(sql);
    if (entry === undefined)
      return void this.cache.set(sql, {
        name: undefined,
        expiresAt: 0,
        shape: undefined,
        startedAt: 0,
        restingFor: 0,
        rests: false,
      });
    entry.startedAt = waitingClock();
    entry.rests = entry.restingFor > 0;
    if (entry.rests) entry.restingFor--;
    const now = performance.now();
    if (!entry.rests && now >= entry.expiresAt) {
      this.close(entry);
      entry.name = `rowan_${process.pid}_${++namesMade}`;
      entry.expiresAt = now + LIFETIME;
      entry.shape = undefined;
    }
    return entry;
  }

  /** Takes note of how long a run took, whether or not it succeeded, if its values could have changed its plan. */
  ended(entry: Entry, { parameters, type }: DriverRequest): void {
    if (parameters.length === 0 || type === 'INSERT') return;
    const elapsed = waitingClock() - entry.startedAt;
    this.roundTrip = Math.min(this.roundTrip, elapsed);
    const excess = elapsed - this.roundTrip;
    if (excess <= SLOW) return;
    const runs = excess * UNPREPARED_RUNS_PER_MILLISECOND;
    entry.restingFor = entry.rests ? entry.restingFor - runs : runs;
  }

  /** Whether a failure may be the prepared statement's fault. If so, the statement is forgotten. */
  blame(sql: string, { code = '' }: PgError): boolean {
    if (!STALE.test(code)) return false;
    this.cache.delete(sql);
    return true;
  }

  private forgetAll(): void {
    this.schemaVersion = schemaVersion;
    this.cache.clear();
  }

  /** The message rides with the next statement, and its answer needs no handling. */
  private close({ name }: Entry): void {
    if (name === undefined) return;
    this.wire.close({ type: 'S', name });
    delete this.wire.parsedStatements[name];
  }
}
