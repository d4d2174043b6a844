import { warn } from '../../statement/warnings';
import type { TableName } from '../../tree/statements';
import type { Workspace } from '../workspace';

/**
 * Warns that a table is about to be created ahead of one of the same name in the search path. It is no refusal,
 * because an application with a schema for each tenant does that on purpose.
 */
export async function warnOfHiddenTable(work: Workspace, table: TableName): Promise<void> {
  const { sequelize, introspector, session } = work;
  const schema = await introspector.laterSchemaOf(session, table);
  if (schema === undefined) return;
  const first = await introspector.defaultSchema(session);
  warn({
    code: 'ROWAN_TABLE_HIDDEN',
    message: `sync is creating an empty table "${table.name}" in the schema "${first}", which is ahead of "${schema}" in the search path. It will hide the table of that name in "${schema}". If that one is meant, drop the new table and give the option schema: '${schema}'.`,
    sequelize,
    sql: '',
  });
}
