import type { Statement } from '../code/script-file';
import { Call } from '../code/source';
import type { MigrationPlan, ReviewedChange } from '../live/plan';
import { changeStatements } from '../live/step-calls';
import type { Runtime } from '../project/runtime';
import { CallWriter } from './calls';
import type { Comparison } from './comparison';
import { modelTypes } from './model-types';

/** The statements of `up` and `down`, with a comment above each step that destroys data or has a hazard. */
export function migrationStatements(
  { live, up, down }: MigrationPlan,
  { engine, models, actual }: Comparison,
  { schema, Sequelize }: Runtime,
): Record<'up' | 'down', Statement[]> {
  const write = (list: readonly ReviewedChange[], writer: CallWriter): Statement[] =>
    list.flatMap((reviewed) => {
      const loss = schema.dataLossOf(reviewed.change);
      return [...(loss ? [`DATA LOSS: ${loss}.`] : []), ...changeStatements(reviewed, writer, live)];
    });
  const created = up.flatMap(({ change }) => (change.kind === 'createTable' && change.table.schema) || []);
  const newSchemas = [...new Set(created)].filter((each) => !actual.some(({ name }) => name.schema === each));
  return {
    // `down` leaves these: a schema that has no table may hold other things.
    up: [
      ...newSchemas.map((name) => new Call('queryInterface.createSchema', name)),
      ...write(
        up,
        new CallWriter(
          engine,
          modelTypes(models, Sequelize),
          up.map(({ change }) => change),
        ),
      ),
    ],
    down: write(
      down,
      new CallWriter(
        engine,
        undefined,
        down.map(({ change }) => change),
      ),
    ),
  };
}
