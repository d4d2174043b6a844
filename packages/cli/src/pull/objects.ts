import type {
  ColumnSchema,
  SchemaEngine,
  SchemaObject,
  TableName,
  TableSchema,
} from '@rowan-orm/core/schema';
import { objectDefinition, unlessEmpty } from '../code/object-code';
import { SchemaCode, sameTable, shortest, type Written } from '../code/schema-code';
import { Call } from '../code/source';
import { explain } from '../errors';
import { isIgnored } from '../generate/comparison';
import type { Runtime } from '../project/runtime';
import type { ModelPlan } from './plan';

/** What a database has beside its tables, sorted by what `pull` does with it. */
export interface PulledObjects {
  /** These become models. Each table has the view's name and columns. */
  readonly views: ReadonlyMap<TableSchema, SchemaObject>;
  /** These are defined in one file. */
  readonly others: readonly SchemaObject[];
  /** What is not written, or not as a model. */
  readonly leftOut: readonly string[];
}

export async function readObjectsToPull(
  engine: SchemaEngine,
  { schema: schemas, ignore = [] }: { schema?: string[]; ignore?: string[] },
  runtime: Runtime,
): Promise<PulledObjects> {
  const views = new Map<TableSchema, SchemaObject>();
  const others: SchemaObject[] = [];
  const leftOut = await engine.listUndescribed();
  for (const object of await engine.readObjects({ schemas })) {
    const label = `the ${runtime.schema.objectLabel(object)}`;
    if (object.implicit || isIgnored(object, ignore, runtime)) continue;
    if (object.hidden) leftOut.push(`${label}, whose definition this account may not read`);
    else if (object.kind !== 'view' && object.kind !== 'materializedView') others.push(object);
    else if (object.withData === false) {
      others.push(object);
      leftOut.push(`a model for ${label}, which cannot be read until it is refreshed`);
    } else {
      try {
        views.set((await engine.readTable(object))!, object);
      } catch (error) {
        if (!(error instanceof runtime.Sequelize.DatabaseError)) throw error;
        leftOut.push(`${label}, which does not work: ${explain(error).split('\n')[0]}`);
      }
    }
  }
  return { views, others, leftOut };
}

/** A table without what the objects say of it: a virtual table's module, and a counter that is a sequence of its own. */
export function besideObjects(table: TableSchema, { others }: PulledObjects): TableSchema {
  if (others.some((object) => object.kind === 'virtualTable' && sameTable(object, table.name)))
    return { ...table, options: {} };
  const owned = others.flatMap(({ ownedBy, schema }) =>
    ownedBy && sameTable({ name: ownedBy.table, schema }, table.name) ? ownedBy.column : [],
  );
  const drawing = (column: ColumnSchema): ColumnSchema =>
    column.counterDefault && owned.includes(column.name)
      ? { ...column, autoIncrement: undefined, default: column.counterDefault }
      : column;
  return { ...table, columns: table.columns.map(drawing) };
}

/** Gives a column of a domain the data type of the domain's values. */
export class PulledCode extends SchemaCode {
  private readonly domains = new Map<string, string>();

  constructor(engine: SchemaEngine, { others }: PulledObjects) {
    super(engine);
    for (const { kind, schema, name, type } of others)
      if (kind === 'domain') this.domains.set(schema ? `${schema}.${name}` : name, type!);
  }

  override valueType(table: TableName, column: ColumnSchema): Written {
    const base = this.domains.get(column.type.replaceAll('"', ''));
    if (base === undefined) return super.valueType(table, column);
    const { type } = this.valueType(table, { name: column.name, nullable: true, type: base });
    const columnType = this.engine.columnTypeOf(table, column);
    return typeof type === 'string' ? { type: columnType } : { type, columnType };
  }
}

export function viewCall(
  { table, name, attributes: names }: ModelPlan,
  view: SchemaObject,
  code: SchemaCode,
): Call {
  const attributes = table.columns.map((column) => {
    const field = names.get(column.name) === column.name ? undefined : column.name;
    // SQLite knows no type for a column that is computed.
    const type = code.valueType(table.name, column).type || 'ANY';
    return [names.get(column.name), shortest({ type, field })];
  });
  return new Call('sequelize.defineView', name, Object.fromEntries(attributes), {
    tableName: view.name,
    materialized: view.kind === 'materializedView' || undefined,
    ...objectDefinition(view, code),
  });
}

export function objectCall(object: SchemaObject, code: SchemaCode): Call {
  return new Call(
    'sequelize.defineObject',
    object.kind,
    object.name,
    ...unlessEmpty(objectDefinition(object, code)),
  );
}
