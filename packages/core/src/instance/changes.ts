import { definitionOf, type Instance, type ModelClass, modelOf, type Values } from '../definition';
import { copyDeep, equalDeep } from '../support/values';
import { correctionsOf } from '../corrections/lookup';
import { put } from '../support/objects';

/** While `editsInPlace` is only watched: each structured value as it was first read, and the edits that were missed. */
const watchedCopies = new WeakMap<object, unknown>();
const missedEdits = new WeakMap<Instance, Set<string>>();

const STORED = Symbol('rowan.stored');

type WithCopy = Instance & { [STORED]?: Values };

/** Notes a change, with the value that it replaces. */
export function recordChange(instance: Instance, key: string, previous: unknown): void {
  (instance._changes ??= new Map()).set(key, previous);
}

export function isChanged(instance: Instance, key: string): boolean {
  return instance._changes?.has(key) ?? false;
}

export function changedKeys(instance: Instance): string[] {
  return instance._changes ? [...instance._changes.keys()] : [];
}

export function markChanged(instance: Instance, key: string, changed: boolean): void {
  if (!changed) instance._changes?.delete(key);
  else if (!isChanged(instance, key)) recordChange(instance, key, storedValue(instance, key));
}

export function previousValue(instance: Instance, key: string): unknown {
  return isChanged(instance, key) ? instance._changes?.get(key) : storedValue(instance, key);
}

/** The value of an attribute that was not set, as far as it is known. */
function storedValue(instance: Instance, key: string): unknown {
  const known = knownValue(instance, key);
  const isDefault = instance.isNewRecord && !instance._options.raw && known !== undefined && known !== null;
  if (isDefault && !correctionsOf(modelOf(instance).sequelize).decide('keptDefaults')) return undefined;
  const copy = (instance as WithCopy)[STORED];
  if (!copy || instance._snapshots?.has(key) || !Object.hasOwn(copy, key) || Object.is(copy[key], known))
    return known;
  if (!definitionOf(modelOf(instance)).attributes.has(key)) return known;
  correctionsOf(modelOf(instance).sequelize).report(
    'lazyPreviousValues',
    `"${key}" was written to dataValues.`,
  );
  return copy[key];
}

/** Whether `previous` is to see through a write to `dataValues`. */
export function copiesRows({ sequelize }: ModelClass): boolean {
  return !correctionsOf(sequelize).isOn('lazyPreviousValues');
}

/** Takes all that the instance holds as stored. */
export function copyStoredValues(instance: Instance): void {
  (instance as WithCopy)[STORED] = { ...instance.dataValues };
}

export function previousValues(instance: Instance): Values {
  return Object.fromEntries(instance._changes ?? []);
}

/** An attribute's value as it was before any edit in place. */
export function knownValue(instance: Instance, key: string): unknown {
  return instance._snapshots?.has(key) ? instance._snapshots.get(key) : ownValue(instance, key);
}

export function ownValue({ dataValues }: Instance, key: string): unknown {
  const value = dataValues[key];
  return value === undefined || Object.hasOwn(dataValues, key) ? value : undefined;
}

/**
 * Copies an object or array as the application first gets hold of it. Editing it in place and then setting it,
 * or a copy of it, is thereby seen as a change, at no cost to rows whose values are never touched.
 */
export function takeSnapshot(instance: Instance, key: string): void {
  if (instance._snapshots?.has(key)) return;
  const corrections = correctionsOf(modelOf(instance).sequelize);
  const value = instance.dataValues[key] as object;
  if (corrections.isOn('editsInPlace')) (instance._snapshots ??= new Map()).set(key, copyDeep(value));
  else if (corrections.isWatched('editsInPlace') && !watchedCopies.has(value))
    watchedCopies.set(value, copyDeep(value));
}

/** Notes a value that was set as no change, because the one that is held was edited in place. */
export function noteUnchanged(instance: Instance, key: string, held: unknown): void {
  if (!watchedCopies.has(held as object) || equalDeep(watchedCopies.get(held as object), held)) return;
  missedEdits.set(instance, (missedEdits.get(instance) ?? new Set<string>()).add(key));
}

/** Such an edit is lost only if the application does not mark it as changed before the save. */
export function reportMissedEdits(instance: Instance): void {
  const names = [...(missedEdits.get(instance) ?? [])].filter((name) => !isChanged(instance, name));
  missedEdits.delete(instance);
  if (names.length > 0)
    correctionsOf(modelOf(instance).sequelize).report(
      'editsInPlace',
      `The edit of ${names.join(', ')} is not saved.`,
    );
}

/** Sets a value that Rowan manages. It is not listed as changed, but `previous` gives the stored one until it is saved. */
export function setUnlisted(instance: Instance, key: string, value: unknown): void {
  const snapshots = (instance._snapshots ??= new Map());
  if (!snapshots.has(key)) snapshots.set(key, instance.dataValues[key]);
  instance.dataValues[key] = value;
}

/** Takes the instance's values of these attributes as the stored ones. */
export function markSaved(instance: Instance, keys: readonly string[]): void {
  const { attributes, attributeNames, hasStructured } = definitionOf(modelOf(instance));
  if (copiesRows(modelOf(instance))) copyStoredValues(instance);
  // A new row saves every attribute, so there is seldom anything to go through.
  if (!hasStructured && !instance._snapshots && attributeNames.every((name, at) => keys[at] === name)) {
    instance._changes = undefined;
    return;
  }
  for (const key of keys) {
    instance._changes?.delete(key);
    instance._snapshots?.delete(key);
    const value = instance.dataValues[key];
    if (typeof value !== 'object' || value === null || !attributes.get(key)?.structured) continue;
    watchedCopies.delete(value);
    takeSnapshot(instance, key);
  }
  if (instance._changes?.size === 0) instance._changes = undefined;
}

/** Gives a function that undoes what a save from now on does to the instance. One that is still new is left alone. */
export function checkpoint(instance: Instance): () => void {
  const { isNewRecord, _changes, _snapshots } = instance;
  const values = { ...instance.dataValues };
  const changes = _changes && new Map(_changes);
  const snapshots = _snapshots && new Map(_snapshots);
  return () => {
    if (instance.isNewRecord) return;
    for (const key of Object.keys(instance.dataValues))
      if (!Object.hasOwn(values, key)) delete instance.dataValues[key];
    Object.assign(instance.dataValues, values);
    instance.isNewRecord = isNewRecord;
    instance._changes = changes;
    instance._snapshots = snapshots;
  };
}

/** Tells that copy of a value which was read from the row. */
export function noteStored(instance: Instance, key: string): void {
  const copy = (instance as WithCopy)[STORED];
  if (copy) put(copy, key, instance.dataValues[key]);
}
