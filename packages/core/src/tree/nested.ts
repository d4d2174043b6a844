import type { Expression, Nested } from './expressions';

/**
 * A request or a statement with its nested finds replaced. Like the cache's key, it walks whatever it is given, so a
 * new clause cannot be forgotten. A part that holds no nested find is kept, and not copied.
 */
export function replaceNested<Value>(value: Value, replace: (node: Nested) => Expression): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (!Array.isArray(value) && value.constructor !== Object) return value;
  const record = value as Record<string, unknown>;
  if (record.kind === 'nested') return replace(value as unknown as Nested) as Value;
  let copy: Record<string, unknown> | undefined;
  for (const [name, part] of Object.entries(record)) {
    const replaced = replaceNested(part, replace);
    if (Object.is(replaced, part)) continue;
    copy ??= Object.assign(Array.isArray(value) ? [] : {}, record);
    copy[name] = replaced;
  }
  return (copy ?? value) as Value;
}
