import {
  type ConnectionConfig,
  type Converter,
  joinTlsOptions,
  type OptionKinds,
  optionsWithSsl,
  typedOptions,
} from '@rowan-orm/core/dialect';
import type { TlsPlan } from './tls';

// All that differs between the two client libraries. The rest of the driver is written against these.

/** The server's answer to a statement that gives no rows. */
export interface Outcome {
  readonly affectedRows: number | string;
  readonly insertId: number | string | bigint;
  readonly warningStatus: number;
  /** The server's own words, such as `Rows matched: 1  Changed: 0`, where the library passes them on. */
  readonly info?: string;
}

export interface ResultColumns {
  readonly names: readonly string[];
  /** By position, for the columns whose values the library does not give in their final form. */
  readonly converters: readonly (readonly [position: number, convert: Converter])[];
  /** The library's own descriptions. */
  readonly native: readonly object[];
}

export interface RowSet {
  readonly columns: ResultColumns;
  readonly rows: unknown[][];
}

export type Reply = Outcome | RowSet;

export interface ReplyListener {
  /** One reply for each result: several after a procedure, or a text of several statements. */
  answered(replies: Reply[]): void;
  failed(error: Error): void;
}

export interface RowListener {
  columns(columns: ResultColumns): void;
  row(row: unknown[]): void;
  ended(error?: Error): void;
}

export interface Flow {
  pause(): void;
  resume(): void;
}

/** One connection of a library. */
export interface Link {
  readonly native: object;
  /** The session's id, as the greeting gave it. */
  readonly greetingId: number | undefined;
  /** The flags of the server's last answer. */
  readonly status: number;
  /** With parameters, the statement is prepared, or taken from the library's bounded cache. */
  send(sql: string, parameters: readonly unknown[] | undefined, listener: ReplyListener): void;
  stream(sql: string, listener: RowListener): Flow;
  end(): Promise<void>;
  destroy(): void;
}

export interface LinkOptions {
  readonly tls: TlsPlan;
  /** The most prepared statements to keep. */
  readonly statementLimit: number;
  /** Reads a DATETIME's text. */
  readonly readDate: Converter;
  readonly readTimestamp: Converter;
  /** The session's offset, for an application that has the library read dates itself. */
  readonly offset: string;
  /** Whether an update is to count the rows that it changed, and not those that it matched. */
  readonly countsChanges: boolean;
  /** Fires when nobody waits for the connection any more. */
  readonly abandoned: AbortSignal;
  /** Called when the connection fails, with or without a statement under way. */
  onLost(error: Error): void;
}

export interface Client {
  open(config: ConnectionConfig, options: LinkOptions): Promise<Link>;
  /** The second item of a raw query's answer, as Sequelize gives it with this library. */
  rawMetadata(data: unknown, columns: unknown): unknown;
}

const OPTION_KINDS: OptionKinds = {
  text: [
    'charset',
    'collation',
    'database',
    'user',
    'password',
    'password1',
    'password2',
    'password3',
    'timezone',
    'host',
    'socketPath',
  ],
  numbers: [
    'connectTimeout',
    'keepAliveDelay',
    'keepAliveInitialDelay',
    'maxAllowedPacket',
    'maxPreparedStatements',
    'prepareCacheLength',
    'queryTimeout',
    'socketTimeout',
  ],
  code: [
    'authPlugins',
    'authSwitchHandler',
    'infileStreamFactory',
    'isServer',
    'logger',
    'passwordSha1',
    'queryFormat',
    'stream',
  ],
};

/** `dialectOptions`, with what `mysql2`'s option `uri` says of TLS, which that library would pass over. */
export function statedOptions(config: ConnectionConfig): Record<string, unknown> {
  const options = optionsWithSsl(config);
  if (typeof options.uri !== 'string') return options;
  const parameters = [...new URLSearchParams(options.uri.split('?')[1])];
  return joinTlsOptions(
    options,
    Object.fromEntries(parameters.filter(([name]) => /ssl|tls/i.test(name))),
    'stricter',
  );
}

/** The options that both libraries spell alike. */
export function commonOptions(config: ConnectionConfig, { others }: TlsPlan): Record<string, unknown> {
  const { host, port, database, username, password } = config;
  // A URL that is shared with Rails gives that pool's size as `pool`, which `mysql2` would take for a pool of its own.
  const meant = Object.entries(others).filter(
    ([name, value]) => name !== 'pool' || typeof value === 'object',
  );
  const given = meant.map(([name, value]): [string, unknown] => [
    name,
    // A URL's parameters are text, and the libraries would take 'false' for true.
    value === 'true' || value === 'false' ? value === 'true' : value,
  ]);
  return {
    supportBigNumbers: true,
    connectTimeout: 10_000,
    host,
    port: port === undefined ? undefined : Number(port),
    database: database ?? undefined,
    user: username ?? undefined,
    password: password ?? undefined,
    ...typedOptions(Object.fromEntries(given), OPTION_KINDS),
    namedPlaceholders: false,
    nestTables: false,
  };
}
