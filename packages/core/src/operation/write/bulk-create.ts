import {
  definitionOf,
  type Instance,
  type ModelClass,
  type ModelDefinition,
  modelOf,
  type Values,
} from '../../definition';
import { resolveIncludes } from '../../definition/includes';
import { AggregateError, BulkRecordError, UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { hasHooks, runHooks, runHooksForEach } from '../../hooks/hooks';
import { isChanged, markSaved } from '../../instance/changes';
import { formerUpdateOnDuplicate } from '../../legacy/bulk-create';
import { put } from '../../support/objects';
import { isAbsent } from '../../support/values';
import { validateForWrite } from '../../validation/validate';
import { severalWrites, showTransaction } from '../atomic';
import { type ComputedUpdate, computedUpdate, withComputed } from './conflict-updates';
import { holdingRow, withGenerated } from './generated';
import type { Conflict } from './insert';
import { insertMerging } from './merged-parts';
import { matchingKey, partialKey } from './matching-key';
import { hasNestedRows, saveChildren, saveParents, type SaveRows } from './nested';
import type { Options } from '../../views/operation-options';
import {
  computedNames,
  heedingReturning,
  knownKeys,
  learntByInsert,
  readBack,
  refreshesInstances,
} from './read-back';
import {
  checkValues,
  forgetGeneratedKeys,
  now,
  returnedByInsert,
  takeStored,
  valuesToWrite,
} from './row-values';
import { TableWriter } from './table-writer';

export async function bulkCreate(
  model: ModelClass,
  records: readonly Values[],
  options: Options = {},
): Promise<Instance[]> {
  if (!Array.isArray(records))
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('bulkCreate takes an array of rows. Use create for one.'),
    );
  if (records.length === 0) return [];
  for (const values of records) checkValues('bulkCreate', values);
  const built = options.include
    ? { isNewRecord: true, include: resolveIncludes(model, options.include) }
    : undefined;
  const instances = records.map((values) => model.build(values, built));
  const several = built && instances.some(hasNestedRows);
  await (several
    ? severalWrites(
        model,
        options,
        (settled) => createAll(model, instances, settled),
        'bulkCreate with included rows',
      )
    : createAll(model, instances, options));
  return instances;
}

const createIncluded: SaveRows = async ({ model }, rows, options) => {
  const fresh = rows.filter((row) => row.isNewRecord);
  for (const row of rows) if (!row.isNewRecord) await row.save(options);
  if (fresh.length > 0) await createAll(model, fresh, options);
};

async function createAll(model: ModelClass, instances: Instance[], given: Options): Promise<void> {
  const definition = definitionOf(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const options: Options = {
    validate: false,
    hooks: true,
    individualHooks: false,
    ignoreDuplicates: false,
    ...given,
    model,
  };
  showTransaction(model, options);
  options.fields = [...(given.fields ?? definition.attributeNames)];
  const filters = writer.filters(options);
  if (filters) {
    for (const instance of instances) filters.stampInstance(instance, given.fields);
    options.fields = filters.withStamped(options.fields);
  }
  options.updateOnDuplicate = checkedUpdates(definition, formerUpdateOnDuplicate(definition, options));
  const computes = !!checkedComputed(definition, options);
  const hooked = options.hooks !== false;

  if (hooked && hasHooks(model, 'beforeBulkCreate'))
    await runHooks(model, 'beforeBulkCreate', instances, options);
  const oneByOne = options.individualHooks && !computes && !batchesHookedRows(writer, given);
  if (options.validate) await validateAll(instances, oneByOne ? { ...options, hooks: true } : options);
  await (oneByOne ? saveEach(instances, options) : createTogether(model, writer, instances, options));
  if (hooked && hasHooks(model, 'afterBulkCreate'))
    await runHooks(model, 'afterBulkCreate', instances, options);
}

async function createTogether(
  model: ModelClass,
  writer: TableWriter,
  instances: Instance[],
  options: Options,
): Promise<void> {
  const definition = definitionOf(model);
  stamp(instances, now(model, writer), definition, options);
  if (options.individualHooks) await runCreateHooks(model, instances, options);
  if (instances.length > 0) await insertAll(writer, definition, instances, options);
  for (const instance of instances) instance.isNewRecord = false;
  if (options.individualHooks) await runHooksForEach(model, 'afterCreate', instances, options);
  for (const instance of instances) markSaved(instance, options.fields ?? []);
}

function batchesHookedRows({ engine: { corrections } }: TableWriter, given: Options): boolean {
  const ignored = ['fields', 'ignoreDuplicates', 'updateOnDuplicate'].filter((name) => given[name]);
  if (ignored.length > 0) corrections.report('batchedCreateHooks', `It gives ${ignored.join(', ')}.`);
  return corrections.isOn('batchedCreateHooks');
}

/** The saves run at once. It fails only when all have ended, so that none is left running. */
async function saveEach(instances: readonly Instance[], options: Options): Promise<void> {
  const { fields, individualHooks, ignoreDuplicates, updateOnDuplicate, ...shared } = options;
  const outcomes = await Promise.allSettled(
    instances.map((instance) => instance.save({ ...shared, validate: false, hooks: true })),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

function checkedUpdates(definition: ModelDefinition, names: unknown): string[] | undefined {
  if (names === undefined) return undefined;
  if (!Array.isArray(names) || names.length === 0)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new Error('updateOnDuplicate option only supports non-empty array.'),
    );
  const dotted = names.find(
    (name: string) => !definition.find(name) && definition.find(String(name).split('.')[0])?.structured,
  );
  if (dotted)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new Error(
        `updateOnDuplicate lists whole attributes, so it cannot take "${dotted}". List the attribute, and use the dotted key in the rows.`,
      ),
    );
  const known = names.flatMap((name: string) =>
    definition.find(name)?.virtual === false ? (definition.find(name)?.name ?? []) : [],
  );
  if (known.length > 0)
    return known.filter(
      (name) => name !== definition.managed.createdAt && !definition.generated.includes(name),
    );
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new Error(
      `updateOnDuplicate names no column of ${definition.name}. Its attributes are: ${definition.attributeNames.join(', ')}.`,
    ),
  );
}

