// Sequelize 6 reads a date without an offset in the process's time zone. So does Rowan while `datesInTimezone` is off.

import { isDeepStrictEqual } from '../support/node';
import type { Corrections } from '../corrections/corrections';
import { formatDay, parseDateTime, UTC } from '../support/date-text';
import type { DataType, ValueSettings } from './data-type';
import { DateOnlyType, DateType } from './dates';

const DAY = /^\d{4}-\d\d-\d\d$/;

/** Whether a type reads its values as the built-in DATE or DATEONLY does. */
export function readsDates({ _sanitize }: DataType): boolean {
  return _sanitize === DateType.prototype._sanitize || _sanitize === DateOnlyType.prototype._sanitize;
}

/**
 * A value of such a type, settled in the process's zone unless the correction is on. A bare day is midnight in UTC,
 * except where it is `compared`.
 */
export function inProcessZone(
  corrections: Corrections,
  settings: ValueSettings,
  type: DataType,
  value: unknown,
  compared = false,
): unknown {
  if (corrections.isOn('datesInTimezone')) return value;
  const local = type instanceof DateType ? localMoment(value, compared) : localDay(value);
  if (local === undefined) return value;
  if (
    corrections.isWatched('datesInTimezone') &&
    !isDeepStrictEqual(local, type._sanitize?.(value, settings))
  )
    corrections.report('datesInTimezone', `The option timezone would make another ${type.key} of a value.`);
  return local;
}

function localMoment(value: unknown, dayIsLocal: boolean): Date | undefined {
  if (typeof value !== 'string') return undefined;
  const clock = parseDateTime(value, UTC);
  // Text that states its offset is the same moment in any zone.
  if (Number.isNaN(clock.getTime()) || clock.getTime() === parseDateTime(value, '+01:00').getTime())
    return undefined;
  return !dayIsLocal && DAY.test(value) ? clock : new Date(clock.toISOString().slice(0, -1));
}

function localDay(value: unknown): string | undefined {
  if (typeof value === 'string' && DAY.test(value)) return undefined;
  const date =
    typeof value === 'string'
      ? (localMoment(value, true) ?? parseDateTime(value, UTC))
      : typeof value === 'number'
        ? new Date(value)
        : value;
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) return undefined;
  return formatDay(new Date(date.getTime() - date.getTimezoneOffset() * 60_000), UTC);
}
