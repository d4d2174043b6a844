import {
  type AddConstraint,
  foreignKeysOf,
  type IndexSchema,
  isUniqueKey,
  type SchemaChange,
  tableAfter,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import { backingIndexesOf, indexedColumns, serves } from './backing-indexes';

// The servers cannot roll DDL back, but one ALTER TABLE happens whole or not at all. So a table's changes are
// folded into as few statements as will run.

const sameName = (left: string | undefined, right: string | undefined): boolean =>
  left?.toLowerCase() === right?.toLowerCase();

/** One statement may define a column only once, so a later change to it takes the place of an earlier one. */
export function folded(changes: readonly SchemaChange[]): SchemaChange[] {
  const result: SchemaChange[] = [];
  for (const change of changes) {
    const name =
      change.kind === 'changeColumn'
        ? change.to.name
        : change.kind === 'dropColumn'
          ? change.column.name
          : undefined;
    const at = result.findIndex(
      (each) =>
        (each.kind === 'changeColumn' && each.to.name === name) ||
        (each.kind === 'addColumn' && each.column.name === name),
    );
    const earlier = result[at];
    if (change.kind === 'changeColumn' && earlier?.kind === 'addColumn')
      result[at] = { ...earlier, column: change.to };
    else if (change.kind === 'changeColumn' && earlier?.kind === 'changeColumn')
      result[at] = { ...earlier, to: change.to, position: change.position ?? earlier.position };
    else if (earlier?.kind === 'changeColumn') result[at] = change;
    else result.push(change);
  }
  return result;
}

/** Whether a change puts back a foreign key that the same list drops, which one statement cannot do. */
export function restoresForeignKey(
  change: SchemaChange,
  changes: readonly SchemaChange[],
): change is AddConstraint {
  if (change.kind !== 'addConstraint' || change.constraint.kind !== 'foreignKey') return false;
  const { name } = change.constraint;
  return changes.some(
    (each) =>
      each.kind === 'dropConstraint' &&
      each.constraint.kind === 'foreignKey' &&
      sameName(each.constraint.name, name),
  );
}

/** An index is dropped by its name alone: it may be a unique key here, or not exist at all. */
export function resolved(table: TableSchema, changes: readonly SchemaChange[]): SchemaChange[] {
  return changes.flatMap((change): SchemaChange[] => {
    if (change.kind !== 'dropIndex') return [change];
    const isMeant = ({ name }: { name?: string }): boolean => sameName(name, change.index.name);
    const index = [...table.indexes, ...backingIndexesOf(table)].find(isMeant);
    if (index) return [{ ...change, index }];
    const constraint = table.constraints.find((each) => isUniqueKey(each) && isMeant(each));
    return constraint ? [{ kind: 'dropConstraint', table: change.table, constraint }] : [];
  });
}

function keyColumns({ constraints, indexes }: TableSchema): (string | undefined)[][] {
  const keys = constraints.flatMap((each) => (isUniqueKey(each) ? [[...each.columns]] : []));
  return [...keys, ...indexes.map(indexedColumns)];
}

function freeName(
  base: string,
  { constraints, indexes }: TableSchema,
  others: readonly IndexSchema[],
): string {
  const taken = (name: string): boolean =>
    [...constraints, ...indexes, ...others].some((each) => sameName(each.name, name));
  let name = base;
  for (let number = 2; taken(name); number++) name = `${base}_${number}`;
  return name;
}

/**
 * The changes, with those that leave each foreign key exactly one way to find its rows: the server's own index
 * goes when its key does or another index serves, and comes when the last one that served is dropped.
 */
export function withBackingIndexes(
  before: TableSchema,
  changes: readonly SchemaChange[],
  quote: (name: string) => string,
  goes: (index: IndexSchema) => boolean = () => true,
): SchemaChange[] {
  if (changes.length === 0) return [];
  const [{ table }] = changes;
  const after = changes.reduce<TableSchema>((state, change) => tableAfter(state, change, quote)!, {
    ...before,
    name: table,
  });
  const renamed = (column: string | undefined): string | undefined =>
    changes.reduce(
      (name, each) => (each.kind === 'renameColumn' && each.column.name === name ? each.to : name),
      column,
    );
  const unserved = foreignKeysOf(after).filter(
    (key) => !keyColumns(after).some((columns) => serves(columns, key)),
  );

  const stays = (index: IndexSchema): boolean =>
    unserved.some((key) => serves(indexedColumns(index), key)) &&
    !after.indexes.some(({ name }) => sameName(name, index.name));
  const backing = backingIndexesOf(before).filter(stays);
  const drops = backingIndexesOf(before)
    .filter(
      (index) =>
        !backing.includes(index) &&
        !changes.some((each) => each.kind === 'dropIndex' && each.index === index),
    )
    .filter(goes)
    .map((index): SchemaChange => ({ kind: 'dropIndex', table, index }));

  const adds: SchemaChange[] = [];
  const existing = foreignKeysOf(before).map(({ columns }) => columns.map(renamed));
  for (const key of unserved) {
    // The server sees to a new key by itself.
    if (
      !existing.some((columns) => serves(columns, key)) ||
      backing.some((index) => serves(indexedColumns(index), key))
    )
      continue;
    const index = {
      name: freeName(key.columns[0], after, backing),
      keys: key.columns.map((column) => ({ column })),
      unique: false,
    };
    backing.push(index);
    adds.push({ kind: 'addIndex', table, index });
  }
  return [...drops, ...changes, ...adds];
}
