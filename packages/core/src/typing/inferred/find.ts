// The options of a find, checked against the model and against each other.
import type { SequelizeMethod } from '../../language/builders';
import type { ListOf, Option, Unnamed } from '../any';
import type { Includeable, IncludeSettings, FindSettings, WhereOptions } from '../declared/find-options';
import type { StoredName } from './columns';
import type { Handle } from './handles';
import type { ModelOf, Shape } from './model';
import type { IncludedColumn, JsonPath, Where } from './where';

type Way = 'ASC' | 'DESC';
type Nulls = 'NULLS FIRST' | 'NULLS LAST';
type UpperDirection = Way | Nulls | `${Way} ${Nulls}`;
export type Direction = UpperDirection | Lowercase<UpperDirection>;

type Reference<Columns> = Unnamed<StoredName<Columns> | JsonPath<Columns> | IncludedColumn | SequelizeMethod>;

/** An attribute, or a column or an expression with an alias. */
type Selected<Columns> = (keyof Columns & string) | SequelizeMethod | readonly [Reference<Columns>, string];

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

/** A step that the checker cannot follow, so the rest of the term is not checked. */
type UncheckedTerm =
  | readonly [ModelOf | { model: ModelOf; as?: string }, unknown, ...unknown[]]
  | readonly [string, string | SequelizeMethod, string, ...string[]];

/** Terms that lead through the handles that were included. */
type TermThrough<Entry> = Entry extends unknown
  ? HandleIn<Entry> extends Handle<infer As, string, infer Target>
    ? readonly [
        HandleIn<Entry> | As,
        ...(Shape extends Target
          ? readonly unknown[]
          : | Sorting<Reference<Target['columns']>>
            | TermThrough<EntryOf<Option<Entry, 'include', never>>>
            | UncheckedTerm),
      ]
    : never
  : never;

type OrderTerm<Subject, Options> =
  | Subject
  | Sorting<Subject>
  | UncheckedTerm
  | (unknown extends Options ? readonly unknown[] : TermThrough<EntryOf<Option<Options, 'include', never>>>);

export type ExactOrder<Columns, Options> =
  Reference<Columns> | ListOf<OrderTerm<Reference<Columns> | AliasIn<Options>, Options>>;

type Grouped<Columns, Options> = Reference<Columns> | AliasIn<Options> | `${string}.${string}`;

/** What a find and an include share. `Options` is what was written. */
export interface ExactClauses<S extends Shape, Options> {
  /** Which rows. Keys are attributes, and operators come from `Op`. */
  where?: Where<S['columns']> | ListOf<Where<S['columns']>>;
  /** Which attributes: a list, or `{ include, exclude }`. An entry `[expression, 'alias']` adds a value. */
  attributes?: Selection<S['columns']>;
  /** Associated rows to load too. A handle puts them on the result's type. */
  include?: ExactInclude<S, Option<Options, 'include', unknown>>;
  /** Attributes, or terms such as `['year', 'DESC']` and `[books, 'title']`. */
  order?: ExactOrder<S['columns'], Options>;
}

export interface ExactFindOptions<S extends Shape, Options> extends FindSettings, ExactClauses<S, Options> {
  group?: Grouped<S['columns'], Options> | ListOf<Grouped<S['columns'], Options>>;
  /** A condition on the groups. It can name aliases. */
  having?: WhereOptions;
}

export interface ExactIncludeOptions<Named, Target extends Shape, Entry>
  extends IncludeSettings, ExactClauses<Target, Entry> {
  association: Named;
  /** The target under a scope. */
  model?: ModelOf;
  /** Replaces the condition of the join. */
  on?: Where<Target['columns']>;
  /** The rows of the join table. */
  through?: Named extends { through: { model: { '~shape': Shape<string, infer Columns> } } }
    ? { attributes?: Selection<Columns>; where?: Where<Columns>; paranoid?: boolean }
    : { attributes?: ListOf<string>; where?: WhereOptions; paranoid?: boolean };
}

export interface ExactModelInclude<Target extends Shape, Entry> extends Omit<
  ExactIncludeOptions<unknown, Target, Entry>,
  'association'
> {
  as?: string;
  association?: string;
}

type ExactEntry<S extends Shape, Entry> =
  HandleIn<Entry> extends Handle<infer As, infer Source, infer Target>
    ? S['name'] extends Source
      ? Entry extends Handle
        ? Handle
        : Shape extends Target
          ? Includeable
          : ExactIncludeOptions<HandleIn<Entry>, Target, Entry>
      : `${As} is an association of ${Source}, not of ${S['name']}`
    : Entry extends { model: { '~shape': infer Target extends Shape } }
      ? ExactModelInclude<Target, Entry>
      : Includeable;

type AnyEntry<S extends Shape, Entry> = Entry extends unknown ? ExactEntry<S, Entry> : never;

/** The option `include` as it should have been written. */
export type ExactInclude<S extends Shape, Written> = unknown extends Written
  ? unknown
  : Written extends readonly unknown[]
    ? { readonly [At in keyof Written]: AnyEntry<S, Written[At]> }
    : AnyEntry<S, Written>;
