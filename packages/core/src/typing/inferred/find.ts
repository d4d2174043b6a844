// The options of a find, checked against the model and against each other.
import type { SequelizeMethod } from '../../language/builders';
import type { TableJoin } from '../../language/table-join';
import type { ListOf, Option, Unnamed } from '../../type-helpers/any';
import type { Includeable, IncludeSettings, FindSettings, WhereOptions } from '../declared/find-options';
import type { StoredName } from './columns';
import type { Handle } from './handles';
import type { ModelOf, ModelSpec } from './model';
import type { IncludedColumn, JsonPath, NoUndefinedIn, Where } from './where';

type Way = 'ASC' | 'DESC';
type Nulls = 'NULLS FIRST' | 'NULLS LAST';
type UpperDirection = Way | Nulls | `${Way} ${Nulls}`;
export type Direction = UpperDirection | Lowercase<UpperDirection>;

type Reference<Columns> = Unnamed<StoredName<Columns> | JsonPath<Columns> | IncludedColumn | SequelizeMethod>;

/** An attribute, or a column or an expression with an alias. */
type Selected<Columns> = Unnamed<
  (keyof Columns & string) | SequelizeMethod | readonly [Reference<Columns>, string]
>;

export interface SelectionChanges<Columns> {
  include?: ListOf<Selected<Columns>>;
  exclude?: ListOf<keyof Columns & string>;
}

export type Selection<Columns> = ListOf<Selected<Columns>> | SelectionChanges<Columns>;

/** The entries of the option `attributes`, or of its `include`. */
export type SelectedIn<Attributes> = Attributes extends readonly (infer Entry)[]
  ? Entry
  : Attributes extends { include: readonly (infer Entry)[] }
    ? Entry
    : never;

/** While a callback among the options waits for its type, `Options` is not known yet and anything passes. */
type AliasIn<Options> = unknown extends Options
  ? string
  : Extract<SelectedIn<Option<Options, 'attributes'>>, readonly [unknown, string]>[1];

export type EntryOf<Include> = Include extends readonly (infer Entry)[] ? Entry : Include;

/** The handle that an entry of `include` names. */
export type HandleIn<Entry> = Entry extends Handle
  ? Entry
  : Entry extends { association: infer Named extends Handle }
    ? Named
    : undefined;

type Sorting<Subject> = readonly [Subject, (Direction | SequelizeMethod)?];

/** A term that starts with a model or an association's name. The checker cannot follow those. */
type UncheckedTerm =
  | readonly [ModelOf | { model: ModelOf; as?: string }, unknown, ...unknown[]]
  | readonly [string, unknown, unknown, ...unknown[]];

/** A term as it should have been written: any handles, then a subject of the last one's target, then a direction. */
type ExactTerm<Subject, Written> = Written extends readonly [infer Step extends Handle, ...infer Rest]
  ? ModelSpec extends Step['~link']['target']
    ? readonly unknown[]
    : readonly [Handle, ...ExactTerm<Reference<Step['~link']['target']['columns']>, Rest>]
  : Written extends UncheckedTerm
    ? readonly unknown[]
    : Sorting<Subject>;

type ExactItem<Subject, Written> = Written extends readonly unknown[] ? ExactTerm<Subject, Written> : Subject;

/** The option `order` as it should have been written, so that an error is at the word and not at the term. */
type ExactOrder<Subject, Written> = unknown extends Written
  ? unknown
  : Written extends readonly unknown[]
    ? { readonly [At in keyof Written]: ExactItem<Subject, Written[At]> }
    : Subject | readonly (Subject | Sorting<Subject>)[];

/** An option as it was written. */
type Given<Options, Name extends string> = unknown extends Options ? unknown : Option<Options, Name>;

type Grouped<Columns, Options> = Reference<Columns> | AliasIn<Options> | `${string}.${string}`;

