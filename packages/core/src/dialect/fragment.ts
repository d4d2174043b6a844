import type { Converter } from '../dialect/types';
import type { Slot } from '../tree/expressions';

/** A gap in compiled text, filled from a slot each time the statement is bound. */
export interface Parameter {
  readonly slot: Slot;
  /** `list` writes the items of an array with commas between; `tuples` does so for an array of arrays. */
  readonly form: 'value' | 'list' | 'tuples';
  /** For `tuples`: the type of each position. */
  readonly tupleTypes?: readonly Slot['type'][];
  /** Runs on the application's value before the codec does. It is also given the values of every slot. */
  readonly prepare?: (value: unknown, values: readonly unknown[]) => unknown;
  /**
   * In place of the types' own encoders, one for each position. What they give is left for the driver to finish.
   * So it is bound even where it would have been escaped, and the statement is then not `reusable`.
   */
  readonly encoders?: readonly Converter[];
  /** Sees the application's value first. For the rare one that the database would not bind, it gives SQL. */
  readonly literal?: (value: unknown) => string | undefined;
}

/** SQL that is written once for each item of a slot's array. */
export interface Repetition extends Parameter {
  readonly form: 'list';
  readonly repeated: Fragment;
  /** What the slot holds inside `repeated`: the item, or an array of only the item. */
  readonly item: 'alone' | 'listed';
  readonly separator: string;
}

/** SQL under construction. Parameters stay objects until the end, so text is never searched for them. */
export type Fragment = string | Parameter | readonly Fragment[];

/** Builds a fragment from a template: ``text`${left} = ${right}` ``. */
export function text(strings: TemplateStringsArray, ...parts: Fragment[]): Fragment {
  const fragment: Fragment[] = [strings[0]];
  parts.forEach((part, index) => fragment.push(part, strings[index + 1]));
  return fragment;
}

/** Puts a separator between the fragments that are present. */
export function joined(fragments: readonly (Fragment | undefined | false)[], separator = ', '): Fragment {
  const result: Fragment[] = [];
  for (const fragment of fragments) {
    if (!fragment) continue;
    if (result.length > 0) result.push(separator);
    result.push(fragment);
  }
  return result;
}

/** The words of a statement, without the clauses that it lacks. */
export function clauses(...fragments: (Fragment | undefined | false)[]): Fragment {
  return joined(fragments, ' ');
}
