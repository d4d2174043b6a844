// The types of attributes as expressions, and of a find as a value.
import type { Expr, ExprKind } from '../../language/expr';
import type { Model } from '../../model';
import type { Subquery } from '../../resolve/composed/subquery';
import type { Any, Flat, Nothing, Option, Recording } from '../../type-helpers/any';
import type { Attributes } from '../declared/class-style';
import type { FindOptions } from '../declared/find-options';
import type { NullOf, StoredName, TypeOf } from './columns';
import type { ExactClauses, ExactFindOptions, SelectedIn } from './find';
import type { ModelOf, ModelSpec } from './model';
import type { RawOwn } from './results';
import type { NumberKey, TextKey, ValueOf } from './values';

interface Kinds
  extends
    Record<TextKey | 'ENUM', 'text'>,
    Record<NumberKey, 'number'>,
    Record<'BIGINT' | 'DECIMAL', 'exact'> {
  DATE: 'date';
  DATEONLY: 'dateOnly';
  BOOLEAN: 'boolean';
}

export type KindOfType<Type> = Type extends { key: infer Key extends keyof Kinds } ? Kinds[Key] : 'other';

/** A class declares only values, so the kind has to be told from those. */
type KindOfValue<Value> = 0 extends 1 & Value
  ? Any
  : Value extends number
    ? 'number'
    : Value extends string
      ? 'string'
      : Value extends Date
        ? 'date'
        : Value extends boolean
          ? 'boolean'
          : 'other';

export type ColumnExpr<Column, Null = never> = Expr<
  ValueOf<TypeOf<Column>> | NullOf<Column> | Null,
  KindOfType<TypeOf<Column>>
>;

/** A model's stored attributes as expressions. `Null` is `null` for a table that a join may not find. */
export type AttributeExprs<M, S extends ModelSpec, Null = never> = ModelSpec extends S
  ? M extends { _attributes: infer Values }
    ? {
        readonly [Name in keyof Values]-?: Expr<
          Exclude<Values[Name], undefined> | Null,
          KindOfValue<NonNullable<Values[Name]>>
        >;
      }
    : never
  : { readonly [Name in StoredName<S['columns']>]: ColumnExpr<S['columns'][Name], Null> };

type KindOfSource<Columns, Source> = Source extends { '~kind': infer Kind extends ExprKind }
  ? Kind
  : Source extends keyof Columns
    ? KindOfType<TypeOf<Columns[Source]>>
    : 'other';

type KindOfEntry<Columns, Entry> = KindOfSource<
  Columns,
  Entry extends readonly [infer Source, string] ? Source : Entry
>;

export type ColumnKinds<Columns> = { [Name in keyof Columns]: KindOfType<TypeOf<Columns[Name]>> } & Nothing;

/** The kind of each selected column. A name that is no alias is an attribute's. */
type SelectedKinds<Row, Columns, Entries> = {
  [Name in keyof Row]: KindOfEntry<
    Columns,
    [Extract<Entries, readonly [unknown, Name]>] extends [never]
      ? Name
      : Extract<Entries, readonly [unknown, Name]>
  >;
} & Nothing;

type SubqueryOfRow<Row, Columns, Entries> = Subquery<
  Row,
  Row[keyof Row],
  KindOfEntry<Columns, Entries>,
  SelectedKinds<Row, Columns, Entries>
>;

/** What `Model.subquery` gives. */
export type SubqueryOf<S extends ModelSpec, Options> = ModelSpec extends S
  ? Subquery<Record<string, Any>, Any, Any>
  : SubqueryOfRow<
      Flat<RawOwn<S['columns'], Option<Options, 'attributes'>>>,
      S['columns'],
      SelectedIn<Option<Options, 'attributes'>>
    >;

type StatementOption = 'transaction' | 'replacements' | 'bind' | 'logging' | 'plain' | 'rejectOnEmpty';

export type SubqueryArgument<M extends Model, S extends ModelSpec, Options> = ModelSpec extends S
  ? Omit<FindOptions<Attributes<M>>, StatementOption>
  : Recording<
      Options,
      // Its attributes may be about the row of a query around it.
      Omit<ExactFindOptions<S, Options>, StatementOption | 'raw' | 'nest' | 'attributes'> &
        Pick<ExactClauses<S, Options>, 'attributes'>
    >;

/** `Type` in a call, and `any` while the checker compares a subclass's own method with this one. */
type Called<M, Type> = 0 extends 1 & M ? Any : Type;

/** The type of `Model.subquery`, which a class may replace with a function of any other type, as it may `explain`. */
export interface MakeSubquery {
  <M extends Model, S extends ModelSpec = ModelSpec>(
    this: Called<M, ModelOf<M, S>>,
    ...none: Called<M, never>[]
  ): Called<M, SubqueryOf<S, Nothing>>;
  <M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: Called<M, ModelOf<M, S>>,
    options: Called<M, SubqueryArgument<M, S, O>>,
    ...none: Called<M, never>[]
  ): Called<M, SubqueryOf<S, O>>;
}
