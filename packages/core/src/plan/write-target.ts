// How a write reaches the rows of a find in one statement, and still tests each row at the moment of the write.

import type { Capabilities } from '../dialect/capabilities';
import type { FindRequest } from '../resolve/find/request';
import { allOf, columnOf, conjunctsOf, FALSE, ONE, TRUE } from '../tree/build';
import type { Expression } from '../tree/expressions';
import { operandsOf } from '../tree/inspect';
import type { Select, Source } from '../tree/statements';
import { JoinTree, TableNode } from './join-tree';
import { JoinWriter } from './joins';
import { rootKeys } from './roots';
import { planSelect, withSubqueries } from './select-plan';

/**
 * The condition of a write that is aimed at a find's rows. The select locks them, so they still match when they are
 * written:
 *
 *     UPDATE jobs SET … WHERE (id) IN (SELECT job.id FROM jobs AS job WHERE … ORDER BY … LIMIT 5 FOR UPDATE)
 *
 * A table without a key has the find's alias instead, and each of its rows is tested in place.
 */
export function planTarget({ retestsLockedRows }: Capabilities, nested: FindRequest): Expression {
  const request = withSubqueries(nested);
  const tree = new JoinTree(new TableNode(request.root));
  tree.pushConditionsDown();
  const { primaryKey } = request.root.definition;
  if (primaryKey.length === 0) return rowTest(tree);

  const { selections } = rootKeys(tree, 'rowan_found');
  const { orderBy, limit, lock } = planSelect(request);
  const from = new JoinWriter(new Set(), undefined).source(request.root);
  const where = retestsLockedRows ? foundAndRetested(tree, request) : found(tree, request);
  return {
    kind: 'inSelect',
    columns: primaryKey.map((info) => columnOf(undefined, info)),
    query: { kind: 'select', columns: selections, from, where, orderBy, limit, lock },
  };
}

/** Whether a root is one of the find's. The includes stay in subqueries, so that the lock does not cover their rows. */
function found(tree: JoinTree, request: FindRequest): Expression | undefined {
  const { root, includes } = tree;
  const needsJoins =
    tree.needs([root.where]).length > 0 || includes.some((node) => tree.strangersTo(node).length > 0);
  if (needsJoins) return allOf([...ownConditions(tree), amongKeys(tree, request)]);
  const { where } = new JoinWriter(new Set(), undefined).rows(root, root.where);
  return allOf(conjunctsOf(where).map(uncorrelated));
}

/**
 * After it has waited for a row, such a database tests the new version against the joined rows that the old one had.
 * So the keys are found by a select of their own, and a test that cannot become a join follows.
 */
function foundAndRetested(tree: JoinTree, request: FindRequest): Expression | undefined {
  return tree.includes.length > 0 ? allOf([amongKeys(tree, request), rowTest(tree)]) : tree.root.where;
}

function ownConditions(tree: JoinTree): Expression[] {
  return conjunctsOf(tree.root.where).filter((condition) => tree.needs([condition]).length === 0);
}

function amongKeys(tree: JoinTree, request: FindRequest): Expression {
  const keys = rootKeys(tree, 'rowan_found');
  const all = planSelect({ ...request, order: undefined, page: undefined, lock: undefined });
  const query = { ...all, columns: keys.selections };
  const [{ expression: key }, ...rest] = keys.selections;
  if (rest.length === 0)
    return { kind: 'in', operand: key, list: { kind: 'subquery', query }, negated: false };
  return exists({ from: { kind: 'derived', query, alias: keys.alias }, where: keys.match });
}

/** Tests the row that has the root's alias, by joining its includes to a table of one row. */
function rowTest(tree: JoinTree): Expression {
  const { root } = tree;
  const own = ownConditions(tree);
  const others = conjunctsOf(root.where).filter((condition) => !own.includes(condition));
  const writer = new JoinWriter(
    tree.closure([...tree.needs(others), ...root.children.filter((node) => node.required)]),
    undefined,
  );
  const count: Expression = { kind: 'function', name: 'COUNT', args: [ONE] };
  const oneRow: Source = {
    kind: 'derived',
    alias: 'rowan_row',
    query: {
      kind: 'select',
      columns: [{ expression: count, alias: 'rowan_none' }],
      from: writer.source(root.request),
      where: FALSE,
    },
  };
  return allOf([...own, exists(writer.rows(root, allOf(others), oneRow))]) ?? TRUE;
}

function exists(rows: Pick<Select, 'from' | 'joins' | 'where'>): Expression {
  return { kind: 'exists', query: { kind: 'select', columns: [{ expression: ONE }], ...rows } };
}

/**
 * `EXISTS` as `IN`, where one equality is all that ties it to the root. Some databases answer `EXISTS` only by
 * reading every root, and would lock each one that they read.
 */
function uncorrelated(test: Expression): Expression {
  if (test.kind !== 'exists' || test.query.from.kind !== 'table') return test;
  if (test.query.limit || test.query.offset || test.query.columns[0].expression !== ONE) return test;
  const [link, ...filters] = conjunctsOf(test.query.where);
  if (link?.kind !== 'comparison' || link.operator !== 'eq' || link.quantifier) return test;
  const { left, right } = link;
  const { alias } = test.query.from;
  if (left.kind !== 'column' || right.kind !== 'column' || left.table === alias || right.table !== alias)
    return test;
  const list = {
    kind: 'subquery',
    query: { ...test.query, columns: [{ expression: right }], where: allOf(filters) },
  } as const;
  return operandsOf(list).length > 0 ? test : { kind: 'in', operand: left, list, negated: false };
}
