import { readOnlyView, viewOf } from '../../definition/view';
import type { Fragment } from '../../dialect/fragment';
import { QueryTypes } from '../../constants';
import {
  definitionOf,
  type Instance,
  type ModelClass,
  type ModelDefinition,
  tableOf,
  type Values,
} from '../../definition';
import { resolveIncludes } from '../../definition/includes';
import type { DriverResult } from '../../dialect/driver';
import { refusal } from '../../errors/refusal';
import { type Engine, engineOf } from '../../loaded-dialect/engine';
import { filterCondition } from '../../resolve/model-filters';
import { executionOptions } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { ForeignKeyConstraintError } from '../../errors';
import { Col } from '../../language/builders';
import { Expr } from '../../language/expr';
import { notDeleted } from '../../resolve/filters';
import { countSlot, rowCount } from '../../resolve/find/clauses';
import { Bindings, type Environment } from '../../resolve/environment';
import { resolveNestedFind } from '../../resolve/find/resolve-find';
import { resolveWhere } from '../../resolve/where';
import { cell, WrittenColumn, writtenColumn } from '../../resolve/cells';
import type { Returned, WriteRequest } from '../../resolve/write-request';
import { writePlan } from '../../plan/write-plan';
import type { Sequelize } from '../../views/sequelize';
import { isAbsent } from '../../support/values';
import { isInTransaction } from '../../transactions/managed';
import { allOf } from '../../tree/build';
import type { Expression } from '../../tree/expressions';
import type { Assignment, Delete, JoinedRows, Lock, TableName } from '../../tree/statements';
import type { Options } from '../../views/operation-options';
import { refuseWholeTableOptions, unknownValues, WriteFilters } from '../filters/write-filters';
import { looseValue } from './loose-values';
import { goesThrough, type WriteMethod } from './interface-calls';
import { wrappedWrite } from './wrapped-writes';

export interface Written extends Pick<DriverResult, 'affectedRows' | 'insertIds' | 'lastId' | 'created'> {
  /** The rows that were read back, by attribute. */
  readonly rows: Values[];
  /** Absent if no statement was needed. */
  readonly result?: DriverResult;
}

/** Which rows a write is aimed at. */
export interface Aim {
  readonly where: unknown;
  readonly limit?: unknown;
  /** Leave out a paranoid model's deleted rows. */
  readonly liveOnly?: boolean;
  /** Makes it the rows of a find with these options too, which a subquery chooses. */
  readonly find?: Pick<Options, 'include' | 'order'>;
}

/** What an update adds to or takes from columns. */
export interface Shift {
  readonly operator: '+' | '-';
  readonly amounts: Values;
}

/** The rows of an update that gives each its own values. */
export interface ListedRows {
  readonly rows: JoinedRows;
  readonly set: readonly Assignment[];
  /** Pairs them with the table's rows. */
  readonly match: Expression | undefined;
}

/** Writes to one table: a model's, or a bare one of the query interface. */
export class TableWriter {
  readonly engine: Engine;

  constructor(
    readonly sequelize: Sequelize,
    readonly table: TableName,
    readonly definition?: ModelDefinition,
    readonly model?: ModelClass,
    /** The columns of a bare table that the caller has described. */
    private readonly described?: ReadonlyMap<string, WrittenColumn>,
  ) {
    this.engine = engineOf(sequelize);
  }

  static of(model: ModelClass): TableWriter {
    if (viewOf(model)) throw readOnlyView(model.name, 'a write');
    return new TableWriter(model.sequelize, tableOf(model), definitionOf(model), model);
  }

  get hasTrigger(): boolean | undefined {
    return this.definition?.options.hasTrigger;
  }

  /** The model, if this is its own write and has to go through a replaced method of the query interface. */
  wrappedModel(method: WriteMethod): ModelClass | undefined {
    return this.model && !this.described && goesThrough(this.model, method) ? this.model : undefined;
  }

  column(name: string): WrittenColumn {
    const info = this.definition?.find(name);
    return info ? writtenColumn(info) : (this.described?.get(name) ?? new WrittenColumn(name, name));
  }

  /** Whether the database makes the auto-increment key of a row that gives this value for it. */
  generatesFor(value: unknown): boolean {
    return isAbsent(value) || ((value === 0 || value === '0') && this.engine.capabilities.zeroGeneratesKey);
  }

  environment(options: Options): Environment {
    const bindings = new Bindings(this.sequelize, options as object);
    const { name, schema, delimiter } = this.table;
    // A database without schemas has the schema in the table's name.
    bindings.writtenName =
      schema && !this.engine.capabilities.schemas ? `${schema}${delimiter || '.'}${name}` : name;
    return { bindings, table: { definition: this.definition } };
  }

