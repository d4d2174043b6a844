import { refusal } from '@rowan-orm/core/dialect';
import { TypedText } from './typed-text';

/** Between a backslash and a line break. In a constant, T-SQL reads that pair as "continued", and drops both. */
const CONTINUATION = /(?<=\\)(?=[\r\n])/;

function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function escapeText(text: string): string {
  const [first, ...rest] = text.split(CONTINUATION).map((part) => `N${quoted(part)}`);
  // Without the cast, the joined text would be cut at 4,000 characters.
  return rest.length === 0 ? first : `(CAST(${first} AS NVARCHAR(MAX)) + ${rest.join(' + ')})`;
}

/** An encoded value as T-SQL. */
export function escape(encoded: unknown): string {
  switch (typeof encoded) {
    case 'string':
      return escapeText(encoded);
    case 'number':
    case 'bigint':
      return String(encoded);
    case 'boolean':
      return encoded ? '1' : '0';
  }
  if (encoded instanceof TypedText) return encoded.kind === 'decimal' ? encoded.text : quoted(encoded.text);
  if (Buffer.isBuffer(encoded)) return `0x${encoded.toString('hex')}`;
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError('Invalid value: only a string, number, boolean, Date or Buffer can be written as T-SQL.'),
  );
}
