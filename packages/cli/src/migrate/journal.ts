import type { Sequelize, Transaction } from '@rowan-orm/core';
import type { SchemaEngine } from '@rowan-orm/core/schema';
import { libraryOf } from '../project/runtime';
import { withBigInts } from '../terminal';
import { checksumsName, journalName, type TableHistory } from './history';
import type { Script } from './scripts';
import { observe, type Observed, type Step } from './steps';

/** The longest answer that is kept for a skipped step to give again. */
const LONGEST_ANSWER = 16_000;

export interface Entry {
  readonly id: string;
  readonly name: string;
  readonly direction: string;
  /**
   * The last two are no steps. The `detail` of `failed` is what the database looked like when the script stopped,
   * and that of `rights` is the SQL that gives a dropped object its owner and its grants again.
   */
  readonly state: 'started' | 'done' | 'failed' | 'rights';
  readonly stepKey: string;
  readonly label: string;
  /** For a started step, what its evidence showed before it. For a finished one, its answer. */
  readonly detail: string | null;
}

export type Run = Pick<Script, 'name' | 'direction'>;

/** An entry is written in the transaction that its step was given, and so shares its fate. */
export type Within = { readonly transaction?: Transaction };

export function encode(answer: unknown): string | null {
  try {
    const text = JSON.stringify(answer, withBigInts);
    return text !== undefined && text.length <= LONGEST_ANSWER ? text : null;
  } catch {
    return null;
  }
}

/**
 * The finished steps of scripts that run outside a transaction, so that a run that failed or was killed can go
 * on where it stopped. Its table exists only while a script is unfinished.
 */
export class Journal {
  private readonly table: TableHistory['table'];
  private readonly skip: readonly string[];
  private written = 0;

  constructor(
    private readonly sequelize: Sequelize,
    private readonly openEngine: (within?: Within) => Promise<SchemaEngine>,
    { table }: TableHistory,
  ) {
    this.table = { ...table, tableName: journalName(table.tableName) };
    this.skip = [table.tableName, this.table.tableName, checksumsName(table.tableName)];
  }

  async entries(of?: Run): Promise<Entry[]> {
    const { queryInterface } = this.sequelize;
    if (!(await queryInterface.tableExists(this.table))) return [];
    const all = (await queryInterface.select(null, this.table, { raw: true, useMaster: true })) as Entry[];
    return all
      .filter(({ name, direction }) => !of || (name === of.name && direction === of.direction))
      .sort((left, right) => (left.id < right.id ? -1 : 1));
  }

  /** Forgets the entries that `isOver` picks, and drops the table with the last. */
  async clear(isOver: (entry: Entry) => boolean): Promise<void> {
    const { queryInterface } = this.sequelize;
    if (!(await queryInterface.tableExists(this.table))) return;
    const entries = await this.entries();
    const id = entries.filter(isOver).map((entry) => entry.id);
    if (id.length === entries.length) await queryInterface.dropTable(this.table);
    else if (id.length > 0) await queryInterface.bulkDelete(this.table, { id });
  }

  /** Whether somebody has changed the schema since a script failed, perhaps to undo its steps by hand. */
  async isOutdated(entries: readonly Entry[]): Promise<boolean> {
    const failure = entries.findLast(({ state }) => state === 'failed');
    return !!failure && failure.detail !== (await this.schemaNow());
  }

  /** Readies the table for a script, and gives what earlier runs entered of it. */
  async begin(run: Run): Promise<Entry[]> {
    await this.create();
    await this.sequelize.queryInterface.bulkDelete(this.table, { name: run.name, state: 'failed' });
    return this.entries(run);
  }

  /** What a step's evidence shows now. */
  async observe(step: Observed, within?: Within): Promise<string> {
    return observe(await this.openEngine(within), step, this.skip);
  }

  /** Whether the database has the object that a step makes. */
  async findsObjectOf({ makes }: Step, within?: Within): Promise<boolean> {
    return !!makes && (await (await this.openEngine(within)).readObjects()).some(makes);
  }

  async finish(id: string, answer: unknown, within?: Within): Promise<void> {
    await this.sequelize.queryInterface.bulkUpdate(
      this.table,
      { state: 'done', detail: encode(answer) },
      { id },
      within,
    );
  }

  async remove(id: string, within?: Within): Promise<void> {
    await this.sequelize.queryInterface.bulkDelete(this.table, { id }, within);
  }

  async enter(
    { name, direction }: Run,
    fields: Pick<Entry, 'state' | 'stepKey' | 'label' | 'detail'>,
    within?: Within,
  ): Promise<string> {
    const id = `${Date.now()}-${String(++this.written).padStart(9, '0')}`;
    await this.sequelize.queryInterface.bulkInsert(this.table, [{ id, name, direction, ...fields }], within);
    return id;
  }

  async markFailed(run: Run): Promise<void> {
    if ((await this.entries(run)).length === 0) return;
    await this.enter(run, { state: 'failed', stepKey: '', label: '', detail: await this.schemaNow() });
  }

  private schemaNow(): Promise<string> {
    return this.observe({ evidence: 'database' });
  }

  create(within?: Within): Promise<void> {
    const { STRING, TEXT } = libraryOf(this.sequelize);
    const id = { type: STRING(32), primaryKey: true };
    const columns = {
      id,
      name: STRING,
      direction: STRING(8),
      state: STRING(8),
      stepKey: STRING(64),
      label: TEXT,
      detail: TEXT,
    };
    return this.sequelize.queryInterface.createTable(this.table, columns, { charset: 'utf8mb4', ...within });
  }
}