  /** What the model's filters ask of the written values, if any applies. */
  filters(options: Options): WriteFilters | undefined {
    return WriteFilters.of(this.sequelize, this.definition, options);
  }

  /** Whether a statement can answer with its rows. Some answer with a row that they skipped, which a filter may hide. */
  answers(statement: 'insert' | 'upsert' | 'update' | 'delete'): boolean {
    const { returning, conflictTarget } = this.engine.capabilities;
    return returning[statement] && (statement !== 'upsert' || conflictTarget || !this.definition?.filters);
  }

  /** What the option `returning` asks for, as far as the statement can answer. */
  returned(
    statement: 'insert' | 'upsert' | 'update' | 'delete',
    returning: Options['returning'],
  ): Returned | undefined {
    if (!returning || !this.answers(statement)) return undefined;
    if (returning === true) return this.definition?.stored ?? ['*'];
    return returning.map((entry) => {
      const name = entry instanceof Col ? entry.col : entry;
      if (typeof name !== 'string')
        throw refusal(
          'ROWAN_INVALID_OPTION',
          new TypeError('The option returning is true, false, or a list of the names of columns.'),
        );
      return this.definition?.find(name) ?? name;
    });
  }

  run(
    env: Environment,
    request: WriteRequest,
    type: string,
    options: Options,
    instance?: Instance,
  ): Promise<Written> {
    const plan = writePlan(this.engine, env.bindings.nests ? { ...request, nests: true } : request);
    const read = (result: DriverResult): Written => ({
      rows: plan.read(result.columns, result.rows),
      affectedRows: result.affectedRows,
      insertIds: result.insertIds,
      lastId: result.lastId,
      created: result.created,
      result,
    });
    const bound = plan.statement.bind(env.bindings.values);
    return runStatement(this.sequelize, { bound, type, model: this.model, instance, read }, options);
  }

  /** `shift` adds to or takes from columns, beside the values that are set. */
  update(values: Values, aim: Aim, options: Options, instance?: Instance, shift?: Shift): Promise<Written> {
    const plain = instance ? 'update' : 'bulkUpdate';
    const method = !shift ? plain : shift.operator === '+' ? 'increment' : 'decrement';
    // The query interface has no way to say that a find chooses the rows.
    const model = !aim.find && this.wrappedModel(method);
    if (!model) return this.sendUpdate(values, aim, options, instance, shift);
    return wrappedWrite(model, method, { aim, instance, values, shift }, options, (write, settled) =>
      this.sendUpdate(write.values ?? {}, write.aim, settled, instance, write.shift),
    );
  }

  private sendUpdate(
    values: Values,
    aim: Aim,
    options: Options,
    instance?: Instance,
    shift?: Shift,
  ): Promise<Written> {
    // What a shift makes of a column is not known here.
    this.filters(options)?.checkChanges({ ...values, ...unknownValues(Object.keys(shift?.amounts ?? {})) });
    const env = this.environment(options);
    const set = this.assignments(env, values);
    for (const [name, amount] of Object.entries(shift?.amounts ?? {})) {
      const column = this.column(name);
      const left: Expression = { kind: 'column', name: column.name, type: column.type };
      set.push({
        column,
        value: {
          kind: 'arithmetic',
          operator: shift?.operator ?? '+',
          left,
          right: amountCell(env, column, amount),
        },
      });
    }
    const statement = { kind: 'update', set, ...this.aimed(env, aim, 'NO KEY UPDATE') } as const;
    const request = {
      statement,
      returned: this.returned('update', options.returning),
      definition: this.definition,
    };
    return this.run(env, request, instance ? QueryTypes.UPDATE : QueryTypes.BULKUPDATE, options, instance);
  }

  /** Sets the `shared` values in some rows, and those that are listed for each. The caller checks them against filters. */
  updateListed(
    shared: Values,
    list: (env: Environment) => ListedRows,
    aim: Aim,
    options: Options,
  ): Promise<Written> {
    const env = this.environment(options);
    const { rows, set, match } = list(env);
    const aimed = this.aimed(env, aim, 'NO KEY UPDATE');
    const statement = {
      ...aimed,
      kind: 'update',
      from: rows,
      set: [...set, ...this.assignments(env, shared)],
      where: allOf([match, aimed.where]),
    } as const;
    return this.run(env, { statement }, QueryTypes.BULKUPDATE, options);
  }

  assignments(env: Environment, values: Values): Assignment[] {
    return Object.keys(values).map((name) => {
      const column = this.column(name);
      const value = cell(env, column, looseValue(this.engine, column, values[name]));
      return values[name] instanceof Expr ? { column, value, readsOldRow: true } : { column, value };
    });
  }

