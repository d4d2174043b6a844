import { refusal } from '@rowan-orm/core/dialect';
import { TypedText } from './typed-text';

const MAX_DIGITS = 38;
const NUMERAL = /^(?:\+|(-))?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/** The server would read some such text, an empty one for example, as 0. */
function notANumber(): never {
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError('Invalid value: got text that is not a number. Give a number or a numeric string.'),
  );
}

/** Keeps every digit. More than any column holds stay text, for the server to round or refuse. */
export function encodeDecimal(value: unknown): TypedText | string {
  const written = String(typeof value === 'number' ? finite(value) : value);
  const parts = NUMERAL.exec(written.trim()) ?? notANumber();
  const [, sign = '', before, after = '', exponent = '0'] = parts;
  const point = before.length + Number(exponent);
  const digits = '0'.repeat(Math.max(-point, 0)) + (before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '');
  const fraction = digits.slice(Math.max(point, 0)).replace(/0+$/, '');
  const text = `${sign}${whole || '0'}${fraction && `.${fraction}`}`;
  return whole.length + fraction.length > MAX_DIGITS ? text : new TypedText('decimal', text);
}

export function encodeInteger(value: unknown): unknown {
  if (Number.isSafeInteger(value)) return value;
  const exact = encodeDecimal(value);
  if (typeof exact === 'string' || exact.text.includes('.')) return exact;
  const whole = BigInt(exact.text);
  if (BigInt.asIntN(32, whole) === whole) return Number(whole);
  return BigInt.asIntN(64, whole) === whole ? whole : exact;
}

export function encodeDouble(value: unknown): number {
  const isNumber = typeof value !== 'string' || NUMERAL.test(value.trim());
  return isNumber ? finite(Number(value)) : notANumber();
}

/** Rounded as the column rounds it, so that a stored value equals the one that was written. */
export function encodeSingle(value: unknown): number {
  return finite(Math.fround(encodeDouble(value)));
}

/** The shortest number that the column would store as this one: 1.1, not 1.100000023841858. */
export function decodeSingle(value: unknown): unknown {
  if (typeof value !== 'number') return value;
  for (let digits = 6; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return value;
}

function finite(value: number): number {
  if (Number.isFinite(value)) return value;
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError(`Invalid value: SQL Server cannot store ${value}. Use null or a finite number.`),
  );
}
