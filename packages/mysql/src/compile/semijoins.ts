import { type Delete, type Expression, isPlainObject, type Update } from '@rowan-orm/core/dialect';

/** Whether a condition holds only for rows that a subquery has a match for. */
function needsMatch(node: Expression): boolean {
  if (node.kind === 'and') return node.operands.some(needsMatch);
  if (node.kind === 'in') return !node.negated && 'kind' in node.list && node.list.kind === 'subquery';
  return node.kind === 'exists';
}

function reads(part: unknown, table: string): boolean {
  if (!isPlainObject(part)) return Array.isArray(part) && part.some((each) => reads(each, table));
  if (isPlainObject(part.table) && part.table.name === table) return true;
  return Object.values(part).some((each) => reads(each, table));
}

/**
 * MariaDB 10 runs the subquery of a write for each row of the table, and so reads and locks them all. It makes a join
 * of it only in the syntax for several tables, which has no limit, returns no rows and cannot read the written table.
 */
export function gainsByJoining({ table, ...write }: Update | Delete): boolean {
  const { where, limit, returning, alias } = write;
  if (!where || limit || returning || alias !== undefined) return false;
  return needsMatch(where) && !reads(write, table.name);
}
