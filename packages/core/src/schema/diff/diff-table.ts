import type { Comparer } from './compare';
import type { ColumnSchema, ConstraintSchema, IndexSchema, TableSchema } from '../contract';
import { isUniqueKey } from '../contract/constraints';
import { constraintUses, indexUses } from './transform';

/** What stays although the wanted schema lacks it. `labels` are an enum's; `definitions` changes nothing that exists. */
export type Kept = 'tables' | 'columns' | 'indexes' | 'constraints' | 'labels' | 'definitions';

/** How one table differs from what is wanted. */
export interface TableDifference {
  readonly actual: TableSchema;
  readonly wanted: TableSchema;
  readonly addedColumns: readonly ColumnSchema[];
  readonly changedColumns: readonly { readonly from: ColumnSchema; readonly to: ColumnSchema }[];
  readonly droppedColumns: readonly ColumnSchema[];
  readonly addedConstraints: ConstraintSchema[];
  readonly droppedConstraints: ConstraintSchema[];
  readonly addedIndexes: readonly IndexSchema[];
  readonly droppedIndexes: readonly IndexSchema[];
}

/** The columns of an index that does what a unique constraint does. */
export function uniqueColumns({ unique, where, keys, invalid }: IndexSchema): string[] | undefined {
  const plain = unique && !invalid && !where && keys.every((key) => key.column !== undefined);
  return plain ? keys.map((key) => key.column!) : undefined;
}

class TableDiffer {
  /** The indexes and constraints of the actual table that stand for something wanted. */
  private readonly claimed = new Set<IndexSchema | ConstraintSchema>();
  /** Those that something wanted takes the place of. */
  private readonly replaced = new Set<IndexSchema | ConstraintSchema>();

  constructor(
    private readonly comparer: Comparer,
    private readonly actual: TableSchema,
    private readonly wanted: TableSchema,
    private readonly keep: readonly Kept[],
  ) {}

  async diff(): Promise<TableDifference> {
    const { actual, wanted, comparer, keep } = this;
    const droppedColumns = keep.includes('columns')
      ? []
      : actual.columns.filter((column) => !comparer.findColumn(wanted, column.name));
    const addedIndexes: IndexSchema[] = [];
    for (const index of wanted.indexes) if (!(await this.hasIndex(index))) addedIndexes.push(index);
    const addedConstraints: ConstraintSchema[] = [];
    for (const each of wanted.constraints) if (!(await this.hasConstraint(each))) addedConstraints.push(each);

    const goes = (item: IndexSchema | ConstraintSchema, kept: boolean): boolean =>
      !this.claimed.has(item) && (this.replaced.has(item) || !kept);
    return {
      actual,
      wanted,
      addedColumns: wanted.columns.filter((column) => !comparer.findColumn(actual, column.name)),
      changedColumns: keep.includes('definitions') ? [] : await this.changedColumns(),
      droppedColumns,
      addedConstraints,
      droppedConstraints: actual.constraints.filter(
        (each) =>
          droppedColumns.some(({ name }) => constraintUses(each, name)) ||
          goes(each, keep.includes('constraints') || (!comparer.exact && !('columns' in each))),
      ),
      addedIndexes,
      droppedIndexes: actual.indexes.filter(
        (each) =>
          droppedColumns.some(({ name }) => indexUses(each, name)) || goes(each, keep.includes('indexes')),
      ),
    };
  }

  private async changedColumns(): Promise<TableDifference['changedColumns']> {
    const { actual, wanted, comparer } = this;
    const changed = [];
    for (let column of wanted.columns) {
      const from = comparer.findColumn(actual, column.name);
      if (!from) continue;
      // Databases disagree on whether a key's column is declared NOT NULL, and it makes no difference.
      if (inPrimaryKey(actual, from) && inPrimaryKey(wanted, column))
        column = { ...column, nullable: from.nullable };
      if (
        this.keep.includes('labels') &&
        column.enumValues?.every((label) => from.enumValues?.includes(label))
      )
        column = { ...column, enumValues: from.enumValues };
      const to = await comparer.mergeColumn(from, column, actual);
      if (to !== from) changed.push({ from, to });
    }
    return changed;
  }

  private async hasIndex(index: IndexSchema): Promise<boolean> {
    const { actual, comparer } = this;
    const namesake = [...actual.indexes, ...actual.constraints.filter(isUniqueKey)].find((each) =>
      comparer.sameName(each.name, index.name, 'index'),
    );
    if (!namesake) return false;
    if ('keys' in namesake && namesake.invalid && !index.invalid) {
      // The new build takes its place, so it needs no drop of its own.
      this.claimed.add(namesake);
      return false;
    }
    if (this.keep.includes('definitions')) return this.settle([namesake], []);
    const same =
      'keys' in namesake
        ? await comparer.sameIndex(namesake, index, actual)
        : comparer.sameColumns(namesake.columns, uniqueColumns(index) ?? []);
    return this.settle(same ? [namesake] : [], [namesake]);
  }

  private async hasConstraint(constraint: ConstraintSchema): Promise<boolean> {
    const { actual, wanted, comparer } = this;
    // Every equal one is claimed: Sequelize's own `alter` leaves copies behind.
    const equals: (IndexSchema | ConstraintSchema)[] = [];
    for (const each of actual.constraints) {
      if (!this.replaced.has(each) && (await comparer.sameConstraint(each, constraint, actual)))
        equals.push(each);
    }
    if (constraint.kind === 'unique' && equals.length === 0) {
      const covers = (columns: readonly string[] | undefined): boolean =>
        comparer.sameKey(columns ?? [], constraint.columns);
      // A database may fold a unique constraint into a primary key of the same columns.
      if (wanted.constraints.some((each) => each.kind === 'primaryKey' && covers(each.columns))) return true;
      const free = actual.indexes.filter((each) => !this.replaced.has(each) && !this.claimed.has(each));
      if (!comparer.exact) equals.push(...free.filter((index) => covers(uniqueColumns(index))));
    }
    const rivals = actual.constraints.filter((each) => {
      if (constraint.name !== undefined && comparer.sameName(each.name, constraint.name, 'index'))
        return true;
      if (each.kind === 'foreignKey' && constraint.kind === 'foreignKey')
        return comparer.sameColumns(each.columns, constraint.columns);
      return each.kind === 'primaryKey' && constraint.kind === 'primaryKey';
    });
    return this.settle(equals, rivals);
  }

  /** Claims what is equal, or else marks the rivals for replacement. Says whether nothing has to be added. */
  private settle(
    equals: readonly (IndexSchema | ConstraintSchema)[],
    rivals: readonly (IndexSchema | ConstraintSchema)[],
  ): boolean {
    const standing = equals.length === 0 && this.keep.includes('definitions') ? rivals : equals;
    for (const each of standing) this.claimed.add(each);
    if (standing.length === 0) for (const each of rivals) this.replaced.add(each);
    return standing.length > 0;
  }
}

function inPrimaryKey({ constraints }: TableSchema, { name }: ColumnSchema): boolean {
  return constraints.some((each) => each.kind === 'primaryKey' && each.columns.includes(name));
}

export function diffTable(
  comparer: Comparer,
  actual: TableSchema,
  wanted: TableSchema,
  keep: readonly Kept[],
): Promise<TableDifference> {
  return new TableDiffer(comparer, actual, wanted, keep).diff();
}
