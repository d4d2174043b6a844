import type { TableName } from '../../tree/statements';
import type { LiveStep, LiveSupport, SchemaChange } from '../contract';
import { clipName } from '../contract/names';
import type { Workspace } from '../workspace';
import { walkingKey } from './backfill';
import { Projection } from './projection';
import {
  type Addition,
  displaces,
  type Drop,
  hasIndex,
  isDrop,
  isNamesake,
  isOfPrimaryKey,
  type Namer,
  withLateDrops,
} from './replacements';

/** A change, and the steps that make it. */
export interface PlannedChange {
  readonly change: SchemaChange;
  readonly steps: readonly LiveStep[];
}

/** SQL for the rows that have no value in a column, if there is any. */
export type Fills = (table: TableName, column: string) => string | undefined;

function withName(add: Addition, name: string): Addition {
  return add.kind === 'addIndex'
    ? { ...add, index: { ...add.index, name } }
    : { ...add, constraint: { ...add.constraint, name } };
}

/** Turns changes into steps that keep nobody waiting for long. A later plan starts where the one before it ends. */
export class OnlinePlanner {
  private readonly tables: Projection;
  private readonly nameOf: Namer = (change) =>
    'index' in change ? change.index.name : this.live.named(change.table, change.constraint).name;

  constructor(
    private readonly work: Workspace,
    private readonly live: LiveSupport,
  ) {
    this.tables = new Projection(work);
  }

  plan(changes: readonly SchemaChange[], fills?: Fills): Promise<PlannedChange[]> {
    return this.walk(
      withLateDrops(changes, this.nameOf),
      (change) => this.stepsOf(change, fills),
      async (drop, add) => (await this.swapped(drop, add)) ?? this.joined(drop, add),
    );
  }

  /** Leaves each change as it is, but for two that the database takes only together. */
  planPlainly(changes: readonly SchemaChange[]): Promise<PlannedChange[]> {
    return this.walk(
      withLateDrops(changes, this.nameOf, isOfPrimaryKey),
      async () => undefined,
      (drop, add) => this.joined(drop, add),
    );
  }

  private async walk(
    ordered: readonly SchemaChange[],
    stepsOf: (change: SchemaChange) => Promise<LiveStep[] | undefined>,
    stepsOfBoth: (drop: Drop, add: Addition) => Promise<LiveStep[] | undefined>,
  ): Promise<PlannedChange[]> {
    const planned: PlannedChange[] = [];
    for (let at = 0; at < ordered.length; at++) {
      const [change, next] = ordered.slice(at);
      const swap =
        isDrop(change) && next && displaces(next, change, this.nameOf)
          ? await stepsOfBoth(change, next)
          : undefined;
      if (swap) planned.push({ change, steps: [] }, { change: ordered[++at], steps: swap });
      else planned.push({ change, steps: (await stepsOf(change)) ?? [{ kind: 'change', change }] });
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

  /** Some databases count only in a key, so that key cannot be missing between two statements. */
  private async joined(drop: Drop, add: Addition): Promise<LiveStep[] | undefined> {
    if (!isOfPrimaryKey(drop) || !isOfPrimaryKey(add)) return undefined;
    const counts = (await this.tables.find(drop.table))?.schema.columns.some((each) => each.autoIncrement);
    const sql = counts && this.live.replacePrimaryKey(drop, { kind: 'change', change: add });
    return sql ? [{ kind: 'sql', sql }] : undefined;
  }

  /** Builds the new index or key beside the old one, which serves until then. */
  private async swapped(drop: Drop, add: Addition): Promise<LiveStep[] | undefined> {
    if (!hasIndex(drop) || !hasIndex(add)) return undefined;
    const name = this.nameOf(add);
    const interim = isNamesake(add, drop, this.nameOf)
      ? `${clipName(name, this.work.engine.capabilities.maxIdentifierLength - 5)}_next`
      : name;
    const building = await this.stepsOf(withName(add, interim));
    if (!building) return undefined;
    const dropping = (await this.stepsOf(drop)) ?? [{ kind: 'change', change: drop }];
    const last = building.at(-1)!;
    // A key that is made from an index gives that its own name.
    if (last.kind === 'change' && last.change.kind === 'addConstraint' && last.change.usingIndex)
      return [...building.slice(0, -1), ...dropping, { ...last, change: withName(last.change, name) }];
    if (isOfPrimaryKey(add)) {
      const sql = last.kind === 'change' && this.live.replacePrimaryKey(drop, last);
      return sql ? [{ kind: 'sql', sql }] : undefined;
    }
    const sql = this.live.renameIndex(add.table, interim, name);
    return sql ? [...building, ...dropping, { kind: 'sql', sql }] : undefined;
  }
}
