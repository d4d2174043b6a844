import type { Placeholder } from './placeholders';

/** Inherited members of a class count, such as a model's getters. Those of every object do not. */
function valueNamed(values: object, name: string): unknown {
  const inherent = name in Object.prototype && !Object.hasOwn(values, name);
  return inherent || Array.isArray(values) ? undefined : (values as Record<string, unknown>)[name];
}

/** What `replacements` holds for `:name`, or for the `?` at a position counted from 0. */
export function replacementValue({ kind, name }: Placeholder, values: object, position: number): unknown {
  const value = kind === 'named' ? valueNamed(values, name) : (values as unknown[])[position];
  if (value !== undefined) return value;
  throw new Error(
    kind === 'named'
      ? `Named replacement ":${name}" has no entry in the replacement map.`
      : `Positional replacement (?) ${position} has no entry in the replacement map (replacements[${position}] is undefined).`,
  );
}

/** What `bind` holds for `$name` or `$1`. */
export function bindValue({ name, source }: Placeholder, values: object): unknown {
  const value: unknown = Array.isArray(values) ? values[Number(name) - 1] : valueNamed(values, name);
  if (value !== undefined) return value;
  throw new Error(`Named bind parameter "${source}" has no value in the given object.`);
}
