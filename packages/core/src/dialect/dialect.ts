import type { QueryCompiler } from '../compile/query-compiler';
import type { Codecs } from '../compile/codecs';
import type { SchemaSupport } from '../schema/contract';
import type { SessionCompiler } from '../compile/session-compiler';
import type { Capabilities } from './capabilities';
import type { ConnectionConfig, Driver } from './driver';
import type { Syntax } from './syntax';
import type { joinTlsOptions } from './tls';
import type { DialectTypes } from './types';

/** The options of a Sequelize instance that bear on SQL and values. They are read when used. */
export interface DialectSettings {
  /** An offset such as `+02:00`, or the name of a zone. */
  readonly timezone: string;
  readonly quoteIdentifiers?: boolean;
  /** How many plans to remember. 0 remembers none. */
  readonly planCacheSize?: number;
  readonly rangeFormat?: 'tuple' | 'bounds';
  readonly standardConformingStrings?: boolean;
  readonly clientMinMessages?: string | false;
  readonly foreignKeys?: boolean;
  /** False turns prepared statements off. A number is the most that one connection keeps. */
  readonly preparedStatements?: boolean | number;
  readonly native?: boolean;
  readonly dialectOptions?: Readonly<Record<string, unknown>>;
}

/** What a dialect's parts are given. */
export interface DialectContext {
  /** The database's name in messages. */
  readonly title: string;
  readonly settings: DialectSettings;
  /** Read it when needed: it changes once the server's version is known. */
  readonly capabilities: Capabilities;
  /** As the server reports it, or as the option `databaseVersion` states it. Absent until then. */
  readonly serverVersion: string | undefined;
  /** The codec of any type. Usable once `createTypes` has returned. */
  readonly codecs: Codecs;
}

/**
 * Everything that Rowan needs to know about one database. A package exports it as `dialect` or as its default.
 * One that holds several exports each under its `name`.
 */
export interface Dialect {
  /** What `sequelize.getDialect()` answers. */
  readonly name: string;
  /** The database's name in messages. */
  readonly title: string;
  /** With a function, Rowan learns the server's version before it plans its first query. */
  readonly capabilities: Capabilities | ((serverVersion: string | undefined) => Capabilities);
  /** Says how each data type is declared, written and read. */
  createTypes(context: DialectContext): DialectTypes;
  /** Writes the SQL of queries. */
  createCompiler(context: DialectContext): QueryCompiler;
  /** Transaction and session statements. Without it they are standard SQL. */
  createSessionCompiler?(context: DialectContext, compiler: QueryCompiler): SessionCompiler;
  /** Makes connections, and says what errors mean. */
  createDriver(context: DialectContext): Driver;
  /** How the database quotes and comments, so that placeholders are found only in real SQL. */
  readonly syntax: Syntax;
  readonly defaultPort?: number;
  /** Where to connect in order to create or drop a database. Without it the connection names none. */
  readonly maintenanceDatabase?: string;
  /** Reads a URL that is not `scheme://user:password@host:port/database`, such as a file's. */
  parseUrl?(url: string): ConnectionConfig;
  /**
   * Lays a URL's parameters, or the options of one server of `replication`, over `dialectOptions`. Without it,
   * `joinTlsOptions` does.
   */
  joinOptions?: typeof joinTlsOptions;
  /** Called when schema work first needs it. */
  createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport;
}
