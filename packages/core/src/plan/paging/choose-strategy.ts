import type { PartitionRequest } from '../../resolve/find/request';
import type { Integer, Slot } from '../../tree/expressions';
import type { Rows } from '../joins';
import { repeats } from '../sort-terms';
import { amongCandidates } from './candidate-roots';
import { pageByFirstAppearance } from './first-appearance';
import { pageFromFirstJoinedRows } from './first-joined-rows';
import { byFirstRowsIfIndependent } from './first-row-subqueries';
import { withLeadingValuesOfInclude } from './leading-values-of-include';
import { limitedForEachParent } from './limited-for-each-parent';
import { numberedForEachParent } from './numbered-for-each-parent';
import { pageOfRoots } from './page-of-roots';
import { aliasesInOrder, type PagedFind, type PagedRows } from './paged-find';

/**
 * Narrows a statement whose joins repeat roots to one page of roots. It returns nothing if the database cannot do
 * that. The statement then has no limit, and the page is cut from its rows in memory.
 */
export function pagedRows(find: PagedFind): PagedRows | undefined {
  const { tree, order, request } = find;
  if (request.partition) return pageOfEachParent(find, request.partition);
  if (!order.some(repeats)) return pageOfRoots(find, order, (rows) => withLeadingValuesOfInclude(find, rows));
  if (canNumberRows(find)) return pageByFirstAppearance(find);
  const terms = byFirstRowsIfIndependent(tree, order, request.tableHint);
  const canNarrow = !request.lock && !tree.root.request.through && !find.capabilities.windowFunctions;
  return terms && pageOfRoots(find, terms, (rows) => (canNarrow && amongCandidates(find, rows)) || rows);
}

/** A cheaper way to the same page, which is right only if it gives a full one. It reads `count` joined rows. */
export function shortcutRows(find: PagedFind, count: Slot | Integer): Rows | undefined {
  const { partition, lock, streamed } = find.request;
  if (partition || lock || streamed || !canNumberRows(find)) return undefined;
  return pageFromFirstJoinedRows(find, count);
}

function pageOfEachParent(find: PagedFind, partition: PartitionRequest): Rows | undefined {
  if (find.order.some(repeats) || aliasesInOrder(find).length > 0) return undefined;
  const limited = limitedForEachParent(find, partition);
  return limited ?? (canNumberRows(find) ? numberedForEachParent(find, partition.columns) : undefined);
}

function canNumberRows(find: PagedFind): boolean {
  return find.capabilities.windowFunctions && aliasesInOrder(find).length === 0;
}
