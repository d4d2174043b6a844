// Soft deletes and restores that take along the rows of associations with `softCascade`.

import { isComputedDefault } from '../../data-types';
import { definitionOf, type ModelClass } from '../../definition';
import { cascadesFrom } from '../../definition/soft-cascades';
import { runHooksForEach } from '../../hooks/hooks';
import { SequelizeMethod } from '../../language/builders';
import { Op } from '../../language/operators';
import { executionOptions, handedOn } from '../../statement/hand-on';
import { isPlainObject, keysOf } from '../../support/objects';
import { isAbsent } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { allOrNothing } from '../atomic';
import { type Aim, TableWriter } from '../write/table-writer';
import { deletionTime } from './deletion-time';
import { deletedAtOf, lockedKeys, type RowSet, setsBelow, setsOfKeys } from './row-sets';

/** Writes `deletedAt` in rows that the call itself is aimed at, and gives their number. */
export type Mark = (value: unknown, aim: Aim, options: Options) => Promise<number>;

/** Beyond so many rows, a condition that can stand for them is used in place of their keys. */
const MOST_ROOT_KEYS = 1000;

const WITHOUT_TRANSACTIONS = 'Take softCascade off the association, and make the same call for the children.';

/** What `deletedAt` holds in a row that is not deleted. */
export function liveValue(model: ModelClass): unknown {
  const value = definitionOf(model).attributes.get(deletedAtOf(model))?.attribute.defaultValue ?? null;
  return isComputedDefault(value) ? null : value;
}

/** Whether a condition reads only its own table's values, and none that the cascade changes. */
function isSteady(model: ModelClass, where: unknown): boolean {
  if (Array.isArray(where)) return where.every((item) => isSteady(model, item));
  if (!isPlainObject(where)) return !(where instanceof SequelizeMethod);
  const definition = definitionOf(model);
  const isSteadyKey = (key: string | symbol): boolean =>
    typeof key === 'symbol'
      ? key !== Op.col
      : !key.startsWith('$') && definition.find(key)?.name !== deletedAtOf(model);
  return keysOf(where).every((key) => isSteadyKey(key) && isSteady(model, where[key]));
}

function standsForRows(model: ModelClass, { where, limit, find }: Aim): boolean {
  return !find && isAbsent(limit) && isSteady(model, where);
}

function setOfCondition(model: ModelClass, where: unknown, liveOnly: boolean): RowSet {
  return { model: model.unscoped(), where: where ?? {}, liveOnly, chain: [model] };
}

/** The rows that a write is aimed at, by their keys. Nothing comes back for many that its condition can stand for. */
async function rootsByKey(model: ModelClass, aim: Aim, options: Options): Promise<RowSet[] | undefined> {
  const steady = standsForRows(model, aim);
  const { replacements, bind } = options;
  const limit = steady ? MOST_ROOT_KEYS + 1 : aim.limit;
  // A page without an order would be sorted by the key, which takes reading all of it.
  const find = {
    ...aim.find,
    where: aim.where,
    limit,
    stableOrder: !steady,
    paranoid: !!aim.liveOnly,
    replacements,
    bind,
  };
  const keys = await lockedKeys(model, find, options);
  return steady && keys.length > MOST_ROOT_KEYS ? undefined : setsOfKeys(model.unscoped(), keys);
}

async function markRoots(
  roots: readonly RowSet[],
  value: unknown,
  mark: Mark,
  options: Options,
): Promise<number> {
  let count = 0;
  for (const { where } of roots) count += await mark(value, { where }, options);
  return count;
}

/** Writes the sets from the bottom up. Without a `time`, it restores them. */
async function markSets(sets: readonly RowSet[], time: Date | undefined, options: Options): Promise<void> {
  const event = time ? 'Destroy' : 'Restore';
  for (const { model, where, keys, cascade } of sets.toReversed()) {
    const writer = TableWriter.of(model);
    const values = { [deletedAtOf(model)]: time ?? liveValue(model) };
    const hooked = cascade?.hooks && options.hooks !== false;
    const forHooks = { ...handedOn(options), model };
    const find = { ...executionOptions(options), where, paranoid: !!time, useMaster: true, raw: false };
    const rows = hooked ? await model.findAll({ ...find, rejectOnEmpty: false }) : [];
    await runHooksForEach(model, `before${event}`, rows, forHooks);
    const { writeSubqueries, writesNeedJoins } = writer.engine.capabilities;
    const joins = !keys && writeSubqueries && writesNeedJoins && definitionOf(model).primaryKey.length > 0;
    await writer.update(
      values,
      { where, liveOnly: !!time, find: joins ? {} : undefined },
      { ...executionOptions(options) },
    );
    for (const row of rows) Object.assign(row.dataValues, values);
    await runHooksForEach(model, `after${event}`, rows, forHooks);
  }
}

/** Soft-deletes the rows of a model that is at either end of a cascade. `mark` may not be called if there are none. */
export async function deleteCascading(
  model: ModelClass,
  aim: Aim,
  options: Options,
  mark: Mark,
): Promise<number> {
  const steady = standsForRows(model, aim);
  const keyless = definitionOf(model).primaryKey.length === 0;
  if (cascadesFrom(model).length === 0 && (steady || keyless)) {
    const rows = setOfCondition(model, steady ? aim.where : undefined, true);
    return await mark(await deletionTime([rows], options), aim, options);
  }
  return await allOrNothing(
    model,
    options,
    async (atomic) => {
      const roots = await rootsByKey(model, aim, atomic);
      if (!roots) return await deleteMany(model, aim, atomic, mark);
      if (roots.length === 0) return 0;
      const below = await setsBelow(roots, 'delete', atomic);
      const time = await deletionTime([...roots, ...below], atomic);
      const count = await markRoots(roots, time, mark, atomic);
      await markSets(below, time, atomic);
      return count;
    },
    'A destroy with softCascade',
    WITHOUT_TRANSACTIONS,
  );
}

/** The rows that match may change at any moment. Those that were marked are then told by the condition and the time. */
async function deleteMany(model: ModelClass, aim: Aim, options: Options, mark: Mark): Promise<number> {
  const live = setOfCondition(model, aim.where, true);
  const time = await deletionTime([live, ...(await setsBelow([live], 'delete', options))], options, [live]);
  const count = await mark(time, aim, options);
  const marked = setOfCondition(model, [live.where, { [deletedAtOf(model)]: time }], false);
  await markSets(await setsBelow([marked], 'delete', options), time, options);
  return count;
}

/** Restores the rows that went with those which a write is aimed at, and then has `unmark` restore these. */
export async function restoreCascading(
  model: ModelClass,
  aim: Aim,
  options: Options,
  unmark: Mark,
): Promise<number> {
  const live = liveValue(model);
  if (cascadesFrom(model).length === 0) return await unmark(live, aim, options);
  return await allOrNothing(
    model,
    options,
    async (atomic) => {
      const keyed = await rootsByKey(model, aim, atomic);
      const deleted = { [deletedAtOf(model)]: { [Op.ne]: live } };
      const roots = keyed ?? [setOfCondition(model, [aim.where ?? {}, deleted], false)];
      await markSets(await setsBelow(roots, 'restore', atomic), undefined, atomic);
      return await (keyed ? markRoots(keyed, live, unmark, atomic) : unmark(live, aim, atomic));
    },
    'A restore with softCascade',
    WITHOUT_TRANSACTIONS,
  );
}
