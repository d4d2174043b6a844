// The rows of a `hasMany` or a `hasOne`, which belong to the row that holds them.

import { type Instance, sameModel } from '../../definition';
import { bothConditions } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { equalDeep, isAbsent, tupleText } from '../../support/values';
import { type Lookup, rowsByKey } from '../bulk/rows-by-key';
import { updateTogether } from '../bulk/save-together';
import { invalidRows, shownKey } from '../keys/given-keys';
import { type Key, keyOf, nullableAmong, valuesFor } from '../keys/row-keys';
import type { Branch } from './branches';
import { type GraphRow, rowsUnder } from './graph-rows';
import { mayTakeMovingRows } from './moving-rows';
import {
  changeBelow,
  checkVersion,
  givenTwice,
  keyOfRow,
  noteFound,
  setDecided,
  shownRow,
} from './row-changes';
import { destroyRows, type GraphSave, groupedByKey, keysOfRows, lockedAgain, matcherOf } from './stored-rows';

export async function saveOwned(save: GraphSave, rows: readonly GraphRow[], branch: Branch): Promise<void> {
  const { owners, given } = rowsUnder(rows, branch);
  if (owners.length === 0) return;
  const { scope, foreignKeys } = branch.association;
  for (const row of given) {
    row.ties = { ...scope, ...valuesFor(foreignKeys, ownerKey(row.owner!, branch)) };
    row.frozenBy = row.owner!.frozenBy;
  }
  await save.saveLevel(branch, given, async () => {
    await locate(save, branch, owners, given);
    return given;
  });
}

/** The key by which rows refer to their owner. */
export function ownerKey({ instance, path, nested }: GraphRow, branch: Branch): Key {
  const { sourceKeys, as } = branch.association;
  const key = sourceKeys.map((name) => instance.dataValues[name] ?? null);
  if (!key.includes(null) || nested.get(branch)!.length === 0) return key;
  throw invalidRows(
    `${path} has no ${sourceKeys.join(' or ')}, by which its ${as} would refer to it. Give it one.`,
  );
}

/** The keys of the owners that may have rows already. */
export function storedOwnerKeys(owners: readonly GraphRow[], branch: Branch): Key[] {
  const keys = owners.filter(({ stored }) => stored).map((owner) => ownerKey(owner, branch));
  return keys.filter((key) => !key.some(isAbsent));
}

async function locate(
  save: GraphSave,
  branch: Branch,
  owners: readonly GraphRow[],
  given: readonly GraphRow[],
): Promise<void> {
  const { options } = save;
  const { model, keyNames, association, visible } = branch;
  const { foreignKeys, scope } = association;
  const anywhere: Lookup = { ...visible, needed: branch.needed };
  const inScope = { ...anywhere, where: bothConditions(visible.where, scope) };
  const ownerKeys = storedOwnerKeys(owners, branch);
  const seen = await rowsByKey(model, foreignKeys, ownerKeys, inScope, options);
  const current = await lockedAgain(model, seen, inScope, options);
  const ownedBy = await groupedByKey(model, foreignKeys, current, ownerKeys, options);
  const among = await matcherOf(branch, current, given, options);

  const sought = branch.adopt || branch.createMissing ? given.filter((row) => !among(row)) : [];
  const others = await rowsByKey(model, keyNames, keysOfRows(sought), anywhere, options);
  const locked = branch.adopt ? await lockedAgain(model, others, anywhere, options) : others;
  const elsewhere = await matcherOf(branch, locked, sought, options);

  const claims = new Map<unknown, GraphRow>();
  const held = new Map(owners.map((owner) => [owner, new Set(ownedBy(ownerKey(owner, branch)))]));
  for (const row of given) {
    const key = keyOfRow(row);
    if (!key) continue;
    const stored = among(row) ?? elsewhere(row);
    const earlier = claims.get(stored ?? tupleText(key));
    if (earlier) throw givenTwice(earlier, row, 'A row has one place in a graph.');
    claims.set(stored ?? tupleText(key), row);
    place(row, branch, stored, !!stored && held.get(row.owner!)!.has(stored));
  }
  const moving = adoptedKeys(save, branch);
  const isWanted = (stored: Instance): boolean =>
    claims.has(stored) || moving.has(tupleText(keyOf(stored, keyNames)));
  const orphans = [...held].flatMap(([owner, rows]) => {
    // A hasOne may show one row of several. While that one stays, the others are not its concern.
    const stays =
      association.isSingleAssociation && rows.has(owner.nested.get(branch)![0]?.stored as Instance);
    if (!stays && [...rows].some((stored) => claims.get(stored)?.owner !== owner)) changeBelow(owner);
    return stays ? [] : [...rows].filter((stored) => !isWanted(stored));
  });
  await dropOrphans(save, branch, orphans);
}

