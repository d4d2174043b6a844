import { resolve } from 'node:path';
import type { Sequelize } from '@rowan-orm/core';
import type { CollectedStatement, SchemaEngine } from '@rowan-orm/core/schema';
import { CommandError, UsageError } from '../errors';
import { type MigrationReview, reviewScripts } from '../live/lint';
import { Loader } from '../project/loader';
import { findRuntime, type Runtime } from '../project/runtime';
import { shown } from '../project/text-file';
import { Checksums } from './checksums';
import {
  type History,
  type HistoryOptions,
  type Kind,
  NO_HISTORY,
  openHistory,
  TableHistory,
} from './history';
import { Journal } from './journal';
import { OtherInstances } from './other-instances';
import { MigrationError, type Progress, Runner, type RunOptions } from './runner';
import { type Direction, loadScript, type Script, scriptsIn, stemOf } from './scripts';
import {
  type Candidate,
  chooseDown,
  chooseUp,
  type DownOptions,
  type Status,
  type UpOptions,
} from './selection';

/** The options of a `Migrator`. */
export interface MigratorOptions {
  /** The folder of the files. */
  path: string;
  /** Seeders differ only in where their history is kept by default. */
  kind?: Kind;
  /** Where the applied files are recorded. */
  history?: HistoryOptions;
  /** Keeps a checksum of each applied file in a table beside the history's, so that `status` notices an edit. */
  checksums?: boolean;
  /** Milliseconds to wait for another runner. The default is to wait for ever. */
  lockTimeout?: number;
  /** Called as each file starts and ends. */
  onProgress?(progress: Progress): void;
}

/** What a file would send to the database. */
export interface Preview {
  readonly name: string;
  readonly statements: readonly CollectedStatement[];
}

type Choice = (candidates: readonly Candidate[]) => string[];

/**
 * Runs a folder of migrations or seeders, each once, however many processes try at the same time.
 *
 * @example
 * const applied = await new Migrator(sequelize, { path: 'migrations' }).up();
 */
export class Migrator {
  private readonly folder: string;
  private readonly history: History;
  private readonly journal: Journal | undefined;
  private readonly checksums: Checksums | undefined;
  private readonly loader: Loader;
  private readonly others: OtherInstances;

  constructor(
    private readonly sequelize: Sequelize,
    private readonly options: MigratorOptions,
    private readonly runtime: Runtime = findRuntime(process.cwd()),
  ) {
    this.folder = resolve(options.path);
    this.history = openHistory(sequelize, options.kind ?? 'migration', options.history ?? {});
    this.loader = new Loader(runtime);
    this.others = new OtherInstances(sequelize, runtime);
    if (!(this.history instanceof TableHistory)) return;
    this.journal = new Journal(sequelize, (within) => this.openEngine(within), this.history);
    if (options.checksums) this.checksums = new Checksums(sequelize, this.history);
  }

  /** Every file, and every record without one, in the order in which they run. It changes nothing. */
  async status(): Promise<Status[]> {
    const files = new Set(scriptsIn(this.folder).map(({ name }) => stemOf(name)));
    const unfinished = new Set(
      (await this.journal?.entries())?.map(({ direction, name }) => `${direction} ${stemOf(name)}`),
    );
    const edited = await this.checksums?.edited(scriptsIn(this.folder));
    return (await this.candidates()).map(({ name, hasRun }) => {
      if (!files.has(stemOf(name))) return { name, state: 'missing' };
      if (unfinished.has(`${hasRun ? 'down' : 'up'} ${stemOf(name)}`)) return { name, state: 'partial' };
      if (!hasRun) return { name, state: 'pending' };
      return { name, state: 'applied', ...(edited?.has(stemOf(name)) && { edited: true }) };
    });
  }

  /** Applies what is pending, and gives the names. */
  up(options: UpOptions & RunOptions = {}): Promise<string[]> {
    return this.run('up', (candidates) => chooseUp(candidates, options), options);
  }

  /** Undoes the last, or those chosen, and gives the names. */
  down(options: DownOptions & RunOptions = {}): Promise<string[]> {
    return this.run('down', (candidates) => chooseDown(candidates, options), options);
  }

  /** The writes that `up` would send. Reads do run. */
  previewUp(options: UpOptions = {}): Promise<Preview[]> {
    return this.preview('up', (candidates) => chooseUp(candidates, options));
  }

  /** The statements that `down` would run, without running them. */
  previewDown(options: DownOptions = {}): Promise<Preview[]> {
    return this.preview('down', (candidates) => chooseDown(candidates, options));
  }

  /** The hazards of what is pending, for a database that is in use. It changes nothing. */
  async review(): Promise<MigrationReview[]> {
    const names = chooseUp(await this.candidates(), {});
    return this.withoutOthers(() =>
      reviewScripts(this.sequelize, this.runtime, () => this.load(names, 'up')),
    );
  }

  /** Takes applied files as they are now, so that `status` no longer calls them edited. Gives the names of those it did. */
  async acceptEdits(names: readonly string[] = []): Promise<string[]> {
    const { checksums } = this;
    if (!checksums)
      throw new UsageError(
        'No checksums are kept. They need a history that is kept in a table, and must be switched on.',
      );
    return this.locked(async () => {
      const edited = (await this.status()).filter((each) => each.edited).map(({ name }) => name);
      const unknown = names.find((name) => !edited.map(stemOf).includes(stemOf(name)));
      if (unknown)
        throw new UsageError(
          `${unknown} is not an applied file that was edited. See \`rowan migrate status\`.`,
        );
      const accepted = edited.filter(
        (name) => names.length === 0 || names.map(stemOf).includes(stemOf(name)),
      );
      await checksums.update(scriptsIn(this.folder), accepted.map(stemOf));
      return accepted;
    });
  }

