import type { Sequelize, Transaction } from '@rowan-orm/core';
import type { SchemaEngine } from '@rowan-orm/core/schema';
import { isObject } from '../project/config';
import { libraryOf } from '../project/runtime';
import { withBigInts } from '../terminal';
import { journalName, type TableHistory } from './history';
import { type Interception, intercepting, isWrittenByHand } from './intercept';
import type { Script } from './scripts';
import { callStep, observe, queryStep, type Step, WRITING_METHODS } from './steps';

/** The longest answer that is kept for a skipped step to give again. */
const LONGEST_ANSWER = 16_000;

export interface Entry {
  readonly id: string;
  readonly name: string;
  readonly direction: string;
  /** `failed` is no step: its `detail` is what the database looked like when the script stopped. */
  readonly state: 'started' | 'done' | 'failed';
  readonly stepKey: string;
  readonly label: string;
  /** For a started step, what its evidence showed before it. For a finished one, its answer. */
  readonly detail: string | null;
}

type Run = Pick<Script, 'name' | 'direction'>;

/** An entry is written in the transaction that its step was given, and so shares its fate. */
type Within = { readonly transaction?: Transaction };

interface Attempt {
  readonly run: Run;
  readonly step: Step;
  /** What an earlier run entered of the step. */
  readonly entry: Entry | undefined;
  readonly args: unknown[];
  perform(...args: unknown[]): Promise<unknown>;
  onSkip(label: string): void;
}

function encode(answer: unknown): string | null {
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
    this.skip = [table.tableName, this.table.tableName];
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

  /** Runs `work`, skipping the steps that are entered already and entering the others. */
  async keep(run: Run, work: () => Promise<unknown>, onSkip: (label: string) => void): Promise<void> {
    const { queryInterface } = this.sequelize;
    await this.create();
    await queryInterface.bulkDelete(this.table, { name: run.name, state: 'failed' });
    const earlier = await this.entries(run);
    const take = (
      step: Step,
      args: unknown[],
      perform: (...args: unknown[]) => Promise<unknown>,
    ): Promise<unknown> => {
      const at = earlier.findIndex(({ stepKey }) => stepKey === step.key);
      const [entry] = at < 0 ? [] : earlier.splice(at, 1);
      return this.take({ run, step, entry, args, perform, onSkip });
    };
    const calls = [...WRITING_METHODS.keys()].map((method): Interception => ({
      owner: queryInterface,
      method,
      interceptor: (args, proceed) => take(callStep(method, args), args, proceed),
    }));
    const queries: Interception = {
      owner: this.sequelize,
      method: 'query',
      interceptor(args, proceed) {
        const step = isWrittenByHand(args[1]) ? queryStep(args[0]) : undefined;
        return step ? take(step, args, proceed) : proceed(...args);
      },
    };
    try {
      await intercepting([...calls, queries], work);
    } catch (error) {
      // If the connection is what failed, the entries stand as they would after a kill.
      await this.markFailed(run).catch(() => {});
      throw error;
    }
  }

  private async take({ run, step, entry, args, perform, onSkip }: Attempt): Promise<unknown> {
    const { queryInterface } = this.sequelize;
    const options = args.findLast((each) => isObject(each) && each.transaction) as
      { transaction?: Transaction } | undefined;
    const within = options && { transaction: options.transaction };
    const fields = { stepKey: step.key, label: step.label };
    if (entry?.state === 'done') {
      onSkip(step.label);
      return entry.detail === null ? undefined : JSON.parse(entry.detail);
    }
    if (step.evidence === 'atomic') {
      const performAndEnter = async (): Promise<unknown> => {
        const answer = await perform(...args);
        await this.enter(run, { ...fields, state: 'done', detail: encode(answer) }, within);
        return answer;
      };
      return within ? performAndEnter() : this.sequelize.transaction({ type: 'IMMEDIATE' }, performAndEnter);
    }

    const before = await observe(await this.openEngine(within), step, this.skip);
    const id = entry?.id ?? (await this.enter(run, { ...fields, state: 'started', detail: before }, within));
    let answer: unknown;
    if (entry && (entry.detail ?? '') !== before) onSkip(step.label);
    else {
      try {
        answer = await perform(...args);
      } catch (error) {
        // A step that was in doubt stays so: its first attempt may be what stopped this one.
        if (!entry) await queryInterface.bulkDelete(this.table, { id }, within).catch(() => {});
        throw error;
      }
    }
    if (step.label.startsWith('drop')) await this.create(within);
    await queryInterface.bulkUpdate(this.table, { state: 'done', detail: encode(answer) }, { id }, within);
    return answer;
  }

  private async enter(
    { name, direction }: Run,
    fields: Pick<Entry, 'state' | 'stepKey' | 'label' | 'detail'>,
    within?: Within,
  ): Promise<string> {
    const id = `${Date.now()}-${String(++this.written).padStart(9, '0')}`;
    await this.sequelize.queryInterface.bulkInsert(this.table, [{ id, name, direction, ...fields }], within);
    return id;
  }

  private async markFailed(run: Run): Promise<void> {
    if ((await this.entries(run)).length === 0) return;
    await this.enter(run, { state: 'failed', stepKey: '', label: '', detail: await this.schemaNow() });
  }

  private async schemaNow(): Promise<string> {
    return observe(await this.openEngine(), { evidence: 'database' }, this.skip);
  }

  private create(within?: Within): Promise<void> {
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
