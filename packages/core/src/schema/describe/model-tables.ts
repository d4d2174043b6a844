import { definitionOf, type ModelClass, tableOf, toTableName } from '../../definition';
import type { TableName } from '../../tree/statements';
import { tableKey } from '../contract/names';
import { inDependencyOrder } from '../dependency-order';

/** The option `schema` applies to a model that has none of its own. */
export function modelTable(model: ModelClass, { schema }: { schema?: string }): TableName {
  const table = tableOf(model);
  return table.schema || !schema ? table : { ...table, schema };
}

/** Referenced tables first, as far as cycles allow. */
export function orderModels(models: readonly ModelClass[]): { ordered: ModelClass[]; cyclic: boolean } {
  const byTable = new Map<string, ModelClass[]>();
  for (const model of models) {
    const key = tableKey(tableOf(model));
    byTable.set(key, [...(byTable.get(key) ?? []), model]);
  }
  return inDependencyOrder(models, (model) => {
    const own = tableOf(model);
    const { columns, compositeForeignKeys } = definitionOf(model);
    const targets = columns.flatMap(({ references }) =>
      references?.model ? toTableName(references.model) : [],
    );
    return [...targets, ...compositeForeignKeys.map((key) => key.table)]
      .map((target) =>
        target.schema || !byTable.has(tableKey({ ...own, name: target.name }))
          ? target
          : { ...own, name: target.name },
      )
      .flatMap((target) => (tableKey(target) === tableKey(own) ? [] : (byTable.get(tableKey(target)) ?? [])));
  });
}

/** Referenced tables first. `null` if they refer to each other in a cycle. */
export function modelsInDependencyOrder(models: readonly ModelClass[]): ModelClass[] | null {
  const { ordered, cyclic } = orderModels(models);
  return cyclic ? null : ordered;
}
