import {
  type ColumnDescription,
  type ColumnSchema,
  type ConstraintDescription,
  type ConstraintSchema,
  type DialectContext,
  type ForeignKeyConstraint,
  type ForeignKeyDescription,
  type IndexDescription,
  type IndexSchema,
  type Introspector,
  type ReportContext,
  SchemaReports,
  type TableName,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import { serverOf } from '../server';
import { backingIndexesOf } from './backing-indexes';

export class MysqlReports extends SchemaReports {
  constructor(
    introspector: Introspector,
    private readonly context: DialectContext,
  ) {
    super(introspector);
  }

  override table({ name, schema }: TableName, context: ReportContext): ReturnType<SchemaReports['table']> {
    return this.context.capabilities.schemas
      ? { tableName: name, schema: schema ?? context.defaultSchema }
      : name;
  }

  override column(column: ColumnSchema, table: TableSchema): ColumnDescription {
    const isAlias = column.type === 'JSON' && serverOf(this.context.serverVersion).isMariadb;
    return super.column(isAlias ? { ...column, type: 'LONGTEXT' } : column, table);
  }

  override indexes(table: TableSchema): IndexDescription[] {
    return super.indexes({ ...table, indexes: [...backingIndexesOf(table), ...table.indexes] });
  }

  /** A unique index is a constraint too, whatever its options. */
  override constraints(table: TableSchema, context: ReportContext): ConstraintDescription[] {
    const unique = table.indexes
      .filter((index) => index.unique)
      .map(({ name }) => ({ kind: 'unique', name, columns: [] }) as const);
    return super.constraints({ ...table, constraints: [...table.constraints, ...unique] }, context);
  }

  override foreignKey(
    key: ForeignKeyConstraint,
    table: TableSchema,
    context: ReportContext,
  ): ForeignKeyDescription[] {
    return super.foreignKey(key, table, context).map((each) => ({
      constraint_name: each.constraintName,
      ...each,
      constraintCatalog: each.constraintSchema,
      tableCatalog: each.tableSchema,
      referencedTableCatalog: each.referencedTableSchema,
    }));
  }

  protected override index(index: IndexSchema, table: TableSchema, primary: boolean): IndexDescription {
    const type = index.type ?? index.using ?? 'BTREE';
    const fields = index.keys.flatMap(({ column, length, order = 'ASC' }) =>
      column === undefined
        ? []
        : { attribute: column, length, order: type === 'FULLTEXT' ? undefined : order },
    );
    return { primary, fields, name: index.name, tableName: table.name.name, unique: index.unique, type };
  }

  protected override constraint(
    constraint: ConstraintSchema,
    table: TableSchema,
    context: ReportContext,
  ): ConstraintDescription {
    const { constraintName, constraintSchema, constraintType, tableName, tableSchema } = super.constraint(
      constraint,
      table,
      context,
    );
    return {
      constraintCatalog: 'def',
      constraintName,
      constraintSchema,
      constraintType,
      tableName,
      tableSchema,
    };
  }
}
