import type { Sequelize } from '@rowan-orm/core';
import type {
  AroundTables,
  Finding,
  LiveEngine,
  LiveStep,
  DatabaseChange,
  PlannedChange,
  SchemaChange,
} from '@rowan-orm/core/schema';
import { UsageError } from '../errors';
import type { Runtime } from '../project/runtime';
import { adviceFor } from './advice';
import { BackfillFlags } from './fills';

export interface PlanFlags {
  online?: boolean;
  backfill?: string[];
  shadow?: string;
}

export interface ReviewedStep {
  readonly step: LiveStep;
  readonly findings: readonly Finding[];
}

export interface ReviewedChange<Change = SchemaChange> {
  readonly change: Change;
  readonly steps: readonly ReviewedStep[];
  readonly advice: readonly string[];
}

/** The steps of a migration that is to be written. Only those of `up` have findings. */
export interface MigrationPlan {
  readonly live: LiveEngine;
  readonly up: readonly ReviewedChange[];
  /** The changes to views and other objects that go before those of `up`, and after. */
  readonly before: readonly ReviewedChange<DatabaseChange>[];
  readonly after: readonly ReviewedChange<DatabaseChange>[];
  readonly down: readonly ReviewedChange[];
  readonly transaction: false | undefined;
}

const asTheyAre = (changes: readonly SchemaChange[]): PlannedChange[] =>
  changes.map((change) => ({ change, steps: [{ kind: 'change', change }] }));

/** Whether a change has become anything but itself in one transaction. */
function leavesTransaction({ change, steps }: PlannedChange): boolean {
  const [first, ...more] = steps;
  if (first?.kind !== 'change' || more.length > 0 || first.change !== change || first.alterWith) return true;
  return 'concurrently' in change && !!change.concurrently;
}

const stepsOf = (plan: readonly { steps: readonly LiveStep[] }[]): LiveStep[] =>
  plan.flatMap(({ steps }) => steps);

const stepsAround = (changes: readonly DatabaseChange[]): { change: DatabaseChange; steps: LiveStep[] }[] =>
  changes.map((change) => ({
    change,
    steps: ['object' in change ? { kind: 'object', change } : { kind: 'change', change }],
  }));

function withAdvice(reviewed: ReviewedChange): ReviewedChange {
  const hazards = reviewed.steps.flatMap((each) => each.findings).flatMap((each) => each.hazards);
  return { ...reviewed, advice: adviceFor(reviewed.change, hazards) };
}

async function plannedOnline(
  live: LiveEngine,
  changes: readonly SchemaChange[],
  { schema }: Runtime,
  flags: readonly string[] = [],
): Promise<PlannedChange[][]> {
  const backfills = new BackfillFlags(flags, changes, schema.tableLabel);
  const planner = live.planner();
  const up = await planner.plan(changes, backfills.fills);
  backfills.checkUsedBy(up);
  return [up, await planner.plan(schema.invertChanges(changes))];
}

/** Where each statement commits by itself, some changes have to share one. */
async function plannedPlainly(
  live: LiveEngine,
  changes: readonly SchemaChange[],
  { schema }: Runtime,
): Promise<PlannedChange[][]> {
  const down = schema.invertChanges(changes);
  if (!live.knowsHazards || live.capabilities.transactionalDdl) return [changes, down].map(asTheyAre);
  const planner = live.planner();
  return [await planner.planPlainly(changes), await planner.planPlainly(down)];
}

export async function planMigration(
  sequelize: Sequelize,
  around: AroundTables,
  models: readonly object[],
  runtime: Runtime,
  { online, backfill, shadow }: PlanFlags,
): Promise<MigrationPlan> {
  if (backfill && !online) throw new UsageError('--backfill needs --online.');
  const live = await runtime.schema.LiveEngine.open(sequelize);
  const changes = await live.withConcurrentIndexes(around.tables, models);
  const [up, down] = online
    ? await plannedOnline(live, changes, runtime, backfill)
    : await plannedPlainly(live, changes, runtime);
  const transaction = [...up, ...down].some(leavesTransaction) ? false : undefined;
  const [before, after] = [around.before, around.after].map(stepsAround);
  const all = stepsOf([...before, ...up, ...after]);
  const found = live.knowsHazards ? await live.review().of(all, transaction) : [];
  // A shadow database has the tables, but none of the rows.
  const findings = shadow === undefined ? found : found.map((each) => ({ ...each, size: undefined }));
  const reviewed = <Change>({
    change,
    steps,
  }: {
    change: Change;
    steps: readonly LiveStep[];
  }): ReviewedChange<Change> => ({
    change,
    steps: steps.map((step) => ({
      step,
      findings: findings.filter((each) => each.step === all.indexOf(step)),
    })),
    advice: [],
  });
  return {
    live,
    before: before.map(reviewed),
    up: online ? up.map(reviewed).map(withAdvice) : up.map(reviewed),
    after: after.map(reviewed),
    down: down.map(reviewed),
    transaction,
  };
}
