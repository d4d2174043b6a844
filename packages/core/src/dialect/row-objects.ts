import { put } from '../support/objects';
import type { DriverResult } from './driver';

/** Rows by column name. Of two columns with one name, the later wins. */
export function rowObjects({
  columns,
  rows,
}: Pick<DriverResult, 'columns' | 'rows'>): Record<string, unknown>[] {
  const blank: Record<string, unknown> = {};
  for (const column of columns) put(blank, column, null);
  return rows.map((values) => {
    const row = { ...blank };
    for (let index = 0; index < columns.length; index++) row[columns[index]] = values[index];
    return row;
  });
}
