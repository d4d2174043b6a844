import { isStructuredType } from '../definition/attribute-info';
import { allOf, anyOf } from '../tree/build';
import type { Column, Expression, Slot } from '../tree/expressions';
import type { Bindings } from './environment';

// A database tests a list in one step, whereas it plans each term of a chain, and may test each against every row.
// So the terms of a long chain that compare one column become a list. The answer is the same, NULLs included.

/** A shorter chain costs nothing, and is left as it was written. */
const SHORTEST_GATHERED = 32;

/** Any of some conditions. Many of `a = 1 OR a = 2` become `a IN (1, 2)`. */
export function anyOfMany(bindings: Bindings, operands: readonly Expression[]): Expression {
  return anyOf(operands.length < SHORTEST_GATHERED ? operands : gathered(bindings, operands, false));
}

/** All of some conditions. Many of `a != 1 AND a != 2` become `a NOT IN (1, 2)`. */
export function allOfMany(
  bindings: Bindings,
  conditions: readonly (Expression | undefined)[],
): Expression | undefined {
  const all = allOf(conditions);
  if (all?.kind !== 'and' || all.operands.length < SHORTEST_GATHERED) return all;
  return allOf(gathered(bindings, all.operands, true));
}

interface Group {
  readonly columns: readonly Column[];
  /** For each term, a value for each column. */
  readonly rows: unknown[][];
  /** The place of its first term, which the list takes. */
  readonly place: number;
}

function gathered(bindings: Bindings, operands: readonly Expression[], negated: boolean): Expression[] {
  const groups = new Map<string, Group>();
  const kept: Expression[] = [];
  const takesKeys = !negated && bindings.engine.capabilities.prefersTupleLists;
  for (const operand of operands) {
    const parts = takesKeys && operand.kind === 'and' ? operand.operands : [operand];
    const pairs = parts.map((part) => comparedValue(part, negated));
    if (!pairs.every((pair) => pair !== undefined)) {
      kept.push(operand);
      continue;
    }
    const columns = pairs.map(([column]) => column);
    const form = columns.map(({ table, name }) => `${table}\0${name}`).join('\0');
    if (!groups.has(form)) groups.set(form, { columns, rows: [], place: kept.push(operand) - 1 });
    groups.get(form)!.rows.push(pairs.map(([, { index }]) => bindings.values[index]));
  }
  for (const group of groups.values()) {
    if (group.rows.length > 1) kept[group.place] = asList(bindings, group, negated);
  }
  return kept;
}

function asList(bindings: Bindings, { columns, rows }: Group, negated: boolean): Expression {
  if (columns.length > 1) return { kind: 'inTuples', columns, tuples: bindings.slot(rows) };
  const [operand] = columns;
  const items = rows.map(([value]) => value);
  return { kind: 'inValues', operand, values: bindings.slot(items, operand.type), negated };
}

/** The sides of `column = value`, or of its negation, where the value is bound as the column's own scalar type. */
function comparedValue(condition: Expression, negated: boolean): [Column, Slot] | undefined {
  if (condition.kind === 'not') return comparedValue(condition.operand, !negated);
  if (condition.kind !== 'comparison' || condition.operator !== (negated ? 'ne' : 'eq')) return undefined;
  const { left, right, quantifier } = condition;
  if (quantifier || left.kind !== 'column' || right.kind !== 'slot' || right.inline) return undefined;
  return left.type && left.type === right.type && !isStructuredType(left.type) ? [left, right] : undefined;
}
