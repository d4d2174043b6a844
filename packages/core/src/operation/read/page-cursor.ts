import { createHash } from 'node:crypto';
import { QueryError } from '../../errors';
import { refusal } from '../../errors/refusal';

// A cursor is a check, then the values of a row's sort keys as JSON, all in base64url. It is opaque, not secret.

const CHECK_LENGTH = 11;

/** Ties a cursor to its model and order, and shows a cursor that was cut or edited. */
function checkOf(sorting: string, payload: string): string {
  return createHash('sha256').update(`${sorting}\n${payload}`).digest('base64url').slice(0, CHECK_LENGTH);
}

export function writeCursor(sorting: string, values: readonly unknown[]): string {
  const plain = values.map((value) => {
    if (Buffer.isBuffer(value)) return [value.toString('base64')];
    return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
      ? String(value)
      : value;
  });
  const payload = Buffer.from(JSON.stringify(plain)).toString('base64url');
  return checkOf(sorting, payload) + payload;
}

export function readCursor(sorting: string, length: number, cursor: unknown, option: string): unknown[] {
  const values = typeof cursor === 'string' ? parse(sorting, cursor) : undefined;
  const isKey = (value: unknown): boolean =>
    Array.isArray(value) ? typeof value[0] === 'string' : value === null || typeof value !== 'object';
  if (Array.isArray(values) && values.length === length && values.every(isKey)) {
    return values.map((value: unknown) =>
      Array.isArray(value) ? Buffer.from(value[0] as string, 'base64') : value,
    );
  }
  throw refusal(
    'ROWAN_INVALID_CURSOR',
    new QueryError(
      `The cursor in "${option}" is damaged, or was made for another model or order. Pass "next" or "previous" as a page gave it, with the same order.`,
    ),
  );
}

function parse(sorting: string, cursor: string): unknown {
  const payload = cursor.slice(CHECK_LENGTH);
  if (cursor.slice(0, CHECK_LENGTH) !== checkOf(sorting, payload)) return undefined;
  try {
    return JSON.parse(Buffer.from(payload, 'base64url').toString());
  } catch {
    return undefined;
  }
}
