// Conditions that are checked name by name and operator by operator.
import type { SequelizeMethod } from '../../language/builders';
import type { Op } from '../../language/operators';
import type { ListOf, Unnamed } from '../../type-helpers/any';
import type { HeldValues, NamesOf, NullOf, StoredName, TypeOf } from './columns';
import type { BoundInput, InputOf, RangeInput, TextKey } from './values';

export interface ColumnOperand {
  [Op.col]: string;
}

type Quantified<Value> = ListOf<Value> | SequelizeMethod | { [Op.values]: ListOf<Value | SequelizeMethod> };

export interface Quantifiers<Value> {
  [Op.any]?: Quantified<Value>;
  [Op.all]?: Quantified<Value>;
}

export type Operand<Value> = Value | SequelizeMethod | ColumnOperand | Quantifiers<Value>;

type Bounds<Value> = readonly [Operand<Value>, Operand<Value>] | SequelizeMethod;

/** The operators of every type. `Null` is `null` for a column that can be. */
export interface Comparisons<Value, Null> extends Quantifiers<Value> {
  [Op.eq]?: Operand<Value> | Null;
  [Op.ne]?: Operand<Value> | null;
  [Op.is]?: null | Extract<Value, boolean> | SequelizeMethod;
  [Op.gt]?: Operand<Value>;
  [Op.gte]?: Operand<Value>;
  [Op.lt]?: Operand<Value>;
  [Op.lte]?: Operand<Value>;
  [Op.between]?: Bounds<Value>;
  [Op.notBetween]?: Bounds<Value>;
  [Op.in]?: ListOf<Value | Null | SequelizeMethod> | SequelizeMethod;
  [Op.notIn]?: ListOf<Value | Null | SequelizeMethod> | SequelizeMethod;
  [Op.col]?: string;
  [Op.not]?: Condition<Value, null, this>;
  [Op.and]?: this | ListOf<Condition<Value, Null, this>>;
  [Op.or]?: this | ListOf<Condition<Value, Null, this>>;
}

export interface TextOperators<Value, Null> extends Comparisons<Value, Null> {
  [Op.like]?: Operand<string>;
  [Op.notLike]?: Operand<string>;
  [Op.iLike]?: Operand<string>;
  [Op.notILike]?: Operand<string>;
  [Op.regexp]?: Operand<string>;
  [Op.notRegexp]?: Operand<string>;
  [Op.iRegexp]?: Operand<string>;
  [Op.notIRegexp]?: Operand<string>;
  [Op.match]?: Operand<string>;
  [Op.startsWith]?: string | SequelizeMethod;
  [Op.endsWith]?: string | SequelizeMethod;
  [Op.substring]?: string | SequelizeMethod;
}

export interface ArrayOperators<Value, Null> extends Comparisons<Value, Null> {
  [Op.contains]?: Operand<Value>;
  [Op.contained]?: Operand<Value>;
  [Op.overlap]?: Operand<Value>;
}

export interface RangeOperators<Bound, Null> extends Comparisons<RangeInput<Bound>, Null> {
  [Op.contains]?: Operand<RangeInput<Bound>> | Bound;
  [Op.contained]?: Operand<RangeInput<Bound>>;
  [Op.overlap]?: Operand<RangeInput<Bound>>;
  [Op.adjacent]?: Operand<RangeInput<Bound>>;
  [Op.strictLeft]?: Operand<RangeInput<Bound>>;
  [Op.strictRight]?: Operand<RangeInput<Bound>>;
  [Op.noExtendLeft]?: Operand<RangeInput<Bound>>;
  [Op.noExtendRight]?: Operand<RangeInput<Bound>>;
}

type Part<Document> = Document extends readonly (infer Item)[]
  ? readonly Part<Item>[]
  : Document extends object
    ? { [Key in keyof Document]?: Part<Document[Key]> }
    : Document;

export interface DocumentOperators<Document, Null> extends Comparisons<Document, Null> {
  [Op.contains]?: Operand<Part<Document>> | (Document extends readonly (infer Item)[] ? Item : never);
  [Op.contained]?: unknown;
  [Op.anyKeyExists]?: ListOf<string> | SequelizeMethod;
  [Op.allKeysExist]?: ListOf<string> | SequelizeMethod;
}

