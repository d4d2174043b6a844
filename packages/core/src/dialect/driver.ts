import type { QueryTypes } from '../constants';
import type { Capabilities } from './capabilities';
import type { RowCopier } from './row-copier';
import type { Syntax } from './syntax';

/** Where and how to connect: `sequelize.config`, or a replica's, after the `beforeConnect` hooks. */
export interface ConnectionConfig {
  host?: string;
  /** The dialect's `defaultPort` unless the application gave one. */
  port?: number | string;
  database?: string;
  username?: string;
  password?: string | null;
  /** The file or folder of an embedded database. */
  storage?: string;
  ssl?: unknown;
  /** Leave the server's own time zone in force. */
  keepDefaultTimezone?: boolean;
  /** For the driver. The parameters of a URL are here too. */
  dialectOptions?: Record<string, unknown>;
  /** The driver's library, where the application chose one by `dialectModule` or `dialectModulePath`. */
  dialectModule?: unknown;
  [option: string]: unknown;
}

/** A statement for a connection to run. */
export interface DriverRequest {
  readonly sql: string;
  /** Encoded values. The first is for `compiler.placeholder(1)`. */
  readonly parameters: readonly unknown[];
  /** The same text is likely to come again, so it is worth preparing. Never true under `preparedStatements: false`. */
  readonly reusable: boolean;
  /** The quoted names of the tables that give the parameters their types, where the compiler lists them. */
  readonly tables?: readonly string[];
  /** The option `searchPath`, which core has already set. Under another, the same text means other tables. */
  readonly searchPath?: string;
  /**
   * Who wrote the text, if not the query compiler. An application's text may hold several statements when it
   * has no parameters. A `SessionCompiler`'s text changes the session, so it must run unprepared, as a batch.
   */
  readonly origin?: 'application' | 'session';
  /** One of `QueryTypes`. Absent for a statement that only sets a session up. */
  readonly type?: string;
  /** The option `showWarnings`: fetch what the server has to say about the statement. */
  readonly wantsWarnings?: boolean;
  /** The model that it was written for, if any. A driver has no need of it. */
  readonly model?: object;
}

/** What a statement gave. */
export interface DriverResult {
  /** The name of each column. May be empty when there are no rows. */
  readonly columns: readonly string[];
  /** Values by position. */
  readonly rows: unknown[][];
  /** Rows inserted, matched by an update, or deleted. */
  readonly affectedRows: number;
  /** True if `affectedRows` leaves out the rows that an update matched but did not change. */
  readonly countsChanges?: boolean;
  /** The generated key of each row of a plain insert, in order, where it is certain without `RETURNING`. */
  readonly insertIds?: readonly (number | string)[];
  /** The connection's latest generated key, which may be an earlier statement's. Only the query interface passes it on. */
  readonly lastId?: number | string;
  /** Whether an upsert of one row inserted it, where the database says. */
  readonly created?: boolean;
  /** True when the server answered by rolling back. Core looks at it after a `COMMIT`. */
  readonly rolledBack?: boolean;
  /** The server's warnings, where the request wanted them. */
  readonly warnings?: readonly string[];
  /** The results of the later statements, when an application's text held several. */
  readonly more?: readonly DriverResult[];
  /** Anything that `Driver.shapeRaw` needs, such as the library's own result. */
  readonly native?: unknown;
}

/** What became of one statement of a `batch`. */
export type BatchOutcome =
  | { readonly status: 'done'; readonly result: DriverResult }
  /** With the library's own error. If the connection was lost, this is for every statement that may have run. */
  | { readonly status: 'failed'; readonly error: unknown }
  /** It certainly left no effect, so core sends it again: in any way after `notRun`, and by `query` after `alone`. */
  | { readonly status: 'notRun' | 'alone' };

