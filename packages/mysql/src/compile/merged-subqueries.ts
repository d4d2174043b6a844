// Finds the subqueries that MariaDB 10.11 gets wrong when it merges them into the query around them.
import {
  type Column,
  type Expression,
  type In,
  operandsOf,
  type Select,
  someExpression,
  type Source,
} from '@rowan-orm/core/dialect';

/** The aliases of the derived and the common tables in a source. */
function queryTables(source: Source): string[] {
  if (source.kind === 'group')
    return [source.first, ...source.joins.map((join) => join.source)].flatMap(queryTables);
  return source.kind === 'derived' || source.common ? [source.alias] : [];
}

function columnsIn(node: Expression): Column[] {
  return node.kind === 'column' ? [node] : operandsOf(node).flatMap(columnsIn);
}

/**
 * The columns of derived and common tables that are in an expression with a window. `IN` reads such a column from the
 * window's rows, before there are any, and so finds nothing.
 */
export function windowedColumns({ from, joins = [], columns, orderBy = [] }: Select): Column[] {
  const tables = [from, ...joins.map(({ source }) => source)].flatMap(queryTables);
  if (tables.length === 0) return [];
  return [...columns, ...orderBy]
    .filter(({ expression }) => someExpression(expression, ({ kind }) => kind === 'over'))
    .flatMap(({ expression }) => columnsIn(expression))
    .filter(({ table }) => table !== undefined && tables.includes(table));
}

export function isAmong(columns: readonly Column[], node: Expression): boolean {
  return (
    node.kind === 'column' && columns.some(({ table, name }) => table === node.table && name === node.name)
  );
}

export function subqueryOf({ list }: In): Select | undefined {
  return 'kind' in list && list.kind === 'subquery' ? list.query : undefined;
}

/** Merged into a grouped query, such a select gives its subquery the wrong row from a prepared statement's second run on. */
export function selectsSubquery({ columns }: Select): boolean {
  const isSubquery = ({ kind }: Expression): boolean => kind === 'subquery' || kind === 'exists';
  return columns.some(({ expression }) => someExpression(expression, isSubquery));
}
