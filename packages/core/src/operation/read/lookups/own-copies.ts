// What callers that share a statement must not share: the objects in a row, and an error.

import { types } from '../../../support/node';
import { isPlainObject, put } from '../../../support/objects';
import { storedValueOf, withStoredValue } from '../../../support/stored-dates';

/** Stands for a value that holds an object of a class that is unknown here, as a custom parser may give. */
const UNKNOWN = Symbol('unknown');
const DEEPEST = 200;

function copyOf(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (types.isDate(value)) return copyOfDate(value);
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (depth > DEEPEST || !(Array.isArray(value) || isPlainObject(value))) return UNKNOWN;
  const copy: object = Array.isArray(value)
    ? []
    : Object.create(Object.getPrototypeOf(value) as object | null);
  for (const [name, member] of Object.entries(value)) {
    const own = copyOf(member, depth + 1);
    if (own === UNKNOWN) return UNKNOWN;
    put(copy as Record<string, unknown>, name, own);
  }
  return copy;
}

function copyOfDate(date: Date): unknown {
  if (date.constructor.name !== 'Date') return UNKNOWN;
  const stored = storedValueOf(date);
  const copy = new Date(date.getTime());
  return stored === undefined ? copy : withStoredValue(copy, stored);
}

/** A list that shares no object with the one given, or nothing if that cannot be made. A list without objects is kept. */
export function unshared(values: readonly unknown[]): readonly unknown[] | undefined {
  let copy: unknown[] | undefined;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (typeof value !== 'object' || value === null) continue;
    const own = copyOf(value, 0);
    if (own === UNKNOWN) return undefined;
    (copy ??= [...values])[at] = own;
  }
  return copy ?? values;
}

export function copyOfError(error: Error): Error {
  // eslint-disable-next-line no-restricted-syntax -- it becomes a copy of the error given
  const copy = new Error(error.message);
  Object.setPrototypeOf(copy, Object.getPrototypeOf(error) as object);
  const { stack, ...members } = Object.getOwnPropertyDescriptors(error);
  return Object.defineProperties(copy, members as PropertyDescriptorMap);
}
