import { definitionOf, type Instance, type ModelClass, type Values } from '../../definition';
import { SequelizeMethod } from '../../language/builders';
import { executionOptions } from '../../statement/hand-on';
import { isAbsent, tupleText } from '../../support/values';
import { findAll } from '../read/find';
import type { Options } from '../../views/operation-options';
import { type Key, whereKeys } from '../keys/row-keys';
import { correctionsOf, engineOf } from '../../loaded-dialect/engine';

// Where a write cannot answer with its rows, a select after it tells what was stored.

/** Few enough for a list of composite keys to stay within every database's limit on parameters. */
export const KEYS_AT_ONCE = 500;

export function inBatches<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
}

/** The attributes to which some row gives an expression, so that only the database knows their values. */
export function computedNames(rows: readonly Values[], names: readonly string[]): string[] {
  return names.filter((name) => rows.some((row) => row[name] instanceof SequelizeMethod));
}

/** Whether instances are to learn what was stored. `differs` says that they would otherwise lack it. */
export function refreshesInstances({ sequelize }: ModelClass, differs = true): boolean {
  const corrections = correctionsOf(sequelize);
  return differs ? corrections.decide('refreshedInstances') : corrections.isOn('refreshedInstances');
}

/** Whether instances that were written without their own `save` count as saved. */
export function leavesSaved(model: ModelClass): boolean {
  return refreshesInstances(model, false);
}

/** Of the attributes that an insert leaves unknown, those that its instances are to learn. */
export function learntByInsert(model: ModelClass, unknown: string[]): string[] {
  const learns = unknown.length === 0 || engineOf(model.sequelize).capabilities.returnsRowsByDefault;
  return learns || refreshesInstances(model) ? unknown : [];
}

/** The options of a model's write, without a `returning` that Sequelize 6 would ignore on this database. */
export function heedingReturning({ sequelize }: ModelClass, options: Options): Options {
  if (!options.returning) return options;
  const { capabilities, corrections } = engineOf(sequelize);
  const heeded = capabilities.returnsRowsByDefault || corrections.decide('returningEverywhere');
  return heeded ? options : { ...options, returning: undefined };
}

/** The values of the rows that a condition finds, whatever the model's scope, find hooks and `findAll` would hide. */
export async function storedRows(
  model: ModelClass,
  where: unknown,
  attributes: readonly string[],
  options: Options,
): Promise<Values[]> {
  const find = { where, attributes, raw: false, hooks: false, paranoid: false, rejectOnEmpty: false };
  const rows = await findAll(model.unscoped(), { ...executionOptions(options), ...find, useMaster: true });
  return (rows as Instance[]).map(({ dataValues }) => dataValues);
}

/** The unique keys for which a row has plain values, as names of attributes. The primary key comes first. */
export function knownKeys(model: ModelClass, row: Values): string[][] {
  const { candidateKeys, byField } = definitionOf(model);
  return candidateKeys
    .map((key) => key.map((field) => byField.get(field)?.name ?? field))
    .filter((names) =>
      names.every((name) => !isAbsent(row[name]) && !(row[name] instanceof SequelizeMethod)),
    );
}

/** Gives instances the stored values of some attributes. One for which `keyFor` knows no key stays as it is. */
export async function readBack(
  model: ModelClass,
  instances: readonly Instance[],
  attributes: readonly string[],
  options: Options,
  keyFor = (instance: Instance): string[] | undefined => knownKeys(model, instance.dataValues)[0],
): Promise<void> {
  if (attributes.length === 0) return;
  const groups = new Map<string, { names: string[]; members: Instance[] }>();
  for (const instance of instances) {
    const names = keyFor(instance);
    if (!names) continue;
    const text = tupleText(names);
    if (!groups.has(text)) groups.set(text, { names, members: [] });
    groups.get(text)?.members.push(instance);
  }
  for (const { names, members } of groups.values()) {
    for (const batch of inBatches(members, KEYS_AT_ONCE))
      await readBatch(model, batch, names, attributes, options);
  }
}

async function readBatch(
  model: ModelClass,
  instances: readonly Instance[],
  names: readonly string[],
  attributes: readonly string[],
  options: Options,
): Promise<void> {
  const keyIn = (row: Values): Key => names.map((name) => row[name]);
  const keys = instances.map(({ dataValues }) => keyIn(dataValues));
  const rows = await storedRows(
    model,
    whereKeys(names, keys),
    [...new Set([...names, ...attributes])],
    options,
  );
  const byKey = new Map(rows.map((row) => [tupleText(keyIn(row)), row]));
  for (const [at, instance] of instances.entries()) {
    const row = instances.length === 1 ? rows[0] : byKey.get(tupleText(keys[at]));
    if (row) for (const name of attributes) instance.dataValues[name] = row[name];
    // The key may be stored in another spelling, which only the database can match.
    else if (instances.length > 1 && rows.length > 0)
      await readBatch(model, [instance], names, attributes, options);
  }
}
