import type { DecimalType, NumberType } from '@rowan-orm/core';
import {
  type Converter,
  type DialectContext,
  refusal,
  text,
  type TypeMapping,
} from '@rowan-orm/core/dialect';
import { Numeral } from './escape';

/** The decimal digits that survive a trip through a double. */
const DOUBLE_DIGITS = 15;

const WHOLE = /^[+-]?\d+$/;
const FIXED_POINT = /^[+-]?(?:\d+\.?\d*|\.\d+)$/;
const NUMERAL = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;

/** A number where that is exact, and otherwise the digits. */
export function exactNumber(digits: string): number | string {
  const number = Number(digits);
  if (digits.length <= DOUBLE_DIGITS) return number;
  const trimmed = digits.includes('.') ? digits.replace(/\.?0*$/, '') : digits;
  const exact =
    Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === trimmed.replace(/^0+(?=\d)/, '');
  return exact ? number : digits;
}

/** The server reads 'none' as 0 and '1 OR 1' as 1 when it compares them with a number. NULL equals nothing. */
export function comparableNumber(value: unknown): unknown {
  if (typeof value === 'string') return NUMERAL.test(value) ? value : null;
  return Number.isNaN(value) ? null : value;
}

/** What a single-precision column keeps of a number. */
export function asSingle(value: unknown): unknown {
  const isNumber = typeof value === 'number' || (typeof value === 'string' && NUMERAL.test(value));
  const single = isNumber ? Math.fround(Number(value)) : NaN;
  return Number.isFinite(single) ? single : value;
}

/** The shortest number that a single-precision column would keep as this one: 4.1 for 4.099999904632568. */
function shortestSingle(value: unknown): unknown {
  if (typeof value !== 'number' || Math.fround(value) !== value) return value;
  for (let digits = 1; ; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
}

/** A number as SQL, if the value is one. */
export function digitsOf(value: unknown): string | undefined {
  const digits = Array.isArray(value) ? '' : String(value);
  return NUMERAL.test(digits) ? digits : undefined;
}

export function numberMappings({ title }: DialectContext): Record<string, TypeMapping> {
  const checked = (value: unknown, { key }: NumberType): unknown => {
    if (typeof value !== 'number' || Number.isFinite(value)) return value;
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError(`Invalid value for ${key}: ${title} has no ${value}. Use null or a finite number.`),
    );
  };

  const plain: TypeMapping<NumberType> = {
    columnType: (type) => `${type.key}${type.sizeSql}${type.modifiersSql}`,
    encoder: (type) => (value) => checked(value, type),
  };

  // The server gives six digits of a FLOAT, which may not tell two keys apart. Of a sum it gives them all.
  const float: TypeMapping<NumberType> = {
    ...plain,
    select: (column, { keyOf }) => (keyOf ? text`${column} + 0e0` : column),
    decoder: ({ keyOf }) => (keyOf ? shortestSingle : undefined),
  };

  // The server compares a number with text, or with a double, as two doubles.
  const bigint: TypeMapping<NumberType> = {
    ...plain,
    encoder: (type) => (value) => {
      if (typeof value === 'number' || !WHOLE.test(String(value))) return checked(value, type);
      return Number.isSafeInteger(Number(value)) ? Number(value) : new Numeral(String(value));
    },
  };

  const decimal: TypeMapping<DecimalType> = {
    ...plain,
    encoder(type): Converter {
      const wide = (type.options.precision ?? 0) > DOUBLE_DIGITS;
      return (value) => {
        const digits = String(value);
        const exact = (wide || digits.length > DOUBLE_DIGITS) && FIXED_POINT.test(digits);
        return exact ? new Numeral(digits) : checked(value, type);
      };
    },
  };

  return {
    TINYINT: plain,
    SMALLINT: plain,
    MEDIUMINT: plain,
    INTEGER: plain,
    BIGINT: bigint,
    FLOAT: float,
    REAL: plain,
    'DOUBLE PRECISION': plain,
    DECIMAL: decimal,
  };
}
