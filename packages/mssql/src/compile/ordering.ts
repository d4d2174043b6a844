import type { Expression, OrderTerm, Select, Selection } from '@rowan-orm/core/dialect';

/** The selection that a bare name is the alias of. T-SQL knows an alias only as a whole term of `ORDER BY`. */
export function aliased(expression: Expression, { columns }: Select): Selection | undefined {
  if (expression.kind !== 'column' || expression.table !== undefined) return undefined;
  return columns.find(({ alias }) => alias === expression.name);
}

/** The name of a selection's column in the result, where that is known. */
export function nameOf({ alias, expression }: Selection): string | undefined {
  return alias ?? (expression.kind === 'column' ? expression.name : undefined);
}

/** Whether a term puts NULL elsewhere than SQL Server does, to which it is the lowest value. */
export function movesNulls({ direction, nulls }: OrderTerm): boolean {
  return nulls === (direction === 'desc' ? 'first' : 'last');
}

/** The query's order in terms that T-SQL accepts. */
export function orderOf(query: Select): OrderTerm[] {
  return (query.orderBy ?? []).map((term) => {
    const selected = aliased(term.expression, query);
    // An alias may stand for a number that was turned into text for the driver, and must not sort as text.
    const resolve = selected && (movesNulls(term) || selected.decodeAs?.key === 'DECIMAL');
    return resolve ? { ...term, expression: selected.expression } : term;
  });
}
