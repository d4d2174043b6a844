// The functions that make a table of a query, combine queries, and join or insert their rows.
import type { NotInferred } from './type-helpers/any';
import { isModel, type ModelClass } from './definition';
import { refusal } from './errors/refusal';
import { TableJoin } from './language/table-join';
import type { Model } from './model';
import { checkFindOptions } from './operation/read/find';
import { insertSelect } from './operation/write/insert-select';
import { QueryTable } from './query-table';
import { ModelRows } from './resolve/composed/model-rows';
import { CombinedRows, CommonRows, DerivedRows, RecursiveRows } from './resolve/composed/query-rows';
import { Subquery } from './resolve/composed/subquery';
import { tableModel } from './resolve/composed/table-model';
import { addToContext } from './statement/call-context';
import { isAbsent } from './support/values';
import type { SetOperator } from './tree/statements';
import type { WhereFor } from './typing/calls';
import type { Hookable, Paranoid } from './typing/declared/find-options';
import type { QueryOptions, RawQueryOptions } from './typing/declared/statements';
import type { AttributeExprs } from './typing/inferred/expressions';
import type { ModelOf, ModelSpec } from './typing/inferred/model';
import type {
  Insertable,
  Matching,
  QueryColumns,
  Selecting,
  TableSpec,
  WholeRows,
} from './typing/inferred/query-tables';
import type { Where } from './typing/inferred/where';
import type { InstanceFinders } from './typing/instance-finders';
import type { Options } from './views/operation-options';

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_ARGUMENT', new TypeError(message));
}

function checkedQuery(user: string, query: unknown): Subquery {
  if (query instanceof Subquery) return query;
  if (query instanceof QueryTable) return new Subquery(query.model, {});
  throw invalid(`${user} needs a query, such as Model.subquery({ … }) gives.`);
}

function checkedModel(user: string, model: unknown): ModelClass {
  if (isModel(model)) return model;
  throw invalid(`${user} needs a model first.`);
}

/** The call as messages show it. A dot in a table's name would be taken for a step of an association's path. */
function labelOf(maker: string, name: unknown): string {
  if (typeof name === 'string' && /^[^.\0]+$/.test(name)) return `${maker}('${name}')`;
  throw invalid(`${maker}() takes a name for the table first, without a dot in it.`);
}

/**
 * A query as a table, to find rows of or to join. It is written into the statement wherever it is read.
 *
 * @example
 * const newest = derivedTable('newest', Book.subquery({ order: [['id', 'DESC']], limit: 10 }));
 * await newest.findAll({ order: ['title'] });
 */
export function derivedTable<Query extends Selecting>(
  name: string,
  query: Query,
): QueryTable<QueryColumns<Query>>;
export function derivedTable(name: string, query: unknown): QueryTable {
  const label = labelOf('derivedTable', name);
  return new QueryTable(tableModel(name, new DerivedRows(checkedQuery(label, query), label)));
}

/** As `derivedTable`, but a common table expression: a statement declares it once, however often it reads it. */
export function cte<Query extends Selecting>(name: string, query: Query): QueryTable<QueryColumns<Query>>;
export function cte(name: string, query: unknown): QueryTable {
  const label = labelOf('cte', name);
  return new QueryTable(tableModel(name, new CommonRows(name, checkedQuery(label, query), label)));
}

export interface RecursionOptions {
  /** Drops a row that equals an earlier one in every column, which ends a recursion over cyclic data. */
  distinct?: boolean;
}

/**
 * The rows of `first`, then those that `step` gives for them, and so on until it gives none. `step` is called once,
 * with a table that stands for the rows of the round before. No limit applies to the number of rounds.
 */
export function recursiveCte<First extends Selecting, Step extends Selecting>(
  name: string,
  first: First,
  step: (previous: QueryTable<QueryColumns<First>>) => Step & Matching<First, Step>,
  options?: RecursionOptions,
): QueryTable<QueryColumns<First, First | Step>>;
export function recursiveCte(
  name: string,
  first: unknown,
  step: unknown,
  options?: RecursionOptions,
): QueryTable {
  const label = labelOf('recursiveCte', name);
  if (typeof step !== 'function') throw invalid(`${label} takes its step as a function of the table.`);
  const recursion = { step: () => query, distinct: !!options?.distinct };
  const table = new QueryTable(
    tableModel(name, new RecursiveRows(name, checkedQuery(label, first), label, recursion)),
  );
  const query = checkedQuery(`The step of ${label}`, (step as (previous: QueryTable) => unknown)(table));
  return table;
}

function combined(operator: SetOperator, queries: readonly unknown[]): QueryTable {
  if (queries.length < 2) throw invalid(`${operator}() takes two queries or more.`);
  const parts = queries.map((query) => checkedQuery(`${operator}()`, query));
  return new QueryTable(tableModel(operator, new CombinedRows(operator, parts)));
}

type Later<First extends Selecting, Others extends readonly Selecting[]> = {
  [At in keyof Others]: Others[At] & Matching<First, Others[At]>;
};

/**
 * The rows that any of the queries has, each once. Their columns are matched by name.
 *
 * @example
 * const authors = Author.subquery({ attributes: ['name'] });
 * await union(authors, Book.subquery({ attributes: [['title', 'name']] })).findAll({ order: ['name'] });
 */