/** An open statement whose rows are fetched as they are wanted. */
export interface Cursor {
  /** Whether other statements can run between reads. If not, core reads the rest into memory before one. */
  readonly interleaves?: boolean;
  /** At most `count` further rows. No rows means that there are no more. */
  read(count: number): Promise<DriverResult>;
  /** Stops the statement and leaves the connection ready for another. Always called, after an error too. */
  close(): Promise<void>;
}

/** What a listening connection tells core. */
export interface NotificationWatcher {
  received(channel: string, payload: string): void;
  /** The connection has failed or closed. It may be called more than once. */
  ended(error: unknown): void;
}

/**
 * One session with the database. Under the `pooled` policy core gives it one statement at a time. Under the
 * others statements may overlap, and the connection must put them in order.
 */
export interface Connection {
  /** The library's own connection, which hooks and `connectionManager.getConnection()` hand out. */
  readonly native: object;
  /** False once it has failed or closed. It is asked before every use, so it must not go to the server. */
  readonly usable: boolean;
  /** As `major.minor.patch`, where connecting reveals it. Otherwise core asks with `SessionCompiler.version`. */
  readonly serverVersion?: string;
  /** What the server's settings decide, rather than its version. The first connection's answer holds. */
  readonly capabilities?: Partial<Capabilities>;
  /** True where connecting reveals that the server takes no writes, as on a standby. */
  readonly readOnly?: boolean;
  /** True behind a pooler that may give each transaction another session, so that no setting can be left on it. */
  readonly multiplexed?: boolean;
  /**
   * Whether a transaction is open, whoever began it. Core then uses a savepoint where it would have begun one, so
   * that it never commits the application's own `BEGIN`. Like `usable`, it must not go to the server.
   */
  readonly transactionOpen?: boolean;
  /** Rejects with the library's own error, which core gives to `Driver.describeError`. */
  query(request: DriverRequest): Promise<DriverResult>;
  /**
   * Runs writes in order, and stores all of them or none. It gives a result for each, or rejects as `query` does.
   * Core uses it only where the capability `interactiveTransactions` is false.
   */
  atomicBatch?(requests: readonly DriverRequest[]): Promise<DriverResult[]>;
  /**
   * Sends statements in one round trip, and gives an outcome for each. It does not reject. None may run after an
   * earlier one has failed, since the first may be the `BEGIN` of the second. With `limit` they are different
   * callers', outside any transaction: each write commits by itself, and one that takes more milliseconds than that
   * is undone and is `alone`. Core uses it only where `Driver.pipelines` is true.
   */
  batch?(requests: readonly DriverRequest[], limit?: number): Promise<BatchOutcome[]>;
  /** Without it, a stream reads all of its rows first. */
  cursor?(request: DriverRequest): Cursor;
  /**
   * Asks the server to stop the running statement, which then rejects. Resolves once the request can no longer
   * hit a later statement. Without it, or if it fails, core destroys a `pooled` connection.
   */
  cancel?(request: DriverRequest): Promise<void>;
  /** For `sequelize.listen`. Core calls it once, on a connection that it uses for nothing else. */
  watchNotifications?(watcher: NotificationWatcher): void;
  /** Ends the session politely. */
  close(): Promise<void>;
  /** Ends it at once, without waiting for the server. A running statement must reject. */
  destroy(): void;
}

/** The kinds of failure that core treats differently. */
export type ErrorKind =
  | 'unique'
  | 'foreignKey'
  | 'exclusion'
  | 'check'
  | 'unknownConstraint'
  /** The server gave up waiting for a lock or for the statement. */
  | 'timeout'
  /** The session is gone. Core destroys the connection. */
  | 'connectionLost'
  /** The server takes no writes, as after a failover. Core connects anew unless the transaction asked for that. */
  | 'readOnly'
  /** These four are for a failure to connect. Core itself knows Node's codes, such as `ECONNREFUSED`. */
  | 'accessDenied'
  | 'connectionRefused'
  | 'connectionTimedOut'
  | 'invalidConnection'
  | 'other';

