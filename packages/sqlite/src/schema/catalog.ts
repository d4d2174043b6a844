import type { SchemaSession } from '@rowan-orm/core/dialect';
import { escapeString } from '../types';

/** A row of `sqlite_master`. */
export interface StoredObject {
  readonly type: 'table' | 'view' | 'index' | 'trigger';
  readonly name: string;
  readonly sql: string;
}

/** A table or a view with its indexes and triggers, in the order in which they were made. */
export function readObjects(session: SchemaSession, table: string): Promise<StoredObject[]> {
  return session.read(
    `SELECT type, name, sql FROM sqlite_master WHERE tbl_name = ${escapeString(table)} COLLATE NOCASE AND sql IS NOT NULL ORDER BY rowid`,
  );
}

export function isVirtual({ sql }: StoredObject): boolean {
  return /^CREATE VIRTUAL/i.test(sql);
}

export interface StoredColumn {
  readonly name: string;
  readonly type: string;
  /** Its place in the primary key, counted from 1, or 0. */
  readonly pk: number;
}

/** Without generated columns. */
export function readColumns(session: SchemaSession, table: string): Promise<StoredColumn[]> {
  return session.read(`SELECT name, type, pk FROM pragma_table_info(${escapeString(table)})`);
}

export interface Reference {
  readonly child: string;
  readonly parent: string;
  readonly onDelete: string;
}

/** Only tables that can have one are asked, since Cloudflare D1 lets no one look at its own. */
export function readReferences(session: SchemaSession): Promise<Reference[]> {
  return session.read(
    `SELECT DISTINCT m.name AS child, f."table" AS parent, f.on_delete AS onDelete FROM sqlite_master m, pragma_foreign_key_list(m.name) f WHERE m.type = 'table' AND m.sql LIKE '%REFERENCES%'`,
  );
}

export async function isOn(session: SchemaSession, pragma: string): Promise<boolean> {
  const [row] = await session.read<Record<string, number>>(`PRAGMA ${pragma}`);
  return Number(row[pragma]) === 1;
}

/** Runs `work` with a pragma set, and then restores it. The session must keep to one connection. */
export async function withPragma(
  session: SchemaSession,
  pragma: string,
  on: boolean,
  work: () => Promise<void>,
): Promise<void> {
  if ((await isOn(session, pragma)) === on) return work();
  await session.run(`PRAGMA ${pragma} = ${on ? 'ON' : 'OFF'}`);
  try {
    await work();
  } finally {
    await session.run(`PRAGMA ${pragma} = ${on ? 'OFF' : 'ON'}`);
  }
}
