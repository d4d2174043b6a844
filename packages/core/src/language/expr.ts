import { SequelizeMethod } from './builders';
import type * as T from './expr-types';
import { Op } from './operators';

export type { ExprKind } from './expr-types';

export type AggregateName = 'count' | 'sum' | 'avg' | 'min' | 'max';
export type WindowName =
  'rowNumber' | 'rank' | 'denseRank' | 'ntile' | 'lag' | 'lead' | 'firstValue' | 'lastValue';

export type NumberOperation =
  | ('plus' | 'minus' | 'times' | 'dividedBy' | 'quotient' | 'remainder')
  | ('abs' | 'round' | 'floor' | 'ceil' | 'toNumber' | 'toDecimal');
export type TextOperation =
  'concat' | 'lower' | 'upper' | 'trim' | 'length' | 'substring' | 'replace' | 'pad' | 'toText';
export type DateOperation = 'part' | 'startOf' | 'add' | 'since' | 'toDateOnly';
export type ChoiceOperation = 'value' | 'typed' | 'coalesce' | 'nullIf' | 'case';
export type JsonOperation = 'jsonSet' | 'jsonMerge' | 'jsonRemove';
export type Operation =
  | JsonOperation
  | NumberOperation
  | TextOperation
  | DateOperation
  | ChoiceOperation
  | 'compare'
  | 'condition'
  | 'aggregate'
  | 'join'
  | 'over';

/** Each method's signature says what it gives, and the resolver sees to it that this is so. */
function computed(operation: Operation, ...operands: unknown[]): never {
  return new Computed(operation, operands) as never;
}

/**
 * An expression whose type Rowan knows, so that its value is decoded and the values beside it are bound. Each method
 * gives a new expression, which means the same on every database.
 */
export abstract class Expr<
  Value = unknown,
  Kind extends T.ExprKind = T.ExprKind,
