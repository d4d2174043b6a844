import type { ISOLATION_LEVELS, TRANSACTION_TYPES } from '../constants';
import type { CorrectionsOption } from '../corrections/corrections';
import type { DialectSettings } from '../dialect/context';
import type { ConnectionConfig } from '../dialect/driver';
import type { Logging, RawQueryOptions, RetryOptions } from './query-options';
import type { Tracer } from './tracer';
import type { NestMode } from './transaction';
import type { DropIn } from '../type-helpers/settings';

/** Times are in milliseconds. */
export interface PoolOptions {
  /** The most connections to one server. The default is 5. */
  max?: number;
  /** Idle connections are not closed below this number. The default is 0. */
  min?: number;
  /** How long a connection may be idle before it is closed. The default is 10,000. */
  idle?: number;
  /** How long to wait for a connection. The default is 60,000. */
  acquire?: number;
  /** How often to look for idle connections. The default is 1,000. */
  evict?: number;
  /** How many times a connection is lent before it is replaced. */
  maxUses?: number;
  /** Asked before a connection is lent again. It is given the driver's own connection. */
  validate?(connection?: unknown): boolean;
}

/** One server. What is left out is taken from the top-level options. */
export interface ServerOptions {
  host?: string;
  port?: number | string;
  database?: string;
  username?: string;
  password?: string | null;
  /** Passed to the client library. */
  dialectOptions?: object;
}

/** The servers of the option `replication`. */
export interface ReplicationOptions {
  /** The primary. Given several, Rowan uses the first that takes writes, and so follows a promotion. */
  write: ServerOptions | string | readonly (ServerOptions | string)[];
  /** The replicas, which take turns. */
  read: ServerOptions | string | readonly (ServerOptions | string)[];
  /** Milliseconds between tries of a replica that could not be reached. The default is 5,000. */
  recheck?: number;
}

/** The options of a Sequelize instance whose types name no model, hook or dialect. */
export interface Settings extends ServerOptions {
  /** The client library to use in place of the dialect's own. */
  dialectModule?: object | null;
  /** The path or the package name of such a library. */
  dialectModulePath?: string | null;
  /** The file of an embedded database. */
  storage?: string;
  protocol?: string;
  ssl?: unknown;
  /** Use the client library's native binding. */
  native?: boolean;
  /** The size and the time limits of each server's pool. */
  pool?: PoolOptions;
  /** A primary to write to, and replicas to read from. */
  replication?: ReplicationOptions | false;
  /** The server's version, which spares asking for it. */
  databaseVersion?: string | number;
  /** False turns prepared statements off. A number is the most that one connection keeps. */
  preparedStatements?: boolean | number;
  /**
   * On PostgreSQL, true lets different callers' statements go in one round trip. By default only those of one call or
   * one transaction do, and under false none.
   */
  pipeline?: boolean;

  /** An offset such as `+02:00`, or the name of a zone. The default is `+00:00`. */
  timezone?: string;
  /** Leave the server's own time zone in force for the session. */
  keepDefaultTimezone?: boolean;
  standardConformingStrings?: boolean;
  clientMinMessages?: string | false;
  /** False leaves foreign keys unchecked, on a database where that is a choice. */
  foreignKeys?: boolean;
  /** The schema of models that name none. */
  schema?: string;
  /** The schemas in which names are looked for, with commas between. */
  searchPath?: string;

  /** Defaults for `set`. */
  set?: object;

  /** Given each statement. The default is `console.log`; false is silent. */
  logging?: Logging;
  /** Log after each statement, with the time that it took. */
  benchmark?: boolean;
  /** Put bound values in the log. */
  logQueryParameters?: boolean;
  /** Logs the server's warnings about a statement, on a database that keeps them to be fetched. */
  showWarnings?: boolean;
  /** When a failed statement is tried again. */
  retry?: RetryOptions;
  /** Bounds how long a change to the schema waits for its lock, since other queries queue behind it meanwhile. */
  ddlLock?: {
    /** Milliseconds that one try may wait. */
    timeout: number;
    /** The most tries, the first included. The default is 60. */
    tries?: number;
    /** Milliseconds between two tries. The default is 1,000. */
    pause?: number;
  };

  /** The default of transactions. Without it, the database's holds. */
  isolationLevel?: ISOLATION_LEVELS | (string & {}) | null;
  /** When a transaction takes its locks, on a database that offers the choice. */
  transactionType?: TRANSACTION_TYPES;
  /** Queries made inside a managed transaction's callback join it without being given it. */
  implicitTransactions?: boolean;
  /** What a managed transaction is when it is begun inside another's callback. The default is `'separate'`. */
  nestMode?: NestMode;
  /** Records an OpenTelemetry span for each statement. Pass what `trace.getTracer('rowan')` gives. */
  tracer?: Tracer;

  /** Leave null values out of inserts and updates. */
  omitNull?: boolean;
  /** Check values against their data types before they are sent. */
  typeValidation?: boolean;
  /** False leaves names unquoted, so that the database folds their case. */
  quoteIdentifiers?: boolean;
  /** Accepted for Sequelize's sake. Aliases are always shortened when they are too long. */
  minifyAliases?: boolean;
  attributeBehavior?: 'escape' | 'throw' | 'unsafe-legacy';
  /** Text names for operators. Never let request data reach a `where` while any are set. */
  operatorsAliases?: Record<string, symbol> | false;
  /** How a range is read: `[low, high]` with `inclusive`, or as two `{ value, inclusive }`. */
  rangeFormat?: DialectSettings['rangeFormat'];
  /** How many query plans to remember. The default is 1,000, and 0 remembers none. */
  planCacheSize?: number;
  /**
   * False gives each lookup by key a statement of its own. By default, those that are made together share one,
   * except in a Cloudflare worker, where a request cannot wait for the statement of another. Under `sequelizeQuirks`,
   * the getters of a `hasMany` that have no `order` share one only if this is true.
   */
  batchLookups?: boolean;
  /**
   * Where Rowan gives another answer than Sequelize 6: true for Rowan's, false for Sequelize's, and `'report'` for
   * Sequelize's with a warning where they differ. An object gives one of these for each correction by name.
   */
  corrections?: CorrectionsOption;
  /** The find option `stableOrder`, for every find that does not give it. */
  stableOrder?: boolean;
  /**
   * Keeps some habits of Sequelize 6, as compat does: `undefined` in a list is NULL, `false` in a list of conditions
   * is passed over, `Op.contains` at a JSON path reads text as JSON, and the message about a wrong include is
   * Sequelize's alone, with the choices in the stack.
   */
  sequelizeQuirks?: boolean;
}

/** `sequelize.options` as the stages see it. */
export interface ResolvedOptions extends Omit<Settings, 'dialectOptions'> {
  dialect: string;
  dialectOptions?: Record<string, unknown>;
  define: Record<string, unknown>;
  query?: RawQueryOptions;
  sync: Record<string, unknown>;
  hooks?: object;
  timezone: string;
  pool: PoolOptions;
  [option: string]: unknown;
}

/** `sequelize.config`: what connections are made from. */
export interface Config extends ConnectionConfig {
  database: DropIn<string, string | undefined>;
  username: DropIn<string, string | undefined>;
  pool: PoolOptions;
  replication: ReplicationOptions | false;
}
