import {
  definitionOf,
  type Instance,
  type ModelClass,
  type ModelDefinition,
  type Values,
} from '../definition';
import { executionOptions } from '../engine/query-options';
import { UnsupportedFeatureError } from '../errors';
import { runHooks } from '../hooks/hooks';
import { changedKeys, markSaved } from '../instance/changes';
import { Op } from '../language/operators';
import { isAbsent } from '../support/values';
import { validateForWrite } from '../validation/validate';
import { showTransaction } from './atomic';
import { insert } from './insert';
import { matchingKey } from './matching-key';
import type { Options } from './options';
import { checkValues, now, takeStored, valuesToWrite } from './row-values';
import { TableWriter } from './write';

/** Inserts a row, or updates the one that has its key. The flag says which, where the database tells. */
export async function upsert(
  model: ModelClass,
  given: Values,
  written: Options = {},
): Promise<[Instance, boolean | null]> {
  checkValues('upsert', given);
  const definition = definitionOf(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const options: Options = { hooks: true, returning: true, validate: true, ...written, model };
  showTransaction(model, options);
  const instance = model.build(given);
  options.instance = instance;
  options.fields = [...(written.fields ?? changedKeys(instance))];
  if (options.validate) await validateForWrite(instance, options);
  if (options.hooks) {
    const before = { ...given };
    await runHooks(model, 'beforeUpsert', given, options);
    takeHookEdits(instance, before, given, options, !written.fields);
  }

  const { createdAt, updatedAt } = definition.managed;
  const time = now(model, writer);
  if (createdAt) instance.dataValues[createdAt] ??= time;
  if (updatedAt) instance.dataValues[updatedAt] ??= time;
  const row = valuesToWrite(definition, instance.dataValues, definition.attributeNames, options);
  const asked = (options.fields ?? []).filter((name) => Object.hasOwn(row, name));
  const target = conflictTarget(writer, definition, row, options);
  // The stored row keeps its key, unless nothing else is left to set.
  const updates = [...new Set([...asked, ...(updatedAt ? [updatedAt] : [])])].filter(
    (name) => !definition.attributes.get(name)?.primaryKey,
  );
  const take =
    updates.length > 0
      ? updates
      : target.filter((field) => !isAbsent(row[definition.byField.get(field)?.name ?? field]));
  const returned = writer.engine.capabilities.returningHidesCreated
    ? undefined
    : writer.returned('upsert', options.returning || definition.primaryKey.map(({ name }) => name));
  const conflict = { target, take, where: options.conflictWhere };
  const { stored, created = null } = await insert(
    writer,
    [row],
    { names: Object.keys(row), returned, conflict, instance },
    options,
  );

  takeStored(instance, stored[0]);
  if (!returned && (created !== true || !stored[0]))
    takeStored(instance, await storedKey(model, row, options));
  instance.isNewRecord = false;
  markSaved(instance, definition.attributeNames);
  const result: [Instance, boolean | null] = [instance, created];
  if (options.hooks) await runHooks(model, 'afterUpsert', result, options);
  return result;
}

function takeHookEdits(
  instance: Instance,
  before: Values,
  values: Values,
  options: Options,
  widen: boolean,
): void {
  const edited = Object.keys(values).filter((name) => !Object.is(values[name], before[name]));
  for (const name of edited) instance.set(name, values[name]);
  if (widen) options.fields = [...new Set([...(options.fields ?? []), ...changedKeys(instance)])];
}

function conflictTarget(
  { engine }: TableWriter,
  definition: ModelDefinition,
  row: Values,
  options: Options,
): readonly string[] {
  const chosen = options.conflictFields as string[] | undefined;
  if (chosen?.length) {
    if (!engine.capabilities.conflictTarget)
      throw new UnsupportedFeatureError('The option conflictFields', engine.title);
    return chosen.map((name) => definition.find(name)?.field ?? name);
  }
  const present = Object.keys(row).filter((name) => row[name] !== null);
  const keyGiven = definition.primaryKey.some(({ name }) =>
    (options.instance as Instance)._changes?.has(name),
  );
  return matchingKey(definition, present, !keyGiven, !!options.conflictWhere);
}

/** Where the statement cannot answer, the row that it wrote is found by whichever unique key it matched. */
async function storedKey(model: ModelClass, row: Values, options: Options): Promise<Values | undefined> {
  const { primaryKey, candidateKeys, byField } = definitionOf(model);
  const keys = candidateKeys
    .map((key) => key.map((field) => byField.get(field)?.name ?? field))
    .filter((names) => names.every((name) => !isAbsent(row[name])));
  const attributes = primaryKey.map(({ name }) => name);
  if (
    keys.length === 0 ||
    attributes.length === 0 ||
    (keys.length === 1 && keys[0].join() === attributes.join())
  )
    return undefined;
  const where = { [Op.or]: keys.map((names) => Object.fromEntries(names.map((name) => [name, row[name]]))) };
  const find = {
    ...executionOptions(options),
    where,
    attributes,
    raw: true,
    hooks: false,
    paranoid: false,
    useMaster: true,
    rejectOnEmpty: false,
  };
  return ((await model.unscoped().findOne(find)) as Values | null) ?? undefined;
}
