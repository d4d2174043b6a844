// What the values of a graph may change in a row, and the refusals of what they may not.

import { definitionOf, type Instance, type ModelClass, modelOf, type Values } from '../../definition';
import { OptimisticLockError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { changedKeys } from '../../instance/changes';
import { jsonPartNamed } from '../../instance/json-parts';
import { setDataValue } from '../../instance/set-values';
import { equalDeep, isAbsent, keyText } from '../../support/values';
import { givenKey, invalidRows, shownKey } from '../keys/given-keys';
import { type Key, valuesFor } from '../keys/row-keys';
import type { Branch } from './branches';
import type { GraphRow } from './graph-rows';

/** The values that `fields` lets through, less the keys and what Rowan or the database keeps up. */
export function writable(model: ModelClass, values: Values, fields: readonly string[] | undefined): Values {
  const { attributes } = definitionOf(model);
  return Object.fromEntries(
    Object.entries(values).filter(([key]) => {
      const name = jsonPartNamed(model, key)?.name ?? key;
      const info = attributes.get(name);
      return !info?.primaryKey && !info?.managed && !info?.generated && (fields?.includes(name) ?? true);
    }),
  );
}

/** Sets values on a stored row's instance, and tells whether any differs. */
export function setDiffering(instance: Instance, values: Values, decided: Values): boolean {
  const { getters } = definitionOf(modelOf(instance));
  // What a find gave, and came back as it was, must not go through a setter once more. All are compared before any is
  // set, since a getter may read another attribute.
  const edited = Object.entries(values).filter(
    ([key, value]) =>
      !Object.hasOwn(decided, key) &&
      !((getters.has(key) || key in instance.dataValues) && isEcho(instance.get(key), value)),
  );
  for (const [key, value] of edited) instance.set(key, value);
  return changedKeys(instance).length > 0;
}

/** Whether a value is the one that a find gave, perhaps after a trip through JSON. */
function isEcho(found: unknown, given: unknown): boolean {
  if (equalDeep(found, given)) return true;
  if (typeof found !== 'object' || found === null || Buffer.isBuffer(given)) return false;
  try {
    return equalDeep(JSON.parse(JSON.stringify(found)), given);
  } catch {
    // What JSON cannot hold has made no such trip.
    return false;
  }
}

export function setDecided(instance: Instance, decided: Values): void {
  for (const [name, value] of Object.entries(decided))
    if (keyText(instance.dataValues[name]) !== keyText(value)) setDataValue(instance, name, value);
}

/** The primary key that a row gives, with the parts that its place in the graph adds. */
export function keyOfRow({ level, values, references, ties }: GraphRow): Key | undefined {
  const given = Object.fromEntries(
    level.keyNames.map((name) => [name, values[name] ?? ties[name] ?? references[name]]),
  );
  return givenKey(level.model, given, level.stampedKey);
}

export function noteFound(row: GraphRow, stored: Instance): void {
  const { version } = definitionOf(row.level.model).managed;
  row.stored = stored;
  row.storedVersion = version && stored.dataValues[version];
}

/** Gives a row its instance, and tells whether that has to be written. */
export function takeValues(row: GraphRow): boolean {
  const { level, stored } = row;
  const values = writable(level.model, row.values, level.fields);
  const decided = { ...row.references, ...row.ties };
  if (!stored) {
    refuseIfFrozen(row);
    if (!level.create) throw notCreated(row);
    const key = level.keyNames
      .filter((name) => !isAbsent(row.values[name]))
      .map((name) => [name, row.values[name]]);
    row.instance = level.model.build({ ...values, ...(Object.fromEntries(key) as Values) });
    setDecided(row.instance, decided);
    return true;
  }
  row.instance = stored;
  setDiffering(stored, values, decided);
  setDecided(stored, row.references);
  // Being adopted overwrites nothing that another caller may have edited.
  if (changedKeys(stored).some((name) => !Object.hasOwn(row.ties, name))) requireVersion(row);
  setDecided(stored, row.ties);
  if (changedKeys(stored).length === 0) return false;
  refuseIfFrozen(row);
  return true;
}

/** Notes that a row or a link which an owner holds is about to change. */
export function changeBelow(owner: GraphRow): void {
  refuseIfFrozen(owner);
  for (let row: GraphRow | undefined = owner; row && !row.changedBelow; row = row.owner) {
    row.changedBelow = true;
    if (row.stored) requireVersion(row);
    // A shared row is no part of what holds it.
    if ((row.level as Branch).shared) break;
  }
}

function refuseIfFrozen({ frozenBy, path }: GraphRow): void {
  if (!frozenBy) return;
  const { as } = (frozenBy.level as Branch).association;
  throw refusal(
    'ROWAN_FOREIGN_ROW',
    new Error(
      `${path} differs from what is stored, but ${frozenBy.path} may only be linked. Give just its key, or let the include ${as} change its rows with update: true.`,
    ),
  );
}

function notCreated({ level, path }: GraphRow): Error {
  return refusal(
    'ROWAN_FOREIGN_ROW',
    new Error(
      `${path} would be a new ${level.model.name}, which the option create: false forbids. Give the key of a stored one.`,
    ),
  );
}

function requireVersion(row: GraphRow): void {
  const { model } = row.level;
  const { version } = definitionOf(model).managed;
  if (!version || row.frozenBy) return;
  if (!isAbsent(row.values[version])) return checkVersion(row);
  throw invalidRows(
    `${row.path} or a row below it has changed, and ${model.name} is saved by its version. Give the "${version}" that it had when it was read.`,
  );
}

/** Refuses a version that was given, unless it is the stored one. */
export function checkVersion(row: GraphRow): void {
  const { model, keyNames } = row.level;
  const { version } = definitionOf(model).managed;
  const given = version && row.values[version];
  if (!version || isAbsent(given) || (row.stored && keyText(given) === keyText(row.storedVersion))) return;
  const where = { ...valuesFor(keyNames, keyOfRow(row)!), [version]: given };
  throw new OptimisticLockError({ modelName: model.name, values: row.values, where });
}

export function shownRow(row: GraphRow): string {
  return `${row.path} is the ${row.level.model.name} with ${shownKey(row.level.keyNames, keyOfRow(row)!)}`;
}

export function notFound(row: GraphRow): Error {
  return refusal(
    'ROWAN_ROW_NOT_FOUND',
    new Error(
      `${shownRow(row)}, which was not found. To create a row, leave its key out, or set the option createMissing.`,
    ),
  );
}

export function givenTwice(first: GraphRow, second: GraphRow, remedy: string): Error {
  return invalidRows(`${shownRow(second)}, and so is ${first.path}. ${remedy}`);
}