/** What a find and an include share. `Options` is what was written. */
export interface ExactClauses<S extends ModelSpec, Options> {
  /** Which rows. Keys are attributes, and operators come from `Op`. */
  where?: Where<S['columns'], S['name']> & NoUndefinedIn<Option<Options, 'where'>>;
  /** Which attributes: a list, or `{ include, exclude }`. An entry `[expression, 'alias']` adds a value. */
  attributes?: Selection<S['columns']>;
  /** Associated rows to load too. A handle puts them on the result's type. */
  include?: ExactInclude<S, Option<Options, 'include', unknown>>;
  /** Attributes, or terms such as `['year', 'DESC']` and `[books, 'title']`. */
  order?: ExactOrder<Reference<S['columns']> | AliasIn<Options>, Given<Options, 'order'>>;
}

type OwnJoin<Written> = Exclude<Written, { '~attrs': unknown } | ListOf<object>>;

type SourcesIn<Entry> = Entry extends readonly [{ '~source': infer Source extends string }, string]
  ? Source
  : never;

/** Refuses `countOf` and its kin from an association of another model, which only `join` could bring in. */
type OwnSources<
  Name extends string,
  Options,
  Other = Exclude<SourcesIn<SelectedIn<Option<Options, 'attributes'>>>, Name>,
> = [Other] extends [never]
  ? unknown
  : Options extends { join: unknown }
    ? unknown
    : `has an association of ${Other & string}, not of ${Name}`;

export interface ExactFindOptions<S extends ModelSpec, Options>
  extends FindSettings, ExactClauses<S, Options> {
  /** Which attributes: a list, or `{ include, exclude }`. An entry `[expression, 'alias']` adds a value. */
  attributes?: Selection<S['columns']> & OwnSources<S['name'], Options>;
  group?: Grouped<S['columns'], Options> | ListOf<Grouped<S['columns'], Options>>;
  /** Keeps one row for each value of these: the first under `order`. */
  distinctOn?: Grouped<S['columns'], Options> | ListOf<Grouped<S['columns'], Options>>;
  /** Other tables, from `innerJoin` and `leftJoin`. An option of this name that holds no join is left to hooks. */
  join?: TableJoin | ListOf<TableJoin> | OwnJoin<Option<Options, 'join'>>;
  /** A condition on the groups. It can name aliases. */
  having?: WhereOptions;
}

export interface ExactIncludeOptions<Named, Target extends ModelSpec, Entry>
  extends IncludeSettings, ExactClauses<Target, Entry> {
  association: Named;
  /** The target under a scope. */
  model?: ModelOf;
  /** Replaces the condition of the join. */
  on?: Where<Target['columns'], Target['name']>;
  /** The rows of the join table. */
  through?: Named extends { through: { model: { '~shape': ModelSpec<string, infer Columns> } } }
    ? { attributes?: Selection<Columns>; where?: Where<Columns>; paranoid?: boolean }
    : { attributes?: ListOf<string>; where?: WhereOptions; paranoid?: boolean };
}

type IncludeOptionName = Unnamed<keyof ExactIncludeOptions<unknown, ModelSpec, unknown> & string>;

/** The names come first so that an error lists them, and has no room left for the models' definitions. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- see above
interface IncludeOptionsAmong<Names, Named, Target extends ModelSpec, Entry> extends ExactIncludeOptions<
  Named,
  Target,
  Entry
> {}

export interface ExactModelInclude<Target extends ModelSpec, Entry> extends Omit<
  ExactIncludeOptions<unknown, Target, Entry>,
  'association'
> {
  as?: string;
  association?: string;
}

type ExactEntry<S extends ModelSpec, Entry> =
  HandleIn<Entry> extends Handle<infer As, infer Source, infer Target>
    ? S['name'] extends Source
      ? Entry extends Handle
        ? Handle
        : ModelSpec extends Target
          ? Includeable
          : IncludeOptionsAmong<IncludeOptionName, HandleIn<Entry>, Target, Entry>
      : `${As} is an association of ${Source}, not of ${S['name']}`
    : Entry extends { model: { '~shape': infer Target extends ModelSpec } }
      ? ExactModelInclude<Target, Entry>
      : Includeable;

type AnyEntry<S extends ModelSpec, Entry> = Entry extends unknown ? ExactEntry<S, Entry> : never;

/** The option `include` as it should have been written. */
export type ExactInclude<S extends ModelSpec, Written> = unknown extends Written
  ? unknown
  : Written extends readonly unknown[]
    ? { readonly [At in keyof Written]: AnyEntry<S, Written[At]> }
    : AnyEntry<S, Written>;
