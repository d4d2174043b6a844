import { allOf, anyOf, columnOf, conjunctsOf, equal, isNull, ONE, TRUE } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import type { Select, Selection } from '../tree/statements';
import type { IncludeNode, JoinTree } from './join-tree';
import { type JoinOptions, JoinWriter, type Rows } from './joins';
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
export function eachRootOnce(tree: JoinTree, wanted: readonly IncludeNode[], options: JoinOptions): Rows {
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
    const { from, joins } = new JoinWriter(members, options).rows(root, undefined);
    return {
      from,
      joins,
      where: allOf([...direct, hasMatch(tree, new Set(includes), root.where, options)]),
    };
  }
  const members = tree.closure([...wanted, ...required, ...tree.needs(direct)]);
  const test =
    indirect.length > 0 ? hasMatch(tree, tree.closure(tree.needs(indirect)), root.where, options) : undefined;
  return new JoinWriter(new Set([...members].filter((node) => !node.repeats)), options).rows(
    root,
    allOf([...direct, test]),
  );
}

/**
 * Each root once, for a statement that reads them all, on a database that runs `EXISTS` for every outer row. A join
 * lets it start from an index on the collection's condition instead. It returns nothing if there is no such condition.
 *
 * ```sql
 * SELECT count(*) FROM hills AS hill
 * WHERE hill.id IN (SELECT hill.id FROM hills AS hill JOIN paths ON hill.id = paths.hillId AND paths.km > 8)
 * ```
 */
export function eachRootOfJoin(tree: JoinTree, options: JoinOptions): Rows | undefined {
  const { root } = tree;
  const required = tree.includes.filter((node) =>
    node.lineage.every((step) => step.required && !step.request.repeatsAlias),
  );
  const searched = required.filter((node) => node.repeats && isSelective(node));
  const { definition, through } = root.request;
  if (searched.length === 0 || through || definition.primaryKey.length !== 1) return undefined;
  // One chain is joined, since siblings would multiply.
  const joined = tree.closure([searched[0], ...tree.needs([root.where]), ...tree.crossReferencing]);
  const writer = new JoinWriter(joined, options);
  const [key] = identityOf(root.request);
  const query: Select = { kind: 'select', columns: [{ expression: key }], ...writer.rows(root, root.where) };
  const where: Expression = { kind: 'in', operand: key, list: { kind: 'subquery', query }, negated: false };
  return { from: writer.source(root.request), joins: [], where };
}

/** Whether an include's condition may leave few rows. A test for NULL, such as a paranoid model's, leaves most. */
function isSelective({ conditions }: IncludeNode): boolean {
  return conditions.flatMap(conjunctsOf).some((condition) => condition.kind !== 'is');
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
  options: JoinOptions,
): Expression {
  const keys = rootKeys(tree, 'rowan_match');
  const joined = tree.closure([...members, ...tree.needs([where])]);
  const query: Select = {
    kind: 'select',
    columns: keys.selections,
    ...new JoinWriter(joined, { tableHint: options.tableHint }).rows(tree.root, where),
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
