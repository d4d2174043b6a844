import type { Column, Expression, Slot } from '@rowan-orm/core/dialect';

// Past some hundreds of alternatives SQLite gives up their indexes, and tests each one against every row. Those that
// differ only in their values are therefore joined to their table as rows of VALUES, which searches an index for each.

const SHORTEST_JOINED = 200;
const OPERATORS: Readonly<Record<string, string>> = { eq: '=', gt: '>', gte: '>=', lt: '<', lte: '<=' };

interface Test {
  readonly column: Column;
  readonly operator: string;
  readonly value: Slot;
}

/** How to name things in the subquery. `table` gives nothing for an alias that is not a stored table's. */
export interface Names {
  table(alias: string | undefined): string | undefined;
  column(name: string): string;
}

/** A `WHERE` or an `ON` with its long chains joined. It stays out of `NOT`, where false and NULL are not alike. */
export function withJoinedChains(condition: Expression, names: Names): Expression {
  if (condition.kind !== 'and' && condition.kind !== 'or') return condition;
  const operands = condition.kind === 'or' ? joinAlike(alternativesOf(condition), names) : undefined;
  return {
    kind: condition.kind,
    operands: (operands ?? condition.operands).map((operand) => withJoinedChains(operand, names)),
  };
}

function alternativesOf(condition: Expression): readonly Expression[] {
  return condition.kind === 'or' ? condition.operands.flatMap(alternativesOf) : [condition];
}

/** Nothing comes back where too few are alike. */
function joinAlike(alternatives: readonly Expression[], names: Names): Expression[] | undefined {
  if (alternatives.length < SHORTEST_JOINED) return undefined;
  const groups = new Map<string, Map<Expression, Test[]>>();
  for (const alternative of alternatives) {
    const tests = testsOf(alternative);
    if (!tests || !isSearchable(tests, names)) continue;
    const form = JSON.stringify(tests.map(({ column, operator }) => [column.table, column.name, operator]));
    groups.set(form, (groups.get(form) ?? new Map<Expression, Test[]>()).set(alternative, tests));
  }
  const joined = new Set([...groups.values()].flatMap((group) => [...group.keys()]));
  // A join for each form pays only where there are ten terms or so to a form.
  if (joined.size < SHORTEST_JOINED || groups.size * 10 > joined.size) return undefined;
  return [
    ...Array.from(groups.values(), (group) => joinOf([...group.values()], names)),
    ...alternatives.filter((alternative) => !joined.has(alternative)),
  ];
}

/** A condition as comparisons of columns with values that must all hold, if that is all it is. */
function testsOf(condition: Expression): Test[] | undefined {
  const test = (column: Expression, operator: string | undefined, value: Expression): Test | undefined =>
    column.kind === 'column' && value.kind === 'slot' && operator ? { column, operator, value } : undefined;
  const tests = (condition.kind === 'and' ? condition.operands : [condition]).flatMap((part) => {
    if (part.kind === 'between' && !part.negated)
      return [test(part.operand, '>=', part.low), test(part.operand, '<=', part.high)];
    return part.kind === 'comparison' && !part.quantifier
      ? [test(part.left, OPERATORS[part.operator], part.right)]
      : [undefined];
  });
  return tests.every((each) => each !== undefined) ? tests : undefined;
}

/** An open range may match most rows, which a join would read once for each term and a scan only once. */
function isSearchable(tests: readonly Test[], names: Names): boolean {
  const { table } = tests[0].column;
  const isClosed = ({ column, operator }: Test): boolean =>
    operator === '=' ||
    (operator[0] === '>' &&
      tests.some((other) => other.column.name === column.name && other.operator[0] === '<'));
  return (
    names.table(table) !== undefined &&
    tests.every(({ column }) => column.table === table && column.type) &&
    tests.some(isClosed)
  );
}

/** The compared columns alone decide whether a row matches, so they stand in for a key, which a view would lack. */
function joinOf(terms: readonly (readonly Test[])[], names: Names): Expression {
  const [form] = terms;
  const columns = [...new Map(form.map(({ column }) => [column.name, column])).values()];
  const stored = ({ name }: Column): string => `rowan_rows.${names.column(name)}`;
  // The plus leaves a value without affinity, as a parameter is.
  const on = form.map(
    ({ column, operator }, at) => `${stored(column)} ${operator} +rowan_terms.column${at + 1}`,
  );
  const rows = terms.map((tests) => listed(tests.map(({ value }) => value)));
  return {
    kind: 'raw',
    parts: [
      listed(columns),
      ` IN (SELECT ${columns.map(stored).join(', ')} FROM (VALUES `,
      ...separated(rows),
      `) AS rowan_terms JOIN ${names.table(form[0].column.table)} AS rowan_rows ON ${on.join(' AND ')})`,
    ],
  };
}

function listed(items: readonly Expression[]): Expression {
  return { kind: 'raw', parts: ['(', ...separated(items), ')'] };
}

function separated(items: readonly Expression[]): (string | Expression)[] {
  return items.flatMap((item, at) => (at > 0 ? [', ', item] : [item]));
}
