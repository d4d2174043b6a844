// The parameters and results of Model's static methods. Each has Sequelize's type for a class that declares its
// attributes, whose shape `S` is the bare `ModelSpec`, and an exact one for a model from `define()`. `Options` records
// the options as they were written.
import type { SequelizeMethod } from '../language/builders';
import type { Model } from '../model';
import type { Any, Nothing, OneOrMore, Option, Recording, Unnamed } from '../type-helpers/any';
import type { StrictNames } from '../type-helpers/settings';
import type { Attributes, CreationAttributes, ModelStatic } from './declared/class-style';
import type {
  AggregateOptions,
  CountOptions,
  FindAndCountOptions,
  FindOptions,
  GroupedCountResultItem,
  Identifier,
  WhereOptions,
} from './declared/find-options';
import type {
  BuildOptions,
  BulkCreateOptions,
  BulkLoadOptions,
  CreateOptions,
  DestroyOptions,
  FindOrCreateOptions,
  IncrementDecrementOptionsWithBy,
  ScopeOptions,
  UpdateOptions,
} from './declared/options';
import type { Changes, Creation, KeyName, RequiredName, StoredName, TypeOf } from './inferred/columns';
import type { ExactFindOptions, ExactInclude } from './inferred/find';
import type { DefinedModel, Inferred, ModelOf, ModelSpec } from './inferred/model';
import type { CreatedWith, NestedCreation } from './inferred/nested';
import type { Attach } from './inferred/results';
import type { InputOf, ValueOf } from './inferred/values';
import type { IncludedColumn, NoUndefinedIn, Where } from './inferred/where';
import type { InsertedRow, ReturnedFields, UpdatedRow } from './inferred/written';
import type { ScopeName } from './inferred/names';

export type ModelFor<M extends Model, S extends ModelSpec> =
  ModelSpec extends Inferred<S> ? ModelStatic<M> : DefinedModel<S, M>;

/**
 * The `this` of an overload for calls that state their instance, as `findOne<User>(…)` does. Such a call infers
 * nothing, so its options are not recorded. The index keeps `M` from being inferred, and other calls from matching.
 */
export type Stated<M> = ModelOf<[M][M extends unknown ? 0 : 0]>;

export type WhereFor<M extends Model, S extends ModelSpec> =
  ModelSpec extends Inferred<S> ? WhereOptions<Attributes<M>> : Where<S['columns'], S['name']>;

type FindOptionName = Unnamed<keyof ExactFindOptions<ModelSpec, unknown> & string>;

/** The names come first so that an error lists them, and has no room left for the model's whole definition. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- see above
interface OptionsAmong<Names, S extends ModelSpec, Options> extends ExactFindOptions<S, Options> {}

/** `More` is the options that a method has beyond those of a find. */
export type FindArgument<M extends Model, S extends ModelSpec, Options, More = unknown> = ModelSpec extends S
  ? FindOptions<Attributes<M>> & More
  : Recording<Options, OptionsAmong<FindOptionName, S, Options> & More>;

export type FindByKeyArgument<M extends Model, S extends ModelSpec, Options> = ModelSpec extends S
  ? Omit<FindOptions<Attributes<M>>, 'where'>
  : Recording<Options, Omit<ExactFindOptions<S, Options>, 'where'>>;

type Counting = Pick<CountOptions, 'distinct' | 'col'>;

export type FindAndCountArgument<M extends Model, S extends ModelSpec, Options> = ModelSpec extends S
  ? FindAndCountOptions<Attributes<M>>
  : Recording<Options, ExactFindOptions<S, Options> & Counting>;

export type CountArgument<M extends Model, S extends ModelSpec, Options> = ModelSpec extends S
  ? CountOptions<Attributes<M>>
  : Recording<Options, ExactFindOptions<S, Options> & Counting>;

/** A number, or with `group` a row for each group. */
export type Counted<Options> = 0 extends 1 & Options
  ? number
  : Options extends { group: Nothing }
    ? GroupedCountResultItem[]
    : number;

export type AggregateArgument<M extends Model, S extends ModelSpec, Options, Type = unknown> =
  ModelSpec extends Inferred<S>
    ? AggregateOptions<Type, Attributes<M>>
    : Recording<
        Options,
        ExactFindOptions<S, Options> & Pick<AggregateOptions, 'distinct' | 'dataType' | 'plain'>
      >;

export type AggregatedName<M extends Model, S extends ModelSpec, Name> =
  ModelSpec extends Inferred<S>
    ? keyof Attributes<M>
    : Recording<Name, StoredName<S['columns']> | IncludedColumn | SequelizeMethod>;

/** The greatest or least value, which is `null` over no rows. A BIGINT or a DECIMAL is a number where one holds it. */
export type Extreme<S extends ModelSpec, Name, Declared> =
  ModelSpec extends Inferred<S>
    ? Declared
    : Name extends keyof S['columns']
      ? TypeOf<S['columns'][Name]> extends { key: 'BIGINT' | 'DECIMAL' }
        ? string | number | null
        : ValueOf<TypeOf<S['columns'][Name]>> | null
      : Declared | null;

type KeyOf<
  Columns,
  Name extends keyof Columns = KeyName<Columns>,
  All extends keyof Columns = Name,
> = Name extends unknown
  ? [All] extends [Name]
    ? InputOf<TypeOf<Columns[Name]>>
    : { [Part in All]: InputOf<TypeOf<Columns[Part]>> } & Nothing
  : never;