function checkedComputed(definition: ModelDefinition, options: Options): ComputedUpdate | undefined {
  const computed = computedUpdate(definition, options);
  if (!computed || options.updateOnDuplicate || Object.keys(computed.values).length > 0) return computed;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new Error(
      'bulkCreate has nothing to update in a stored row. Give it updateOnDuplicate, or an attribute in updateValues.',
    ),
  );
}

async function validateAll(instances: readonly Instance[], options: Options): Promise<void> {
  const each = { ...options, hooks: options.individualHooks === true && options.hooks !== false };
  const outcomes = await Promise.allSettled(
    instances.map(async (instance) => validateForWrite(instance, each)),
  );
  const errors = outcomes.flatMap((outcome, at) =>
    outcome.status === 'rejected'
      ? [new BulkRecordError(outcome.reason as Error, instances[at] as never)]
      : [],
  );
  if (errors.length > 0) throw new AggregateError(errors);
}

function stamp(
  instances: readonly Instance[],
  time: Date,
  { managed, primaryKey }: ModelDefinition,
  options: Options,
): void {
  const stamps = [managed.createdAt, managed.updatedAt].filter((name) => name !== undefined);
  for (const { dataValues } of instances) for (const name of stamps) dataValues[name] ??= time;
  const generated = primaryKey
    .filter(({ attribute }) => attribute.defaultValue !== undefined)
    .map(({ name }) => name);
  options.fields = [...new Set([...(options.fields ?? []), ...stamps, ...generated])];
}

/** What the hooks set is stored too, beyond the fields that the caller let through. */
async function runCreateHooks(
  model: ModelClass,
  instances: readonly Instance[],
  options: Options,
): Promise<void> {
  const before = instances.map(({ dataValues }) => ({ ...dataValues }));
  await runHooksForEach(model, 'beforeCreate', instances, options);
  const edited = definitionOf(model).attributeNames.filter((name) =>
    instances.some(({ dataValues }, at) => !Object.is(dataValues[name], before[at][name])),
  );
  options.fields = [...new Set([...(options.fields ?? []), ...edited])];
}

async function insertAll(
  writer: TableWriter,
  definition: ModelDefinition,
  instances: readonly Instance[],
  options: Options,
): Promise<void> {
  const nested = !!instances[0]._options.include;
  if (nested) await saveParents(instances, options, createIncluded);
  await holdingRow(writer, 'insert', heedingReturning(modelOf(instances[0]), options), (held) =>
    insertRows(writer, definition, instances, held),
  );
  if (nested) await saveChildren(instances, options, createIncluded);
}

/** The stored attributes that are to be written, and each instance's values. */
function rowsOf(
  writer: TableWriter,
  definition: ModelDefinition,
  instances: readonly Instance[],
  options: Options,
): { names: string[]; rows: Values[] } {
  const names = (options.fields ?? []).filter(
    (name) => definition.attributes.get(name)?.virtual === false && !definition.generated.includes(name),
  );
  const omits = options.omitNull ?? writer.sequelize.options.omitNull;
  const rows = instances.map(({ dataValues }) =>
    omits ? valuesToWrite(definition, dataValues, names, options) : dataValues,
  );
  return { names, rows };
}

