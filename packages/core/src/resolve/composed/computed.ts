import type { Computed, Operation } from '../../language/expr';
import type { Expression } from '../../tree/expressions';
import { applyOperator } from '../conditions';
import type { Environment } from '../environment';
import { operatorOf } from '../operator-names';
import { resolveAggregate, resolveJoinedText, resolveOver } from './aggregates';
import { CHOICE_OPERATIONS, conditionOf } from './choices';
import { checkComparedDates, DATE_OPERATIONS } from './dates';
import { JSON_OPERATIONS } from './json-changes';
import { NUMBER_OPERATIONS } from './numbers';
import { operand, type Resolver } from './operands';
import { TEXT_OPERATIONS } from './text';

const OPERATIONS: Record<Operation, Resolver> = {
  ...NUMBER_OPERATIONS,
  ...TEXT_OPERATIONS,
  ...DATE_OPERATIONS,
  ...CHOICE_OPERATIONS,
  ...JSON_OPERATIONS,
  aggregate: resolveAggregate,
  join: resolveJoinedText,
  over: resolveOver,
  compare(site, [subject, symbol, other]) {
    const operator = operatorOf(site.env, symbol as symbol)!;
    const label = `${operator}()`;
    const test = applyOperator(site.env, operand(site, subject), label, operator, other, site.depth + 1);
    checkComparedDates({ method: operator }, test);
    return test;
  },
  condition(place, [symbol, ...given]) {
    const kind = operatorOf(place.env, symbol as symbol) as 'and' | 'or' | 'not';
    const operands = given.map((each) => conditionOf({ ...place, method: kind }, each));
    return kind === 'not' ? { kind, operand: operands[0] } : { kind, operands };
  },
};

/** What a method of an expression, or of `expr`, stands for. */
export function resolveComputed(
  env: Environment,
  { operation, operands }: Computed,
  depth: number,
): Expression {
  return OPERATIONS[operation]({ env, depth, method: operation }, operands);
}
