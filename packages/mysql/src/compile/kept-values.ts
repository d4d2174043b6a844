// Writes that choose between a new value and the stored one. The server finds one type for both, so a double or
// another collation on one side would spoil the other.
import {
  type Assignment,
  type DataType,
  type Expression,
  type Fragment,
  isNumericType,
  joined,
  type JoinedColumn,
  type JoinedRows,
  type QueryCompiler,
  text,
} from '@rowan-orm/core/dialect';
import { readersFirst } from './assignment-order';

const FLOATING = new Set(['FLOAT', 'REAL', 'DOUBLE PRECISION']);
const COLLATED = new Set(['STRING', 'CHAR', 'TEXT', 'UUID', 'ENUM']);

function isExact(type: DataType | undefined): boolean {
  return isNumericType(type) && !FLOATING.has(type!.key);
}

/**
 * Rows as a union, which every version takes. Its first select has no row, and settles the types: text gets the
 * collation of its column, so that the key's index serves, and an exact number stays in its digits.
 */
export function unionOfRows(
  compiler: QueryCompiler,
  table: string,
  { alias, columns, rows }: JoinedRows,
): Fragment {
  const sample = ({ role, target: { name, type } }: JoinedColumn): string => {
    if (role === 'flag') return '0';
    if (!type || COLLATED.has(type.key)) return compiler.quoteIdentifier(name);
    return role === 'value' && isExact(type) ? "''" : 'NULL';
  };
  // Text would be compared with a long number as a double, which its neighbours equal too.
  const casts = columns.map(({ role, target: { type } }) => {
    if (role !== 'key' || !isExact(type)) return undefined;
    return type?.key === 'DECIMAL' ? 'DECIMAL(65, 30)' : 'DECIMAL(20, 0)';
  });
  const cell = (node: Expression, at: number): Fragment =>
    casts[at] ? text`CAST(${compiler.expression(node)} AS ${casts[at]})` : compiler.expression(node);
  const samples = columns.map((column) => `${sample(column)} AS ${compiler.quoteIdentifier(column.name)}`);
  const selects = rows.map((row) => text` UNION ALL SELECT ${joined(row.map(cell))}`);
  return text`(SELECT ${joined(samples)} FROM ${table} WHERE 1 = 0${selects}) AS ${compiler.quoteIdentifier(alias)}`;
}

/**
 * An upsert has no condition, so each assignment keeps the stored value unless the condition holds. It must be tested
 * on the row as it was. Where no order of the assignments allows that, the first leaves the answer in a variable.
 */
export function conditionalAssignments(update: readonly Assignment[], condition: Expression): Assignment[] {
  const inline = readersFirst(update.map((each) => ({ ...onlyIf([condition], each), readsOldRow: true })));
  if (inline) return inline;
  const ordered = readersFirst(update);
  // The compiler refuses values that are computed from one another.
  if (!ordered) return [...update];
  return ordered.map((each, at) =>
    onlyIf(at === 0 ? ['(@rowan_updates := (', condition, ') IS TRUE)'] : ['@rowan_updates'], each),
  );
}

function onlyIf(test: readonly (string | Expression)[], { column, value }: Assignment): Assignment {
  const taken = isExact(column.type) && value.kind !== 'excluded' ? ['CAST(', value, ' AS CHAR)'] : [value];
  const parts = ['IF(', ...test, ', ', ...taken, ', ', { kind: 'column', name: column.name } as const, ')'];
  return { column, value: { kind: 'raw', parts } };
}
