import { isDeepStrictEqual } from '../../support/node';
import type { TableName } from '../../tree/statements';
import type {
  DatabaseChange,
  DatabaseSchema,
  ObjectChange,
  ObjectDetail,
  SchemaChange,
  SchemaObject,
  TableSchema,
} from '../contract';
import { isOnTable, isRoutine, objectName, partitionKeyOf } from '../contract/object-names';
import { Comparer } from '../diff/compare';
import { type DiffOptions, diffTables } from '../diff/diff-database';
import type { Workspace } from '../workspace';
import { compareObject, objectKey } from './compare-objects';
import { ObjectGraph } from './needs';
import { withoutKeysToPartitions } from './partition-key';

/** The changes of a database, in their order: those of objects go before and after those of tables. */
export interface AroundTables {
  readonly before: DatabaseChange[];
  /** Without the foreign keys to partitions that come or go, which are in the other two. */
  readonly tables: SchemaChange[];
  readonly after: DatabaseChange[];
}

export interface ObjectDiffOptions {
  /** `missing` only makes what is not there. `declared` also changes it, but drops nothing for good. */
  readonly only?: 'missing' | 'declared';
  /** Both sides were read from databases, so a kind that one lacks is not merely unsaid. */
  readonly exact?: boolean;
}

export function placeOfChange(object: SchemaObject): TableName {
  return isOnTable(object.kind) ? object.table! : objectName(object);
}

/** The objects that are judged together. Partitions often come from a job, so each parent's are a group. */
function groupOf({ kind, table }: SchemaObject): string {
  return kind === 'partition' ? JSON.stringify([kind, table!.schema, table!.name]) : kind;
}

/** The columns that a change adds, drops, renames or gives another type. */
function disturbedColumn(change: SchemaChange): string | undefined {
  if (change.kind !== 'changeColumn') return 'column' in change ? change.column.name : undefined;
  const { from, to } = change;
  const isRetyped = from.type !== to.type || from.collation !== to.collation;
  return isRetyped || !isDeepStrictEqual(from.enumValues, to.enumValues) ? from.name : undefined;
}

class ObjectDiff {
  private readonly actual: ObjectGraph;
  private readonly wanted: ObjectGraph;
  private readonly stored = new Map<string, SchemaObject>();
  private readonly declared = new Map<string, SchemaObject>();
  /** Stored objects that go for good. */
  private readonly going = new Set<SchemaObject>();
  /** Stored objects that are dropped and made again, with the details that differ. */
  private readonly remade = new Map<SchemaObject, readonly ObjectDetail[]>();
  /** Stored objects that change in place, and what they become. */
  private readonly changed = new Map<SchemaObject, SchemaObject>();

  constructor(
    private readonly work: Workspace,
    private readonly from: DatabaseSchema,
    private readonly to: DatabaseSchema,
    private readonly tableChanges: readonly SchemaChange[],
  ) {
    for (const object of from.objects) this.stored.set(objectKey(work, object), object);
    // As with models, a later definition replaces an earlier one.
    for (const object of to.objects) this.declared.set(objectKey(work, object), object);
    this.actual = new ObjectGraph(from.objects, work.engine.syntax);
    this.wanted = new ObjectGraph([...this.declared.values()], work.engine.syntax);
  }

  async plan({ only, exact }: ObjectDiffOptions): Promise<Record<'before' | 'after', ObjectChange[]>> {
    if (only !== 'missing') {
      this.findGoing(only, exact);
      await this.findChanged();
      this.findDependents();
    }
    const [oldBase, newBase] = [
      this.actual.foundations(this.from.tables),
      this.wanted.foundations(this.to.tables),
    ];
    const drops = this.actual.ordered
      .filter((each) => this.going.has(each) || this.remade.has(each))
      .reverse();
    const dropsLast = (object: SchemaObject): boolean => oldBase.has(object) && this.going.has(object);
    const drop = (object: SchemaObject): ObjectChange =>
      this.step('dropObject', object, this.remade.get(object));
    const before = drops.filter((each) => !dropsLast(each)).map(drop);
    const after: ObjectChange[] = [];
    // What the models say nothing about comes back as it was.
    const kept = [...this.remade.keys()].filter((each) => !this.declaredFor(each));
    for (const object of new ObjectGraph([...this.wanted.ordered, ...kept], this.work.engine.syntax)
      .ordered) {
      const change = this.arrival(object);
      if (change) this.schedule(change, newBase.has(object) ? before : after, after);
    }
    const leaving = drops.filter(dropsLast);
    // A sequence is let go before its column takes it along, so that the way back can make it first.
    for (const object of leaving.filter(({ ownedBy }) => ownedBy))
      before.unshift({
        kind: 'changeObject',
        table: placeOfChange(object),
        from: object,
        object: unowned(object),
      });
    return { before, after: [...after, ...leaving.map(unowned).map(drop)] };
  }

