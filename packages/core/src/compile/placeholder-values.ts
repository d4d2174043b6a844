import { refusal } from '../errors/refusal';
import { checkNesting } from '../support/limits';
import { isPlainObject } from '../support/objects';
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
  throw refusal(
    'ROWAN_MISSING_PARAMETER',
    new Error(
      kind === 'named'
        ? `Named replacement ":${name}" has no entry in the replacement map.`
        : `Positional replacement (?) ${position} has no entry in the replacement map (replacements[${position}] is undefined).`,
    ),
  );
}

function boundAs(name: string, values: object): unknown {
  return Array.isArray(values) ? values[Number(name) - 1] : valueNamed(values, name);
}

export function hasBindValue({ name }: Placeholder, values: object): boolean {
  return boundAs(name, values) !== undefined;
}

/** What `bind` holds for `$name` or `$1`. */
export function bindValue(placeholder: Placeholder, values: object): unknown {
  const value = boundAs(placeholder.name, values);
  if (value !== undefined) return value;
  throw missingBindValue(placeholder);
}

export function missingBindValue({ source }: Placeholder): Error {
  return refusal(
    'ROWAN_MISSING_PARAMETER',
    new Error(`Named bind parameter "${source}" has no value in the given object.`),
  );
}

const isDocument = (item: unknown): boolean =>
  isPlainObject(item) || (Array.isArray(item) && item.some(isDocument));

function asText(item: unknown): unknown {
  if (!isDocument(item)) return item;
  return Array.isArray(item) ? item.map(asText) : JSON.stringify(item);
}

/** A bound value in which each plain object is its JSON. */
export function documentsAsText(value: unknown): unknown {
  checkNesting(value);
  return asText(value);
}
