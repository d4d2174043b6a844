import { dateOf, formatDay, parseDateTime, UTC } from '../support/date-text';
import { isPlainObject } from '../support/objects';
import { expectValid, sizeOf } from './checks';
import { DataType, type ValueSettings } from './data-type';

export interface DateOptions {
  /** Digits of a second, from 0 to 6. */
  length?: number;
}

const DAY = /^\d{4}-\d\d-\d\d$/;

/** `Infinity` or `-Infinity`, where a value is one of them or their name. */
function infinityOf(value: unknown): number | undefined {
  if (value === Infinity || value === -Infinity) return value;
  if (typeof value !== 'string' || !/^[+-]?infinity$/i.test(value)) return undefined;
  return value.startsWith('-') ? -Infinity : Infinity;
}

function toDate(value: unknown, timezone: string): Date | undefined {
  if (typeof value === 'number') return new Date(value);
  return typeof value === 'string' && value !== '' ? parseDateTime(value, timezone) : dateOf(value);
}

/** Whether a value is a date that exists, or one of the two infinities. */
export function isDateLike(value: unknown): boolean {
  return infinityOf(value) !== undefined || !Number.isNaN(toDate(value, UTC)?.getTime() ?? NaN);
}

export class DateType extends DataType {
  declare key: 'DATE';
  override options: DateOptions;
  /** Set where the type was guessed from a value, so that no column limits its precision. */
  declare inferred?: boolean;

  constructor(length?: number | DateOptions) {
    super();
    this.options = { length: sizeOf(isPlainObject(length) ? length.length : length, 'precision of DATE') };
  }

  override toSql(): string {
    return 'DATETIME';
  }

  override _sanitize(value: unknown, settings?: ValueSettings): unknown {
    if (value instanceof Date) return value;
    return infinityOf(value) ?? toDate(value, settings?.timezone ?? UTC) ?? value;
  }

  override areEqual(left: unknown, right: unknown): boolean {
    return left === right || (dateOf(left)?.getTime() ?? NaN) === dateOf(right)?.getTime();
  }

  override validate(value: unknown): true {
    return expectValid(isDateLike(value), value, 'date');
  }
}

export class DateOnlyType extends DataType {
  declare key: 'DATEONLY';

  override toSql(): string {
    return 'DATE';
  }

  override _sanitize(value: unknown, settings?: ValueSettings): unknown {
    if (typeof value === 'string' && DAY.test(value)) return value;
    const infinity = infinityOf(value);
    if (infinity !== undefined) return infinity;
    const timezone = settings?.timezone ?? UTC;
    const date = toDate(value, timezone);
    if (!date || Number.isNaN(date.getTime())) return value;
    // A Moment, Day.js or Luxon object has a zone of its own, and shows its day in that.
    const { utcOffset, offset } = value as Record<string, unknown>;
    const ownOffset: unknown = typeof utcOffset === 'function' ? utcOffset.call(value) : offset;
    if (typeof ownOffset !== 'number') return formatDay(date, timezone);
    return formatDay(new Date(date.getTime() + ownOffset * 60_000), UTC);
  }

  override validate(value: unknown): true {
    return expectValid(isDateLike(value), value, 'date');
  }
}

export class TimeType extends DataType {
  declare key: 'TIME';
  override options: DateOptions;

  constructor(length?: number | DateOptions) {
    super();
    this.options = { length: sizeOf(isPlainObject(length) ? length.length : length, 'precision of TIME') };
  }
}
