import { createHash } from '../../support/node';
import { QueryError } from '../../errors';
import { refusal } from '../../errors/refusal';

// A cursor is a check, then the values of a row's sort keys as JSON, all in base64url. It is opaque, not secret.
// A space follows the JSON for each tied key, so that a reader which knows nothing of those still finds the values.

const CHECK_LENGTH = 11;

/** A place in an order. */
export interface Cursor {
  readonly values: readonly unknown[];
  /** How many leading keys a whole page has shared with this row. It changes the cost of going on, never the rows. */
  readonly tiedKeys: number;
}

/** Ties a cursor to its model and order, and shows a cursor that was cut or edited. */
function checkOf(sorting: string, payload: string): string {
  return createHash('sha256').update(`${sorting}\n${payload}`).digest('base64url').slice(0, CHECK_LENGTH);
}

export function writeCursor(sorting: string, { values, tiedKeys }: Cursor): string {
  const plain = values.map((value) => {
    if (Buffer.isBuffer(value)) return [value.toString('base64')];
    return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
      ? String(value)
      : value;
  });
  const payload = Buffer.from(JSON.stringify(plain) + ' '.repeat(tiedKeys)).toString('base64url');
  return checkOf(sorting, payload) + payload;
}

export function readCursor(sorting: string, length: number, cursor: unknown, option: string): Cursor {
  const json = typeof cursor === 'string' ? checkedJson(sorting, cursor) : '';
  const values = parse(json);
  const isKey = (value: unknown): boolean =>
    Array.isArray(value) ? typeof value[0] === 'string' : value === null || typeof value !== 'object';
  if (Array.isArray(values) && values.length === length && values.every(isKey)) {
    const read = values.map((value: unknown) =>
      Array.isArray(value) ? Buffer.from(value[0] as string, 'base64') : value,
    );
    return { values: read, tiedKeys: Math.min(json.length - json.trimEnd().length, length - 1) };
  }
  throw refusal(
    'ROWAN_INVALID_CURSOR',
    new QueryError(
      `The cursor in "${option}" is damaged, or was made for another model or order. Pass "next" or "previous" as a page gave it, with the same order.`,
    ),
  );
}

/** Empty if the check fails. */
function checkedJson(sorting: string, cursor: string): string {
  const payload = cursor.slice(CHECK_LENGTH);
  const intact = cursor.slice(0, CHECK_LENGTH) === checkOf(sorting, payload);
  return intact ? Buffer.from(payload, 'base64url').toString() : '';
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
