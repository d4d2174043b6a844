import { refusal } from '../../errors/refusal';
import type { TableName } from '../../tree/statements';
import { Comparer } from './compare';
import type { ColumnSchema, ConstraintSchema, SchemaChange, TableSchema } from '../contract';
import { foreignKeysOf, isForeignKey } from '../contract/constraints';
import { diffTable, type Kept, setAside, type TableDifference, uniqueColumns } from './diff-table';
import { tableLabel } from '../contract/names';
import { inDependencyOrder } from '../dependency-order';
import { withLabelRenamed } from './labels';
import { withRemadeColumns } from './remade-columns';
import { withOwnEnumTypes } from './shared-enums';
import { invertChanges, tableAfter } from './transform';
import type { Workspace } from '../workspace';

/** A diff never guesses at a rename: without a hint it drops the old and adds the new. */
export interface RenameHints {
  readonly tables?: readonly { readonly from: TableName; readonly to: TableName }[];
  /** `table` is the table's new name. */
  readonly columns?: readonly { readonly table: TableName; readonly from: string; readonly to: string }[];
  /** The labels of enums. `table` and `column` are the new names. */
  readonly labels?: readonly {
    readonly table: TableName;
    readonly column: string;
    readonly from: string;
    readonly to: string;
  }[];
}

export interface DiffOptions {
  readonly renames?: RenameHints;
  readonly keep?: readonly Kept[];
  /**
   * For two schemas that were both read from databases. Otherwise what a model cannot say or does not say is
   * kept: checks, collations, comments, generated columns and a table's options.
   */
  readonly exact?: boolean;
}

/** Applies the hints to the actual tables, and gives the changes that do so. */
function rename(
  work: Workspace,
  comparer: Comparer,
  tables: readonly TableSchema[],
  hints: RenameHints = {},
): { renamed: readonly TableSchema[]; renames: SchemaChange[] } {
  const renames: SchemaChange[] = [];
  const find = (name: TableName): TableSchema => {
    const table = tables.find((each) => comparer.tableKey(each.name) === comparer.tableKey(name));
    if (!table)
      throw refusal(
        'ROWAN_UNKNOWN_TABLE',
        new Error(`A rename names the table "${tableLabel(name)}", which the database does not have.`),
      );
    return table;
  };
  const add = (change: SchemaChange): void => {
    renames.push(change);
    tables = tables.map((table) =>
      tableAfter(table, change, (name) => work.engine.compiler.quoteIdentifier(name))!,
    );
  };
  for (const { from, to } of hints.tables ?? []) add({ kind: 'renameTable', table: find(from).name, to });
  const findColumn = (table: TableName, name: string): ColumnSchema => {
    const column = comparer.findColumn(find(table), name);
    if (column) return column;
    throw refusal(
      'ROWAN_UNKNOWN_COLUMN',
      new Error(`A rename names the column "${name}", which "${tableLabel(table)}" does not have.`),
    );
  };
  for (const { table, from, to } of hints.columns ?? [])
    add({ kind: 'renameColumn', table: find(table).name, column: findColumn(table, from), to });
  for (const { table, column: name, from, to } of hints.labels ?? []) {
    const column = findColumn(table, name);
    // Another column of the same type has been renamed already.
    if (column.enumValues?.includes(to) && !column.enumValues.includes(from)) continue;
    const change = { kind: 'renameLabel', table: find(table).name, column, from, to } as const;
    renames.push(change);
    tables = tables.map((each) => withLabelRenamed(work, each, change));
  }
  return { renamed: tables, renames };
}

/**
 * Creates tables after those that they refer to. A foreign key that closes a cycle waits in `later`.
 */
function creations(
  work: Workspace,
  comparer: Comparer,
  tables: readonly TableSchema[],
): { creates: SchemaChange[]; later: SchemaChange[] } {
  const missing = new Map(tables.map((table) => [comparer.tableKey(table.name), table]));
  const { ordered } = inDependencyOrder(tables, (table) =>
    foreignKeysOf(table).flatMap((key) => missing.get(comparer.tableKey(key.referencedTable)) ?? []),
  );
  const later: SchemaChange[] = [];
  const creates = ordered.map((table): SchemaChange => {
    missing.delete(comparer.tableKey(table.name));
    const waits = (each: ConstraintSchema): boolean =>
      !work.engine.capabilities.forwardReferences &&
      isForeignKey(each) &&
      missing.has(comparer.tableKey(each.referencedTable));
    for (const constraint of table.constraints.filter(waits))
      later.push({ kind: 'addConstraint', table: table.name, constraint });
    const constraints = table.constraints.filter((each) => !waits(each));
    return { kind: 'createTable', table: table.name, definition: { ...table, constraints } };
  });
  return { creates, later };
}

/** A foreign key that stays has to step aside while its columns change type or the key behind it is replaced. */
function setAsideForeignKeys(comparer: Comparer, differences: readonly TableDifference[]): void {
  const byTable = new Map(differences.map((each) => [comparer.tableKey(each.actual.name), each]));
  const retypes = (difference: TableDifference, columns: readonly string[]): boolean =>
    difference.changedColumns.some(({ from, to }) => from.type !== to.type && columns.includes(from.name));
  const losesKey = (
    { droppedConstraints, droppedIndexes }: TableDifference,
    columns: readonly string[],
  ): boolean =>
    droppedConstraints.some(
      (each) => 'columns' in each && !isForeignKey(each) && comparer.sameKey(each.columns, columns),
    ) || droppedIndexes.some((each) => comparer.sameKey(uniqueColumns(each) ?? [], columns));

  for (const difference of differences) {
    for (const key of foreignKeysOf(difference.actual)) {
      if (difference.droppedConstraints.includes(key)) continue;
      const target = byTable.get(comparer.tableKey(key.referencedTable));
      const disturbed =
        target && (retypes(target, key.referencedColumns) || losesKey(target, key.referencedColumns));
      if (disturbed || retypes(difference, key.columns)) setAside(difference, key);
    }
  }
}

