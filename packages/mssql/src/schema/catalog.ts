// What the system views say of a table, row for row.

import type { SchemaSession, TableName } from '@rowan-orm/core/dialect';
import { quoteName } from '../compile/names';

export interface ColumnRow {
  id: number;
  name: string;
  type: string;
  /** Set for an alias or CLR type of the application's own. */
  typeSchema: string | null;
  /** In bytes, or -1 for `MAX`. */
  length: number;
  precision: number;
  scale: number;
  nullable: boolean;
  sparse: boolean;
  rowGuid: boolean;
  seed: string | null;
  step: string | null;
  /** Null when it is the database's. */
  collation: string | null;
  defaultName: string | null;
  default: string | null;
  computed: string | null;
  persisted: boolean | null;
}

export interface IndexColumnRow {
  name: string;
  clustered: boolean;
  unique: boolean;
  primaryKey: boolean;
  constraint: boolean;
  filter: string | null;
  disabled: boolean;
  fillFactor: number;
  ignoresDuplicates: boolean;
  rowLocks: boolean;
  pageLocks: boolean;
  columnId: number;
  descending: boolean;
  included: boolean;
}

export interface StorageRow {
  name: string;
  compression: string | null;
  /** Null for a partitioned index. */
  filegroup: string | null;
}

export interface CheckRow {
  name: string;
  definition: string;
  /** 0 when it reads several columns. */
  columnId: number;
  systemNamed: boolean;
  disabled: boolean;
  untrusted: boolean;
}

export interface ForeignKeyColumnRow {
  id: number;
  name: string;
  schema: string;
  table: string;
  column: string;
  referencedSchema: string;
  referencedTable: string;
  referencedColumn: string;
  onDelete: string;
  onUpdate: string;
  disabled: boolean;
  untrusted: boolean;
}

export interface CommentRow {
  /** 0 for the table itself. */
  columnId: number;
  comment: string;
}

/** A table with its schema, spelt as the database has them. */
export interface Place {
  schema: string;
  name: string;
  defaultSchema: string;
}

// Names come from INFORMATION_SCHEMA where it has them, because Babelfish's `sys` views give them in lower case.

const TABLE = `
SELECT TABLE_SCHEMA AS [schema], TABLE_NAME AS [name], SCHEMA_NAME() AS [defaultSchema]
FROM INFORMATION_SCHEMA.TABLES WHERE TABLE_SCHEMA = COALESCE(@2, SCHEMA_NAME()) AND TABLE_NAME = @1`;

const COLUMNS = `
SELECT c.column_id AS [id], i.COLUMN_NAME AS [name], t.name AS [type],
  CASE WHEN t.is_user_defined = 1 THEN SCHEMA_NAME(t.schema_id) END AS [typeSchema],
  c.max_length AS [length], c.[precision] AS [precision], c.scale AS [scale], c.is_nullable AS [nullable],
  c.is_sparse AS [sparse], c.is_rowguidcol AS [rowGuid],
  CASE WHEN c.is_identity = 1 THEN CAST(IDENT_SEED(@1) AS VARCHAR(40)) END AS [seed],
  CASE WHEN c.is_identity = 1 THEN CAST(IDENT_INCR(@1) AS VARCHAR(40)) END AS [step],
  NULLIF(i.COLLATION_NAME, CAST(SQL_VARIANT_PROPERTY(CAST(N'a' AS NVARCHAR(1)), 'Collation') AS NVARCHAR(128))) AS [collation],
  d.name AS [defaultName], d.definition AS [default], g.definition AS [computed], g.is_persisted AS [persisted]
FROM sys.columns AS c
JOIN sys.types AS t ON t.user_type_id = c.user_type_id
JOIN INFORMATION_SCHEMA.COLUMNS AS i ON i.TABLE_SCHEMA = @2 AND i.TABLE_NAME = @3 AND i.COLUMN_NAME = c.name
LEFT JOIN sys.default_constraints AS d ON d.parent_object_id = c.object_id AND d.parent_column_id = c.column_id
LEFT JOIN sys.computed_columns AS g ON g.object_id = c.object_id AND g.column_id = c.column_id
WHERE c.object_id = OBJECT_ID(@1) ORDER BY c.column_id`;

/** Columnstore, XML and spatial indexes are left out, and so are left alone. */
const INDEXES = `
SELECT i.name, CAST(CASE i.type WHEN 1 THEN 1 ELSE 0 END AS BIT) AS [clustered], i.is_unique AS [unique],
  i.is_primary_key AS [primaryKey], i.is_unique_constraint AS [constraint], i.filter_definition AS [filter],
  i.is_disabled AS [disabled], i.fill_factor AS [fillFactor], i.ignore_dup_key AS [ignoresDuplicates],
  i.allow_row_locks AS [rowLocks], i.allow_page_locks AS [pageLocks],
  c.column_id AS [columnId], c.is_descending_key AS [descending], c.is_included_column AS [included]
FROM sys.indexes AS i
JOIN sys.index_columns AS c ON c.object_id = i.object_id AND c.index_id = i.index_id
WHERE i.object_id = OBJECT_ID(@1) AND c.object_id = OBJECT_ID(@1) AND i.type IN (1, 2) AND i.is_hypothetical = 0
  AND (c.key_ordinal > 0 OR c.is_included_column = 1)
ORDER BY i.index_id, c.key_ordinal, c.index_column_id`;

