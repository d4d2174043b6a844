import type { Capabilities } from '../../dialect/capabilities';
import { hasWindow, mayAggregate } from '../../tree/aggregates';
import { allOf, anyOf, isNull, ONE, TRUE } from '../../tree/build';
import type { Column, Expression, Integer, Slot } from '../../tree/expressions';
import type { Join, OrderTerm, Select, Selection } from '../../tree/statements';
import type { Rows } from '../joins';

/** The first rows of an order, and all that tie with the last of them. */
export interface Leading {
  readonly rows: Rows;
  readonly order: readonly OrderTerm[];
  readonly count: Slot | Integer;
  /** Whether the model declares an index that the order starts with. */
  readonly indexed: boolean;
}

/** Whether `selectLeading` can follow a term. */
export function canLead({ expression }: OrderTerm, capabilities: Capabilities): boolean {
  if (capabilities.limitWithTies) return !hasWindow(expression) && !mayAggregate(expression);
  // A join evaluates the term twice, and only a column is sure to give the same value again.
  return !!capabilities.nullSafeEquality && isPlainColumn(expression);
}

export function isPlainColumn(expression: Expression): expression is Column {
  return expression.kind === 'column' && expression.table !== undefined;
}

/**
 * Selects the leading rows in a way that stops early on an index, and whose size the database can estimate.
 *
 * ```sql
 * SELECT hill.id FROM hills AS hill ORDER BY hill.height DESC FETCH FIRST 20 ROWS WITH TIES
 * ```
 */
export function selectLeading(
  leading: Leading,
  columns: readonly Selection[],
  capabilities: Capabilities,
): Select {
  const { rows, order, count, indexed } = leading;
  if (capabilities.limitWithTies) {
    const unindexed = !indexed && order.every(({ expression }) => isPlainColumn(expression));
    return { kind: 'select', columns, ...rows, orderBy: order, limit: count, withTies: true, unindexed };
  }
  const bounded = !indexed && comparesAsSorted(order[0].expression);
  const narrowed =
    bounded && order.length === 1 ? upToBound(leading, capabilities) : withLeadingValues(leading);
  return { kind: 'select', columns, ...narrowed };
}

export function sortsNullsFirst({ direction, nulls }: OrderTerm, { nullsSort }: Capabilities): boolean {
  return nulls ? nulls === 'first' : (nullsSort === 'first') !== (direction === 'desc');
}

/** Some databases sort an enum or a document in one way, and compare it in another. */
function comparesAsSorted(expression: Expression): boolean {
  return isPlainColumn(expression) && !['ENUM', 'JSON', undefined].includes(expression.type?.key);
}

/** The first term's value in the first row after the limit. It is NULL if there is no such row. */
function boundOf({ rows, order: [term], count }: Leading): Expression {
  const columns = [{ expression: term.expression }];
  return {
    kind: 'subquery',
    query: { kind: 'select', columns, ...rows, orderBy: [term], limit: ONE, offset: count },
  };
}

/**
 * Leaves out the rows that sort after the bound. It keeps every NULL.
 *
 * ```sql
 * (hill.name > (SELECT hill.name FROM hills AS hill ORDER BY hill.name LIMIT 1 OFFSET 20)) IS NOT TRUE
 * ```
 */
function notPastBound(leading: Leading): Expression {
  const [{ expression, direction }] = leading.order;
  const isPast: Expression = {
    kind: 'comparison',
    operator: direction === 'desc' ? 'lt' : 'gt',
    left: expression,
    right: boundOf(leading),
  };
  return { kind: 'is', operand: isPast, value: true, negated: true };
}

/**
 * Narrows rows to the leading ones where there is neither `WITH TIES` nor an index. It takes two scans, and a third
 * if NULLs sort last and there are some.
 *
 * ```sql
 * WHERE (hill.name > (SELECT …)) IS NOT TRUE AND (hill.name IS NOT NULL OR (SELECT …) IS NULL)
 * ```
 */
function upToBound(leading: Leading, capabilities: Capabilities): Rows {
  const { rows, order } = leading;
  const [term] = order;
  const nullsInReach = sortsNullsFirst(term, capabilities)
    ? undefined
    : anyOf([isNull(term.expression, true), isNull(boundOf(leading))]);
  return { ...rows, where: allOf([rows.where, notPastBound(leading), nullsInReach]) };
}

/**
 * Narrows rows to the leading ones without `WITH TIES`, by joining the values that the first of them have.
 *
 * ```sql
 * FROM hills AS hill JOIN (
 *   SELECT DISTINCT height FROM (SELECT hill.height FROM hills AS hill ORDER BY hill.height DESC LIMIT 20) AS head
 * ) AS leading ON hill.height <=> leading.height
 * ```
 */
export function withLeadingValues({ rows, order, count }: Omit<Leading, 'indexed'>): Rows {
  const columns = order.map(({ expression }, at) => ({ expression, alias: `rowan_value${at}` }));
  const valuesIn = (table: string): Column[] =>
    columns.map(({ alias }) => ({ kind: 'column', table, name: alias }));
  const head: Select = { kind: 'select', columns, ...rows, orderBy: order, limit: count };
  const query: Select = {
    kind: 'select',
    distinct: true,
    columns: valuesIn('rowan_head').map((expression) => ({ expression })),
    from: { kind: 'derived', query: head, alias: 'rowan_head' },
  };
  const sameValues = valuesIn('rowan_leading').map((right, at): Expression => ({
    kind: 'comparison',
    operator: 'eq',
    left: order[at].expression,
    right,
    nullSafe: true,
  }));
  const join: Join = {
    type: 'inner',
    source: { kind: 'derived', query, alias: 'rowan_leading', materialized: true },
    on: allOf(sameValues) ?? TRUE,
  };
  // These rows are found from the values, so they need no hint of where to start.
  return { ...rows, joins: [...rows.joins.map((each) => ({ ...each, ordered: false })), join] };
}
