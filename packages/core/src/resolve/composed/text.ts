import { scaleOf, WHOLE } from '../../data-types/results';
import type { TextOperation } from '../../language/expr';
import type { Expression } from '../../tree/expressions';
import { TEXT, typeOf } from '../operands';
import { computation, constant, isPlainText, operand, type Resolver, type Site, wrongType } from './operands';

/** The types that are text to an application, but not to every database. */
const TEXT_LIKE: readonly unknown[] = ['ENUM', 'UUID'];

export function isTextLike(node: Expression): boolean {
  return isPlainText(typeOf(node)) || TEXT_LIKE.includes(typeOf(node)?.key);
}

export function asText(node: Expression): Expression {
  return isPlainText(typeOf(node)) || !typeOf(node) ? node : computation('toText', [node], TEXT);
}

function textual(site: Site, given: unknown): Expression {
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

export const TEXT_OPERATIONS: Record<TextOperation, Resolver> = {
  concat: ofText('concat'),
  lower: ofText('lower'),
  upper: ofText('upper'),
  trim: ofText('trim'),
  replace: ofText('replace'),
  length: ofText('length'),
  substring(site, [given, position, length]) {
    const lengths = length === undefined ? [] : [constant(site, 'the length', length, 0)];
    const args = [textual(site, given), constant(site, 'the position', position, 1), ...lengths];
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
