// The nodes of typed expressions. Each has the type of its value, where that is known.
import type { DataType } from '../data-types/data-type';
import type { Expression } from './expressions';
import type { OrderTerm } from './statements';

export interface AggregateCall {
  readonly kind: 'aggregate';
  /** `STRING_AGG` is planned only under the capability `textAggregate`. */
  readonly name: 'COUNT' | 'SUM' | 'AVG' | 'MIN' | 'MAX' | 'STRING_AGG';
  /** Absent for `COUNT(*)`. */
  readonly operand?: Expression;
  readonly distinct?: boolean;
  /** Planned only under the capability `aggregateFilter`. */
  readonly filter?: Expression;
  /** Present for `STRING_AGG`: the text between two values, and their order. */
  readonly joining?: { readonly separator: Expression; readonly orderBy: readonly OrderTerm[] };
  readonly type?: DataType;
}

export interface WindowFunctionCall {
  readonly kind: 'windowFunction';
  readonly name:
    'ROW_NUMBER' | 'RANK' | 'DENSE_RANK' | 'NTILE' | 'LAG' | 'LEAD' | 'FIRST_VALUE' | 'LAST_VALUE';
  readonly args: readonly Expression[];
}

/** Each bound is a distance from the current row, negative before it. One that is absent is the partition's edge. */
export interface Frame {
  readonly unit: 'ROWS' | 'RANGE';
  readonly start?: number;
  readonly end?: number;
}

/** `… OVER (…)`. Planned only under the capability `windowFunctions`. */
export interface Over {
  readonly kind: 'over';
  readonly call: AggregateCall | WindowFunctionCall;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderTerm[];
  readonly frame?: Frame;
  readonly type?: DataType;
}

export interface CaseChoice {
  readonly kind: 'case';
  readonly branches: readonly { readonly when: Expression; readonly value: Expression }[];
  readonly otherwise?: Expression;
  readonly type?: DataType;
}

/** Each gives NULL if an argument is NULL, but for `coalesce` and `nullIf`. */
export type ComputationName =
  /** A slot, where nothing beside it tells the database its type. */
  | 'value'
  /** Its argument, which the application says is of the node's type. */
  | 'stated'
  | 'coalesce'
  | 'nullIf'
  /** A whole number as a signed one of 64 bits. */
  | 'toBigint'
  | 'toDouble'
  /** A floating number as a decimal. */
  | 'toDecimal'
  | 'plus'
  | 'minus'
  | 'times'
  /** Of two doubles. No divisor, here or below, is 0. */
  | 'dividedBy'
  /** Of whole numbers, toward zero. */
  | 'quotient'
  /** Of whole numbers, with the sign of the first. */
  | 'remainder'
  | 'abs'
  /** Halves go away from zero. The second argument is an `integer`, which may be negative. */
  | 'round'
  | 'floor'
  | 'ceil'
  /** Of a DECIMAL with all the places of its scale, and of a DATEONLY as `YYYY-MM-DD`. */
  | 'toText'
  | 'concat'
  | 'lower'
  | 'upper'
  | 'trim'
  /** In characters. */
  | 'length'
  /** Text, a position from 1 and perhaps a length from 0. Those are whole numbers of any size. */
  | 'substring'
  | 'replace'
  /** The node's unit of a date, in the instance's time zone. `week` is the day of the week, from 1 for Monday. */
  | 'part'
  | 'startOf'
  | 'toDateOnly'
  /** A date and a whole number of months, days or seconds. A day that the month lacks becomes its last. */
  | 'add'
  /** From the second date to the first, as a double. */
  | 'secondsSince';

/** An operation that databases spell differently. The compiler's `computations` has the spellings. */
export interface Computation {
  readonly kind: 'computation';
  readonly name: ComputationName;
  readonly args: readonly Expression[];
  readonly unit?: 'year' | 'month' | 'week' | 'day' | 'hour' | 'minute' | 'second';
  /** The type of the first argument. */
  readonly from?: DataType;
  readonly type?: DataType;
}

export type Computed = AggregateCall | Over | CaseChoice | Computation;

export function isComputed(node: Expression): node is Computed {
  return (
    node.kind === 'aggregate' || node.kind === 'over' || node.kind === 'case' || node.kind === 'computation'
  );
}

/** The expressions directly inside one. The call of a window is not among them, since it folds no rows. */
export function computedOperands(node: Computed | WindowFunctionCall): readonly Expression[] {
  switch (node.kind) {
    case 'aggregate': {
      const sorted = node.joining?.orderBy.map(({ expression }) => expression) ?? [];
      return [node.operand, node.filter, node.joining?.separator, ...sorted].filter(
        (part) => part !== undefined,
      );
    }
    case 'over':
      return [
        ...computedOperands(node.call),
        ...node.partitionBy,
        ...node.orderBy.map(({ expression }) => expression),
      ];
    case 'case':
      return [
        ...node.branches.flatMap(({ when, value }) => [when, value]),
        ...(node.otherwise ? [node.otherwise] : []),
      ];
    case 'computation':
    case 'windowFunction':
      return node.args;
  }
}
