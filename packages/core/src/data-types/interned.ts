// A plan is remembered under the identity of its types, so a type that is made for one call must be the same
// object on the next.

import { isPlainObject } from '../support/objects';
import { DataTypes } from './catalog';
import { DataType } from './data-type';

/** Sizes could come from users' input, so the table is bounded. */
const MOST_TYPES = 1000;
const DEEPEST = 8;

function derived(make: (element: DataType) => DataType): (element: DataType) => DataType {
  const made = new WeakMap<DataType, DataType>();
  return (element) => {
    let type = made.get(element);
    if (!type) made.set(element, (type = make(element)));
    return type;
  };
}

export const arrayOf = derived((element) => DataTypes.ARRAY(element));
export const rangeOf = derived((element) => DataTypes.RANGE(element as never));

/** The type of an array that belongs to no column. */
export const inferredArrayOf = derived((element) =>
  Object.assign(DataTypes.ARRAY(element), { inferred: true }),
);

const classNumbers = new WeakMap<object, number>();
let classCount = 0;
const typesByKey = new Map<string, DataType>();

function classNumber(value: object): number {
  const prototype = Object.getPrototypeOf(value) as object;
  if (!classNumbers.has(prototype)) classNumbers.set(prototype, classCount++);
  return classNumbers.get(prototype)!;
}

/** Text that is equal only for equal types. There is none for a type that holds anything but plain data. */
function keyOf(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || ['number', 'boolean', 'undefined'].includes(typeof value)) return String(value);
  const isType = value instanceof DataType;
  if (depth > DEEPEST || !(isType || Array.isArray(value) || isPlainObject(value))) return undefined;
  let key = isType ? `${classNumber(value)}{` : '{';
  for (const [name, member] of Object.entries(value)) {
    const part = keyOf(member, depth + 1);
    if (part === undefined) return undefined;
    key += `${name}:${part},`;
  }
  return `${key}}`;
}

/** The one object that stands for every type of the same class and arguments. */
export function interned(type: DataType): DataType {
  const fields = keyOf(type, 0);
  if (fields === undefined) return type;
  // A custom type may keep its arguments in private fields, which only its SQL shows.
  const key = fields + type.toSql();
  const known = typesByKey.get(key);
  if (known) return known;
  if (typesByKey.size >= MOST_TYPES) typesByKey.clear();
  typesByKey.set(key, type);
  return type;
}
