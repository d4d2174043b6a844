import { withStoredValue } from '@rowan-orm/core/dialect';
import { TypedText } from '../types/typed-text';

/** What tedious says of a result's column. */
export interface ColumnMetadata {
  readonly colName: string;
  readonly type: { readonly name: string };
}

export type TediousRow = readonly { readonly value: unknown }[];

type TediousDate = Date & { readonly nanosecondsDelta?: number };

/** The clock that tedious put into a Date, as ISO 8601. */
function clockOf(date: Date, useUtc: boolean): string {
  return (useUtc ? date : new Date(date.getTime() - date.getTimezoneOffset() * 60_000)).toISOString();
}

function timeText(date: TediousDate, useUtc: boolean): string {
  const finer = String(Math.round((date.nanosecondsDelta ?? 0) * 1e7)).padStart(4, '0');
  return (clockOf(date, useUtc).slice(11, 23) + finer).replace(/\.?0*$/, '');
}

/** A moment with digits beyond the millisecond remembers them as text, which the server converts to its column's type. */
function exactMoment(date: TediousDate, useUtc: boolean): Date {
  if (!date.nanosecondsDelta) return date;
  const text = `${clockOf(date, useUtc).slice(0, 11)}${timeText(date, useUtc)}Z`;
  return withStoredValue(date, new TypedText('ascii', text));
}

/** Gives a row's values by position. A day and a time of day are not moments, so they become text. */
export function rowReader(
  columns: readonly ColumnMetadata[],
  useUtc: boolean,
): (row: TediousRow) => unknown[] {
  const converters = columns.map(({ type }): ((date: Date) => unknown) | undefined => {
    if (type.name === 'Date') return (date) => clockOf(date, useUtc).slice(0, 10);
    if (type.name === 'DateTimeOffset') return (date) => exactMoment(date, true);
    if (type.name === 'DateTime2') return (date) => exactMoment(date, useUtc);
    return type.name === 'Time' ? (date) => timeText(date, useUtc) : undefined;
  });
  return (row) =>
    row.map(({ value }, position) => {
      const convert = converters[position];
      return convert && value !== null ? convert(value as Date) : value;
    });
}
