import type { Finding, DatabaseChange } from '@rowan-orm/core/schema';
import { findingLines, indented, isHarmful } from './hazards';
import type { MigrationPlan, ReviewedChange } from './plan';

/** The findings of a change's steps as one. Absent if they have none. */
export function hazardsOf({ steps }: ReviewedChange<unknown>): Omit<Finding, 'step' | 'summary'> | undefined {
  const findings = steps.flatMap((each) => each.findings);
  if (findings.length === 0) return undefined;
  const hazards = new Map(findings.flatMap((each) => each.hazards).map((each) => [each.message, each]));
  return { table: findings[0].table, size: findings[0].size, hazards: [...hazards.values()] };
}

/** What the terminal shows under a change. */
export function hazardLines(reviewed: ReviewedChange<unknown>): string[] {
  const found = hazardsOf(reviewed);
  return found ? indented([...findingLines(found), ...reviewed.advice]) : [];
}

/** The comments above the call for a view or another object. */
export function objectNotes({ before, after }: MigrationPlan, change: DatabaseChange): string[] {
  const reviewed = [...before, ...after].find((each) => each.change === change);
  const found = reviewed && hazardsOf(reviewed);
  return found ? findingLines(found) : [];
}

export function closingNotes({ live, up, transaction }: MigrationPlan, online = false): string[] {
  if (!live.knowsHazards) return ['This dialect does not say what its steps cost, so no hazard is marked.'];
  const blocks = up
    .flatMap((each) => hazardsOf(each)?.hazards ?? [])
    .some((each) => isHarmful(each) && each.kind !== 'breaks-code');
  return [
    ...(transaction === false
      ? ['It runs outside a transaction. If it stops, run it again and it goes on.']
      : []),
    ...(blocks && !online
      ? ['For a database that is in use, --online writes the safe forms that there are.']
      : []),
  ];
}
