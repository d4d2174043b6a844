// The model that `define()` gives, its rows, and names for their types.
import type { Model } from '../../model';
import type { Any, Flat, Nothing, Unnamed } from '../../type-helpers/any';
import type { ModelStatics } from '../declared/class-style';
import type { BuildOptions } from '../declared/options';
import type { InfersModels } from '../../type-helpers/settings';
import type { Changes, ComputedName, Creation, Fields, Settable, StoredName } from './columns';
import type { ExactFindOptions } from './find';
import type { WhereFields } from './where';

/** What the checker knows of a model that `define()` made. */
export interface ModelSpec<
  Name extends string = string,
  Columns = unknown,
  Names = unknown,
  Traits = unknown,
> {
  name: Name;
  columns: Columns;
  /** The model option `name`. */
  names: Names;
  /** Whether the model is `underscored`, and the names of its `scopes`. */
  traits?: Traits;
}

/** Where nothing is inferred, this settles a signature on Sequelize's form at once, so that any override fits it. */
export type Inferred<S extends ModelSpec> = InfersModels extends true ? S : ModelSpec;

/** Any model class. Only one from `define()` has a `ModelSpec`, which is how a signature tells the two styles apart. */
export type ModelOf<M = Model, S = ModelSpec> = (abstract new (...args: never) => M) & {
  readonly '~shape'?: S;
};

export interface RowConstructor<S extends ModelSpec, M> {
  new (values?: Creation<S['columns']>, options?: BuildOptions): M;
  readonly name: S['name'];
  /** For the type checker only. */
  readonly '~shape': S;
}

/** A model whose types follow from its attributes. Extend it to add methods. */
export type DefinedModel<S extends ModelSpec, M = RowFor<S['columns']>> = RowConstructor<S, M> & ModelStatics;

/** What `define()` gives. Its first arguments are there to be read: an editor shows them, and cuts the last short. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- see above
export type ModelNamed<Name, M, S extends ModelSpec> = RowConstructor<S, M> & ModelStatics;

type PlainMember<Value> = Value extends Serializable
  ? Plain<Value>
  : Value extends Serializable[]
    ? Plain<Value[number]>[]
    : Value;

/** A row as `toJSON` gives it: its values, and its included rows as plain objects too. */
export type Plain<Instance> = Instance extends { _attributes: infer Values }
  ? Unnamed<Flat<Values & { [Name in IncludedName<Instance>]: PlainMember<Instance[Name]> }>>
  : never;

type IncludedName<Instance> = {
  [Name in Exclude<keyof Instance, keyof Model>]: 0 extends 1 & Instance[Name]
    ? never
    : [NonNullable<Instance[Name]>] extends [Serializable | Serializable[]]
      ? Name
      : never;
}[Exclude<keyof Instance, keyof Model>];

/** The methods of a row whose answer takes in what was included. */
export interface Serializable {
  /** The values as a plain object, with getters applied and included rows as plain objects. */
  toJSON<Self>(this: Self): Plain<Self>;
  toJSON(): object;
  /** The values as a plain object, with getters applied and included rows as plain objects. */
  get<Self>(this: Self, options: { plain: true; clone?: boolean }): Plain<Self>;
  get(options: never): Any;
}

/** An instance with all of its attributes. */
export type Row<Values extends Nothing> = Serializable & Model<Values> & Values;

/** An instance of a model with these columns, which takes no value for one that the database computes. */
export type RowFor<Columns> = [ComputedName<Columns>] extends [never]
  ? Row<Fields<Columns>>
  : PartialRow<Fields<Columns>, Nothing, Settable<Columns>>;

/** An instance with the attributes that a find selected. `get` and `toJSON` give its aliases. */
export type PartialRow<Selected, Aliases, All extends Nothing> = Serializable &
  Model<Selected & Aliases & Nothing, All, All> &
  Selected;

/** An instance with the rows that were included. */
export type RowWith<M, Included> = M & Included;

/** Any instance of the same model as `M`, whichever attributes it has loaded. */
export interface AnyRowOf<M extends { '~writable': unknown }> {
  readonly '~writable': M['~writable'];
}

interface Defined {
  readonly '~shape': ModelSpec;
}

/** A model's attributes as a plain object: `InferRow<typeof Book>`. */
export type InferRow<Source extends Defined> = Fields<Source['~shape']['columns']>;

/** A model's instance. */
export type InferInstance<Source extends ModelOf<unknown>> = Source extends ModelOf<infer M> ? M : never;

/** The values that a model's `create` takes. */
export type InferCreation<Source extends Defined> = Creation<Source['~shape']['columns']>;

/** The values that a model's `update` takes. */
export type InferUpdate<Source extends Defined> = Changes<Source['~shape']['columns']>;

/** A model's `where`, for a condition that is built step by step. */
export type InferWhere<Source extends Defined> = WhereFields<
  Source['~shape']['columns'],
  StoredName<Source['~shape']['columns']>,
  Source['~shape']['name']
>;

/** The options of a find that gives whole rows of a model, for a function that passes them on. */
export type InferFindOptions<Source extends Defined> = Omit<
  ExactFindOptions<Source['~shape'], Nothing>,
  'attributes' | 'raw' | 'nest'
>;

/** @deprecated Use `ModelSpec`. */
export type Shape<Name extends string = string, Columns = unknown, Names = unknown> = ModelSpec<
  Name,
  Columns,
  Names
>;
