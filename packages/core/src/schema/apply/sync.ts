import { definitionOf, type ModelClass, type ModelOwner, requireDefined } from '../../definition';
import { refusal } from '../../errors/refusal';
import { applyChanges } from './apply-changes';
import type { SchemaChange, TableSchema } from '../contract';
import { buildsConcurrently } from '../describe/describe-index';
import { describeModel } from '../describe/describe-table';
import { diffTables } from '../diff/diff-database';
import type { Kept } from '../diff/diff-table';
import type { DropOptions } from './drop';
import { modelTable, orderModels } from '../describe/model-tables';
import {
  existingTable,
  openWorkspace,
  tableExists,
  withoutDefaultSchema,
  type Workspace,
} from '../workspace';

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

function checkMatch(sequelize: ModelOwner, { match }: SyncOptions): void {
  const database = sequelize.config.database ?? '';
  if (match && String(database).search(match) < 0)
    throw refusal(
      'ROWAN_DATABASE_MISMATCH',
      new Error(`Database "${database}" does not match sync match parameter "${String(match)}"`),
    );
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
  requireDefined(model);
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

export async function syncAll(sequelize: ModelOwner, given: SyncOptions = {}): Promise<ModelOwner> {
  const { sync, logging } = sequelize.options;
  const options: SyncOptions = { logging, ...sync, ...given };
  options.hooks = options.hooks !== false;
  checkMatch(sequelize, options);
  if (options.hooks) await sequelize.runHooks('beforeBulkSync', options);
  if (options.force) await sequelize.drop(options);

  const work = await openWorkspace(sequelize, options);
  const { ordered, cyclic } = orderModels(sequelize.modelManager.models);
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
