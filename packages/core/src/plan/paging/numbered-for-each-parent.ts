import { allOf } from '../../tree/build';
import type { Column } from '../../tree/expressions';
import type { Select } from '../../tree/statements';
import type { Rows } from '../joins';
import { eachRootOnce, rootKeys } from '../roots';
import { type PagedFind, POSITION, positionIn, rowsOfPage } from './paged-find';

/**
 * A limit for each parent, by numbering all of the parents' children.
 *
 * ```sql
 * SELECT … FROM paths AS path
 * JOIN (
 *   SELECT id FROM (
 *     SELECT path.id, ROW_NUMBER() OVER (PARTITION BY path.hillId ORDER BY path.km, path.id) AS position
 *     FROM paths AS path WHERE path.hillId IN (1, 2, 3)
 *   ) AS numbered WHERE position <= 2
 * ) AS page ON page.id = path.id
 * ```
 */
export function numberedForEachParent(find: PagedFind, partitionBy: readonly Column[]): Rows {
  const { tree, page, order, request } = find;
  const numbered = rootKeys(tree, 'rowan_numbered', partitionBy);
  const orderBy = order.length > 0 ? order : partitionBy.map((expression) => ({ expression }));
  const query: Select = {
    kind: 'select',
    columns: [
      ...numbered.selections,
      { expression: { kind: 'rowNumber', partitionBy, orderBy }, alias: POSITION },
    ],
    ...eachRootOnce(
      tree,
      order.flatMap(({ needs }) => needs),
      { tableHint: request.tableHint },
    ),
  };
  const left = positionIn(numbered.alias);
  return rowsOfPage(find, rootKeys(tree, 'rowan_page', partitionBy), {
    kind: 'select',
    columns: numbered.columns.map((expression) => ({ expression })),
    from: { kind: 'derived', query, alias: numbered.alias },
    where: allOf([
      page.offset && { kind: 'comparison', operator: 'gt', left, right: page.offset },
      page.end && { kind: 'comparison', operator: 'lte', left, right: page.end },
    ]),
  });
}
