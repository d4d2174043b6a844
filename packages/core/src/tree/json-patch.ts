// The node of `jsonSet`, `jsonMerge` and `jsonRemove`.
import type { DataType } from '../data-types/data-type';
import type { Expression } from './expressions';

/** A string is the key of an object's member, and a number a position in an array. */
export type JsonStep = string | number;

/** What happens to one object or array of a document. Its members change before any is removed. */
export interface ContainerChange {
  readonly container: 'object' | 'array';
  /** Whether anything else that is found in its place counts as `{}`. If not, that is left as it is. */
  readonly creates: boolean;
  readonly members: readonly MemberChange[];
  readonly removed: readonly JsonStep[];
}

export type MemberChange =
  | { readonly step: JsonStep; readonly change: ContainerChange }
  /** With `encoded`, the value is JSON text. Without, it is SQL's text or number. */
  | { readonly step: JsonStep; readonly value: Expression; readonly encoded: boolean };

/** A JSON document with some parts changed. The compiler's `jsonPatching` spells it, or else refuses it. */
export interface JsonPatch {
  readonly kind: 'jsonPatch';
  readonly operand: Expression;
  readonly change: ContainerChange;
  readonly type?: DataType;
}

/** The values that a change writes, at any depth. */
export function patchedValues({ members }: ContainerChange): Expression[] {
  return members.flatMap((member) => ('value' in member ? [member.value] : patchedValues(member.change)));
}
