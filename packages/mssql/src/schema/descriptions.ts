// From the catalogue's rows to the contract's descriptions.

import {
  type ColumnSchema,
  type ForeignKeyConstraint,
  type IndexSchema,
  type ReferentialAction,
  type TableName,
  words,
} from '@rowan-orm/core/dialect';
import { quoteName } from '../compile/names';
import { enumType } from '../types';
import type { CheckRow, ColumnRow, ForeignKeyColumnRow, IndexColumnRow } from './catalog';
import { enumLabels, unwrapped } from './stored-sql';

function typeOf({ type, typeSchema, length, precision, scale }: ColumnRow): string {
  if (typeSchema !== null) return `${quoteName(typeSchema)}.${quoteName(type)}`;
  const name = type.toUpperCase();
  if (/^(?:N?(?:VAR)?CHAR|(?:VAR)?BINARY)$/.test(name))
    return `${name}(${length < 0 ? 'MAX' : length / (name.startsWith('N') ? 2 : 1)})`;
  if (name === 'DECIMAL' || name === 'NUMERIC') return `${name}(${precision},${scale})`;
  // Seven digits of a second are the default.
  return /^(?:TIME|DATETIME2|DATETIMEOFFSET)$/.test(name) && scale < 7 ? `${name}(${scale})` : name;
}

/** The check that makes a column an enum, if it has one. */
export function enumCheckOf(
  column: ColumnRow,
  checks: readonly CheckRow[],
): { check: CheckRow; labels: string[] } | undefined {
  for (const check of checks) {
    const labels = check.columnId === column.id ? enumLabels(check.definition, check.systemNamed) : undefined;
    if (labels && typeOf(column) === enumType(labels)) return { check, labels };
  }
  return undefined;
}

export function describeColumn(
  row: ColumnRow,
  labels: string[] | undefined,
  comment: string | undefined,
): ColumnSchema {
  const { seed, step } = row;
  const extra = words(
    seed !== null && (seed !== '1' || step !== '1') && `IDENTITY(${seed},${step})`,
    row.rowGuid && 'ROWGUIDCOL',
    row.sparse && 'SPARSE',
  );
  return {
    name: row.name,
    type: typeOf(row),
    nullable: row.nullable,
    ...(row.default !== null && { default: unwrapped(row.default), defaultName: row.defaultName! }),
    ...(seed !== null && { autoIncrement: true }),
    ...(labels && { enumValues: labels }),
    ...(comment && { comment }),
    ...(row.collation !== null && { collation: row.collation }),
    ...(row.computed !== null && {
      generated: { expression: unwrapped(row.computed), stored: !!row.persisted },
    }),
    ...(extra && { extra }),
  };
}

export function describeIndex(rows: readonly IndexColumnRow[], columns: readonly ColumnRow[]): IndexSchema {
  const [{ name, unique, clustered, filter }] = rows;
  const nameOf = ({ columnId }: IndexColumnRow): string => columns.find(({ id }) => id === columnId)!.name;
  const include = rows.filter((row) => row.included).map(nameOf);
  return {
    name,
    unique,
    keys: rows
      .filter((row) => !row.included)
      .map((row) => ({ column: nameOf(row), ...(row.descending && { order: 'DESC' as const }) })),
    ...(clustered && { type: 'CLUSTERED' }),
    ...(include.length > 0 && { include }),
    ...(filter !== null && { where: unwrapped(filter) }),
  };
}

export function tableName(schema: string, name: string, defaultSchema: string): TableName {
  return schema === defaultSchema ? { name } : { name, schema };
}

export function describeForeignKey(
  rows: readonly ForeignKeyColumnRow[],
  defaultSchema: string,
): ForeignKeyConstraint {
  const [{ name, referencedSchema, referencedTable, onDelete, onUpdate, untrusted, disabled }] = rows;
  const action = (stored: string): ReferentialAction => stored.replace('_', ' ') as ReferentialAction;
  return {
    kind: 'foreignKey',
    name,
    columns: rows.map((row) => row.column),
    referencedTable: tableName(referencedSchema, referencedTable, defaultSchema),
    referencedColumns: rows.map((row) => row.referencedColumn),
    ...(onDelete !== 'NO_ACTION' && { onDelete: action(onDelete) }),
    ...(onUpdate !== 'NO_ACTION' && { onUpdate: action(onUpdate) }),
    ...(untrusted && { notValid: true }),
    ...(disabled && { notEnforced: true }),
  };
}
