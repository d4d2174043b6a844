import type { EnumOptions } from '@rowan-orm/core';
import type { ColumnSite, TableName } from '@rowan-orm/core/dialect';

/** The name of the type behind an ENUM column. It lives in its table's schema. */
function enumTypeName({ table, column }: ColumnSite): TableName {
  return { name: `enum_${table.name}_${column}`, schema: table.schema };
}

/** An enum's name is always quoted, even under `quoteIdentifiers: false`. */
export function quoteEnumType(site: ColumnSite, { typeName, schema: own }: EnumOptions): string {
  const { name, schema } = typeName ? { name: typeName, schema: own } : enumTypeName(site);
  return (schema ? [schema, name] : [name]).map((part) => `"${part.replaceAll('"', '""')}"`).join('.');
}
