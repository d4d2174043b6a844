import type { JsonPath } from '../tree/expressions';
import type { Fragment } from '../dialect/fragment';

/** The steps from which a change to a part of a document is put together. Each gives JSON. */
export interface JsonEditing {
  /** A member of an object or, for a key of digits, of an array. NULL if there is none. */
  member(document: Fragment, key: string): Fragment;
  /** `encoded` says that the value is JSON text already. */
  toJson(value: Fragment, encoded: boolean): Fragment;
  /** A document that is NULL, or neither an object nor an array, counts as `{}`. */
  withMembers(document: Fragment, members: readonly { key: string; json: Fragment }[]): Fragment;
}

/** A path in the standard's notation, such as `$."tags"[0]`. It still has to be escaped as a string. */
export function jsonPathText(path: JsonPath['path']): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`));
  return `$${steps.join('')}`;
}
