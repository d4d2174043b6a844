/**
 * What Sequelize's types leave unchecked, and what an implementation takes under its overloads. `unknown` in these
 * places would give errors to programs that compile today.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see above
export type Any = any;

/** An object type that adds nothing to an intersection. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the checker drops exactly this type
export type Nothing = {};

/** The same fields as one object, which an editor shows in full instead of by a helper's name. */
export type Flat<Fields> = { [Name in keyof Fields]: Fields[Name] } & Nothing;

/**
 * A parameter that is checked as `Checked` while the checker records what was written as `Written`. A constraint
 * on `Written` would let misspelt keys by, and would report a mistake at the whole argument. The index keeps the
 * checker from inferring anything from `Checked`.
 */
export type Recording<Written, Checked> = [Written] extends [never]
  ? Written
  : [Checked][Written extends unknown ? 0 : 0];

/** `NoInfer`, which the TypeScript 4.8 of some Sequelize programs lacks. */
export type NotInferred<Type> = [Type][Type extends unknown ? 0 : 0];

/** The type itself, which an editor then shows without the name of the helper that made it. */
export type Unnamed<Type> = [Type] extends [unknown] ? Type : never;

export type OneOrMore<Item> = Item | readonly Item[];

/** A read-only array. In a union with a real array type, the checker blames the wrong member for a mistake. */
export interface ListOf<Item> extends ArrayLike<Item>, Iterable<Item> {
  join(): string;
}

/** The member of an options object, or `Otherwise` where it was not written or is `any`. */
export type Option<Options, Name extends string, Otherwise = undefined> = Name extends keyof Options
  ? 0 extends 1 & Options[Name]
    ? Otherwise
    : Options[Name]
  : Otherwise;

/** Any further fields, for a `this` whose attributes are not known or are still being inferred. */
export type OpenFields = Record<string, Any>;
