import { allOf } from '../../tree/build';
import type { Expression } from '../../tree/expressions';
import type { Select, Selection } from '../../tree/statements';
import { JoinWriter, type Rows } from '../joins';
import { eachRootOnce, rootKeys } from '../roots';
import { repeats } from '../sort-terms';
import { allRootColumns, asRoot, type PagedFind, POSITION, positionIn, rowsOfPage } from './paged-find';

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
  const { tree, page, order, request } = find;
  const numbered = rootKeys(tree, 'rowan_numbered');
  const writer = new JoinWriter(
    tree.closure([
      ...order.flatMap(({ needs }) => needs),
      ...tree.needs([tree.root.where]),
      ...tree.crossReferencing,
    ]),
    request.tableHint,
  );
  const position: Selection = {
    expression: { kind: 'rowNumber', partitionBy: [], orderBy: order },
    alias: POSITION,
  };
  const query: Select = {
    kind: 'select',
    columns: [...numbered.selections, position],
    ...candidateRows(find, writer),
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

/** If the order starts with the root's own columns, only the roots that rank within the page are joined. */
function candidateRows({ tree, page, order, request }: PagedFind, writer: JoinWriter): Rows {
  const leading = order.slice(0, order.findIndex(repeats));
  const plainColumns = leading.every(({ expression }) => expression.kind === 'column');
  if (leading.length === 0 || !plainColumns || !page.end || tree.crossReferencing.length > 0)
    return writer.rows(tree.root, tree.root.where);
  const rank = 'rowan_rank';
  const source = asRoot(tree, {
    kind: 'select',
    columns: [
      allRootColumns(tree),
      {
        expression: { kind: 'rowNumber', partitionBy: [], orderBy: leading, sharedByTies: true },
        alias: rank,
      },
    ],
    ...eachRootOnce(
      tree,
      leading.flatMap(({ needs }) => needs),
      request.tableHint,
    ),
  });
  const withinPage: Expression = {
    kind: 'comparison',
    operator: 'lte',
    left: { kind: 'column', table: source.alias, name: rank },
    right: page.end,
  };
  return writer.rows(tree.root, allOf([tree.root.where, withinPage]), source);
}
