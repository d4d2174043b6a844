// Which keys are equal is for the database to say: its collation may ignore case, accents or padding, and its types
// read several spellings as one value. Keys that are spelled alike need no asking, and that is nearly all of them.

import { QueryTypes } from '../../constants';
import { definitionOf, type ModelClass, tableOf } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import { executionOptions } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { tableColumn } from '../../resolve/columns';
import { keysIn } from '../../resolve/filters';
import { Bindings } from '../../resolve/environment';
import { isNumeral } from '../../data-types/numbers';
import { asKey } from '../../support/stored-dates';
import { keyText, tupleText } from '../../support/values';
import type { Options } from '../../views/operation-options';
import type { Key } from './row-keys';

/** The columns whose type and collation decide. */
export interface KeyColumns {
  readonly model: ModelClass;
  readonly names: readonly string[];
}

/** Keys by their text. */
export type Keys = ReadonlyMap<string, Key>;

const KEYS_PER_STATEMENT = 200;
const WHOLE_NUMBER = /^(?:0|-?[1-9]\d*)$/;

export function byText(keys: Iterable<Key>): Map<string, Key> {
  const map = new Map<string, Key>();
  for (const key of keys) map.set(tupleText(key), key);
  return map;
}

/** Whether all are whole numbers in their one plain spelling. Two such keys are equal only if their text is. */
export function areWholeNumbers(keys: Iterable<Key>): boolean {
  for (const key of keys) {
    for (const part of key) {
      const whole =
        typeof part === 'string'
          ? WHOLE_NUMBER.test(part)
          : Number.isSafeInteger(part) || typeof part === 'bigint';
      if (!whole) return false;
    }
  }
  return true;
}

/** Text that keys share if a database might take them for equal. It proves nothing. */
export function likeness(key: Key): string {
  const loosely = (part: unknown): string => {
    const text = keyText(part).trimEnd();
    return isNumeral(text)
      ? String(Number(text))
      : text.normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase();
  };
  return key.map(loosely).join('\0');
}

function byLikeness(keys: Keys): Map<string, Key[]> {
  const groups = new Map<string, Key[]>();
  for (const key of keys.values()) {
    const like = likeness(key);
    const group = groups.get(like);
    if (group) group.push(key);
    else groups.set(like, [key]);
  }
  return groups;
}

/** The stored keys of which the text does not tell just which given keys they equal. */
export function doubtfulKeys(stored: Keys, given: Keys): Key[] {
  const alike = given.size < 2 || areWholeNumbers(given.values()) ? undefined : byLikeness(given);
  const shared = alike && alike.size < given.size ? alike : undefined;
  const doubtful: Key[] = [];
  for (const [text, key] of stored) {
    if (!given.has(text) || (shared && shared.get(likeness(key))!.length > 1)) doubtful.push(key);
  }
  return doubtful;
}

/**
 * For stored keys that were found by some given ones: the texts of the given keys that each equals, by its text.
 * With `alikeOnly` they were found otherwise, so it needs no explaining if one equals none.
 */
export async function equalKeys(
  columns: KeyColumns,
  stored: Keys,
  given: Keys,
  options: Options,
  { alikeOnly = false } = {},
): Promise<Map<string, Set<string>>> {
  const equals = new Map([...stored.keys()].map((text) => [text, new Set(given.has(text) ? [text] : [])]));
  const doubtful = doubtfulKeys(stored, given);
  if (doubtful.length === 0) return equals;
  const ask = async (some: readonly Key[], candidates: readonly Key[]): Promise<void> => {
    for (const others of batchesOf(candidates)) {
      for (const [left, right] of await equalPairs(columns, some, others, options))
        equals.get(tupleText(left))!.add(tupleText(right));
    }
  };
  const alike = byLikeness(given);
  for (const some of batchesOf(doubtful))
    await ask(some, [...new Set(some.flatMap((key) => alike.get(likeness(key)) ?? []))]);
  if (alikeOnly) return equals;
  const unexplained = doubtful.filter((key) => equals.get(tupleText(key))!.size === 0);
  for (const some of batchesOf(unexplained)) await ask(some, [...given.values()]);
  return equals;
}

function batchesOf(keys: readonly Key[]): Key[][] {
  return Array.from({ length: Math.ceil(keys.length / KEYS_PER_STATEMENT) }, (_batch, at) =>
    keys.slice(at * KEYS_PER_STATEMENT, (at + 1) * KEYS_PER_STATEMENT),
  );
}

/** One row comes back for each distinct stored value, and says which keys of either list it equals. */
async function equalPairs(
  { model, names }: KeyColumns,
  stored: readonly Key[],
  given: readonly Key[],
  options: Options,
): Promise<[Key, Key][]> {
  const bindings = new Bindings(model.sequelize);
  const alias = 'rowan_keys';
  const columns = names.map((name) => tableColumn({ definition: definitionOf(model), alias }, name));
  const statement = bindings.engine.compiler.compile({
    kind: 'select',
    columns: [...stored, ...given].map((key, at) => ({
      expression: keysIn(bindings, columns, [key.map(asKey)]),
      alias: `_${at}`,
    })),
    from: { kind: 'table', table: tableOf(model), alias },
    where: keysIn(
      bindings,
      columns,
      stored.map((key) => key.map(asKey)),
    ),
    groupBy: columns,
  });
  const read = ({ rows }: DriverResult): [Key, Key][] =>
    rows.flatMap((row) => {
      const equal = given.filter((_key, at) => Number(row[stored.length + at]) === 1);
      return stored
        .filter((_key, at) => Number(row[at]) === 1)
        .flatMap((left) => equal.map((right): [Key, Key] => [left, right]));
    });
  const bound = { ...statement.bind(bindings.values), reusable: false };
  return await runStatement(
    model.sequelize,
    { bound, type: QueryTypes.SELECT, read },
    executionOptions(options),
  );
}
