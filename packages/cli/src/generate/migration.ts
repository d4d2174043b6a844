import type { SchemaChange } from '@rowan-orm/core/schema';
import type { Statement } from '../code/script-file';
import { Call } from '../code/source';
import type { Runtime } from '../project/runtime';
import { CallWriter } from './calls';
import type { Comparison } from './comparison';
import { modelTypes } from './model-types';

/** The statements of `up` and `down`, with a comment above each step that destroys data. */
export function migrationStatements(
  changes: readonly SchemaChange[],
  { engine, models, actual }: Comparison,
  { schema, Sequelize }: Runtime,
): Record<'up' | 'down', Statement[]> {
  const write = (list: readonly SchemaChange[], writer: CallWriter): Statement[] =>
    list.flatMap((change) => {
      const loss = schema.dataLossOf(change);
      return [...(loss ? [`DATA LOSS: ${loss}.`] : []), ...writer.callsFor(change)];
    });
  const created = changes.flatMap((change) => (change.kind === 'createTable' && change.table.schema) || []);
  const newSchemas = [...new Set(created)].filter((each) => !actual.some(({ name }) => name.schema === each));
  return {
    // `down` leaves these: a schema that has no table may hold other things.
    up: [
      ...newSchemas.map((name) => new Call('queryInterface.createSchema', name)),
      ...write(changes, new CallWriter(engine, modelTypes(models, Sequelize))),
    ],
    down: write(schema.invertChanges(changes), new CallWriter(engine)),
  };
}
