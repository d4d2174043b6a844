import { resolveDefault } from '../data-types';
import {
  type AttributeInfo,
  definitionOf,
  type Instance,
  isInstance,
  type ModelClass,
  modelOf,
  type Values,
} from '../definition';
import { type Include, resolveIncludes } from '../definition/includes';
import type { Attribute } from '../definition/types';
import { SequelizeMethod } from '../language/builders';
import { listOf, put } from '../support/objects';
import { equalDeep, isAbsent } from '../support/values';
import { knownValue, noteStored, noteUnchanged, ownValue, recordChange } from './changes';
import { type BuildOptions, includesOf, type SetOptions } from '../definition/build-options';
import { jsonPartNamed, withNewPart, withStoredPart } from './json-parts';
import { correctionsOf } from '../corrections/lookup';
import { inProcessZone, readsDates } from '../data-types/process-zone';
import { DateOnlyType, DateType } from '../data-types/dates';

const NEW_ROW: BuildOptions = Object.freeze({ isNewRecord: true });

/** The options that an instance keeps, from those given to its constructor. */
export function settleBuildOptions(model: ModelClass, given: BuildOptions | undefined): BuildOptions {
  if (!given) return NEW_ROW;
  const attributes = Array.isArray(given.attributes)
    ? given.attributes.map((attribute: string | string[]) =>
        Array.isArray(attribute) ? attribute[1] : attribute,
      )
    : undefined;
  const include = given.include ? resolveIncludes(model, given.include) : undefined;
  return { ...given, isNewRecord: given.isNewRecord ?? true, attributes, include };
}

/** Gives a built instance its defaults, and then the application's values. */
export function fillInstance(instance: Instance, values: Values | undefined, options: BuildOptions): void {
  if (instance.isNewRecord) {
    const { withDefaults, primaryKey } = definitionOf(modelOf(instance));
    for (const info of withDefaults) {
      if (values?.[info.name] !== undefined) continue;
      put(instance.dataValues, info.name, defaultOf(instance, info));
    }
    for (const { name } of primaryKey) instance.dataValues[name] ??= null;
  }
  if (!values) return;
  const given = besideDefaults(instance, isInstance(values) ? (values.get() as Values) : values);
  instance.set(
    given,
    options.raw || options.attributes ? { raw: options.raw, attributes: options.attributes } : undefined,
  );
}

/** In a build, `undefined` leaves a default in place whatever `keptDefaults` says. */
function besideDefaults(instance: Instance, values: Values): Values {
  if (correctionsOf(modelOf(instance).sequelize).isOn('keptDefaults')) return values;
  const clears = (key: string): boolean => values[key] === undefined && holdsDefault(instance, key);
  if (!Object.keys(values).some(clears)) return values;
  return Object.fromEntries(Object.entries(values).filter(([key]) => !clears(key)));
}

function defaultOf(instance: Instance, info: AttributeInfo): unknown {
  const written = resolveDefault(info.attribute.defaultValue);
  const typed = sanitize(instance, info, written);
  const differs = typed !== written && (info.type instanceof DateType || info.type instanceof DateOnlyType);
  const isAlike = !differs || (typed instanceof Date && written instanceof Date);
  return isAlike || correctionsOf(modelOf(instance).sequelize).decide('typedDefaults') ? typed : written;
}

export function setValues(instance: Instance, values: Values, options: SetOptions | undefined): void {
  if (options?.reset) instance.dataValues = {};
  const { attributes } = definitionOf(modelOf(instance));
  const chosen = options?.attributes;
  for (const key of Object.keys(values)) {
    const isChosen =
      !chosen || chosen.includes(key) || attributes.get(key)?.virtual || includeNamed(instance, key);
    if (!isChosen) continue;
    const keeps =
      values[key] === undefined &&
      holdsDefault(instance, key) &&
      correctionsOf(modelOf(instance).sequelize).decide('keptDefaults', `"${key}" was set to undefined.`);
    if (!keeps) instance.set(key, values[key], options);
  }
}

/** Whether a new instance has a value that nobody set, which `undefined` leaves in place. */
function holdsDefault(instance: Instance, key: string): boolean {
  return instance.isNewRecord && instance.dataValues[key] !== undefined && !instance._changes?.has(key);
}

