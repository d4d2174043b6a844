import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Options, Sequelize } from '@rowan-orm/core';
import { camelize } from 'inflection';
import { explain, UsageError } from '../errors';
import { type DatabaseConfig, optionsOf, readSettings, sectionOf, urlOf } from './config';
import { loadEnvFile } from './env-file';
import { manifestOf } from './language';
import { EXTENSIONS, Loader } from './loader';
import { findRuntime, type Runtime } from './runtime';
import { isWide, readText, shown } from './text-file';

/** The flags that `.sequelizerc` can give too. */
export interface ProjectFlags {
  env?: string;
  config?: string;
  url?: string;
  optionsPath?: string;
  migrationsPath?: string;
  seedersPath?: string;
  modelsPath?: string;
  /** False for `--no-dotenv`. */
  dotenv?: string | false;
}

const CONFIG_FILES = ['.js', '.json', ...EXTENSIONS.slice(1)].map((extension) => `config/config${extension}`);

const isFile = (path: string): boolean => !!statSync(path, { throwIfNoEntry: false })?.isFile();

function existing(path: string, flag: string): string {
  if (isFile(path)) return resolve(path);
  throw new UsageError(`There is no file ${shown(resolve(path))}. Check the path given as ${flag}.`);
}

/** An application as the command sees it: its copy of Rowan, its settings and its folders. */
export class Project {
  readonly loader: Loader;
  private readonly opened: Sequelize[] = [];
  private flags: ProjectFlags;
  private reading: Promise<DatabaseConfig | undefined> | undefined;

  private constructor(
    private readonly typed: ProjectFlags,
    readonly runtime: Runtime,
  ) {
    this.loader = new Loader(runtime);
    this.flags = typed;
  }

  static async open(flags: ProjectFlags, runtime = findRuntime(process.cwd())): Promise<Project> {
    const project = new Project(flags, runtime);
    await project.readRc();
    return project;
  }

  get env(): string {
    return this.flags.env || process.env.NODE_ENV || 'development';
  }

  folder(kind: 'migrations' | 'seeders' | 'models'): string {
    return resolve(this.flags[`${kind}Path`] ?? kind);
  }

  /** Where the config is, if there is one or its place is set. */
  get configPath(): string | undefined {
    const path = this.flags.config ?? CONFIG_FILES.find(isFile);
    return path && resolve(path);
  }

  /** The settings of the chosen environment. Absent if nothing says which database to use. */
  findConfig(): Promise<DatabaseConfig | undefined> {
    return (this.reading ??= this.readConfig());
  }

  async config(): Promise<DatabaseConfig> {
    const config = await this.findConfig();
    if (config) return config;
    throw new UsageError(
      'No database is named: there is no config/config.js or config/config.json, and no DATABASE_URL. Give --url or --config, or run `rowan init`.',
    );
  }

  /** The config's settings, even when a URL stands in for it: some, such as `define`, hold for any database. */
  async fileSettings(): Promise<DatabaseConfig> {
    const path = this.configPath;
    const isPassedOver = path && this.flags.url && !this.typed.config;
    // A file that the URL replaces need not load: it may want the variables of another environment.
    return (await (isPassedOver ? this.readSection(path).catch(() => undefined) : this.findConfig())) ?? {};
  }

  /** An instance for the database. It connects on first use, and `close` closes it. */
  async connect(): Promise<Sequelize> {
    const config = await this.config();
    const url = urlOf(config);
    if (!url && !config.dialect)
      throw new UsageError(
        `The environment "${this.env}" of the config has neither a url nor a dialect. Give it one.`,
      );
    return this.instance({ logging: false, ...config }, url);
  }

  /** As `connect`, for work that only reads: a database file that does not exist is read as empty, not made. */
  async connectToRead(): Promise<Sequelize> {
    const sequelize = await this.connect();
    return missingFile(sequelize) ? this.sibling(sequelize, { storage: ':memory:' }) : sequelize;
  }

  /** As `connect`, for work that makes no sense on a new file. */
  async connectToExisting(): Promise<Sequelize> {
    const sequelize = await this.connect();
    const file = missingFile(sequelize);
    if (file) throw new UsageError(`There is no database file ${shown(file)}. Check its path.`);
    return sequelize;
  }

  /** An instance like another, but for some options. */
  sibling(sequelize: Sequelize, changes: Options): Sequelize {
    return this.instance({ ...optionsOf(sequelize), ...changes });
  }

  instance(options: Options, url?: string): Sequelize {
    const { Sequelize } = this.runtime;
    try {
      const sequelize = url ? new Sequelize(url, options) : new Sequelize(options);
      this.opened.push(sequelize);
      return sequelize;
    } catch (error) {
      throw new UsageError(explain(error), { cause: error });
    }
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.opened.map((sequelize) => sequelize.close()));
  }

  private async readRc(): Promise<void> {
    const { optionsPath, dotenv } = this.typed;
    if (dotenv) loadEnvFile(existing(dotenv, '--dotenv'));
    const path = optionsPath ? existing(optionsPath, '--options-path') : resolve('.sequelizerc');
    if (!isFile(path)) return;
    this.loadEnvBefore(path);
    const settings = await readSettings(this.loader, path);
    const entries = Object.entries(settings).map(([name, value]) => [
      camelize(name.replaceAll('-', '_'), true),
      value,
    ]);
    this.flags = { ...Object.fromEntries(entries), ...this.typed };
  }

  private async readConfig(): Promise<DatabaseConfig | undefined> {
    const { url } = this.flags;
    if (url === '')
      throw new UsageError('--url is empty. If it comes from a variable, check that it is set.');
    // As in sequelize-cli, a URL stands in for the config file, unless that is named on the command line too.
    const path = url && !this.typed.config ? undefined : this.configPath;
    const config = path ? await this.readSection(path) : undefined;
    if (url) return { ...config, url, use_env_variable: undefined };
    if (this.usesDotenv) loadEnvFile('.env');
    return config ?? (process.env.DATABASE_URL ? { url: process.env.DATABASE_URL } : undefined);
  }

  private async readSection(path: string): Promise<DatabaseConfig> {
    this.loadEnvBefore(existing(path, '--config or in .sequelizerc'));
    return sectionOf(await readSettings(this.loader, path), this.env, path);
  }

  private get usesDotenv(): boolean {
    return this.typed.dotenv === undefined && isFile('.env');
  }

  /**
   * A script that loads variables by itself may choose another file, such as `.env.test`. Values of ours that
   * came first would win, and name the wrong database. So `.env` then waits, unless only we can read it.
   */
  private loadEnvBefore(script: string): void {
    if (!this.usesDotenv) return;
    const mentions = [readText(script), ...(manifestOf(process.cwd())?.packages ?? [])];
    const loadsItsOwn = mentions.some((text) => /dotenv|loadEnvFile/.test(text));
    if (!loadsItsOwn || isWide('.env')) loadEnvFile('.env');
  }
}

/** The file of an embedded database that is kept in one. */
export function fileOf({ config: { storage } }: Sequelize): string | undefined {
  return storage && !/^(:memory:|file:)/.test(storage) ? resolve(storage) : undefined;
}

/** That file, if it does not exist. */
export function missingFile(sequelize: Sequelize): string | undefined {
  const file = fileOf(sequelize);
  return file && !existsSync(file) ? file : undefined;
}