/** A primary key. One of several attributes is an object of them. */
export type KeyArgument<S extends ModelSpec> =
  ModelSpec extends Inferred<S>
    ? Identifier | Record<string, Identifier | Date> | null | undefined
    : KeyOf<S['columns']> | null | undefined;

export type CreateValues<M extends Model, S extends ModelSpec, Options, Supplied = never> =
  ModelSpec extends Inferred<S>
    ? CreationAttributes<M> | undefined
    : NestedCreation<S, Option<Options, 'include'>, Supplied>;

/** Lets `create()` and `build()` go without values only where no attribute is required. */
export type WithoutValues<S extends ModelSpec> =
  ModelSpec extends Inferred<S>
    ? unknown
    : [RequiredName<S['columns']>] extends [never]
      ? unknown
      : `a value is required for ${RequiredName<S['columns']> & string}`;

type Including<S extends ModelSpec, Options, Settings> = Recording<
  Options,
  Omit<Settings, 'include'> & { include?: ExactInclude<S, Option<Options, 'include', unknown>> }
>;

/** Sequelize lets `create` take options of the application's own, for its hooks. */
export type CreateArgument<M extends Model, S extends ModelSpec, Options, More = unknown> =
  ModelSpec extends Inferred<S>
    ? CreateOptions<Attributes<M>> & Record<string, Any>
    : Including<S, Options, CreateOptions<Attributes<M>> & More>;

export type BulkCreateArgument<M extends Model, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? BulkCreateOptions<Attributes<M>>
    : Including<S, Options, BulkCreateOptions<Attributes<M>>>;

/** The type of `Model.bulkLoad`. */
export type BulkLoad = <M extends Model, S extends ModelSpec = ModelSpec>(
  this: ModelOf<M, S>,
  rows: Iterable<CreateValues<M, S, Nothing>> | AsyncIterable<CreateValues<M, S, Nothing>>,
  options?: BulkLoadOptions<Attributes<M>>,
) => Promise<number>;

export type BuildArgument<S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S> ? BuildOptions : Including<S, Options, BuildOptions>;

export type Created<M, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? M
    : Attach<InsertedRow<M, S['columns'], Options>, CreatedWith<Option<Options, 'include'>>>;

/** What `where` gives a value need not be among the `defaults`. */
export type FindOrCreateArgument<M extends Model, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? FindOrCreateOptions<Attributes<M>, CreationAttributes<M>>
    : Recording<
        Options,
        Omit<ExactFindOptions<S, Options>, 'raw' | 'nest' | 'attributes'> &
          Pick<CreateOptions<Attributes<M>>, 'fields' | 'validate' | 'silent'> & {
            where: unknown;
          } & Defaults<S['columns'], unknown extends Options ? string : keyof Option<Options, 'where'>>
      >;

type Defaults<Columns, Supplied> = [RequiredName<Columns>] extends [Supplied]
  ? { defaults?: Changes<Columns> }
  : { defaults: Creation<Columns, Supplied> };

/** New values for some attributes. */
export type UpdateValues<Values> = { [Name in keyof Values]?: Values[Name] | SequelizeMethod };

export type ChangesFor<M extends Model, S extends ModelSpec> =
  ModelSpec extends Inferred<S> ? UpdateValues<Attributes<M>> : Changes<S['columns']>;

export type UpdateArgument<M extends Model, S extends ModelSpec, Options> = ModelSpec extends S
  ? UpdateOptions<Attributes<M>>
  : Recording<Options, UpdateOptions<Attributes<M>, WrittenWhere<S, Options>>>;

type WrittenWhere<S extends ModelSpec, Options> = Where<S['columns'], S['name']> &
  NoUndefinedIn<Option<Options, 'where'>>;

export type DestroyArgument<M extends Model, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? DestroyOptions<Attributes<M>>
    : Recording<Options, DestroyOptions<Attributes<M>, WrittenWhere<S, Options>>>;

export type Updated<M, S extends ModelSpec, Options> = 0 extends 1 & Options
  ? [affectedCount: number, affectedRows: M[]]
  : Options extends { returning: boolean | readonly unknown[] } | { individualHooks: true }
    ? [affectedCount: number, affectedRows: UpdatedRow<M, S, Options>[]]
    : [affectedCount: number];

export type IncrementArgument<M extends Model, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? IncrementDecrementOptionsWithBy<Attributes<M>>
    : Recording<Options, IncrementDecrementOptionsWithBy<Attributes<M>, WrittenWhere<S, Options>>>;

export type ScopeArgument<M extends Model, S extends ModelSpec> =
  | OneOrMore<ScopeName<S> | ScopeOptions<ScopeName<S>> | FindOptions<Attributes<M>> | null | undefined>
  | (StrictNames extends true ? never : WhereOptions<M>);

export type AssociationArgument<S extends ModelSpec, Options, Settings> =
  ModelSpec extends Inferred<S> ? Settings : Recording<Options, Settings>;

/** An attribute, a list of them, or an amount for each. */
export type Amounts<Values> =
  keyof Values | readonly (keyof Values)[] | { [Name in keyof Values]?: number | Values[Name] };

/** Sequelize's types give `[rows, count]`, but what arrives is that pair inside a list. */
export type Incremented<M, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? [affectedRows: M[], affectedCount?: number]
    : [
        [
          rows: ReturnedFields<S['columns'], Option<Options, 'returning'>>[] | undefined,
          affectedCount: number,
        ],
      ];
