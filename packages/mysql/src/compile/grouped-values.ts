import {
  type Expression,
  isPlainObject,
  type OrderTerm,
  type Selection,
  someExpression,
} from '@rowan-orm/core/dialect';

/** These fold rows or may do so, or have rows of their own. */
const OPAQUE: readonly unknown[] = ['aggregate', 'over', 'function', 'raw', 'subquery', 'exists'];

function isOfColumns(node: Expression): boolean {
  const isAlias = (part: Expression): boolean => part.kind === 'column' && part.table === undefined;
  return (
    someExpression(node, ({ kind }) => kind === 'column') &&
    !someExpression(node, (part) => OPAQUE.includes(part.kind) || isAlias(part))
  );
}

/** Whether a term puts NULL elsewhere than with the lowest values. */
export function movesNulls({ direction, nulls }: OrderTerm): boolean {
  return nulls === (direction === 'desc' ? 'first' : 'last');
}

function mayFold(node: Expression): boolean {
  return (
    node.kind === 'aggregate' ||
    ((node.kind === 'function' || node.kind === 'raw') && !!node.facts?.aggregate)
  );
}

/** Only MySQL 8 knows an aggregate's alias inside the term that places NULL. The others need the aggregate itself. */
export function withoutAggregateAlias(term: OrderTerm, columns: readonly Selection[]): OrderTerm {
  const { expression: named } = term;
  if (!movesNulls(term) || named.kind !== 'column' || named.table !== undefined) return term;
  const expression = columns.find(({ alias }) => alias === named.name)?.expression;
  return expression && someExpression(expression, mayFold) ? { ...term, expression } : term;
}

/** `ORDER BY` knows a grouped expression only as a whole term, and not inside the one that places NULL. */
export function withGroupedTerm(term: OrderTerm): OrderTerm {
  return movesNulls(term) ? { ...term, expression: withGroupedValues(term.expression) } : term;
}

/**
 * `HAVING` knows no column that is only inside a grouped expression. Such an expression has one value in each group,
 * so its least value stands in for it.
 */
export function withGroupedValues<Part>(part: Part): Part {
  if (Array.isArray(part)) return part.map(withGroupedValues) as Part;
  if (!isPlainObject(part) || OPAQUE.includes(part.kind) || part.kind === 'slot') return part;
  const node = part as unknown as Expression;
  if ((node.kind === 'computation' || node.kind === 'case') && isOfColumns(node))
    return { kind: 'aggregate', name: 'MIN', operand: node, type: node.type } as Part;
  return Object.fromEntries(
    Object.entries(part).map(([name, each]) => [name, withGroupedValues(each)]),
  ) as Part;
}
