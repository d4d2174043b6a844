// The rows of a `belongsTo` or a `belongsToMany`, which others may refer to as well.

import { definitionOf, type Instance } from '../../definition';
import { bothConditions } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { equalDeep, isAbsent, tupleText } from '../../support/values';
import { type Lookup, rowsByKey } from '../bulk/rows-by-key';
import { checkedPart, invalidRows, shownKey } from '../keys/given-keys';
import { freedValues, type Key, keyOf, valuesFor } from '../keys/row-keys';
import type { Branch } from './branches';
import { type GraphRow, rowsUnder } from './graph-rows';
import { givenTwice, keyOfRow, noteFound, notFound } from './row-changes';
import { type GraphSave, groupedByKey, keysOfRows, lockedAgain, matcherOf } from './stored-rows';

/** The rows that an include may link to. */
export function linkable({ visible, association, needed }: Branch): Lookup {
  return { ...visible, where: bothConditions(visible.where, association.scope), needed };
}

/** Finds, creates or updates the rows. One that is mentioned several times is saved once. */
export async function saveShared(save: GraphSave, branch: Branch, given: readonly GraphRow[]): Promise<void> {
  if (given.length === 0) return;
  const { options } = save;
  const { model, keyNames, association } = branch;
  await save.saveLevel(branch, given, async () => {
    const seen = await rowsByKey(model, keyNames, keysOfRows(given), linkable(branch), options);
    const found = branch.update ? await lockedAgain(model, seen, linkable(branch), options) : seen;
    const storedFor = await matcherOf(branch, found, given, options);
    const firsts = new Map<unknown, GraphRow>();
    for (const row of given) {
      const [key, stored] = [keyOfRow(row), storedFor(row)];
      if (key && !stored && !branch.createMissing) throw notFound(row);
      row.ties = { ...association.scope };
      if (stored) noteFound(row, stored);
      if (stored && !branch.update) row.frozenBy = row;
      const identity = stored ?? (key ? tupleText(key) : row);
      if (firsts.has(identity)) merge(firsts.get(identity)!, row);
      else firsts.set(identity, row);
    }
    return [...firsts.values()];
  });
  for (const row of given) if (row.sameAs) row.instance = row.sameAs.instance;
}

function contentOf({ values, joinValues, nested }: GraphRow): unknown {
  return [
    values,
    joinValues,
    Object.fromEntries([...nested].map(([{ association }, rows]) => [association.as, rows.map(contentOf)])),
  ];
}

/** A later mention may add to the first, but not contradict it. */
function merge(first: GraphRow, later: GraphRow): void {
  const conflict = (): Error => givenTwice(first, later, 'The two differ. Give one of them just its key.');
  for (const [name, value] of Object.entries(later.values)) {
    if (!Object.hasOwn(first.values, name)) first.values[name] = value;
    else if (!first.level.keyNames.includes(name) && !equalDeep(first.values[name], value)) throw conflict();
  }
  for (const [branch, rows] of later.nested) {
    const earlier = first.nested.get(branch);
    if (earlier && !equalDeep(earlier.map(contentOf), rows.map(contentOf))) throw conflict();
    if (earlier) continue;
    first.nested.set(branch, rows);
    for (const row of rows) row.owner = first;
  }
  later.sameAs = first;
}

/** Saves the rows of a `belongsTo`, and decides their owners' foreign keys. */
export async function saveReferenced(
  save: GraphSave,
  rows: readonly GraphRow[],
  branch: Branch,
): Promise<void> {
  await saveShared(save, branch, rowsUnder(rows, branch).given);
  const { model, association } = branch;
  const { foreignKeys, targetKeys, source } = association;
  const choices = rows.flatMap((row) => choiceOf(row, branch) ?? []);
  const sought = choices.flatMap(({ sought: key }) => (key ? [key] : []));
  const found = await rowsByKey(
    model,
    targetKeys,
    sought,
    { ...linkable(branch), attributes: [] },
    save.options,
  );
  const visible = await groupedByKey(model, targetKeys, found, sought, save.options);

  for (const { row, target, sought: key, byForeignKey } of choices) {
    const isHidden = !!key && visible(key).length === 0;
    if (byForeignKey && isHidden) throw missingTarget(row, branch, key);
    if (target) Object.assign(row.references, valuesFor(foreignKeys, keyOf(target, targetKeys)));
    // The association in the values is the former row, which the result must not show.
    else if (byForeignKey) row.nested.delete(branch);
    // A find shows null for a row that is out of sight, and sending that back asks for no change.
    else if (!isHidden) Object.assign(row.references, freedValues(source, foreignKeys));
  }
}

/** What a row's values ask of a `belongsTo`: a target, the row of a foreign key, or else none. */
interface Choice {
  readonly row: GraphRow;
  readonly target?: Instance;
  readonly byForeignKey?: boolean;
  /** A key of which it matters whether the include can see its row. */
  readonly sought?: Key;
}

/** An edited copy of a found row has both the foreign key and the association. The one that was edited counts. */
function choiceOf(row: GraphRow, branch: Branch): Choice | undefined {
  const { foreignKeys, targetKeys, as } = branch.association;
  const stored = foreignKeys.map((name) => row.stored?.dataValues[name]);
  const written = writtenKey(row, foreignKeys, stored);
  const whole = (key: Key): Key | undefined => (key.some(isAbsent) ? undefined : key);
  const byForeignKey = written && { row, byForeignKey: true, sought: whole(written) };
  if (!row.nested.has(branch)) return byForeignKey;
  const target = row.nested.get(branch)!.at(0)?.instance;
  const textOf = (key: Key | undefined): string | undefined => key && whole(key) && tupleText(key);
  const nested = textOf(target && keyOf(target, targetKeys));
  if (!written || textOf(written) === nested)
    return { row, target, sought: target || written ? undefined : whole(stored) };
  if (nested === textOf(stored)) return byForeignKey;
  throw invalidRows(
    `${row.path} names one row by ${foreignKeys.join(', ')} and another by ${as}. Give one of the two.`,
  );
}

/** The foreign key that a row's own values give, if they may and it is not the stored one. */
function writtenKey(
  { level, values, ties }: GraphRow,
  names: readonly string[],
  stored: Key,
): Key | undefined {
  const { model, fields, keyNames } = level;
  const isGiven = (name: string): boolean =>
    Object.hasOwn(values, name) &&
    !Object.hasOwn(ties, name) &&
    (keyNames.includes(name) || (fields?.includes(name) ?? true));
  if (!names.some(isGiven)) return undefined;
  const key = names.map((name, at) =>
    isGiven(name)
      ? checkedPart(model, definitionOf(model).attributes.get(name)!, values[name])
      : (ties[name] ?? stored[at]),
  );
  return tupleText(key) === tupleText(stored) ? undefined : key;
}

function missingTarget({ path }: GraphRow, { model, association }: Branch, key: Key): Error {
  return refusal(
    'ROWAN_ROW_NOT_FOUND',
    new Error(
      `${path} has ${shownKey(association.foreignKeys, key)}, but the include ${association.as} finds no such ${model.name}. Give the key of one that it can see.`,
    ),
  );
}
