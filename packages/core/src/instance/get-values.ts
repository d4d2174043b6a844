import { definitionOf, type Instance, isInstance, modelOf, type Values } from '../definition';
import { put } from '../support/objects';
import { copyDeep } from '../support/values';
import { ownValue, takeSnapshot } from './changes';
import { type BuildOptions, includesOf } from '../definition/build-options';
import { noteRead } from './unloaded';

export interface GetOptions {
  /** Included rows become plain objects too. */
  plain?: boolean;
  /** Skips getters. */
  raw?: boolean;
  clone?: boolean;
}

export function getDataValue(instance: Instance, key: string): unknown {
  noteRead(instance, key);
  const value = ownValue(instance, key);
  if (
    typeof value === 'object' &&
    value !== null &&
    definitionOf(modelOf(instance)).attributes.get(key)?.structured
  ) {
    takeSnapshot(instance, key);
  }
  return value;
}

export function getValue(instance: Instance, key: string, options?: GetOptions): unknown {
  const { getters } = definitionOf(modelOf(instance));
  const getter = getters.size > 0 && !options?.raw ? getters.get(key) : undefined;
  if (getter) return getter.call(instance as never, key, { ...options });
  const value = getDataValue(instance, key);
  return options?.plain ? plainRows(value, options) : value;
}

function plainRows(value: unknown, options: GetOptions): unknown {
  if (isInstance(value)) return value.get(options as Values);
  return Array.isArray(value) && isInstance(value[0]) ? value.map((row) => plainRows(row, options)) : value;
}

/** Every value: those of getters first, then the rest. With nothing to compute, it is `dataValues` itself. */
export function getValues(instance: Instance, options?: GetOptions): Values {
  const { getters } = definitionOf(modelOf(instance));
  const { dataValues, _options: built } = instance;
  // A through row hangs on an instance that has no include of its own.
  const nests = options?.plain && (built.include || Object.values(dataValues).some(isInstance));
  if (getters.size === 0 && !options?.clone && !nests) {
    for (const key in dataValues) getDataValue(instance, key);
    return dataValues;
  }
  const values: Values = {};
  for (const key of getters.keys()) {
    if (!built.attributes || built.attributes.includes(key))
      put(values, key, instance.get(key, options as Values));
  }
  for (const key of Object.keys(dataValues)) {
    if (!Object.hasOwn(values, key)) put(values, key, instance.get(key, options as Values));
  }
  return values;
}

/**
 * `JSON.stringify`, which alone passes a key, only reads what it is given. So an instance with nothing to compute
 * hands over its own values, and each included row answers for itself.
 */
export function toJson(instance: Instance, key: unknown, base: Pick<Instance, 'get' | 'toJSON'>): Values {
  const direct =
    typeof key === 'string' &&
    instance.toJSON === base.toJSON &&
    instance.get === base.get &&
    definitionOf(modelOf(instance)).getters.size === 0 &&
    !includesOverride(instance._options, base.toJSON);
  return direct ? instance.dataValues : toPlainCopy(instance, base.get);
}

/** As in Sequelize, an included row's own `toJSON` is not called. */
function includesOverride(options: BuildOptions, toJSON: unknown): boolean {
  for (const { model } of includesOf(options)) if (model.prototype.toJSON !== toJSON) return true;
  return false;
}

/** The values as plain data that shares no object or array with the instance. */
function toPlainCopy(instance: Instance, baseGet: unknown): Values {
  const computed = definitionOf(modelOf(instance)).getters.size > 0 || instance.get !== baseGet;
  const values = { ...(computed ? (instance.get({ plain: true }) as Values) : instance.dataValues) };
  for (const key in values) {
    const value = values[key];
    if (typeof value === 'object' && value !== null) values[key] = plainCopy(value, baseGet);
  }
  return values;
}

function plainCopy(value: object, baseGet: unknown): unknown {
  if (isInstance(value)) return toPlainCopy(value, baseGet);
  if (Array.isArray(value) && isInstance(value[0]))
    return value.map((row: object) => plainCopy(row, baseGet));
  return value instanceof Date ? new Date(value) : copyDeep(value);
}
