// `Model.saveGraph`. It goes through the graph one include at a time, so that all rows of an include share their
// statements: first the rows that they refer to, then they themselves, then the rows that refer to them.

import { definitionOf, type Instance, type ModelClass, requireDefined } from '../../definition';
import { type Include, resolveIncludes } from '../../definition/includes';
import { markSaved } from '../../instance/changes';
import { attach } from '../../instance/set-values';
import type { Options } from '../../views/operation-options';
import { allOrNothing } from '../atomic';
import { rowsByKey } from '../bulk/rows-by-key';
import { createTogether, updateTogether, writeEdits } from '../bulk/save-together';
import { keyNamesFor } from '../keys/given-keys';
import { keyOf } from '../keys/row-keys';
import { TableWriter } from '../write/table-writer';
import { touch } from '../write/timestamps';
import { type Branch, type Level, rootLevel } from './branches';
import { type GraphRow, graphRow, withDescendants } from './graph-rows';
import { saveLinked } from './links';
import { saveOwned } from './owned-rows';
import { changeBelow, checkVersion, keyOfRow, noteFound, notFound, takeValues } from './row-changes';
import { saveReferenced } from './shared-rows';
import { type GraphSave, groupedByKey, lockedAgain } from './stored-rows';

export async function saveGraph(model: ModelClass, values: unknown, given: Options = {}): Promise<Instance> {
  requireDefined(model);
  const level = rootLevel(model, given);
  const root = graphRow(level, values, model.name);
  await TableWriter.of(model).engine.ready();
  const { include, fields, create, createMissing, where, attributes, paranoid, ...shared } = given;
  const isStored = await isKnownStored(root, shared);
  await allOrNothing(
    model,
    shared,
    (options) => {
      const save: GraphSave = {
        options,
        rows: withDescendants(root),
        postponed: [],
        saveLevel: (...args) => saveLevel(save, ...args),
      };
      return save.saveLevel(level, [root], () => locateRoot(root, isStored, options));
    },
    'saveGraph',
  );
  return assembled(root, resolveIncludes(model, level.branches.map(includeFor)));
}

/**
 * Whether a root that may be new is stored, asked before the transaction begins. Asking inside would fix its snapshot
 * on some databases, and a save that then waited for the lock would not see the rows of the one before it.
 */
async function isKnownStored(root: GraphRow, options: Options): Promise<boolean> {
  const { model, keyNames, visible, createMissing } = root.level;
  const key = createMissing && keyOfRow(root);
  if (!key || !TableWriter.of(model).engine.capabilities.rowLocks) return false;
  return (await rowsByKey(model, keyNames, [key], { ...visible, attributes: [] }, options)).length > 0;
}

/** The root's lock makes two saves of one graph take turns. */
async function locateRoot(root: GraphRow, isStored: boolean, options: Options): Promise<GraphRow[]> {
  const { model, keyNames, visible, needed, createMissing } = root.level;
  const key = keyOfRow(root);
  if (!key) return [root];
  const lookup = { ...visible, needed };
  const locked = isStored || !createMissing;
  const found = await rowsByKey(model, keyNames, [key], { ...lookup, locked }, options);
  const stored = (locked ? found : await lockedAgain(model, found, lookup, options)).at(0);
  if (stored) noteFound(root, stored);
  else if (!createMissing) throw notFound(root);
  checkVersion(root);
  return [root];
}

async function saveLevel(
  save: GraphSave,
  level: Level,
  given: readonly GraphRow[],
  locate: () => Promise<readonly GraphRow[]>,
): Promise<void> {
  const referenced = level.branches.filter(({ association }) => association.associationType === 'BelongsTo');
  const completesKey = ({ association }: Branch): boolean =>
    association.foreignKeys.every((name) => level.keyNames.includes(name));
  for (const branch of referenced.filter(completesKey)) await saveReferenced(save, given, branch);
  const rows = await locate();
  for (const branch of referenced) if (!completesKey(branch)) await saveReferenced(save, rows, branch);
  await writeRows(level, rows, save.options);
  for (const branch of level.branches) {
    if (!referenced.includes(branch)) await (branch.shared ? saveLinked : saveOwned)(save, rows, branch);
  }
  if (level === save.rows[0].level) for (const write of save.postponed) await write();
  await raiseVersions(level.model, rows, save.options);
}

