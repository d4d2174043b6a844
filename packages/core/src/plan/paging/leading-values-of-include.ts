import { hasWindow } from '../../tree/aggregates';
import { isIndexedColumn, searchesIndex } from '../indexes';
import type { Rows } from '../joins';
import { withLeadingValues } from './leading-rows';
import type { PagedFind } from './paged-find';

/**
 * For an order that starts with an indexed column of a required to-one include, and goes on with another table's.
 * Some databases sort the whole join for that, so the index first gives the values that the page can have.
 *
 * ```sql
 * SELECT … FROM hills AS hill JOIN summits AS summit ON hill.id = summit.hillId
 * JOIN (SELECT DISTINCT height FROM (SELECT summit.height FROM … ORDER BY summit.height LIMIT 20) AS head) AS leading
 *   ON summit.height <=> leading.height
 * ORDER BY summit.height, hill.id LIMIT 20
 * ```
 */
export function withLeadingValuesOfInclude(find: PagedFind, rows: Rows): Rows {
  const { page, order } = find;
  if (!page.end || !sortsWholeJoin(find) || !allowsAnotherJoin(find)) return rows;
  return withLeadingValues({ rows, order: order.slice(0, 1), count: page.end });
}

function sortsWholeJoin({ tree: { root }, order: [first, ...rest], capabilities }: PagedFind): boolean {
  const include = first?.needs[0];
  if (!include || !capabilities.sortsWholeJoins || !capabilities.nullSafeEquality) return false;
  return (
    isIndexedColumn(include.request, first.expression) &&
    include.lineage.every((node) => node.required && !node.multiplies) &&
    rest.some(({ needs }) => needs[0] !== include) &&
    !searchesIndex(root.request, root.where)
  );
}

/** A lock, a window and a bare `*` must see the application's rows and tables, and no others. */
function allowsAnotherJoin({ request, selections }: PagedFind): boolean {
  const seesTheJoin = selections.some(
    ({ expression, alias }) => alias === undefined || hasWindow(expression),
  );
  return !request.lock && !request.having && !seesTheJoin;
}
