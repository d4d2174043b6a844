import { refusal } from '../../errors/refusal';
import type { ColumnSchema, RenameLabel, SchemaSession } from '../contract';
import { tableLabel } from '../contract/names';
import { placed, relabelled, withLabels } from '../diff/labels';
import { existingTable, type Workspace } from '../workspace';

/** Where the labels belong to the column: adds the new one, moves the rows and the default, and removes the old. */
async function moveRows(work: Workspace, session: SchemaSession, change: RenameLabel): Promise<void> {
  const table = await existingTable({ ...work, session }, change.table);
  const column = table.columns.find(({ name }) => name === change.column.name)!;
  const alter = async (from: ColumnSchema, to: ColumnSchema): Promise<void> => {
    if (from.enumValues || from.default !== to.default)
      await work.editor.apply(session, [{ kind: 'changeColumn', table: change.table, from, to }]);
  };
  const both = column.enumValues
    ? withLabels(work, column, placed(column.enumValues, change.to, { after: change.from }))
    : column;
  await alter(column, both);
  await session.run(work.ddl.relabelRows(change, table));
  await alter(both, relabelled(work, column, change));
}

/** Does nothing if the label has been renamed already. */
export async function renameLabel(work: Workspace, change: RenameLabel): Promise<void> {
  const { table, from, to } = change;
  const { capabilities } = work.engine;
  const { columns } = await existingTable(work, table);
  const column = columns.find(({ name }) => name === change.column.name) ?? change.column;
  const labels = column.enumValues;
  if (from === to) return;
  if (labels && !labels.includes(from)) {
    if (labels.includes(to)) return;
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(
        `${tableLabel(table)}.${column.name} has no label "${from}". Its labels are: ${labels.join(', ')}.`,
      ),
    );
  }
  if (labels?.includes(to))
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(
        `${tableLabel(table)}.${column.name} has the label "${to}" already. To merge the two, update the rows and remove "${from}".`,
      ),
    );
  if (capabilities.enumTypes) return work.session.run(...work.ddl.compile({ ...change, column }));
  // A column may be unable to hold two labels that differ only in case or accents.
  const isNamesake = !!labels && from.localeCompare(to, 'en', { sensitivity: 'base' }) === 0;
  const hops = isNamesake
    ? [
        { ...change, to: `${to}~` },
        { ...change, from: `${to}~` },
      ]
    : [change];
  const run = async (session: SchemaSession): Promise<void> => {
    for (const hop of hops) await moveRows(work, session, hop);
  };
  return capabilities.transactionalDdl ? work.session.atomically(run) : run(work.session);
}
