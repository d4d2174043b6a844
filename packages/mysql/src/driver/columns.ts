import {
  type Converter,
  type DialectContext,
  parseDateTime,
  readClock,
  UTC,
  withStoredValue,
} from '@rowan-orm/core/dialect';
import { clockIn } from '../types/moment';
import type { ResultColumns, RowSet } from './client';

/** The protocol's numbers for column types. */
export const TYPE = {
  DECIMAL: 0,
  FLOAT: 4,
  TIMESTAMP: 7,
  BIGINT: 8,
  DATETIME: 12,
  JSON: 245,
  NEW_DECIMAL: 246,
  LONG_BLOB: 251,
  GEOMETRY: 255,
} as const;

/** The scale that stands for "not fixed". */
const FLOATING_SCALE = 31;
/** The digits that the servers print of a FLOAT. */
const FLOAT_DIGITS = 6;
const MILLISECONDS_END = '2000-01-01 00:00:00.000'.length;

/** Reads a clock of the application's zone. */
export function dateReader(context: DialectContext): Converter {
  return (value) => {
    const text = value as string;
    const { timezone } = context.settings;
    const time = timezone === UTC ? readClock(text, text.length) : NaN;
    const date = Number.isNaN(time) ? parseDateTime(text, timezone) : new Date(time);
    return isBeyondDate(text) || Number.isNaN(date.getTime()) ? withStoredValue(date, text) : date;
  };
}

/** Reads a TIMESTAMP, which the server shows by the session's clock. */
export function timestampReader(context: DialectContext, session: { fixedOffset?: string }): Converter {
  const readDate = dateReader(context);
  return (value) => {
    const text = value as string;
    const date = session.fixedOffset && parseDateTime(text, session.fixedOffset);
    if (!date || Number.isNaN(date.getTime())) return readDate(text);
    return isBeyondDate(text) ? withStoredValue(date, clockIn(context.settings.timezone, date, text)) : date;
  };
}

/** Whether a timestamp has microseconds, or 0 for its day. */
function isBeyondDate(text: string): boolean {
  for (let at = MILLISECONDS_END; at < text.length; at++) if (text[at] !== '0') return true;
  return text[8] === '0' && text[9] === '0';
}

/** A prepared statement gives a FLOAT's bits, so 1.1 would read as 1.100000023841858. This gives what text does. */
export function floatReader(scale: number): Converter {
  if (scale < FLOATING_SCALE) return (value) => Number((value as number).toFixed(scale));
  return (value) => Number((value as number).toPrecision(FLOAT_DIGITS));
}

export function readJson(value: unknown): unknown {
  const text = String(value);
  try {
    return JSON.parse(text);
  } catch {
    // MariaDB marks the results of some functions as JSON although they are bare text.
    return text;
  }
}

export function describeColumns<Field extends object>(
  fields: readonly Field[],
  nameOf: (field: Field) => string,
  converterOf: (field: Field) => Converter | undefined,
): ResultColumns {
  const converters: [number, Converter][] = [];
  for (let position = 0; position < fields.length; position++) {
    const convert = converterOf(fields[position]);
    if (convert) converters.push([position, convert]);
  }
  return { names: fields.map(nameOf), converters, native: fields };
}

/** Brings the rows to their final form, in place. */
export function convertRows({ columns, rows }: RowSet): unknown[][] {
  for (const [position, convert] of columns.converters) {
    for (const row of rows) if (row[position] !== null) row[position] = convert(row[position]);
  }
  return rows;
}
