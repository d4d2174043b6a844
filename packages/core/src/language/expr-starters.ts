import { SequelizeMethod } from './builders';
import { Aggregate, Case, Computed, type Expr, WindowFunction } from './expr';
import type * as T from './expr-types';

/** The number of rows. */
function count(settings?: Pick<T.AggregateSettings, 'where'>): Aggregate<number, 'number'>;
/** The number of rows in which an expression is not NULL, or with `distinct` of its different values. */
function count(counted: T.Typed, settings?: T.AggregateSettings): Aggregate<number, 'number'>;
function count(first?: object, settings?: T.AggregateSettings): Aggregate<number, 'number'> {
  return first instanceof SequelizeMethod
    ? new Aggregate('count', first, settings)
    : new Aggregate('count', undefined, first);
}

/** The expressions that start from no attribute. The rest are methods of what `attrs()` gives. */
export const starters = {
  count,

  /** A value as an expression. It is bound like any other. `null` goes with any kind. */
  value<Given extends Exclude<T.Operand, T.Typed>>(
    this: void,
    value: Given,
  ): Given extends string
    ? Expr<string, 'text'>
    : Given extends boolean
      ? Expr<boolean, 'boolean'>
      : T.Chosen<Given> {
    return new Computed('value', [value]) as never;
  },

  /** Starts a `CASE`. Go on with `when` and `else`. */
  when<const Then extends T.Operand>(this: void, condition: T.ExprCondition, value: Then): Case<Then> {
    return new Case([condition, value]);
  },

  /** Numbers the rows of a window from 1. */
  rowNumber(this: void): WindowFunction<number, 'number'> {
    return new WindowFunction('rowNumber');
  },

  /** A row's place in a window. Ties share one, and leave a gap after it. */
  rank(this: void): WindowFunction<number, 'number'> {
    return new WindowFunction('rank');
  },

  /** As `rank`, without the gaps. */
  denseRank(this: void): WindowFunction<number, 'number'> {
    return new WindowFunction('denseRank');
  },

  /** Which of so many groups of about equal size a row falls in, from 1. */
  ntile(this: void, groups: number): WindowFunction<number, 'number'> {
    return new WindowFunction('ntile', undefined, groups);
  },
};