> extends SequelizeMethod<Value> {
  /** For the type checker only. */
  declare readonly '~kind': Kind;
  /** For the type checker only. */
  declare readonly '~type': Value;

  /** An entry of `attributes` that selects it under a name. */
  as<Self, const Alias extends string>(this: Self, alias: Alias): readonly [Self, Alias] {
    return [this, alias];
  }

  /** A term of `order`, lowest first. */
  asc<Self>(this: Self, nulls?: 'first' | 'last'): readonly [Self, 'ASC' | `ASC NULLS ${'FIRST' | 'LAST'}`] {
    return [this, nulls ? (`ASC NULLS ${nulls.toUpperCase()}` as 'ASC') : 'ASC'];
  }

  /** A term of `order`, highest first. */
  desc<Self>(
    this: Self,
    nulls?: 'first' | 'last',
  ): readonly [Self, 'DESC' | `DESC NULLS ${'FIRST' | 'LAST'}`] {
    return [this, nulls ? (`DESC NULLS ${nulls.toUpperCase()}` as 'DESC') : 'DESC'];
  }

  /** Tells the checker that it is never NULL, as after a required include. It changes no SQL. */
  notNull<Self extends T.Typed>(this: Self): Expr<NonNullable<Self['~type']>, Self['~kind']> {
    return this as never;
  }

  /** Whether it equals a value or another expression. */
  eq<Self extends T.Typed, Other extends T.Peer<Self>>(this: Self, other: Other): T.Test<Self | Other> {
    return computed('compare', this, Op.eq, other);
  }

  /** Whether it differs. */
  ne<Self extends T.Typed, Other extends T.Peer<Self>>(this: Self, other: Other): T.Test<Self | Other> {
    return computed('compare', this, Op.ne, other);
  }

  /** Whether it is greater. */
  gt<Self extends T.Typed, Other extends T.Peer<Self>>(this: Self, other: Other): T.Test<Self | Other> {
    return computed('compare', this, Op.gt, other);
  }

  /** Whether it is greater or equal. */
  gte<Self extends T.Typed, Other extends T.Peer<Self>>(this: Self, other: Other): T.Test<Self | Other> {
    return computed('compare', this, Op.gte, other);
  }

  /** Whether it is less. */
  lt<Self extends T.Typed, Other extends T.Peer<Self>>(this: Self, other: Other): T.Test<Self | Other> {
    return computed('compare', this, Op.lt, other);
  }

  /** Whether it is less or equal. */
  lte<Self extends T.Typed, Other extends T.Peer<Self>>(this: Self, other: Other): T.Test<Self | Other> {
    return computed('compare', this, Op.lte, other);
  }

  /** Whether it lies between two bounds, which count too. */
  between<Self extends T.Typed, Low extends T.Peer<Self>, High extends T.Peer<Self>>(
    this: Self,
    low: Low,
    high: High,
  ): T.Test<Self | Low | High> {
    return computed('compare', this, Op.between, [low, high]);
  }

  /** Whether it is in a list, or among the values of a subquery. */
  in<Self extends T.Typed>(
    this: Self,
    values: readonly T.Peer<Self>[] | (T.Peer<Self> & { '~row': unknown }),
  ): T.Test<null> {
    return computed('compare', this, Op.in, values);
  }

  /** The opposite of `in`. As in SQL, it holds for no row if one of the values is NULL. */
  notIn<Self extends T.Typed>(
    this: Self,
    values: readonly T.Peer<Self>[] | (T.Peer<Self> & { '~row': unknown }),
  ): T.Test<null> {
    return computed('compare', this, Op.notIn, values);
  }

  /** Whether it matches a pattern, as with `Op.like`. */
  like<Self extends T.TextExpr, Other extends T.TextOperand>(
    this: Self,
    pattern: Other,
  ): T.Test<Self | Other> {
    return computed('compare', this, Op.like, pattern);
  }

  /** Whether it is NULL. */
  isNull(): Expr<boolean, 'boolean'> {
    return computed('compare', this, Op.is, null);
  }

  /** Whether it has a value. */
  isNotNull(): Expr<boolean, 'boolean'> {
    return computed('compare', this, Op.not, null);
  }

  /** Whether both hold. */
  and<Self extends T.Typed<'boolean'>, Other extends T.Typed<'boolean'>>(
    this: Self,
    other: Other,
  ): T.Test<Self | Other> {
    return computed('condition', Op.and, this, other);
  }

  /** Whether either holds. */
  or<Self extends T.Typed<'boolean'>, Other extends T.Typed<'boolean'>>(
    this: Self,
    other: Other,
  ): T.Test<Self | Other> {
    return computed('condition', Op.or, this, other);
  }

  /** Whether it is false. */
  not<Self extends T.Typed<'boolean'>>(this: Self): T.Test<Self> {
    return computed('condition', Op.not, this);
  }

  /** Itself, or the fallback where it is NULL. */
  coalesce<Self extends T.Typed, const Other extends T.Fallback<Self>>(
    this: Self,
    fallback: Other,
  ): T.Chosen<Self | Other, T.NullIn<Self> & T.NullIn<Other>> {
    return computed('coalesce', this, fallback);
  }

  /** Itself, or NULL where it equals the other. */
  nullIf<Self extends T.Typed>(this: Self, other: T.Peer<Self>): T.Chosen<Self, null> {
    return computed('nullIf', this, other);
  }

  /** The sum of the two. */
  plus<Self extends T.NumberExpr, Other extends T.NumberOperand>(
    this: Self,
    other: Other,
  ): T.Calculated<Self | Other> {
    return computed('plus', this, other);
  }

  /** The difference. */
  minus<Self extends T.NumberExpr, Other extends T.NumberOperand>(
    this: Self,
    other: Other,
  ): T.Calculated<Self | Other> {
    return computed('minus', this, other);
  }

  /** The product. */
  times<Self extends T.NumberExpr, Other extends T.NumberOperand>(
    this: Self,
    other: Other,
  ): T.Calculated<Self | Other> {
    return computed('times', this, other);
  }

  /** Divides as JavaScript does, so 7 by 2 is 3.5. A divisor of 0 gives NULL. */
  dividedBy<Self extends T.NumberExpr, Other extends T.NumberOperand>(
    this: Self,
    divisor: Other,
  ): Expr<number | T.NullIfZero<Self, Other>, 'number'> {
    return computed('dividedBy', this, divisor);
  }

  /** Divides whole numbers and drops the fraction, so 7 by 2 is 3. */
  quotient<Self extends T.NumberExpr, Other extends T.NumberOperand>(
    this: Self,
    divisor: Other,
  ): T.Calculated<Self | Other, T.NullIfZero<Self, Other>> {
    return computed('quotient', this, divisor);
  }

  /** What `quotient` leaves over. */
  remainder<Self extends T.NumberExpr, Other extends T.NumberOperand>(
    this: Self,
    divisor: Other,
  ): T.Calculated<Self | Other, T.NullIfZero<Self, Other>> {
    return computed('remainder', this, divisor);
  }

  /** Without its sign. */
  abs<Self extends T.NumberExpr>(this: Self): T.Calculated<Self> {
    return computed('abs', this);
  }

  /** Rounds to some places after the point, or with a negative number before it. Halves go away from zero. */
  round<Self extends T.NumberExpr>(this: Self, places = 0): T.Calculated<Self> {
    return computed('round', this, places);
  }

  /** Rounds down to a whole number. */
  floor<Self extends T.NumberExpr>(this: Self): T.Calculated<Self> {
    return computed('floor', this);
  }

  /** Rounds up to a whole number. */
  ceil<Self extends T.NumberExpr>(this: Self): T.Calculated<Self> {
    return computed('ceil', this);
  }

  /** As a JavaScript number, which keeps about 15 digits. */
  toNumber<Self extends T.NumberExpr>(this: Self): T.NumberOf<Self> {
    return computed('toNumber', this);
  }

  /** As a DECIMAL, rounded to some places. */
  toDecimal<Self extends T.NumberExpr>(this: Self, places: number): Expr<string | T.NullIn<Self>, 'exact'> {
    return computed('toDecimal', this, places);
  }

  /** A whole number, a DECIMAL, a DATEONLY, an ENUM or a UUID as text. */
  toText<Self extends T.NumberExpr | T.Typed<'text' | 'dateOnly'>>(this: Self): T.TextOf<Self> {
    return computed('toText', this);
  }

  /** Text with more text after it. It is NULL if any part is. */
  concat<Self extends T.TextExpr, Parts extends T.TextOperand[]>(
    this: Self,
    ...parts: Parts
  ): T.TextOf<Self | Parts[number]> {
    return computed('concat', this, ...parts);
  }

  /** In lower case. */
  lower<Self extends T.TextExpr>(this: Self): T.TextOf<Self> {
    return computed('lower', this);
  }

  /** In upper case. */
  upper<Self extends T.TextExpr>(this: Self): T.TextOf<Self> {
    return computed('upper', this);
  }

  /** Without the spaces at its ends. */
  trim<Self extends T.TextExpr>(this: Self): T.TextOf<Self> {
    return computed('trim', this);
  }

  /** The number of characters. */
  length<Self extends T.TextExpr>(this: Self): T.NumberOf<Self> {
    return computed('length', this);
  }

  /** The characters from a position on, or `length` of them. As in SQL, the first position is 1. */
  substring<Self extends T.TextExpr, Position extends T.WholeOperand, Length extends T.WholeOperand = number>(
    this: Self,
    position: Position,
    length?: Length,
  ): T.TextOf<Self | Position | Length> {
    return computed('substring', this, position, length);
  }

  /** With enough of `fill` before it to have `length` characters. Longer text stays as it is. */
  padStart<Self extends T.TextExpr>(this: Self, length: number, fill = ' '): T.TextOf<Self> {
    return computed('pad', this, 'padStart', length, fill);
  }

  /** The same, with `fill` after it. */
  padEnd<Self extends T.TextExpr>(this: Self, length: number, fill = ' '): T.TextOf<Self> {
    return computed('pad', this, 'padEnd', length, fill);
  }

  /** With every occurrence of some text replaced. */
  replace<Self extends T.TextExpr>(this: Self, search: string, replacement: string): T.TextOf<Self> {
    return computed('replace', this, search, replacement);
  }

  /** The year. Every part of a DATE is taken in the instance's `timezone`. */
  year<Self extends T.DateExpr>(this: Self): T.NumberOf<Self> {
    return computed('part', this, 'year');
  }

  /** The month, from 1 to 12. */
  month<Self extends T.DateExpr>(this: Self): T.NumberOf<Self> {
    return computed('part', this, 'month');
  }

  /** The day of the month. */
  day<Self extends T.DateExpr>(this: Self): T.NumberOf<Self> {
    return computed('part', this, 'day');
  }

  /** The day of the week, from 1 for Monday to 7 for Sunday. */
  weekday<Self extends T.DateExpr>(this: Self): T.NumberOf<Self> {
    return computed('part', this, 'weekday');
  }

  /** The hour, from 0 to 23. */
  hour<Self extends T.Typed<'date'>>(this: Self): T.NumberOf<Self> {
    return computed('part', this, 'hour');
  }

  /** The minute of the hour. */
  minute<Self extends T.Typed<'date'>>(this: Self): T.NumberOf<Self> {
    return computed('part', this, 'minute');
  }

  /** Truncates a date to the start of its year, its month or another unit. A week starts on Monday. */
  startOf<Self extends T.DateExpr>(this: Self, unit: T.UnitOf<Self>): T.Chosen<Self> {
    return computed('startOf', this, unit);
  }

  /** The day of a DATE, as `YYYY-MM-DD`. */
  toDateOnly<Self extends T.DateExpr>(this: Self): Expr<string | T.NullIn<Self>, 'dateOnly'> {
    return computed('toDateOnly', this);
  }

  /** Moves a date by a whole number of units. A month after 31 January is the last day of February. */
  add<Self extends T.DateExpr, Amount extends T.WholeOperand>(
    this: Self,
    amount: Amount,
    unit: T.UnitOf<Self>,
  ): T.Chosen<Self, T.NullIn<Self | Amount>> {
    return computed('add', this, amount, unit);
  }

  /** The time since an earlier date, with its fraction. */
  since<Self extends T.DateExpr, Other extends T.Peer<Self>>(
    this: Self,
    earlier: Other,
    unit: Exclude<T.TimeUnit, 'year' | 'month'>,
  ): T.NumberOf<Self | Other> {
    return computed('since', this, earlier, unit);
  }

  /**
   * A JSON value with one part set. The path is keys with dots between them, or a list of keys and positions. Objects
   * on the way are made, but a position has to exist.
   */
  jsonSet<Self extends T.JsonExpr>(this: Self, path: T.JsonPartPath, value: unknown): T.Patched<Self> {
    return computed('jsonSet', this, path, value);
  }

  /** A JSON value with an object merged into it at every depth. A member that is `null` there is removed. */
  jsonMerge<Self extends T.JsonExpr>(this: Self, patch: object): T.Patched<Self> {
    return computed('jsonMerge', this, patch);
  }

  /** A JSON value without one part, if it has that part. */
  jsonRemove<Self extends T.JsonExpr>(this: Self, path: T.JsonPartPath): T.Patched<Self> {
    return computed('jsonRemove', this, path);
  }

  /** The sum over the rows, which is NULL if there are none. */
  sum<Self extends T.NumberExpr>(
    this: Self,
    settings?: T.AggregateSettings,
  ): Self['~kind'] extends 'number' ? Aggregate<number | null, 'number'> : Aggregate<string | null, 'exact'> {
    return new Aggregate('sum', this, settings) as never;
  }

  /** The mean over the rows. */
  avg(this: T.NumberExpr, settings?: T.AggregateSettings): Aggregate<number | null, 'number'> {
    return new Aggregate('avg', this, settings);
  }

  /** The least value. */
  min<Self extends T.OrderedExpr>(
    this: Self,
    settings?: T.AggregateSettings,
  ): Aggregate<T.ChosenValue<Self> | null, Self['~kind']> {
    return new Aggregate('min', this, settings);
  }

  /** The greatest value. */
  max<Self extends T.OrderedExpr>(
    this: Self,
    settings?: T.AggregateSettings,
  ): Aggregate<T.ChosenValue<Self> | null, Self['~kind']> {
    return new Aggregate('max', this, settings);
  }

  /** The texts of the rows as one, with a separator between them. It passes over NULL, and is NULL without texts. */
  join(this: T.TextExpr, separator: string, settings: T.JoinSettings = {}): Expr<string | null, 'text'> {
    return computed('join', this, separator, settings);
  }

  /** Its value some rows earlier in a window. */
  lag<Self extends T.Typed>(this: Self, rows = 1): WindowFunction<T.ChosenValue<Self> | null, Self['~kind']> {
    return new WindowFunction('lag', this, rows);
  }

  /** Its value some rows later in a window. */
  lead<Self extends T.Typed>(
    this: Self,
    rows = 1,
  ): WindowFunction<T.ChosenValue<Self> | null, Self['~kind']> {
    return new WindowFunction('lead', this, rows);
  }

  /** Its value in the first row of a window's partition, or of the frame if there is one. */
  firstValue<Self extends T.Typed>(this: Self): WindowFunction<T.ChosenValue<Self> | null, Self['~kind']> {
    return new WindowFunction('firstValue', this);
  }

  /** Its value in the last row of a window's partition, or of the frame if there is one. */
  lastValue<Self extends T.Typed>(this: Self): WindowFunction<T.ChosenValue<Self> | null, Self['~kind']> {
    return new WindowFunction('lastValue', this);
  }
}

