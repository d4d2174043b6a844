import { definitionOf, type ModelClass, tableOf, toTableName } from '../definition';
import type { QueryOptions } from '../engine/query-options';
import type { Sequelize } from '../sequelize';
import type { TableName } from '../tree/statements';
import { applyChanges } from './apply';
import type { SchemaChange, TableSchema } from './contract';
import { describeColumn, enumLabels } from './describe-column';
import { buildsConcurrently } from './describe-index';
import { describeModel } from './describe-table';
import { diffTables } from './diff';
import type { Kept } from './diff-table';
import { dryRunOf } from './dry-run';
import { tableKey } from './names';
import { inDependencyOrder } from './order';
import { optionsOf } from './session';
import {
  existingTable,
  openWorkspace,
  storedName,
  tableExists,
  withoutDefaultSchema,
  type Workspace,
} from './workspace';

export interface DropOptions extends QueryOptions {
  /** Also drops the views and foreign keys that need the table, where the database can. */
  cascade?: boolean;
  /** The schema for models that have none of their own. */
  schema?: string;
  /** As `cascade`. */
  force?: boolean;
}

export interface SyncOptions extends DropOptions {
  /** Drops each table first. */
  force?: boolean;
  /** Brings existing tables into line with their models. With `drop: false` it only adds to them. */
  alter?: boolean | { drop?: boolean };
  /** Refuses to run unless the database's name matches. */
  match?: RegExp;
  /** `false` skips the sync hooks. */
  hooks?: boolean;
  /** Leaves foreign keys out. `sequelize.sync()` sets it for models that refer to each other. */
  withoutForeignKeyConstraints?: boolean;
}

function modelTable(model: ModelClass, { schema }: DropOptions): TableName {
  const table = tableOf(model);
  return table.schema || !schema ? table : { ...table, schema };
}

function modelsOf(sequelize: Sequelize): ModelClass[] {
  return [...sequelize.modelManager.models];
}

function ordering(models: readonly ModelClass[]): { ordered: ModelClass[]; cyclic: boolean } {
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
  const { ordered, cyclic } = ordering(models);
  return cyclic ? null : ordered;
}

function checkMatch(sequelize: Sequelize, { match }: SyncOptions): void {
  const { database } = sequelize.config;
  if (match && String(database ?? '').search(match) < 0)
    throw new Error(`Database "${database}" does not match sync match parameter "${String(match)}"`);
}

/** What it takes to bring a table that exists into line with its model. Only `alter` lets anything go. */
async function differenceOf(
  work: Workspace,
  wanted: TableSchema,
  { alter }: SyncOptions,
): Promise<SchemaChange[]> {
  const keep: Kept[] = ['indexes', 'constraints'];
  if (work.engine.capabilities.enumTypes) keep.push('labels');
  if (!alter || (typeof alter === 'object' && alter.drop === false)) keep.push('columns', 'definitions');
  const [actual, local] = await withoutDefaultSchema(work, [await existingTable(work, wanted.name), wanted]);
  return diffTables(work, [{ ...actual, name: local.name }], [local], { keep });
}

