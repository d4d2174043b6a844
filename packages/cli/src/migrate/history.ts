import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Sequelize } from '@rowan-orm/core';
import { CommandError, UsageError } from '../errors';
import { libraryOf } from '../project/runtime';

export type Kind = 'migration' | 'seeder';

/** Where the names of the files that have run are kept. */
export interface HistoryOptions {
  /** `sequelize` is a table. It is the default for migrations, and `none` is for seeders. */
  storage?: string;
  tableName?: string;
  schema?: string;
  /** The file of the storage `json`. */
  path?: string;
}

/** The names of the files that have run. */
export interface History {
  executed(): Promise<string[]>;
  logMigration(script: { name: string }): Promise<void>;
  unlogMigration(script: { name: string }): Promise<void>;
}

const DEFAULTS = {
  migration: { storage: 'sequelize', tableName: 'SequelizeMeta', path: 'sequelize-meta.json' },
  seeder: { storage: 'none', tableName: 'SequelizeData', path: 'sequelize-data.json' },
} as const;

const TIMESTAMPS = ['createdAt', 'updatedAt', 'created_at', 'updated_at'];

/** Reads sequelize-cli's `migrationStorage`, `seederStorageTableName` and so on. */
export function historyOptions(kind: Kind, config: Record<string, unknown>): HistoryOptions {
  const [storage, tableName, schema, path] = ['', 'TableName', 'TableSchema', 'Path'].map(
    (suffix) => (config[`${kind}Storage${suffix}`] || undefined) as string | undefined,
  );
  return { storage, tableName, schema, path };
}

export function journalName(historyTable: string): string {
  return `${historyTable}Steps`;
}

export function checksumsName(historyTable: string): string {
  return `${historyTable}Checksums`;
}

/** The tables that are the runner's and no model's. sequelize-cli leaves a backup when it adds timestamps. */
export function ownTables(config: Record<string, unknown>): string[] {
  return (['migration', 'seeder'] as const)
    .flatMap((kind) => [DEFAULTS[kind].tableName, historyOptions(kind, config).tableName ?? []].flat())
    .flatMap((name) => [name, journalName(name), checksumsName(name), `${name}Backup`]);
}

/** sequelize-cli's table. Reading it does not create it. */
export class TableHistory implements History {
  private timestamps: string[] | undefined;

  constructor(
    private readonly sequelize: Sequelize,
    readonly table: { tableName: string; schema?: string },
  ) {}

  async prepare(): Promise<void> {
    const { queryInterface } = this.sequelize;
    if (await queryInterface.tableExists(this.table)) return;
    if (this.table.schema) await queryInterface.createSchema(this.table.schema);
    const name = { type: libraryOf(this.sequelize).STRING, allowNull: false, primaryKey: true };
    // The narrower character set keeps the key within what older servers can index.
    await queryInterface.createTable(this.table, { name }, { charset: 'utf8', collate: 'utf8_unicode_ci' });
  }

  async executed(): Promise<string[]> {
    const { queryInterface } = this.sequelize;
    if (!(await queryInterface.tableExists(this.table))) return [];
    const rows = await queryInterface.select(null, this.table, { raw: true, useMaster: true });
    return (rows as { name: string }[]).map(({ name }) => name);
  }

  async logMigration({ name }: { name: string }): Promise<void> {
    // The migration may have dropped every table.
    await this.prepare();
    const { queryInterface } = this.sequelize;
    this.timestamps ??= await this.timestampColumns();
    const stamps = Object.fromEntries(this.timestamps.map((column) => [column, new Date()]));
    await queryInterface.bulkInsert(this.table, [{ name, ...stamps }]);
  }

  async unlogMigration({ name }: { name: string }): Promise<void> {
    await this.prepare();
    await this.sequelize.queryInterface.bulkDelete(this.table, { name });
  }

  /** Says whether the table lacked them. */
  async addTimestamps(): Promise<boolean> {
    await this.prepare();
    if ((await this.timestampColumns()).length > 0) return false;
    const { queryInterface, options } = this.sequelize;
    for (const column of options.define.underscored ? TIMESTAMPS.slice(2) : TIMESTAMPS.slice(0, 2)) {
      await queryInterface.addColumn(this.table, column, libraryOf(this.sequelize).DATE);
      await queryInterface.bulkUpdate(this.table, { [column]: new Date() }, {});
      await queryInterface.changeColumn(this.table, column, { allowNull: false }, { corrections: true });
    }
    return true;
  }

  private async timestampColumns(): Promise<string[]> {
    const columns = await this.sequelize.queryInterface.describeTable(this.table, { corrections: true });
    return TIMESTAMPS.filter((name) => name in columns);
  }
}

/** sequelize-cli's JSON file, a list of names. Reading it does not create it. */
class FileHistory implements History {
  constructor(private readonly path: string) {}

  async executed(): Promise<string[]> {
    const text = existsSync(this.path) ? readFileSync(this.path, 'utf8') : '';
    let cause: unknown;
    try {
      const names: unknown = text ? JSON.parse(text) : [];
      if (Array.isArray(names)) return names as string[];
    } catch (error) {
      cause = error;
    }
    throw new CommandError(
      `${this.path} must hold a JSON list of the files that have run. Mend or restore it.`,
      { cause },
    );
  }

  async logMigration({ name }: { name: string }): Promise<void> {
    this.write([...(await this.executed()), name]);
  }

  async unlogMigration({ name }: { name: string }): Promise<void> {
    this.write((await this.executed()).filter((each) => each !== name));
  }

  private write(names: readonly string[]): void {
    mkdirSync(dirname(this.path), { recursive: true });
    writeFileSync(this.path, JSON.stringify(names, null, 2));
  }
}

export const NO_HISTORY: History = {
  executed: async () => [],
  logMigration: async () => {},
  unlogMigration: async () => {},
};

export function openHistory(sequelize: Sequelize, kind: Kind, options: HistoryOptions): History {
  const defaults = DEFAULTS[kind];
  const {
    storage = defaults.storage,
    tableName = defaults.tableName,
    schema,
    path = defaults.path,
  } = options;
  if (storage === 'sequelize') return new TableHistory(sequelize, { tableName, schema });
  if (storage === 'json') return new FileHistory(resolve(path));
  if (storage === 'none') return NO_HISTORY;
  throw new UsageError(`${kind}Storage cannot be "${storage}". Use "sequelize", "json" or "none".`);
}
