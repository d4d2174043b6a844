import { rememberSitesOfMethods } from './corrections/call-site';
import { normalizeDataType, type WrittenType } from './data-types';
import { isNumericType } from './data-types/families';
import { definitionOf, type Instance, isInstance, isModel, type ModelClass, modelOf } from './definition';
import type { TableReference, Values } from './definition/types';
import { refusal } from './errors/refusal';
import type { QueryOptions } from './typing/declared/statements';
import { instancesFromRows } from './hydrate/raw-rows';
import type { Inserted } from './operation/write/insert';
import type { Options } from './views/operation-options';
import {
  deleteRows,
  incrementRows,
  insertRows,
  selectRows,
  updateRows,
  upsertRow,
} from './operation/write/table-rows';
import type { Sequelize } from './sequelize';
import type { TableName } from './tree/statements';
import { namedTable, openWorkspace, type Workspace } from './schema/workspace';
import { keepCallOrder } from './transactions/call-order';
import { answerOf } from './raw/answer';
import { givesPlainResults } from './operation/plain-results';
import { noteOriginalMethods, resumeWrite } from './operation/write/interface-calls';

/** The options of the model's method of the same name, as far as they bear on a bare table. */
export type RowOptions = QueryOptions & { [option: string]: unknown };

function withModel(options: RowOptions | undefined, source: unknown): Options {
  const model = isInstance(source) ? modelOf(source) : isModel(source) ? source : options?.model;
  return { ...options, model } as Options;
}

/** The rows that were asked back, or else the generated key where Sequelize gives that. */
function insertAnswer(
  { engine }: Workspace,
  { stored, insertIds, lastId }: Inserted,
  options?: RowOptions,
): unknown {
  const rows = options?.returning ? stored.filter(Boolean) : [];
  return rows.length > 0 || engine.capabilities.returnsRowsByDefault ? rows : (insertIds?.[0] ?? lastId ?? 0);
}

/** Gives an instance the values that came back, whether they are named by column or by attribute. */
function refresh(instance: Instance, row: Values | undefined): Instance {
  const definition = definitionOf(modelOf(instance));
  for (const [name, value] of Object.entries(row ?? {}))
    instance.dataValues[definition.find(name)?.name ?? name] = value;
  return instance;
}

/** The half of the query interface that reads and writes rows. It runs no hooks and no validations. */
export class RowInterface {
  constructor(readonly sequelize: Sequelize) {}

  /** `columns` gives data types for values that do not show theirs, such as JSON. */
  async bulkInsert(
    table: TableReference,
    rows: readonly object[],
    options?: RowOptions,
    columns?: object,
  ): Promise<unknown> {
    const resumed = resumeWrite<unknown>('bulkInsert', table, { rows }, options);
    if (resumed) return await resumed;
    const [work, name] = await this.locate(table, options);
    const inserted = await insertRows(
      this.sequelize,
      name,
      rows as Values[],
      withModel(options, null),
      columns as Values,
    );
    return insertAnswer(work, inserted, options);
  }

  /** Gives the number of rows, or with `returning` the rows. */
  async bulkUpdate(
    table: TableReference,
    values: object,
    where: object,
    options?: RowOptions,
    columns?: object,
  ): Promise<number | object[]> {
    const resumed = resumeWrite<number>('bulkUpdate', table, { values, where }, options);
    if (resumed) return await resumed;
    const [{ engine }, name] = await this.locate(table, options);
    const written = await updateRows(
      this.sequelize,
      name,
      values as Values,
      where,
      withModel(options, null),
      columns as Values,
    );
    return options?.returning && engine.capabilities.returning.update ? written.rows : written.affectedRows;
  }

  /** Without a `where` it deletes every row. Gives the number of rows. */
  async bulkDelete(
    table: TableReference,
    where?: object | null,
    options?: RowOptions,
    model?: object,
  ): Promise<number> {
    const resumed = resumeWrite<number>('bulkDelete', table, { where }, options);
    if (resumed) return await resumed;
    const [{ engine }, name] = await this.locate(table, options);
    const { affectedRows, result } = await deleteRows(
      this.sequelize,
      name,
      where,
      withModel(options, model),
      model as ModelClass,
    );
    if (!result || options?.type === 'BULKDELETE' || givesPlainResults(this.sequelize, true))
      return affectedRows;
    // The declared type is that of the default.
    return answerOf(engine, 'DELETE', 'RAW', result, {}) as number;
  }

  /** An instance, if one is given, takes the generated key and whatever `returning` asks for. */
  async insert(
    instance: object | null,
    table: TableReference,
    values: object,
    options?: RowOptions,
  ): Promise<[unknown, number]> {
    const resumed = resumeWrite<[unknown, number]>('insert', table, { rows: [values] }, options);
    if (resumed) return await resumed;
    const [work, name] = await this.locate(table, options);
    const definition = isInstance(instance) ? definitionOf(modelOf(instance)) : undefined;
    const columns = Object.fromEntries(
      definition?.columns.map((attribute) => [attribute.fieldName, attribute]) ?? [],
    );
    const inserted = await insertRows(
      this.sequelize,
      name,
      [values as Values],
      withModel(options, null),
      columns,
    );
    if (!isInstance(instance)) return [insertAnswer(work, inserted, options), inserted.affectedRows];
    const counter = definition?.autoIncrement?.field;
    const generated = counter && inserted.insertIds ? { [counter]: inserted.insertIds[0] } : {};
    return [refresh(instance, { ...generated, ...inserted.stored[0] }), inserted.affectedRows];
  }

