import { definitionOf, type ModelClass, type ModelOwner, requireDefined } from '../../definition';
import { viewOf } from '../../definition/view';
import { refusal } from '../../errors/refusal';
import type { QueryOptions } from '../../views/query-options';
import type { TableName } from '../../tree/statements';
import { describeColumn, enumLabels } from '../describe/describe-column';
import { declaredObjects, hasOwnTable, objectOfModel } from '../objects/declared';
import { refersToPartition } from '../objects/partition-key';
import { dropAmidObjects, dropOneObject } from '../objects/sync-objects';
import { dryRunOf } from './dry-run';
import { modelTable, orderModels } from '../describe/model-tables';
import { optionsOf } from '../session';
import { openWorkspace, storedName, type Workspace } from '../workspace';

export interface DropOptions extends QueryOptions {
  /** Also drops the views and foreign keys that need the table, where the database can. */
  cascade?: boolean;
  /** The schema for models that have none of their own. */
  schema?: string;
  /** As `cascade`. */
  force?: boolean;
}

/** Drops a table if it exists, and the enum types of the model that it belongs to. */
export async function dropTable(
  work: Workspace,
  name: TableName,
  options: DropOptions,
  model?: ModelClass,
): Promise<void> {
  await work.editor.dropTables(work.session, [name], !!(options.cascade || options.force));
  dryRunOf(work.sequelize)?.pretendDropped([name]);
  await dropEnumsOf(work, name, model);
}

export async function dropEnumsOf(
  work: Workspace,
  name: TableName,
  model: ModelClass | undefined,
): Promise<void> {
  if (!model || !work.engine.capabilities.enumTypes) return;
  const enums = definitionOf(model).columns.filter(enumLabels);
  const columns = enums.map((attribute) => describeColumn(work, name, attribute).column);
  await work.editor.dropTypes(work.session, columns);
}

export async function dropModel(model: ModelClass, options: DropOptions = {}): Promise<void> {
  requireDefined(model);
  const work = await openWorkspace(model.sequelize!, options);
  const object = objectOfModel(model);
  if (object) return dropOneObject(work, object, options);
  await dropTable(work, storedName(work, modelTable(model, options)), options, model);
}

export async function dropAll(sequelize: ModelOwner, options: DropOptions = {}): Promise<void> {
  const models = sequelize.modelManager.models.filter(hasOwnTable);
  const dropTables = (): Promise<void> => dropModels(sequelize, models, options);
  if (declaredObjects(sequelize).length === 0) return dropTables();
  return dropAmidObjects(await openWorkspace(sequelize, options), models, options, dropTables);
}

async function dropModels(
  sequelize: ModelOwner,
  all: readonly ModelClass[],
  options: DropOptions,
): Promise<void> {
  const { ordered, cyclic } = orderModels(all);
  const models = ordered.reverse();
  if (cyclic || refersToPartition(sequelize, all)) {
    const work = await openWorkspace(sequelize, options);
    const tables = models.map((model) => storedName(work, modelTable(model, options)));
    await work.editor.dropTables(work.session, tables, !!(options.cascade || options.force));
  }
  for (const model of models) await model.drop(options);
}

export async function truncateAll(
  sequelize: ModelOwner,
  options: QueryOptions & { cascade?: boolean } = {},
): Promise<void> {
  const { ordered, cyclic } = orderModels(sequelize.modelManager.models.filter((model) => !viewOf(model)));
  if (cyclic && !options.cascade) {
    throw refusal(
      'ROWAN_CYCLIC_REFERENCES',
      new Error(
        'Sequelize#truncate: Some of your models have cyclic references (foreign keys). You need to use the "cascade" option to be able to delete rows from models that have cyclic references.',
      ),
    );
  }
  const truncate = async (inherited?: QueryOptions): Promise<void> => {
    for (const model of ordered.toReversed()) await model.truncate({ ...options, ...inherited });
  };
  if (!cyclic) return truncate();
  const { editor, session } = await openWorkspace(sequelize, options);
  await editor.withoutForeignKeyChecks(session, (unchecked) => truncate(optionsOf(unchecked)));
}
