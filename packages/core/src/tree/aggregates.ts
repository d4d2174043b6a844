import type { Expression, SqlFacts } from './expressions';
import { factsOf, operandsOf } from './inspect';

const AGGREGATE_FACTS: SqlFacts = { aggregate: 'certain', window: false, distinct: false, names: [] };
const WINDOW_FACTS: SqlFacts = { aggregate: undefined, window: true, distinct: false, names: [] };

/** A node's facts cover all that is inside it, so the search ends at the first node that has them. */
function hasFact(node: Expression, test: (facts: SqlFacts) => boolean): boolean {
  if (node.kind === 'aggregate' && test(AGGREGATE_FACTS)) return true;
  if (node.kind === 'over' && test(WINDOW_FACTS)) return true;
  const facts = factsOf(node);
  return facts ? test(facts) : operandsOf(node).some((operand) => hasFact(operand, test));
}

/** Whether an expression may call an aggregate over its own query's rows. */
export function mayAggregate(node: Expression): boolean {
  return hasFact(node, ({ aggregate }) => aggregate !== undefined);
}

/** Whether an expression calls a window function over its own query's rows. */
export function hasWindow(node: Expression): boolean {
  return hasFact(node, ({ window }) => window);
}

/** Whether selected expressions make their query `SELECT DISTINCT`. */
export function selectsDistinct([first]: readonly Expression[]): boolean {
  return !!first && !!factsOf(first)?.distinct;
}

/**
 * Whether selected expressions fold the rows of a query that has no `group`. A function that only may be an
 * aggregate is not one beside a plain column, which SQL would not allow.
 */
export function foldsRows(selected: readonly Expression[], selectsColumns: boolean): boolean {
  const folds = ({ aggregate }: SqlFacts): boolean =>
    aggregate === 'certain' || (aggregate === 'possible' && !selectsColumns);
  return selectsDistinct(selected) || selected.some((node) => hasFact(node, folds));
}