  async update(
    instance: object | null,
    table: TableReference,
    values: object,
    where: object,
    options?: RowOptions,
  ): Promise<[unknown, number]> {
    const resumed = resumeWrite<[unknown, number]>('update', table, { values, where }, options);
    if (resumed) return await resumed;
    const [, name] = await this.locate(table, options);
    const { rows, affectedRows } = await updateRows(
      this.sequelize,
      name,
      values as Values,
      where,
      withModel(options, instance),
    );
    return [isInstance(instance) ? refresh(instance, rows[0]) : rows, affectedRows];
  }

  async delete(
    instance: object | null,
    table: TableReference,
    where: object,
    options?: RowOptions,
  ): Promise<number> {
    const resumed = resumeWrite<number>('delete', table, { where }, options);
    if (resumed) return await resumed;
    return await this.bulkDelete(table, where, options, withModel(options, instance).model as object);
  }

  /** Matches on the option `conflictFields`, or on a key of the option `model`. Gives the row and whether it is new. */
  async upsert(
    table: TableReference,
    insertValues: object,
    updateValues: object,
    _where: object,
    options: RowOptions,
  ): Promise<[unknown, boolean | null]> {
    const resumed = resumeWrite<[unknown, boolean | null]>(
      'upsert',
      table,
      { rows: [insertValues], values: updateValues },
      options,
    );
    if (resumed) return await resumed;
    const [, name] = await this.locate(table, options);
    const { stored, created } = await upsertRow(
      this.sequelize,
      name,
      insertValues as Values,
      updateValues as Values,
      withModel(options, null),
    );
    return [
      isInstance(options?.instance) ? refresh(options.instance, stored[0]) : (stored[0] ?? null),
      created ?? null,
    ];
  }

  increment(
    model: object | null,
    table: TableReference,
    where: object,
    amounts: object,
    extra?: object,
    options?: RowOptions,
  ): Promise<[object[], number]> {
    const resumed = resumeWrite<[object[], number]>(
      'increment',
      table,
      { where, amounts, values: extra },
      options,
    );
    if (resumed) return resumed;
    return this.shift('+', table, where, amounts, extra, withModel(options, model));
  }

  decrement(
    model: object | null,
    table: TableReference,
    where: object,
    amounts: object,
    extra?: object,
    options?: RowOptions,
  ): Promise<[object[], number]> {
    const resumed = resumeWrite<[object[], number]>(
      'decrement',
      table,
      { where, amounts, values: extra },
      options,
    );
    if (resumed) return resumed;
    return this.shift('-', table, where, amounts, extra, withModel(options, model));
  }

  /** With a model, and without `raw`, it gives instances. */
  async select(model: object | null, table: TableReference, options?: RowOptions): Promise<object[]> {
    const [, name] = await this.locate(table, options);
    const rows = await selectRows(this.sequelize, name, withModel(options, model));
    const found: object[] =
      isModel(model) && !options?.raw ? instancesFromRows(model, rows, { mapToModel: true }) : rows;
    return options?.plain ? ((found[0] ?? null) as object[]) : found;
  }

  /** One value of the first row, read as the option `dataType`. With `plain: false` it gives all the rows. */
  async rawSelect(
    table: TableReference,
    options: RowOptions,
    column: string,
    model?: object,
  ): Promise<unknown> {
    if (column === undefined)
      throw refusal('ROWAN_INVALID_ARGUMENT', new Error('Please pass an attribute selector!'));
    const rows = (await this.select(model ?? null, table, {
      ...options,
      raw: true,
      plain: false,
    })) as Values[];
    if (options?.plain === false) return rows;
    const value = rows[0]?.[column] ?? null;
    const type = options?.dataType ? normalizeDataType(options.dataType as WrittenType) : '';
    if (value === null || typeof type === 'string') return value;
    return isNumericType(type) ? Number(value) : type.key === 'DATE' ? new Date(value as string) : value;
  }

  protected open(options: QueryOptions | undefined): Promise<Workspace> {
    return openWorkspace(this.sequelize, options);
  }

  /** Opens a workspace, and names the table in it. */
  protected async locate(
    table: TableReference,
    options: QueryOptions | undefined,
  ): Promise<[Workspace, TableName]> {
    const work = await this.open(options);
    return [work, namedTable(work, table, options as { schema?: string })];
  }

  private async shift(
    operator: '+' | '-',
    table: TableReference,
    where: object,
    amounts: object,
    extra: object | undefined,
    options: Options,
  ): Promise<[object[], number]> {
    const [{ engine }, name] = await this.locate(table, options as QueryOptions);
    const given = { returning: engine.capabilities.returnsRowsByDefault, ...options };
    const { rows, affectedRows } = await incrementRows(
      this.sequelize,
      name,
      operator,
      amounts as Values,
      extra as Values,
      where,
      given,
    );
    return [rows, affectedRows];
  }
}

keepCallOrder(RowInterface.prototype, ['open', 'locate', 'shift']);
rememberSitesOfMethods(RowInterface.prototype);
noteOriginalMethods(RowInterface.prototype);
