import { isIntegerType } from '../../data-types/families';
import { scaleOf, WHOLE } from '../../data-types/results';
import { SequelizeMethod } from '../../language/builders';
import type { TextOperation } from '../../language/expr';
import { ONE } from '../../tree/build';
import type { Expression } from '../../tree/expressions';
import { TEXT, typeOf } from '../operands';
import {
  computation,
  constant,
  isPlainText,
  misuse,
  operand,
  type Resolver,
  type Site,
  wrongType,
} from './operands';

/** The types that are text to an application, but not to every database. */
const TEXT_LIKE: readonly unknown[] = ['ENUM', 'UUID'];

/** The most characters that every database takes in a parameter of plain text. */
const LONGEST_PADDING = 4000;

export function isTextLike(node: Expression): boolean {
  return isPlainText(typeOf(node)) || TEXT_LIKE.includes(typeOf(node)?.key);
}

export function asText(node: Expression): Expression {
  return isPlainText(typeOf(node)) || !typeOf(node) ? node : computation('toText', [node], TEXT);
}

export function textual(site: Site, given: unknown): Expression {
  const node = operand(site, given);
  if (isTextLike(node)) return asText(node);
  throw wrongType(site, 'text, such as toText() gives', node);
}

function ofText(name: 'concat' | 'lower' | 'upper' | 'trim' | 'replace' | 'length'): Resolver {
  return (site, operands) =>
    computation(
      name,
      operands.map((each) => textual(site, each)),
      name === 'length' ? WHOLE : TEXT,
    );
}

/** Each database reads a position below 1, or a negative length, in its own way. */
function atLeast(least: number, number: Expression): Expression {
  const bound: Expression = { kind: 'integer', value: least };
  const when: Expression = { kind: 'comparison', operator: 'lt', left: number, right: bound };
  return { kind: 'case', branches: [{ when, value: bound }], otherwise: number, type: WHOLE };
}

function counted(site: Site, what: string, given: unknown, least: number): Expression {
  if (!(given instanceof SequelizeMethod)) return constant(site, what, given, least);
  const number = operand(site, given);
  if (!isIntegerType(typeOf(number))) throw wrongType(site, `a whole number as ${what}`, number);
  return atLeast(least, number);
}

function padded(place: Site, [given, method, wanted, fill]: readonly unknown[]): Expression {
  const site = { ...place, method: String(method) };
  const value = textual(site, given);
  const length = constant(site, 'the length', wanted, 0, LONGEST_PADDING);
  if (typeof fill !== 'string' || fill === '')
    throw misuse(site, 'takes a string to fill with, not an empty one.');
  const enough = operand(site, fill.repeat(Math.ceil(length.value / [...fill].length)));
  // Beside an unsigned length, a database may refuse a difference below zero.
  const present = computation('toBigint', [computation('length', [value], WHOLE)], WHOLE);
  const missing = atLeast(0, computation('minus', [length, present], WHOLE));
  const padding = computation('substring', [enough, ONE, missing], TEXT);
  return computation('concat', method === 'padStart' ? [padding, value] : [value, padding], TEXT);
}

export const TEXT_OPERATIONS: Record<TextOperation, Resolver> = {
  concat: ofText('concat'),
  lower: ofText('lower'),
  upper: ofText('upper'),
  trim: ofText('trim'),
  replace: ofText('replace'),
  length: ofText('length'),
  pad: padded,
  substring(site, [given, position, length]) {
    const lengths = length === undefined ? [] : [counted(site, 'the length', length, 0)];
    const args = [textual(site, given), counted(site, 'the position', position, 1), ...lengths];
    return computation('substring', args, TEXT);
  },
  toText(site, [given]) {
    const node = operand(site, given);
    const type = typeOf(node);
    // Each database has its own way to write a floating number, and a DATE.
    if (isTextLike(node) || scaleOf(type) !== undefined || type?.key === 'DATEONLY') return asText(node);
    throw wrongType(site, 'a whole number, a DATEONLY, or what toDecimal() gives', node);
  },
};
