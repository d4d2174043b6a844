// Sequelize 6 puts no parentheses around a literal, which matters if it has an `OR` of its own. While
// `enclosedLiterals` is off, such a literal and the conditions beside it become one sealed conjunction.

import { Literal } from '../language/builders';
import { isPlainObject, keysOf } from '../support/objects';
import type { Expression } from '../tree/expressions';
import type { Environment } from './environment';
import { hasOuterOr } from './literal-reader';

/** Whether a `where` is one literal, alone or under a key. */
export function isBareLiteral(where: unknown): boolean {
  if (!isPlainObject(where)) return where instanceof Literal;
  const [key, ...others] = keysOf(where);
  return typeof key === 'string' && others.length === 0 && where[key] instanceof Literal;
}

/**
 * The conjunction of some conditions, if an `OR` escapes from one. `isBare` tells by their positions which were
 * written as literals, with nothing around them.
 */
export function escapingConjunction(
  { bindings: { engine } }: Environment,
  conditions: readonly (Expression | undefined)[],
  isBare: (at: number) => boolean,
): Expression | undefined {
  if (engine.corrections.isOn('enclosedLiterals')) return undefined;
  const escapes = (node: Expression | undefined, at: number): boolean =>
    node?.kind === 'raw' && isBare(at) && hasOuterOr(node, engine.syntax);
  if (!conditions.some(escapes)) return undefined;
  const operands = conditions.flatMap((node, at): Expression[] =>
    node?.kind === 'raw' && escapes(node, at) ? [{ ...node, open: true }] : node ? [node] : [],
  );
  if (operands.length < 2) return undefined;
  engine.corrections.report('enclosedLiterals', 'An OR in a literal escapes the conditions beside it.');
  return { kind: 'and', operands, sealed: true };
}
