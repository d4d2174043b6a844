// T-SQL is strict about where DISTINCT stands, and about what a distinct select can be ordered by.
import { type Expression, type OrderTerm, type Select, tokenize } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { aliased, movesNulls, nameOf } from './ordering';

const ROWS = 'rowan$distinct';

/** An application's `literal('DISTINCT …')` or `fn('DISTINCT', …)` without that word, or nothing if it is neither. */
function afterDistinct(expression: Expression): Expression | undefined {
  if (expression.kind === 'function')
    return /^distinct$/i.test(expression.name) && expression.args.length === 1
      ? expression.args[0]
      : undefined;
  if (expression.kind !== 'raw') return undefined;
  const [start, ...rest] = expression.parts;
  if (typeof start !== 'string') return undefined;
  const [first] = tokenize(start, syntax);
  if (first?.kind !== 'word' || !/^distinct$/i.test(first.value)) return undefined;
  return { ...expression, parts: [start.slice(first.end).trimStart(), ...rest] };
}

/** The same select with the word moved from its first column to itself, since `TOP` has to come after it. */
export function withOwnDistinct(query: Select): Select {
  const [first, ...others] = query.columns;
  const expression = first && afterDistinct(first.expression);
  if (!expression) return query;
  return { ...query, distinct: true, columns: [{ ...first, expression }, ...others] };
}

function positionOf({ expression }: OrderTerm, query: Select): number {
  const byAlias = aliased(expression, query);
  if (byAlias) return query.columns.indexOf(byAlias);
  if (expression.kind !== 'column') return -1;
  return query.columns.findIndex(
    ({ expression: selected }) =>
      selected.kind === 'column' &&
      selected.name === expression.name &&
      (selected.table === undefined || selected.table === expression.table),
  );
}

/**
 * A distinct select may be ordered only by what it selects. A DECIMAL is selected as text but has to sort as a number,
 * and moving NULL takes a further term. So there the distinct rows become a table, which is then ordered.
 */
export function orderedApart(query: Select): Select {
  const { distinct, columns, orderBy = [], limit, offset, withTies } = query;
  if (!distinct || query.setOperation) return query;
  const positions = orderBy.map((term) => positionOf(term, query));
  if (positions.includes(-1) || columns.some((selection) => nameOf(selection) === undefined)) return query;
  const isApart = (term: OrderTerm, at: number): boolean =>
    movesNulls(term) || columns[positions[at]].decodeAs?.key === 'DECIMAL';
  if (!orderBy.some(isApart)) return query;

  const column = (position: number): Expression => ({ kind: 'column', table: ROWS, name: `c${position}` });
  const rows: Select = {
    ...query,
    columns: columns.map(({ expression }, position) => ({ expression, alias: `c${position}` })),
    groupBy: query.groupBy?.map((term) => aliased(term, query)?.expression ?? term),
    orderBy: undefined,
    limit: undefined,
    offset: undefined,
    withTies: undefined,
  };
  return {
    kind: 'select',
    columns: columns.map((selection, at) => ({
      ...selection,
      expression: column(at),
      alias: nameOf(selection),
    })),
    from: { kind: 'derived', query: rows, alias: ROWS },
    orderBy: orderBy.map((term, at) => ({ ...term, expression: column(positions[at]) })),
    limit,
    offset,
    withTies,
  };
}
