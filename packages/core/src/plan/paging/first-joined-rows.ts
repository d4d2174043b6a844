import { hasWindow } from '../../tree/aggregates';
import { allOf, isNull, TRUE } from '../../tree/build';
import type { Column, Expression, Integer, Slot } from '../../tree/expressions';
import type { Join, OrderTerm } from '../../tree/statements';
import { isIndexedColumn, searchesIndex } from '../indexes';
import type { IncludeNode } from '../join-tree';
import type { Rows } from '../joins';
import { rootKeys } from '../roots';
import type { Term } from '../sort-terms';
import { firstToAppear, orderedJoins } from './first-appearance';
import { canLead, isPlainColumn, selectLeading, sortsNullsFirst } from './leading-rows';
import type { PagedFind } from './paged-find';

/** How many joined rows are expected to hold a number of roots. */
export function joinedRowsFor(roots: number): number {
  return Math.min(4 * roots + 100, Number.MAX_SAFE_INTEGER);
}

/**
 * For an order that starts with an indexed column of an include that can give a root several rows, or none. It reads
 * the first joined rows from that index, and takes the roots that appear first in them. Those are the first roots of
 * the whole order too, but they may be too few. So a full page is right, and a short one must be found again.
 *
 * ```sql
 * SELECT id FROM (
 *   SELECT id, ROW_NUMBER() OVER (ORDER BY km, id) AS position FROM (
 *     SELECT hill.id, paths.km FROM hills AS hill JOIN paths ON hill.id = paths.hillId
 *     ORDER BY paths.km FETCH FIRST 180 ROWS WITH TIES
 *   ) AS first
 * ) AS numbered GROUP BY id ORDER BY MIN(position) LIMIT 20
 * ```
 */
export function pageFromFirstJoinedRows(find: PagedFind, count: Slot | Integer): Rows | undefined {
  const { tree, order, capabilities } = find;
  const start = suitsFirstJoinedRows(find) ? startOfOrder(find) : undefined;
  if (!start) return undefined;
  const joined = orderedJoins(find).rows(tree.root, allOf([tree.root.where, start.filter]));
  const rows =
    start.include && tree.crossReferencing.length === 0 ? startingAt(start.include, joined) : joined;
  const keys = rootKeys(tree, 'rowan_first');
  const values = order.map(({ expression }, at) => ({ expression, alias: `rowan_term${at}` }));
  const query = selectLeading(
    { rows, order: [start.term], count, indexed: true },
    [...keys.selections, ...values],
    capabilities,
  );
  const valueAt = (at: number): Column => ({ kind: 'column', table: keys.alias, name: values[at].alias });
  return firstToAppear(find, {
    rows: { from: { kind: 'derived', query, alias: keys.alias }, joins: [] },
    keys: keys.columns,
    order: order.map((term, at) => ({ ...term, expression: valueAt(at) })),
  });
}

function suitsFirstJoinedRows({ tree, order, selections, capabilities }: PagedFind): boolean {
  const { request, where } = tree.root;
  const [first] = order;
  return (
    !!first?.needs.some((node) => node.repeats || !node.lineage.every((step) => step.required)) &&
    !selections.some(({ expression }) => hasWindow(expression)) &&
    canLead(first, capabilities) &&
    order.every(({ expression }) => isPlainColumn(expression)) &&
    request.definition.primaryKey.length > 0 &&
    // If an index finds the roots, numbering their few children is cheaper than a walk through everyone's.
    !request.through &&
    !searchesIndex(request, where)
  );
}

/** Puts a child of the root before the root. Some databases choose their first table as if there were no limit. */
function startingAt({ request, parent }: IncludeNode, rows: Rows): Rows {
  const own = rows.joins.find(({ source }) => source.kind === 'table' && source.alias === request.alias);
  if (!own || parent.parent || request.through) return rows;
  const root: Join = { type: 'inner', source: rows.from, on: own.on, ordered: true };
  return { ...rows, from: own.source, joins: [root, ...rows.joins.filter((join) => join !== own)] };
}

/** Some rows that the order starts with, and a term by which an index gives them. */
interface Start {
  readonly term: OrderTerm;
  readonly filter?: Expression;
  /** The include that has the index, unless the root does. Each of the rows has a row of it. */
  readonly include?: IncludeNode;
}

/** No index holds the NULL of a root that has no child. So the rows with NULL and those without are read apart. */
function startOfOrder({ tree, order: [first, second], capabilities }: PagedFind): Start | undefined {
  const { expression, direction, nulls, needs } = first;
  const [include] = needs;
  if (!isIndexedColumn(include.request, expression)) return undefined;
  if (!sortsNullsFirst(first, capabilities))
    return { term: { expression, direction }, filter: isNull(expression, true), include };
  if (!nulls && include.lineage.every((node) => node.required)) return { term: first, include };
  const followsIndex = (term: Term | undefined): boolean =>
    !!term && isIndexedColumn(tree.root.request, term.expression);
  return followsIndex(second) ? { term: second, filter: isMissing(expression) } : undefined;
}

/**
 * `IS NULL`, in a form that has no statistics. Those of the column leave out the NULLs that an outer join adds, so a
 * planner would expect no rows, and join the whole tables to find them.
 */
function isMissing(expression: Expression): Expression {
  return { kind: 'function', name: 'COALESCE', args: [isNull(expression), TRUE] };
}