  private declaredFor(stored: SchemaObject): SchemaObject | undefined {
    return this.declared.get(objectKey(this.work, stored));
  }

  private step(
    kind: 'createObject' | 'dropObject',
    object: SchemaObject,
    remade?: readonly ObjectDetail[],
  ): ObjectChange {
    return { kind, table: placeOfChange(object), object, ...(remade && { remade }) };
  }

  private arrival(object: SchemaObject): ObjectChange | undefined {
    const from = this.stored.get(objectKey(this.work, object));
    if (!from || this.remade.has(from))
      return this.step('createObject', object, from && this.remade.get(from));
    const to = this.changed.get(from);
    return to && { kind: 'changeObject', table: placeOfChange(to), from, object: to };
  }

  /** A sequence comes before the tables, and so gets its owner in a second step. */
  private schedule(change: ObjectChange, list: ObjectChange[], after: ObjectChange[]): void {
    const { object, table } = change;
    const from = change.kind === 'changeObject' ? change.from : undefined;
    if (!object.ownedBy || object.ownedBy === from?.ownedBy) return void list.push(change);
    const free = unowned(object);
    if (!from || !isDeepStrictEqual(unowned(from), free) || from.ownedBy)
      list.push({ ...change, object: free });
    after.push({ kind: 'changeObject', table, from: free, object });
  }

  /** Of a kind that the models speak of, what they lack goes. An extension or a column's sequence never does. */
  private findGoing(only: ObjectDiffOptions['only'], exact: boolean | undefined): void {
    const spoken = new Set(this.wanted.ordered.map(groupOf));
    const schemas = new Set([
      ...this.to.tables.map(({ name }) => name.schema),
      ...this.to.objects.map((each) => each.schema),
    ]);
    for (const object of this.actual.ordered) {
      if (this.declaredFor(object) || object.implicit || object.hidden) continue;
      const isJudged = spoken.has(groupOf(object)) && schemas.has(object.schema) && !only;
      const isAlwaysKept = object.kind === 'extension' || object.kind === 'virtualTable' || !!object.ownedBy;
      if (exact || this.isReplaced(object) || (isJudged && !isAlwaysKept)) this.going.add(object);
    }
    this.keepWhatOthersNeed();
  }

  /** What is left alone keeps what it needs, such as a trigger its function. */
  private keepWhatOthersNeed(): void {
    const dropped = this.tableChanges.flatMap(({ kind, table }) => (kind === 'dropTable' ? table.name : []));
    for (const object of this.actual.ordered.toReversed()) {
      if (this.going.has(object) || this.declaredFor(object) || dropped.includes(object.table?.name ?? ''))
        continue;
      for (const needed of this.actual.needs(object)) if (!this.isReplaced(needed)) this.going.delete(needed);
    }
  }

  /** Whether a view gives up its name to one of the other kind. */
  private isReplaced(object: SchemaObject): boolean {
    const other = object.kind === 'view' ? 'materializedView' : object.kind === 'materializedView' && 'view';
    return !!other && !!this.declaredFor({ ...object, kind: other });
  }

  private async findChanged(): Promise<void> {
    const { work } = this;
    for (const [key, wanted] of this.declared) {
      const actual = this.stored.get(key);
      if (!actual) continue;
      const { details, merged } = await compareObject(work, actual, wanted);
      const disturbed = this.isDisturbed(actual, this.actual) || this.isDisturbed(wanted, this.wanted);
      if (details.length === 0 && !disturbed) continue;
      if (!disturbed && work.objects!.changesInPlace(actual, merged)) this.changed.set(actual, merged);
      else this.remade.set(actual, details);
    }
  }

  /** Whether the changes of tables cannot be made while the object stands, or would change what it means. */
  private isDisturbed(object: SchemaObject, graph: ObjectGraph): boolean {
    const { kind } = object;
    if (
      isRoutine(kind) ||
      ['sequence', 'domain', 'partition', 'partitioning', 'rowSecurity', 'virtualTable'].includes(kind)
    )
      return false;
    const { relations, words, everyColumn } = graph.mentions(object);
    return this.tableChanges.some((change) => {
      if (!relations.has(change.table.name.toLowerCase())) return false;
      // A table that inherits has a model of its own, so each of the two is changed by itself.
      if (kind === 'inheritance') return change.kind !== 'addIndex' && change.kind !== 'dropIndex';
      if (change.kind === 'renameTable') return true;
      const column = disturbedColumn(change)?.toLowerCase();
      if (column === undefined) return false;
      return everyColumn || (words.has(column) && (change.kind !== 'addColumn' || graph === this.wanted));
    });
  }

  /** A view on one that changes has to be made after it, on the way back too, if it changes as well or selects `*`. */
  private followsAnotherView(view: SchemaObject): boolean {
    const wanted = view.kind === 'view' ? this.declaredFor(view) : undefined;
    if (!wanted || !(this.changed.has(view) || this.wanted.mentions(wanted).everyColumn)) return false;
    const moves = (each: SchemaObject): boolean =>
      this.going.has(each) || this.remade.has(each) || (each.kind === 'view' && this.changed.has(each));
    return this.actual.needs(view).some(moves);
  }

