import type { Sequelize } from '@rowan-orm/core';
import type { LiveEngine, SchemaEngine } from '@rowan-orm/core/schema';
import { bullets, CommandError, explain } from '../errors';
import { type LiveProgress, watchingLiveWork } from '../live/running';
import { placeOf } from '../project/loader';
import type { Library } from '../project/runtime';
import { type History, TableHistory } from './history';
import type { Journal } from './journal';
import type { OtherInstances } from './other-instances';
import type { Direction, Script } from './scripts';
import { StepKeeper } from './step-keeper';
import { inTransaction, NeedsAutocommit } from './transaction';

export interface RunOptions {
  /** False runs every file outside a transaction. */
  transaction?: boolean;
  /** For a file that stopped part of the way: go on although the schema has changed since, or run it whole. */
  partial?: 'resume' | 'restart';
}

export type Progress =
  | { readonly event: 'waiting' }
  | { readonly event: 'started'; readonly name: string; readonly direction: Direction }
  | {
      readonly event: 'finished';
      readonly name: string;
      readonly direction: Direction;
      readonly milliseconds: number;
    }
  | { readonly event: 'skipped'; readonly name: string; readonly step: string }
  | { readonly event: 'autocommit'; readonly name: string; readonly reason: string }
  | LiveProgress;

/** A migration or a seeder failed. The message says what state the database is in. */
export class MigrationError extends CommandError {
  override name = 'MigrationError';
  /** The name of the file that failed. */
  readonly migration: string;

  constructor({ name, path, direction }: Script, cause: unknown, outcome: string) {
    const failed = direction === 'up' ? 'failed' : 'could not be undone';
    super(`${placeOf(cause, path)} ${failed}: ${explain(cause)}\n${outcome}`, { cause });
    this.migration = name;
  }
}

interface Parts {
  readonly sequelize: Sequelize;
  readonly Sequelize: Library;
  readonly engine: SchemaEngine;
  readonly live: LiveEngine;
  readonly history: History;
  readonly journal: Journal | undefined;
  readonly others: OtherInstances;
  report?(progress: Progress): void;
}

/** Runs scripts and records them. Its caller holds the lock. */
export class Runner {
  constructor(
    private readonly parts: Parts,
    private readonly options: RunOptions,
  ) {}

  async runAll(scripts: readonly Script[]): Promise<void> {
    const { sequelize, engine, live, history, report } = this.parts;
    if (scripts.length > 0 && history instanceof TableHistory) await history.prepare();
    await this.tidyJournal();
    try {
      await watchingLiveWork(
        sequelize,
        live,
        (progress) => report?.(progress),
        () =>
          engine.withImplicitTransactions(async () => {
            for (const script of scripts) await this.runAndReport(script);
          }),
      );
    } finally {
      // The next run tidies up if this one cannot.
      await this.tidyJournal().catch(() => {});
    }
  }

  private async runAndReport(script: Script): Promise<void> {
    const { report } = this.parts;
    const { name, direction } = script;
    const started = performance.now();
    report?.({ event: 'started', name, direction });
    await this.run(script);
    report?.({ event: 'finished', name, direction, milliseconds: Math.round(performance.now() - started) });
  }

  /** The steps of a script are of no use once the history has it. */
  private async tidyJournal(): Promise<void> {
    const { journal, history } = this.parts;
    const applied = new Set(journal && (await history.executed()));
    await journal?.clear(({ name, direction }) => applied.has(name) === (direction === 'up'));
  }

  private async run(script: Script): Promise<void> {
    const { engine, report } = this.parts;
    const isResumed = await this.isResumed(script);
    const wantsTransaction = (script.transaction ?? true) && this.options.transaction !== false;
    if (isResumed || !wantsTransaction || !engine.capabilities.transactionalDdl)
      return this.runStepByStep(script);
    try {
      await this.runAtomically(script);
    } catch (error) {
      const rolledBack = 'It was rolled back, so none of it is applied.';
      if (!(error instanceof NeedsAutocommit))
        throw new MigrationError(script, error, `${rolledBack} Mend it and run the command again.`);
      if (script.transaction) {
        const remedy = 'It cannot run in a transaction, so have it export transaction = false.';
        throw new MigrationError(script, error.cause ?? error, `${rolledBack} ${remedy}`);
      }
      // sequelize-cli starts no transaction, so a file that was written for it may count on there being none.
      report?.({ event: 'autocommit', name: script.name, reason: error.message });
      await this.runStepByStep(script);
    }
  }

  private async isResumed(script: Script): Promise<boolean> {
    const { journal } = this.parts;
    const { partial } = this.options;
    if (partial === 'restart') await journal?.clear(({ name }) => name === script.name);
    const entries = (await journal?.entries(script)) ?? [];
    if (partial || !(await journal?.isOutdated(entries))) return entries.length > 0;
    throw new CommandError(
      `${script.name} failed after these steps, and the schema has been changed since:\n${bullets(await this.finishedSteps(script))}\n` +
        'If they still hold, go on after them with --resume. If you undid them, run the whole file with --restart.',
    );
  }

  private async runAtomically(script: Script): Promise<void> {
    const { sequelize, engine, live, others, history } = this.parts;
    // A file that cannot get a lock starts again, so that it holds none of its others while it pauses.
    const atomically = (work: () => Promise<unknown>): Promise<void> =>
      live.retryingLocks(() => inTransaction(sequelize, engine, others, work));
    const call = (): Promise<unknown> => this.call(script);
    // A history in a file cannot be rolled back, so it is written after the commit.
    if (history instanceof TableHistory) await atomically(() => this.recorded(script, call));
    else await this.recorded(script, () => atomically(call));
  }

  private async runStepByStep(script: Script): Promise<void> {
    const { sequelize, journal, live, report } = this.parts;
    const call = (): Promise<unknown> => this.call(script);
    const onSkip = (step: string): void => report?.({ event: 'skipped', name: script.name, step });
    const keeper = journal && new StepKeeper(sequelize, journal, live, script, onSkip);
    try {
      await this.recorded(script, () => (keeper ? keeper.keep(call) : call()));
    } catch (error) {
      throw new MigrationError(script, error, await this.stateAfterFailure(script));
    }
  }

  private async stateAfterFailure(script: Script): Promise<string> {
    const outside = 'It ran outside a transaction';
    if (!this.parts.journal)
      return `${outside}, so whatever it did before it failed is still in place. Undo that by hand, mend the file and run the command again.`;
    const steps = await this.finishedSteps(script).catch(() => undefined);
    if (!steps)
      return `${outside}. Once the database answers, run the command again: it goes on after the steps that finished.`;
    if (steps.length === 0)
      return `${outside}, but none of its steps had finished. Mend it and run the command again.`;
    return (
      `${outside}, and these steps are applied:\n${bullets(steps)}\n` +
      'Mend the file and run the command again: it goes on after them. Or undo them by hand, and add --restart.'
    );
  }

  private async finishedSteps(script: Script): Promise<string[]> {
    const entries = await this.parts.journal!.entries(script);
    return entries.filter(({ state }) => state === 'done').map(({ label }) => label);
  }

  private call(script: Script): Promise<unknown> {
    return script.run(this.parts.sequelize.getQueryInterface(), this.parts.Sequelize);
  }

  /** Runs `work`, and then enters the script in the history or takes it out. */
  private async recorded({ name, direction }: Script, work: () => Promise<unknown>): Promise<void> {
    const { history } = this.parts;
    await work();
    await (direction === 'up' ? history.logMigration({ name }) : history.unlogMigration({ name }));
  }
}
