// What the `sql` tag does with a model and with an entry of its `rawAttributes`.
import { type Attribute, definitionOf, isModel, type ModelClass, tableOf } from '../definition';
import { SqlTemplate } from '../language/builders';
import { isPlainObject } from '../support/objects';
import type { Column } from '../tree/expressions';
import { nearestTable, storedColumn } from './composed/attribute-ref';
import type { Bindings, Environment, NamedTable } from './environment';

function modelsIn({ values }: SqlTemplate, deep: boolean): ModelClass[] {
  return values.flatMap((value) => {
    if (isModel(value)) return [value];
    return deep && value instanceof SqlTemplate ? modelsIn(value, deep) : [];
  });
}

/** A table without an alias goes by its name, of which a schema is a part only where the database has none. */
function unaliased({ engine, aliases }: Bindings, model: ModelClass): NamedTable {
  const { name, schema, delimiter } = tableOf(model);
  const alias = schema && !engine.capabilities.schemas ? `${schema}${delimiter || '.'}${name}` : name;
  aliases.reserve(alias);
  return { definition: definitionOf(model), alias };
}

/**
 * A template that names models is a query of them, inside the one in which it stands. In a whole statement, that
 * holds for the models of its fragments too.
 */
export function withNamedModels(env: Environment, template: SqlTemplate, whole: boolean): Environment {
  const { bindings } = env;
  const models = modelsIn(template, whole);
  if (models.length === 0) return env;
  const [table, ...joined] = models.map((model) => unaliased(bindings, model));
  return { bindings, table, joined, parent: env };
}

export function isAttribute(value: unknown): value is Attribute & { Model: ModelClass } {
  return isPlainObject(value) && value._modelAttribute === true && isModel(value.Model);
}

export function attributeColumn(
  env: Environment,
  { Model, fieldName }: Attribute & { Model: ModelClass },
): Column {
  return storedColumn(nearestTable(env, Model), fieldName);
}
