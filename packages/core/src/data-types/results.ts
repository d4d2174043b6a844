// The types of computed numbers. Databases and drivers give one as a number, a bigint or text, by rules of their own.

import { refusal } from '../errors/refusal';
import type { DataType } from './data-type';
import { isIntegerType, isNumericType } from './families';
import { BigintType, DecimalType, DoubleType, IntegerType, isNumeral } from './numbers';

/** The most places after the point that every database has. */
export const MOST_PLACES = 30;

/** Any decimal of this many digits survives as a double. */
const EXACT_DIGITS = 15;

/** A computed value has no column that would turn text beside it into a number. */
function numberOfText(value: unknown): unknown {
  return typeof value === 'string' && value.length <= EXACT_DIGITS && isNumeral(value)
    ? Number(value)
    : value;
}

class WholeResult extends IntegerType {
  override readonly computed = true;

  static override parse(value: unknown): number {
    const number = Number(value);
    if (Number.isSafeInteger(number)) return number;
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new RangeError(
        `An expression gave ${String(value)}, which is not a whole number that JavaScript holds exactly. Compute it from a BIGINT, or call toDecimal(0) on its operand.`,
      ),
    );
  }

  override _sanitize(value: unknown): unknown {
    return numberOfText(value);
  }
}

class FloatResult extends DoubleType {
  override readonly computed = true;

  static override parse(value: unknown): number {
    return Number(value);
  }

  override _sanitize(value: unknown): unknown {
    return numberOfText(value);
  }
}

class BigintResult extends BigintType {
  override readonly computed = true;

  static override parse(value: unknown): string {
    return digitsOf(value, 0);
  }
}

function decimalResult(scale: number | undefined): DataType {
  class DecimalResult extends DecimalType {
    override readonly computed = true;

    static override parse(value: unknown): string {
      return digitsOf(value, scale);
    }
  }
  return new DecimalResult({ scale });
}

/** A number in plain digits, without an exponent. */
export function plainDigits(numeral: string): string {
  const [, sign, whole, fraction = '', exponent] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(numeral) ?? [];
  if (whole === undefined) return numeral;
  const point = whole.length + Number(exponent ?? 0);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point));
  return `${sign === '-' ? '-' : ''}${before}${after && '.'}${after}`;
}

/** With as many places as the scale says, unless that would drop a digit. */
function digitsOf(value: unknown, scale = 0): string {
  // A database without decimals computes with doubles, whose last digits are noise.
  const noisy = typeof value === 'number' && !Number.isSafeInteger(value);
  const numeral = noisy ? value.toPrecision(EXACT_DIGITS) : String(value);
  if (!isNumeral(numeral)) return numeral;
  const [whole, fraction = ''] = plainDigits(numeral).split('.');
  const places = fraction.replace(/0+$/, '').padEnd(scale, '0');
  return places === '' ? whole : `${whole}.${places}`;
}

export const WHOLE: DataType = new WholeResult();
export const FLOATING: DataType = new FloatResult();

const exactTypes = new Map<number | undefined, DataType>([[0, new BigintResult()]]);

/** The type of an exact number with so many places after the point, or with any number of them. */
export function exactType(places: number | undefined): DataType {
  const scale = places === undefined ? undefined : Math.min(places, MOST_PLACES);
  let type = exactTypes.get(scale);
  if (!type) exactTypes.set(scale, (type = decimalResult(scale)));
  return type;
}

export function isExactType(type: DataType | undefined): boolean {
  return type?.key === 'BIGINT' || type?.key === 'DECIMAL';
}

/** How many places a number has after the point, where its type says. */
export function scaleOf(type: DataType | undefined): number | undefined {
  if (isIntegerType(type)) return 0;
  if (type?.key !== 'DECIMAL') return undefined;
  const { precision, scale } = (type as DecimalType).options;
  return scale ?? (precision ? 0 : undefined);
}

/** The type of what is computed from values of one type. Only numbers have types of their own for that. */
export function resultType(type: DataType | undefined): DataType | undefined {
  if (!isNumericType(type)) return type;
  if (isExactType(type)) return exactType(scaleOf(type));
  return isIntegerType(type) ? WHOLE : FLOATING;
}
