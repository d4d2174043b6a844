import type { Capabilities } from '../dialect/capabilities';
import { QueryError } from '../errors';
import { refusal } from '../errors/refusal';
import type { FindRequest } from '../resolve/find/request';
import { foldsRows } from '../tree/aggregates';
import { columnOf, FALSE, ONE } from '../tree/build';
import type { Expression, Nested } from '../tree/expressions';
import { replaceNested } from '../tree/nested';
import type { Select, Selection } from '../tree/statements';
import { overDistinctRows } from './distinct-rows';
import { JoinTree, TableNode } from './join-tree';
import { JoinWriter } from './joins';
import { eachRootOnce } from './roots';
import { repeats, termsOf } from './sort-terms';
import { TieBreak } from './tie-break';
import { asMembership, soleCondition } from './uncorrelated';

/** A request or a statement in which each nested find has become a subquery. */
export function withSubqueries<Value>(capabilities: Capabilities, value: Value): Value {
  const { root, page } = value as Partial<FindRequest>;
  const sole = soleCondition(root?.where, page);
  return replaceNested(value, (node) => subqueryOf(capabilities, node, node === sole));
}

/** `sole` says that it alone chooses the rows of its statement. */
export function subqueryOf(capabilities: Capabilities, { as, request }: Nested, sole: boolean): Expression {
  const query = planSelect(capabilities, request as FindRequest);
  if (as !== 'exists') return { kind: 'subquery', query };
  // Some databases take no notice of a limit inside `EXISTS`.
  if (query.limit?.kind === 'integer' && query.limit.value === 0) return FALSE;
  return asMembership(capabilities, request as FindRequest, query, sole) ?? { kind: 'exists', query };
}

/**
 * A find as one select that can stand inside another statement. It selects the root's outputs under their own names,
 * and gives each root once, unless it selects or groups by a column of a collection.
 */
export function planSelect(capabilities: Capabilities, nested: FindRequest): Select {
  const request = overDistinctRows(capabilities, withSubqueries(capabilities, nested));
  const { group, having, page, lock, tableHint } = request;
  const tree = new JoinTree(new TableNode(request.root, capabilities));
  tree.pushConditionsDown();
  const columns = selectionsOf(request);
  const selected = columns.map(({ expression }) => expression);
  const terms = termsOf(tree, request.order ?? []);
  const joinConditions = request.root.joins?.map(({ on }) => on) ?? [];
  const wanted = tree.needs([...selected, ...(group ?? []), having, ...joinConditions]);
  const folded =
    !!group ||
    foldsRows(
      selected,
      selected.some(({ kind }) => kind === 'column'),
    );
  const joinsAll = wanted.some((node) => node.repeats) || tree.includes.some((node) => node.request.right);
  if (!joinsAll && !group && terms.some(repeats))
    throw refusal(
      'ROWAN_INVALID_ORDER',
      new QueryError(
        `A subquery of ${request.root.definition.name} cannot be ordered by a collection. Group it, and order by an aggregate.`,
      ),
    );
  const rows =
    joinsAll || terms.some(repeats)
      ? new JoinWriter(new Set(tree.includes), { tableHint }).rows(tree.root, tree.root.where)
      : eachRootOnce(tree, [...wanted, ...terms.flatMap(({ needs }) => needs)], { tableHint });
  const settled = page && !request.unstable && !folded && terms.length > 0;
  const orderBy = settled ? new TieBreak(tree, request, capabilities).after(terms) : terms;
  return {
    kind: 'select',
    columns: columns.length > 0 ? columns : [{ expression: ONE }],
    ...rows,
    groupBy: group,
    having,
    orderBy,
    limit: page?.limit,
    offset: page?.offset,
    lock,
  };
}

function selectionsOf({ root: { outputs, definition, alias } }: FindRequest): Selection[] {
  return (
    outputs?.map(({ name, expression }) => ({ expression, alias: name })) ??
    definition.stored.map((info) => ({ expression: columnOf(alias, info), alias: info.name }))
  );
}