export async function syncModel<Synced extends ModelClass>(
  model: Synced,
  given: SyncOptions = {},
): Promise<Synced> {
  const { sequelize } = model;
  const options: SyncOptions = { ...(model.options as object), ...given, hooks: given.hooks !== false };
  checkMatch(sequelize!, options);
  if (options.hooks) await model.runHooks('beforeSync', options);

  const work = await openWorkspace(sequelize!, options);
  let table = describeModel(work, model, modelTable(model, given));
  if (options.withoutForeignKeyConstraints)
    table = { ...table, constraints: table.constraints.filter(({ kind }) => kind !== 'foreignKey') };
  if (options.force) await model.drop({ ...given, cascade: true });

  let changes: SchemaChange[] = [];
  if (options.force || !(await tableExists(work, table.name))) {
    changes = [{ kind: 'createTable', table: table.name, definition: table }];
  } else {
    await work.editor.ensureTypes(work.session, table);
    if (options.alter || table.indexes.length > 0) changes = await differenceOf(work, table, options);
    if (!options.alter) changes = changes.filter(({ kind }) => kind === 'addIndex');
  }
  // A new table is empty, so only an index on an old one is worth building concurrently.
  const written = definitionOf(model).indexes;
  const concurrent = table.indexes
    .filter((_, position) => buildsConcurrently(work, written[position]))
    .map(({ name }) => name);
  const isConcurrent = (change: SchemaChange): boolean =>
    change.kind === 'addIndex' && concurrent.includes(change.index.name) && !work.session.inTransaction;
  await applyChanges(
    work,
    changes.filter((change) => !isConcurrent(change)),
  );
  for (const change of changes.filter(isConcurrent))
    await applyChanges(work, [{ ...change, concurrently: true } as SchemaChange]);

  if (options.hooks) await model.runHooks('afterSync', options);
  return model;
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
  const work = await openWorkspace(model.sequelize!, options);
  await dropTable(work, storedName(work, modelTable(model, options)), options, model);
}

export async function syncAll(sequelize: Sequelize, given: SyncOptions = {}): Promise<Sequelize> {
  const { sync, logging } = sequelize.options;
  const options: SyncOptions = { logging, ...sync, ...given };
  options.hooks = options.hooks !== false;
  checkMatch(sequelize, options);
  if (options.hooks) await sequelize.runHooks('beforeBulkSync', options);
  if (options.force) await sequelize.drop(options);

  const work = await openWorkspace(sequelize, options);
  const { ordered, cyclic } = ordering(modelsOf(sequelize));
  const keysLater = cyclic && !work.engine.capabilities.forwardReferences;
  if (ordered.length === 0) await sequelize.authenticate(options);
  for (const model of ordered)
    await model.sync(keysLater ? { ...options, withoutForeignKeyConstraints: true } : options);
  if (keysLater) for (const model of ordered) await syncForeignKeys(work, model, options);

  if (options.hooks) await sequelize.runHooks('afterBulkSync', options);
  return sequelize;
}

async function syncForeignKeys(work: Workspace, model: ModelClass, options: SyncOptions): Promise<void> {
  const wanted = describeModel(work, model, modelTable(model, options));
  // A model may override `sync`, to stand for a view or for nothing.
  if (!(await tableExists(work, wanted.name))) return;
  const changes = await differenceOf(work, wanted, options);
  const absent = changes.flatMap((change) => (change.kind === 'addColumn' ? change.column.name : []));
  const concernsKey = (change: SchemaChange): boolean =>
    'constraint' in change &&
    change.constraint.kind === 'foreignKey' &&
    !change.constraint.columns.some((column) => absent.includes(column));
  await applyChanges(work, changes.filter(concernsKey));
}

export async function dropAll(sequelize: Sequelize, options: DropOptions = {}): Promise<void> {
  const { ordered, cyclic } = ordering(modelsOf(sequelize));
  const models = ordered.reverse();
  if (cyclic) {
    const work = await openWorkspace(sequelize, options);
    const tables = models.map((model) => storedName(work, modelTable(model, options)));
    await work.editor.dropTables(work.session, tables, !!(options.cascade || options.force));
  }
  for (const model of models) await model.drop(options);
}

export async function truncateAll(
  sequelize: Sequelize,
  options: QueryOptions & { cascade?: boolean } = {},
): Promise<void> {
  const { ordered, cyclic } = ordering(modelsOf(sequelize));
  if (cyclic && !options.cascade) {
    throw new Error(
      'Sequelize#truncate: Some of your models have cyclic references (foreign keys). You need to use the "cascade" option to be able to delete rows from models that have cyclic references.',
    );
  }
  const truncate = async (inherited?: QueryOptions): Promise<void> => {
    for (const model of ordered.toReversed()) await model.truncate({ ...options, ...inherited });
  };
  if (!cyclic) return truncate();
  const { editor, session } = await openWorkspace(sequelize, options);
  await editor.withoutForeignKeyChecks(session, (unchecked) => truncate(optionsOf(unchecked)));
}
