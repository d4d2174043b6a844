import { repeats } from '../sort-terms';
import { pageByFirstAppearance } from './first-appearance';
import { byFirstRowsIfIndependent } from './first-row-subqueries';
import { numberedForEachParent } from './numbered-for-each-parent';
import { pageOfRoots } from './page-of-roots';
import { aliasesInOrder, type PagedFind, type PagedRows } from './paged-find';

/**
 * Narrows a statement whose joins repeat roots to one page of roots. It returns nothing if the database cannot do
 * that. The statement then has no limit, and the page is cut from its rows in memory.
 */
export function pagedRows(find: PagedFind): PagedRows | undefined {
  const { tree, order, request, capabilities } = find;
  const canNumber = capabilities.windowFunctions && aliasesInOrder(find).length === 0;
  const byCollection = order.some(repeats);
  if (request.partition)
    return canNumber && !byCollection ? numberedForEachParent(find, request.partition.columns) : undefined;
  if (!byCollection) return pageOfRoots(find, order);
  if (canNumber) return pageByFirstAppearance(find);
  const terms = byFirstRowsIfIndependent(tree, order, request.tableHint);
  return terms && pageOfRoots(find, terms);
}
