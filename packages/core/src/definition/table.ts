import { refusal } from '../errors/refusal';
import type { TableName } from '../tree/statements';
import { isModel, type ModelClass } from './model-class';
import type { TableReference } from './types';

/** A model's table. The instance's `schema` option stands in for a model that names no schema. */
export function tableOf(model: ModelClass): TableName {
  const table = toTableName(model.getTableName());
  const schema = table.schema ? undefined : model.sequelize.options.schema;
  return schema ? { name: table.name, schema } : table;
}

export function toTableName(reference: TableReference | ModelClass): TableName {
  if (typeof reference === 'string') return { name: reference };
  if (isModel(reference)) return tableOf(reference);
  if (typeof reference?.tableName !== 'string') {
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('A table is named by a string, a model, or { tableName, schema }.'),
    );
  }
  const { tableName: name, schema, delimiter } = reference;
  return schema ? { name, schema, delimiter } : { name };
}

/** A table under a schema, as `Model.getTableName()` gives it. As text, it is the quoted name. */
export function qualifiedTable(
  model: ModelClass,
  schema: string,
  quote: (table: TableName) => string,
): TableReference {
  const { tableName, name } = model;
  const delimiter = model._schemaDelimiter || '.';
  const reference = { tableName, table: tableName, name, schema, delimiter };
  return Object.defineProperty(reference, 'toString', {
    value: () => quote({ name: tableName, schema, delimiter }),
  });
}