async function writeRows(level: Level, rows: readonly GraphRow[], options: Options): Promise<void> {
  const changed = rows.filter(takeValues);
  for (const { owner } of changed) if (owner && !(level as Branch).shared) changeBelow(owner);
  const instances = changed.map(({ instance }) => instance);
  const fresh = instances.filter(({ isNewRecord }) => isNewRecord);
  // An update may free a unique value that a new row takes.
  await updateTogether(
    level.model,
    instances.filter(({ isNewRecord }) => !isNewRecord),
    options,
  );
  await createTogether(level.model, fresh, options);
}

/** A row's version covers its lists too. Otherwise a save from an older copy would remove what this one has added. */
async function raiseVersions(model: ModelClass, rows: readonly GraphRow[], options: Options): Promise<void> {
  const { version, updatedAt } = definitionOf(model).managed;
  if (!version) return;
  const owners = rows.filter(({ changedBelow }) => changedBelow).map(({ instance }) => instance);
  await refreshVersions(model, owners, version, options);
  const edits = rows
    .filter(
      ({ stored, changedBelow, storedVersion }) =>
        changedBelow && !!stored && stored.dataValues[version] === storedVersion,
    )
    .map(({ instance }) => ({ instance, names: [] as string[] }));
  for (const { instance, names } of edits)
    if (updatedAt && !options.silent) touch(instance, TableWriter.of(model), updatedAt, names);
  await writeEdits(model, edits, { where: undefined }, options);
  for (const { instance, names } of edits) markSaved(instance, names);
}

/** A child's hook may have written to its parent, as to keep a count. The rows are locked, so nobody else has. */
async function refreshVersions(
  model: ModelClass,
  instances: readonly Instance[],
  version: string,
  options: Options,
): Promise<void> {
  const names = keyNamesFor('saveGraph', model);
  const keys = instances.map((instance) => keyOf(instance, names));
  const lookup = { attributes: [], paranoid: false, locked: true };
  const found = await rowsByKey(model, names, keys, lookup, options);
  const withKey = await groupedByKey(model, names, found, keys, options);
  for (const [at, instance] of instances.entries())
    for (const { dataValues } of withKey(keys[at])) instance.dataValues[version] = dataValues[version];
}

/** The include by which `reload` finds a branch's rows again. */
function includeFor({ association, model, branches, visible: { where, paranoid } }: Branch): Options {
  return { association, model, where, paranoid, required: false, include: branches.map(includeFor) };
}

/** A row's instance, with the rows that were given for it. Each mention of a shared row gets an instance of its own. */
function assembled(row: GraphRow, include: readonly Include[], isCopy = !!row.sameAs): Instance {
  const { level, nested } = row.sameAs ?? row;
  const { attributeNames } = definitionOf(level.model);
  const own = Object.entries(row.instance.dataValues).filter(([name]) => attributeNames.includes(name));
  const instance = isCopy
    ? level.model.build(Object.fromEntries(own), { isNewRecord: false, raw: true })
    : row.instance;
  instance._options = { ...instance._options, include };
  for (const [{ association }, rows] of nested) {
    const below = include.find(({ as }) => as === association.as)!;
    const instances = rows.map((each) => {
      const made = assembled(each, below.include, isCopy || !!each.sameAs);
      if (each.link) attach(made, association.through!.model.name, each.link);
      return made;
    });
    attach(instance, association.as, association.isMultiAssociation ? instances : (instances[0] ?? null));
  }
  return instance;
}
