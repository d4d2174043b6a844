import { hasWindow } from '../../tree/aggregates';
import { allOf, conjunctsOf } from '../../tree/build';
import type { Lock, Select, Selection } from '../../tree/statements';
import type { Rows } from '../joins';
import { eachRootOnce } from '../roots';
import type { Term } from '../sort-terms';
import { aliasesInOrder, allRootColumns, asRoot, type PagedFind, type PagedRows } from './paged-find';

const WINDOW = 'rowan_window';

/**
 * For an order that has one value for each root. A limited subquery stands in for the root's table.
 *
 * ```sql
 * SELECT … FROM (SELECT hill.* FROM hills AS hill ORDER BY hill.name, hill.id LIMIT 20) AS hill
 * LEFT JOIN paths ON hill.id = paths.hillId
 * ORDER BY hill.name, hill.id
 * ```
 */
export function pageOfRoots(
  find: PagedFind,
  terms: readonly Term[],
  narrow: (rows: Rows) => Rows,
): PagedRows | undefined {
  const { tree, page, request } = find;
  const aliased = aliasesInOrder(find);
  const windows = windowsOfRoots(find);
  const wanted = [
    ...terms.flatMap(({ needs }) => needs),
    ...tree.needs([...aliased, ...windows].map(({ expression }) => expression)),
  ];
  if ([...tree.closure(wanted)].some((node) => node.repeats)) return undefined;
  const roots = eachRootOnce(tree, wanted, { tableHint: request.tableHint, limited: !!page.limit });
  const query: Select = {
    kind: 'select',
    columns: [
      allRootColumns(tree),
      ...aliased.map(({ expression, alias }) => ({ expression, alias })),
      ...windows.map(({ expression }, at) => ({ expression, alias: WINDOW + at })),
    ],
    ...(windows.length > 0 ? roots : narrow(roots)),
    orderBy: terms,
    limit: page.limit,
    offset: page.offset,
    lock: lockOfRoots(find),
  };
  // The subquery has applied the conditions on the root. Those on a collection must also filter its rows.
  const { through, alias } = tree.root.request;
  const remaining = conjunctsOf(tree.root.where).filter(
    (condition) => through || tree.needs([condition]).some((node) => node.repeats),
  );
  const columns = find.selections.map((selection): Selection => {
    const at = windows.indexOf(selection);
    return at < 0
      ? selection
      : { ...selection, expression: { kind: 'column', table: alias, name: WINDOW + at } };
  });
  return { ...find.writer.rows(tree.root, allOf(remaining), asRoot(tree, query)), columns };
}

/** The subquery needs a lock of its own, since some databases do not carry one into a derived table. */
function lockOfRoots({ tree, request: { lock }, capabilities }: PagedFind): Lock | undefined {
  const { alias } = tree.root.request;
  if (!lock || (lock.of !== undefined && lock.of !== alias)) return undefined;
  return { ...lock, of: capabilities.lockOf ? alias : undefined };
}

/** The root's window functions, such as `count(*) over ()`. They must see every root once, and not just the page. */
function windowsOfRoots({ tree, request, selections }: PagedFind): Selection[] {
  if (request.group) return [];
  return selections.filter(
    ({ expression }) =>
      tree.root.outputs.some((output) => output.expression === expression) &&
      hasWindow(expression) &&
      ![...tree.closure(tree.needs([expression]))].some((node) => node.repeats),
  );
}
