import { underscore } from './naming';

type NamedTable = string | { readonly tableName: string } | { readonly name: string };

/** The column that a field of an index or a constraint names. An expression names none. */
export function fieldName(field: unknown): string | undefined {
  if (typeof field === 'string') return field;
  const { name, attribute } = (field ?? {}) as { name?: string; attribute?: unknown };
  return name ?? (typeof attribute === 'string' ? attribute : undefined);
}

/** The name that Sequelize gives an index, such as `user_profiles_first_name`. The schema has no part in it. */
export function indexName(table: NamedTable, fields: readonly unknown[]): string {
  const prefix = typeof table === 'string' ? table : 'tableName' in table ? table.tableName : table.name;
  return underscore(`${prefix}_${fields.map(fieldName).join('_')}`);
}
