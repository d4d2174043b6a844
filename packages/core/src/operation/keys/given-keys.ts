// Rows that a caller names by their keys, in values that may have come from a request.

import { isIntegerType } from '../../data-types/families';
import { type AttributeInfo, definitionOf, type ModelClass, type Values } from '../../definition';
import { refusal } from '../../errors/refusal';
import { jsonPartNamed } from '../../instance/json-parts';
import { types } from '../../support/node';
import { asKey } from '../../support/stored-dates';
import { isAbsent, tupleText } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { areWholeNumbers, byText, equalKeys, type KeyColumns, likeness } from './equal-keys';
import type { Key } from './row-keys';

/** A fault of the given rows and not of the call, so that a service can blame the request. */
export function invalidRows(message: string): Error {
  return refusal('ROWAN_INVALID_ROWS', new TypeError(message));
}

/** Whether a row's values may have this name: that of an attribute, a getter, a setter or a part of a JSON value. */
export function isValueName(model: ModelClass, name: string): boolean {
  const { attributes, getters, setters } = definitionOf(model);
  return attributes.has(name) || getters.has(name) || setters.has(name) || !!jsonPartNamed(model, name);
}

/** The names of the primary key's attributes, which a method needs to tell rows apart. */
export function keyNamesFor(method: string, model: ModelClass): string[] {
  const { primaryKey } = definitionOf(model);
  if (primaryKey.length > 0) return primaryKey.map(({ name }) => name);
  throw refusal(
    'ROWAN_NO_PRIMARY_KEY',
    new Error(`${method} finds rows by their primary key, and ${model.name} has none. Give it one.`),
  );
}

/** The primary key among some values, or nothing if a part of it is missing and not `implied` either. */
export function givenKey(model: ModelClass, values: Values, implied?: Values): Key | undefined {
  const key = definitionOf(model).primaryKey.map((info) =>
    checkedPart(model, info, values[info.name] ?? implied?.[info.name]),
  );
  return key.some(isAbsent) ? undefined : key;
}

/** A list or an object would be read as a condition, and text that is no number as 0. */
export function checkedPart(model: ModelClass, { name, type }: AttributeInfo, value: unknown): unknown {
  if (isAbsent(value)) return value;
  const isScalar = typeof value !== 'object' || types.isDate(value) || Buffer.isBuffer(value);
  if (isIntegerType(type) ? areWholeNumbers([[value]]) : isScalar)
    return asKey(type?.sanitize ? type.sanitize(value, model.sequelize.options) : value);
  throw invalidRows(
    `${model.name}.${name} must be ${isIntegerType(type) ? 'a whole number' : 'one plain value'}, since it says which row is meant.`,
  );
}

/** A key as a message shows it, such as `id 7`. */
export function shownKey(names: readonly string[], key: Key): string {
  const shown = (part: unknown): string =>
    typeof part === 'string' ? JSON.stringify(part.slice(0, 80)) : tupleText([part]);
  return names.map((name, at) => `${name} ${shown(key[at])}`).join(', ');
}

/** Which stored keys equal which given ones, as pairs of their texts. Only another spelling costs a statement. */
export async function pairedKeys(
  columns: KeyColumns,
  storedKeys: readonly Key[],
  givenKeys: readonly Key[],
  options: Options,
): Promise<[stored: string, given: string][]> {
  const given = byText(givenKeys);
  const stored = byText(storedKeys);
  if (areWholeNumbers(given.values()) && areWholeNumbers(stored.values()))
    return [...stored.keys()].filter((text) => given.has(text)).map((text) => [text, text]);
  const alike = new Set(givenKeys.map(likeness));
  const candidates = byText(storedKeys.filter((key) => alike.has(likeness(key))));
  const equals = await equalKeys(columns, candidates, given, options, { alikeOnly: true });
  return [...equals].flatMap(([text, texts]) => [...texts].map((each): [string, string] => [text, each]));
}
