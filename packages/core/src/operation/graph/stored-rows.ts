// Finds the stored rows that a graph names, and destroys those that it has dropped.

import type { Instance, ModelClass } from '../../definition';
import { hasHooks } from '../../hooks/hooks';
import { engineOf } from '../../loaded-dialect/engine';
import { tupleText } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { keyBatches, type Lookup, rowsByKey } from '../bulk/rows-by-key';
import { keyNamesFor, pairedKeys } from '../keys/given-keys';
import { type Key, keyOf, whereKeys } from '../keys/row-keys';
import { cascadesHooks } from '../write/destroy';
import type { Level } from './branches';
import type { GraphRow } from './graph-rows';
import { keyOfRow } from './row-changes';

/** What the parts of one `saveGraph` share. */
export interface GraphSave {
  readonly options: Options;
  /** Every row of the graph. */
  readonly rows: readonly GraphRow[];
  /** Writes that wait until every row has its place. */
  readonly postponed: (() => Promise<void>)[];
  /** Saves the rows of one level and all below them. `locate` finds their stored rows, and gives those to go on with. */
  saveLevel(
    level: Level,
    rows: readonly GraphRow[],
    locate: () => Promise<readonly GraphRow[]>,
  ): Promise<void>;
}

/** For each of some keys, the instances whose attributes `names` hold it, by the database's idea of equality. */
export async function groupedByKey(
  model: ModelClass,
  names: readonly string[],
  instances: readonly Instance[],
  keys: readonly Key[],
  options: Options,
): Promise<(key: Key) => Instance[]> {
  const held = instances.map((instance) => keyOf(instance, names));
  const spellings = new Map<string, string[]>();
  for (const [stored, given] of await pairedKeys({ model, names }, held, keys, options))
    spellings.set(stored, [...(spellings.get(stored) ?? []), given]);
  const groups = new Map<string, Instance[]>(keys.map((key) => [tupleText(key), []]));
  for (const [at, instance] of instances.entries())
    for (const given of spellings.get(tupleText(held[at])) ?? []) groups.get(given)!.push(instance);
  return (key) => groups.get(tupleText(key)) ?? [];
}

export function keysOfRows(rows: readonly GraphRow[]): Key[] {
  return rows.map(keyOfRow).filter((key) => key !== undefined);
}

/** Gives a function that finds, among some instances, the one whose key a row gives. */
export async function matcherOf(
  { model, keyNames }: Level,
  instances: readonly Instance[],
  rows: readonly GraphRow[],
  options: Options,
): Promise<(row: GraphRow) => Instance | undefined> {
  const withKey = await groupedByKey(model, keyNames, instances, keysOfRows(rows), options);
  return (row) => {
    const key = keyOfRow(row);
    return key && withKey(key)[0];
  };
}

/**
 * Rows that were found without a lock, locked and as they are now. Locking them by anything but a primary key that
 * exists would lock the gaps of an index on some databases, where saves of different graphs would then deadlock.
 */
export async function lockedAgain(
  model: ModelClass,
  instances: readonly Instance[],
  lookup: Lookup,
  options: Options,
): Promise<readonly Instance[]> {
  if (!engineOf(model.sequelize).capabilities.rowLocks) return instances;
  const names = keyNamesFor('saveGraph', model);
  const keys = instances.map((instance) => keyOf(instance, names));
  return await rowsByKey(model, names, keys, { ...lookup, locked: true }, options);
}

/** Destroys rows together, unless hooks need each to be destroyed by itself. */
export async function destroyRows(
  model: ModelClass,
  instances: readonly Instance[],
  options: Options,
): Promise<void> {
  const hooked =
    hasHooks(model, 'beforeDestroy') ||
    hasHooks(model, 'afterDestroy') ||
    Object.values(model.associations).some(cascadesHooks);
  if (hooked && options.hooks !== false) {
    for (const instance of instances) await instance.destroy(options);
    return;
  }
  const names = keyNamesFor('saveGraph', model);
  const keys = instances.map((instance) => keyOf(instance, names));
  for (const batch of keyBatches(names, keys))
    await model.unscoped().destroy({ ...options, where: whereKeys(names, batch) });
}
