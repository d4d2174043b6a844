// What an association of a model from `define()` returns: a name to include it by, and its accessors.
import type { QueryOptions } from '../declared/statements';
import type { Model } from '../../model';
import type { Nothing, OneOrMore, Option, Recording } from '../../type-helpers/any';
import type { CreateArgument, Created, CreateValues, KeyArgument, ModelFor, WhereFor } from '../calls';
import type {
  AssociationFacts,
  AssociationScopeOptions,
  BelongsTo,
  BelongsToMany,
  HasMany,
  HasOne,
} from '../declared/associations';
import type { Attributes } from '../declared/class-style';
import type { Filterable, FindOptions, Paranoid } from '../declared/find-options';
import type { Changes, Fields } from './columns';
import type { ExactFindOptions } from './find';
import type { Singular } from './inflection';
import type { Extended, JoinSpec, KeyColumns, PluralOf, SingularOf, ThroughSpec } from './keys';
import type { AnyRowOf, Inferred, Row, RowFor, ModelSpec } from './model';
import type { RelatedQueries } from './related';
import type { Attach, Found, JoinRow, NotFound } from './results';

/** What the checker needs of any handle. */
export interface Handle<
  As extends string = string,
  Source extends string = string,
  Target extends ModelSpec = ModelSpec,
  M = unknown,
> {
  /** The name of the included rows on the source. */
  readonly as: As;
  /** For the type checker only. */
  readonly '~link': { source: Source; target: Target; row: M };
}

/** One side of an association: a model's instance and its shape, with the foreign key if that side holds it. */
export interface Side<M extends Model = Model, S extends ModelSpec = ModelSpec> {
  row: M;
  shape: S;
}

type GetArgument<Target extends Side, Options, More = unknown> = ModelSpec extends Target['shape']
  ? FindOptions<Attributes<Target['row']>> & AssociationScopeOptions & More
  : Recording<Options, ExactFindOptions<Target['shape'], Options> & AssociationScopeOptions & More>;

interface WalkSettings<Target extends Side> {
  /** The most steps to take. */
  maxDepth?: number;
  /** Which rows to walk through. One that fails it is left out with all beyond it, whereas `where` only filters. */
  follow?: WhereFor<Target['row'], Target['shape']>;
  /** For a many-to-many association: which rows of the join table to follow. */
  through?: Filterable & Paranoid;
}

/** Follows a self-association to its end. */
interface Walk<Owner extends Model, Source extends Side, Target extends Side, RightWay = true> {
  <const Options = Nothing>(
    row: Source['shape']['name'] extends Target['shape']['name']
      ? RightWay extends true
        ? AnyRowOf<Owner>
        : 'this association leads the other way'
      : 'this is not an association of a model with itself',
    options?: GetArgument<Target, Options, WalkSettings<Target>>,
  ): Promise<Found<Target['row'], Target['shape'], Options>[]>;
}

/** A target row, whether or not its type has the foreign key, or its primary key. */
type Given<Target extends Side, Supplied> =
  | { readonly '~writable': Omit<Target['row']['~writable'], Supplied & string> }
  | NonNullable<KeyArgument<Target['shape']>>;

interface HandleBase<
  As extends string,
  Owner extends Model,
  Source extends Side,
  Target extends Side,
  Supplied,
  OwnKey = never,
>
  extends
    Omit<AssociationFacts, 'as'>,
    Handle<As, Source['shape']['name'], Target['shape'], Target['row']>,
    RelatedQueries<Source['shape']['name'], Target['row'], Target['shape']> {
  /** The source model. After `belongsTo`, its type has the foreign key. */
  readonly source: ModelFor<Source['row'], Source['shape']>;
  /** The target model. After `hasOne` and `hasMany`, its type has the foreign key. */
  readonly target: ModelFor<Target['row'], Target['shape']>;
  /** For the type checker only: the attributes that a nested create fills in. */
  readonly '~fills': { own: OwnKey; target: Supplied };
  /** Creates a row and associates it with the owner. */
  create<const Options = Nothing>(
    owner: AnyRowOf<Owner>,
    values: CreateValues<Target['row'], Target['shape'], Options, Supplied>,
    options?: CreateArgument<Target['row'], Target['shape'], Options, JoinValues<this>>,
  ): Promise<Created<Target['row'], Target['shape'], Options>>;
}

