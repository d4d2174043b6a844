// How a write reaches the rows of a find in one statement, and still tests each row at the moment of the write.

import type { Capabilities } from '../dialect/capabilities';
import type { FindRequest } from '../resolve/find/request';
import { allOf, columnOf, conjunctsOf, FALSE, ONE, TRUE } from '../tree/build';
import type { Expression } from '../tree/expressions';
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
export function planTarget(capabilities: Capabilities, nested: FindRequest): Expression {
  const request = withSubqueries(capabilities, nested);
  const tree = new JoinTree(new TableNode(request.root, capabilities));
  tree.pushConditionsDown();
  const { primaryKey } = request.root.definition;
  if (primaryKey.length === 0) return rowTest(tree);

  const select = planSelect(capabilities, request);
  // A join can start from either table, and costs no further lock where there are none.
  const joins = capabilities.writesNeedJoins || !capabilities.rowLocks;
  const rows = joins ? joined(tree, select) : alone(tree, select, capabilities);
  const lock = select.lock && { ...select.lock, of: capabilities.lockOf ? request.root.alias : undefined };
  return {
    kind: 'inSelect',
    columns: primaryKey.map((info) => columnOf(undefined, info)),
    query: { ...select, ...rows, columns: rootKeys(tree, 'rowan_found').selections, lock },
  };
}

/** The roots joined to their includes. Under a limit each has to count once, so collections stay in subqueries. */
function joined(tree: JoinTree, select: Select): Partial<Select> {
  if (select.limit) return select;
  const { root, includes } = tree;
  const required = includes.filter((node) => node.lineage.every((step) => step.required));
  const members = tree.closure([...required, ...tree.needs([root.where])]);
  const distinct = [...members].some((node) => node.multiplies);
  return { ...new JoinWriter(members, {}).rows(root, root.where), distinct };
}

function alone(tree: JoinTree, select: Select, { retestsLockedRows }: Capabilities): Partial<Select> {
  return {
    from: new JoinWriter(new Set(), {}).source(tree.root.request),
    joins: [],
    where: retestsLockedRows ? foundAndRetested(tree, select) : found(tree, select),
  };
}

/** Whether a root is one of the find's. The includes stay in subqueries, so that the lock does not cover their rows. */
function found(tree: JoinTree, select: Select): Expression | undefined {
  const { root, includes } = tree;
  const needsJoins =
    tree.needs([root.where]).length > 0 || includes.some((node) => tree.crossReferences(node).length > 0);
  if (needsJoins) return allOf([...ownConditions(tree), amongKeys(tree, select)]);
  return new JoinWriter(new Set(), {}).rows(root, root.where).where;
}

/**
 * After it has waited for a row, such a database tests the new version against the joined rows that the old one had.
 * So the keys are found by a select of their own, and a test that cannot become a join follows.
 */
function foundAndRetested(tree: JoinTree, select: Select): Expression | undefined {
  return tree.includes.length > 0 ? allOf([amongKeys(tree, select), rowTest(tree)]) : tree.root.where;
}

function ownConditions(tree: JoinTree): Expression[] {
  return conjunctsOf(tree.root.where).filter((condition) => tree.needs([condition]).length === 0);
}

function amongKeys(tree: JoinTree, select: Select): Expression {
  const keys = rootKeys(tree, 'rowan_found');
  const query = {
    ...select,
    orderBy: undefined,
    limit: undefined,
    lock: undefined,
    columns: keys.selections,
  };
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
    {},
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