/** An operation and what it was given. Only the resolver looks at either. */
export class Computed<Value = unknown, Kind extends T.ExprKind = T.ExprKind> extends Expr<Value, Kind> {
  constructor(
    readonly operation: Operation,
    readonly operands: readonly unknown[],
  ) {
    super();
  }
}

/** Folds the rows of a query or of a group, or with `over` those of a window. */
export class Aggregate<Value = unknown, Kind extends T.ExprKind = T.ExprKind> extends Computed<Value, Kind> {
  constructor(name: AggregateName, operand: unknown, settings: T.AggregateSettings = {}) {
    super('aggregate', [name, operand, settings]);
  }

  /** Gives each row the aggregate of its window, and folds none. With an order, it runs up to the row. */
  over(window: T.WindowSettings = {}): Expr<Value, Kind> {
    return computed('over', this, window);
  }
}

/** A function that has a value only over a window. */
export class WindowFunction<Value = unknown, Kind extends T.ExprKind = T.ExprKind> {
  constructor(
    readonly name: WindowName,
    readonly operand?: unknown,
    /** How many rows away, or how many groups. */
    readonly number?: unknown,
  ) {}

  /** Says which rows it looks at, and in which order. */
  over(window: T.WindowSettings = {}): Expr<Value, Kind> {
    return computed('over', this, window);
  }
}

/** `CASE`. It gives the value of the first condition that holds, and without `else` NULL if none does. */
export class Case<Given = unknown> extends Computed<T.ChosenValue<Given> | null, T.ChosenKind<Given>> {
  /** Conditions and values take turns. */
  constructor(branches: readonly unknown[]) {
    super('case', branches);
  }

  /** One more condition, with its value. */
  when<const Then extends T.Operand>(condition: T.ExprCondition, value: Then): Case<Given | Then> {
    return new Case([...this.operands, condition, value]);
  }

  /** The value where no condition holds. */
  else<const Then extends T.Operand>(value: Then): T.Chosen<Given | Then> {
    return computed('case', ...this.operands, value);
  }
}
