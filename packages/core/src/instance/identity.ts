import {
  type AttributeInfo,
  definitionOf,
  type Instance,
  isInstance,
  modelOf,
  type Values,
} from '../definition';
import { refusal } from '../errors/refusal';
import { asKey, storedValueOf } from '../support/stored-dates';
import { equalDeep, isAbsent } from '../support/values';
import { previousValue } from './changes';

/**
 * The condition that finds an instance's row, by column. Without a primary key it is every plain value
 * as loaded, since nothing else tells rows apart.
 */
export function rowCondition(instance: Instance, checkVersion = false): Values {
  const { primaryKey, stored, managed, attributes } = definitionOf(modelOf(instance));
  const where: Values = {};
  // A column that is named like another attribute has to go by its own attribute's name.
  const keyFor = ({ name, field }: AttributeInfo): string => (attributes.has(field) ? name : field);
  for (const info of primaryKey) where[keyFor(info)] = asKey(instance.dataValues[info.name]);
  if (primaryKey.length === 0) {
    for (const info of stored) {
      const value = previousValue(instance, info.name);
      if (value !== undefined && !info.structured) where[keyFor(info)] = asKey(value);
    }
  }
  const version = checkVersion && managed.version ? attributes.get(managed.version) : undefined;
  if (version) where[keyFor(version)] = instance.dataValues[version.name];
  return where;
}

/** Throws unless a write can be aimed at the instance's own row. */
export function requireIdentity(
  instance: Instance,
  verb: 'save' | 'destroy' | 'restore' | 'increment' | 'reload',
): void {
  const { primaryKey } = definitionOf(modelOf(instance));
  const missing = primaryKey.some(({ name }) => instance.dataValues[name] === undefined);
  if (!missing && Object.keys(instance.where()).length > 0) return;
  const ending = verb === 'reload' ? 'load any row' : 'result in a global update';
  throw refusal(
    'ROWAN_ATTRIBUTE_NOT_LOADED',
    new Error(
      `You attempted to ${verb} an instance with no primary key, this is not allowed since it would ${ending}`,
    ),
  );
}

export function isSameRow(instance: Instance, other: unknown): boolean {
  if (!isInstance(other)) return false;
  const definition = definitionOf(modelOf(instance));
  if (definition !== definitionOf(modelOf(other))) return false;
  if (definition.primaryKey.length === 0) return equalDeep(instance.dataValues, other.dataValues);
  return definition.primaryKey.every(({ name }) =>
    isSameKey(instance.dataValues[name], other.dataValues[name]),
  );
}

/** Two dates of one millisecond may have been read from different keys. */
function isSameKey(left: unknown, right: unknown): boolean {
  return equalDeep(left, right) && String(storedValueOf(left)) === String(storedValueOf(right));
}

export function isSoftDeleted(instance: Instance): boolean {
  const { managed, attributes } = definitionOf(modelOf(instance));
  if (!managed.deletedAt) throw refusal('ROWAN_NOT_PARANOID', new Error('Model is not paranoid'));
  const value = instance.dataValues[managed.deletedAt];
  return !isAbsent(value) && !equalDeep(value, attributes.get(managed.deletedAt)?.attribute.defaultValue);
}
