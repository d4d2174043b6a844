// The options of writes. `Values` is a model's attributes, and `Condition` its `where`.
import type { QueryOptions } from './statements';
import type { SequelizeMethod } from '../../language/builders';
import type { Any } from '../../type-helpers/any';
import type {
  Filterable,
  FindOptions,
  FindSettings,
  Hookable,
  Includeable,
  Paranoid,
  WhereOptions,
} from './find-options';

export interface Silent {
  /** Leaves `updatedAt` as it is. */
  silent?: boolean;
}

interface WriteOptions
  extends Omit<QueryOptions, 'lock'>, Hookable, Pick<FindSettings, 'bind' | 'replacements'> {}

interface ValueOptions<Values> extends WriteOptions {
  /** The only attributes to validate and write. */
  fields?: (keyof Values)[];
  /** Whether to validate first. */
  validate?: boolean;
  /** Which attributes to read back, where the database can. */
  returning?: boolean | (keyof Values | SequelizeMethod)[];
}

interface EachRow {
  /** Runs the hooks of each row too. */
  individualHooks?: boolean;
}

interface SomeRows extends EachRow {
  /** The most rows to change. */
  limit?: number;
  /** With `limit`, the order in which the rows are chosen. */
  order?: FindOptions['order'];
  /** How many rows of that order to pass over. */
  offset?: number;
}

/** The options of `build`. */
export interface BuildOptions {
  /** `false` for the values of a row that is stored already. */
  isNewRecord?: boolean;
  /** Skips setters. */
  raw?: boolean;
  /** The associations whose rows are among the values. */
  include?: Includeable | Includeable[];
}

export interface SetOptions {
  /** Skips setters. */
  raw?: boolean;
  /** Drops the values that the instance had. */
  reset?: boolean;
}

export interface GetOptions {
  /** Gives included rows as plain objects too. */
  plain?: boolean;
  /** Gives a copy. */
  clone?: boolean;
  /** Skips getters. */
  raw?: boolean;
}

export interface ValidationOptions extends Hookable {
  /** The attributes not to validate. */
  skip?: string[];
  /** The only attributes to validate. */
  fields?: string[];
}

/** The options of `save`. */
export interface SaveOptions<Values = Any> extends ValueOptions<Values>, Silent {
  /** Leaves null values out. */
  omitNull?: boolean;
  /** Skips setters. */
  raw?: boolean;
}

/** The options of `create`. */
export interface CreateOptions<Values = Any> extends SaveOptions<Values>, BuildOptions {
  /** Does nothing if a unique key is taken. */
  ignoreDuplicates?: boolean;
}

/** What a stored row takes when a new one has its key. `attrs()` means the stored row, and `proposed()` the new one. */
export interface ConflictUpdateOptions<Values = Any> {
  /** Values or expressions for some attributes, in place of the new row's. */
  updateValues?: { [Name in keyof Values]?: Values[Name] | SequelizeMethod };
  /** The stored row is left as it is unless this holds. */
  updateWhere?: WhereOptions<Values>;
}

/** The options of `bulkCreate`. */
export interface BulkCreateOptions<Values = Any>
  extends ValueOptions<Values>, EachRow, ConflictUpdateOptions<Values>, Pick<BuildOptions, 'include'> {
  /** Skips rows whose unique key is taken. */
  ignoreDuplicates?: boolean;
  /** The attributes to update in a row whose unique key is taken. */
  updateOnDuplicate?: (keyof Values)[];
  /** The unique key that `updateOnDuplicate` is about. */
  conflictAttributes?: (keyof Values)[];
  /** The condition of that key, if it is a partial index. */
  conflictWhere?: WhereOptions<Values>;
}

/** The options of `bulkLoad`. */
export interface BulkLoadOptions<Values = Any> extends Omit<
  BulkCreateOptions<Values>,
  'include' | 'returning'
> {
  /** The most rows that are held and stored at a time. The default is 5,000. */
  batchSize?: number;
}

/** The options of `upsert`. */
export interface UpsertOptions<Values = Any> extends ValueOptions<Values>, ConflictUpdateOptions<Values> {
  /** The unique key that decides between insert and update. */
  conflictFields?: (keyof Values)[];
  /** The condition of that key, if it is a partial index. */
  conflictWhere?: WhereOptions<Values>;
}

export interface FindOrCreateOptions<Values = Any, Creation = Values>
  extends FindOptions<Values>, CreateOptions<Values> {
  /** Further values for a row that has to be created. */
  defaults?: Creation;
}

export type FindOrBuildOptions<Values = Any, Creation = Values> = FindOrCreateOptions<Values, Creation>;

/** The options of the model's `update`. */
export interface UpdateOptions<Values = Any, Condition = WhereOptions<Values>>
  extends ValueOptions<Values>, SomeRows, Paranoid, Silent {
  /** Which rows. `{}` means all of them. */
  where: Condition;
  /** `false` writes nothing that a setter sets beside its own attribute. */
  sideEffects?: boolean;
}

/** The options of an instance's `update`. */
export interface InstanceUpdateOptions<Values = Any>
  extends SaveOptions<Values>, SetOptions, Filterable<Values> {}

/** The options of an instance's `destroy`. */
export interface InstanceDestroyOptions extends WriteOptions {
  /** Deletes the row of a paranoid model for good. */
  force?: boolean;
}

export type InstanceRestoreOptions = WriteOptions;

/** The options of `truncate`. */
export interface TruncateOptions<Values = Any, Condition = WhereOptions<Values>>
  extends InstanceDestroyOptions, SomeRows, Filterable<Values, Condition> {
  /** Also empties the tables that refer to this one. */
  cascade?: boolean;
  /** Starts the table's counter again. */
  restartIdentity?: boolean;
}

/** The options of the model's `destroy`. */
export interface DestroyOptions<Values = Any, Condition = WhereOptions<Values>> extends TruncateOptions<
  Values,
  Condition
> {
  /** Empties the table. */
  truncate?: boolean;
}

/** The options of the model's `restore`. */
export interface RestoreOptions<Values = Any, Condition = WhereOptions<Values>>
  extends WriteOptions, SomeRows, Filterable<Values, Condition> {}

export interface IncrementDecrementOptions<Values = Any, Condition = WhereOptions<Values>>
  extends WriteOptions, Silent, Filterable<Values, Condition>, Pick<ValueOptions<Values>, 'returning'> {}

export interface IncrementDecrementOptionsWithBy<
  Values = Any,
  Condition = WhereOptions<Values>,
> extends IncrementDecrementOptions<Values, Condition> {
  /** The amount. The default is 1. */
  by?: number;
}

export interface ScopeOptions<Name = string> {
  /** A scope that is a function, and its arguments: `['newerThan', 1990]`. */
  method: Name | readonly [Name, ...unknown[]];
}

export interface AddScopeOptions {
  /** Replaces a scope of the same name. */
  override?: boolean;
}

export interface SchemaOptions extends Pick<QueryOptions, 'logging' | 'benchmark'> {
  /** Stands between the schema and the table's name, on a database without schemas. */
  schemaDelimiter?: string;
}
