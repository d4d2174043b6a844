// Each subquery takes aliases of its own, so a database does not see that two of them are the same one. Where a group
// or an order repeats an expression that is selected and holds one, it names that selection instead.

import type { Expr } from '../../language/expr';
import type { Expression } from '../../tree/expressions';
import { someExpression } from '../../tree/inspect';
import type { Environment } from '../environment';

const builders = new WeakMap<Expression, Expr>();

export function noteSelected(expression: Expression, builder: Expr): void {
  if (someExpression(expression, ({ kind }) => kind === 'nested')) builders.set(expression, builder);
}

/** The name under which a builder is selected, unless a column has that name too. */
export function selectedSubquery(
  { outputs, table, tables }: Environment,
  builder: unknown,
): string | undefined {
  const [name] = [...(outputs ?? [])].find(([, expression]) => builders.get(expression) === builder) ?? [];
  if (name === undefined) return undefined;
  const taken = [table, ...(tables?.values() ?? [])].some(({ definition }) => definition?.byField.has(name));
  return taken ? undefined : name;
}