  /** What needs a dropped object steps aside too. A view always takes its triggers with it. */
  private findDependents(): void {
    const leaves = (object: SchemaObject): boolean => this.going.has(object) || this.remade.has(object);
    const { tracksDependents } = this.work.objects!;
    for (const object of this.actual.ordered) {
      // A partition or a domain holds data. If it is in the way, the database refuses the drop.
      if (leaves(object) || ['partition', 'domain', 'sequence', 'virtualTable'].includes(object.kind))
        continue;
      const needed = this.actual.needs(object).filter(leaves);
      const inWay = needed.filter((each) => tracksDependents || each.name === object.table?.name);
      // What the models do not know is never dropped for good: the database refuses to take away what it needs.
      const comesBack =
        this.declaredFor(object) ?? inWay.every((each) => this.remade.has(each) || this.isReplaced(each));
      if (!(inWay.length > 0 && comesBack) && !this.followsAnotherView(object)) continue;
      const to = this.changed.get(object);
      this.remade.set(object, to ? changedDetails(object, to) : []);
      this.changed.delete(object);
    }
  }
}

function unowned({ ownedBy: _owner, ...sequence }: SchemaObject): SchemaObject {
  return sequence;
}

export function changedDetails(from: SchemaObject, to: SchemaObject): ObjectDetail[] {
  const details = Object.keys({ ...from, ...to }) as ObjectDetail[];
  return details.filter((detail) => !isDeepStrictEqual(from[detail], to[detail]));
}

/** How the tables on both sides are partitioned, for those whose model says so. A new table is made with its key. */
function withPartitioning(work: Workspace, actual: DatabaseSchema, wanted: DatabaseSchema): DatabaseSchema[] {
  const comparer = new Comparer(work);
  const stored = new Map(actual.tables.map((table) => [comparer.tableKey(table.name), table]));
  const pairs = wanted.tables.flatMap((table) => {
    const existing = partitionKeyOf(table.options) && stored.get(comparer.tableKey(table.name));
    return existing ? [[existing, table]] : [];
  });
  const objectOf = ({ name, options }: TableSchema): SchemaObject => ({
    kind: 'partitioning',
    ...name,
    partitionBy: partitionKeyOf(options),
  });
  return [actual, wanted].map(({ tables, objects }, side) => ({
    tables,
    objects: [...objects, ...pairs.map((pair) => objectOf(pair[side]))],
  }));
}

/** The changes of objects that go with these changes of tables. They too work forward and, inverted, backward. */
export async function diffObjects(
  work: Workspace,
  actual: DatabaseSchema,
  wanted: DatabaseSchema,
  tableChanges: readonly SchemaChange[],
  options: ObjectDiffOptions = {},
): Promise<AroundTables> {
  const [from, to] = withPartitioning(work, actual, wanted);
  if (!work.objects || (to.objects.length === 0 && !options.exact))
    return { before: [], tables: [...tableChanges], after: [] };
  const { before, after } = await new ObjectDiff(work, from, to, tableChanges).plan(options);
  const partitions = [...before, ...after].flatMap(({ kind, object, table }) =>
    kind !== 'changeObject' && object.kind === 'partition' ? table : [],
  );
  const { tables, keys } = withoutKeysToPartitions(tableChanges, partitions);
  const keysThat = (kind: SchemaChange['kind']): SchemaChange[] => keys.filter((each) => each.kind === kind);
  return {
    before: [...keysThat('dropConstraint'), ...before],
    tables,
    after: [...after, ...keysThat('addConstraint')],
  };
}

/** The tables of a database, without those that `objects` describe as virtual tables. */
export function plainTables(
  work: Workspace,
  tables: readonly TableSchema[],
  objects: readonly SchemaObject[],
): TableSchema[] {
  const comparer = new Comparer(work);
  const virtual = objects
    .filter(({ kind }) => kind === 'virtualTable')
    .map((each) => comparer.tableKey(each));
  return tables.filter(({ name }) => !virtual.includes(comparer.tableKey(name)));
}

export async function diffDatabase(
  work: Workspace,
  actual: DatabaseSchema,
  wanted: DatabaseSchema,
  options: DiffOptions = {},
): Promise<DatabaseChange[]> {
  const virtual = options.exact ? [...actual.objects, ...wanted.objects] : wanted.objects;
  const [has, wants] = [actual, wanted].map(({ tables }) => plainTables(work, tables, virtual));
  const changes = await diffTables(work, has, wants, options);
  const { before, tables, after } = await diffObjects(work, actual, wanted, changes, {
    exact: options.exact,
  });
  return [...before, ...tables, ...after];
}
