import {
  closingParenthesis,
  splitAtCommas,
  splitBefore,
  type SqlToken,
  sqlTokens,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';

// SQLite keeps a table as the text that created it. This takes that text apart without losing any of it, so
// that a rebuild can change one part and write the others back word for word.

/** One constraint of a table, or one of the phrases after a column's type. */
export interface Clause {
  /** Its first word after any `CONSTRAINT name`, in upper case. `NOT NULL` is `NOT`. */
  readonly keyword: string;
  readonly name?: string;
  readonly sql: string;
  /** `sql` without `CONSTRAINT name`. */
  readonly body: string;
}

export interface ColumnSource {
  readonly name: string;
  /** The name as it is written. */
  readonly nameSql: string;
  readonly type: string;
  readonly clauses: readonly Clause[];
  /** The space and the comments on either side. */
  readonly before: string;
  readonly after: string;
}

export interface TableSource {
  readonly columns: readonly ColumnSource[];
  readonly constraints: readonly Clause[];
  /** `WITHOUT ROWID` and `STRICT`. */
  readonly suffix: string;
}

const TABLE_KEYWORDS = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];
const COLUMN_KEYWORDS = [
  'CONSTRAINT',
  'PRIMARY',
  'UNIQUE',
  'CHECK',
  'NOT',
  'NULL',
  'DEFAULT',
  'COLLATE',
  'REFERENCES',
  'GENERATED',
  'AS',
];

/** Names match whatever the case of their ASCII letters. */
export function foldCase(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function sameName(left: string, right: string): boolean {
  return foldCase(left) === foldCase(right);
}

/** Whether the keyword at `at` goes on with the clause that it is in. */
function continuesClause(tokens: readonly SqlToken[], at: number): boolean {
  const is = (offset: number, text: string): boolean => tokenIs(tokens[at + offset], text);
  if (is(0, 'GENERATED')) return !is(1, 'ALWAYS') || is(-2, 'CONSTRAINT');
  return (
    (is(-2, 'CONSTRAINT') && !is(0, 'CONSTRAINT')) ||
    (is(0, 'NOT') && is(1, 'DEFERRABLE')) ||
    (is(0, 'AS') && is(-1, 'ALWAYS') && is(-2, 'GENERATED')) ||
    (is(-1, 'SET') && (is(0, 'NULL') || is(0, 'DEFAULT'))) ||
    (is(0, 'NULL') && (is(-1, 'NOT') || is(-1, '-') || is(-1, '+') || (is(-1, 'DEFAULT') && !is(-2, 'SET'))))
  );
}

/** What comes before the first clause, and the clauses. */
function splitClauses(
  sql: string,
  tokens: readonly SqlToken[],
  keywords: readonly string[],
): [SqlToken[], Clause[]] {
  const runs = splitBefore(
    tokens,
    (token, at) => keywords.some((word) => tokenIs(token, word)) && !continuesClause(tokens, at),
  );
  const clauses = runs.slice(1).map((run): Clause => {
    const named = tokenIs(run[0], 'CONSTRAINT');
    const body = named ? run.slice(2) : run;
    return {
      keyword: body[0]?.value.toUpperCase() ?? '',
      name: named ? run[1]?.value : undefined,
      sql: tokensText(sql, run),
      body: tokensText(sql, body),
    };
  });
  return [runs[0], clauses];
}

function columnFrom(
  sql: string,
  [name, ...rest]: readonly SqlToken[],
  before = '',
  after = '',
): ColumnSource {
  const [type, clauses] = splitClauses(sql, rest, COLUMN_KEYWORDS);
  return {
    name: name.value,
    nameSql: tokensText(sql, [name]),
    type: tokensText(sql, type),
    clauses,
    before,
    after,
  };
}

export function parseColumn(sql: string): ColumnSource {
  return columnFrom(sql, sqlTokens(sql), ' ');
}

export function parseConstraints(sql: string): Clause[] {
  return splitClauses(sql, sqlTokens(sql), TABLE_KEYWORDS)[1];
}

/** Reads a `CREATE TABLE` as `sqlite_master` holds it. */
export function parseTable(sql: string): TableSource {
  const tokens = sqlTokens(sql);
  const open = tokens.findIndex((token) => tokenIs(token, '('));
  const close = open < 0 ? -1 : closingParenthesis(tokens, open);
  const elements = splitAtCommas(tokens.slice(open + 1, close));
  if (close < 0 || elements.some((element) => element.length === 0))
    // eslint-disable-next-line no-restricted-syntax -- it would be a fault of ours, not of the caller
    throw new Error(`Cannot read this definition of a table: ${sql}`);

  const columns: ColumnSource[] = [];
  const constraints: Clause[] = [];
  let position = open;
  for (const element of elements) {
    const before = sql.slice(tokens[position].end, element[0].start);
    position += element.length + 1;
    if (TABLE_KEYWORDS.some((word) => tokenIs(element[0], word)))
      constraints.push(...splitClauses(sql, element, TABLE_KEYWORDS)[1]);
    else
      columns.push(columnFrom(sql, element, before, sql.slice(element.at(-1)!.end, tokens[position].start)));
  }
  return { columns, constraints, suffix: tokensText(sql, tokens.slice(close + 1)) };
}

/** What follows `CREATE TABLE name`. */
export function writeTable({ columns, constraints, suffix }: TableSource): string {
  const written = columns.map(({ before, nameSql, type, clauses, after }) => {
    const parts = [nameSql, type, ...clauses.map((clause) => clause.sql)];
    return before + parts.filter(Boolean).join(' ') + after;
  });
  return `(${[...written, ...constraints.map((clause) => ` ${clause.sql}`)].join(',')})${suffix && ` ${suffix}`}`;
}
