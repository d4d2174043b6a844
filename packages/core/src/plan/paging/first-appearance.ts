import type { Column } from '../../tree/expressions';
import type { OrderTerm, Select } from '../../tree/statements';
import { JoinWriter, type Rows } from '../joins';
import { identityOf, KeyTable, rootKeys } from '../roots';
import { amongCandidates, amongRanked } from './candidate-roots';
import { type PagedFind, POSITION, positionIn, rowsOfPage } from './paged-find';

/**
 * For an order that names a collection. It numbers the joined rows, and takes the roots that appear first.
 *
 * ```sql
 * SELECT … FROM hills AS hill
 * JOIN (
 *   SELECT id FROM (
 *     SELECT hill.id, ROW_NUMBER() OVER (ORDER BY paths.km, hill.id) AS position
 *     FROM hills AS hill LEFT JOIN paths ON hill.id = paths.hillId
 *   ) AS numbered GROUP BY id ORDER BY MIN(position) LIMIT 20
 * ) AS page ON page.id = hill.id
 * LEFT JOIN paths ON hill.id = paths.hillId
 * ORDER BY paths.km, hill.id
 * ```
 */
export function pageByFirstAppearance(find: PagedFind): Rows {
  const { root } = find.tree;
  const writer = orderedJoins(find);
  const all = writer.rows(root, root.where);
  const rows = amongCandidates(find, all) ?? amongRanked(find, writer) ?? all;
  return firstToAppear(find, { rows, keys: identityOf(root.request), order: find.order });
}

/** Joins the includes that decide which roots are found, and in what order. */
export function orderedJoins({ tree, order, request }: PagedFind): JoinWriter {
  const named = [...order.flatMap(({ needs }) => needs), ...tree.needs([tree.root.where])];
  return new JoinWriter(tree.closure([...named, ...tree.crossReferencing]), { tableHint: request.tableHint });
}

/** Joined rows, with the columns that hold their root's key. */
interface OrderedRows {
  readonly rows: Rows;
  readonly keys: readonly Column[];
  readonly order: readonly OrderTerm[];
}

/** The page of the roots that appear first in some rows. */
export function firstToAppear(find: PagedFind, { rows, keys, order }: OrderedRows): Rows {
  const { tree, page } = find;
  const numbered = new KeyTable(keys, 'rowan_numbered', false);
  const query: Select = {
    kind: 'select',
    columns: [
      ...numbered.selections,
      { expression: { kind: 'rowNumber', partitionBy: [], orderBy: order }, alias: POSITION },
    ],
    ...rows,
  };
  return rowsOfPage(find, rootKeys(tree, 'rowan_page'), {
    kind: 'select',
    columns: numbered.columns.map((expression) => ({ expression })),
    from: { kind: 'derived', query, alias: numbered.alias },
    groupBy: numbered.columns,
    orderBy: [{ expression: { kind: 'function', name: 'MIN', args: [positionIn(numbered.alias)] } }],
    limit: page.limit,
    offset: page.offset,
  });
}
