import { allOf, anyOf, columnOf, conjunctsOf, equal, isNull, ONE, TRUE } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import type { Select, Selection } from '../tree/statements';
import type { IncludeNode, JoinTree } from './join-tree';
import { JoinWriter, type Rows } from './joins';
import type { TableRequest } from '../resolve/find/request';

/** The columns that tell a table's rows apart: its primary key or, failing that, all that can be compared. */
export function identityOf({ definition, alias }: TableRequest): Column[] {
  const { primaryKey, stored } = definition;
  return (primaryKey.length > 0 ? primaryKey : stored.filter((info) => !info.structured)).map((info) =>
    columnOf(alias, info),
  );
}

/** Some columns of a query as the derived table `alias`, under names that no model's column has. */
export class KeyTable {
  readonly selections: Selection[];
  readonly columns: Column[];

  constructor(
    private readonly keys: readonly Column[],
    readonly alias: string,
    private readonly nullable: boolean,
  ) {
    this.selections = keys.map((expression, at) => ({ expression, alias: `rowan_key${at}` }));
    this.columns = keys.map((_key, at) => ({ kind: 'column', table: alias, name: `rowan_key${at}` }));
  }

  /** The condition that joins the derived table to the table that its keys came from. */
  get match(): Expression {
    const same = (key: Column, own: Column): Expression =>
      this.nullable ? anyOf([equal(own, key), allOf([isNull(own), isNull(key)]) ?? TRUE]) : equal(own, key);
    return allOf(this.keys.map((key, at) => same(key, this.columns[at]))) ?? TRUE;
  }
}

export function rootKeys(tree: JoinTree, alias: string, partition: readonly Column[] = []): KeyTable {
  const { request } = tree.root;
  const keys = [...identityOf(request), ...(request.through ? partition : [])];
  return new KeyTable(keys, alias, request.definition.primaryKey.length === 0);
}

/**
 * One row for each root that the query finds, with the to-one includes in `wanted` joined. A required collection
 * becomes a test.
 *
 * ```sql
 * FROM hills AS hill WHERE EXISTS (SELECT 1 FROM paths WHERE hill.id = paths.hillId AND paths.km > 8)
 * ```
 */
export function eachRootOnce(
  tree: JoinTree,
  wanted: readonly IncludeNode[],
  tableHint: string | undefined,
): Rows {
  const { root, includes } = tree;
  const isDirect = (condition: Expression): boolean =>
    ![...tree.closure(tree.needs([condition]))].some((node) => node.repeats);
  const direct = conjunctsOf(root.where).filter(isDirect);
  const indirect = conjunctsOf(root.where).filter((condition) => !isDirect(condition));
  const interdependent = includes.filter((node) =>
    tree.crossReferences(node).some((other) => other !== root),
  );
  const required = includes.filter((node) => node.lineage.every((step) => step.required && !step.multiplies));

  if (interdependent.length > 0) {
    // Includes whose conditions name one another must be tested in one subquery.
    const members = new Set(
      [...tree.closure([...wanted, ...tree.needs(direct)])].filter((node) => !node.repeats),
    );
    const { from, joins } = new JoinWriter(members, tableHint).rows(root, undefined);
    return {
      from,
      joins,
      where: allOf([...direct, hasMatch(tree, new Set(includes), root.where, tableHint)]),
    };
  }
  const members = tree.closure([...wanted, ...required, ...tree.needs(direct)]);
  const test =
    indirect.length > 0
      ? hasMatch(tree, tree.closure(tree.needs(indirect)), root.where, tableHint)
      : undefined;
  return new JoinWriter(new Set([...members].filter((node) => !node.repeats)), tableHint).rows(
    root,
    allOf([...direct, test]),
  );
}

/**
 * Tests whether any joined row of a root meets a condition. The subquery repeats the outer query's aliases, so that
 * a literal means the same in it.
 *
 * ```sql
 * EXISTS (SELECT 1 FROM (
 *   SELECT hill.id FROM hills AS hill LEFT JOIN paths ON … WHERE hill.name = 'Conic' OR paths.km = 12
 * ) AS matched WHERE matched.id = hill.id)
 * ```
 */
function hasMatch(
  tree: JoinTree,
  members: ReadonlySet<IncludeNode>,
  where: Expression | undefined,
  tableHint: string | undefined,
): Expression {
  const keys = rootKeys(tree, 'rowan_match');
  const joined = tree.closure([...members, ...tree.needs([where])]);
  const query: Select = {
    kind: 'select',
    columns: keys.selections,
    ...new JoinWriter(joined, tableHint).rows(tree.root, where),
  };
  const [key, ...more] = identityOf(tree.root.request);
  if (
    more.length === 0 &&
    tree.root.request.definition.primaryKey.length > 0 &&
    [...joined].some((node) => node.unindexed)
  ) {
    return { kind: 'in', operand: key, list: { kind: 'subquery', query }, negated: false };
  }
  const from = { kind: 'derived', query, alias: keys.alias } as const;
  return {
    kind: 'exists',
    query: { kind: 'select', columns: [{ expression: ONE }], from, where: keys.match },
  };
}
