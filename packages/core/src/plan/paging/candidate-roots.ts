import { allOf } from '../../tree/build';
import type { Expression, Integer, Slot } from '../../tree/expressions';
import { isIndexedColumn } from '../indexes';
import type { JoinWriter, Rows } from '../joins';
import { eachRootOnce, rootKeys } from '../roots';
import { repeats, type Term } from '../sort-terms';
import { canLead, selectLeading } from './leading-rows';
import { allRootColumns, asRoot, joinedToKeys, type PagedFind } from './paged-find';

/**
 * For an order that starts with the root's columns and goes on with a collection's. The collection can only break
 * ties, so it is read only for the roots that the first terms put on the page, or that tie with those.
 *
 * ```sql
 * FROM hills AS hill
 * JOIN (SELECT hill.id FROM hills AS hill ORDER BY hill.height FETCH FIRST 20 ROWS WITH TIES) AS candidates
 *   ON candidates.id = hill.id
 * ```
 */
export function amongCandidates(find: PagedFind, rows: Rows): Rows | undefined {
  const { tree, page, order, request, capabilities } = find;
  const end = order.findIndex(
    (term) => repeats(term) || !canLead(term, capabilities) || sortsByPrefix(find, term),
  );
  const hasKey = tree.root.request.definition.primaryKey.length > 0;
  if (end <= 0 || !page.end || !hasKey || tree.crossReferencing.length > 0) return undefined;
  const terms = order.slice(0, end);
  const [{ expression, needs }] = terms;
  const leading = {
    rows: eachRootOnce(
      tree,
      terms.flatMap((term) => term.needs),
      { tableHint: request.tableHint, limited: true },
    ),
    order: terms,
    count: page.end,
    indexed: isIndexedColumn((needs[0] ?? tree.root).request, expression),
  };
  const keys = rootKeys(tree, 'rowan_candidates');
  const query = selectLeading(leading, keys.selections, capabilities);
  // `DISTINCT` keeps the database from merging the subquery, and then joining children before it has filtered roots.
  return joinedToKeys(tree, rows, keys, { ...query, distinct: !query.withTies });
}

/** Whether values may tie in a sort although they differ, so that no comparison finds all of the ties. */
function sortsByPrefix({ capabilities }: PagedFind, { expression }: Term): boolean {
  const key = expression.kind === 'column' ? expression.type?.key : undefined;
  return !!capabilities.sortsLongValuesByPrefix && (key === 'TEXT' || key === 'BLOB');
}

/**
 * The same for a database that has only window functions. It ranks every root.
 *
 * ```sql
 * FROM (SELECT hill.*, RANK() OVER (ORDER BY hill.height) AS rank FROM hills AS hill) AS hill WHERE hill.rank <= 20
 * ```
 */
export function amongRanked(find: PagedFind, writer: JoinWriter): Rows | undefined {
  const { tree, page, order } = find;
  const leading = order.slice(0, order.findIndex(repeats));
  const plainColumns = leading.every(({ expression }) => expression.kind === 'column');
  if (leading.length === 0 || !plainColumns || !page.end || tree.crossReferencing.length > 0)
    return undefined;
  return rankedUpTo(find, writer, leading, page.end);
}

function rankedUpTo(
  { tree, request }: PagedFind,
  writer: JoinWriter,
  orderBy: readonly Term[],
  end: Slot | Integer,
): Rows {
  const rank = 'rowan_rank';
  const source = asRoot(tree, {
    kind: 'select',
    columns: [
      allRootColumns(tree),
      { expression: { kind: 'rowNumber', partitionBy: [], orderBy, sharedByTies: true }, alias: rank },
    ],
    ...eachRootOnce(
      tree,
      orderBy.flatMap(({ needs }) => needs),
      { tableHint: request.tableHint },
    ),
  });
  const withinPage: Expression = {
    kind: 'comparison',
    operator: 'lte',
    left: { kind: 'column', table: source.alias, name: rank },
    right: end,
  };
  return writer.rows(tree.root, allOf([tree.root.where, withinPage]), source);
}
