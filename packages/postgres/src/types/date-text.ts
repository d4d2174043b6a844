// PostgreSQL's dates, which may be infinite, and which count the years before 1 as "1 BC", "2 BC" and so on.

import { formatTimestamp, parseDateTime, readClock, withStoredValue } from '@rowan-orm/core/dialect';

const HOUR = 3_600_000;

function withEra(text: string): string {
  if (text[0] !== '-' && !text.startsWith('0000')) return text;
  return `${text.replace(/^-?\d+/, (year) => String(1 - Number(year)).padStart(4, '0'))} BC`;
}

function withoutEra(text: string): string {
  if (!text.endsWith(' BC')) return text;
  return text
    .slice(0, -' BC'.length)
    .replace(/^\d+/, (year) => `${year === '0001' ? '' : '-'}${String(Number(year) - 1).padStart(4, '0')}`);
}

function infinityText(value: number): string {
  return value > 0 ? 'infinity' : '-infinity';
}

function infinityOf(text: string): number | undefined {
  return text === 'infinity' ? Infinity : text === '-infinity' ? -Infinity : undefined;
}

export function timestampText(value: Date | number, timezone: string): string {
  return typeof value === 'number' ? infinityText(value) : withEra(formatTimestamp(value, timezone));
}

export function dayText(value: string | number): string {
  return typeof value === 'number' ? infinityText(value) : withEra(value);
}

/** Reads a timestamp. One without an offset is in `timezone`, as it was when Rowan wrote it. */
export function parseTimestamp(text: string, timezone: string): Date | number {
  const moment = momentOf(text, timezone);
  return typeof moment !== 'number' && hasMicroseconds(text) ? withStoredValue(moment, text) : moment;
}

/** The server writes no zeros at the end of a fraction, so a fourth digit is more than a Date holds. */
function hasMicroseconds(text: string): boolean {
  const point = text.indexOf('.', 19);
  if (point < 0) return false;
  for (let at = point + 2; at <= point + 4; at++) {
    const code = text.charCodeAt(at);
    if (!(code >= 48 && code <= 57)) return false;
  }
  return true;
}

function momentOf(text: string, timezone: string): Date | number {
  // Nearly every value ends in an offset of whole hours.
  const end = text.length - 3;
  const sign = text[end];
  if (sign === '+' || sign === '-') {
    const hours = (text.charCodeAt(end + 1) - 48) * 10 + text.charCodeAt(end + 2) - 48;
    const time = readClock(text, end) + (sign === '+' ? -hours : hours) * HOUR;
    if (!Number.isNaN(time)) return new Date(time);
  }
  return infinityOf(text) ?? parseDateTime(withoutEra(text), timezone);
}

export function parseDay(text: string): string | number {
  return text.length === 10 ? text : (infinityOf(text) ?? withoutEra(text));
}