const STORAGE = `
SELECT i.name, p.data_compression_desc AS [compression], CASE s.type WHEN 'FG' THEN s.name END AS [filegroup]
FROM sys.indexes AS i
JOIN sys.data_spaces AS s ON s.data_space_id = i.data_space_id
LEFT JOIN sys.partitions AS p ON p.object_id = i.object_id AND p.index_id = i.index_id AND p.partition_number = 1
WHERE i.object_id = OBJECT_ID(@1) AND i.type IN (1, 2)`;

const CHECKS = `
SELECT name, definition, parent_column_id AS [columnId], is_system_named AS [systemNamed],
  is_disabled AS [disabled], is_not_trusted AS [untrusted]
FROM sys.check_constraints WHERE parent_object_id = OBJECT_ID(@1) ORDER BY object_id`;

const foreignKeysBy = (side: string): string => `
SELECT k.object_id AS [id], k.name, OBJECT_SCHEMA_NAME(k.parent_object_id) AS [schema],
  OBJECT_NAME(k.parent_object_id) AS [table], COL_NAME(c.parent_object_id, c.parent_column_id) AS [column],
  OBJECT_SCHEMA_NAME(k.referenced_object_id) AS [referencedSchema], OBJECT_NAME(k.referenced_object_id) AS [referencedTable],
  COL_NAME(c.referenced_object_id, c.referenced_column_id) AS [referencedColumn],
  k.delete_referential_action_desc AS [onDelete], k.update_referential_action_desc AS [onUpdate],
  k.is_disabled AS [disabled], k.is_not_trusted AS [untrusted]
FROM sys.foreign_keys AS k JOIN sys.foreign_key_columns AS c ON c.constraint_object_id = k.object_id
WHERE k.${side} = OBJECT_ID(@1) ORDER BY k.object_id, c.constraint_column_id`;

const COMMENTS = `
SELECT minor_id AS [columnId], CAST(value AS NVARCHAR(4000)) AS [comment]
FROM sys.extended_properties WHERE class = 1 AND major_id = OBJECT_ID(@1) AND name = 'MS_Description'`;

export async function findTable(session: SchemaSession, table: TableName): Promise<Place | undefined> {
  return (await session.read<Place>(TABLE, [table.name, table.schema ?? null]))[0];
}

/** Rows that share a key, in their order. */
function grouped<Row>(rows: readonly Row[], keyOf: (row: Row) => unknown): Row[][] {
  const groups = new Map<unknown, Row[]>();
  for (const row of rows) groups.set(keyOf(row), [...(groups.get(keyOf(row)) ?? []), row]);
  return [...groups.values()];
}

export class TableCatalog {
  private readonly quoted: string;

  constructor(
    private readonly session: SchemaSession,
    readonly place: Place,
  ) {
    this.quoted = `${quoteName(place.schema)}.${quoteName(place.name)}`;
  }

  columns(): Promise<ColumnRow[]> {
    return this.session.read(COLUMNS, [this.quoted, this.place.schema, this.place.name]);
  }

  /** The rows of each index, those that back constraints too. */
  async indexes(): Promise<IndexColumnRow[][]> {
    const rows = await this.read<IndexColumnRow>(INDEXES);
    return grouped(
      rows.map((row) => ({ ...row, name: this.givenName(row.name) })),
      (row) => row.name,
    );
  }

  async storage(): Promise<Map<string, StorageRow>> {
    return new Map((await this.read<StorageRow>(STORAGE)).map((row) => [this.givenName(row.name), row]));
  }

  checks(): Promise<CheckRow[]> {
    return this.read(CHECKS);
  }

  /** The rows of each foreign key that the table has, or that refers to it. */
  async foreignKeys(direction: 'own' | 'incoming'): Promise<ForeignKeyColumnRow[][]> {
    const sql = foreignKeysBy(direction === 'own' ? 'parent_object_id' : 'referenced_object_id');
    return grouped(await this.read<ForeignKeyColumnRow>(sql), (row) => row.id);
  }

  comments(): Promise<CommentRow[]> {
    return this.read(COMMENTS);
  }

  /** Babelfish appends the table's name and a hash to an index's name, and takes only the name without them. */
  private givenName(stored: string): string {
    const unhashed = /^(.+)[\da-f]{32}$/.exec(stored)?.[1];
    const table = this.place.name.toLowerCase();
    return unhashed?.endsWith(table) && unhashed !== table ? unhashed.slice(0, -table.length) : stored;
  }

  private read<Row>(sql: string): Promise<Row[]> {
    return this.session.read(sql, [this.quoted]);
  }
}
