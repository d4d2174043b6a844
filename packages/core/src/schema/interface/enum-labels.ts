import { isDeepStrictEqual } from '../../support/node';
import { refusal } from '../../errors/refusal';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import type { ColumnSchema } from '../contract';
import { tableLabel } from '../contract/names';
import { type LabelPlace, placed, withLabels } from '../diff/labels';
import { existingTable, type Workspace } from '../workspace';
import { existingColumn } from '../apply/columns';

// Each step reads the labels that the column has now, so it keeps those that another branch has added.

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error(message));
}

/** On a database without enums, an ENUM is text and any column will do. */
async function enumColumn(
  work: Workspace,
  table: TableName,
  name: string,
  labels: unknown[],
): Promise<ColumnSchema> {
  if (labels.some((label) => typeof label !== 'string'))
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('A label is text. Give the table, the column and then the label.'),
    );
  const column = existingColumn(work, await existingTable(work, table), name);
  const { enums, enumTypes } = work.engine.capabilities;
  if (!column.enumValues && (enums || enumTypes))
    throw invalid(
      `${tableLabel(table)}.${name} is ${column.type}, which has no labels. Make it an ENUM with changeColumn.`,
    );
  return column;
}

async function editLabels(
  work: Workspace,
  table: TableName,
  name: string,
  label: string,
  edit: (labels: readonly string[]) => readonly string[],
): Promise<void> {
  const from = await enumColumn(work, table, name, [label]);
  const labels = from.enumValues && edit(from.enumValues);
  if (!labels || isDeepStrictEqual(labels, from.enumValues)) return;
  if (labels.length === 0)
    throw invalid(`"${label}" is the last label of ${tableLabel(table)}.${name}. Add another first.`);
  await applyChanges(work, [{ kind: 'changeColumn', table, from, to: withLabels(work, from, labels) }]);
}

function checkPlace({ before, after }: LabelPlace): void {
  if (before !== undefined && after !== undefined)
    throw refusal('ROWAN_CONFLICTING_OPTIONS', new Error('Give a label either before or after, not both.'));
}

export function addLabel(
  work: Workspace,
  table: TableName,
  column: string,
  label: string,
  place: LabelPlace,
): Promise<void> {
  checkPlace(place);
  return editLabels(work, table, column, label, (labels) =>
    labels.includes(label) ? labels : placed(labels, label, place),
  );
}

export function moveLabel(
  work: Workspace,
  table: TableName,
  column: string,
  label: string,
  place: LabelPlace,
): Promise<void> {
  checkPlace(place);
  return editLabels(work, table, column, label, (labels) => {
    if (labels.includes(label)) return placed(labels, label, place);
    throw invalid(
      `${tableLabel(table)}.${column} has no label "${label}". Its labels are: ${labels.join(', ')}.`,
    );
  });
}

export function removeLabel(work: Workspace, table: TableName, column: string, label: string): Promise<void> {
  return editLabels(work, table, column, label, (labels) => labels.filter((each) => each !== label));
}

export async function renameLabel(
  work: Workspace,
  table: TableName,
  name: string,
  from: string,
  to: string,
): Promise<void> {
  const column = await enumColumn(work, table, name, [from, to]);
  await applyChanges(work, [{ kind: 'renameLabel', table, column, from, to }]);
}

/** Runs a step and then, if asked, drops the table's enum types that the step has left without a use. */
export async function droppingEnums(
  work: Workspace,
  table: TableName,
  { dropEnums }: { dropEnums?: boolean },
  column: string | undefined,
  step: () => Promise<void>,
): Promise<void> {
  const before =
    dropEnums && work.engine.capabilities.enumTypes ? await work.session.readTable(table) : undefined;
  await step();
  const enums = before?.columns.filter(({ name, enumValues }) => enumValues && name === (column ?? name));
  if (enums?.length) await work.editor.dropTypes(work.session, enums);
}
