import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Sequelize } from '@rowan-orm/core';
import { libraryOf } from '../project/runtime';
import { checksumsName, type TableHistory } from './history';
import { type ScriptFile, stemOf } from './scripts';

/** A checkout may change a file's line endings, so they do not count. Latin-1 keeps every other byte as it is. */
function checksumOf({ path }: ScriptFile): string {
  const text = readFileSync(path, 'latin1').replaceAll('\r\n', '\n');
  return createHash('sha256').update(text, 'latin1').digest('hex');
}

/** What each applied file held when it ran. It has a table of its own, so that the history keeps sequelize-cli's form. */
export class Checksums {
  private readonly table: TableHistory['table'];

  constructor(
    private readonly sequelize: Sequelize,
    private readonly history: TableHistory,
  ) {
    this.table = { ...history.table, tableName: checksumsName(history.table.tableName) };
  }

  /** The stems of the files that differ from their record. A file that was compiled since has another name, and no record. */
  async edited(files: readonly ScriptFile[]): Promise<Set<string>> {
    const recorded = await this.read();
    const differs = (file: ScriptFile): boolean =>
      recorded.has(file.name) && recorded.get(file.name) !== checksumOf(file);
    return new Set(files.filter(differs).map(({ name }) => stemOf(name)));
  }

  /**
   * Forgets the files that are no longer applied, and records those that have no record or whose stems are `renewed`.
   * The table goes with the last record.
   */
  async update(files: readonly ScriptFile[], renewed: readonly string[]): Promise<void> {
    const { queryInterface } = this.sequelize;
    const applied = new Set((await this.history.executed()).map(stemOf));
    if (applied.size === 0) return queryInterface.dropTable(this.table).then(() => {});
    const recorded = await this.read();
    const stale = [...recorded.keys()].filter(
      (name) => !applied.has(stemOf(name)) || renewed.includes(stemOf(name)),
    );
    const rows = files
      .filter(({ name }) => applied.has(stemOf(name)) && (!recorded.has(name) || stale.includes(name)))
      .map((file) => ({ name: file.name, checksum: checksumOf(file) }));
    if (recorded.size === 0) await this.create();
    if (stale.length > 0) await queryInterface.bulkDelete(this.table, { name: stale });
    if (rows.length > 0) await queryInterface.bulkInsert(this.table, rows);
  }

  private async read(): Promise<Map<string, string>> {
    const { queryInterface } = this.sequelize;
    if (!(await queryInterface.tableExists(this.table))) return new Map();
    const rows = await queryInterface.select(null, this.table, { raw: true, useMaster: true });
    return new Map((rows as { name: string; checksum: string }[]).map((row) => [row.name, row.checksum]));
  }

  private async create(): Promise<void> {
    const { STRING } = libraryOf(this.sequelize);
    const columns = { name: { type: STRING, primaryKey: true }, checksum: STRING(64) };
    const options = { charset: 'utf8', collate: 'utf8_unicode_ci' };
    await this.sequelize.queryInterface.createTable(this.table, columns, options);
  }
}
