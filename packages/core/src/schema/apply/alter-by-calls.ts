import type { Attribute } from '../../definition/types';
import { applyChanges } from './apply-changes';
import type { ConstraintSchema, SchemaChange, TableSchema } from '../contract';
import { foreignKeysOf } from '../contract/constraints';
import { tableLabel } from '../contract/names';
import { decideCorrection } from '../contract/uncorrected';
import { Comparer } from '../diff/compare';
import { diffTables } from '../diff/diff-database';
import { tableAfter } from '../diff/transform';
import { existingTable, withoutDefaultSchema, type Workspace } from '../workspace';
import { addColumn, changeColumn, removeColumn } from './columns';

/** What may happen to the columns that a table has. */
export interface Alteration {
  readonly changes: boolean;
  readonly drops: boolean;
}

/** A key of several columns belongs to the model, so there is nothing to report of an attribute's name for one. */
function definitionFor(attribute: Attribute): Attribute {
  return attribute.unique && attribute.unique !== true ? { ...attribute, unique: false } : attribute;
}

/** Sequelize drops a column's foreign keys to a table before `changeColumn` adds one again. */
async function dropForeignKeys(work: Workspace, wanted: TableSchema, column: string): Promise<void> {
  const comparer = new Comparer(work);
  const tables = await withoutDefaultSchema(work, [await existingTable(work, wanted.name), wanted]);
  const [stored, [meant]] = tables.map((table) =>
    foreignKeysOf(table).filter(({ columns }) => comparer.sameColumns(columns, [column])),
  );
  const target = meant && comparer.tableKey(meant.referencedTable);
  await applyChanges(
    work,
    stored
      .filter((key) => comparer.tableKey(key.referencedTable) === target)
      .map((constraint) => ({ kind: 'dropConstraint', table: wanted.name, constraint })),
  );
}

/** Alters a table as Sequelize 6 does: by one call of the query interface for each column, needed or not. */
export async function alterByCalls(
  work: Workspace,
  wanted: TableSchema,
  attributes: readonly Attribute[],
  { changes, drops }: Alteration,
): Promise<void> {
  const comparer = new Comparer(work);
  const before = await existingTable(work, wanted.name);
  const byColumn = new Map(attributes.map((attribute) => [attribute.field, definitionFor(attribute)]));
  for (const [name, attribute] of byColumn)
    if (!comparer.findColumn(before, name)) await addColumn(work, wanted.name, name, attribute);
  for (const { name } of changes ? before.columns : []) {
    const attribute = byColumn.get(comparer.findColumn(wanted, name)?.name ?? name);
    if (!attribute && drops) await removeColumn(work, wanted.name, name);
    if (!attribute || attribute.primaryKey) continue;
    if (attribute.references && !work.uncorrected?.rebuild) await dropForeignKeys(work, wanted, name);
    await changeColumn(work, wanted.name, name, attribute);
  }
}

/** Whether a change is still to be made after `alterByCalls`: an index, or what no attribute can ask for. */
export function isBeyondCalls(change: SchemaChange): boolean {
  const isModels = (each: ConstraintSchema): boolean =>
    !('columns' in each) || (each.kind === 'foreignKey' && each.columns.length > 1);
  return change.kind === 'addIndex' || (change.kind === 'addConstraint' && isModels(change.constraint));
}

/** Reports a table that is not what `changes` would have made of `before`. */
export async function reportAlteration(
  work: Workspace,
  before: TableSchema,
  changes: readonly SchemaChange[],
): Promise<void> {
  const quote = (name: string): string => work.engine.compiler.quoteIdentifier(name);
  const meant = changes.reduce(
    (table, change) => tableAfter(table, { ...change, table: table.name }, quote)!,
    before,
  );
  const made = await existingTable(work, before.name);
  const keys = ({ constraints, indexes }: TableSchema): number => constraints.length + indexes.length;
  if (keys(made) !== keys(meant) || (await diffTables(work, [made], [meant])).length > 0)
    decideCorrection(
      work.session,
      'alterByDifference',
      `${tableLabel(before.name)} is left unlike its model.`,
    );
}
