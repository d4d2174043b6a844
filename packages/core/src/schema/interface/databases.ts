import { UnsupportedFeatureError } from '../../errors';
import type { DatabaseOptions, EnumSchema } from '../contract';
import { namedTable, type Workspace } from '../workspace';
import type { QueryInterfaceOptions } from '../../typing/declared/query-interface';

/** An item of `pgListEnums`. */
export interface EnumDescription {
  enum_name: string;
  /** As PostgreSQL writes an array: `{a,b}`. */
  enum_value: string;
}

export type Feature = 'databases' | 'enumTypes' | 'routines' | 'deferrableConstraints';

export function requireCapability({ engine }: Workspace, capability: Feature, method: string): void {
  if (!engine.capabilities[capability]) throw new UnsupportedFeatureError(method, engine.title);
}

/** Without schemas there is nothing to create: a schema is then only a prefix of names. */
export async function createSchema(
  { engine, session, ddl }: Workspace,
  name: string,
  options: DatabaseOptions,
): Promise<void> {
  if (engine.capabilities.schemas) await session.run(ddl.createSchema(name, options));
}

export async function dropSchema({ engine, session, editor }: Workspace, name: string): Promise<void> {
  if (engine.capabilities.schemas) await editor.dropSchema(session, name);
}

/** Without schemas it lists the tables, as Sequelize does. */
export async function showAllSchemas(
  { engine, session, introspector }: Workspace,
  skip: readonly string[] = [],
): Promise<unknown[]> {
  if (!engine.capabilities.schemas) return (await introspector.listTables(session)).map((name) => ({ name }));
  return (await introspector.listSchemas(session)).filter((name) => !skip.includes(name));
}

export async function dropAllSchemas(
  work: Workspace,
  options: QueryInterfaceOptions & { skip?: readonly string[] },
): Promise<void> {
  if (!work.engine.capabilities.schemas) return work.sequelize.drop(options);
  // Where a schema is a database, the one in use is listed too.
  const own = await work.introspector.listOwnSchemas(work.session);
  const inUse = await work.introspector.defaultSchema(work.session);
  for (const name of (await showAllSchemas(work, options.skip)) as string[]) {
    if (name !== inUse || own.includes(name)) await dropSchema(work, name);
  }
}

async function allEnums(
  work: Workspace,
  method: string,
  options: QueryInterfaceOptions,
): Promise<EnumSchema[]> {
  requireCapability(work, 'enumTypes', method);
  return work.introspector.listEnums(work.session, namedTable(work, '', options).schema);
}

export async function dropAllEnums(work: Workspace, options: QueryInterfaceOptions): Promise<void> {
  const enums = await allEnums(work, 'dropAllEnums', options);
  await work.session.run(...enums.map(({ name }) => work.ddl.dropEnum(name)));
}

export async function listEnums(work: Workspace, options: QueryInterfaceOptions): Promise<EnumDescription[]> {
  const item = (label: string): string =>
    /^$|[\s",\\{}]|^null$/i.test(label) ? `"${label.replace(/["\\]/g, '\\$&')}"` : label;
  const enums = await allEnums(work, 'pgListEnums', options);
  return enums.map(({ name, values }) => ({
    enum_name: name.name,
    enum_value: `{${values.map(item).join(',')}}`,
  }));
}
