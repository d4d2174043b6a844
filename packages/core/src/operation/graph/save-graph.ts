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
import { TableWriter } from '../write/table-writer';
import { touch } from '../write/timestamps';
import { type Branch, type Level, rootLevel } from './branches';
import { type GraphRow, graphRow, withDescendants } from './graph-rows';
import { saveLinked } from './links';
import { saveOwned } from './owned-rows';
import { changeBelow, checkVersion, keyOfRow, noteFound, notFound, takeValues } from './row-changes';
import { saveReferenced } from './shared-rows';
import { type GraphSave, lockedAgain } from './stored-rows';

export async function saveGraph(model: ModelClass, values: unknown, given: Options = {}): Promise<Instance> {
  requireDefined(model);
  const level = rootLevel(model, given);
  const root = graphRow(level, values, model.name);
  await TableWriter.of(model).engine.ready();
  const { include, fields, createMissing, where, attributes, paranoid, ...shared } = given;
  await allOrNothing(
    model,
    shared,
    (options) => {
      const save: GraphSave = {
        options,
        rows: withDescendants(root),
        saveLevel: (...args) => saveLevel(save, ...args),
      };
      return save.saveLevel(level, [root], () => locateRoot(root, options));
    },
    'saveGraph',
  );
  return assembled(root, resolveIncludes(model, level.branches.map(includeFor)));
}

/** The root's lock makes two saves of one graph take turns. */
async function locateRoot(root: GraphRow, options: Options): Promise<GraphRow[]> {
  const { model, keyNames, visible, needed, createMissing } = root.level;
  const key = keyOfRow(root);
  if (!key) return [root];
  const lookup = { ...visible, needed };
  const found = await rowsByKey(model, keyNames, [key], { ...lookup, locked: !createMissing }, options);
  const stored = (createMissing ? await lockedAgain(model, found, lookup, options) : found).at(0);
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
