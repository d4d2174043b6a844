// The options of reads, for a class that declares its attributes. They are as open as Sequelize's.
import type { IndexHints, LOCK, TableHints } from '../../constants';
import type { QueryOptions, RawQueryOptions } from './statements';
import type { Col, Fn, Json, Literal, SequelizeMethod, Where } from '../../language/builders';
import type { Op, Operators } from '../../language/operators';
import type { Any } from '../../type-helpers/any';
import type { ModelOf } from '../inferred/model';
import type { AssociationFacts } from './associations';
import type { ColumnType } from './definition';

/** The operators that can stand under an attribute. */
export type WhereOperators<Value = Any> = { [Operator in Operators[keyof Operators]]?: WhereValue<Value> };

/** What an attribute is compared with. It is not checked. */
export type WhereValue<Value = Any> = Value | Any;
export type WhereAttributeHashValue<Value> = WhereValue<Value>;

/** Conditions by attribute, JSON path or `$included.column$`. */
export type WhereAttributeHash<Values = Any> = { [Name in keyof Values]?: Any } & {
  [key: `$${string}$${string}` | `${string}.${string}` | `${string}::${string}`]: Any;
};

export interface AndOperator<Values = Any> {
  [Op.and]: WhereOptions<Values>;
}

export interface OrOperator<Values = Any> {
  [Op.or]: WhereOptions<Values>;
}

export interface NotOperator<Values = Any> {
  [Op.not]: WhereOptions<Values>;
}

/** A condition on rows. */
export type WhereOptions<Values = Any> =
  | WhereAttributeHash<Values>
  | Literal
  | Fn
  | Where
  | Json
  | SequelizeMethod
  | AndOperator<Values>
  | OrOperator<Values>
  | NotOperator<Values>
  | WhereOptions<Values>[];

export type Identifier = string | number | bigint | Buffer;

/** An expression or a column, and the name to read it by. */
export type ProjectionAlias = readonly [string | SequelizeMethod, string];

export type FindAttributeOptions =
  | (string | ProjectionAlias)[]
  | { exclude: string[]; include?: (string | ProjectionAlias)[] }
  | { exclude?: string[]; include: (string | ProjectionAlias)[] };

export type OrderItemAssociation = AssociationFacts | ModelOf | { model: ModelOf; as?: string } | string;
export type OrderItemColumn = string | SequelizeMethod;

export type OrderItem =
  | OrderItemColumn
  | [...path: OrderItemAssociation[], column: OrderItemColumn]
  | [...path: OrderItemAssociation[], column: OrderItemColumn, direction: string];

export type Order = Fn | Col | Literal | SequelizeMethod | OrderItem[];
export type GroupOption = string | SequelizeMethod | (string | SequelizeMethod)[];

export interface IndexHint {
  type: IndexHints;
  values: string[];
}

export interface Paranoid {
  /** `false` takes in rows that were deleted softly. */
  paranoid?: boolean;
}

export interface Hookable {
  /** `false` runs no hooks. */
  hooks?: boolean;
}

export interface Filterable<Values = Any, Condition = WhereOptions<Values>> {
  /** Which rows. Keys are attributes, and operators come from `Op`. */
  where?: Condition;
}

export interface Projectable {
  /** Which attributes: a list, or `{ include, exclude }`. An entry `[expression, 'alias']` adds a value. */
  attributes?: FindAttributeOptions;
}

export interface IndexHintable {
  indexHints?: IndexHint[];
}

interface Paging extends Paranoid, IndexHintable {
  /** The most rows. Included rows do not count. */
  limit?: number;
  /** How many rows to skip. */
  offset?: number;
  /** `false` pages the joined rows instead of the model's own. */
  subQuery?: boolean;
  /**
   * `false` adds nothing to the order of a page. That can be far faster where many rows tie, but one page may then
   * repeat or skip rows of another.
   */
  stableOrder?: boolean;
}