/** Decides whether a row that has a key is its owner's, is adopted, is new, or is refused. */
function place(row: GraphRow, branch: Branch, stored: Instance | undefined, isOwn: boolean): void {
  if (isOwn) return noteFound(row, stored!);
  // A primary key that holds another owner's key cannot move.
  const fits = branch.keyNames.every(
    (name) =>
      !(name in row.ties) ||
      isAbsent(row.values[name]) ||
      tupleText([row.values[name]]) === tupleText([row.ties[name]]),
  );
  if (fits && !stored && branch.createMissing) return checkVersion(row);
  if (fits && stored && branch.adopt && !isAbove(row, stored)) return noteFound(row, stored);
  // A row that is another's and one that is nobody's get one answer, which tells a caller nothing about others' rows.
  const remedy = branch.adopt
    ? 'It does not exist, or cannot be moved there.'
    : 'To create a row, leave its key out. To move one here, give the include adopt: true.';
  throw refusal(
    'ROWAN_FOREIGN_ROW',
    new Error(
      `${shownRow(row)}, which is not among the ${branch.association.as} of ${row.owner!.path}. ${remedy}`,
    ),
  );
}

/** Whether a row would become its own descendant. */
function isAbove(row: GraphRow, stored: Instance): boolean {
  const { model, keyNames } = row.level;
  const text = tupleText(keyOf(stored, keyNames));
  for (let above = row.owner; above; above = above.owner) {
    const instance = above.stored;
    if (instance && sameModel(above.level.model, model) && tupleText(keyOf(instance, keyNames)) === text)
      return true;
  }
  return false;
}

/** The keys that other includes of the graph are about to adopt by the same foreign key, as at another depth of a tree. */
function adoptedKeys({ rows }: GraphSave, branch: Branch): Set<string> {
  const adopts = (other: Branch): boolean =>
    other !== branch &&
    other.adopt &&
    sameModel(other.model, branch.model) &&
    equalDeep(other.association.foreignKeys, branch.association.foreignKeys);
  return new Set(keysOfRows(rows.filter(({ level }) => adopts(level as Branch))).map(tupleText));
}

async function dropOrphans(save: GraphSave, branch: Branch, orphans: readonly Instance[]): Promise<void> {
  if (orphans.length === 0) return;
  const { model, keyNames, association } = branch;
  const { options } = save;
  if (branch.destroysOrphans) {
    // Orphans go first where they can, since a new row may take their unique values.
    const destroy = (): Promise<void> => destroyRows(model, orphans, options);
    if (await mayTakeMovingRows(save, model)) save.postponed.push(destroy);
    else await destroy();
    return;
  }
  const freed = nullableAmong(branch.model, association.foreignKeys);
  if (freed.length === 0)
    throw invalidRows(
      `The ${model.name} with ${shownKey(keyNames, keyOf(orphans[0], keyNames))} is missing from ${association.as}, but cannot be unlinked, since its ${association.foreignKeys.join(', ')} cannot be null. Keep it in the values, or give the include orphans: 'destroy'.`,
    );
  for (const orphan of orphans) setDecided(orphan, valuesFor(freed, null));
  await updateTogether(model, orphans, { ...options, allowNull: freed });
}
