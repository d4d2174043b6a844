// Each subquery takes aliases of its own, so a database does not see that two of them are the same one. Where a group
// or an order repeats an expression that is selected and holds one, it names that selection instead.

import { refusal } from '../../errors/refusal';
import type { Expr } from '../../language/expr';
import { hasWindow, mayAggregate } from '../../tree/aggregates';
import type { Expression } from '../../tree/expressions';
import { someExpression } from '../../tree/inspect';
import type { Environment } from '../environment';

const builders = new WeakMap<Expression, Expr>();
const typed = new WeakSet<Expression>();

export function noteSelected(expression: Expression, builder: Expr): void {
  typed.add(expression);
  if (someExpression(expression, ({ kind }) => kind === 'nested')) builders.set(expression, builder);
}

/** The name under which a builder is selected, unless a column has that name too. */
export function selectedSubquery(env: Environment, builder: unknown): string | undefined {
  const [name] =
    [...(env.outputs ?? [])].find(([, expression]) => builders.get(expression) === builder) ?? [];
  return name === undefined || namesColumn(env, name) ? undefined : name;
}

/** Whether a selected expression was written as a typed one. */
export function isTyped(expression: Expression): boolean {
  return typed.has(expression);
}

/** Some databases ignore the case of a name. */
function namesColumn({ table, tables }: Environment, name: string): boolean {
  const sought = name.toLowerCase();
  return [table, ...(tables?.values() ?? [])].some(({ definition }) =>
    definition?.stored.some(({ field }) => field.toLowerCase() === sought),
  );
}

/**
 * The typed expression that a group means by a name, where the database would take the name for a column's and group
 * by that. An aggregate cannot be meant.
 */
export function hiddenByColumn(env: Environment, name: string): Expression | undefined {
  const expression = env.outputs?.get(name);
  if (!expression || !typed.has(expression) || !namesColumn(env, name)) return undefined;
  if (mayAggregate(expression) || hasWindow(expression)) return undefined;
  if (!builders.has(expression)) return expression;
  throw refusal(
    'ROWAN_INVALID_EXPRESSION',
    new TypeError(
      `"${name}" names both a selected subquery and a column, and a group would take the column. Select the subquery under another name.`,
    ),
  );
}
