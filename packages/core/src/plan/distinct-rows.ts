import { isDeepStrictEqual } from '../support/node';
import { sortedIndexes } from '../definition/sorted-indexes';
import type { Capabilities } from '../dialect/capabilities';
import { distinctOnConflict } from '../resolve/find/distinct-on';
import type { FindRequest } from '../resolve/find/request';
import { foldsRows, hasWindow } from '../tree/aggregates';
import { equal, ONE } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import { operandsOf } from '../tree/inspect';
import type { OrderTerm, Select } from '../tree/statements';
import { JoinTree, TableNode } from './join-tree';
import type { Rows } from './joins';
import { eachRootOnce } from './roots';
import { decidingTerms, repeats, termsOf, withoutAliases } from './sort-terms';
import { TieBreak } from './tie-break';

const PLACE = 'rowan_place';

/**
 * A find with `distinctOn`, as a plain find whose table is the rows that are kept. So pages, counts and includes need
 * know nothing of it.
 */
export function overDistinctRows(capabilities: Capabilities, request: FindRequest): FindRequest {
  const { root, distinctOn, partition } = request;
  if (!distinctOn) return request;
  checkDistinctOn(request);
  const tree = new JoinTree(new TableNode(root, capabilities));
  tree.pushConditionsDown();
  const written = [...(partition?.columns ?? []), ...distinctOn].map((expression) => ({ expression }));
  const keys = withoutAliases(tree, termsOf(tree, written));
  const terms = withoutAliases(tree, decidingTerms(tree, termsOf(tree, request.order ?? [])));
  if ([...keys, ...terms].some(repeats))
    throw distinctOnConflict(
      'a column of a collection, in itself or in the order that chooses its rows',
      'To sort within a collection, give the include its own order.',
    );
  const needed = [...keys, ...terms].flatMap(({ needs }) => needs);
  const rows = eachRootOnce(tree, needed, { tableHint: request.tableHint });
  const expressions = keys.map(({ expression }) => expression);
  if (request.counts) return countOfValues(request, rows, expressions);
  // With includes, several selects may read these rows, and all must keep the same ones.
  const anyTie = request.unstable && !root.includes?.length;
  const order = anyTie ? terms : new TieBreak(tree, request, capabilities).withKey(terms);
  // `DISTINCT ON` has its keys again in the order, where a value in one would be another parameter.
  const native = capabilities.distinctOn && expressions.every(({ kind }) => kind === 'column');
  const query = native
    ? { ...byDistinctOn(root.alias, rows, expressions, order), limit: earlyEnd(request, expressions, terms) }
    : byNumbering(root.alias, rows, expressions, order, columnsRead(request));
  const where = root.includes?.length || root.through || partition ? root.where : undefined;
  return {
    ...request,
    distinctOn: undefined,
    root: { ...root, where, query: { parts: [{ kind: 'subquery', query }] } },
  };
}

/** A count does not care which row stands for a value. */
function countOfValues(request: FindRequest, rows: Rows, keys: readonly Expression[]): FindRequest {
  const columns = keys.map((expression, at) => ({ expression, alias: `rowan_key${at}` }));
  const query: Select = { kind: 'select', distinct: true, columns, ...rows };
  const { where, includes, through, ...root } = request.root;
  return {
    ...request,
    distinctOn: undefined,
    root: { ...root, query: { parts: [{ kind: 'subquery', query }] } },
  };
}

/** Under an order that starts with the keys, the kept rows come in that order, and none is needed beyond the page. */
function earlyEnd(
  { root, page }: FindRequest,
  keys: readonly Expression[],
  order: readonly OrderTerm[],
): Select['limit'] {
  const leading = order.slice(0, keys.length);
  const sorted = keys.every((key, at) => at < leading.length && isAmong([key], leading[at]));
  const readsAll =
    root.outputs?.some(({ expression }) => hasWindow(expression)) ||
    root.includes?.some(({ right }) => right);
  return sorted && !readsAll ? page?.end : undefined;
}

