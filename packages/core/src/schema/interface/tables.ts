import { definitionOf, type ModelClass, normalizeAttribute, tableOf } from '../../definition';
import type { Attribute, TableReference } from '../../definition/types';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import type { ColumnDescription, ReportContext } from '../contract';
import {
  describeTable as describeWritten,
  uniqueKeyName,
  type WrittenTable,
} from '../describe/describe-table';
import { dropEnumsOf, dropTable as dropStored } from '../apply/drop';
import { dryRunOf } from '../apply/dry-run';
import { tableKey } from '../contract/names';
import { answerAbout } from '../uncorrected/answers';
import { withHonouredUnique } from '../uncorrected/definitions';
import { existingTable, namedTable, storedName, type Workspace } from '../workspace';
import type {
  ColumnDefinition,
  QueryInterfaceCreateTableOptions,
  QueryInterfaceDropAllTablesOptions,
  QueryInterfaceDropTableOptions,
  QueryInterfaceOptions,
} from '../../typing/declared/query-interface';

export async function reportContext({ sequelize, introspector, session }: Workspace): Promise<ReportContext> {
  return { database: sequelize.config.database, defaultSchema: await introspector.defaultSchema(session) };
}

function uniqueKeysOf(
  columns: readonly Attribute[],
  options: QueryInterfaceCreateTableOptions,
): WrittenTable['uniqueKeys'] {
  const keys = new Map<string, { name: string; fields: string[]; named: boolean }>();
  for (const attribute of columns.filter((each) => each.unique)) {
    const name = uniqueKeyName(attribute);
    const label = name ?? `\0${attribute.field}`;
    keys.set(label, {
      name: label,
      fields: [...(keys.get(label)?.fields ?? []), attribute.field],
      named: name !== undefined,
    });
  }
  for (const [name, { fields, customIndex }] of Object.entries(options.uniqueKeys ?? {})) {
    if (customIndex !== false) keys.set(name, { name, fields: [...fields], named: true });
  }
  return Object.fromEntries(keys);
}

export function writtenTable(
  attributes: Record<string, ColumnDefinition>,
  options: QueryInterfaceCreateTableOptions,
): WrittenTable {
  const columns = Object.entries(attributes ?? {})
    .map(([key, written]) => normalizeAttribute(key, written))
    .filter(({ type }) => typeof type === 'string' || type.key !== 'VIRTUAL');
  return {
    columns,
    uniqueKeys: uniqueKeysOf(columns, options),
    options: { ...options },
    indexes: [],
    compositeForeignKeys: [],
  };
}

export function createTable(
  work: Workspace,
  reference: TableReference,
  attributes: Record<string, ColumnDefinition>,
  options: QueryInterfaceCreateTableOptions,
  model?: ModelClass,
): Promise<void> {
  const name = namedTable(work, reference, {
    ...options,
    schema: options.schema ?? (model && tableOf(model).schema),
  });
  let written = writtenTable(attributes, options);
  if (model && !options.uniqueKeys) written = { ...written, uniqueKeys: definitionOf(model).uniqueKeys };
  else {
    const listed = Object.keys(options.uniqueKeys ?? {});
    const columns = written.columns.map((each) =>
      listed.includes(uniqueKeyName(each) ?? '') ? each : withHonouredUnique(work, each),
    );
    written = { ...written, uniqueKeys: uniqueKeysOf(columns, options) };
  }
  return applyChanges(work, [
    { kind: 'createTable', table: name, definition: describeWritten(work, name, written) },
  ]);
}

function modelOn(work: Workspace, table: TableName): ModelClass | undefined {
  const models = work.sequelize.modelManager.models as unknown as ModelClass[];
  return models.find((model) => tableKey(storedName(work, tableOf(model))) === tableKey(table));
}

export function dropTable(
  work: Workspace,
  reference: TableReference,
  options: QueryInterfaceDropTableOptions,
): Promise<void> {
  const table = namedTable(work, reference, options);
  return dropStored(work, table, options, modelOn(work, table));
}

async function allTables(work: Workspace, options: QueryInterfaceOptions): Promise<TableName[]> {
  const { schema } = namedTable(work, '', options);
  const names = await work.introspector.listTables(work.session, schema);
  return names.map((name) => (schema ? { name, schema } : { name }));
}

export async function dropAllTables(
  work: Workspace,
  options: QueryInterfaceDropAllTablesOptions,
): Promise<void> {
  const tables = (await allTables(work, options))
    .filter(({ name }) => !options.skip?.includes(name))
    .reverse();
  if (tables.length === 0) return;
  await work.editor.dropTables(work.session, tables, true);
  dryRunOf(work.sequelize)?.pretendDropped(tables);
  for (const table of tables) await dropEnumsOf(work, table, modelOn(work, table));
}

export async function showAllTables(work: Workspace, options: QueryInterfaceOptions): Promise<unknown[]> {
  const { database } = work.sequelize.config;
  // The default schema is asked for only by a dialect that reports it.
  const plain = typeof work.reports.table({ name: '' }, { database, defaultSchema: undefined }) === 'string';
  const context = plain ? { database, defaultSchema: undefined } : await reportContext(work);
  return (await allTables(work, options)).map((table) => work.reports.table(table, context));
}

export function renameTable(
  work: Workspace,
  before: TableReference,
  after: TableReference,
  options: QueryInterfaceOptions,
): Promise<void> {
  const table = namedTable(work, before, options);
  const to = namedTable(work, after, { ...options, schema: table.schema ?? options.schema });
  return applyChanges(work, [{ kind: 'renameTable', table, to }]);
}

export async function describeTable(
  work: Workspace,
  name: TableName,
): Promise<Record<string, ColumnDescription>> {
  const table = await existingTable(work, name);
  const exact = table.columns.map((column) => [column.name, work.reports.column(column, table)] as const);
  return answerAbout(work, table, Object.fromEntries(exact), work.uncorrected?.answers?.columns);
}
