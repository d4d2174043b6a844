import type { DriverRequest } from '@rowan-orm/core/dialect';
import { escapeString } from '../types/escape';
import { clockIn, isNamedZone, Moment } from '../types/moment';
import { isUnknownTimeZone } from './errors';

type Ask = (sql: string) => Promise<unknown[][]>;

/** Milliseconds for which a table's columns are taken to be the same, since another process may change them. */
const COLUMNS_LIFETIME = 10_000;

const UTC = /^(?:(?:etc\/)?utc|\+00:00)$/i;

/** Counts the statements of one driver's connections that may have changed a table. */
export interface SchemaChanges {
  count: number;
}

interface KnownColumns {
  readonly timestamps: ReadonlySet<string>;
  readonly expires: number;
  readonly changeCount: number;
}

export function hasMoments({ parameters }: DriverRequest): boolean {
  return parameters.some((value) => value instanceof Moment);
}

function isSameZone(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase() || (UTC.test(left) && UTC.test(right));
}

/** One session's time zone. A server knows zones by name only if their tables were loaded. */
export class SessionZone {
  /** The zone's present offset, where the session has that in place of its name. */
  fixedOffset: string | undefined;
  private readonly tables = new Map<string, KnownColumns>();

  constructor(private readonly changes: SchemaChanges) {}

  /** Nothing is sent if the session has the zone at `present`, since a proxy may stop sharing a session after a `SET`. */
  async set(ask: Ask, timezone: string, offset: string, present: string): Promise<void> {
    const set = async (zone: string): Promise<void> => {
      if (!isSameZone(zone, present)) await ask(`SET time_zone = ${escapeString(zone)}`);
    };
    try {
      await set(isNamedZone(timezone) ? timezone : offset);
    } catch (error) {
      if (!isUnknownTimeZone(error as Error)) throw error;
      await set(offset);
      this.fixedOffset = offset;
    }
  }

  noteSchemaChange(): void {
    this.changes.count++;
  }

  /** The request with each `Moment` as the text that its column needs. */
  async withClocks(request: DriverRequest, ask: Ask): Promise<DriverRequest> {
    const parameters = [...request.parameters];
    const timestamps = new Map<string, ReadonlySet<string>>();
    for (const [position, value] of parameters.entries()) {
      if (!(value instanceof Moment)) continue;
      const { clock, date, site } = value;
      const sessionClock = this.fixedOffset ? clockIn(this.fixedOffset, date, clock) : clock;
      parameters[position] = sessionClock;
      // The clocks agree for a date of the present season, so most statements need not know the column.
      if (sessionClock === clock || site === 'session') continue;
      if (!timestamps.has(site.table)) timestamps.set(site.table, await this.timestampsOf(site.table, ask));
      if (!timestamps.get(site.table)!.has(site.column)) parameters[position] = clock;
    }
    return { ...request, parameters };
  }

  private async timestampsOf(table: string, ask: Ask): Promise<ReadonlySet<string>> {
    const changeCount = this.changes.count;
    const known = this.tables.get(table);
    if (known?.changeCount === changeCount && performance.now() < known.expires) return known.timestamps;
    const columns = await ask(`SHOW COLUMNS FROM ${table}`);
    const timestamps = new Set(
      columns
        .filter(([, type]) => /^timestamp/i.test(String(type)))
        .map(([name]) => String(name).toLowerCase()),
    );
    this.tables.set(table, { timestamps, changeCount, expires: performance.now() + COLUMNS_LIFETIME });
    return timestamps;
  }
}
