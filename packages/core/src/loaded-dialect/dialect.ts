import type { QueryCompiler } from '../compile/query-compiler';
import type { SchemaSupport } from '../schema/contract';
import type { SessionCompiler } from '../compile/session-compiler';
import type { DataType } from '../data-types';
import type { Capabilities } from '../dialect/capabilities';
import type { DialectContext } from '../dialect/context';
import type { ConnectionConfig, Driver } from '../dialect/driver';
import type { Syntax } from '../dialect/syntax';
import type { joinTlsOptions } from '../dialect/tls';
import type { ColumnLimits, DialectTypes } from '../dialect/types';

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
  /** Lets `schemasOf` refuse what a type's column cannot hold. Without it, only the type's own sizes count. */
  columnLimits?(type: DataType): ColumnLimits | undefined;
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
  /** For OpenTelemetry's spans. Without it their `db.system.name` is `other_sql`. */
  readonly telemetry?: {
    /** The conventions' name for the database, such as `postgresql`. */
    readonly system: string;
    /** The database's own code in an error of the driver's library. */
    statusCode(error: object): string | undefined;
  };
  /** Called when schema work first needs it. */
  createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport;
}