/** What a library's error means. Core makes the error that applications see from it. */
export interface ErrorDescription {
  readonly kind: ErrorKind;
  /** The statement did nothing, and its transaction may succeed if run again: a deadlock, say. */
  readonly retryable?: boolean;
  /** The statement gave up on a lock that another session holds. Under `noWait`, that is a `LockNotAvailableError`. */
  readonly lockHeld?: boolean;
  /** The server has rolled back the whole transaction, savepoints and all, and left it. */
  readonly endsTransaction?: boolean;
  /** In place of the library's message, where programs match on Sequelize's. */
  readonly message?: string;
  readonly constraint?: string;
  readonly table?: string;
  /** The key's columns. Without them core finds a unique key in the model by `constraint`. */
  readonly columns?: readonly string[];
  /** The key's values, in the order of its columns, where the message gives them. */
  readonly values?: readonly unknown[];
  /** The key's values as one text, for core to split once it knows the columns. */
  readonly joinedValues?: { readonly text: string; readonly separator: string };
  /** For a foreign key: whether the statement changed the referenced row or the referring one. */
  readonly reltype?: 'parent' | 'child';
}

/**
 * How statements share connections.
 *
 * - `pooled`: each statement and each transaction borrows one. This suits a server.
 * - `shared`: statements outside transactions all use one; each transaction borrows its own. This suits a file.
 * - `single`: there is one, kept until `close()`, and transactions take turns on it. This suits memory.
 */
export type PoolPolicy = 'pooled' | 'shared' | 'single';

/** The answer to an application's own SQL, on its way out of `sequelize.query`. */
export interface RawAnswer {
  readonly type: QueryTypes;
  readonly sql: string;
  /** The rows of `result` as objects. */
  readonly rows: Record<string, unknown>[];
  readonly result: DriverResult;
}

/** What Sequelize 6 resolves with. */
export interface FormerRawAnswer {
  readonly value: unknown;
  /** It only lacks something of the usual answer, so the difference is not reported. */
  readonly lesser?: boolean;
}

/** The part of a dialect that talks to a client library. It writes no SQL beyond setting up a session. */
export interface Driver {
  /** Loads the library on first use. Rejects with the library's own error. `abandoned` fires when core stops waiting. */
  connect(config: ConnectionConfig, abandoned: AbortSignal): Promise<Connection>;
  describeError(error: Error): ErrorDescription;
  /** Without it, `bulkCreate` and `bulkLoad` always insert. */
  readonly copier?: RowCopier;
  /** In place of the dialect's `syntax`, where a setting of the server changes how it reads SQL. */
  currentSyntax?(): Syntax;
  /** Runs when a Sequelize instance is made. It throws for options that the database cannot honour. */
  checkOptions?(options: Readonly<Record<string, unknown>>): void;
  /** True if its connections have `batch`. Otherwise `pipeline: true` is refused. */
  readonly pipelines?: boolean;
  /** `pooled` unless this says otherwise. */
  poolPolicy?(config: ConnectionConfig): PoolPolicy;
  /**
   * What `sequelize.query` resolves with for any type but `SELECT`, where Sequelize's answer on this database
   * is not the usual one. `undefined` gives the usual one: `[rows, affectedRows]` for `RAW`, `INSERT` and
   * `UPDATE`, `affectedRows` for `BULKUPDATE` and `BULKDELETE`, and `rows` for most others.
   */
  shapeRaw?(answer: RawAnswer): { value: unknown } | undefined;
  /** Sequelize 6's answer, for any type, to a statement that has one of its own under `uniformRawAnswers: false`. */
  formerRawAnswer?(answer: RawAnswer): FormerRawAnswer | undefined;
  /** Where the library gives dates and JSON as text: whether Sequelize 6 decodes them for this raw select's instances. */
  formerlyDecodes?(sql: string): boolean;
  /** What to send for a value of a raw query's `bind`, in place of its usual encoding. `undefined` gives that. */
  rawParameter?(value: unknown): unknown;
}
