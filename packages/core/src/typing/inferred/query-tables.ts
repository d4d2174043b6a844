// From what a query selects to the columns of a table, so that a find of it is checked as a model's is.
import type { Flat, Nothing, Option, Recording } from '../../type-helpers/any';
import type { Creation, HeldValues, RequiredName, StoredName } from './columns';
import type { ExactFindOptions } from './find';
import type { ModelSpec } from './model';
import type { RawOwn } from './results';

/** What the checker needs of a subquery or a table. */
export interface Selecting {
  readonly '~row': unknown;
  readonly '~kinds': unknown;
}

/** The member of each of several objects. */
type Member<Objects, Name> = Objects extends unknown
  ? Name extends keyof Objects
    ? Objects[Name]
    : never
  : never;

/** A value's kind is known for an attribute or a typed expression. For `fn<number>()` and the like, the value tells. */
type TypeFor<Value, Kind> = 0 extends 1 & Value
  ? { key: 'custom'; document?: Value }
  : 'exact' extends Kind
    ? { key: 'DECIMAL' }
    : 'dateOnly' extends Kind
      ? { key: 'DATEONLY' }
      : TypeOfValue<Value>;

type TypeOfValue<Value> = [Value] extends [string]
  ? { key: 'ENUM'; values: readonly Value[] }
  : [Value] extends [number]
    ? { key: 'INTEGER' }
    : [Value] extends [boolean]
      ? { key: 'BOOLEAN' }
      : [Value] extends [Date]
        ? { key: 'DATE' }
        : { key: [Value] extends [Buffer] ? 'custom' : 'JSON'; document?: Value };

/** One column of a derived or a common table, in the form of an attribute's definition. */
export interface QueryColumn<Value, Kind> {
  type: TypeFor<unknown extends Value ? Value : NonNullable<Value>, Kind>;
  allowNull: null extends Value ? true : false;
}

/** The columns of the first query, with the values that any of the queries gives them. */
export type QueryColumns<First extends Selecting, All extends Selecting = First> = {
  [Name in keyof First['~row']]-?: QueryColumn<Member<All['~row'], Name>, Member<All['~kinds'], Name>>;
} & Nothing;

/** BIGINT and DECIMAL may be read as text, and go with either. */
type Family<Value> = unknown extends Value
  ? unknown
  : [Value] extends [null]
    ? unknown
    : ValueFamily<NonNullable<Value>>;

type ValueFamily<Value> = Value extends string
  ? 'text'
  : Value extends number
    ? 'number'
    : Value extends boolean
      ? 'boolean'
      : Value extends Date
        ? 'date'
        : 'other';

type FamilyOf<Query extends Selecting, Name> =
  Family<Member<Query['~row'], Name>> | ('exact' extends Member<Query['~kinds'], Name> ? 'number' : never);

/** A query of a class that declares its attributes may select any name. */
type IsOpen<Row> = string extends keyof Row ? true : false;

type Unmatched<First extends Selecting, Other extends Selecting> = true extends
  IsOpen<First['~row']> | IsOpen<Other['~row']>
  ? never
  : | Exclude<keyof Other['~row'], keyof First['~row']>
    | {
        [Name in keyof First['~row']]-?: Name extends keyof Other['~row']
          ? [FamilyOf<First, Name> & FamilyOf<Other, Name>] extends [never]
            ? Name
            : never
          : Name;
      }[keyof First['~row']];

type Unless<Names, Problem extends string> = [Names] extends [never]
  ? unknown
  : `${Problem}: ${Names & string}`;

/** Nothing if two queries select the same names, with values of like kinds. Otherwise a message that no query is. */
export type Matching<First extends Selecting, Other extends Selecting> = Unless<
  Unmatched<First, Other>,
  'the queries differ in the column'
>;

/** The same, for a query that is to stand in for a model's table. */
export type WholeRows<S extends ModelSpec, Query extends Selecting> = ModelSpec extends S
  ? unknown
  : true extends IsOpen<Query['~row']>
    ? unknown
    : Unless<
        Unfit<HeldValues<S['columns']>, Query['~row'], StoredName<S['columns']>>,
        'the query lacks a fitting column'
      >;

/** Those of some names that a row lacks, or has with values that are not wanted. */
type Unfit<Wanted, Row, Names> = Names extends keyof Row
  ? unknown extends Row[Names]
    ? never
    : Row[Names] extends Member<Wanted, Names>
      ? never
      : Names
  : Names;

/** A condition may have ruled out NULL, which the checker cannot see. */
type OrNull<Values> = { [Name in keyof Values]-?: Values[Name] | null };

/** The same, for a query whose rows are to be inserted. */
export type Insertable<S extends ModelSpec, Query extends Selecting> = ModelSpec extends S
  ? unknown
  : true extends IsOpen<Query['~row']>
    ? unknown
    : Unless<
        Unfit<
          OrNull<Creation<S['columns']>>,
          Query['~row'],
          keyof Query['~row'] | RequiredName<S['columns']>
        >,
        'the query and the model differ in the attribute'
      >;

export type TableSpec<Columns> = ModelSpec<string, Columns>;

/** A table has no associations, hooks or instances, and no rows of its own to lock. */
type ForModels = 'include' | 'raw' | 'nest' | 'hooks' | 'paranoid' | 'lock' | 'skipLocked' | 'noWait';

export type TableFindArgument<Columns, Options, Without extends string = never> = Recording<
  Options,
  Omit<ExactFindOptions<TableSpec<Columns>, Options>, ForModels | Without>
>;

/** One row of a find of a table. */
export type TableRow<Columns, Options> = Flat<RawOwn<Columns, Option<Options, 'attributes'>>>;
