/** A subquery can use tables that the compiler knows nothing of. */
const SUBQUERY = /\b(?:SELECT|TABLE)\b/i;

/** The server reads a quoted time when it prepares the statement, by that moment's clock and time zone. */
const QUOTED_TIME = /^[^'$]*['$].*(?:\b(?:now|today|tomorrow|yesterday)\b(?!\()|\d[-/:]\d|\d{4})/is;

/** Whether a literal means the same on every run of a prepared statement. A wrong "no" costs only speed. */
export function isPreparable(literal: string): boolean {
  return !SUBQUERY.test(literal) && !QUOTED_TIME.test(literal);
}
