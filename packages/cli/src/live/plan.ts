import type { Sequelize } from '@rowan-orm/core';
import type { Finding, LiveEngine, LiveStep, PlannedChange, SchemaChange } from '@rowan-orm/core/schema';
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
  readonly down: readonly ReviewedChange[];
  readonly transaction: false | undefined;
}

/** A change to something other than a table. */
export function unreviewed<Change>(change: Change): ReviewedChange<Change> {
  return { change, steps: [], advice: [] };
}

const asTheyAre = (changes: readonly SchemaChange[]): PlannedChange[] =>
  changes.map((change) => ({ change, steps: [{ kind: 'change', change }] }));

/** Whether a change has become anything but itself in one transaction. */
function leavesTransaction({ change, steps }: PlannedChange): boolean {
  const [first, ...more] = steps;
  if (first?.kind !== 'change' || more.length > 0 || first.change !== change || first.alterWith) return true;
  return 'concurrently' in change && !!change.concurrently;
}

function withFindings(
  plan: readonly PlannedChange[],
  findings: readonly Finding[],
  online = false,
): ReviewedChange[] {
  let position = 0;
  return plan.map(({ change, steps: planned }) => {
    const steps = planned.map((step) => {
      const own = position++;
      return { step, findings: findings.filter((each) => each.step === own) };
    });
    const hazards = steps.flatMap((each) => each.findings).flatMap((each) => each.hazards);
    return { change, steps, advice: online ? adviceFor(change, hazards) : [] };
  });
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

export async function planMigration(
  sequelize: Sequelize,
  differences: readonly SchemaChange[],
  models: readonly object[],
  runtime: Runtime,
  { online, backfill, shadow }: PlanFlags,
): Promise<MigrationPlan> {
  if (backfill && !online) throw new UsageError('--backfill needs --online.');
  const live = await runtime.schema.LiveEngine.open(sequelize);
  const changes = await live.withConcurrentIndexes(differences, models);
  const [up, down] = online
    ? await plannedOnline(live, changes, runtime, backfill)
    : [changes, runtime.schema.invertChanges(changes)].map(asTheyAre);
  const transaction = [...up, ...down].some(leavesTransaction) ? false : undefined;
  const found = live.knowsHazards
    ? await live.review().of(
        up.flatMap(({ steps }) => steps),
        transaction,
      )
    : [];
  // A shadow database has the tables, but none of the rows.
  const findings = shadow === undefined ? found : found.map((each) => ({ ...each, size: undefined }));
  return { live, up: withFindings(up, findings, online), down: withFindings(down, []), transaction };
}
