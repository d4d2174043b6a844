import {
  type ColumnSchema,
  type ConstraintDescription,
  type ReportScope,
  SchemaReports,
  type TableName,
  type TableSchema,
} from '@rowan-orm/core/dialect';

export class MssqlReports extends SchemaReports {
  override table({ name, schema }: TableName, scope: ReportScope): { tableName: string; schema?: string } {
    return { tableName: name, schema: schema ?? scope.defaultSchema };
  }

  override constraints(table: TableSchema, scope: ReportScope): ConstraintDescription[] {
    const defaults = table.columns
      .filter((column) => column.defaultName !== undefined)
      .map((column) =>
        this.constraint({ kind: 'other', name: column.defaultName, definition: 'DEFAULT' }, table, scope),
      );
    return [...super.constraints(table, scope), ...defaults];
  }

  protected override defaultValue(column: ColumnSchema): unknown {
    const value = super.defaultValue(column);
    return column.type === 'BIT' && (value === '0' || value === '1') ? value === '1' : value;
  }
}
