import type { PartitionRequest } from '../../resolve/find/request';
import { hasWindow } from '../../tree/aggregates';
import { allOf, conjunctsOf } from '../../tree/build';
import type { Expression } from '../../tree/expressions';
import type { Select } from '../../tree/statements';
import { hasIndexOn } from '../indexes';
import type { Rows } from '../joins';
import { eachRootOnce, rootKeys } from '../roots';
import { joinedToKeys, type PagedFind } from './paged-find';

/**
 * A limit for each parent, by a limited subquery for each, which an index can answer without reading the other
 * children. The compiler repeats the subquery by a lateral join, or else by a union.
 *
 * ```sql
 * SELECT … FROM paths AS path
 * JOIN (
 *   SELECT DISTINCT limited.id FROM UNNEST(ARRAY[1, 2, 3]) AS parent (id) CROSS JOIN LATERAL (
 *     SELECT path.id FROM paths AS path WHERE path.hillId = parent.id ORDER BY path.km, path.id LIMIT 2
 *   ) AS limited
 * ) AS page ON page.id = path.id
 * ```
 */
export function limitedForEachParent(find: PagedFind, partition: PartitionRequest): Rows | undefined {
  if (!canLimitEachParent(find, partition)) return undefined;
  const { tree, page, order, request, writer } = find;
  const { condition, columns } = partition;
  const forEach = condition.kind === 'inValues' || condition.kind === 'inTuples' ? condition : undefined;
  if (forEach && (!suitsSeveralParents(find, partition) || sortsBeyondJoinTable(find))) return undefined;
  const withoutKeyList = (where: Expression | undefined): Expression | undefined =>
    allOf(conjunctsOf(where).filter((each) => !forEach || listSlot(each) !== listSlot(forEach)));

  const keys = rootKeys(tree, 'rowan_limited', columns);
  const wanted = order.flatMap(({ needs }) => needs);
  const rows = eachRootOnce(tree, wanted, { tableHint: request.tableHint, limited: true });
  const query: Select = {
    kind: 'select',
    columns: keys.selections,
    ...rows,
    where: withoutKeyList(rows.where),
    orderBy: order,
    limit: page.limit,
    offset: page.offset,
  };
  // The list stays out of the outer statement, where it could tempt the database to read all of the children.
  const outer = writer.rows(tree.root, withoutKeyList(tree.root.where));
  return joinedToKeys(tree, outer, rootKeys(tree, 'rowan_page', columns), {
    kind: 'select',
    // Two keys that are spelled differently may be equal to the database, and find the same rows.
    distinct: true,
    columns: keys.columns.map((expression) => ({ expression })),
    from: { kind: 'derived', query, alias: keys.alias, forEach },
  });
}

function listSlot(condition: Expression): number | undefined {
  if (condition.kind === 'inValues') return condition.values.index;
  return condition.kind === 'inTuples' ? condition.tuples.index : undefined;
}

function canLimitEachParent(find: PagedFind, { condition }: PartitionRequest): boolean {
  const { tree, page, order, request, capabilities } = find;
  return (
    !!capabilities.subqueryForEachKey &&
    !!page.limit &&
    !request.lock &&
    condition.kind !== 'truth' &&
    tree.root.request.definition.primaryKey.length > 0 &&
    !order.some(({ expression }) => hasWindow(expression))
  );
}

/** Without an index, each subquery would scan the table. A long union takes more time to parse than it saves. */
function suitsSeveralParents({ tree, capabilities }: PagedFind, partition: PartitionRequest): boolean {
  if (partition.replacesFinds) return true;
  const { definition } = tree.root.request.through ?? tree.root.request;
  const fields = partition.columns.map(({ name }) => name);
  const indexed =
    hasIndexOn(definition, fields) || (partition.constrained && !!capabilities.indexesForeignKeys);
  return indexed && (capabilities.subqueryForEachKey === 'lateral' || !partition.outgrowsUnion);
}

/**
 * Whether a many-to-many order starts with a column that the join table lacks. No index then has a parent's rows in
 * order, so subqueries save nothing, and each may walk the target's own index past every other parent's rows.
 */
function sortsBeyondJoinTable({ tree, order: [first], capabilities }: PagedFind): boolean {
  const { through, definition, alias } = tree.root.request;
  // Without window functions, the other way is to cut the rows in memory.
  if (!through || !first || !capabilities.windowFunctions) return false;
  const { expression } = first;
  if (expression.kind !== 'column') return true;
  const isKey = expression.table === alias && definition.primaryKey[0]?.field === expression.name;
  return !isKey && expression.table !== through.alias;
}