export function setValue(
  instance: Instance,
  key: string,
  value: unknown,
  options: SetOptions | undefined,
): void {
  const definition = definitionOf(modelOf(instance));
  const raw = options?.raw;
  const setter = raw ? undefined : definition.setters.get(key);
  if (setter) return runSetter(instance, key, value, setter);

  const info = definition.attributes.get(key);
  const include = info ? undefined : includeNamed(instance, key);
  if (include) return setIncluded(instance, include, value, raw);
  if (raw) return setRaw(instance, key, value, info);
  if (!info) return setJsonPart(instance, key, value);
  if (!isReadOnly(instance, info)) assign(instance, key, sanitize(instance, info, value), info);
}

function runSetter(
  instance: Instance,
  key: string,
  value: unknown,
  setter: NonNullable<Attribute['set']>,
): void {
  const before = ownValue(instance, key);
  setter.call(instance as never, value as never, key);
  if (!equalDeep(before, ownValue(instance, key))) recordChange(instance, key, before);
}

function setRaw(instance: Instance, key: string, value: unknown, info: AttributeInfo | undefined): void {
  instance._snapshots?.delete(key);
  put(instance.dataValues, key, info ? sanitize(instance, info, value) : value);
  noteStored(instance, key);
}

/** A key that is set names the row, and Rowan keeps the timestamps and the version of a stored one. */
function isReadOnly(instance: Instance, { name, primaryKey, managed, generated }: AttributeInfo): boolean {
  if (generated) return true;
  const current = instance.dataValues[name];
  if (!instance.isNewRecord) return !!managed || (primaryKey && current !== undefined);
  return primaryKey && !isAbsent(current) && !!instance._changes?.has(name);
}

export function setDataValue(instance: Instance, key: string, value: unknown): void {
  // Several calls from one setter are one change, so the earliest previous value stays.
  if (instance._changes?.has(key)) return put(instance.dataValues, key, value);
  assign(instance, key, value, definitionOf(modelOf(instance)).attributes.get(key));
}

function assign(instance: Instance, key: string, value: unknown, info: AttributeInfo | undefined): void {
  const before = knownValue(instance, key);
  if (!sameValue(info, before, value)) {
    recordChange(instance, key, before);
    instance._snapshots?.delete(key);
  } else if (info?.structured) noteUnchanged(instance, key, before);
  put(instance.dataValues, key, value);
}

function sameValue(info: AttributeInfo | undefined, before: unknown, after: unknown): boolean {
  if (isAbsent(before) || isAbsent(after)) return before === after;
  if (after instanceof SequelizeMethod || before instanceof SequelizeMethod) return false;
  return info?.type?.areEqual ? info.type.areEqual(before, after) : equalDeep(before, after);
}

function sanitize(instance: Instance, { type, sanitizes }: AttributeInfo, value: unknown): unknown {
  if (!sanitizes || !type?.sanitize || isAbsent(value) || value instanceof SequelizeMethod) return value;
  const { sequelize } = modelOf(instance);
  const given = readsDates(type)
    ? inProcessZone(correctionsOf(sequelize), sequelize.options, type, value)
    : value;
  return type.sanitize(given, sequelize.options);
}

/** `set('profile.address.city', 'Oslo')`. Any other unknown key is ignored. */
function setJsonPart(instance: Instance, key: string, value: unknown): void {
  const model = modelOf(instance);
  const part = jsonPartNamed(model, key);
  if (!part) return;
  const { name, path } = part;
  const held = instance.dataValues[name];
  const wasCleared = held === undefined && !!instance._changes?.has(name);
  const document =
    instance.isNewRecord || (wasCleared && !correctionsOf(model.sequelize).decide('jsonPartUpdates'))
      ? withNewPart(held, path, value, !!instance._changes?.has(name))
      : withStoredPart(held, path, value);
  assign(instance, name, document, definitionOf(model).attributes.get(name));
}

function includeNamed(instance: Instance, key: string): Include | undefined {
  return includesOf(instance._options).find((include) => include.as === key);
}

function setIncluded(instance: Instance, include: Include, value: unknown, raw: boolean | undefined): void {
  const options = { isNewRecord: instance.isNewRecord, raw, include: include.include };
  const throughName = include.through?.as;
  const rows = listOf(value).map((written) => {
    if (isInstance(written)) return written;
    const row = include.model.build(written as Values, options);
    // The values for the join table wait on the row until it is saved.
    const joinValues = throughName && (written as Values)[throughName];
    if (joinValues) Reflect.set(row, throughName, joinValues);
    return row;
  });
  attach(instance, include.as, include.association.isMultiAssociation ? rows : (rows[0] ?? null));
}

/** Hangs included rows on their parent, as a property and as a value. */
export function attach(parent: Instance, name: string, rows: Instance | Instance[] | null): void {
  (parent as unknown as Values)[name] = parent.dataValues[name] = rows;
}