/**
 * The columns that the find reads of the kept rows, if that is certain. A database that numbers rows copies and sorts
 * every column that it is given.
 */
function columnsRead({ root, order = [], partition }: FindRequest): string[] | undefined {
  const { outputs, alias, definition } = root;
  if (!outputs || root.includes?.length || root.through || root.wantedKeys?.length || partition)
    return undefined;
  const parts = [...outputs, ...order].flatMap(({ expression }) => partsOf(expression));
  if (parts.some(({ kind }) => kind === 'raw' || kind === 'star')) return undefined;
  const columns = parts.filter((part) => part.kind === 'column');
  const isUnknown = ({ table, name }: Column): boolean =>
    table === undefined && (definition.byField.has(name) || !outputs.some((output) => output.name === name));
  if (columns.some(isUnknown)) return undefined;
  const named = columns.filter(({ table }) => table === alias).map(({ name }) => name);
  // A page's ties are settled by the rest of an index, and by the primary key.
  const indexes = sortedIndexes(definition).filter((index) => named.includes(index.columns[0]?.info.field));
  const settling = [
    ...indexes.flatMap((index) => index.columns.map(({ info }) => info)),
    ...definition.primaryKey,
  ];
  return [...new Set([...named, ...settling.map(({ field }) => field)])];
}

function partsOf(node: Expression): Expression[] {
  return [node, ...operandsOf(node).flatMap(partsOf)];
}

function checkDistinctOn({ root, partition, page, counts }: FindRequest): void {
  const selected = root.outputs?.map(({ expression }) => expression) ?? [];
  const selectsColumns = selected.some(({ kind }) => kind === 'column');
  if (!counts && foldsRows(selected, selectsColumns)) throw distinctOnConflict('an aggregate');
  if (partition && (page || root.through))
    throw distinctOnConflict(
      `the rows of several parents ${page ? 'under a limit' : 'through a join table'}`,
      'Load the rows of each parent by themselves.',
    );
}

function isAmong(keys: readonly Expression[], { expression }: OrderTerm): boolean {
  return keys.some((key) => isDeepStrictEqual(key, expression));
}

/** `SELECT DISTINCT ON (hillId) path.* FROM paths AS path ORDER BY hillId, km` */
function byDistinctOn(alias: string, rows: Rows, keys: Expression[], order: readonly OrderTerm[]): Select {
  // A key keeps the direction that the order gives it, for the sake of an index.
  const leading = keys.map(
    (expression) => order.find((term) => isAmong([expression], term)) ?? { expression },
  );
  return {
    kind: 'select',
    distinctOn: keys,
    columns: [{ expression: { kind: 'star', table: alias } }],
    ...rows,
    orderBy: [...leading, ...order.filter((term) => !isAmong(keys, term))],
  };
}

/** `SELECT * FROM (SELECT path.*, ROW_NUMBER() OVER (PARTITION BY hillId ORDER BY km) AS place FROM …) WHERE place = 1` */
function byNumbering(
  alias: string,
  rows: Rows,
  keys: Expression[],
  order: readonly OrderTerm[],
  names: readonly string[] | undefined,
): Select {
  const all = { expression: { kind: 'star', table: alias } } as const;
  const orderBy = order.filter((term) => !isAmong(keys, term));
  const place = { expression: { kind: 'rowNumber', partitionBy: keys, orderBy }, alias: PLACE } as const;
  const carried = names?.map((name) => ({ expression: { kind: 'column', table: alias, name } as const })) ?? [
    all,
  ];
  return {
    kind: 'select',
    columns: [all],
    from: { kind: 'derived', alias, query: { kind: 'select', columns: [...carried, place], ...rows } },
    where: equal({ kind: 'column', table: alias, name: PLACE }, ONE),
  };
}
