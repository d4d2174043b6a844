import type { NumberOptions } from '../../data-types/numbers';
import type { ColumnLimits } from '../../dialect/types';
import type { Shape } from './shape';

const WHOLE = /^-?\d+$/;
const DECIMAL = /^-?\d+(\.\d+)?$/;

const bigintAsText = (value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

/** The greatest number that 32 bits hold, and the least above zero. */
const GREATEST_SINGLE = 3.402823466e38;
const LEAST_SINGLE = 2 ** -149;

/** A type that is declared unsigned takes no negative number, even where its column would. */
function rangeOf(
  bits: number,
  { unsigned, zerofill }: NumberOptions,
  limits: ColumnLimits,
): [bigint, bigint] {
  const count = 2n ** BigInt(bits);
  const declared = unsigned || zerofill;
  if (limits.unsigned ?? declared) return [0n, count - 1n];
  return [declared ? 0n : -count / 2n, count / 2n - 1n];
}

export function wholeNumber(bits: number, options: NumberOptions, limits: ColumnLimits): Shape {
  const [minimum, maximum] = rangeOf(bits, options, limits).map(Number);
  return {
    expected: `a whole number from ${minimum} to ${maximum}`,
    accepts: (value) => Number.isInteger(value) && Number(value) >= minimum && Number(value) <= maximum,
    json: { type: 'integer', minimum, maximum },
  };
}

/** A number beyond 2^53 has already lost digits, so such a value has to come as text. */
export function bigWholeNumber(options: NumberOptions, limits: ColumnLimits): Shape {
  const [least, most] = rangeOf(64, options, limits);
  const isWhole = (value: unknown): value is string | number | bigint =>
    typeof value === 'string'
      ? value.length <= 21 && WHOLE.test(value)
      : typeof value === 'bigint' || Number.isSafeInteger(value);
  const minimum = Math.max(Number(least), Number.MIN_SAFE_INTEGER);
  return {
    expected: `a whole number from ${least} to ${most}, as text if it is beyond ${Number.MAX_SAFE_INTEGER}`,
    accepts: (value) => isWhole(value) && BigInt(value) >= least && BigInt(value) <= most,
    revive: bigintAsText,
    json: {
      anyOf: [
        { type: 'string', pattern: WHOLE.source },
        { type: 'integer', minimum, maximum: Number.MAX_SAFE_INTEGER },
      ],
    },
  };
}

function singleNumber({ unsigned }: NumberOptions): Shape {
  const minimum = unsigned ? 0 : -GREATEST_SINGLE;
  const fits = (value: number): boolean =>
    value >= minimum && value <= GREATEST_SINGLE && (value === 0 || Math.abs(value) >= LEAST_SINGLE);
  return {
    expected: `a number from ${minimum} to ${GREATEST_SINGLE} that fits in 32 bits`,
    accepts: (value) => typeof value === 'number' && fits(value),
    json: { type: 'number', minimum, maximum: GREATEST_SINGLE },
  };
}

export function floatingNumber({ unsigned }: NumberOptions, { singlePrecision }: ColumnLimits): Shape {
  if (singlePrecision) return singleNumber({ unsigned });
  return {
    expected: unsigned ? 'a number that is not negative' : 'a number',
    accepts: (value) => Number.isFinite(value) && !(unsigned && Number(value) < 0),
    json: { type: 'number', ...(unsigned && { minimum: 0 }) },
  };
}

/** How many digits a number needs before its point and after it. */
function digitsOf(numeral: string): [whole: number, fraction: number] {
  const [, whole, fraction = '', exponent = '0'] = /(\d+)(?:\.(\d+))?(?:e(.+))?/.exec(numeral)!;
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return [0, 0];
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  const point = whole.length + Number(exponent);
  return [Math.max(point - first, 0), Math.max(end - point, 0)];
}

/** More places than the column has are refused, since the database would round them away without a word. */
export function decimalNumber(options: NumberOptions, limits: ColumnLimits): Shape {
  const { scale = 0, unsigned } = options;
  const precision = options.precision ?? limits.precision;
  const [before, after] = precision ? [precision - scale, scale] : [Infinity, Infinity];
  const isNumeral = (value: unknown): boolean =>
    typeof value === 'string' ? DECIMAL.test(value) : typeof value === 'bigint' || Number.isFinite(value);
  const fits = ([whole, fraction]: number[]): boolean => whole <= before && fraction <= after;
  const limit = 10 ** before;
  const kind = unsigned ? 'a number that is not negative' : 'a number';
  return {
    expected: precision
      ? `${kind}, with at most ${before} digits before the point and ${after} after it`
      : kind,
    accepts: (value) => isNumeral(value) && fits(digitsOf(String(value))) && !(unsigned && Number(value) < 0),
    revive: bigintAsText,
    json: {
      anyOf: [
        { type: 'string', pattern: DECIMAL.source },
        { type: 'number', ...(Number.isFinite(limit) && { minimum: unsigned ? 0 : -limit, maximum: limit }) },
      ],
    },
  };
}
