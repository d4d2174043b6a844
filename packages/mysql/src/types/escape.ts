import { Moment } from './moment';

/**
 * Stands before a string whose backslashes are doubled. What a backslash means is a setting of the session, which
 * is not known when text is written, so a connection under `NO_BACKSLASH_ESCAPES` halves them again as it sends.
 */
export const ESCAPED = '/*escaped*/';

/** A number that must reach the server as digits, because neither a double nor a string would compare exactly. */
export class Numeral {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    return this.digits;
  }
}

/** Quotes are doubled, never escaped, so the string ends in the same place under either mode. */
export function escapeString(value: string): string {
  const quoted = `'${value.replaceAll("'", "''")}'`;
  return value.includes('\\') ? ESCAPED + quoted.replaceAll('\\', '\\\\') : quoted;
}

export function escape(encoded: unknown): string {
  if (typeof encoded === 'string') return escapeString(encoded);
  if (encoded instanceof Moment) return escapeString(encoded.clock);
  if (Buffer.isBuffer(encoded)) return `X'${encoded.toString('hex')}'`;
  return encoded === null ? 'NULL' : String(encoded);
}
