// The operands of typed expressions: other expressions, or values that are bound with a type.

import { type DataType, DataTypes, typeOfValue } from '../../data-types';
import { isNumericType } from '../../data-types/families';
import { isNumeral } from '../../data-types/numbers';
import { exactType, FLOATING, isExactType, MOST_PLACES, plainDigits, WHOLE } from '../../data-types/results';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import type { Computation } from '../../tree/computed';
import type { Expression, Integer } from '../../tree/expressions';
import { isPredicate } from '../../tree/inspect';
import type { Environment } from '../environment';
import { resolveBuilder } from '../expressions';
import { typeOf } from '../operands';

export const BOOLEAN: DataType = DataTypes.BOOLEAN();

/** Where an operation stands, and what the application called it. */
export interface Site {
  readonly env: Environment;
  readonly depth: number;
  readonly method: string;
}

export type Resolver = (site: Site, operands: readonly unknown[]) => Expression;

export function misuse({ method }: Pick<Site, 'method'>, complaint: string): Error {
  return refusal('ROWAN_INVALID_EXPRESSION', new TypeError(`${method}() ${complaint}`));
}

export function wrongType(site: Site, wanted: string, node: Expression): Error {
  const type = valueTypeOf(node);
  return misuse(
    site,
    type
      ? `takes ${wanted}, but was given a value of type ${type.key}.`
      : `takes ${wanted}, but the type of an operand is not known. State it with expr.typed().`,
  );
}

/** As `typeOf`, and BOOLEAN for a condition. */
export function valueTypeOf(node: Expression): DataType | undefined {
  return isPredicate(node) || (node.kind === 'nested' && node.as === 'exists') ? BOOLEAN : typeOf(node);
}

export function computation(
  name: Computation['name'],
  args: readonly Expression[],
  type: DataType | undefined,
  unit?: Computation['unit'],
): Computation {
  return { kind: 'computation', name, args, unit, from: valueTypeOf(args[0]), type };
}

/** `beside` is the type of what a value stands with, which says how to take a string, a Date or a fraction. */
export function operand(site: Site, given: unknown, beside?: DataType): Expression {
  if (given instanceof SequelizeMethod) return resolveBuilder(site.env, given, site.depth + 1);
  if (given === null) return { kind: 'keyword', word: 'null' };
  if (given === undefined) {
    throw refusal(
      'ROWAN_UNDEFINED_VALUE',
      new TypeError(`${site.method}() was given an undefined value. Use null for NULL.`),
    );
  }
  const isNumber = typeof given === 'number' || typeof given === 'bigint';
  if (isNumber || (typeof given === 'string' && isExactType(beside))) return numberValue(site, given, beside);
  const type = takesValue(beside, given) ? beside : typeOfValue(given);
  if (!type)
    throw misuse(
      site,
      'takes an expression, a string, a number, a boolean or a Date, but was given an object.',
    );
  return computation('value', [site.env.bindings.slot(given, type)], type);
}

/** Whether a value is to be of the type beside it. Text need not fit a length, nor be the label of an ENUM. */
function takesValue(type: DataType | undefined, value: unknown): boolean {
  if (!type || isNumericType(type) || isPlainText(type) || type.key === 'BOOLEAN') return false;
  return type.key !== 'ENUM' || !!type.values?.includes(value as string);
}

export function isPlainText(type: DataType | undefined): boolean {
  return type !== undefined && ['STRING', 'CHAR', 'TEXT', 'CITEXT'].includes(type.key);
}

/** An exact number travels as its digits, so that no driver makes a double of it. */
export function numberValue(site: Site, given: number | bigint | string, beside?: DataType): Expression {
  const bound = (value: unknown, type: DataType): Expression =>
    computation('value', [site.env.bindings.slot(value, type)], type);
  if (!isNumeral(String(given))) throw misuse(site, 'takes finite numbers, or their digits as a string.');
  if (Number.isSafeInteger(given)) return bound(given, WHOLE);
  if (typeof given === 'number' && !isExactType(beside)) return bound(given, FLOATING);
  const digits = plainDigits(String(given));
  const places = digits.split('.')[1]?.length ?? 0;
  if (places > MOST_PLACES)
    throw misuse(site, `takes at most ${MOST_PLACES} places after the point. Round the value.`);
  return bound(digits, exactType(places));
}

/** Resolves the expressions among some operands first, so that the values can follow their type. */
export function peers(site: Site, given: readonly unknown[]): Expression[] {
  const nodes = given.map((each) => (each instanceof SequelizeMethod ? operand(site, each) : undefined));
  const types = nodes.map((node) => node && valueTypeOf(node));
  const implied = given.some((each) => typeof each === 'bigint')
    ? exactType(0)
    : typeOfValue(given.find((each) => each instanceof Date));
  const beside = types.find(isExactType) ?? types.find((type) => type) ?? implied;
  return nodes.map((node, at) => node ?? operand(site, given[at], beside));
}

/** A number that a database wants in the statement's text. */
export function constant(
  site: Site,
  what: string,
  given: unknown,
  least: number,
  most = 2 ** 31 - 1,
): Integer {
  if (typeof given === 'number' && Number.isInteger(given) && given >= least && given <= most)
    return { kind: 'integer', value: given };
  throw misuse(site, `takes a whole number from ${least} to ${most} as ${what}.`);
}
