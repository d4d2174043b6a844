import { type DialectContext, formatDateTime, offsetMinutes } from '@rowan-orm/core/dialect';

// A DATETIME stores the clock that it is given, whereas the server reads a TIMESTAMP by the session's zone. The two
// clocks differ only where the server does not know the zone's name, so that the session has a fixed offset.

/** A column by its name and its table's quoted name, or any other place that is read by the session's clock. */
export type Site = { readonly table: string; readonly column: string } | 'session';

const SECONDS_END = '2000-01-01 00:00:00'.length;

/** What a zone's clock shows, with the fraction of a second that another text of the same moment has. */
export function clockIn(timezone: string, date: Date, other: string): string {
  return formatDateTime(date, timezone).slice(0, SECONDS_END) + other.slice(SECONDS_END);
}

/** A date parameter whose text depends on its column's real type, which the connection finds out. */
export class Moment {
  constructor(
    readonly clock: string,
    readonly date: Date,
    readonly site: Site,
  ) {}

  toString(): string {
    return this.clock;
  }

  toJSON(): string {
    return this.clock;
  }
}

/** Whether a zone's rules are needed to tell its offset, now or in the past. */
export function isNamedZone(timezone: string): boolean {
  const year = new Date().getUTCFullYear();
  const [winter, summer] = [0, 6].map((month) => offsetMinutes(timezone, Date.UTC(year, month)));
  return timezone.includes('/') || winter !== summer;
}

const fixedOffsets = new WeakMap<DialectContext, boolean>();

/** Notes whether a new session had to take an offset for the zone's name. One such session is enough. */
export function noteSessionZone(context: DialectContext, isFixed: boolean): void {
  if (!fixedOffsets.get(context)) fixedOffsets.set(context, isFixed);
}

/** Under the option `databaseVersion`, a statement can be bound before any server has been asked. */
export function mayHaveFixedOffset(context: DialectContext): boolean {
  return fixedOffsets.get(context) ?? context.serverVersion !== undefined;
}
