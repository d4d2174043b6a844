import {
  type ColumnSchema,
  type ConstraintDescription,
  type ReportContext,
  SchemaReports,
  type TableName,
  type TableSchema,
} from '@rowan-orm/core/dialect';

export class MssqlReports extends SchemaReports {
  override table(
    { name, schema }: TableName,
    context: ReportContext,
  ): { tableName: string; schema?: string } {
    return { tableName: name, schema: schema ?? context.defaultSchema };
  }

  override constraints(table: TableSchema, context: ReportContext): ConstraintDescription[] {
    const defaults = table.columns
      .filter((column) => column.defaultName !== undefined)
      .map((column) =>
        this.constraint({ kind: 'other', name: column.defaultName, definition: 'DEFAULT' }, table, context),
      );
    return [...super.constraints(table, context), ...defaults];
  }

  protected override defaultValue(column: ColumnSchema): unknown {
    const value = super.defaultValue(column);
    return column.type === 'BIT' && (value === '0' || value === '1') ? value === '1' : value;
  }
}