  /** Gives the history's table `createdAt` and `updatedAt`, and says whether it lacked them. */
  addTimestamps(): Promise<boolean> {
    const { history } = this;
    if (history instanceof TableHistory) return this.locked(() => history.addTimestamps());
    throw new UsageError('Only a history that is kept in a table can have timestamps.');
  }

  private openEngine(options?: object): Promise<SchemaEngine> {
    return this.runtime.schema.SchemaEngine.open(this.sequelize, options);
  }

  private async locked<Result>(work: () => Promise<Result>): Promise<Result> {
    // Such a database keeps no session, so nothing could hold a lock and give it up when the process dies.
    if ((await this.openEngine()).capabilities.interactiveTransactions === false) return await work();
    const { lockTimeout: timeout, onProgress } = this.options;
    return await this.runtime.schema.withLock(
      this.sequelize,
      { timeout, onWait: () => onProgress?.({ event: 'waiting' }) },
      work,
    );
  }

  /** A file that has run goes by the name that it was recorded under. */
  private async candidates(): Promise<Candidate[]> {
    const hasRun = this.history === NO_HISTORY ? undefined : false;
    const byStem = new Map<string, Candidate>(
      scriptsIn(this.folder).map(({ name }) => [stemOf(name), { name, hasRun }]),
    );
    const executed = await this.history.executed();
    if (executed.length === 0) await this.refuseHiddenHistory();
    for (const name of executed) byStem.set(stemOf(name), { name, hasRun: true });
    return [...byStem.values()].sort((left, right) => (left.name < right.name ? -1 : 1));
  }

  /** A new schema at the front of the search path has no history, and every file would run again. */
  private async refuseHiddenHistory(): Promise<void> {
    if (!(this.history instanceof TableHistory)) return;
    const { tableName: name, schema } = this.history.table;
    const later = await (await this.openEngine()).laterSchemaOf({ name, schema });
    if (later === undefined || this.sequelize.options.schema) return;
    const setting = `${this.options.kind ?? 'migration'}StorageTableSchema`;
    throw new UsageError(
      `The history table "${name}" is in the schema "${later}", but another schema is ahead of that in the search path, so every file would run again there. Put "${later}" first in the search path. If the other schema is to have a history of its own, name it in the setting ${setting}.`,
    );
  }

  /** Loads every file before any runs, so that a broken one stops the whole. */
  private async load(names: readonly string[], direction: Direction): Promise<Script[]> {
    const files = new Map(scriptsIn(this.folder).map((file) => [stemOf(file.name), file.path]));
    const scripts: Script[] = [];
    for (const name of names) {
      const path = files.get(stemOf(name));
      if (!path)
        throw new CommandError(
          `${name} cannot be undone, because ${shown(this.folder)} has no such file. Put it back first.`,
        );
      scripts.push(await loadScript(this.loader, { name, path }, direction));
    }
    return scripts;
  }

  private async run(direction: Direction, choose: Choice, options: RunOptions): Promise<string[]> {
    const { sequelize, history, journal, others } = this;
    // A fault in connecting is reported for this instance, not for the one that holds the lock.
    await sequelize.authenticate();
    const engine = await this.openEngine();
    const { Sequelize, schema } = this.runtime;
    const live = await schema.LiveEngine.open(sequelize);
    const runner = new Runner(
      { sequelize, Sequelize, engine, live, history, journal, others, report: this.options.onProgress },
      options,
    );
    return this.locked(() =>
      others.noting(async () => {
        const scripts = await this.load(choose(await this.candidates()), direction);
        await this.keepingChecksums(scripts, () => runner.runAll(scripts));
        return scripts.map(({ name }) => name);
      }),
    );
  }

  /** The files that ran before a failure are recorded too. A run that has nothing to do writes nothing. */
  private async keepingChecksums(scripts: readonly Script[], run: () => Promise<void>): Promise<void> {
    if (!this.checksums || scripts.length === 0) return run();
    const ran = scripts.filter(({ direction }) => direction === 'up').map(({ name }) => stemOf(name));
    try {
      await run();
    } finally {
      // The next run records what this one cannot, and the outcome to report is that of the files.
      await this.checksums.update(scriptsIn(this.folder), ran).catch(() => {});
    }
  }

  private withoutOthers<Result>(dryRun: () => Promise<Result>): Promise<Result> {
    const refuse = (): never => {
      throw new Error('It uses a Sequelize instance of its own, whose statements a dry run cannot collect.');
    };
    return this.others.noting(() => this.others.refusing(refuse, dryRun), { everyDatabase: true });
  }

  private async preview(direction: Direction, choose: Choice): Promise<Preview[]> {
    const { sequelize } = this;
    const { schema, Sequelize } = this.runtime;
    const names = choose(await this.candidates());
    const previews: Preview[] = [];
    const collect = async (): Promise<void> => {
      for (const script of await this.load(names, direction)) {
        const statements = await schema
          .collectSql(sequelize, () => script.run(sequelize.getQueryInterface(), Sequelize))
          .catch((error: unknown) => {
            throw new MigrationError(
              script,
              error,
              'This was a dry run, so nothing was changed. In a dry run, a select cannot see the tables that earlier steps would have made.',
            );
          });
        previews.push({ name: script.name, statements });
      }
    };
    // One dry run around them all lets each file see the tables of those before it.
    await this.withoutOthers(() => schema.collectSql(sequelize, collect));
    return previews;
  }
}
