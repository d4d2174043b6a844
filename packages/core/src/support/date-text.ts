// Dates as text and back, in a stated time zone. Nothing here reads the process's own zone.
import { refusal } from '../errors/refusal';

export const UTC = '+00:00';

const MINUTE = 60_000;
const DAY = 86_400_000;
const OFFSET = /^([+-])(\d\d?)(?::?(\d\d))?(?::(\d\d))?$/;
const DATE_TIME =
  /^([+-]\d{4,6}|\d{4,6})-(\d\d?)-(\d\d?)(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?\s*(Z|UTC|[+-]\d\d(?::?\d\d){0,2})?$/i;
const COMPACT_DAY = /^(\d{4})(\d\d)(\d\d)$/;
/** The ways of stating a zone that `Date.parse` knows. */
const STATED_ZONE = /\b(?:GMT|UTC?|[ECMP][SD]T)\b|\dZ\b|:\d\d(?:\.\d+)?\s*(?:[AP]M\s*)?[+-]\d/i;

const zones = new Map<string, (time: number) => number>();

function parseOffset(text: string): number | undefined {
  const match = OFFSET.exec(text);
  if (!match) return undefined;
  const minutes = Number(match[2]) * 60 + Number(match[3] ?? 0) + Number(match[4] ?? 0) / 60;
  return match[1] === '-' ? -minutes : minutes;
}

function createZone(timezone: string): (time: number) => number {
  const fixed = /^(?:Z|UTC)$/i.test(timezone) ? 0 : parseOffset(timezone);
  if (fixed !== undefined) return () => fixed;
  try {
    const names = new Intl.DateTimeFormat('en-US', { timeZone: timezone, timeZoneName: 'longOffset' });
    return (time) => Math.round(parseOffset(names.format(time).split('GMT')[1]) ?? 0);
  } catch (cause) {
    throw refusal(
      'ROWAN_INVALID_CONFIG',
      new RangeError(
        `The time zone "${timezone}" is unknown. Give an offset such as +02:00, or a name such as Europe/Oslo.`,
        { cause },
      ),
    );
  }
}

/** How many minutes a zone, given by offset or name, is ahead of UTC at a moment. */
export function offsetMinutes(timezone: string, time: number): number {
  if (timezone === UTC) return 0;
  let zone = zones.get(timezone);
  if (!zone) zones.set(timezone, (zone = createZone(timezone)));
  return zone(time);
}

function pad(value: number, digits: number): string {
  return String(value).padStart(digits, '0');
}

/** Minutes ahead of UTC as `+02:00`. */
export function formatOffset(minutes: number): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? '-' : '+'}${pad(Math.floor(size / 60), 2)}:${pad(size % 60, 2)}`;
}

/** The timestamps of one write are mostly one moment, however many rows it has. */
let lastClock = { time: NaN, text: '' };

function clockText(time: number): string {
  if (time !== lastClock.time) lastClock = { time, text: writeClock(time) };
  return lastClock.text;
}

function writeClock(time: number): string {
  const clock = new Date(time);
  const year = clock.getUTCFullYear();
  return (
    `${year < 0 ? '-' : ''}${pad(Math.abs(year), 4)}-${pad(clock.getUTCMonth() + 1, 2)}-${pad(clock.getUTCDate(), 2)} ` +
    `${pad(clock.getUTCHours(), 2)}:${pad(clock.getUTCMinutes(), 2)}:${pad(clock.getUTCSeconds(), 2)}.${pad(clock.getUTCMilliseconds(), 3)}`
  );
}

/** What a clock in the zone shows: `2024-03-09 14:05:00.000`. */
export function formatDateTime(date: Date, timezone: string): string {
  const time = date.getTime();
  return clockText(time + offsetMinutes(timezone, time) * MINUTE);
}

/** The clock and its offset: `2024-03-09 14:05:00.000 +02:00`. */
export function formatTimestamp(date: Date, timezone: string): string {
  const time = date.getTime();
  const offset = offsetMinutes(timezone, time);
  return `${clockText(time + offset * MINUTE)} ${offset === 0 ? UTC : formatOffset(offset)}`;
}

/** What a calendar in the zone shows: `2024-03-09`. */
export function formatDay(date: Date, timezone: string): string {
  return formatDateTime(date, timezone).slice(0, -' 00:00:00.000'.length);
}

/** The moment at which a zone's clock shows a time. A time shown twice is the first; a skipped one moves on. */
function momentOfClock(clock: number, timezone: string): number {
  if (Number.isNaN(new Date(clock).getTime())) return NaN;
  const before = offsetMinutes(timezone, clock - DAY);
  const after = offsetMinutes(timezone, clock + DAY);
  const early = clock - before * MINUTE;
  if (before === after || offsetMinutes(timezone, early) === before) return early;
  const late = clock - after * MINUTE;
  return offsetMinutes(timezone, late) === after ? late : early;
}

function clockOf([, year, month, day, hour, minute, second, fraction]: RegExpExecArray): number {
  const clock = new Date(0);
  clock.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  const [hours, minutes, seconds] = [Number(hour ?? 0), Number(minute ?? 0), Number(second ?? 0)];
  if (clock.getUTCMonth() !== Number(month) - 1 || hours > 24 || minutes > 59 || seconds > 59) return NaN;
  return clock.setUTCHours(hours, minutes, seconds, fraction ? Number(`${fraction}00`.slice(0, 3)) : 0);
}

function digitsAt(text: string, start: number, count: number): number {
  let value = 0;
  for (let index = start; index < start + count; index++) {
    const digit = text.charCodeAt(index) - 48;
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : NaN;
  }
  return value;
}

/**
 * Reads `YYYY-MM-DD HH:mm:ss[.fraction]` that ends at `end` as a time in UTC, or gives NaN. It is several
 * times faster than `parseDateTime`, and trusts a database not to write the 31st of a short month.
 */
export function readClock(text: string, end: number): number {
  const year = digitsAt(text, 0, 4);
  const month = digitsAt(text, 5, 2);
  if (!(year >= 100 && month >= 1 && month <= 12) || text.charCodeAt(16) !== 58) return NaN;
  let milliseconds = 0;
  if (end !== 19) {
    if (end < 21 || text.charCodeAt(19) !== 46) return NaN;
    const count = Math.min(end - 20, 3);
    milliseconds = digitsAt(text, 20, count) * (count === 3 ? 1 : count === 2 ? 10 : 100);
  }
  const day = digitsAt(text, 8, 2);
  return Date.UTC(
    year,
    month - 1,
    day,
    digitsAt(text, 11, 2),
    digitsAt(text, 14, 2),
    digitsAt(text, 17, 2),
    milliseconds,
  );
}

/** Reads a date, with or without a time. Text that states no offset is in `timezone`. May give an invalid Date. */
export function parseDateTime(text: string, timezone: string): Date {
  const match = DATE_TIME.exec(text.trim().replace(COMPACT_DAY, '$1-$2-$3'));
  if (!match) {
    return new Date(STATED_ZONE.test(text) ? text : momentOfClock(Date.parse(`${text} UTC`), timezone));
  }
  const clock = clockOf(match);
  if (match[8] === undefined) return new Date(momentOfClock(clock, timezone));
  return new Date(clock - Math.round((parseOffset(match[8]) ?? 0) * MINUTE));
}

/** A Date from any realm, or the Date inside a Moment, Day.js or Luxon object. */
export function dateOf(value: unknown): Date | undefined {
  if (value instanceof Date) return value;
  if (typeof value !== 'object' || value === null) return undefined;
  if (Object.prototype.toString.call(value) === '[object Date]') return value as Date;
  const { toDate, toJSDate } = value as Record<string, unknown>;
  const convert = toDate ?? toJSDate;
  return typeof convert === 'function' ? (convert.call(value) as Date) : undefined;
}
