import type { Column, Expression, Integer, Truth } from './expressions';

export const TRUE: Truth = { kind: 'truth', value: true };
export const FALSE: Truth = { kind: 'truth', value: false };
export const ONE: Integer = { kind: 'integer', value: 1 };

/** All of the conditions that are present, or nothing if none is. */
export function allOf(conditions: readonly (Expression | undefined)[]): Expression | undefined {
  const operands: Expression[] = [];
  for (const condition of conditions) {
    if (condition) for (const operand of conjunctsOf(condition)) operands.push(operand);
  }
  return operands.length > 1 ? { kind: 'and', operands } : operands[0];
}

export function anyOf(operands: readonly Expression[]): Expression {
  return operands.length > 1 ? { kind: 'or', operands } : (operands[0] ?? FALSE);
}

/** The conditions that must each hold for one to. */
export function conjunctsOf(condition: Expression | undefined): readonly Expression[] {
  if (!condition || condition === TRUE) return [];
  return condition.kind === 'and' && !condition.sealed ? condition.operands : [condition];
}

/** Marks a condition of a model's filter, which the compiler keeps out of reach of any `OR` in the SQL beside it. */
export function asFilter(condition: Expression): Expression {
  // The planner replaces a nested find, and would lose the mark with it.
  const kept: Expression =
    condition.kind === 'nested' ? { kind: 'and', operands: [condition], sealed: true } : condition;
  return Object.assign({ ofFilter: true }, kept);
}

export function isFilter(condition: Expression): boolean {
  return 'ofFilter' in condition;
}

export function equal(left: Expression, right: Expression): Expression {
  return { kind: 'comparison', operator: 'eq', left, right };
}

export function isNull(operand: Expression, negated = false): Expression {
  return { kind: 'is', operand, value: null, negated };
}

export function columnOf(
  table: string | undefined,
  { field, type }: { field: string; type?: Column['type'] },
): Column {
  return { kind: 'column', table, name: field, type };
}
