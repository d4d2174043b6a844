import { definitionOf, type ModelClass, type ModelOwner, requireDefined } from '../../definition';
import { refusal } from '../../errors/refusal';
import { hasOwnTable, objectOfModel } from '../objects/declared';
import { refersToPartition } from '../objects/partition-key';
import { syncAmidObjects, syncAmidOwnObjects, syncOneObject } from '../objects/sync-objects';
import { applyChanges } from './apply-changes';
import type { SchemaChange, TableSchema } from '../contract';
import { buildsConcurrently } from '../describe/describe-index';
import { describeModel } from '../describe/describe-table';
import { diffTables } from '../diff/diff-database';
import type { Kept } from '../diff/diff-table';
import type { DropOptions } from './drop';
import { warnOfHiddenTable } from './hidden-table';
import { isCorrected } from '../contract/uncorrected';
import { alterByCalls, isBeyondCalls, reportAlteration } from './alter-by-calls';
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
  /** Switches on every correction to schema work for this call, whatever the instance's option says. */
  corrections?: true;
}

/** The `alter` by which Sequelize adds the foreign keys of a cycle. Nobody asked for it, so it drops no column. */
const FOR_CYCLE = Object.freeze({});

function altersByCalls({ session, uncorrected }: Workspace): boolean {
  return !!uncorrected && !isCorrected(session, 'alterByDifference');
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

/** Alters a table as Sequelize does, and gives the changes that are left to make. */
async function alterUncorrected(
  work: Workspace,
  model: ModelClass,
  table: TableSchema,
  options: SyncOptions,
): Promise<SchemaChange[]> {
  const { alter } = options;
  const changes = !(typeof alter === 'object' && alter.drop === false);
  const columns = definitionOf(model).columns.map((each) =>
    options.withoutForeignKeyConstraints ? { ...each, references: undefined } : each,
  );
  await alterByCalls(work, table, columns, { changes, drops: alter !== FOR_CYCLE });
  return (await differenceOf(work, table, { alter: { drop: false } })).filter(isBeyondCalls);
}

/** Creates a table or brings it into line, but for the changes that it gives. */
async function changesFor(
  work: Workspace,
  model: ModelClass,
  table: TableSchema,
  options: SyncOptions,
): Promise<SchemaChange[]> {
  if (options.force || !(await tableExists(work, table.name))) {
    await warnOfHiddenTable(work, table.name);
    // A type that is used as it stands still gains the model's labels.
    if (!isCorrected(work.session, 'ownEnumTypes')) await work.editor.ensureTypes(work.session, table);
    return [{ kind: 'createTable', table: table.name, definition: table }];
  }
  await work.editor.ensureTypes(work.session, table);
  if (options.alter)
    return altersByCalls(work)
      ? alterUncorrected(work, model, table, options)
      : differenceOf(work, table, options);
  const changes = table.indexes.length > 0 ? await differenceOf(work, table, options) : [];
  return changes.filter(({ kind }) => kind === 'addIndex');
}

/** Under a report, gives what to call once the table has been altered. */
async function watchAlteration(
  work: Workspace,
  table: TableSchema,
  options: SyncOptions,
): Promise<(() => Promise<void>) | undefined> {
  if (!options.alter || options.force || !work.session.corrections?.isWatched('alterByDifference'))
    return undefined;
  const before = await work.session.readTable(table.name);
  if (!before) return undefined;
  const meant = await differenceOf(
    work,
    table,
    options.alter === FOR_CYCLE ? { alter: { drop: false } } : options,
  );
  return () => reportAlteration(work, before, meant);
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
  const object = objectOfModel(model);
  if (object) {
    if (options.force) await model.drop(given);
    await syncOneObject(work, object, given);
  } else await syncTable(work, model, given, options);

  if (options.hooks) await model.runHooks('afterSync', options);
  return model;
}

/** `options` are those that were given, over the model's own. */
async function syncTable(
  work: Workspace,
  model: ModelClass,
  given: SyncOptions,
  options: SyncOptions,
): Promise<void> {
  let table = describeModel(work, model, modelTable(model, given));
  if (options.withoutForeignKeyConstraints)
    table = { ...table, constraints: table.constraints.filter(({ kind }) => kind !== 'foreignKey') };
  if (options.force) await model.drop({ ...given, cascade: true });
  await syncAmidOwnObjects(work, model, {
    options: { ...options, schema: given.schema },
    differenceOf: (wanted) => differenceOf(work, wanted, options),
    run: () => bringIntoLine(work, model, table, options),
  });
}

async function bringIntoLine(
  work: Workspace,
  model: ModelClass,
  table: TableSchema,
  options: SyncOptions,
): Promise<void> {
  const report = await watchAlteration(work, table, options);
  const changes = await changesFor(work, model, table, options);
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
  await report?.();
}

export async function syncAll(sequelize: ModelOwner, given: SyncOptions = {}): Promise<ModelOwner> {
  const { sync, logging } = sequelize.options;
  const options: SyncOptions = { logging, ...sync, ...given };
  options.hooks = options.hooks !== false;
  checkMatch(sequelize, options);
  if (options.hooks) await sequelize.runHooks('beforeBulkSync', options);
  if (options.force) await sequelize.drop(options);

  const work = await openWorkspace(sequelize, options);
  const models = sequelize.modelManager.models.filter(hasOwnTable);
  if (models.length === 0) await sequelize.authenticate(options);
  const { ordered, cyclic } = orderModels(models);
  const keysLater =
    (cyclic && !work.engine.capabilities.forwardReferences) || refersToPartition(sequelize, models);
  await syncAmidObjects(work, models, {
    options,
    differenceOf: (table) => differenceOf(work, table, options),
    run: async () => {
      for (const model of ordered)
        await model.sync(keysLater ? { ...options, withoutForeignKeyConstraints: true } : options);
    },
  });
  for (const model of keysLater ? ordered : []) {
    if (!altersByCalls(work)) await syncForeignKeys(work, model, options);
    else await model.sync({ ...options, force: false, alter: options.alter === true || FOR_CYCLE });
  }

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
