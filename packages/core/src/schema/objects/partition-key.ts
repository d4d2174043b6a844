import { definitionOf, type ModelClass, toTableName } from '../../definition';
import type { Values } from '../../definition/types';
import { UnsupportedFeatureError } from '../../errors';
import type { TableName } from '../../tree/statements';
import type { Sequelize } from '../../views/sequelize';
import type { ConstraintSchema, SchemaChange } from '../contract';
import { tableKey } from '../contract/names';
import type { Workspace } from '../workspace';
import { declaredObjects } from './declared';

const METHOD = /^\s*((LINEAR\s+)?(RANGE|LIST|HASH|KEY)\b[^(]*\(|SYSTEM_TIME\b)/i;

/** The model option `partitionBy`. One that is not SQL for a partition key is taken to be the application's own. */
export function statedPartitionKey(
  { engine }: Workspace,
  { partitionBy }: Values,
  ofModel = true,
): string | undefined {
  if (typeof partitionBy !== 'string' || !METHOD.test(partitionBy)) return undefined;
  if (ofModel && !engine.corrections.isOn('tableDeclarations')) return undefined;
  if (engine.capabilities.objectKinds.includes('partitioning')) return partitionBy.trim();
  throw new UnsupportedFeatureError('The option partitionBy', engine.title);
}

/** Whether a foreign key of these models leads to a partition, which is made only after the tables. */
export function refersToPartition(sequelize: Sequelize, models: readonly ModelClass[]): boolean {
  const names = declaredObjects(sequelize).flatMap(({ kind, name }) => (kind === 'partition' ? name : []));
  const targetsOf = (model: ModelClass): TableName[] => {
    const { columns, compositeForeignKeys } = definitionOf(model);
    const single = columns.flatMap(({ references }) =>
      references?.model ? toTableName(references.model) : [],
    );
    return [...single, ...compositeForeignKeys.map(({ table }) => table)];
  };
  return names.length > 0 && models.flatMap(targetsOf).some(({ name }) => names.includes(name));
}

/** Takes the foreign keys to partitions out of the changes of tables, since partitions come later and go earlier. */
export function withoutKeysToPartitions(
  changes: readonly SchemaChange[],
  partitions: readonly TableName[],
): { tables: SchemaChange[]; keys: SchemaChange[] } {
  const names = new Set(partitions.map(tableKey));
  const waits = (each: ConstraintSchema): boolean =>
    each.kind === 'foreignKey' && names.has(tableKey(each.referencedTable));
  const keys: SchemaChange[] = [];
  const tables = changes.flatMap((change): SchemaChange[] => {
    if ((change.kind === 'addConstraint' || change.kind === 'dropConstraint') && waits(change.constraint)) {
      keys.push(change);
      return [];
    }
    if (!('definition' in change) || !change.definition.constraints.some(waits)) return [change];
    const kind = change.kind === 'createTable' ? 'addConstraint' : 'dropConstraint';
    const { table, definition } = change;
    for (const constraint of definition.constraints.filter(waits)) keys.push({ kind, table, constraint });
    return [
      {
        ...change,
        definition: { ...definition, constraints: definition.constraints.filter((each) => !waits(each)) },
      },
    ];
  });
  return { tables, keys };
}
