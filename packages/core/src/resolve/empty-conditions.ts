// Sequelize 6 writes no SQL for a condition that asks nothing, such as an empty `notIn`, and `IN (NULL)` for an empty
// list. While `emptyLists` is off, `TRUE` stands for the first of these, and is passed over among alternatives.

import { FALSE, TRUE } from '../tree/build';
import type { Expression } from '../tree/expressions';
import { someExpression } from '../tree/inspect';
import type { Environment } from './environment';
import { unknown } from './loose-operands';

const emptyMemberships = new WeakSet<Expression>();

function isCorrected({ bindings }: Environment): boolean {
  return bindings.engine.corrections.isOn('emptyLists');
}

function report({ bindings }: Environment, detail: string): void {
  bindings.engine.corrections.report('emptyLists', detail);
}

/** The alternatives of an `Op.or` of whole conditions. */
export function askingAlternatives(env: Environment, alternatives: Expression[]): Expression[] {
  if (!alternatives.includes(TRUE) || isCorrected(env)) return alternatives;
  report(env, 'An alternative of Op.or holds for every row, and is dropped.');
  return alternatives.filter((alternative) => alternative !== TRUE);
}

/** The alternatives of an `Op.or` under an attribute. Having none never lets a write reach every row. */
export function askingBranches(
  env: Environment,
  subject: Expression,
  label: string,
  branches: Expression[],
): Expression[] {
  if (isCorrected(env)) return branches;
  if (branches.length === 0 && env.bindings.aimsWrite) return [inEmptyList(env, subject)];
  if (branches.length === 0) report(env, `Op.or on "${label}" is empty, and matches every row.`);
  return branches.every((branch) => branch === TRUE) ? [TRUE] : askingAlternatives(env, branches);
}

/** `Op.in` of an empty list. */
export function inEmptyList(env: Environment, subject: Expression): Expression {
  if (isCorrected(env)) return FALSE;
  const condition = unknown(env, subject);
  emptyMemberships.add(condition);
  return condition;
}

/** `Op.not` of a whole condition, the only place where an empty list's NULL differs from false. */
export function negated(env: Environment, operand: Expression): Expression {
  if (
    env.bindings.engine.corrections.isWatched('emptyLists') &&
    someExpression(operand, (node) => emptyMemberships.has(node))
  )
    report(env, 'An empty list under Op.not matches no row.');
  return { kind: 'not', operand };
}
