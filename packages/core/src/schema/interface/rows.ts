import { type ModelClass, toTableName } from '../../definition';
import type { TableReference, Values } from '../../definition/types';
import type { Options } from '../../operation/options';
import {
  deleteRows,
  incrementRows,
  insertRows,
  selectRows,
  updateRows,
  upsertRow,
} from '../../operation/table-rows';
import type { Sequelize } from '../../sequelize';

/** The half of the query interface that reads and writes rows. It names columns, and runs no hooks or validations. */
export class RowInterface {
  constructor(readonly sequelize: Sequelize) {}

  /** `attributes` gives columns their data types, for values such as JSON that do not show theirs. */
  bulkInsert(
    table: TableReference,
    rows: readonly object[],
    options?: object,
    attributes?: object,
  ): Promise<unknown> {
    return insertRows(
      this.sequelize,
      toTableName(table),
      rows as Values[],
      (options ?? {}) as Options,
      attributes as never,
    );
  }

  bulkUpdate(
    table: TableReference,
    values: object,
    where: object,
    options?: object,
    attributes?: object,
  ): Promise<unknown> {
    return updateRows(
      this.sequelize,
      toTableName(table),
      values as Values,
      where,
      (options ?? {}) as Options,
      attributes as never,
    );
  }

  /** Without a `where` it deletes every row. */
  bulkDelete(
    table: TableReference,
    where?: object | null,
    options?: object,
    model?: object,
  ): Promise<unknown> {
    return deleteRows(
      this.sequelize,
      toTableName(table),
      where,
      (options ?? {}) as Options,
      model as ModelClass,
    );
  }

  select(_model: object | null, table: TableReference, options?: object): Promise<object[]> {
    return selectRows(this.sequelize, toTableName(table), (options ?? {}) as Options);
  }

  upsert(
    table: TableReference,
    insertValues: object,
    updateValues: object,
    _where: object,
    options: object,
  ): Promise<unknown> {
    return upsertRow(
      this.sequelize,
      toTableName(table),
      insertValues as Values,
      updateValues as Values,
      options as Options,
    );
  }

  increment(
    _model: object | null,
    table: TableReference,
    where: object,
    amounts: object,
    extra?: object,
    options?: object,
  ): Promise<unknown> {
    return incrementRows(
      this.sequelize,
      toTableName(table),
      '+',
      amounts as Values,
      (extra ?? {}) as Values,
      where,
      (options ?? {}) as Options,
    );
  }

  decrement(
    _model: object | null,
    table: TableReference,
    where: object,
    amounts: object,
    extra?: object,
    options?: object,
  ): Promise<unknown> {
    return incrementRows(
      this.sequelize,
      toTableName(table),
      '-',
      amounts as Values,
      (extra ?? {}) as Values,
      where,
      (options ?? {}) as Options,
    );
  }
}
