import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { applicationLibrary, type Converter } from '@rowan-orm/core/dialect';
import type * as Mysql2 from 'mysql2';
import { parseGeometry } from '../types/spatial';
import {
  type Client,
  commonOptions,
  type Flow,
  type Link,
  type LinkOptions,
  type Outcome,
  type Reply,
  type ReplyListener,
  type ResultColumns,
  type RowListener,
} from './client';
import { describeColumns, floatReader, readJson, TYPE } from './columns';

/** Older ones let a server or an option inject code. Keep these as in package.json. */
const VERSIONS = { oldest: '3.9.8', newestMajor: 3 };

interface Field {
  readonly name: string;
  columnType: number;
  decimals: number;
  readonly extendedFormat?: string;
  holdsGeometry?: boolean;
}

type Callback = (error: Error | null, data: unknown, fields?: Field[] | (Field[] | undefined)[]) => void;

/** The library's connection, with the members that its typings leave out. */
interface Native extends EventEmitter, Flow {
  readonly stream: Socket;
  readonly threadId: number | undefined;
  readonly serverStatus: number | undefined;
  query(options: object, callback?: Callback): EventEmitter;
  execute(options: object, parameters: readonly unknown[], callback: Callback): EventEmitter;
  end(callback: () => void): void;
}

/**
 * The library reads a geometry into bare points, which loses its kind. As a BLOB it comes whole. Older versions read a
 * time with the precision of the first column of that name that they met, so every time is given the full one.
 */
function keepValuesWhole(fields: Field[] | undefined): void {
  for (const field of fields ?? []) {
    if (field.columnType === TYPE.DATETIME || field.columnType === TYPE.TIMESTAMP) field.decimals = 6;
    if (field.columnType !== TYPE.GEOMETRY) continue;
    field.columnType = TYPE.LONG_BLOB;
    field.holdsGeometry = true;
  }
}

const nameOf = (field: Field): string => field.name;
const readGeometry: Converter = (value) => (Buffer.isBuffer(value) ? parseGeometry(value) : value);

class Mysql2Link implements Link {
  private lastStatus = 0;
  /** With a `typeCast` of its own, an application gets what the library and that function make of each value. */
  private readonly converts: boolean;

  constructor(
    readonly native: Native,
    private readonly given: Readonly<Record<string, unknown>>,
    private readonly options: LinkOptions,
  ) {
    this.converts = given.typeCast === undefined;
  }

  get greetingId(): number | undefined {
    return this.native.threadId;
  }

  /** Older versions of the library keep no status of their own. */
  get status(): number {
    return this.native.serverStatus ?? this.lastStatus;
  }

  send(sql: string, parameters: readonly unknown[] | undefined, listener: ReplyListener): void {
    const callback: Callback = (error, data, fields) => {
      if (error) return listener.failed(error);
      const binary = parameters !== undefined;
      const several = Array.isArray(data) && (fields?.[0] === undefined || Array.isArray(fields[0]));
      listener.answered(
        several
          ? data.map((each, at) => this.reply(each, fields?.[at] as Field[], binary))
          : [this.reply(data, fields as Field[], binary)],
      );
    };
    const command = parameters
      ? this.native.execute(this.statement(sql), parameters, callback)
      : this.native.query(this.statement(sql), callback);
    // A closed connection answers through the callback and gives no command.
    if (this.converts) command?.on('fields', keepValuesWhole);
  }

  stream(sql: string, listener: RowListener): Flow {
    this.native
      .query(this.statement(sql))
      .on('fields', (fields?: Field[]) => {
        if (this.converts) keepValuesWhole(fields);
        if (fields) listener.columns(this.columns(fields, false));
      })
      .on('result', (row: unknown) => Array.isArray(row) && listener.row(row))
      .on('error', (error: Error) => listener.ended(error))
      .on('end', () => listener.ended());
    return this.native;
  }

  end(): Promise<void> {
    return new Promise((resolve) => this.native.end(() => resolve()));
  }

  destroy(): void {
    this.native.stream.destroy();
  }

  private statement(sql: string): object {
    return this.converts
      ? { sql, rowsAsArray: true, dateStrings: true, jsonStrings: true }
      : { sql, rowsAsArray: true };
  }

  private reply(data: unknown, fields: Field[], binary: boolean): Reply {
    if (Array.isArray(data)) return { rows: data as unknown[][], columns: this.columns(fields, binary) };
    this.lastStatus = (data as { serverStatus: number }).serverStatus;
    return data as Outcome;
  }

  private columns(fields: Field[], binary: boolean): ResultColumns {
    return describeColumns(fields, nameOf, (field) => {
      const type = field.columnType;
      if (type === TYPE.FLOAT && binary && typeof this.given.typeCast !== 'function')
        return floatReader(field.decimals);
      if (!this.converts) return undefined;
      if (type === TYPE.DATETIME) return this.options.readDate;
      if (type === TYPE.TIMESTAMP) return this.options.readTimestamp;
      if (type === TYPE.JSON || field.extendedFormat === 'json')
        return this.given.jsonStrings ? undefined : readJson;
      return field.holdsGeometry ? readGeometry : undefined;
    });
  }
}

/** Whether the process may compile text, as the library does for its row parsers unless told not to. */
function canGenerateCode(): boolean {
  try {
    return typeof new Function('') === 'function';
  } catch {
    return false;
  }
}

export const mysql2Client: Client = {
  open(config, options) {
    const own = config.dialectModule ?? applicationLibrary('mysql2', VERSIONS);
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep start-up quick
    const library = (own ?? require('mysql2')) as typeof Mysql2;
    const given = commonOptions(config, options.tls);
    const { ssl, checksName } = options.tls;
    const native = library.createConnection({
      timezone: options.offset,
      keepAliveInitialDelay: 10_000,
      maxPreparedStatements: Math.max(options.statementLimit, 1),
      // Older versions warn of an option that they do not know.
      ...(!canGenerateCode() && { disableEval: true }),
      // Core gives each error the caller's stack, so the library need not take one for every statement.
      trace: false,
      ...(options.countsChanges && { flags: ['-FOUND_ROWS'] }),
      ...given,
      ssl: (checksName ? { ...ssl, verifyIdentity: true } : ssl) as Mysql2.SslOptions | undefined,
    }) as unknown as Native;
    // The library does not tell Node an IP address, so the certificate would be compared with `localhost`.
    if (checksName) Object.assign(native.stream, { _host: given.host });
    options.abandoned.addEventListener('abort', () => native.stream.destroy());
    return new Promise((resolve, reject) => {
      native.on('error', (error: Error) => {
        native.stream.destroy();
        reject(error);
        options.onLost(error);
      });
      native.on('end', () => options.onLost(new Error('The server closed the connection.')));
      native.once('connect', () => resolve(new Mysql2Link(native, given, options)));
    });
  },

  rawMetadata: (data) => data,
};
