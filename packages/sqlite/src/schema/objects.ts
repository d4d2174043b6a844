import {
  type ObjectDetail,
  ObjectSupport,
  type SchemaObject,
  type SchemaSession,
  type SqlToken,
  tokenIs,
  tokensText,
} from '@rowan-orm/core/dialect';
import { isVirtual, type StoredObject } from './catalog';
import { clausesOf } from './read-table';
import { parseTable } from './table-source';

const OBJECTS =
  "SELECT type, name, tbl_name AS owner, sql FROM sqlite_master WHERE type IN ('view', 'trigger') OR sql LIKE 'CREATE VIRTUAL%' ORDER BY rowid";

const TABLES_WITH_RULES =
  "SELECT name, sql FROM sqlite_master WHERE sql LIKE 'CREATE TABLE%CONFLICT%' ORDER BY name";

/** SQLite keeps each definition as it was written. */
export class SqliteObjects extends ObjectSupport {
  override readonly missingDetails: readonly ObjectDetail[] = [
    'securityInvoker',
    'securityBarrier',
    'checkOption',
    'constraint',
    'state',
  ];
  /** It drops what a view needs, but then refuses to alter any table until the view works again. */
  override readonly tracksDependents = true;

  async read(session: SchemaSession): Promise<SchemaObject[]> {
    const rows = await session.read<StoredObject & { owner: string }>(OBJECTS);
    return rows.map((row): SchemaObject => {
      const { name, owner, sql } = row;
      if (row.type === 'view') return { kind: 'view', name, ...this.parseView(sql) };
      // SQLite takes `IF NOT EXISTS` and the database's name out, so the object's own name has a fixed place.
      const tokens = this.tokens(sql);
      if (isVirtual(row)) return { kind: 'virtualTable', name, using: this.textFrom(sql, tokens[5]) };
      const on = tokens.findIndex((token) => tokenIs(token, 'ON'));
      const action = this.textFrom(sql, tokens[on + (tokenIs(tokens[on + 2], '.') ? 4 : 2)]);
      return {
        kind: 'trigger',
        name,
        table: { name: owner },
        fires: tokensText(sql, tokens.slice(3, on)),
        action,
      };
    });
  }

  override async listUndescribed(session: SchemaSession): Promise<string[]> {
    const tables = await session.read<StoredObject>(TABLES_WITH_RULES);
    return tables.flatMap(({ name, sql }) =>
      clausesOf(parseTable(sql)).flatMap(({ clause, column }) => {
        const rule = clause.keyword === 'NOT' && /ON\s+CONFLICT\s+\w+/i.exec(clause.body);
        return rule ? `the rule ${rule[0]} for NOT NULL on ${name}.${column!.name}` : [];
      }),
    );
  }

  /** SQLite stores any view that it can parse, so the view is tried before it is kept. */
  override run(session: SchemaSession, object: SchemaObject, statements: readonly string[]): Promise<void> {
    if (object.kind !== 'view' || session.dryRun) return super.run(session, object, statements);
    return session.atomically(async (inner) => {
      await super.run(inner, object, statements);
      await this.tryView(inner, object);
    });
  }

  protected async tryView(session: SchemaSession, view: SchemaObject): Promise<void> {
    try {
      await session.read(`SELECT * FROM ${this.own(view)} LIMIT 0`);
    } catch (error) {
      // The application may add a function, a collation or a module to connections of its own.
      if (!/no such (function|collation|module)/.test(String(error))) throw error;
    }
  }

  override create(object: SchemaObject): string[] {
    if (object.kind !== 'virtualTable') return super.create(object);
    return [`CREATE VIRTUAL TABLE ${this.own(object)} USING ${object.using}`];
  }

  override drop(object: SchemaObject): string[] {
    return object.kind === 'virtualTable' ? [`DROP TABLE IF EXISTS ${this.own(object)}`] : super.drop(object);
  }

  /** Renaming a table or a column puts its name in quotes wherever it is used. */
  protected override plainToken(token: SqlToken): string {
    const isPlainName = token.kind === 'name' && /^\w+$/.test(token.value);
    return isPlainName ? token.value.toLowerCase() : super.plainToken(token);
  }
}