/** The changes within one table, but for foreign keys and indexes. */
function alterations(comparer: Comparer, difference: TableDifference, keep: readonly Kept[]): SchemaChange[] {
  const { actual, wanted, addedColumns, changedColumns, droppedColumns } = difference;
  const table = actual.name;
  const added = difference.addedConstraints.filter((each) => !isForeignKey(each));
  // Some databases count only in a key, so a column counts neither before its key comes nor after it goes.
  const ownKey = (name: string): ConstraintSchema[] =>
    added.filter((each) => 'columns' in each && comparer.sameColumns(each.columns, [name]));
  const inline = addedColumns.flatMap((column) => (column.autoIncrement ? ownKey(column.name) : []));
  const stage = ({ from, to }: TableDifference['changedColumns'][number]): number =>
    Number(!!to.autoIncrement) - Number(!!from.autoIncrement);
  const changes = (at: number): SchemaChange[] =>
    changedColumns
      .filter((each) => stage(each) === at)
      .map((each) => ({ kind: 'changeColumn', table, ...each }));
  const counters = droppedColumns.filter((column) => column.autoIncrement);
  const stopped = (column: (typeof counters)[number]): typeof column =>
    column.autoIncrement ? { ...column, autoIncrement: undefined, identity: undefined } : column;
  // A generated column comes after those that it reads, and goes before them.
  const goesFirst = ({ name, generated }: ColumnSchema): boolean =>
    !!generated || addedColumns.some((column) => column.name === name);
  const drop = (column: ColumnSchema): SchemaChange => ({
    kind: 'dropColumn',
    table,
    column: stopped(column),
  });
  const add = (column: ColumnSchema): SchemaChange => ({
    kind: 'addColumn',
    table,
    column,
    constraints: column.autoIncrement ? ownKey(column.name) : undefined,
  });
  const options = keep.includes('definitions')
    ? actual.options
    : comparer.mergeOptions(actual.options, wanted.options);

  return [
    ...(options === actual.options
      ? []
      : [{ kind: 'changeTable', table, from: actual.options, to: options } as const]),
    ...counters.map((from) => ({ kind: 'changeColumn', table, from, to: stopped(from) }) as const),
    ...changes(-1),
    ...difference.droppedConstraints
      .filter((each) => !isForeignKey(each))
      .map((constraint) => ({ kind: 'dropConstraint', table, constraint }) as const),
    ...[...difference.renamedConstraints].map(
      ([constraint, to]) => ({ kind: 'renameConstraint', table, constraint, to }) as const,
    ),
    ...droppedColumns.filter(goesFirst).reverse().map(drop),
    ...addedColumns.filter(({ generated }) => !generated).map(add),
    ...changes(0),
    ...addedColumns.filter(({ generated }) => generated).map(add),
    ...droppedColumns.filter((column) => !goesFirst(column)).map(drop),
    ...added
      .filter((each) => !inline.includes(each))
      .map((constraint) => ({ kind: 'addConstraint', table, constraint }) as const),
    ...changes(1),
  ];
}

/** The changes that turn `actual` into `wanted`, in an order that works forward and, inverted, backward. */
export async function diffTables(
  work: Workspace,
  actual: readonly TableSchema[],
  wanted: readonly TableSchema[],
  { renames: hints, keep = [], exact }: DiffOptions = {},
): Promise<SchemaChange[]> {
  const comparer = new Comparer(work, exact);
  const { renamed, renames } = rename(work, comparer, actual, hints);
  const unmatched = new Map(renamed.map((table) => [comparer.tableKey(table.name), table]));
  const differences: TableDifference[] = [];
  const missing: TableSchema[] = [];
  // Only a comparison that keeps nothing sees every column of a type.
  for (const table of keep.length === 0 ? withOwnEnumTypes(comparer, renamed, wanted) : wanted) {
    const existing = unmatched.get(comparer.tableKey(table.name));
    unmatched.delete(comparer.tableKey(table.name));
    if (existing)
      differences.push(withRemadeColumns(comparer, await diffTable(comparer, existing, table, keep)));
    else missing.push(table);
  }
  setAsideForeignKeys(comparer, differences);

  const coming = creations(work, comparer, missing);
  const going = creations(work, comparer, keep.includes('tables') ? [] : [...unmatched.values()]);
  const each = (changes: (difference: TableDifference, table: TableName) => SchemaChange[]): SchemaChange[] =>
    differences.flatMap((difference) => changes(difference, difference.actual.name));
  return [
    ...renames,
    ...each(({ droppedConstraints }, table) =>
      droppedConstraints
        .filter(isForeignKey)
        .map((constraint) => ({ kind: 'dropConstraint', table, constraint })),
    ),
    ...invertChanges([...going.creates, ...going.later]),
    ...each(({ droppedIndexes }, table) =>
      droppedIndexes.map((index) => ({ kind: 'dropIndex', table, index })),
    ),
    ...each((difference) => alterations(comparer, difference, keep)),
    ...each(({ addedIndexes }, table) => addedIndexes.map((index) => ({ kind: 'addIndex', table, index }))),
    ...coming.creates,
    ...coming.later,
    ...each(({ addedConstraints }, table) =>
      addedConstraints
        .filter(isForeignKey)
        .map((constraint) => ({ kind: 'addConstraint', table, constraint })),
    ),
  ];
}
