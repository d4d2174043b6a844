import { definitionOf, type ModelClass } from './definition';
import type { Capabilities } from './dialect/capabilities';
import { UnsupportedFeatureError } from './errors';
import { applyChanges } from './schema/apply/apply-changes';
import { collectSql, dryRunOf } from './schema/apply/dry-run';
import type { ChangeStep, LiveStep, LiveSupport, SchemaChange } from './schema/contract';
import { tableKey } from './schema/contract/names';
import { buildsConcurrently } from './schema/describe/describe-index';
import { describeModel } from './schema/describe/describe-table';
import { type LockWait, LockWaits, retryingLocks } from './schema/live/lock-wait';
import { OnlinePlanner } from './schema/live/online-plan';
import { Projection } from './schema/live/projection';
import { Reach } from './schema/live/reach';
import { readStatement, statementsIn } from './schema/live/read-statement';
import { Review } from './schema/live/review';
import { ObjectState, type RightsStore } from './schema/objects/declared';
import { limiterOf } from './schema/session';
import { openWorkspace, storedName, withoutDefaultSchema, type Workspace } from './schema/workspace';
import type { Sequelize } from './sequelize';
import { pause } from './support/timers';
import type { TableName } from './tree/statements';
import type { QueryOptions } from './typing/declared/statements';

/** Milliseconds between two looks at a table that another session is changing. */
const POLL_INTERVAL = 250;

/**
 * What tools need to change the schema of a database that is in use: the hazards of steps, their safe forms, and
 * bounded waits for locks.
 *
 * @example
 * const engine = await SchemaEngine.open(sequelize);
 * const changes = await engine.diff(await engine.readDatabase(), await engine.describeModels());
 * const live = await LiveEngine.open(sequelize);
 * const findings = await live.review().of(changes.map((change) => ({ kind: 'change', change })));
 */
export class LiveEngine {
  private constructor(private readonly work: Workspace) {}

  static async open(sequelize: Sequelize): Promise<LiveEngine> {
    return new LiveEngine(await openWorkspace(sequelize));
  }

  get capabilities(): Capabilities {
    return this.work.engine.capabilities;
  }

  /** Whether the dialect says what its steps cost. If not, `review` and `planner` are refused. */
  get knowsHazards(): boolean {
    return this.work.live !== undefined;
  }

  /** Starts from the database as it is. */
  review(): Review {
    return new Review(this.work, this.support('Finding the hazards of a migration'));
  }

  /** Starts from the database as it is. */
  planner(): OnlinePlanner {
    return new OnlinePlanner(this.work, this.support('An online migration'));
  }

  /** Knows the server's databases as they are now. */
  reach(): Promise<Reach> {
    return Reach.open(this.work);
  }

  /** A step's own statements. */
  sqlOf(step: ChangeStep): string[] {
    return this.work.live?.statementsOf(step) ?? this.work.ddl.compile(step.change);
  }

  /** The changes, with `concurrently` on each new index whose model asks for that. */
  async withConcurrentIndexes(
    changes: readonly SchemaChange[],
    models: readonly object[],
  ): Promise<SchemaChange[]> {
    const { work } = this;
    const asked = new Set<string>();
    for (const model of models as ModelClass[]) {
      const wanted = definitionOf(model).indexes.map((index) => buildsConcurrently(work, index));
      if (!wanted.includes(true)) continue;
      const [{ name, indexes }] = await withoutDefaultSchema(work, [describeModel(work, model)]);
      for (const index of indexes.filter((_, at) => wanted[at]))
        asked.add(`${tableKey(name)}\0${index.name}`);
    }
    return changes.map((change) =>
      change.kind === 'addIndex' && asked.has(`${tableKey(change.table)}\0${change.index.name}`)
        ? { ...change, concurrently: true }
        : change,
    );
  }

  /** As `collectSql`, but it adds the writes to `steps`. If `work` fails, those that came before are there. */
  async collectSteps(steps: LiveStep[], work: () => unknown): Promise<void> {
    const { sequelize } = this.work;
    await collectSql(sequelize, async () => {
      const all = dryRunOf(sequelize)!.steps;
      const earlier = all.length;
      try {
        await work();
      } finally {
        steps.push(...all.slice(earlier));
      }
    });
  }

  /** Holds a statement of the application's to the option `ddlLock`. `run` sends it with the options that it gets. */
  limitingLockWait<Result>(
    sql: string,
    options: QueryOptions,
    run: (options: QueryOptions) => Promise<Result>,
  ): Promise<Result> {
    return limiterOf(this.work.session).statement(sql, options, (held) => run(held as QueryOptions));
  }

  /** Runs a whole transaction again, as the option `ddlLock` says, if a statement of it gave up on its lock. */
  retryingLocks<Result>(transaction: () => Promise<Result>): Promise<Result> {
    return retryingLocks(this.work.sequelize, undefined, transaction);
  }

  /** Tells `listener` of each retry under the option `ddlLock` during `work`. */
  reportingLockWaits<Result>(
    listener: (wait: LockWait) => void,
    work: () => Promise<Result>,
  ): Promise<Result> {
    return this.work.engine.part(LockWaits).listener.during(() => listener, work);
  }

  /** During `work`, the owner and the grants of an object that is dropped with `keepRights` also go to `store`. */
  storingRights<Result>(store: RightsStore, work: () => Promise<Result>): Promise<Result> {
    return this.work.engine.part(ObjectState).rightsStore.during(() => store, work);
  }

  /** Waits until no other session is changing a table. A server goes on with the statement of a killed process. */
  async settle(table: TableName): Promise<void> {
    const { live, session } = this.work;
    while (await live?.isBeingChanged(session, storedName(this.work, table))) await pause(POLL_INTERVAL);
  }

  /**
   * Readies the database for an application's statement that may have been tried before: drops the invalid index that
   * it left. With `mayBeRunning`, it first waits for that try to end.
   */
  async prepareRerun(sql: string, mayBeRunning: boolean): Promise<void> {
    const { work } = this;
    if (!work.live) return;
    for (const text of statementsIn(work, sql)) {
      if (!mayBeRunning && !text.has('INDEX')) continue;
      for (const step of (await readStatement(text, new Projection(work))) ?? []) {
        if (step.kind !== 'change') continue;
        const { change } = step;
        if (mayBeRunning) await this.settle(change.table);
        if (change.kind !== 'addIndex' || !change.concurrently) continue;
        const stored = await work.session.readTable(change.table);
        const index = stored?.indexes.find(({ name, invalid }) => invalid && name === change.index.name);
        if (index) await applyChanges(work, [{ ...change, kind: 'dropIndex', index }]);
      }
    }
  }

  private support(feature: string): LiveSupport {
    if (this.work.live) return this.work.live;
    throw new UnsupportedFeatureError(
      feature,
      this.work.engine.title,
      'Its dialect does not say what a step costs.',
    );
  }
}
