import type { Options, Sequelize } from '@rowan-orm/core';
import type { Dialect } from '@rowan-orm/core/dialect';
import type { Database, ServerKind, ServerName } from './servers';

/** What an ability is given before the test's own arguments. */
export interface AbilityContext {
  /** An instance that belongs to the harness and not to the test. */
  readonly admin: Sequelize;
  /** Absent for an embedded database. */
  readonly database: Database | undefined;
}

/** Things that only one database's own SQL can do, by name. Tests ask for them with `ability(name)`. */
export type Abilities = Readonly<Record<string, ((...args: never[]) => unknown) | undefined>>;

/** One dialect on one driver and one kind of server. A `harness.config.js` exports one, or a list of them. */
export interface Target {
  /** The label in reports. It also names the variable that gives a URL: `postgres` reads `ROWAN_POSTGRES_URL`. */
  readonly name: string;
  /** A dialect, or the name that the `dialect` option would take. */
  readonly dialect: Dialect | string;
  /** Given to every instance. */
  readonly options?: Options;
  /** Runs only the chapter files whose path contains one of these, unless others are asked for. */
  readonly chapters?: readonly string[];
  /** The server to start when no URL is given. */
  readonly server?: ServerName | ServerKind;
  /** For a database without a server: the options that open one in `directory`, a temporary folder. */
  embedded?(directory: string): Options | Promise<Options>;
  /** Runs once before the first test, to install extensions for example. */
  prepare?(admin: Sequelize): Promise<void>;
  /** Removes everything that a test made. The default drops every table through the query interface. */
  empty?(admin: Sequelize): Promise<void>;
  /** Runs once after the last test. */
  finish?(): Promise<void>;
  abilities?(context: AbilityContext): Abilities | Promise<Abilities>;
  /** The keys of data types that the dialect has and this server lacks. Tests that need one are skipped. */
  missingTypes?(admin: Sequelize): Promise<readonly string[]>;
  /** Multiplies the time that each test has, for a slow server. */
  readonly slowness?: number;
  /** Reasons by title. These tests run, and one that passes fails the run. */
  readonly knownFailures?: Reasons | ((serverVersion: string) => Reasons);
  /** Reasons by title, for tests that must not run at all: they hang, or pass only at times. */
  readonly excluded?: Reasons | ((serverVersion: string) => Reasons);
}

/** A key is a test's full title, `chapter > section > test`, or that of a whole chapter or section. */
export type Reasons = Readonly<Record<string, string>>;