/** The options of a find that name no attribute. */
export interface FindSettings extends QueryOptions, Paging, Hookable {
  /** Gives plain objects instead of instances. No getter runs. */
  raw?: boolean;
  /** With `raw`, puts the columns of each include in an object instead of under dotted names. */
  nest?: boolean;
  /** Rejects instead of finding nothing: with an `EmptyResultError`, or with the error given. */
  rejectOnEmpty?: boolean | Error | (new () => Error);
  /** Locks the rows until the transaction ends. */
  lock?: boolean | LOCK | { level: LOCK; of?: ModelOf };
  /** With `lock`, passes over rows that are locked already. */
  skipLocked?: boolean;
  /** With `lock`, rejects with a `LockNotAvailableError` instead of waiting for a row that is locked already. */
  noWait?: boolean;
  tableHint?: TableHints;
  /** Values for `:name` or `?` in a `literal`. */
  replacements?: RawQueryOptions['replacements'];
  /** Values for `$1` or `$name` in a `literal`. */
  bind?: RawQueryOptions['bind'];
}

/** The options of an include that name no attribute. */
export interface IncludeSettings extends Paging {
  /** Leaves out parents that have no such row. A `where` turns it on. */
  required?: boolean;
  /** Loads the rows with a query of their own. */
  separate?: boolean;
  /** Makes it a right join. */
  right?: boolean;
  /** Joins on the key or the `where`, instead of on both. */
  or?: boolean;
  /** Accepted for Sequelize's sake. Rowan knows which includes repeat their parents. */
  duplicating?: boolean;
}

export interface IncludeThroughOptions extends Filterable, Projectable, Paranoid {
  as?: string;
}

export interface IncludeOptions extends IncludeSettings, Filterable, Projectable {
  model?: ModelOf;
  /** The association's alias, where it has one. */
  as?: string;
  association?: AssociationFacts | string;
  /** Replaces the condition of the join. */
  on?: WhereOptions;
  /** The rows of the join table. */
  through?: IncludeThroughOptions;
  include?: Includeable[];
  order?: Order;
}

export type Includeable = ModelOf | AssociationFacts | IncludeOptions | { all: true; nested?: true } | string;

/** The options of `findAll`, `findOne` and the other finders. */
export interface FindOptions<Values = Any>
  extends
    FindSettings,
    Filterable<Values>,
    Projectable,
    Pick<RawQueryOptions, 'type' | 'mapToModel' | 'fieldMap' | 'instance'> {
  /** Associated rows to load too. */
  include?: Includeable | Includeable[];
  /** Attributes, or terms such as `['year', 'DESC']`. */
  order?: Order;
  group?: GroupOption;
  /** Keeps one row for each value of these: the first under `order`. */
  distinctOn?: GroupOption;
  /** A condition on the groups. */
  having?: WhereOptions;
  /** Gives the first row instead of a list. */
  plain?: boolean;
}

/** What `stream` takes beside the options of a find. */
export interface BatchOptions {
  /** How many rows to fetch at a time. */
  batchSize?: number;
}

/** What `paginate` takes beside the options of a find. */
export interface PageOptions {
  /** The size of a page. */
  limit: number;
  /** The `next` of the page before. */
  after?: string | null;
  /** The `previous` of the page after. */
  before?: string | null;
}

export interface NonNullFindOptions<Values = Any> extends FindOptions<Values> {
  rejectOnEmpty: boolean | Error;
}

export interface CountOptions<Values = Any>
  extends QueryOptions, Filterable<Values>, Projectable, Paranoid, Hookable {
  include?: Includeable | Includeable[];
  /** With `col`, counts different values. `false` counts joined rows instead of the model's own. */
  distinct?: boolean;
  /** Counts the rows in which this column is not null. */
  col?: string;
  group?: GroupOption;
}

export interface CountWithOptions<Values = Any> extends CountOptions<Values> {
  group: GroupOption;
}

export interface FindAndCountOptions<Values = Any>
  extends FindOptions<Values>, Pick<CountOptions, 'distinct' | 'col'> {}

export interface GroupedCountResultItem {
  [column: string]: unknown;
  count: number;
}

export interface AggregateOptions<Type = unknown, Values = Any> extends FindOptions<Values> {
  /** The type to read the result as. */
  dataType?: ColumnType | Type;
  /** Applies the function to different values only. */
  distinct?: boolean;
}