export function union<First extends Selecting, Others extends [Selecting, ...Selecting[]]>(
  first: First,
  ...others: Later<First, Others>
): QueryTable<QueryColumns<First, First | Others[number]>>;
export function union(...queries: unknown[]): QueryTable {
  return combined('union', queries);
}

/** As `union`, but a row comes as often as the queries have it. */
export function unionAll<First extends Selecting, Others extends [Selecting, ...Selecting[]]>(
  first: First,
  ...others: Later<First, Others>
): QueryTable<QueryColumns<First, First | Others[number]>>;
export function unionAll(...queries: unknown[]): QueryTable {
  return combined('unionAll', queries);
}

/** The rows that all of the queries have, each once. */
export function intersect<First extends Selecting, Others extends [Selecting, ...Selecting[]]>(
  first: First,
  ...others: Later<First, Others>
): QueryTable<QueryColumns<First, First | Others[number]>>;
export function intersect(...queries: unknown[]): QueryTable {
  return combined('intersect', queries);
}

/** The rows of the first query that no other has, each once. */
export function except<First extends Selecting, Others extends [Selecting, ...Selecting[]]>(
  first: First,
  ...others: Later<First, Others>
): QueryTable<QueryColumns<First, First | Others[number]>>;
export function except(...queries: unknown[]): QueryTable {
  return combined('except', queries);
}

function joinOf(
  type: 'inner' | 'left',
  table: unknown,
  on: unknown,
  options: Paranoid | undefined,
): TableJoin {
  const model = table instanceof QueryTable ? table.model : table;
  if (!isModel(model))
    throw invalid(
      `${type}Join() takes a model or a table. Make a table of a subquery with derivedTable() or cte().`,
    );
  if (isAbsent(on))
    throw invalid(`${type}Join() needs a condition. To pair every row with every other, give {}.`);
  return new TableJoin(type, model, on, options?.paranoid);
}

/**
 * An entry of the find option `join`: a row for each of the table's that meets the condition. The condition's keys
 * are the table's columns, and `attrs()` names those of the other tables.
 */
export function innerJoin<Columns>(
  table: { readonly '~columns': Columns },
  on: Where<NotInferred<Columns>>,
): TableJoin<AttributeExprs<never, TableSpec<Columns>>>;
/** Joins a model, under its scope and without its deleted rows. */
export function innerJoin<M extends Model, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
  on: NotInferred<WhereFor<M, S>>,
  options?: Paranoid,
): TableJoin<AttributeExprs<M, S>>;
export function innerJoin(table: unknown, on: unknown, options?: Paranoid): TableJoin {
  return joinOf('inner', table, on, options);
}

/** As `innerJoin`, but a row without a match stays, with NULL for the table's columns. `attrs(join)` types them so. */
export function leftJoin<Columns>(
  table: { readonly '~columns': Columns },
  on: Where<NotInferred<Columns>>,
): TableJoin<AttributeExprs<never, TableSpec<Columns>, null>>;
/** Joins a model, under its scope and without its deleted rows. */
export function leftJoin<M extends Model, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
  on: NotInferred<WhereFor<M, S>>,
  options?: Paranoid,
): TableJoin<AttributeExprs<M, S, null>>;
export function leftJoin(table: unknown, on: unknown, options?: Paranoid): TableJoin {
  return joinOf('left', table, on, options);
}

/**
 * A model's finders, with the rows of a query in place of its table. Its scope, soft deletes and hooks apply as ever.
 *
 * @example
 * const newest = Book.subquery({ order: [['id', 'DESC']], limit: 10 });
 * await instancesOf(Book, newest).findAll({ order: ['title'] });
 */
export function instancesOf<M extends Model, Query extends Selecting, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
  query: Query & WholeRows<S, Query>,
): InstanceFinders<M, S>;
export function instancesOf(written: unknown, query: unknown): unknown {
  const model = checkedModel('instancesOf()', written);
  const rows = new ModelRows(model, checkedQuery('instancesOf()', query));
  const finders = ['findAll', 'findOne', 'count', 'findAndCountAll', 'paginate'].map((name) => [
    name,
    async (options?: Options): Promise<unknown> => {
      checkFindOptions(name, options);
      const finder = Reflect.get(model, name) as (options: Options) => Promise<unknown>;
      return await finder.call(model, addToContext({ ...options }, { rows }));
    },
  ]);
  return Object.fromEntries(finders);
}

export interface InsertIntoOptions
  extends QueryOptions, Hookable, Pick<RawQueryOptions, 'replacements' | 'bind'> {}

/**
 * Inserts the rows of a query in one statement, and resolves with their number. Its columns are matched with the
 * model's attributes by name. Timestamps and defaults are filled in, but no setter, validator or hook runs.
 */
export function insertInto<M extends Model, Query extends Selecting, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
  query: Query & Insertable<S, Query>,
  options?: InsertIntoOptions,
): Promise<number>;
export async function insertInto(model: unknown, query: unknown, options?: object): Promise<number> {
  return await insertSelect(checkedModel('insertInto()', model), checkedQuery('insertInto()', query), {
    ...options,
  });
}