type JoinValues<Named> = Named extends { through: { model: { '~shape': infer S extends ModelSpec } } }
  ? {
      /** Values for the row of the join table. */
      through?: Changes<S['columns']>;
    }
  : Named extends { through: object }
    ? { through?: object }
    : unknown;

/**
 * A `belongsTo` or `hasOne` association.
 *
 * @example
 * const author = Book.belongsTo(Author, { as: 'author' });
 * const writer = await author.get(book);
 */
export interface ToOne<
  As extends string,
  Owner extends Model,
  Source extends Side,
  Target extends Side,
  Supplied = never,
  OwnKey = never,
> extends HandleBase<As, Owner, Source, Target, Supplied, OwnKey> {
  readonly isMultiAssociation: false;
  /** The associated row of each of several owners, in one query. It is listed under the owner's side of the key. */
  get<const Options = Nothing>(
    owners: readonly AnyRowOf<Owner>[],
    options?: GetArgument<Target, Options>,
  ): Promise<Record<string, Found<Target['row'], Target['shape'], Options> | null>>;
  /** The owner's associated row. */
  get<const Options = Nothing>(
    owner: AnyRowOf<Owner>,
    options?: GetArgument<Target, Options>,
  ): Promise<Found<Target['row'], Target['shape'], Options> | NotFound<Target['shape'], Options>>;
  /** For a model that belongs to itself: the row's parent, its parent's parent and so on, nearest first. */
  ancestors: Walk<Owner, Source, Target, [OwnKey] extends [never] ? false : true>;
  /** For a model that has one of itself: the row's child, its child's child and so on, nearest first. */
  descendants: Walk<Owner, Source, Target, [OwnKey] extends [never] ? true : false>;
  /** Associates the owner with a row, given as an instance or by its key, or with none. */
  set(
    owner: AnyRowOf<Owner>,
    row: Given<Target, Supplied> | null,
    options?: QueryOptions & { save?: boolean },
  ): Promise<unknown>;
}

/**
 * A `hasMany` or `belongsToMany` association.
 *
 * @example
 * const books = Author.hasMany(Book, { as: 'books' });
 * await books.create(author, { title: 'Emma' });
 */
export interface ToMany<
  As extends string,
  Owner extends Model,
  Source extends Side,
  Target extends Side,
  Supplied = never,
> extends HandleBase<As, Owner, Source, Target, Supplied> {
  readonly isMultiAssociation: true;
  /** The associated rows of each of several owners, in one query. They are listed under the owner's key. */
  get<const Options = Nothing>(
    owners: readonly AnyRowOf<Owner>[],
    options?: GetArgument<Target, Options>,
  ): Promise<
    Record<
      string,
      Attach<
        Found<Target['row'], Target['shape'], Options>,
        Options extends { raw: true } ? unknown : JoinRow<this, Nothing>
      >[]
    >
  >;
  /** The owner's associated rows. */
  get<const Options = Nothing>(
    owner: AnyRowOf<Owner>,
    options?: GetArgument<Target, Options>,
  ): Promise<
    Attach<
      Found<Target['row'], Target['shape'], Options>,
      Options extends { raw: true } ? unknown : JoinRow<this, Nothing>
    >[]
  >;
  /** For an association of a model with itself: the row's rows, theirs and so on, by one query. */
  descendants: Walk<Owner, Source, Target>;
  /** How many rows the owner has. */
  count(
    owner: AnyRowOf<Owner>,
    options?: QueryOptions &
      AssociationScopeOptions & { where?: WhereFor<Target['row'], Target['shape']>; paranoid?: boolean },
  ): Promise<number>;
  /** Whether the owner has each of these rows. */
  has(owner: AnyRowOf<Owner>, rows: Rows<Target, Supplied>, options?: QueryOptions): Promise<boolean>;
  /** Gives the owner more rows, each as an instance or by its key. */
  add(
    owner: AnyRowOf<Owner>,
    rows: Rows<Target, Supplied>,
    options?: QueryOptions & JoinValues<this>,
  ): Promise<unknown>;
  /** Makes these the owner's only rows. */
  set(
    owner: AnyRowOf<Owner>,
    rows: Rows<Target, Supplied> | null,
    options?: QueryOptions & JoinValues<this>,
  ): Promise<unknown>;
  /** Takes rows from the owner, without deleting them. */
  remove(owner: AnyRowOf<Owner>, rows: Rows<Target, Supplied>, options?: QueryOptions): Promise<unknown>;
}