/** A value to equal, a list to be in, an expression, or operators. */
export type Condition<Value, Null = never, Operators = Comparisons<Value, Null>> =
  Value | Null | ListOf<Value | Null> | SequelizeMethod | Operators;

export type TextCondition<Value, Null = never> = Condition<Value, Null, TextOperators<Value, Null>>;

/** A nested key is a path into the document. Any part may be missing, and so `null`. */
export type DocumentCondition<Document> = unknown extends Document
  ? unknown
  : [Document] extends [string | null | undefined]
    ? TextCondition<NonNullable<Document>, null>
    : [Document] extends [number | boolean | null | undefined]
      ? Condition<NonNullable<Document>, null>
      : | null
        | SequelizeMethod
        | DocumentOperators<NonNullable<Document>, null>
        | Paths<NonNullable<Document>>;

type Paths<Document> = Document extends readonly (infer Item)[]
  ? { [index: number]: DocumentCondition<Item> }
  : Document extends object
    ? { [Key in keyof Document]?: DocumentCondition<Document[Key]> } & {
        [path: `${string}.${string}` | `${string}::${string}`]: unknown;
      }
    : Document;

type ConditionOf<Type, Null> = Type extends { key: TextKey | 'ENUM' }
  ? TextCondition<InputOf<Type>, Null>
  : Type extends { key: 'JSON' | 'JSONB' | 'HSTORE' }
    ? DocumentCondition<InputOf<Type>>
    : Type extends { key: 'ARRAY' }
      ? InputOf<Type> | Null | SequelizeMethod | ArrayOperators<InputOf<Type>, Null>
      : Type extends { key: 'RANGE'; subtype: infer Bound }
        ? InputOf<Type> | Null | SequelizeMethod | RangeOperators<BoundInput<Bound>, Null>
        : Condition<InputOf<Type>, Null>;

type Document = { key: 'JSON' | 'JSONB' };

/** `profile.address.city`, where `profile` is a JSON column. */
export type JsonPath<Columns> = `${NamesOf<Columns, Document | { type: Document }>}.${string}`;

/** `$author.name$`: a column of an included model. */
export type IncludedColumn = `$${string}$${string}`;

/** Any expression, unless an association of another model made it. */
export interface ExpressionOf<Source> extends SequelizeMethod {
  readonly '~source'?: Source;
}

export interface Logic<Columns, Source = string> {
  /** For the type checker only: the keys that `withoutUndefined` was given. */
  readonly '~keys'?: Unnamed<
    StoredName<Columns> | JsonPath<Columns> | IncludedColumn | `${string}::${string}`
  >;
  [Op.and]?: Where<Columns, Source>;
  [Op.or]?: Where<Columns, Source>;
  [Op.not]?: Where<Columns, Source>;
  [column: IncludedColumn]: unknown;
  [cast: `${string}::${string}`]: unknown;
}

/** A condition as an object, to which keys can be added. */
export type WhereFields<Columns, Names extends keyof Columns = StoredName<Columns>, Source = string> = {
  -readonly [Name in Names]?: ConditionOf<TypeOf<Columns[Name]>, NullOf<Columns[Name]>>;
} & Logic<Columns, Source> &
  ([JsonPath<Columns>] extends [never] ? unknown : Record<JsonPath<Columns>, unknown>);

/** `Names` and `Values` come first so that an error shows them, and has no room left for the definitions. */
export type WhereOn<Names extends keyof Columns, Values, Columns, Source = string> =
  | WhereFields<Columns, Names, Source>
  | ExpressionOf<Source>
  | ListOf<WhereOn<Names, Values, Columns, Source>>;

/** A condition on a model's rows. `Source` is the model's name. */
export type Where<Columns, Source = string> = Unnamed<
  WhereOn<StoredName<Columns>, HeldValues<Columns>, Columns, Source>
>;

type MaybeUndefined<Written> = {
  [Name in keyof Written]-?: unknown extends Written[Name]
    ? never
    : undefined extends Written[Name]
      ? Written extends Record<Name, unknown>
        ? Name
        : never
      : never;
}[keyof Written];

/** Refuses a key of the `where` that is always there and may be `undefined`, since such a call throws. */
export type NoUndefinedIn<
  Written,
  Names = Written extends Record<string, unknown> ? MaybeUndefined<Written> : never,
> = [Names] extends [never]
  ? unknown
  : { [Name in Names & keyof Written]: 'may be undefined: to leave it out then, use withoutUndefined()' };
