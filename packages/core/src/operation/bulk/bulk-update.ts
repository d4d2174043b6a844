// `Model.bulkUpdate`: different values for each row.

import { QueryTypes } from '../../constants';
import {
  definitionOf,
  type Instance,
  isInstance,
  type ModelClass,
  modelOf,
  sameModel,
  type Values,
} from '../../definition';
import { AggregateError, BulkRecordError, OptimisticLockError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { hasHooks, runHooks } from '../../hooks/hooks';
import { changedKeys, checkpoint, markSaved } from '../../instance/changes';
import { jsonPartNamed } from '../../instance/json-parts';
import { setDataValue } from '../../instance/set-values';
import { isPlainObject, keysOf } from '../../support/objects';
import { equalDeep, isAbsent, tupleText } from '../../support/values';
import { validateForWrite } from '../../validation/validate';
import type { Options } from '../../views/operation-options';
import { allOrNothing } from '../atomic';
import { filtersFor, stampedKeyParts } from '../filters/write-filters';
import { areWholeNumbers, byText, doubtfulKeys } from '../keys/equal-keys';
import {
  checkedPart,
  givenKey,
  invalidRows,
  isValueName,
  keyNamesFor,
  pairedKeys,
  shownKey,
} from '../keys/given-keys';
import { type Key, keyOf, valuesFor, whereKeys, withCondition } from '../keys/row-keys';
import { refuseGenerated } from '../write/generated';
import { now } from '../write/row-values';
import { TableWriter } from '../write/table-writer';
import { bulkOptions } from './bulk-scope';
import { needsChoosing } from './chosen-rows';
import { rowsByKey, visibleUnder } from './rows-by-key';
import { type Edit, learnComputed, updateTogether, writeEdits } from './save-together';

/** One of the rows that were given. */
interface GivenRow {
  readonly key: Key;
  /** Its key, its version and what it is to take. Hooks may change this copy. */
  readonly values: Values;
  /** Present if the row was given as one. */
  readonly instance?: Instance;
}

const REFUSED_OPTIONS = ['limit', 'offset', 'order', 'returning'];

/** Updates each row by its primary key, and resolves with the number of those that were found. */
export async function updateByKeys(
  model: ModelClass,
  records: unknown,
  given: Options = {},
): Promise<number> {
  const defaults = { type: QueryTypes.BULKUPDATE, validate: true, hooks: true, individualHooks: false };
  const { limit, offset, order, ...options } = bulkOptions(model, given, defaults);
  const writer = TableWriter.of(model);
  checkOptions(model, given);
  const rows = givenRows(model, records, given);
  if (rows.length === 0) return 0;
  await writer.engine.ready();
  for (const { instance } of rows) if (instance) filtersFor(instance, options);
  await refuseRepeats(model, rows, options);

  const hooked =
    !!options.hooks && (hasHooks(model, 'beforeBulkUpdate') || hasHooks(model, 'afterBulkUpdate'));
  const aimed = hooked ? await optionsAfterBulkHooks(model, rows, options) : options;
  const restores = rows.flatMap(({ instance }) => (instance ? [checkpoint(instance)] : []));
  let count: number;
  try {
    count = await (aimed.individualHooks || needsChoosing(model, aimed)
      ? allOrNothing(
          model,
          aimed,
          (atomic) => updateFound(model, rows, atomic),
          'A bulkUpdate that finds its rows first',
        )
      : updateUnseen(model, rows, aimed));
  } catch (error) {
    for (const restore of restores) restore();
    throw error;
  }
  if (hooked) await runHooks(model, 'afterBulkUpdate', options);
  return count;
}

function checkOptions(model: ModelClass, options: Options): void {
  const invalid = (message: string): Error => refusal('ROWAN_INVALID_OPTION', new TypeError(message));
  const refused = REFUSED_OPTIONS.find((name) => !isAbsent(options[name]) && options[name] !== false);
  if (refused)
    throw invalid(
      `bulkUpdate takes no option ${refused}. It writes the rows that it is given, and gives their number.`,
    );
  const { fields } = options;
  if (fields === undefined) return;
  if (!Array.isArray(fields) || fields.length === 0)
    throw invalid('The option fields of bulkUpdate lists the attributes to write, and needs at least one.');
  const definition = definitionOf(model);
  const unknown = fields.find((name) => !definition.attributes.has(name) && !definition.setters.has(name));
  if (unknown !== undefined)
    throw invalid(
      `fields names "${unknown}", which is no attribute of ${model.name}. It has ${definition.attributeNames.join(', ')}.`,
    );
  refuseGenerated(definition, fields);
}

function givenRows(model: ModelClass, records: unknown, options: Options): GivenRow[] {
  if (!Array.isArray(records))
    throw invalidRows('bulkUpdate takes an array of rows. To give many rows the same values, use update.');
  const { fields } = options;
  const keyNames = keyNamesFor('bulkUpdate', model);
  const stamped = stampedKeyParts(model, options);
  const { attributes, managed } = definitionOf(model);
  const isWritten = (key: string): boolean =>
    fields ? fields.includes(jsonPartNamed(model, key)?.name ?? key) : !attributes.get(key)?.managed;
  return Array.from(records, (record: unknown, at): GivenRow => {
    const instance = isInstance(record) && sameModel(modelOf(record), model) ? record : undefined;
    const source = instance?.dataValues ?? (isInstance(record) ? undefined : record);
    if (typeof source !== 'object' || source === null)
      throw invalidRows(
        `Row ${at} of bulkUpdate is neither an object of values nor an instance of ${model.name}.`,
      );
    const all = source as Values;
    const key = givenKey(model, all, stamped);
    if (!key)
      throw invalidRows(
        `Row ${at} of bulkUpdate lacks its primary key. Give each row its ${keyNames.join(' and ')}.`,
      );
    const names = (instance && !fields ? changedKeys(instance) : Object.keys(all)).filter(isWritten);
    const entries = names.filter((name) => all[name] !== undefined).map((name) => [name, all[name]]);
    const unknown = instance
      ? undefined
      : names.find((name) => all[name] !== undefined && !isValueName(model, name));
    if (unknown !== undefined)
      throw invalidRows(
        `Row ${at} of bulkUpdate has ${JSON.stringify(unknown.slice(0, 80))}, which is no attribute of ${model.name}. Leave it out, or list the attributes to write in the option fields.`,
      );
    const values = { ...(Object.fromEntries(entries) as Values), ...valuesFor(keyNames, key) };
    if (managed.version)
      values[managed.version] = checkedPart(model, attributes.get(managed.version)!, all[managed.version]);
    return { key, values, instance };
  });
}

/** Which of two rows for one key would win is up to the database. */
async function refuseRepeats(model: ModelClass, rows: readonly GivenRow[], options: Options): Promise<void> {
  const names = keyNamesFor('bulkUpdate', model);
  const repeated = (first: number, second: number): Error =>
    invalidRows(
      `Rows ${first} and ${second} of bulkUpdate are both the ${model.name} with ${shownKey(names, rows[first].key)}. Merge them into one.`,
    );
  const positions = new Map<string, number>();
  for (const [at, { key }] of rows.entries()) {
    const text = tupleText(key);
    if (positions.has(text)) throw repeated(positions.get(text)!, at);
    positions.set(text, at);
  }
  const keys = rows.map(({ key }) => key);
  if (areWholeNumbers(keys)) return;
  const alike = doubtfulKeys(byText(keys), byText(keys));
  const pairs = await pairedKeys({ model, names }, alike, alike, options);
  const twins = pairs.find(([stored, given]) => stored !== given);
  if (twins) throw repeated(positions.get(twins[0])!, positions.get(twins[1])!);
}

/**
 * The hooks of `update` expect a `where` and the `attributes` that all rows take, so they get both, beside the `rows`.
 * The options that come back have the condition without the keys, which each statement matches by itself.
 */
async function optionsAfterBulkHooks(
  model: ModelClass,
  rows: readonly GivenRow[],
  options: Options,
): Promise<Options> {
  const { attributes, managed } = definitionOf(model);
  const keyNames = keyNamesFor('bulkUpdate', model);
  const keyCondition = (): Values =>
    whereKeys(
      keyNames,
      rows.map(({ key }) => key),
    );
  const isValue = (name: string): boolean =>
    attributes.has(name) && !keyNames.includes(name) && name !== managed.version;
  const chosen = options.fields;
  Object.assign(options, {
    where: withCondition(keyCondition(), options.where),
    fields: [...(chosen ?? new Set(rows.flatMap(({ values }) => Object.keys(values).filter(isValue))))],
    attributes: {},
    rows: rows.map(({ values }) => values),
  });
  await runHooks(model, 'beforeBulkUpdate', options);
  const { attributes: shared, rows: _shown, ...aimed } = options;
  for (const { values } of rows) Object.assign(values, shared);
  const { where } = options;
  if (!isPlainObject(where)) return aimed;
  const keys: Record<PropertyKey, unknown> = keyCondition();
  const others = keysOf(where).filter((name) => !(name in keys && equalDeep(where[name], keys[name])));
  return { ...aimed, where: Object.fromEntries(others.map((name) => [name, where[name]])) };
}

/** Sets a row's values on an instance, and gives the attributes that are to be written. */
function assign(model: ModelClass, instance: Instance, row: GivenRow): string[] {
  const { attributes, managed } = definitionOf(model);
  const names: string[] = [];
  for (const [name, value] of Object.entries(row.values)) {
    const info = attributes.get(name);
    if (info?.primaryKey || name === managed.version) continue;
    if (info) names.push(name);
    // An instance's own values have been through its setters.
    if (instance === row.instance && Object.is(instance.dataValues[name], value)) continue;
    if (info?.managed) setDataValue(instance, name, value);
    else instance.set(name, value);
  }
  if (instance === row.instance) return names;
  return changedKeys(instance).filter((name) => attributes.has(name));
}

/** An instance that knows only a row's key and version. */
function standIn(model: ModelClass, { key, values }: GivenRow): Instance {
  const { version } = definitionOf(model).managed;
  const known = valuesFor(keyNamesFor('bulkUpdate', model), key);
  if (version) known[version] = values[version];
  return model.build(known, { isNewRecord: false, raw: true });
}

/** Writes the rows without reading them. */
async function updateUnseen(model: ModelClass, rows: readonly GivenRow[], options: Options): Promise<number> {
  const { attributes, managed } = definitionOf(model);
  const all = rows.map((row) => {
    const instance = row.instance ?? standIn(model, row);
    return { instance, names: assign(model, instance, row) };
  });
  if (options.validate) await validateAll(all, options);
  const edits = all.filter(({ names }) => names.some((name) => attributes.get(name)?.virtual === false));
  const { updatedAt } = managed;
  if (updatedAt && !options.silent) {
    const time = now(model, TableWriter.of(model));
    for (const { instance, names } of edits) {
      instance.dataValues[updatedAt] = time;
      names.push(updatedAt);
    }
  }
  const aim = { where: options.where, liveOnly: options.paranoid !== false };
  const { affectedRows, complete } = await writeEdits(model, edits, aim, options);

  // If a row was missed, no instance can be sure that it was not its own.
  const given = new Set(rows.map(({ instance }) => instance));
  const saved = complete ? edits.filter(({ instance }) => given.has(instance)) : [];
  await learnComputed(model, saved, options);
  for (const { instance, names } of saved) markSaved(instance, names);
  return affectedRows;
}

/** What a validation hook sets is written too. */
async function validateAll(edits: readonly (Edit & { names: string[] })[], options: Options): Promise<void> {
  const errors: BulkRecordError[] = [];
  for (const { instance, names } of edits) {
    const earlier = changedKeys(instance);
    try {
      await validateForWrite(instance, { ...options, fields: [...names] });
    } catch (error) {
      errors.push(new BulkRecordError(error as Error, instance as never));
    }
    names.push(...changedKeys(instance).filter((name) => !earlier.includes(name)));
  }
  if (errors.length > 0) throw new AggregateError(errors);
}

/** Finds and locks the rows first: for their own hooks, or because only a find can tell which are in the scope. */
async function updateFound(model: ModelClass, rows: readonly GivenRow[], options: Options): Promise<number> {
  const names = keyNamesFor('bulkUpdate', model);
  const keys = rows.map(({ key }) => key);
  const { where, include, paranoid, individualHooks } = options;
  const attributes = individualHooks ? visibleUnder(model, {}).attributes : [];
  const found = await rowsByKey(
    model,
    names,
    keys,
    { where, include, paranoid, attributes, locked: true },
    options,
  );
  const byKey = new Map(found.map((instance) => [tupleText(keyOf(instance, names)), instance]));
  const pairs = await pairedKeys(
    { model, names },
    found.map((instance) => keyOf(instance, names)),
    keys,
    options,
  );
  const stored = new Map(pairs.map(([text, given]) => [given, byKey.get(text)!]));
  const storedRow = ({ key }: GivenRow): Instance | undefined => stored.get(tupleText(key));

  for (const row of rows) checkVersion(model, row, storedRow(row));
  const present = rows.filter(storedRow);
  const { where: _where, include: _include, fields, ...unaimed } = options;
  if (!individualHooks) return await updateUnseen(model, present, unaimed);
  const instances = present.map((row) => row.instance ?? storedRow(row)!);
  const written = new Set(present.flatMap((row, at) => assign(model, instances[at], row)));
  // An instance that was given may have other changes, which `fields` keeps out.
  const chosen = fields && present.some(({ instance }) => instance) ? [...written] : undefined;
  await updateTogether(model, instances, { ...unaimed, fields: chosen });
  return present.length;
}

function checkVersion(model: ModelClass, { key, values }: GivenRow, stored: Instance | undefined): void {
  const { version } = definitionOf(model).managed;
  if (
    !version ||
    isAbsent(values[version]) ||
    Number(values[version]) === Number(stored?.dataValues[version])
  )
    return;
  const where = { ...valuesFor(keyNamesFor('bulkUpdate', model), key), [version]: values[version] };
  throw new OptimisticLockError({ modelName: model.name, values, where });
}
