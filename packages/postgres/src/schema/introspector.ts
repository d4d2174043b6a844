import {
  clipName,
  type ColumnSchema,
  type ConstraintSchema,
  DatabaseError,
  type EnumSchema,
  enumTypeNameOf,
  Introspector,
  type SchemaSession,
  type TableName,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import * as catalog from './catalog';
import { tableFromCatalog } from './read-table';
import { canonicalTypeName, typeParts } from './type-names';

/** The classes of SQLSTATE for a bad value and for bad SQL. */
const NOT_AN_EXPRESSION = /^(22|42|0A)/;
const KEY_SUFFIX = /(\s+\w+_ops)?(\s+(ASC|DESC))?(\s+NULLS\s+(FIRST|LAST))?\s*$/i;

export class PostgresIntrospector extends Introspector {
  async listTables(session: SchemaSession, schema?: string): Promise<string[]> {
    const rows = await session.read<{ name: string }>(catalog.TABLES, [this.schemaName(schema)]);
    return rows.map((row) => row.name);
  }

  override async tableExists(session: SchemaSession, { name, schema }: TableName): Promise<boolean> {
    const rows = await session.read(catalog.TABLE_EXISTS, [this.schemaName(schema), this.foldName(name)]);
    return rows.length > 0;
  }

  async readTable(session: SchemaSession, table: TableName): Promise<TableSchema | undefined> {
    const [row] = await session.read<{ description: string }>(catalog.TABLE, [
      this.compiler.quoteTable(table),
    ]);
    return row && tableFromCatalog(JSON.parse(row.description) as catalog.TableRow);
  }

  async readVersion(session: SchemaSession): Promise<string> {
    const [{ version }] = await session.read<{ version: string }>(
      "SELECT current_setting('server_version') AS version",
    );
    return version;
  }

  override async defaultSchema(session: SchemaSession): Promise<string | undefined> {
    const [{ name }] = await session.read<{ name: string | null }>('SELECT current_schema() AS name');
    return name ?? undefined;
  }

  override async laterSchemaOf(session: SchemaSession, table: TableName): Promise<string | undefined> {
    if (table.schema) return undefined;
    const rows = await session.read<{ name: string }>(catalog.LATER_SCHEMA, [this.foldName(table.name)]);
    return rows[0]?.name;
  }

  override async listSchemas(session: SchemaSession): Promise<string[]> {
    return (await session.read<{ name: string }>(catalog.SCHEMAS)).map((row) => row.name);
  }

  override async listEnums(session: SchemaSession, schema?: string): Promise<EnumSchema[]> {
    const rows = await session.read<{ name: string; labels: string | null }>(catalog.ENUMS, [
      this.schemaName(schema),
    ]);
    return rows.map(({ name, labels }) => ({
      name: { name, schema },
      values: JSON.parse(labels ?? '[]') as string[],
    }));
  }

  /** The server cuts a long name, and lower-cases one that `quoteIdentifiers: false` leaves bare. */
  override foldName(name: string): string {
    const bare = this.compiler.quoteIdentifier(name) === name;
    return clipName(bare ? name.toLowerCase() : name, this.context.capabilities.maxIdentifierLength);
  }

  override canonicalType(type: string): string {
    return canonicalTypeName(super.canonicalType(type));
  }

  /**
   * An enum's type keeps its name when its table or column is renamed, and still serves. An array of enums
   * does not, because its values are cast to the type by name.
   */
  override sameType(left: ColumnSchema, right: ColumnSchema): boolean {
    if (!left.enumValues || !right.enumValues) return super.sameType(left, right);
    const [first, second] = [left, right].map(({ type }) => typeParts(type));
    const bare = (name: string): string =>
      clipName(
        /(?:^|\.)("(?:[^"]|"")*"|[^."]+)$/.exec(name)![1].replace(/^"|"$/g, ''),
        this.context.capabilities.maxIdentifierLength,
      );
    if (first.isArray !== second.isArray) return false;
    const isNamed = left.namedEnum || right.namedEnum;
    if (!isNamed && !first.isArray) return true;
    // The catalogue leaves out a schema that is on the search path.
    const [has, wants] = [left, right].map((column) => enumTypeNameOf(column).schema);
    return bare(first.name) === bare(second.name) && (!isNamed || !has || !wants || has === wants);
  }

  override async sameDefault(
    session: SchemaSession,
    left: string,
    right: string,
    column: ColumnSchema,
  ): Promise<boolean> {
    if (
      this.constant(left) &&
      this.constant(right) &&
      (await super.sameDefault(session, left, right, column))
    )
      return true;
    if (column.enumValues && !typeParts(column.type).isArray) return false;
    return this.planAlike(
      session,
      [left, right].map((sql) => `CAST((${sql}) AS ${column.type})`),
      '',
    );
  }

  override sameExpression(
    session: SchemaSession,
    left: string,
    right: string,
    table: TableSchema,
  ): Promise<boolean> {
    const [first, second] = [left, right].map((sql) => KEY_SUFFIX.exec(sql)!);
    const suffix = ([words]: RegExpExecArray): string =>
      this.canonicalExpression(words.replace(/\bASC\b/i, ''));
    if (suffix(first) !== suffix(second)) return Promise.resolve(false);
    // A stand-in for the table, which may not have these columns under these names yet.
    const columns = table.columns.map(({ name, type }) => `${this.compiler.quoteIdentifier(name)} ${type}`);
    const source = ` FROM json_to_record('{}') AS ${this.compiler.quoteIdentifier(table.name.name)}(${columns.join(', ')})`;
    return this.planAlike(session, [left.slice(0, first.index), right.slice(0, second.index)], source);
  }

  override sameFormula(
    session: SchemaSession,
    left: string,
    right: string,
    table: TableSchema,
  ): Promise<boolean> {
    return this.sameExpression(session, `(${left})`, `(${right})`, table);
  }

  override async isDefaultOperator(
    session: SchemaSession,
    operator: string,
    using = 'btree',
  ): Promise<boolean> {
    return (await session.read(catalog.DEFAULT_OPERATOR, [operator.split('.').at(-1), using])).length > 0;
  }

  override hasDefaultName(constraint: ConstraintSchema, { name }: TableSchema): boolean {
    if (!('columns' in constraint)) return false;
    const suffix = constraint.kind === 'unique' ? 'key' : 'fkey';
    const parts = constraint.kind === 'primaryKey' ? ['pkey'] : [...constraint.columns, suffix];
    return constraint.name === [name.name, ...parts].join('_');
  }

  private schemaName(schema: string | undefined): string | null {
    return schema === undefined ? null : this.foldName(schema);
  }

  /** The server rewrites expressions beyond recognition, so it is asked to print both. Nothing is evaluated for a row. */
  private async planAlike(
    session: SchemaSession,
    expressions: readonly string[],
    source: string,
  ): Promise<boolean> {
    const sql = `EXPLAIN (VERBOSE, FORMAT JSON) SELECT ${expressions.map((each) => `(${each})`).join(', ')}${source}`;
    const explain = async (inner: SchemaSession): Promise<boolean> => {
      const [{ 'QUERY PLAN': plan }] = await inner.read<{ 'QUERY PLAN': unknown }>(sql);
      const [{ Plan }] = (typeof plan === 'string' ? JSON.parse(plan) : plan) as {
        Plan: { Output: string[] };
      }[];
      return Plan.Output[0] === Plan.Output[1];
    };
    try {
      return await (session.inTransaction ? session.atomically(explain) : explain(session));
    } catch (error) {
      // What does not fit the table as it is cannot be what the table has.
      if (
        error instanceof DatabaseError &&
        NOT_AN_EXPRESSION.test(String((error.parent as { code?: string }).code))
      )
        return false;
      throw error;
    }
  }
}
