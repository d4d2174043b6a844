import type { DriverResult } from '@rowan-orm/core/dialect';
import { MATCHED_ID } from '../compile/query-compiler';
import type { Reply } from './client';
import { convertRows } from './columns';

const NONE: readonly never[] = [];

function idValue(id: bigint): number | string {
  return id <= Number.MAX_SAFE_INTEGER ? Number(id) : String(id);
}

/** The protocol's id is unsigned, though a library may read it otherwise. */
function unsignedId(id: number | string | bigint): number | string {
  return typeof id === 'number' && id >= 0 ? id : idValue(BigInt.asUintN(64, BigInt(id)));
}

/** The keys of `count` rows that one statement inserted. */
export function keysFrom(first: number | string, count: number, step: number): (number | string)[] {
  if (typeof first === 'number' && Number.isSafeInteger(first + count * step))
    return Array.from({ length: count }, (_, position) => first + position * step);
  return Array.from({ length: count }, (_, position) => idValue(BigInt(first) + BigInt(position * step)));
}

/** After an insert of several rows, `insertIds` holds the first key alone. */
export function resultOf(reply: Reply): DriverResult {
  if ('rows' in reply)
    return {
      columns: reply.columns.names,
      rows: convertRows(reply),
      affectedRows: reply.rows.length,
      native: reply.columns.native,
    };
  const id = unsignedId(reply.insertId);
  const matched = id === MATCHED_ID;
  // The server counts a row that it only matched, and one that it updated twice.
  const affectedRows = Math.max(0, Number(reply.affectedRows) - Number(matched));
  return {
    columns: NONE,
    rows: [],
    affectedRows,
    insertIds: id === 0 || matched ? undefined : [id],
    created: affectedRows === 1 && !matched,
    native: reply,
  };
}

/** Whether an update that counts changes has matched more rows than that, or may have. */
export function leftRowsUnchanged(reply: Reply): boolean {
  if ('rows' in reply) return false;
  const matched = /\d+/.exec(reply.info ?? '')?.[0];
  return matched === undefined
    ? Number(reply.affectedRows) === 0
    : Number(matched) > Number(reply.affectedRows);
}
