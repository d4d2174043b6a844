import {
  type ColumnSchema,
  type Constant,
  type ConstraintSchema,
  Introspector,
  primaryKeyOf,
  type SchemaSession,
  sqlTokens,
  type TableName,
  type TableSchema,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';
import { isVirtual, readColumns, readObjects } from './catalog';
import { describeSource } from './read-table';
import { foldCase, parseTable } from './table-source';

export class SqliteIntrospector extends Introspector {
  /** Without the tables in which a virtual table keeps its data. */
  async listTables(session: SchemaSession): Promise<string[]> {
    const rows = await session.read<{ name: string }>(
      "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite!_%' ESCAPE '!' " +
        "AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow') ORDER BY rowid",
    );
    return rows.map((row) => row.name);
  }

  override async tableExists(session: SchemaSession, { name }: TableName): Promise<boolean> {
    return (await readObjects(session, name)).some((object) => object.type === 'table');
  }

  async readTable(session: SchemaSession, table: TableName): Promise<TableSchema | undefined> {
    const objects = await readObjects(session, table.name);
    const stored = objects.find(({ type }) => type === 'table' || type === 'view');
    if (!stored) return undefined;

    if (stored.type === 'view' || isVirtual(stored)) {
      const tokens = sqlTokens(stored.sql);
      const module = tokens.slice(tokens.findIndex((token) => tokenIs(token, 'USING')));
      const columns = (await readColumns(session, stored.name)).map(({ name, type }) => ({
        name,
        type,
        nullable: true,
      }));
      const extra = stored.type === 'view' ? undefined : tokensText(stored.sql, module);
      return { name: { name: stored.name }, columns, constraints: [], indexes: [], options: { extra } };
    }

    const described = describeSource(
      stored.name,
      parseTable(stored.sql),
      objects.filter(({ type }) => type === 'index'),
    );
    const constraints: ConstraintSchema[] = [];
    for (const each of described.constraints) constraints.push(await withReferencedColumns(session, each));
    return { ...described, constraints };
  }

  async readVersion(session: SchemaSession): Promise<string> {
    const [{ version }] = await session.read<{ version: string }>('SELECT sqlite_version() AS version');
    return version;
  }

  override foldName(name: string): string {
    return foldCase(name);
  }

  /** An `INTEGER PRIMARY KEY` is the row's own number. */
  override countsUnasked({ name, type }: ColumnSchema, table: TableSchema): boolean {
    const key = primaryKeyOf(table)?.columns ?? [];
    const hasRowNumbers = !/WITHOUT/i.test(table.options.extra ?? '');
    return hasRowNumbers && key.length === 1 && key[0] === name && foldCase(type) === 'integer';
  }

  /** In a default, a name in double quotes is text. */
  override constant(sql: string): Constant | undefined {
    const tokens = sqlTokens(sql);
    if (tokens.length === 1 && tokens[0].kind === 'name') return { kind: 'string', text: tokens[0].value };
    return super.constant(sql);
  }
}

/** A foreign key that names no columns refers to the primary key. */
async function withReferencedColumns(
  session: SchemaSession,
  constraint: ConstraintSchema,
): Promise<ConstraintSchema> {
  if (constraint.kind !== 'foreignKey' || constraint.referencedColumns.length > 0) return constraint;
  const key = (await readColumns(session, constraint.referencedTable.name)).filter(({ pk }) => pk > 0);
  return {
    ...constraint,
    referencedColumns: key.sort((left, right) => left.pk - right.pk).map(({ name }) => name),
  };
}
