import { definitionOf, type Instance, isInstance, type ModelClass, type Values } from '../../definition';
import { refusal } from '../../errors/refusal';
import { Op } from '../../language/operators';
import { isPlainObject, keysOf, listOf } from '../../support/objects';
import { asKey } from '../../support/stored-dates';
import { equalDeep, isAbsent, tupleText } from '../../support/values';

export type Key = readonly unknown[];

/** A database may count each `OR` as a level of nesting, and allow only a thousand. */
const LONGEST_OR = 200;

/** An instance's values of some attributes. One that was not loaded is an error, never a wider query. */
export function keyOf(instance: Instance, names: readonly string[]): Key {
  return names.map((name) => {
    const value = instance.dataValues[name];
    if (value !== undefined) return asKey(value);
    throw refusal(
      'ROWAN_ATTRIBUTE_NOT_LOADED',
      new Error(
        `The association needs "${name}" of ${instance.constructor.name}, which was not loaded. Add it to attributes.`,
      ),
    );
  });
}

/** The key of a row that is given as an instance, as an object of values, or as the key itself. */
export function keyOfGiven(given: unknown, names: readonly string[]): Key {
  if (isInstance(given)) return keyOf(given, names);
  const key = isPlainObject(given)
    ? names.map((name) => given[name])
    : names.length > 1
      ? listOf(given)
      : [given];
  if (
    key.length === names.length &&
    key.every((part) => !isAbsent(part) && !isPlainObject(part) && !Array.isArray(part))
  )
    return key.map(asKey);
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(`Give an associated row as an instance, or by its key (${names.join(', ')}).`),
  );
}

/** The rows given to an accessor, by the text of their keys. */
export function givenRows(given: unknown, names: readonly string[]): Map<string, { key: Key; row: unknown }> {
  const rows = listOf(given).map((row) => ({ key: keyOfGiven(row, names), row }));
  return new Map(rows.map((entry) => [tupleText(entry.key), entry]));
}

export function valuesFor(names: readonly string[], key: Key | null): Values {
  return Object.fromEntries(names.map((name, at) => [name, key ? asKey(key[at]) : null]));
}

/** The parts of a foreign key that can be NULL. */
export function nullableAmong({ rawAttributes }: ModelClass, names: readonly string[]): string[] {
  return names.filter((name) => rawAttributes[name]?.allowNull !== false && !rawAttributes[name]?.primaryKey);
}

/** What ends a reference. The parts of a composite key that cannot be NULL, such as a tenant's id, stay. */
export function freedValues(model: ModelClass, foreignKeys: readonly string[]): Values {
  const nullable = nullableAmong(model, foreignKeys);
  return valuesFor(nullable.length > 0 ? nullable : foreignKeys, null);
}

/** A `where` for the rows that have one of some keys. */
export function whereKeys(names: readonly string[], keys: readonly Key[]): Values {
  if (names.length === 1) return { [names[0]]: keys.map(([value]) => asKey(value)) };
  if (keys.length <= LONGEST_OR) return { [Op.or]: keys.map((key) => valuesFor(names, key)) };
  const half = keys.length >> 1;
  return { [Op.or]: [whereKeys(names, keys.slice(0, half)), whereKeys(names, keys.slice(half))] };
}

/** Both conditions as one object that a hook can read and add to, with their keys side by side unless they clash. */
export function withCondition(first: Values, second: unknown): Values {
  const other = isPlainObject(second) ? second : isAbsent(second) ? {} : { [Op.and]: [second] };
  const apart = keysOf(first).every(
    (key) => !Object.hasOwn(other, key) || equalDeep(first[key as string], other[key]),
  );
  return apart ? { ...first, ...other } : { [Op.and]: [first, other] };
}

export function primaryKeyNames(model: ModelClass): string[] {
  const { primaryKey } = definitionOf(model);
  if (primaryKey.length === 0)
    throw refusal(
      'ROWAN_NO_PRIMARY_KEY',
      new Error(`${model.name} has no primary key, so an accessor cannot tell its rows apart.`),
    );
  return primaryKey.map(({ name }) => name);
}
