import type { DataType, NumberType } from '@rowan-orm/core';
import type { ColumnLimits } from '@rowan-orm/core/dialect';

const LENGTH_BITS: Readonly<Record<string, number>> = { TINY: 8, '': 16, MEDIUM: 24, LONG: 32 };

/** `FLOAT(n)` counts bits, and with more than 24 it is a `DOUBLE`. `FLOAT(m, d)` counts digits, and never is. */
function isSingle({ options: { length = 0, decimals } }: NumberType): boolean {
  return decimals !== undefined || length <= 24;
}

export function columnLimits(type: DataType): ColumnLimits | undefined {
  if (type.key === 'DECIMAL') return { precision: 10 };
  if (type.key === 'FLOAT') return { singlePrecision: isSingle(type as NumberType) };
  if (type.key !== 'TEXT' && type.key !== 'BLOB') return undefined;
  // An application's subclass may declare another column.
  const size = /^(TINY|MEDIUM|LONG|)(?:TEXT|BLOB)\b/.exec(type.toSql())?.[1];
  return size === undefined ? undefined : { bytes: 2 ** LENGTH_BITS[size] - 1 };
}
