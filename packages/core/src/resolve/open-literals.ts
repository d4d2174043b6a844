// Sequelize 6 puts no parentheses around a literal, which matters if it has an `OR` of its own. While
// `enclosedLiterals` is off, such a literal and the conditions beside it become one sealed conjunction.

import { Literal } from '../language/builders';
import { isPlainObject, keysOf } from '../support/objects';
import type { Expression } from '../tree/expressions';
import { operandsOf } from '../tree/inspect';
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

/** The conditions that have their operands written without parentheses. The compiler sees to a comparison itself. */
const BARE_OPERANDS = new Set<Expression['kind']>(['between', 'in', 'inValues', 'is', 'textSearch']);

/** An operator's condition, in parentheses if an `OR` in a literal among its operands would escape from it. */
export function keptWhole({ bindings: { engine } }: Environment, condition: Expression): Expression {
  if (!BARE_OPERANDS.has(condition.kind)) return condition;
  const escapes = operandsOf(condition).some(
    (node) => node.kind === 'raw' && hasOuterOr(node, engine.syntax),
  );
  const detail = 'An OR in a literal operand may escape the conditions beside it.';
  return escapes && engine.corrections.decide('enclosedLiterals', detail)
    ? { kind: 'and', operands: [condition], sealed: true }
    : condition;
}
