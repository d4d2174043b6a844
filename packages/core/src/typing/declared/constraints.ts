// What a model, or a call of `createTable`, says about its table's constraints.
import type { SequelizeMethod } from '../../language/builders';
import type { DeferrableRule } from '../../language/deferrable';

/** A condition that every row has to meet. */
export interface CheckOptions {
  /** What a `CheckConstraintError` gives as its `constraint`. Without it, a check of any name agrees. */
  name?: string;
  /** A condition as a find takes it, or SQL from `literal` or `sql`. */
  where: object;
  /** The rows that the table had before need not pass. */
  notValid?: boolean;
}

/** An attribute or an expression, and the operator under which two rows conflict: `['during', '&&']`. */
export type ExclusionField = readonly [subject: string | SequelizeMethod, operator: string];

/** Forbids two rows for which every one of the operators holds. */
export interface ExclusionOptions {
  name?: string;
  fields: readonly ExclusionField[];
  /** The index method. The default is `gist`. */
  using?: string;
  /** The rows that take part. */
  where?: object;
  deferrable?: DeferrableRule;
}

/** Names for keys that attributes and associations declare. A key that is not named here may have any name. */
export interface KeyNames {
  primary?: string;
  /** The attributes of each unique key, by its name. */
  unique?: Record<string, string | readonly string[]>;
  /** The attributes of each foreign key, by its name. */
  foreign?: Record<string, string | readonly string[]>;
}

export interface ConstraintDeclarations {
  /** All of the table's checks. Without any, and without `'none'`, those that it has are left alone. */
  checks?: readonly CheckOptions[] | 'none';
  /** All of the table's exclusion constraints, in the same way. */
  exclusions?: readonly ExclusionOptions[] | 'none';
  /** The names of the table's keys. */
  keyNames?: KeyNames;
  /** The attributes of a composite primary key, where its order is not that of the columns. */
  primaryKeyOrder?: readonly string[];
}
