// Arithmetic. Whole numbers have 64 bits, a division keeps its fraction, and an exact operand makes an exact result.

import type { DataType } from '../../data-types';
import { isIntegerType, isNumericType } from '../../data-types/families';
import {
  exactType,
  FLOATING,
  isExactType,
  MOST_PLACES,
  resultType,
  scaleOf,
  WHOLE,
} from '../../data-types/results';
import type { NumberOperation } from '../../language/expr';
import type { Expression } from '../../tree/expressions';
import { typeOf } from '../operands';
import {
  computation,
  constant,
  misuse,
  numberValue,
  operand,
  type Resolver,
  type Site,
  wrongType,
} from './operands';

/** A number's power of ten has to fit 64 bits. */
const FEWEST_PLACES = -18;

export function numeric(site: Site, given: unknown, beside?: DataType): Expression {
  const node = typeof given === 'string' ? numberValue(site, given) : operand(site, given, beside);
  if (isNumericType(typeOf(node))) return node;
  throw wrongType(site, 'numbers', node);
}

function pair(site: Site, [first, second]: readonly unknown[]): Expression[] {
  const left = numeric(site, first);
  return [left, numeric(site, second, typeOf(left))];
}

function isFloating(node: Expression): boolean {
  return resultType(typeOf(node)) === FLOATING;
}

export function asDouble(node: Expression): Expression {
  return typeOf(node) === FLOATING ? node : computation('toDouble', [node], FLOATING);
}

function asExact(node: Expression): Expression {
  return isFloating(node) ? computation('toDecimal', [node], exactType(undefined)) : node;
}

/** A column of 32 bits would overflow on one database, and an unsigned one on another. */
function widened(node: Expression): Expression {
  const isWide =
    node.kind === 'computation' && !['coalesce', 'nullIf', 'stated', 'part', 'length'].includes(node.name);
  return resultType(typeOf(node)) === WHOLE && !isWide ? computation('toBigint', [node], WHOLE) : node;
}

/** Some numbers in the type that holds them all. `scale` gives an exact result's places from theirs. */
export function commonNumbers(
  nodes: readonly Expression[],
  scale: (scales: number[]) => number = (scales) => Math.max(...scales),
): { args: Expression[]; type: DataType } {
  if (!nodes.some((node) => isExactType(typeOf(node))))
    return { args: [...nodes], type: nodes.some(isFloating) ? FLOATING : WHOLE };
  const scales = nodes.filter((node) => typeOf(node)).map((node) => scaleOf(typeOf(node)));
  const known = scales.every((each) => each !== undefined);
  return { args: nodes.map(asExact), type: exactType(known ? scale(scales) : undefined) };
}

function arithmetic(name: 'plus' | 'minus' | 'times'): Resolver {
  return (site, operands) => {
    const scale = name === 'times' ? ([left, right]: number[]): number => left + right : undefined;
    const { args, type } = commonNumbers(pair(site, operands), scale);
    return computation(name, args.map(type === FLOATING ? asDouble : widened), type);
  };
}

/** Databases disagree on a division by zero, so there is none. */
export function unlessZero(divisor: Expression): Expression {
  if (divisor.kind === 'computation' && divisor.name === 'value') return divisor;
  return computation('nullIf', [divisor, { kind: 'integer', value: 0 }], resultType(typeOf(divisor)));
}

function divisionOperands(site: Site, operands: readonly unknown[]): Expression[] {
  if (typeof operands[1] !== 'object' && Number(operands[1]) === 0)
    throw misuse(site, 'cannot divide by zero.');
  const [left, right] = pair(site, operands);
  return [left, unlessZero(right)];
}

export function ratio(dividend: Expression, divisor: Expression): Expression {
  return computation('dividedBy', [asDouble(dividend), asDouble(divisor)], FLOATING);
}

function wholeDivision(name: 'quotient' | 'remainder'): Resolver {
  return (site, operands) => {
    const nodes = divisionOperands(site, operands);
    const fraction = nodes.find((node) => scaleOf(typeOf(node)) !== 0);
    if (fraction) throw wrongType(site, 'whole numbers, such as floor() gives', fraction);
    const { args, type } = commonNumbers(nodes);
    return computation(name, args.map(widened), type);
  };
}

function toWhole(name: 'floor' | 'ceil'): Resolver {
  return (site, [given]) => {
    const node = numeric(site, given);
    if (isIntegerType(typeOf(node))) return computation('stated', [node], resultType(typeOf(node)));
    if (!isFloating(node)) return computation(name, [node], exactType(0));
    return computation('toBigint', [computation(name, [node], FLOATING)], WHOLE);
  };
}

export const NUMBER_OPERATIONS: Record<NumberOperation, Resolver> = {
  plus: arithmetic('plus'),
  minus: arithmetic('minus'),
  times: arithmetic('times'),
  dividedBy(site, operands) {
    const [dividend, divisor] = divisionOperands(site, operands);
    return ratio(dividend, divisor);
  },
  quotient: wholeDivision('quotient'),
  remainder: wholeDivision('remainder'),
  abs(site, [given]) {
    const node = numeric(site, given);
    return computation('abs', [widened(node)], resultType(typeOf(node)));
  },
  round(site, [given, wanted]) {
    const node = numeric(site, given);
    const places = constant(site, 'the places', wanted, FEWEST_PLACES, MOST_PLACES);
    const type = isExactType(typeOf(node)) ? exactType(Math.max(places.value, 0)) : resultType(typeOf(node));
    if (type === WHOLE && places.value >= 0) return computation('stated', [node], type);
    return computation('round', [widened(node), places], type);
  },
  floor: toWhole('floor'),
  ceil: toWhole('ceil'),
  toNumber: (site, [given]) => asDouble(numeric(site, given)),
  toDecimal(site, [given, wanted]) {
    const places = constant(site, 'the places', wanted, 0, MOST_PLACES);
    return computation('round', [asExact(widened(numeric(site, given))), places], exactType(places.value));
  },
};