type Rows<Target extends Side, Supplied> = OneOrMore<Given<Target, Supplied>>;

/** A `belongsToMany` association. */
export interface ManyToMany<
  As extends string,
  Owner extends Model,
  Source extends Side,
  Target extends Side,
  Through extends ModelSpec,
> extends ToMany<As, Owner, Source, Target> {
  /** The same as `descendants`, for an association that leads to a row's parents. */
  ancestors: Walk<Owner, Source, Target>;
  /** The join table, whose type has both foreign keys. */
  readonly through: {
    readonly model: ModelFor<ModelSpec extends Through ? Model : Row<Fields<Through['columns']>>, Through>;
  };
}

/** A side after an association has put its key there. A subclass keeps its methods. */
type Holding<M extends Model, S extends ModelSpec, Keys, After extends ModelSpec = Extended<S, Keys>> = [
  S,
] extends [After]
  ? Side<M, S>
  : Side<RowFor<S['columns']> extends M ? RowFor<After['columns']> : RowFor<After['columns']> & M, After>;

type AliasOf<Options, Form extends string, Otherwise> = Options extends { as: infer As }
  ? As extends string
    ? As
    : Option<As, Form> & string
  : Otherwise;

type KeyToSource<S extends ModelSpec, Prefix extends string, Options, AllowNull = true> = KeyColumns<
  S['columns'],
  Prefix,
  Option<Options, 'foreignKey', Nothing>,
  Option<Options, 'sourceKey'>,
  AllowNull
>;

/** The key and the association's `scope` are filled in for a row that the handle creates. */
type SuppliedBy<Keys, Options> = keyof Keys | keyof Option<Options, 'scope', Nothing>;

export type BelongsToOf<
  M extends Model,
  S extends ModelSpec,
  T extends Model,
  TS extends ModelSpec,
  Options,
  As extends string = AliasOf<Options, 'singular', SingularOf<TS>>,
  Keys = KeyColumns<TS['columns'], As, Option<Options, 'foreignKey', Nothing>, Option<Options, 'targetKey'>>,
> =
  ModelSpec extends Inferred<S>
    ? BelongsTo<M, T>
    : ToOne<As, M, Holding<M, S, Keys>, Side<T, TS>, never, keyof Keys>;

export type HasOneOf<
  M extends Model,
  S extends ModelSpec,
  T extends Model,
  TS extends ModelSpec,
  Options,
  Keys = KeyToSource<S, Singular<AliasOf<Options, 'singular', S['name']>>, Options>,
> =
  ModelSpec extends Inferred<S>
    ? HasOne<M, T>
    : ToOne<
        AliasOf<Options, 'singular', SingularOf<TS>>,
        M,
        Side<M, S>,
        Holding<T, TS, Keys>,
        SuppliedBy<Keys, Options>
      >;

export type HasManyOf<
  M extends Model,
  S extends ModelSpec,
  T extends Model,
  TS extends ModelSpec,
  Options,
  Keys = KeyToSource<S, SingularOf<S>, Options>,
> =
  ModelSpec extends Inferred<S>
    ? HasMany<M, T>
    : ToMany<
        AliasOf<Options, 'plural', PluralOf<TS>>,
        M,
        Side<M, S>,
        Holding<T, TS, Keys>,
        SuppliedBy<Keys, Options>
      >;

export type BelongsToManyOf<
  M extends Model,
  S extends ModelSpec,
  T extends Model,
  TS extends ModelSpec,
  Options,
> =
  ModelSpec extends Inferred<S>
    ? BelongsToMany<M, T>
    : ManyToMany<
        AliasOf<Options, 'plural', PluralOf<TS>>,
        M,
        Side<M, S>,
        Side<T, TS>,
        JoinSpec<
          ThroughSpec<Option<Options, 'through'>, Options>,
          KeyToSource<S, SingularOf<S>, Options, false> &
            KeyColumns<
              TS['columns'],
              S['name'] extends TS['name'] ? Singular<AliasOf<Options, 'plural', string>> : SingularOf<TS>,
              Option<Options, 'otherKey', Nothing>,
              Option<Options, 'targetKey'>,
              false
            >
        >
      >;
