import type { QueryInterface } from '@rowan-orm/core';
import type { IndexSchema, TableSchema } from '@rowan-orm/core/schema';
import type { Runtime } from '../project/runtime';

/** A foreign key whose rows the database can find only by reading their whole table. */
export interface UnindexedKey {
  readonly table: string;
  readonly columns: readonly string[];
  readonly referencedTable: string;
}

/** The parts of an index in order. An expression has no name. */
type Parts = readonly (string | undefined)[];

/** A lookup gives a value for every column of the key, so their order does not matter. */
function leadsWith(parts: Parts, columns: readonly string[]): boolean {
  return columns.every((column) => parts.slice(0, columns.length).includes(column));
}

/** Whether a partial index leaves out only rows that refer to nothing. */
function skipsOnlyNulls(where: string, columns: readonly string[]): boolean {
  return where.split(/\s+AND\s+/i).every((term) => {
    const column = /^[\s(]*["`[]?(.+?)["`\]]?\s+IS NOT NULL[\s)]*$/i.exec(term)?.[1];
    return column !== undefined && columns.includes(column);
  });
}

function serves({ keys, where }: IndexSchema, columns: readonly string[]): boolean {
  const parts = keys.map(({ column }) => column);
  return leadsWith(parts, columns) && (where === undefined || skipsOnlyNulls(where, columns));
}

/** A table's schema omits the indexes that the database made for its constraints, but `showIndex` has them. */
async function implicitIndexes(table: TableSchema, queryInterface: QueryInterface): Promise<Parts[]> {
  const shown = await queryInterface.showIndex({ tableName: table.name.name, schema: table.name.schema });
  return shown
    .filter(({ name }) => !table.indexes.some((index) => index.name === name))
    .map(({ fields }) => fields.map(({ attribute }) => attribute));
}

/** The foreign keys of the database's tables that no index starts with. */
export async function unindexedKeys(
  tables: readonly TableSchema[],
  queryInterface: QueryInterface,
  { schema: { tableLabel } }: Runtime,
): Promise<UnindexedKey[]> {
  const found: UnindexedKey[] = [];
  for (const table of tables) {
    const uniqueKeys = table.constraints.flatMap((each) =>
      each.kind === 'primaryKey' || each.kind === 'unique' ? [each.columns] : [],
    );
    const doubtful = table.constraints
      .filter((each) => each.kind === 'foreignKey')
      .filter(({ columns }) => !uniqueKeys.some((parts) => leadsWith(parts, columns)))
      .filter(({ columns }) => !table.indexes.some((index) => serves(index, columns)));
    if (doubtful.length === 0) continue;
    const implicit = await implicitIndexes(table, queryInterface);
    for (const { columns, referencedTable } of doubtful) {
      if (implicit.some((parts) => leadsWith(parts, columns))) continue;
      found.push({ table: tableLabel(table.name), columns, referencedTable: tableLabel(referencedTable) });
    }
  }
  return found;
}
