// What the methods of an expression take and give. They read only the two marks of `Typed`, which keeps an expression
// cheap to compare however many methods it has.
import type { SequelizeMethod } from './builders';
import type { Expr } from './expr';

/**
 * What the checker knows of an expression beyond its value. `exact` is a BIGINT or a DECIMAL, and `string` an
 * attribute that a class declares as one, which may be that or text.
 */
export type ExprKind = 'number' | 'exact' | 'text' | 'string' | 'date' | 'dateOnly' | 'boolean' | 'other';

export interface Typed<Kind = ExprKind> {
  readonly '~kind': Kind;
  readonly '~type': unknown;
}

export type NumberExpr = Typed<'number' | 'exact' | 'string'>;
export type TextExpr = Typed<'text' | 'string'>;
export type DateExpr = Typed<'date' | 'dateOnly'>;
export type JsonExpr = Typed<'other'>;
export type OrderedExpr = Typed<Exclude<ExprKind, 'boolean'>>;

/** A string is a DECIMAL's digits. */
export type NumberOperand = NumberExpr | number | bigint | string;
export type WholeOperand = Typed<'number'> | number;
export type TextOperand = TextExpr | string;
export type Operand = Typed | string | number | bigint | boolean | Date | null;

/** A boolean expression, or anything that a `where` can be. */
export type ExprCondition = SequelizeMethod | object;

export type ValueIn<Given> = Given extends Typed ? Given['~type'] : Given;
export type NullIn<Given> = Given extends unknown ? (null extends ValueIn<Given> ? null : never) : never;

type KindIn<Given> = Given extends Typed
  ? Given['~kind']
  : Given extends string
    ? 'text'
    : Given extends number
      ? 'number'
      : Given extends bigint
        ? 'exact'
        : Given extends Date
          ? 'date'
          : Given extends boolean
            ? 'boolean'
            : never;

/** A number that is computed from some operands. It is a string of exact digits if any of them is exact. */
export type Calculated<Given, Null = NullIn<Given>> = [KindIn<Given>] extends ['number']
  ? Expr<number | Null, 'number'>
  : Expr<string | Null, 'exact'>;

/** What one of some operands gives. */
export type ChosenValue<Given, Kind = KindIn<Given>> = 'exact' extends Kind
  ? string
  : 'dateOnly' extends Kind
    ? string
    : 'date' extends Kind
      ? Date
      : 'number' extends Kind
        ? number
        : NonNullable<ValueIn<Given>>;

export type ChosenKind<Given, Kind extends ExprKind = KindIn<Given>> = 'exact' extends Kind
  ? 'exact'
  : 'dateOnly' extends Kind
    ? 'dateOnly'
    : 'date' extends Kind
      ? 'date'
      : Kind;

export type Chosen<Given, Null = NullIn<Given>> = Expr<ChosenValue<Given> | Null, ChosenKind<Given>>;

/** What can stand beside an expression of each kind. */
interface Peers<Value> {
  number: NumberExpr | number | bigint;
  exact: NumberOperand;
  text: TextExpr | Value;
  string: NumberOperand | TextExpr;
  date: Typed<'date'> | Date | string;
  dateOnly: Typed<'dateOnly'> | Date | string;
  boolean: Typed<'boolean'> | boolean;
  other: Typed<'other'> | Value;
}

export type Peer<Self extends Typed> = Peers<NonNullable<Self['~type']>>[Self['~kind']];

/** A peer, or for an ENUM also text that is none of its labels. */
export type Fallback<Self extends Typed> = Peer<Self> | (Self['~kind'] extends 'text' ? string : never);

/** Where a part of a JSON value is: `'address.city'`, or a list in which a number is a position in an array. */
export type JsonPartPath = string | readonly (string | number)[];
export type Patched<Self extends Typed> = Expr<Self['~type'], 'other'>;

export type Test<Given> = Expr<boolean | NullIn<Given>, 'boolean'>;
export type NumberOf<Given> = Expr<number | NullIn<Given>, 'number'>;
export type TextOf<Given> = Expr<string | NullIn<Given>, 'text'>;

/** A division gives NULL for a divisor of 0, which a plain number is checked not to be. */
export type NullIfZero<Self, Divisor> = NullIn<Self> | (Divisor extends Typed ? null : never);

export interface AggregateSettings {
  /** Takes each different value once. */
  distinct?: boolean;
  /** Takes only the rows that meet a condition. */
  where?: ExprCondition;
}

/** How far a frame reaches from the current row: negative is before it, and `null` is to the partition's edge. */
export type FrameBounds = readonly [start: number | null, end: number | null];

type WindowTerm = Typed | readonly [Typed, string];

export interface JoinSettings extends Pick<AggregateSettings, 'where'> {
  /** The order of the texts: expressions, each with `.desc()` if need be. Without it, they sort by themselves. */
  order?: readonly WindowTerm[];
}

export interface WindowSettings {
  /** Rows that agree in these form one partition. Without it, all do. */
  partitionBy?: Typed | readonly Typed[];
  /** The order within a partition: expressions, each with `.desc()` if need be. */
  order?: readonly WindowTerm[];
  /** The frame, counted in rows: `[-2, 0]` is this row and the two before it. */
  rows?: FrameBounds;
  /** The frame, measured in the value that the rows are ordered by. */
  range?: FrameBounds;
}

export type TimeUnit = 'year' | 'month' | 'week' | 'day' | 'hour' | 'minute' | 'second';

/** The units that a date can be cut to or moved by. A DATEONLY has none below the day. */
export type UnitOf<Self extends Typed> = Self['~kind'] extends 'date'
  ? TimeUnit
  : 'year' | 'month' | 'week' | 'day';
