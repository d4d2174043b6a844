import type { Capabilities } from '../dialect/capabilities';
import type { FindRequest } from '../resolve/find/request';
import { mayAggregate } from '../tree/aggregates';
import { allOf, conjunctsOf, isNull } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import { operandsOf } from '../tree/inspect';
import type { Select } from '../tree/statements';
import { hasIndexOn } from './indexes';

/** A condition that ties one of a subquery's columns to the outer row. */
interface Link {
  readonly condition: Expression;
  readonly own: Column;
  readonly outer: Column;
}

/** The one condition that chooses the rows of a statement without a limit, apart from tests for NULL. */
export function soleCondition(where: Expression | undefined, limit: unknown): Expression | undefined {
  const [first, ...others] = conjunctsOf(where).filter(({ kind }) => kind !== 'is');
  return limit || others.length > 0 ? undefined : first;
}

/**
 * `EXISTS` as a list that is read once, where a database would otherwise scan the table for each outer row. With NULL
 * kept from both sides it is still true or false, and so can be negated. A list of parents' keys is also better where
 * it is the `sole` condition: the database can start from it, and would otherwise test every row.
 *
 * ```sql
 * hill.id IS NOT NULL AND hill.id IN (SELECT hillId FROM paths WHERE hillId IS NOT NULL AND km > 8)
 * ```
 */
export function asMembership(
  capabilities: Capabilities,
  { root }: FindRequest,
  query: Select,
  sole: boolean,
): Expression | undefined {
  if (!capabilities.existsRunsPerRow || !givesPlainRows(query)) return undefined;
  const { alias, definition } = root.through ?? root;
  const outside = operandsOf({ kind: 'exists', query });
  const links = conjunctsOf(query.where).flatMap((condition) => linkOf(condition, alias, outside) ?? []);
  if (links.length === 0 || links.length < outside.length) return undefined;
  const referring = links.every(({ own }) => definition.find(own.name)?.attribute.references);
  const fields = links.map(({ own }) => own.name);
  const isIndexed = hasIndexOn(definition, fields) || (referring && capabilities.indexesForeignKeys);
  const ofParents = definition.primaryKey.every(({ field }) => fields.includes(field));
  if (isIndexed && !(sole && ofParents)) return undefined;
  if (links.length > 1 && !capabilities.writeSubqueries) return undefined;

  const others = conjunctsOf(query.where).filter(
    (each) => !links.some(({ condition }) => condition === each),
  );
  const list: Select = {
    ...query,
    columns: links.map(({ own }, at) => ({ expression: own, alias: `rowan_key${at}` })),
    where: allOf([...links.map(({ own }) => isNull(own, true)), ...others]),
  };
  const columns = links.map(({ outer }) => outer);
  const among: Expression =
    columns.length > 1
      ? { kind: 'inSelect', columns, query: list }
      : { kind: 'in', operand: columns[0], list: { kind: 'subquery', query: list }, negated: false };
  return allOf([...columns.map((column) => isNull(column, true)), among]);
}

/** Whether the rows for all outer rows together are just those for each. */
function givesPlainRows({
  columns,
  groupBy,
  having,
  limit,
  offset,
  lock,
  distinctOn,
  from,
}: Select): boolean {
  if ([groupBy, having, limit, offset, lock, distinctOn].some(Boolean)) return false;
  return from.kind === 'table' && !columns.some(({ expression }) => mayAggregate(expression));
}

function linkOf(condition: Expression, alias: string, outside: readonly Expression[]): Link | undefined {
  if (condition.kind !== 'comparison' || condition.operator !== 'eq' || condition.quantifier)
    return undefined;
  const { left, right } = condition;
  if (left.kind !== 'column' || right.kind !== 'column') return undefined;
  const [own, outer] = left.table === alias ? [left, right] : [right, left];
  return own.table === alias && outside.includes(outer) ? { condition, own, outer } : undefined;
}