/** Inserts the instances' own rows, and gives each instance what the database stored. */
export async function insertRows(
  writer: TableWriter,
  definition: ModelDefinition,
  instances: readonly Instance[],
  options: Options,
): Promise<void> {
  const { names, rows } = rowsOf(writer, definition, instances, options);
  const conflict = conflictOf(writer, definition, names, instances, options);
  if (conflict?.computed) return await upsertComputed(writer, instances, { names, rows, conflict }, options);
  const merges = !!conflict?.take.length;
  const changeable = merges ? definition.stored.map(({ name }) => name) : computedNames(rows, names);
  const unknown =
    options.returning === false
      ? []
      : withGenerated(definition, learntByInsert(modelOf(instances[0]), changeable), options);
  const returned = returnedByInsert(writer, conflict ? 'upsert' : 'insert', rows, unknown, options);
  const { stored, affectedRows } = await insertMerging(writer, rows, { names, returned, conflict }, options);
  // A database that answers with a generated key has no room left to say that it skipped a row.
  const counted = affectedRows === instances.length && (!!returned || !definition.autoIncrement);
  const allInserted = !conflict || (conflict.take.length === 0 && counted);
  const onlyKeys =
    !options.returning &&
    !writer.engine.capabilities.returnsRowsByDefault &&
    !refreshesInstances(modelOf(instances[0]), false);
  instances.forEach((instance, at) => {
    if (!stored[at] && !allInserted) forgetGeneratedKeys(instance, definition);
    takeStored(instance, onlyKeys ? keysIn(definition, stored[at]) : stored[at]);
  });
  if (!returned && (merges || allInserted))
    await readBack(modelOf(instances[0]), instances, unknown, options, merges ? matchedKey : undefined);
}

/** A condition may skip any row, and an expression may change any value, so only a key pairs rows with instances. */
async function upsertComputed(
  writer: TableWriter,
  instances: readonly Instance[],
  { names, rows, conflict }: { names: string[]; rows: Values[]; conflict: Conflict },
  options: Options,
): Promise<void> {
  const model = modelOf(instances[0]);
  const definition = definitionOf(model);
  await insertMerging(writer, rows, { names, conflict }, options);
  const target = conflict.target.map((field) => definition.byField.get(field)?.name ?? field);
  const byTarget = writer.engine.capabilities.conflictTarget && !conflict.where && target.length > 0;
  const keyFor = ({ dataValues }: Instance): string[] | undefined =>
    target.some((name) => isAbsent(dataValues[name])) ? undefined : target;
  const meetsByPrimaryKey = byTarget && definition.primaryKey.every(({ name }) => target.includes(name));
  if (!meetsByPrimaryKey) for (const instance of instances) forgetGeneratedKeys(instance, definition);
  const unknown = options.returning === false ? [] : definition.stored.map(({ name }) => name);
  await readBack(model, instances, unknown, options, byTarget ? keyFor : matchedKey);
}

function keysIn({ attributes }: ModelDefinition, row: Values | undefined): Values | undefined {
  if (!row) return undefined;
  const keys: Values = {};
  for (const name in row) {
    const info = attributes.get(name);
    if (info?.primaryKey || info?.autoIncrement) put(keys, name, row[name]);
  }
  return keys;
}

/** Where any key can match, a row's is certain only if it is the primary key or the only one. */
function matchedKey(instance: Instance): string[] | undefined {
  const model = modelOf(instance);
  const keys = knownKeys(model, instance.dataValues);
  const primary = keys[0]?.every((name) => definitionOf(model).attributes.get(name)?.primaryKey);
  return primary || keys.length === 1 ? keys[0] : undefined;
}

function conflictOf(
  { engine }: TableWriter,
  definition: ModelDefinition,
  names: readonly string[],
  instances: readonly Instance[],
  options: Options,
): Conflict | undefined {
  const computed = computedUpdate(definition, options);
  const take = (options.updateOnDuplicate as string[] | undefined) ?? (computed && []);
  if (!take) return options.ignoreDuplicates ? { target: [], take: [] } : undefined;
  const chosen = (options.conflictAttributes ?? options.upsertKeys) as string[] | undefined;
  if (options.conflictAttributes && !engine.capabilities.conflictTarget)
    throw new UnsupportedFeatureError('The option conflictAttributes', engine.title);
  const given = names.filter((name) => instances.some(({ dataValues }) => !isAbsent(dataValues[name])));
  const keyGiven = definition.primaryKey.some(({ name }) => instances.some((row) => isChanged(row, name)));
  if (!keyGiven) given.push(...definition.generated);
  const open = !chosen && !options.conflictWhere && !keyGiven && engine.capabilities.conflictWhere;
  const partial = open ? partialKey(definition, given) : undefined;
  if (partial) return withComputed({ ...partial, take }, computed);
  const target =
    chosen?.map((name) => definition.find(name)?.field ?? name) ??
    matchingKey(definition, given, true, !!options.conflictWhere);
  return withComputed({ target, take, where: options.conflictWhere }, computed);
}
