import {
  type ForeignKeyConstraint,
  foreignKeysOf,
  type IndexSchema,
  type TableSchema,
} from '@rowan-orm/core/dialect';

// InnoDB needs an index that starts with each foreign key's columns, and makes one where there is none. Such an
// index is no part of the schema that models describe, but it outlives its key and must be looked after.

const backing = new WeakMap<TableSchema, readonly IndexSchema[]>();

/** Whether an index on these columns serves a foreign key. */
export function serves(indexed: readonly (string | undefined)[], { columns }: ForeignKeyConstraint): boolean {
  return columns.every((column, position) => column.toLowerCase() === indexed[position]?.toLowerCase());
}

/** The columns that an index holds whole, as a foreign key needs them. */
export function indexedColumns({ keys, type }: IndexSchema): (string | undefined)[] {
  return type ? [] : keys.map(({ column, length }) => (length ? undefined : column));
}

/** The server names it after the key, or else after the first column, with a number if that name is taken. */
function wasMadeFor(index: IndexSchema, key: ForeignKeyConstraint): boolean {
  const plain = !index.unique && !index.using && !index.extra && index.keys.every(({ order }) => !order);
  const named =
    [key.name, key.columns[0]].includes(index.name) || index.name.replace(/_\d+$/, '') === key.columns[0];
  return plain && named && index.keys.length === key.columns.length && serves(indexedColumns(index), key);
}

/** The table without the indexes that the server made for its foreign keys. */
export function separateBackingIndexes(table: TableSchema): TableSchema {
  const made = table.indexes.filter((index) => foreignKeysOf(table).some((key) => wasMadeFor(index, key)));
  const separated = { ...table, indexes: table.indexes.filter((index) => !made.includes(index)) };
  backing.set(separated, made);
  return separated;
}

/** What `separateBackingIndexes` left out of a table. */
export function backingIndexesOf(table: TableSchema): readonly IndexSchema[] {
  return backing.get(table) ?? [];
}
