import type { ModelStatic, Sequelize } from '@rowan-orm/core';
import type { SchemaEngine, SchemaObject, TableSchema } from '@rowan-orm/core/schema';
import { ownTables } from '../migrate/history';
import { loadModels } from '../project/models';
import type { Project } from '../project/project';
import type { Runtime } from '../project/runtime';

/** The database's tables beside those that the models describe. */
export interface Comparison {
  readonly engine: SchemaEngine;
  readonly models: readonly ModelStatic[];
  readonly actual: readonly TableSchema[];
  readonly wanted: readonly TableSchema[];
  /** What stands beside the tables. It is read only if the models define some. */
  readonly objects: Readonly<Record<'actual' | 'wanted', readonly SchemaObject[]>>;
}

/** Whether a table is the application's: not the runner's, and not named with `--ignore`. */
export async function tableFilter(
  project: Project,
  ignored: readonly string[] = [],
): Promise<(table: TableSchema) => boolean> {
  // Some servers keep the names of tables in lower case.
  const own = ownTables((await project.findConfig()) ?? {}).map((name) => name.toLowerCase());
  const { tableLabel } = project.runtime.schema;
  return ({ name }) => !own.includes(name.name.toLowerCase()) && !ignored.includes(tableLabel(name));
}

/** Whether `--ignore` names an object, or the table that it is on or under. */
export function isIgnored(object: SchemaObject, ignored: readonly string[], { schema }: Runtime): boolean {
  const names = [
    object,
    object.table,
    object.ownedBy && { schema: object.schema, name: object.ownedBy.table },
  ];
  return names.some((name) => name && ignored.includes(schema.tableLabel(name)));
}

/** Only the schemas that hold a model are read: the others may be another application's. */
export async function compare(
  project: Project,
  sequelize: Sequelize,
  ignored?: readonly string[],
): Promise<Comparison> {
  const models = await loadModels(project, sequelize);
  const engine = await project.runtime.schema.SchemaEngine.open(sequelize);
  const isOurs = await tableFilter(project, ignored);
  const described = await engine.describeModels(models);
  const schemas = new Set(described.map(({ name }) => name.schema));
  const tables = await engine.readDatabase({ schemas: [...schemas].filter((each) => each !== undefined) });
  const declared = await engine.describeObjects(models);
  const stored = declared.length > 0 ? await engine.readObjects() : [];
  const counts = (object: SchemaObject): boolean => !isIgnored(object, ignored ?? [], project.runtime);
  const virtual = declared.flatMap(({ kind, name }) => (kind === 'virtualTable' ? name.toLowerCase() : []));
  const isPlain = ({ name }: TableSchema): boolean => !virtual.includes(name.name.toLowerCase());
  return {
    engine,
    models,
    objects: { actual: stored.filter(counts), wanted: declared.filter(counts) },
    actual: tables.filter((table) => isOurs(table) && isPlain(table) && schemas.has(table.name.schema)),
    wanted: described.filter(isOurs),
  };
}
