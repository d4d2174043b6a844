import type { Sequelize } from '@rowan-orm/core';
import type { Finding, LiveStep } from '@rowan-orm/core/schema';
import { explain } from '../errors';
import type { Script } from '../migrate/scripts';
import type { Runtime } from '../project/runtime';

/** What a pending migration would do to a database that is in use. */
export interface MigrationReview {
  readonly name: string;
  readonly findings: readonly Finding[];
  /** What the file exports as `acceptHazards`. */
  readonly acceptHazards: unknown;
}

function unfollowed(error: unknown, step: number): Finding {
  const message = `cannot be followed in a dry run: ${explain(error).split('\n')[0]}`;
  return { step, summary: 'the rest of the file', hazards: [{ kind: 'not-understood', message }] };
}

/** Runs the files in one dry run, so that each sees the tables of those before it, and reviews their steps. */
export async function reviewScripts(
  sequelize: Sequelize,
  { schema, Sequelize }: Runtime,
  load: () => Promise<readonly Script[]>,
): Promise<MigrationReview[]> {
  const live = await schema.LiveEngine.open(sequelize);
  const review = live.review();
  const runs: { script: Script; steps: LiveStep[]; failures: Finding[] }[] = [];
  await schema.collectSql(sequelize, async () => {
    for (const script of await load()) {
      const steps: LiveStep[] = [];
      const failures = await live
        .collectSteps(steps, () => script.run(sequelize.getQueryInterface(), Sequelize))
        .then(
          () => [],
          (error: unknown) => [unfollowed(error, steps.length)],
        );
      runs.push({ script, steps, failures });
    }
  });
  const reviews: MigrationReview[] = [];
  for (const { script, steps, failures } of runs) {
    const findings = [...(await review.of(steps, script.transaction)), ...failures];
    reviews.push({ name: script.name, findings, acceptHazards: script.acceptHazards });
  }
  return reviews;
}
