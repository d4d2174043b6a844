import { isDeepStrictEqual } from 'node:util';
import type { TableName } from '../../tree/statements';
import type { AddIndex, DropConstraint, DropIndex, LiveStep, LiveSupport, SchemaChange } from '../contract';
import { clipName, tableKey } from '../contract/names';
import { constraintUses, indexUses } from '../diff/transform';
import type { Workspace } from '../workspace';
import { walkingKey } from './backfill';
import { Projection } from './projection';

/** A change, and the steps that make it. */
export interface PlannedChange {
  readonly change: SchemaChange;
  readonly steps: readonly LiveStep[];
}

/** SQL for the rows that have no value in a column, if there is any. */
export type Fills = (table: TableName, column: string) => string | undefined;

type Drop = DropIndex | DropConstraint;

const isSame = (left: TableName, right: TableName): boolean => tableKey(left) === tableKey(right);

/** Whether a change needs an index or a constraint to be gone. */
function needsDropOf(drop: Drop, change: SchemaChange): boolean {
  const key = drop.kind === 'dropConstraint' && drop.constraint.kind === 'foreignKey' && drop.constraint;
  const touchesTarget = key && change !== drop && isSame(change.table, key.referencedTable);
  if (touchesTarget && /^(drop|change|rename)/.test(change.kind)) return true;
  if (change.kind === 'createTable' || change.kind === 'addIndex' || change.kind === 'addConstraint')
    return drop.kind === 'dropIndex' && takesName(change, drop);
  if (!isSame(change.table, drop.table)) return false;
  if (change.kind !== 'changeColumn' && change.kind !== 'dropColumn')
    return /^rename|^dropTable/.test(change.kind);
  const { name } = change.kind === 'changeColumn' ? change.from : change.column;
  return drop.kind === 'dropIndex' ? indexUses(drop.index, name) : constraintUses(drop.constraint, name);
}

/** Whether something other than its replacement gets the name of a dropped index. */
function takesName(change: SchemaChange, { table, index: { name } }: DropIndex): boolean {
  if (change.kind === 'addIndex') return change.index.name === name && !isSame(change.table, table);
  if (change.kind === 'addConstraint') return change.constraint.name === name;
  return change.kind === 'createTable' && change.definition.indexes.some((each) => each.name === name);
}

function replaces(change: SchemaChange, drop: Drop): boolean {
  if (drop.kind === 'dropIndex')
    return (
      change.kind === 'addIndex' && isSame(change.table, drop.table) && change.index.name === drop.index.name
    );
  if (change.kind !== 'addConstraint' || !isSame(change.table, drop.table)) return false;
  const [before, after] = [drop.constraint, change.constraint];
  if (before.kind === 'check') return after.kind === 'check' && after.name === before.name;
  return (
    before.kind === 'foreignKey' &&
    after.kind === 'foreignKey' &&
    isDeepStrictEqual(before.columns, after.columns)
  );
}

/**
 * A diff drops first and adds last, which outside a transaction would leave a table without an index or a rule for
 * as long as the steps between take. So a drop waits until just before its replacement, or an index's until the end.
 */
function withLateDrops(changes: readonly SchemaChange[]): SchemaChange[] {
  const ordered = [...changes];
  for (const [at, drop] of changes.entries()) {
    if (drop.kind !== 'dropIndex' && drop.kind !== 'dropConstraint') continue;
    const later = changes.slice(at + 1);
    const heir = later.find((change) => replaces(change, drop));
    if ((!heir && drop.kind !== 'dropIndex') || later.some((change) => needsDropOf(drop, change))) continue;
    ordered.splice(ordered.indexOf(drop), 1);
    ordered.splice(heir ? ordered.indexOf(heir) : ordered.length, 0, drop);
  }
  return ordered;
}

/** Turns changes into steps that keep nobody waiting for long. A later plan starts where the one before it ends. */
export class OnlinePlanner {
  private readonly tables: Projection;

  constructor(
    private readonly work: Workspace,
    private readonly live: LiveSupport,
  ) {
    this.tables = new Projection(work);
  }

  async plan(changes: readonly SchemaChange[], fills?: Fills): Promise<PlannedChange[]> {
    const ordered = withLateDrops(changes);
    const planned: PlannedChange[] = [];
    for (let at = 0; at < ordered.length; at++) {
      const [change, next] = ordered.slice(at);
      const swap =
        change.kind === 'dropIndex' && next?.kind === 'addIndex' && replaces(next, change)
          ? await this.swapped(change, next)
          : undefined;
      if (swap) planned.push({ change, steps: [] }, { change: ordered[++at], steps: swap });
      else
        planned.push({ change, steps: (await this.stepsOf(change, fills)) ?? [{ kind: 'change', change }] });
      for (const done of swap ? [change, next] : [change]) await this.tables.apply(done);
    }
    return planned;
  }

  private async stepsOf(change: SchemaChange, fills?: Fills): Promise<LiveStep[] | undefined> {
    const found = await this.tables.find(change.table);
    if (!found?.storedAs) return undefined;
    const column = change.kind === 'addColumn' ? change.column : change.kind === 'changeColumn' && change.to;
    const fill = column ? fills?.(change.table, column.name) : undefined;
    const steps = await this.live.onlineSteps(change, { ...this.tables.siteOf(change.table, found), fill });
    const cannotWalk = steps?.some(({ kind }) => kind === 'backfill') && !walkingKey(found.schema);
    return cannotWalk ? undefined : steps;
  }

  /** Builds the new index beside the old one, which serves until then. */
  private async swapped(drop: DropIndex, add: AddIndex): Promise<LiveStep[] | undefined> {
    const { name } = add.index;
    const interim = `${clipName(name, this.work.engine.capabilities.maxIdentifierLength - 5)}_next`;
    const sql = this.live.renameIndex(add.table, interim, name);
    const building = await this.stepsOf({ ...add, index: { ...add.index, name: interim } });
    const dropping = await this.stepsOf(drop);
    return sql && building && dropping ? [...building, ...dropping, { kind: 'sql', sql }] : undefined;
  }
}
