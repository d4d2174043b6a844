// The types of `Model.bulkUpdate` and `Model.saveGraph`.
import type { Model } from '../model';
import type { Any, Nothing, OneOrMore, Option, Recording } from '../type-helpers/any';
import type { ChangesFor, UpdateValues, WhereFor } from './calls';
import type { Association } from './declared/associations';
import type { Attributes } from './declared/class-style';
import type { WhereOptions } from './declared/find-options';
import type { SaveOptions, UpdateOptions } from './declared/options';
import type { Changes, Creation, KeyName, TypeOf } from './inferred/columns';
import type { EntryOf, HandleIn } from './inferred/find';
import type { Handle } from './inferred/handles';
import type { AnyRowOf, Inferred, ModelOf, ModelSpec } from './inferred/model';
import type { Filled, IsMany, JoinValues, NameOf, NestedIn, OwnFilled } from './inferred/nested';
import type { Attach } from './inferred/results';
import type { InputOf } from './inferred/values';
import type { Where } from './inferred/where';

/** `Type` in a call, and `any` while the checker compares a subclass's own method with this one. */
type Called<M, Type> = 0 extends 1 & M ? Any : Type;

/** The options of `bulkUpdate`. */
export interface BulkUpdateOptions<Values = Any, Condition = WhereOptions<Values>> extends Omit<
  UpdateOptions<Values, Condition>,
  'where' | 'fields' | 'limit' | 'offset' | 'order' | 'returning' | 'sideEffects'
> {
  /** The only attributes to write. Without it, each row writes all that it gives. */
  fields?: readonly (keyof Values)[];
  /** A further condition. A row that fails it is left as it is. */
  where?: Condition;
}

/** A row of a model with these columns that has its primary key, but for the parts in `Supplied`. */
type Keyed<Columns, Supplied = never> = Changes<Columns> & {
  [Name in Exclude<KeyName<Columns>, Supplied> & keyof Columns]: InputOf<TypeOf<Columns[Name]>>;
};

type UpdatedRow<M extends Model, S extends ModelSpec> =
  ModelSpec extends Inferred<S> ? ChangesFor<M, S> | M : Keyed<S['columns']> | AnyRowOf<M>;

/** The type of `Model.bulkUpdate`, which a class may replace with a function of any other type, as it may `explain`. */
export interface BulkUpdate {
  <M extends Model, S extends ModelSpec = ModelSpec>(
    this: Called<M, ModelOf<M, S>>,
    rows: Called<M, readonly UpdatedRow<M, S>[]>,
    ...none: Called<M, never>[]
  ): Called<M, Promise<number>>;
  <M extends Model, S extends ModelSpec = ModelSpec>(
    this: Called<M, ModelOf<M, S>>,
    rows: Called<M, readonly UpdatedRow<M, S>[]>,
    options: Called<M, BulkUpdateOptions<Attributes<M>, WhereFor<M, S>> | undefined>,
    ...none: Called<M, never>[]
  ): Called<M, Promise<number>>;
}

/** What `saveGraph` takes for its root and for each include. */
export interface GraphRowOptions<Name = string, Condition = WhereOptions> {
  /** The only attributes that the values may set. Others are passed over. */
  fields?: readonly Name[];
  /** Which stored rows count, beside the model's scope. Any other is neither changed, linked nor removed. */
  where?: Condition;
  /** `false` lets soft-deleted rows count too. */
  paranoid?: boolean;
  /**
   * Whether a key that no row has creates a row with that key. By default it does only if nothing generates the
   * model's keys, and never for a `belongsTo` or a `belongsToMany`.
   */
  createMissing?: boolean;
  /** `false` refuses every row that would be new, so that the values can name only stored ones. */
  create?: boolean;
}

/** What an include of `saveGraph` may do to its rows. */
export interface GraphIncludeSettings<Name = string, Condition = WhereOptions> extends GraphRowOptions<
  Name,
  Condition
> {
  /** The target under a scope. */
  model?: ModelOf;
  /** What becomes of stored rows that are missing from the values. The default is `'unlink'`. */
  orphans?: 'unlink' | 'destroy';
  /** For a `hasMany` or a `hasOne`: lets a key move a row here from another parent, or from none. */
  adopt?: boolean;
  /** For a `belongsTo` or a `belongsToMany`: lets the values change the linked rows. */
  update?: boolean;
  /** For a `belongsToMany`: the attributes of the join table that the values may set, and which of its rows count. */
  through?: { fields?: readonly string[]; where?: WhereOptions };
}

/** An include of `saveGraph` whose association the checker does not follow. */
export interface GraphIncludeOptions extends GraphIncludeSettings {
  /** The association, or its name. */
  association?: Association | Handle | string;
  /** The association's name, beside `model`. */
  as?: string;
  /** The associations of its rows that are saved too. */
  include?: OneOrMore<GraphIncludeable>;
}

