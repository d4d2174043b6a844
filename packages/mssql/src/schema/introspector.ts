import {
  type ColumnSchema,
  type Constant,
  type ConstraintSchema,
  Introspector,
  parseDateTime,
  type ReferentialAction,
  type SchemaSession,
  type TableName,
  type TableSchema,
  tokenIs,
  UTC,
} from '@rowan-orm/core/dialect';
import { findTable, TableCatalog } from './catalog';
import { describeColumn, describeForeignKey, describeIndex, enumCheckOf, tableName } from './descriptions';
import { bareTokens, spelledOut, unwrapped } from './stored-sql';

/** Each spelling of a type, and the one that the catalogue gives back. They are applied in order. */
const TYPE_SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^INTEGER$/, 'INT'],
  [/^(?:NUMERIC|DEC)\b/, 'DECIMAL'],
  [/^DECIMAL$/, 'DECIMAL(18)'],
  [/^DECIMAL\((\d+)\)$/, 'DECIMAL($1,0)'],
  [/^FLOAT\((?:1?\d|2[0-4])\)$/, 'REAL'],
  [/^(?:DOUBLE PRECISION|FLOAT\(\d+\))$/, 'FLOAT'],
  [/^NATIONAL /, 'N'],
  [/^(N?)CHAR(?:ACTER)? VARYING/, '$1VARCHAR'],
  [/^(N?)CHARACTER/, '$1CHAR'],
  [/^(N?(?:VAR)?CHAR|(?:VAR)?BINARY)$/, '$1(1)'],
  // Babelfish keeps six digits of a second where it is asked for seven.
  [/^(TIME|DATETIME2|DATETIMEOFFSET)\([67]\)$/, '$1'],
  [/^ROWVERSION$/, 'TIMESTAMP'],
];

/** SQL Server Management Studio keeps its diagrams in a table of every database that has one. */
const TABLES = `
SELECT TABLE_NAME AS [name] FROM INFORMATION_SCHEMA.TABLES
WHERE TABLE_TYPE = 'BASE TABLE' AND TABLE_SCHEMA = COALESCE(@1, SCHEMA_NAME()) AND TABLE_NAME != 'sysdiagrams'
  AND COALESCE(OBJECTPROPERTY(OBJECT_ID(QUOTENAME(TABLE_SCHEMA) + '.' + QUOTENAME(TABLE_NAME)), 'IsMSShipped'), 0) = 0
ORDER BY TABLE_NAME`;

const SYSTEM_SCHEMA =
  /^(?:dbo|guest|sys|INFORMATION_SCHEMA|db_(?:owner|accessadmin|securityadmin|ddladmin|backupoperator|(?:deny)?data(?:reader|writer)))$/i;

export class MssqlIntrospector extends Introspector {
  async listTables(session: SchemaSession, schema?: string): Promise<string[]> {
    return (await session.read<{ name: string }>(TABLES, [schema ?? null])).map((row) => row.name);
  }

  override async tableExists(session: SchemaSession, table: TableName): Promise<boolean> {
    return (await findTable(session, table)) !== undefined;
  }

  async readTable(session: SchemaSession, table: TableName): Promise<TableSchema | undefined> {
    const place = await findTable(session, table);
    if (!place) return undefined;
    const catalog = new TableCatalog(session, place);
    const columns = await catalog.columns();
    const indexes = await catalog.indexes();
    const checks = await catalog.checks();
    const foreignKeys = await catalog.foreignKeys('own');
    const comments = new Map((await catalog.comments()).map((row) => [row.columnId, row.comment]));

    const enums = columns.map((column) => enumCheckOf(column, checks));
    const spelling = new Map(columns.map(({ name }) => [name.toLowerCase(), name]));
    const constraints: ConstraintSchema[] = [
      ...indexes
        .filter(([index]) => index.primaryKey || index.constraint)
        .map((rows): ConstraintSchema => {
          const { name, keys } = describeIndex(rows, columns);
          return {
            kind: rows[0].primaryKey ? 'primaryKey' : 'unique',
            name,
            columns: keys.map((key) => key.column!),
          };
        }),
      ...foreignKeys.map((rows) =>
        describeForeignKey(
          rows.map((row) => ({ ...row, column: spelling.get(row.column.toLowerCase()) ?? row.column })),
          place.defaultSchema,
        ),
      ),
      ...checks
        .filter((check) => !enums.some((found) => found?.check === check))
        .map(({ name, definition }) => ({ kind: 'check' as const, name, expression: unwrapped(definition) })),
    ];
    return {
      name: tableName(place.schema, place.name, place.defaultSchema),
      columns: columns.map((row, index) => describeColumn(row, enums[index]?.labels, comments.get(row.id))),
      constraints,
      indexes: indexes
        .filter(([index]) => !index.primaryKey && !index.constraint)
        .map((rows) => describeIndex(rows, columns)),
      options: comments.has(0) ? { comment: comments.get(0) } : {},
    };
  }

  readVersion(session: SchemaSession): Promise<string> {
    return readText(session, "CAST(SERVERPROPERTY('ProductVersion') AS NVARCHAR(128))");
  }

  override defaultSchema(session: SchemaSession): Promise<string> {
    return readText(session, 'SCHEMA_NAME()');
  }

  override async listSchemas(session: SchemaSession): Promise<string[]> {
    const rows = await session.read<{ name: string }>('SELECT name FROM sys.schemas ORDER BY name');
    return rows.map((row) => row.name).filter((name) => !SYSTEM_SCHEMA.test(name));
  }

  /** As the default collations do. Under a case-sensitive one, names must not differ in case alone. */
  override foldName(name: string): string {
    return name.toLowerCase();
  }

  override canonicalType(type: string): string {
    return TYPE_SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), super.canonicalType(type));
  }

  override hasDefaultName({ name = '' }: { name?: string }): boolean {
    return /^(PK|UQ|FK)__.*__[\dA-F]{8,16}$/.test(name);
  }

  override canonicalAction(action: ReferentialAction | undefined): ReferentialAction {
    return action === 'RESTRICT' ? 'NO ACTION' : super.canonicalAction(action);
  }

  override constant(sql: string): Constant | undefined {
    const [first, ...rest] = bareTokens(sql);
    if (rest.length === 0 && (first?.kind === 'string' || first?.kind === 'number'))
      return { kind: first.kind, text: first.kind === 'number' ? first.value.toLowerCase() : first.value };
    return super.constant(rest.length === 0 && tokenIs(first, 'NULL') ? 'NULL' : sql);
  }

  override async sameDefault(
    session: SchemaSession,
    left: string,
    right: string,
    column: ColumnSchema,
  ): Promise<boolean> {
    const [first, second] = [left, right].map((sql) =>
      parseDateTime(this.constant(sql)?.text ?? '', UTC).getTime(),
    );
    return (
      (/^(?:SMALL)?DATE/i.test(column.type) && first === second) ||
      super.sameDefault(session, left, right, column)
    );
  }

  protected override canonicalExpression(sql: string): string {
    const words = bareTokens(sql).map((token) => this.canonicalToken(token));
    return spelledOut(words.map((word) => (word === 'current_timestamp' ? 'getdate' : word))).join(' ');
  }
}

async function readText(session: SchemaSession, expression: string): Promise<string> {
  return (await session.read<{ text: string }>(`SELECT ${expression} AS [text]`))[0].text;
}
