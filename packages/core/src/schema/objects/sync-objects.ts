import type { ModelClass } from '../../definition';
import type { DatabaseSchema, ObjectChange, SchemaChange, TableSchema } from '../contract';
import { isObjectChange, objectLabel, partitionKeyOf } from '../contract/object-names';
import { describeModel } from '../describe/describe-table';
import { modelTable } from '../describe/model-tables';
import { tableExists, withoutDefaultSchema, type Workspace } from '../workspace';
import { applyObjectChange, readObjects } from './apply-objects';
import { objectKey } from './compare-objects';
import { type DeclaredObject, declaredObjects, invalidObject } from './declared';
import { describeObjects } from './describe-object';
import { diffObjects, placeOfChange } from './diff-objects';
import { ObjectGraph } from './needs';
import { statedPartitionKey } from './partition-key';
import { inverseOfObjectChange } from './summary';

/** What `sync` is about to do to the tables. */
interface TablesInSync {
  readonly actual: readonly TableSchema[];
  readonly wanted: readonly TableSchema[];
  readonly changes: readonly SchemaChange[];
  readonly run: () => Promise<void>;
}

const NO_TABLES: TablesInSync = { actual: [], wanted: [], changes: [], run: async () => {} };

/** Takes back what was done, as far as that goes, so that a definition with a mistake costs no object. */
async function undo(work: Workspace, done: readonly ObjectChange[]): Promise<void> {
  const replacements = done.filter((change) => change.kind === 'changeObject' || change.remade);
  for (const change of replacements.toReversed())
    await applyObjectChange(work, inverseOfObjectChange(change)).catch(() => {
      // The error to report is the first.
    });
}

/** A domain or a function that a table needs may itself need the table's enum type. */
async function provideNamedEnums(work: Workspace, tables: readonly TableSchema[]): Promise<void> {
  for (const table of tables) {
    const columns = table.columns.filter(({ namedEnum }) => namedEnum);
    if (columns.length > 0) await work.editor.ensureTypes(work.session, { ...table, columns });
  }
}

/** Makes the objects that are missing, around the tables. With `alter` it also changes those that differ. */
async function syncObjects(
  work: Workspace,
  declared: readonly DeclaredObject[],
  alter: boolean,
  tables: TablesInSync,
): Promise<void> {
  const wanted: DatabaseSchema = { tables: tables.wanted, objects: await describeObjects(work, declared) };
  const actual: DatabaseSchema = { tables: tables.actual, objects: await readObjects(work) };
  const only = alter ? 'declared' : 'missing';
  const around = await diffObjects(work, actual, wanted, tables.changes, { only });
  const [before, after] = [around.before, around.after].map((changes) => changes.filter(isObjectChange));
  const emptied = before.find(({ kind, object }) => kind === 'dropObject' && object.kind === 'virtualTable');
  if (emptied)
    throw invalidObject(
      `The ${objectLabel(emptied.object)} can only be changed by making it again, which deletes its rows. Use a migration, or force.`,
    );

  if (before.length + after.length === 0) return tables.run();
  const done: ObjectChange[] = [];
  const apply = async (inner: Workspace, changes: readonly ObjectChange[]): Promise<void> => {
    for (const change of changes) {
      await applyObjectChange(inner, change);
      done.push(change);
    }
  };
  const onlyObjects = alter && tables.changes.length === 0 && work.engine.capabilities.transactionalDdl;
  if (onlyObjects) {
    await work.session.atomically((session) => apply({ ...work, session }, [...before, ...after]));
    return tables.run();
  }
  try {
    if (before.length > 0) await provideNamedEnums(work, tables.wanted);
    await apply(work, before);
    await tables.run();
    await apply(work, after);
  } catch (error) {
    await undo(work, done);
    throw error;
  }
}

/** Drops the declared objects around the tables. Extensions stay, since others may use them. */
async function dropObjects(
  work: Workspace,
  declared: readonly DeclaredObject[],
  tables: Pick<TablesInSync, 'wanted' | 'run'>,
): Promise<void> {
  const keys = new Set((await describeObjects(work, declared)).map((object) => objectKey(work, object)));
  const stored = (await readObjects(work)).filter(
    (object) => object.kind !== 'extension' && keys.has(objectKey(work, object)),
  );
  const graph = new ObjectGraph(stored, work.engine.syntax);
  const foundations = graph.foundations(tables.wanted);
  // Partitions go with their parent, and a table is not left open to all while it waits for its drop.
  const goesWithTable = ({ kind, name, table }: (typeof stored)[number]): boolean =>
    (kind === 'rowSecurity' || kind === 'partition') &&
    tables.wanted.some((each) => each.name.name === (table?.name ?? name));
  const drop = async (last: boolean): Promise<void> => {
    for (const object of graph.ordered.toReversed())
      if (foundations.has(object) === last && !goesWithTable(object))
        await applyObjectChange(work, { kind: 'dropObject', table: placeOfChange(object), object });
  };
  await drop(false);
  await tables.run();
  await drop(true);
}

