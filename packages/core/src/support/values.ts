import { types } from './node';
import { checkDepth } from './limits';
import { isPlainObject, keysOf, put } from './objects';
import { storedValueOf } from './stored-dates';

/** Copies arrays and plain objects all the way down. Everything else, models and dates included, is shared. */
export function copyDeep<Value>(value: Value, depth = 0): Value {
  if (typeof value !== 'object' || value === null) return value;
  checkDepth('json', depth);
  if (Array.isArray(value)) {
    const items = value.map((item: unknown) => copyDeep(item, depth + 1));
    // A range carries its bounds as a property of the array.
    return ('inclusive' in value ? Object.assign(items, { inclusive: value.inclusive }) : items) as Value;
  }
  if (!isPlainObject(value)) return value;
  const copy = {};
  for (const key of keysOf(value)) put(copy, key, copyDeep(value[key], depth + 1));
  return copy as Value;
}

/** Compares by content: dates by their instant, buffers by their bytes, objects and arrays by their members. */
export function equalDeep(left: unknown, right: unknown, depth = 0): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null) return false;
  checkDepth('json', depth);
  if (types.isDate(left)) return types.isDate(right) && Object.is(left.getTime(), right.getTime());
  if (Buffer.isBuffer(left)) return Buffer.isBuffer(right) && left.equals(right);
  const comparable = Array.isArray(left) ? Array.isArray(right) : isPlainObject(left) && isPlainObject(right);
  if (!comparable) return false;
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every(
      (key) =>
        Object.hasOwn(right, key) && equalDeep(Reflect.get(left, key), Reflect.get(right, key), depth + 1),
    )
  );
}

/** Text that is the same for two forms of one key value, such as 7 and '7'. */
export function keyText(value: unknown): string {
  if (typeof value !== 'object' || value === null)
    return value === null || value === undefined ? '\0' : String(value);
  if (types.isDate(value)) {
    const stored = storedValueOf(value);
    return stored === undefined ? String(value.getTime()) : `${value.getTime()} ${String(stored)}`;
  }
  return Buffer.isBuffer(value) ? value.toString('hex') : JSON.stringify(value);
}

/** The same for a key of any number of columns. */
export function tupleText(values: readonly unknown[]): string {
  return values.length === 1 ? keyText(values[0]) : JSON.stringify(values.map(keyText));
}

export function isAbsent(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}
