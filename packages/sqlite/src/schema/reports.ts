import {
  type ColumnDescription,
  type ColumnSchema,
  type ConstraintDescription,
  type IndexDescription,
  type IndexSchema,
  type ReportContext,
  SchemaReports,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import { sameName } from './table-source';

export class SqliteReports extends SchemaReports {
  override column(column: ColumnSchema, table: TableSchema): ColumnDescription {
    const { type, allowNull, defaultValue, primaryKey } = super.column(column, table);
    const isTruth = sameName(type, 'TINYINT(1)') && (defaultValue === '0' || defaultValue === '1');
    const isThis = (columns: readonly string[]): boolean =>
      columns.length === 1 && columns[0] === column.name;
    const unique = this.indexes(table).some(
      (index) => index.unique && isThis(index.fields.map((field) => field.attribute)),
    );
    const key = table.constraints
      .filter((each) => each.kind === 'foreignKey')
      .find((each) => each.columns.includes(column.name));
    return {
      type,
      allowNull,
      defaultValue: column.default === undefined ? undefined : isTruth ? defaultValue === '1' : defaultValue,
      primaryKey,
      unique,
      ...(key && {
        references: {
          model: key.referencedTable.name,
          key: key.referencedColumns[key.columns.indexOf(column.name)],
        },
      }),
    };
  }

  /** A key's index is numbered in the order of the definition. An `INTEGER PRIMARY KEY` has none, nor has a key's double. */
  override indexes(table: TableSchema): IndexDescription[] {
    const isRowid = ({ primary, fields }: IndexDescription): boolean =>
      primary &&
      fields.length === 1 &&
      !/WITHOUT/i.test(table.options.extra ?? '') &&
      table.columns.some(({ name, type }) => name === fields[0].attribute && sameName(type, 'INTEGER'));
    const ofKeys = super.indexes({ ...table, indexes: [] }).filter((index) => !isRowid(index));
    const distinct = new Map<string, IndexDescription>();
    for (const index of ofKeys) {
      const fields = JSON.stringify(index.fields);
      distinct.set(fields, { ...index, primary: index.primary || !!distinct.get(fields)?.primary });
    }
    return [
      ...[...distinct.values()].map((index, position) => ({
        ...index,
        name: `sqlite_autoindex_${table.name.name}_${position + 1}`,
        origin: index.primary ? 'pk' : 'u',
        partial: 0,
      })),
      ...table.indexes.map((index) => ({
        ...this.index(index, table, false),
        origin: 'c',
        partial: Number(!!index.where),
      })),
    ].map((index) => ({ ...index, constraintName: index.name }));
  }

  protected override index(index: IndexSchema, table: TableSchema, primary: boolean): IndexDescription {
    const described = super.index(index, table, primary);
    return { ...described, fields: described.fields.map(({ collate: _collate, ...field }) => field) };
  }

  /** Only those that have a name. */
  override constraints(table: TableSchema, context: ReportContext): ConstraintDescription[] {
    return table.constraints
      .filter(({ name }) => name !== undefined)
      .map((each) => ({
        ...this.constraint(each, table, context),
        ...(each.kind === 'foreignKey' && {
          referenceTableName: each.referencedTable.name,
          referenceTableKeys: each.referencedColumns,
          deleteAction: each.onDelete ?? null,
          updateAction: each.onUpdate ?? null,
        }),
      }));
  }
}
