import type { Comparer } from './compare';
import type { ColumnSchema, ConstraintSchema, IndexSchema, TableSchema } from '../contract';
import { isUniqueKey } from '../contract/constraints';
import { exclusionOf, isUnvalidated } from '../contract/stored-parts';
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
  /** The new name of each constraint that stays under another. */
  readonly renamedConstraints: Map<ConstraintSchema, string>;
  readonly addedIndexes: readonly IndexSchema[];
  readonly droppedIndexes: readonly IndexSchema[];
}

/** The columns of an index that does what a unique constraint does. */
export function uniqueColumns({ unique, where, keys, invalid }: IndexSchema): string[] | undefined {
  const plain = unique && !invalid && !where && keys.every((key) => key.column !== undefined);
  return plain ? keys.map((key) => key.column!) : undefined;
}

/** Has a constraint that stays dropped before the columns change, and added again afterwards. */
export function setAside(difference: TableDifference, constraint: ConstraintSchema): void {
  if (difference.droppedConstraints.includes(constraint)) return;
  const name = difference.renamedConstraints.get(constraint);
  difference.renamedConstraints.delete(constraint);
  difference.droppedConstraints.push(constraint);
  difference.addedConstraints.push(name === undefined ? constraint : { ...constraint, name });
}

class TableDiffer {
  /** The indexes and constraints of the actual table that stand for something wanted. */
  private readonly claimed = new Set<IndexSchema | ConstraintSchema>();
  /** Those that something wanted takes the place of. */
  private readonly replaced = new Set<IndexSchema | ConstraintSchema>();
  private readonly renamed = new Map<ConstraintSchema, string>();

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
    for (const each of wanted.tolerated ?? [])
      for (const equal of await this.equalsOf(each)) this.claimed.add(equal);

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
          goes(each, keep.includes('constraints') || !this.speaksOf(each)),
      ),
      renamedConstraints: this.renamed,
      addedIndexes,
      droppedIndexes: actual.indexes.filter(
        (each) =>
          droppedColumns.some(({ name }) => indexUses(each, name)) || goes(each, keep.includes('indexes')),
      ),
    };
  }

  /** Whether the wanted table would have this constraint, if it were meant to stay. */
  private speaksOf(constraint: ConstraintSchema): boolean {
    if (this.comparer.exact || 'columns' in constraint) return true;
    const kind = constraint.kind === 'check' ? 'check' : exclusionOf(constraint) && 'exclusion';
    return !!kind && !!this.wanted.listsAll?.includes(kind);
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

  private async equalsOf(constraint: ConstraintSchema): Promise<ConstraintSchema[]> {
    const equals: ConstraintSchema[] = [];
    for (const each of this.actual.constraints) {
      if (!this.replaced.has(each) && (await this.standsFor(each, constraint))) equals.push(each);
    }
    return equals;
  }

  /** A check that old rows may break does not stand for one that every row has to pass. */
  private async standsFor(stored: ConstraintSchema, wanted: ConstraintSchema): Promise<boolean> {
    if (stored.kind === 'check' && isUnvalidated(stored) && !isUnvalidated(wanted)) return false;
    return this.comparer.sameConstraint(stored, wanted, this.actual);
  }

  /** Finds the constraint that has a name which the model insists on, or else an equal one that can be given it. */
  private async hasNamed(constraint: ConstraintSchema): Promise<boolean> {
    const { actual, wanted, comparer } = this;
    const sameName = (left: { name?: string }, right: { name?: string }): boolean =>
      comparer.sameName(left.name, right.name, 'index');
    const namesake = actual.constraints.find((each) => sameName(each, constraint));
    const isChecked = !('columns' in constraint);
    // Comparing expressions can take a query, so a check is compared with others only if it has no namesake.
    if (namesake && isChecked)
      return this.settle((await this.standsFor(namesake, constraint)) ? [namesake] : [], [namesake]);

    const equals = await this.equalsOf(constraint);
    if (namesake)
      return this.settle(equals.includes(namesake) ? equals : [], [namesake, ...this.rivalsOf(constraint)]);
    const isSpare = (each: ConstraintSchema): boolean =>
      !this.claimed.has(each) &&
      !wanted.constraints.some((other) => other.statedName && sameName(other, each));
    const spare = equals.find(isSpare);
    if (spare && !this.keep.includes('definitions')) this.renamed.set(spare, constraint.name!);
    const indexes = actual.indexes.filter(
      (index) =>
        constraint.kind === 'unique' &&
        sameName(index, constraint) &&
        comparer.sameKey(uniqueColumns(index) ?? [], constraint.columns),
    );
    return this.settle(spare ? [spare] : indexes, this.rivalsOf(constraint));
  }

  private async hasConstraint(constraint: ConstraintSchema): Promise<boolean> {
    const { actual, wanted, comparer } = this;
    if (constraint.statedName) return this.hasNamed(constraint);
    // Every equal one is claimed: Sequelize's own `alter` leaves copies behind.
    const equals: (IndexSchema | ConstraintSchema)[] = await this.equalsOf(constraint);
    if (constraint.kind === 'unique' && equals.length === 0) {
      const covers = (columns: readonly string[] | undefined): boolean =>
        comparer.sameKey(columns ?? [], constraint.columns);
      // A database may fold a unique constraint into a primary key of the same columns.
      if (wanted.constraints.some((each) => each.kind === 'primaryKey' && covers(each.columns))) return true;
      const free = actual.indexes.filter((each) => !this.replaced.has(each) && !this.claimed.has(each));
      if (!comparer.exact) equals.push(...free.filter((index) => covers(uniqueColumns(index))));
    }
    return this.settle(equals, this.rivalsOf(constraint));
  }

  /** The constraints that cannot stay beside a new one. */
  private rivalsOf(constraint: ConstraintSchema): ConstraintSchema[] {
    const { actual, comparer } = this;
    return actual.constraints.filter((each) => {
      if (constraint.name !== undefined && comparer.sameName(each.name, constraint.name, 'index'))
        return true;
      if (each.kind === 'foreignKey' && constraint.kind === 'foreignKey')
        return comparer.sameColumns(each.columns, constraint.columns);
      return each.kind === 'primaryKey' && constraint.kind === 'primaryKey';
    });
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