/** An entry of the option `include` of `saveGraph`. */
export type GraphIncludeable = ModelOf | Association | Handle | string | GraphIncludeOptions;

/** The options of `saveGraph`. */
export interface SaveGraphOptions<
  Values = Any,
  Condition = WhereOptions<Values>,
  Include = OneOrMore<GraphIncludeable>,
>
  extends
    Omit<SaveOptions<Values>, 'fields' | 'returning' | 'raw' | 'bind' | 'replacements'>,
    GraphRowOptions<keyof Values, Condition> {
  /** The associations that are saved too. The values may have no other. */
  include?: Include;
}

interface ExactGraphEntry<
  Source extends string,
  Target extends ModelSpec,
  Entry,
> extends GraphIncludeSettings<keyof Target['columns'], Where<Target['columns'], Target['name']>> {
  association: Handle<string, Source>;
  include?: ExactGraphInclude<Target, Option<Entry, 'include', unknown>>;
}

type ExactEntry<Source extends string, Entry> = Entry extends Handle
  ? Handle<string, Source>
  : HandleIn<Entry> extends Handle<string, string, infer Target>
    ? ModelSpec extends Target
      ? GraphIncludeOptions
      : ExactGraphEntry<Source, Target, Entry>
    : GraphIncludeable;

/** The option `include` as it should have been written. */
type ExactGraphInclude<S extends ModelSpec, Written> = unknown extends Written
  ? unknown
  : Written extends readonly unknown[]
    ? { readonly [At in keyof Written]: ExactEntry<S['name'], Written[At]> }
    : ExactEntry<S['name'], Written>;

type DeclaredMember<Member> = Member extends Model
  ? GraphValues<Member> | null
  : Member extends readonly (infer Row extends Model)[]
    ? readonly GraphValues<Row>[]
    : never;

/** The values of `saveGraph` for a class: any of its attributes, and of the associated rows that it declares. */
export type GraphValues<M extends Model> = UpdateValues<Attributes<M>> & {
  [Name in Exclude<keyof M, keyof Model | keyof Attributes<M>>]?: DeclaredMember<NonNullable<M[Name]>>;
};

type NestedRow<Entry> =
  HandleIn<Entry> extends Handle<string, string, infer S, infer M extends Model>
    ? ModelSpec extends S
      ? GraphValues<M>
      : InferredGraph<S, NestedIn<Entry>, Filled<Entry, 'target'>> & JoinValues<HandleIn<Entry>>
    : unknown;

/** A stored row has its key, and a new one what `create` needs. An include that is not a handle lets any further key by. */
type InferredGraph<S extends ModelSpec, Include, Supplied = never> = Include extends undefined
  ? Keyed<S['columns'], Supplied> | Creation<S['columns'], Supplied>
  : (
      | Keyed<S['columns'], Supplied | OwnFilled<EntryOf<Include>>>
      | Creation<S['columns'], Supplied | OwnFilled<EntryOf<Include>>>
    ) & {
      [Entry in EntryOf<Include> as NameOf<Entry>]?: IsMany<Entry> extends true
        ? readonly NestedRow<Entry>[]
        : NestedRow<Entry> | null;
    };

type SavedRow<Entry> =
  HandleIn<Entry> extends Handle<string, string, ModelSpec, infer M>
    ? Attach<M, SavedWith<NestedIn<Entry>>>
    : never;

/** The included rows of a saved instance. Each is there only if its values were given. */
type SavedWith<Include> = Include extends undefined
  ? unknown
  : {
      [
        Entry in EntryOf<Include> as string extends NameOf<Entry> ? never : NameOf<Entry>
      ]?: IsMany<Entry> extends true ? SavedRow<Entry>[] : SavedRow<Entry> | null;
    } & Nothing;

type GraphFor<M extends Model, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S> ? GraphValues<M> : InferredGraph<S, Option<Options, 'include'>>;

type GraphArgument<M extends Model, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S>
    ? SaveGraphOptions<Attributes<M>>
    : Recording<
        Options,
        SaveGraphOptions<
          Attributes<M>,
          WhereFor<M, S>,
          ExactGraphInclude<S, Option<Options, 'include', unknown>>
        >
      >;

type Saved<M, S extends ModelSpec, Options> =
  ModelSpec extends Inferred<S> ? M : Attach<M, SavedWith<Option<Options, 'include'>>>;

/** The type of `Model.saveGraph`, which a class may replace in the same way. */
export interface SaveGraph {
  <M extends Model, S extends ModelSpec = ModelSpec>(
    this: Called<M, ModelOf<M, S>>,
    values: Called<M, GraphFor<M, S, Nothing>>,
    ...none: Called<M, never>[]
  ): Called<M, Promise<M>>;
  <M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: Called<M, ModelOf<M, S>>,
    values: Called<M, GraphFor<M, S, O>>,
    options: Called<M, GraphArgument<M, S, O> | undefined>,
    ...none: Called<M, never>[]
  ): Called<M, Promise<Saved<M, S, O>>>;
}
