import type { Select, Selection } from '@rowan-orm/core/dialect';

/** The highest value that both servers take for their limit on a recursion's rounds, which is 1,000 by default. */
const MOST_ROUNDS = 4_294_967_295;

/** At its limit, MariaDB gives the rows that it has so far, with only a warning. This is for `SET STATEMENT`. */
export const MARIADB_RECURSION = `max_recursive_iterations = ${MOST_ROUNDS}`;

/** At its limit, MySQL fails. This is a hint. */
export const MYSQL_RECURSION = `SET_VAR(cte_max_recursion_depth = ${MOST_ROUNDS})`;

const LONG_TEXT = 'CHAR(4000000)';

export function isRecursive(query: Select): boolean {
  return !!query.with?.some(({ recursive }) => recursive);
}

/** A recursive table's columns are as wide as in its first rows, and a cast to text is as wide as its operand. */
export function withRoomForText(query: Select): Select {
  const columns = query.columns.map((selection): Selection => {
    const { expression } = selection;
    const isText =
      expression.kind === 'cast' && typeof expression.to !== 'string' && expression.to.key === 'TEXT';
    return isText ? { ...selection, expression: { ...expression, to: LONG_TEXT } } : selection;
  });
  return { ...query, columns };
}