/** The option `schema` of a call applies to the objects that have none of their own, as it does to models. */
function inSchema(declared: readonly DeclaredObject[], schema: string | undefined): DeclaredObject[] {
  return declared.map((each) =>
    !schema || each.options.schema || each.kind === 'extension'
      ? each
      : { ...each, options: { ...each.options, schema } },
  );
}

interface CallOptions {
  readonly schema?: string;
  readonly force?: boolean;
  readonly alter?: boolean | { drop?: boolean };
}

function alters({ alter, force }: CallOptions): boolean {
  return !force && !!alter && !(typeof alter === 'object' && alter.drop === false);
}

function tablesOf(
  work: Workspace,
  models: readonly ModelClass[],
  options: CallOptions,
): Promise<TableSchema[]> {
  return withoutDefaultSchema(
    work,
    models.map((model) => describeModel(work, model, modelTable(model, options))),
  );
}

/** The sync of some models' tables. `differenceOf` says what `run` will do to one. */
interface TableSync {
  readonly options: CallOptions;
  readonly differenceOf: (table: TableSchema) => Promise<SchemaChange[]>;
  readonly run: () => Promise<void>;
}

/** The models whose objects a running `sequelize.sync()` sees to. */
const inBulkSync: ModelClass[] = [];

/** Runs the sync of all tables amid that of the instance's objects. An application without objects pays nothing. */
export async function syncAmidObjects(
  work: Workspace,
  models: readonly ModelClass[],
  tables: TableSync,
): Promise<void> {
  inBulkSync.push(...models);
  try {
    await syncAmid(work, inSchema(declaredObjects(work.sequelize), tables.options.schema), models, tables);
  } finally {
    for (const model of models) inBulkSync.splice(inBulkSync.indexOf(model), 1);
  }
}

/** The same for one model, with what is on its table and what that needs. No table comes without its policies. */
export async function syncAmidOwnObjects(
  work: Workspace,
  model: ModelClass,
  table: TableSync,
): Promise<void> {
  const declared = inSchema(declaredObjects(work.sequelize, []), table.options.schema);
  if (declared.length === 0 || inBulkSync.includes(model)) return table.run();
  const objects = await describeObjects(work, declared);
  const [wanted] = await tablesOf(work, [model], table.options);
  const own = new ObjectGraph(objects, work.engine.syntax).around(wanted);
  return syncAmid(
    work,
    declared.filter((_, at) => own.has(objects[at])),
    [model],
    table,
  );
}

async function syncAmid(
  work: Workspace,
  declared: readonly DeclaredObject[],
  models: readonly ModelClass[],
  { options, differenceOf, run }: TableSync,
): Promise<void> {
  const mayRepartition = alters(options) && models.some((model) => statedPartitionKey(work, model.options));
  if (declared.length === 0 && !mayRepartition) return run();
  const wanted = await tablesOf(work, models, options);
  const actual: TableSchema[] = [];
  const changes: SchemaChange[] = [];
  for (const table of alters(options) ? wanted : []) {
    const exists = await tableExists(work, table.name);
    if (exists && partitionKeyOf(table.options)) actual.push((await work.session.readTable(table.name))!);
    changes.push(
      ...(exists
        ? await differenceOf(table)
        : [{ kind: 'createTable', table: table.name, definition: table } as const]),
    );
  }
  return syncObjects(work, declared, alters(options), { actual, wanted, changes, run });
}

/** Runs the drop of these models' tables amid that of the instance's objects. */
export async function dropAmidObjects(
  work: Workspace,
  models: readonly ModelClass[],
  options: CallOptions,
  run: () => Promise<void>,
): Promise<void> {
  const declared = inSchema(declaredObjects(work.sequelize), options.schema);
  return dropObjects(work, declared, { wanted: await tablesOf(work, models, options), run });
}

/** For a model that stands on a view, a virtual table or a partition. */
export function syncOneObject(work: Workspace, object: DeclaredObject, options: CallOptions): Promise<void> {
  return syncObjects(work, inSchema([object], options.schema), alters(options), NO_TABLES);
}

export function dropOneObject(work: Workspace, object: DeclaredObject, options: CallOptions): Promise<void> {
  return dropObjects(work, inSchema([object], options.schema), NO_TABLES);
}
