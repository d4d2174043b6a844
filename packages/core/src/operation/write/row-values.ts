import type { Instance, ModelClass, ModelDefinition, Values } from '../../definition';
import { definitionOf } from '../../definition';
import { refusal } from '../../errors/refusal';
import { isPartialDocument, partsOf } from '../../instance/json-parts';
import type { Returned } from '../../resolve/write-request';
import type { Options } from '../../views/operation-options';
import type { TableWriter } from './table-writer';

/** The current time, as exactly as the model's timestamp columns keep it, so that an instance agrees with its row. */
export function now(model: ModelClass, writer: TableWriter): Date {
  const date = new Date();
  const { managed, attributes } = definitionOf(model);
  const stamp = attributes.get(managed.updatedAt ?? managed.createdAt ?? managed.deletedAt ?? '');
  // A timestamp with a default of its own is as exact as that default would have made it.
  const precise =
    writer.engine.capabilities.millisecondsByDefault ||
    !!(stamp?.type?.options as Values | undefined)?.length ||
    stamp?.attribute.defaultValue !== undefined;
  if (!precise) date.setMilliseconds(0);
  return date;
}

/** The values of some attributes that are to be written. `omitNull` drops nulls, but for those that end a reference, or by their name seem to. */
export function valuesToWrite(
  { attributes, options: settings, managed }: ModelDefinition,
  source: Values,
  names: readonly string[],
  options: Options,
): Values {
  const omitNull =
    options.omitNull ??
    (settings.omitNull || (settings.sequelize as ModelClass['sequelize']).options.omitNull);
  const values: Values = {};
  for (const name of names) {
    const info = attributes.get(name);
    const value = source[name];
    if (!info || info.virtual || info.generated || value === undefined) continue;
    const meant =
      value !== null ||
      !omitNull ||
      info.attribute.references ||
      name.endsWith('Id') ||
      name === managed.deletedAt ||
      (options.allowNull as string[] | undefined)?.includes(name);
    if (meant) values[name] = info.structured && isPartialDocument(value) ? partsOf(value) : value;
  }
  return values;
}

/** What an insert reads back. `unknown` are the attributes whose stored values cannot be told from those given. */
export function returnedByInsert(
  writer: TableWriter,
  statement: 'insert' | 'upsert',
  rows: readonly Values[],
  unknown: readonly string[],
  options: Options,
): Returned | undefined {
  const usual = usuallyReturned(writer, statement, rows, options);
  const more = unknown.length > 0 && writer.returned(statement, unknown);
  return more ? [...new Set([...(usual ?? []), ...more])] : usual;
}

/** What was asked for, else the whole row or just the keys that the database makes. */
function usuallyReturned(
  writer: TableWriter,
  statement: 'insert' | 'upsert',
  rows: readonly Values[],
  { returning }: Options,
): Returned | undefined {
  const { capabilities } = writer.engine;
  const asked = writer.returned(statement, returning ?? capabilities.returnsRowsByDefault);
  if (asked || capabilities.returnsRowsByDefault || !writer.answers(statement)) return asked;
  const { primaryKey = [], autoIncrement } = writer.definition ?? {};
  const keys = autoIncrement && !autoIncrement.primaryKey ? [...primaryKey, autoIncrement] : primaryKey;
  const wanted =
    statement === 'upsert'
      ? keys
      : keys.filter(({ name }) => rows.some((row) => writer.generatesFor(row[name])));
  return wanted.length > 0 ? wanted : undefined;
}

export function takeStored(instance: Instance, stored: Values | undefined): void {
  if (stored) Object.assign(instance.dataValues, stored);
}

/** Drops the values of a row's keys that Rowan made up for it, when the database kept another row instead. */
export function forgetGeneratedKeys(instance: Instance, { primaryKey }: ModelDefinition): void {
  for (const { name } of primaryKey) {
    if (!instance._changes?.has(name)) instance.dataValues[name] = null;
  }
}

/** Refuses what would otherwise be read as no values at all, such as the name in `update('name', value)`. */
export function checkValues(method: string, values: unknown): void {
  if (!values || (typeof values === 'object' && !Array.isArray(values))) return;
  throw notValues(method, Array.isArray(values) ? 'an array' : `a ${typeof values}`);
}

/** As `checkValues`, for a call that has nothing to write without them. */
export function requireValues(method: string, values: unknown): void {
  if (values === undefined || values === null) throw notValues(method, String(values));
  checkValues(method, values);
}

function notValues(method: string, given: string): Error {
  return refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(
      `${method} takes a row's values as an object, such as { name: value }, but was given ${given}.`,
    ),
  );
}
