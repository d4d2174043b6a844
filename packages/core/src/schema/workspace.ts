import { toTableName } from '../definition';
import type { TableReference } from '../definition/types';
import { refusal } from '../errors/refusal';
import { type Engine, engineOf } from '../loaded-dialect/engine';
import type { QueryOptions } from '../views/query-options';
import type { Sequelize } from '../views/sequelize';
import type { TableName } from '../tree/statements';
import type { SchemaSession, SchemaSupport, TableSchema } from './contract';
import { dryRunOf } from './apply/dry-run';
import { tableLabel } from './contract/names';
import { decideCorrection, isCorrected } from './contract/uncorrected';
import { alterClausesOf } from './live/alter-clauses';
import { QuerySession } from './session';
import { withTableNames } from './diff/transform';

/** All that one piece of schema work needs: the dialect's parts, and a session with the caller's options. */
export interface Workspace extends SchemaSupport {
  readonly sequelize: Sequelize;
  readonly engine: Engine;
  readonly session: SchemaSession;
}

/** What schema work keeps for one Sequelize instance. */
export class SchemaState {
  /** Made on first use, when the server's version is known. */
  support: SchemaSupport | undefined = undefined;
}

/** With `corrections: true` the work has every correction on, whatever the instance has. */
export async function openWorkspace(
  sequelize: Sequelize,
  options?: (QueryOptions & { corrections?: true }) | null,
): Promise<Workspace> {
  const engine = engineOf(sequelize);
  await engine.ready();
  const state = engine.part(SchemaState);
  const support = (state.support ??= engine.dialect.createSchemaSupport(engine, engine.compiler));
  return {
    ...support,
    sequelize,
    engine,
    session: new QuerySession(
      sequelize,
      support,
      options ?? {},
      options?.corrections === true ? undefined : engine.corrections,
      alterClausesOf(engine, options),
    ),
  };
}

/** A table's name as the database has it. Without schemas, the schema is a part of the name. */
export function storedName(
  { engine }: Pick<Workspace, 'engine'>,
  { name, schema, delimiter }: TableName,
): TableName {
  if (!schema) return { name };
  return engine.capabilities.schemas ? { name, schema } : { name: `${schema}${delimiter || '.'}${name}` };
}

/** The table that an application names. One without a schema is in that of the options, or of the instance. */
export function namedTable(
  work: Pick<Workspace, 'engine' | 'sequelize'>,
  reference: TableReference,
  options?: { schema?: string; schemaDelimiter?: string } | null,
): TableName {
  const table = toTableName(reference);
  const general = work.engine.capabilities.schemas ? work.sequelize.options.schema : undefined;
  return storedName(work, {
    name: table.name,
    schema: table.schema || options?.schema || general,
    delimiter: table.delimiter || options?.schemaDelimiter,
  });
}

/** Leaves the default schema out of every name, as introspectors do, so that names can be compared. */
export async function withoutDefaultSchema(
  work: Workspace,
  tables: readonly TableSchema[],
): Promise<TableSchema[]> {
  const qualified = tables.some(
    ({ name, constraints }) =>
      name.schema || constraints.some((key) => key.kind === 'foreignKey' && key.referencedTable.schema),
  );
  const standard = qualified ? await work.introspector.defaultSchema(work.session) : undefined;
  return tables.map((table) =>
    withTableNames(table, (name) => (name.schema === standard ? { name: name.name } : name)),
  );
}

export async function tableExists(
  { sequelize, introspector, session, uncorrected }: Workspace,
  table: TableName,
): Promise<boolean> {
  if (dryRunOf(sequelize)?.hasChanged(table)) return (await session.readTable(table)) !== undefined;
  if (await introspector.tableExists(session, table)) return true;
  if (isCorrected(session, 'tablesOfCurrentSchema') || !(await uncorrected?.takesForTable?.(session, table)))
    return false;
  const detail = `${tableLabel(table)} is taken to exist, although it is a view or is not in the current schema.`;
  return !decideCorrection(session, 'tablesOfCurrentSchema', detail);
}

/** Reads a table that has to be there. */
export async function existingTable({ session }: Workspace, table: TableName): Promise<TableSchema> {
  const found = await session.readTable(table);
  if (found) return found;
  throw refusal(
    'ROWAN_UNKNOWN_TABLE',
    new Error(
      `No description found for "${tableLabel(table)}" table. Check the table name and schema; remember, they _are_ case sensitive.`,
    ),
  );
}
