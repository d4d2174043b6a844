import type { ModelClass } from './definition';
import { refusal } from './errors/refusal';
import { SequelizeMethod } from './language/builders';
import { aggregate } from './operation/read/aggregate';
import { explain, type ExplainOptions, type StatementPlan } from './operation/read/explain';
import { checkFindOptions, findAll, type SqlAndParameters, toSql } from './operation/read/find';
import { stream } from './operation/read/stream';
import { RESOLVE, type Resolvable } from './resolve/composed/resolvable';
import { subquery } from './resolve/composed/subquery';
import type { Environment } from './resolve/environment';
import { addToContext } from './statement/call-context';
import type { Expression } from './tree/expressions';
import type { Any, Nothing } from './type-helpers/any';
import type { HeldValues } from './typing/inferred/columns';
import type { AttributeExprs, ColumnKinds, SubqueryOf } from './typing/inferred/expressions';
import type { TableFindArgument, TableRow, TableSpec } from './typing/inferred/query-tables';
import type { NotFound } from './typing/inferred/results';
import type { Options } from './views/operation-options';

function plainRows(method: string, options: unknown): Options {
  checkFindOptions(method, options);
  const given = (options ?? {}) as Options;
  if (given.include)
    throw refusal(
      'ROWAN_INVALID_INCLUDE',
      new Error(
        'The rows of a query have no associations to include. Use the option join, or instancesOf().',
      ),
    );
  // As a read of Rowan's own, it is decoded and paged in one way, whichever corrections are on.
  return addToContext({ ...given, raw: true, nest: false, hooks: false }, { ownRead: true });
}

/**
 * The rows of a query as a table: what `derivedTable`, `cte`, `recursiveCte` and the set operations give. A find of
 * it gives plain objects, decoded as a model's attributes are. Under `Op.in` it stands for all of its rows.
 */
export class QueryTable<Columns = Any> extends SequelizeMethod implements Resolvable {
  /** For the type checker only: what it selects, as a subquery has it. */
  declare readonly '~row': HeldValues<Columns>;
  /** For the type checker only: the kind of each column. */
  declare readonly '~kinds': ColumnKinds<Columns>;
  /** For the type checker only. */
  declare readonly '~columns': Columns;
  /** For the type checker only: what `attrs()` gives for it. */
  declare readonly '~attrs': AttributeExprs<never, TableSpec<Columns>>;

  constructor(readonly model: ModelClass) {
    super();
  }

  [RESOLVE](env: Environment, depth: number, inText?: boolean): Expression {
    return subquery(this.model)[RESOLVE](env, depth, inText);
  }

  /** The rows that match. Only an `order` here sorts them, and not one in the table's own query. */
  findAll<const O = unknown>(options?: TableFindArgument<Columns, O>): Promise<TableRow<Columns, O>[]>;
  async findAll(options?: unknown): Promise<unknown> {
    return await findAll(this.model, plainRows('findAll', options));
  }

  /** The first row that matches, or `null`. */
  findOne<const O = unknown>(
    options?: TableFindArgument<Columns, O, 'limit'>,
  ): Promise<TableRow<Columns, O> | NotFound<TableSpec<Columns>, O>>;
  async findOne(options?: unknown): Promise<unknown> {
    return await findAll(this.model, { ...plainRows('findOne', options), limit: 1, plain: true });
  }

  /** How many rows match. To count groups, select an aggregate in `findAll`. */
  count<const O = unknown>(
    options?: TableFindArgument<Columns, O, 'attributes' | 'group' | 'having'>,
  ): Promise<number>;
  async count(options?: unknown): Promise<unknown> {
    const counted = plainRows('count', options);
    if (counted.group || counted.having)
      throw refusal(
        'ROWAN_INVALID_OPTION',
        new TypeError(
          'The count of a table takes no group or having. Select an aggregate in findAll instead.',
        ),
      );
    return await aggregate(this.model, '*', 'count', counted);
  }

  /** The rows that match, read a batch at a time. */
  stream<const O = unknown>(
    options?: TableFindArgument<Columns, O> & { batchSize?: number },
  ): AsyncGenerator<TableRow<Columns, O>, void>;
  stream(options?: unknown): unknown {
    return stream(this.model, plainRows('stream', options));
  }

  /** A find of it as a value, as `Model.subquery` gives. */
  subquery(): SubqueryOf<TableSpec<Columns>, Nothing>;
  subquery<const O = unknown>(options: TableFindArgument<Columns, O>): SubqueryOf<TableSpec<Columns>, O>;
  subquery(options?: unknown): unknown {
    return subquery(this.model, options);
  }

  /** The statement of a find, without running it. */
  toSql<const O = unknown>(options?: TableFindArgument<Columns, O>): SqlAndParameters;
  toSql(options?: unknown): SqlAndParameters {
    return toSql(this.model, plainRows('toSql', options));
  }

  /** The database's plan for a find, as `Model.explain` gives. */
  explain<const O = unknown>(
    options?: TableFindArgument<Columns, O>,
    settings?: ExplainOptions,
  ): Promise<StatementPlan[]>;
  async explain(options?: unknown, settings?: ExplainOptions): Promise<unknown> {
    return await explain(this.model, plainRows('explain', options), settings);
  }
}