  delete(aim: Aim, options: Options, instance?: Instance): Promise<Written> {
    const method = instance ? 'delete' : 'bulkDelete';
    const model = !aim.find && this.wrappedModel(method);
    if (!model) return this.sendDelete(aim, options, instance);
    return wrappedWrite(model, method, { aim, instance }, options, (write, settled) =>
      this.sendDelete(write.aim, settled, instance),
    );
  }

  private sendDelete(aim: Aim, options: Options, instance?: Instance): Promise<Written> {
    const env = this.environment(options);
    const statement: Delete = { kind: 'delete', ...this.aimed(env, aim, 'UPDATE') };
    return this.run(
      env,
      { statement },
      instance ? QueryTypes.DELETE : QueryTypes.BULKDELETE,
      options,
      instance,
    );
  }

  truncate(options: Options): Promise<Written> {
    const model = this.wrappedModel('bulkDelete');
    if (!model) return this.sendTruncate(options);
    return wrappedWrite(model, 'bulkDelete', { aim: { where: {} } }, options, (_write, settled) =>
      this.sendTruncate(settled),
    );
  }

  private async sendTruncate(options: Options): Promise<Written> {
    const { truncateIsDdl } = this.engine.capabilities;
    const deleteAll = (): Promise<Written> => this.sendDelete({ where: undefined }, options);
    if (this.filters(options)) {
      refuseWholeTableOptions(this.definition!, options);
      return await deleteAll();
    }
    const commits = truncateIsDdl && isInTransaction(this.sequelize, options);
    if (commits && this.engine.corrections.decide('undoableTruncate')) return await deleteAll();
    const statement = {
      kind: 'truncate',
      table: this.table,
      cascade: !!options.cascade,
      restartIdentity: !!options.restartIdentity,
    } as const;
    try {
      const written = await this.run(
        this.environment(options),
        { statement },
        QueryTypes.BULKDELETE,
        options,
      );
      if (statement.restartIdentity) await this.restartKeys(options);
      return written;
    } catch (error) {
      if (!truncateIsDdl || !options.cascade || !(error instanceof ForeignKeyConstraintError)) throw error;
      return await deleteAll();
    }
  }

  private async restartKeys(options: Options): Promise<void> {
    const { compiler } = this.engine;
    const steps = compiler.keyRestart(this.table);
    const run = (sql: Fragment, type: string): Promise<number> => {
      const bound = compiler.finish([sql, ';']).bind([]);
      return runStatement(
        this.sequelize,
        { bound, type, read: ({ rows }) => rows.length },
        { ...executionOptions(options), useMaster: true },
      );
    };
    if (steps && (await run(steps.needed, QueryTypes.SELECT)) > 0)
      await run(steps.restart, QueryTypes.BULKDELETE);
  }

  private aimedAtFind(
    env: Environment,
    model: ModelClass,
    aim: Aim,
    lock: Lock['level'],
  ): Omit<Delete, 'kind'> {
    const { where, limit, liveOnly, find } = aim;
    const options = { where, limit, lock, order: find?.order, paranoid: !!liveOnly, attributes: [] };
    const target = resolveNestedFind(env, 'target', model, options, resolveIncludes(model, find?.include));
    const { definition, alias } = target.request.root;
    // The subquery gives keys, which may be unique only among the rows that a filter leaves.
    const filter = definition.primaryKey.length > 0 ? filterCondition(env) : undefined;
    return {
      table: this.table,
      alias: definition.primaryKey.length === 0 ? alias : undefined,
      where: filter ? allOf([target, filter]) : target,
      key: [],
      hasTrigger: this.hasTrigger,
    };
  }

  /** `lock` is the one that the write itself takes. */
  private aimed(env: Environment, aim: Aim, lock: Lock['level']): Omit<Delete, 'kind'> {
    env.bindings.aimsWrite = true;
    if (aim.find && this.model) return this.aimedAtFind(env, this.model, aim, lock);
    const written = resolveWhere(env, aim.where);
    const filter = filterCondition(env);
    const own = filter ? allOf([written, filter]) : written;
    const limit = rowCount('limit', aim.limit);
    return {
      table: this.table,
      where: aim.liveOnly ? allOf([own, notDeleted(env)]) : own,
      limit: limit === undefined ? undefined : countSlot(env.bindings, limit),
      key: limit === undefined ? [] : (this.definition?.primaryKey.map((info) => info.field) ?? []),
      hasTrigger: this.hasTrigger,
    };
  }
}

/** An amount is a number, whatever its column is. One that is not whole is not bound as the column's type. */
function amountCell(env: Environment, column: WrittenColumn, amount: unknown): Expression {
  if (amount === null || amount === undefined)
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError(`The amount for "${column.attribute}" must be a number, but is ${amount}.`),
    );
  return typeof amount === 'number' && !(column.type && Number.isSafeInteger(amount))
    ? env.bindings.slot(amount, undefined, true)
    : cell(env, column, amount);
}
