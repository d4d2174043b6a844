// SQL Server refuses to order by a column twice, however the column is spelled. The second time could change nothing.
import {
  type Expression,
  type OrderTerm,
  type Selection,
  type SqlToken,
  tokenize,
} from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { nameOf } from './ordering';

/** In lower case. Without a table, it is whichever table's column has that name. */
interface ColumnName {
  readonly table: string | undefined;
  readonly name: string;
}

const isName = (token: SqlToken | undefined): boolean => token?.kind === 'word' || token?.kind === 'name';
const isSymbol = (token: SqlToken, value: string): boolean =>
  token.kind === 'symbol' && token.value === value;

/** The column in a piece such as `[book].[id] DESC`, if that is all there is to it. */
function writtenColumn(piece: readonly SqlToken[]): ColumnName | undefined {
  const last = piece.at(-1);
  const tokens = last?.kind === 'word' && /^(?:asc|desc)$/i.test(last.value) ? piece.slice(0, -1) : piece;
  const isPath = tokens.every((token, at) => (at % 2 === 0 ? isName(token) : isSymbol(token, '.')));
  if (!isPath || tokens.length % 2 === 0) return undefined;
  return { table: tokens.at(-3)?.value.toLowerCase(), name: tokens.at(-1)!.value.toLowerCase() };
}

/** The pieces between the commas that are outside parentheses. */
function piecesOf(sql: string): SqlToken[][] {
  const pieces: SqlToken[][] = [[]];
  let depth = 0;
  for (const token of tokenize(sql, syntax)) {
    depth += Number(isSymbol(token, '(')) - Number(isSymbol(token, ')'));
    if (depth === 0 && isSymbol(token, ',')) pieces.push([]);
    else pieces.at(-1)!.push(token);
  }
  return pieces;
}

/** For each thing that a term sorts by, its column if it is one. A literal may hold several. */
function columnsOf(expression: Expression): (ColumnName | undefined)[] {
  if (expression.kind === 'column')
    return [{ table: expression.table?.toLowerCase(), name: expression.name.toLowerCase() }];
  if (expression.kind !== 'raw') return [undefined];
  const sql = expression.parts.map((part) => (typeof part === 'string' ? part : ' ? ')).join('');
  return piecesOf(sql).map(writtenColumn);
}

/** A bare name means a column of the result before it means one of a table. */
function behindAlias(
  column: ColumnName | undefined,
  selections: readonly Selection[],
): ColumnName | undefined {
  if (!column || column.table !== undefined) return column;
  const selected = selections.find(
    (selection) => nameOf(selection)?.toLowerCase() === column.name,
  )?.expression;
  if (!selected) return column;
  const [named, ...others] = columnsOf(selected);
  // An alias of an expression is no table's column, but it cannot be named twice either.
  return named && others.length === 0 ? named : { table: '', name: column.name };
}

function areSame(left: ColumnName, right: ColumnName): boolean {
  if (left.name !== right.name) return false;
  if (left.table === '' || right.table === '') return left.table === right.table;
  return left.table === right.table || left.table === undefined || right.table === undefined;
}

/** `selections` are those whose aliases the terms can name. */
export function withoutRepeats(
  terms: readonly OrderTerm[],
  selections: readonly Selection[] = [],
): OrderTerm[] {
  const seen: ColumnName[] = [];
  return terms.filter(({ expression }) => {
    const columns = columnsOf(expression).map((column) => behindAlias(column, selections));
    if (columns.every((column) => column && seen.some((earlier) => areSame(earlier, column)))) return false;
    seen.push(...columns.filter((column) => column !== undefined));
    return true;
  });
}
