import {
  definitionOf,
  type Instance,
  type ModelClass,
  type ModelDefinition,
  modelOf,
  type Values,
} from '../../definition';
import { UnsupportedFeatureError } from '../../errors';
import { runHooks } from '../../hooks/hooks';
import { changedKeys, markSaved } from '../../instance/changes';
import { documentsOf, isPartialDocument, JsonParts, partsOf } from '../../instance/json-parts';
import { Op } from '../../language/operators';
import { isAbsent } from '../../support/values';
import { validateForWrite } from '../../validation/validate';
import { showTransaction } from '../atomic';
import { computedUpdate, withComputed } from './conflict-updates';
import { type Conflict, insert } from './insert';
import { matchingKey, partialKey } from './matching-key';
import type { Options } from '../../views/operation-options';
import { knownKeys, leavesSaved, refreshesInstances, storedRows } from './read-back';
import { checkValues, now, requireValues, takeStored, valuesToWrite } from './row-values';
import { TableWriter } from './table-writer';
import { updatesParts } from './merged-parts';
import { writesHookEdits } from './save-hooks';

/** Inserts a row, or updates the one that has its key. The flag says which, where the database tells. */
export async function upsert(
  model: ModelClass,
  given: Values,
  written: Options = {},
): Promise<[Instance, boolean | null]> {
  // The hooks are given the values to edit. Without hooks, absent values mean a row of defaults.
  if (written.hooks === false) checkValues('upsert', given);
  else requireValues('upsert', given);
  const definition = definitionOf(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const options: Options = { hooks: true, returning: true, validate: true, ...written, model };
  showTransaction(model, options);
  const instance = model.build(given);
  writer.filters(options)?.stampInstance(instance, written.fields);
  options.instance = instance;
  options.fields = [...(written.fields ?? changedKeys(instance))];
  if (options.validate) await validateForWrite(instance, options);
  const source = options.hooks
    ? await valuesAfterHooks(instance, given, options, !written.fields)
    : instance.dataValues;

  const learns = writer.engine.capabilities.returnsRowsByDefault || refreshesInstances(model);
  const created = await writeRow(
    instance,
    learns ? source : { ...source },
    given ?? {},
    learns ? options : { ...options, returning: false },
  );
  instance.isNewRecord = false;
  if (leavesSaved(model)) markSaved(instance, definition.attributeNames);
  const result: [Instance, boolean | null] = [instance, created];
  if (options.hooks) await runHooks(model, 'afterUpsert', result, options);
  return result;
}

/** Sends the statement and gives the instance the stored values. Resolves with whether the row is new, if known. */
async function writeRow(
  instance: Instance,
  source: Values,
  given: Values,
  options: Options,
): Promise<boolean | null> {
  const model = modelOf(instance);
  const writer = TableWriter.of(model);
  const definition = definitionOf(model);
  fillTimestamps(definition, source, now(model, writer));
  const row = valuesToWrite(definition, source, definition.attributeNames, options);
  const conflict = withComputed(
    conflictOf(model, writer, row, given, options),
    computedUpdate(definition, options),
  );
  const returned = writer.engine.capabilities.returningHidesCreated
    ? undefined
    : writer.returned('upsert', options.returning || definition.primaryKey.map(({ name }) => name));
  const insertion = { names: Object.keys(row), returned, conflict, instance };
  const { stored, created = null } = await insert(writer, [row], insertion, options);

  takeStored(instance, stored[0]);
  // A statement does not answer with a row that its condition left alone.
  const skipped = !!returned && !stored[0] && conflict.computed?.condition !== undefined;
  if (skipped || (!returned && (options.returning || created !== true || !stored[0])))
    takeStored(instance, await writtenRow(model, { ...row, ...(created && stored[0]) }, options));
  return skipped ? false : created;
}

function fillTimestamps({ managed }: ModelDefinition, source: Values, time: Date): void {
  for (const name of [managed.createdAt, managed.updatedAt]) if (name) source[name] ??= time;
}

/** Which stored row counts as the same one, and what it takes from the new values. */
function conflictOf(
  model: ModelClass,
  writer: TableWriter,
  row: Values,
  given: Values,
  options: Options,
): Conflict {
  const definition = definitionOf(model);
  const { updatedAt } = definition.managed;
  const asked = (options.fields ?? []).filter((name) => Object.hasOwn(row, name));
  const { target, where } = conflictTarget(writer, definition, row, options);
  // The stored row keeps its key, unless nothing else is left to set.
  const updates = [...new Set([...asked, ...(updatedAt ? [updatedAt] : [])])].filter(
    (name) => !definition.attributes.get(name)?.primaryKey,
  );
  const take =
    updates.length > 0
      ? updates
      : target.filter((field) => !isAbsent(row[definition.byField.get(field)?.name ?? field]));
  const parts = editedParts(model, writer, given, take);
  const values = Object.keys(parts).length > 0 && updatesParts(writer) ? parts : {};
  return { target, take: take.filter((name) => !Object.hasOwn(values, name)), values, where };
}

/** A stored row keeps the rest of a document of which dotted keys give only parts. */
function editedParts(
  model: ModelClass,
  { table, engine }: TableWriter,
  given: Values,
  names: readonly string[],
): Values {
  // A bare column may as well mean the proposed row's. A schema that is only a prefix hides the table's name.
  const owner = table.schema && !engine.capabilities.schemas ? undefined : table.name;
  return Object.fromEntries(
    Object.entries(documentsOf(model, given)).flatMap(([name, document]) =>
      names.includes(name) && isPartialDocument(document)
        ? [[name, new JsonParts(partsOf(document).parts, owner)]]
        : [],
    ),
  );
}

/** Runs `beforeUpsert`, and gives the values to write. With `widen`, what any hook has set joins the fields. */
async function valuesAfterHooks(
  instance: Instance,
  given: Values,
  options: Options,
  widen: boolean,
): Promise<Values> {
  const model = modelOf(instance);
  const before = { ...given };
  const validated = { ...instance.dataValues };
  await runHooks(model, 'beforeUpsert', given, options);
  const edited = Object.keys(given).filter((name) => !Object.is(given[name], before[name]));
  const others = changedKeys(instance).filter(
    (name) =>
      !Object.is(instance.dataValues[name], validated[name]) || (widen && !options.fields?.includes(name)),
  );
  if (!writesHookEdits(model, 'A hook of the upsert', [...new Set([...edited, ...others])]))
    return edited.length + others.length > 0 ? validated : instance.dataValues;
  for (const name of edited) instance.set(name, given[name]);
  if (widen) options.fields = [...new Set([...(options.fields ?? []), ...changedKeys(instance)])];
  return instance.dataValues;
}

function conflictTarget(
  { engine }: TableWriter,
  definition: ModelDefinition,
  row: Values,
  options: Options,
): Pick<Conflict, 'target' | 'where'> {
  const where = options.conflictWhere;
  const chosen = options.conflictFields as string[] | undefined;
  if (chosen?.length) {
    if (!engine.capabilities.conflictTarget)
      throw new UnsupportedFeatureError('The option conflictFields', engine.title);
    return { target: chosen.map((name) => definition.find(name)?.field ?? name), where };
  }
  const present = [...Object.keys(row).filter((name) => row[name] !== null), ...definition.generated];
  const keyGiven = definition.primaryKey.some(({ name }) =>
    (options.instance as Instance)._changes?.has(name),
  );
  const open = !where && !keyGiven && engine.capabilities.conflictWhere;
  const partial = open ? partialKey(definition, present) : undefined;
  return partial ?? { target: matchingKey(definition, present, !keyGiven, !!where), where };
}

/**
 * Where the statement cannot answer, the row that it wrote is found by its unique keys. If those lead to several
 * rows, the first key that matches is the one that the database went by.
 */
async function writtenRow(model: ModelClass, row: Values, options: Options): Promise<Values | undefined> {
  const { primaryKey, stored } = definitionOf(model);
  const keys = knownKeys(model, row);
  const attributes = (options.returning ? stored : primaryKey).map(({ name }) => name);
  const alreadyKnown = keys.length === 1 && keys[0].join() === attributes.join();
  if (keys.length === 0 || attributes.length === 0 || alreadyKnown) return undefined;
  const conditions = keys.map((names) => Object.fromEntries(names.map((name) => [name, row[name]])));
  const rows = await storedRows(model, { [Op.or]: conditions }, attributes, options);
  if (rows.length < 2) return rows[0];
  for (const where of conditions) {
    const [found] = await storedRows(model, where, attributes, options);
    if (found) return found;
  }
  return undefined;
}
