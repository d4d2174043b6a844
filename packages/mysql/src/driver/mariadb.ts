import { connect, type Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { applicationLibrary, type Converter } from '@rowan-orm/core/dialect';
import { exactNumber } from '../types/numbers';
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
import type { TlsPlan } from './tls';

interface Field {
  readonly columnType: number;
  readonly scale: number;
  name(): string;
  isDataTypeFormatJson(): boolean;
}

/** Versions 3.0 to 3.5.1 do not work. Keep these as in package.json. */
const VERSIONS = { oldest: '3.5.5', newestMajor: 3 };

type Rows = unknown[][] & { meta: Field[] };
type Answer = Rows | Outcome | (Rows | Outcome)[];

/** The library's connection, as far as it is used. */
interface Native {
  readonly info: { readonly status: number; readonly threadId: number };
  query(options: object): Promise<Answer>;
  execute(options: object, parameters: readonly unknown[]): Promise<Answer>;
  queryStream(options: object): Readable;
  on(event: 'error', listener: (error: Error) => void): unknown;
  end(): Promise<void>;
  destroy(): void;
}

const nameOf = (field: Field): string => field.name();
const readNumber = exactNumber as Converter;

/** The library reads NULL in a column of points as `{ type: 'Point' }`. */
const readGeometry: Converter = (shape) =>
  'coordinates' in (shape as object) || 'geometries' in (shape as object) ? shape : null;

/** The library ends a message with the statement, which may have values written into it. */
function withoutStatement(error: Error): Error {
  const { message, stack } = error;
  const end = message.lastIndexOf('\nsql: ');
  if (end < 0) return error;
  const cut = (error as { sql?: string }).sql;
  const start = cut ? message.lastIndexOf(`\nsql: ${cut}`) : end;
  error.message = message.slice(0, start < 0 ? end : start);
  error.stack = stack?.replace(message, () => error.message);
  return error;
}

class MariadbLink implements Link {
  /** With a `typeCast` of its own, an application gets what the library and that function make of each value. */
  private readonly converts: boolean;

  constructor(
    readonly native: Native,
    private readonly socket: Socket | undefined,
    private readonly given: Readonly<Record<string, unknown>>,
    private readonly options: LinkOptions,
  ) {
    this.converts = given.typeCast === undefined;
  }

  get greetingId(): number {
    return this.native.info.threadId;
  }

  get status(): number {
    return this.native.info.status;
  }

  send(sql: string, parameters: readonly unknown[] | undefined, listener: ReplyListener): void {
    const binary = parameters !== undefined;
    const statement = this.statement(sql);
    (binary ? this.native.execute(statement, parameters) : this.native.query(statement)).then(
      (answer) => {
        const each = Array.isArray(answer) && !('meta' in answer) ? answer : [answer as Rows | Outcome];
        listener.answered(each.map((data) => this.reply(data, binary)));
      },
      (error: Error) => listener.failed(withoutStatement(error)),
    );
  }

  stream(sql: string, listener: RowListener): Flow {
    return this.native
      .queryStream(this.statement(sql))
      .on('fields', (fields: Field[]) => listener.columns(this.columns(fields, false)))
      .on('data', (row: unknown) => Array.isArray(row) && listener.row(row))
      .on('error', (error) => listener.ended(withoutStatement(error)))
      .on('end', () => listener.ended());
  }

  end(): Promise<void> {
    return this.native.end();
  }

  /** The library's own `destroy` first opens another connection, which takes long when the network is at fault. */
  destroy(): void {
    if (this.socket) this.socket.destroy(new Error('The connection was destroyed.'));
    else this.native.destroy();
  }

  private statement(sql: string): object {
    if (!this.converts) return { sql, rowsAsArray: true };
    return {
      sql,
      rowsAsArray: true,
      dateStrings: true,
      bigNumberStrings: true,
      jsonStrings: true,
      autoJsonMap: false,
    };
  }

  private reply(data: Rows | Outcome, binary: boolean): Reply {
    return Array.isArray(data) ? { rows: data, columns: this.columns(data.meta, binary) } : data;
  }

  private columns(fields: Field[], binary: boolean): ResultColumns {
    return describeColumns(fields, nameOf, (field) =>
      this.converts ? this.converterOf(field, binary) : undefined,
    );
  }

  private converterOf(field: Field, binary: boolean): Converter | undefined {
    const { supportBigNumbers, bigNumberStrings, jsonStrings, autoJsonMap } = this.given;
    switch (field.columnType) {
      case TYPE.DATETIME:
        return this.options.readDate;
      case TYPE.TIMESTAMP:
        return this.options.readTimestamp;
      case TYPE.FLOAT:
        return binary ? floatReader(field.scale) : undefined;
      case TYPE.BIGINT:
      case TYPE.DECIMAL:
      case TYPE.NEW_DECIMAL:
        return supportBigNumbers && !bigNumberStrings ? readNumber : undefined;
      case TYPE.GEOMETRY:
        return readGeometry;
      default: {
        const isJson =
          field.columnType === TYPE.JSON || (field.isDataTypeFormatJson() && autoJsonMap !== false);
        return isJson && !jsonStrings ? readJson : undefined;
      }
    }
  }
}

/** Without `host`, Node would compare the certificate of a server at an IP address with `localhost`. */
function sslOf({ ssl, checksName }: TlsPlan, host: string | undefined): object | undefined {
  if (checksName === undefined) return ssl;
  return checksName ? { host, ...ssl } : { ...ssl, checkServerIdentity: () => undefined };
}

export const mariadbClient: Client = {
  async open(config, options) {
    const own = config.dialectModule ?? applicationLibrary('mariadb', VERSIONS);
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep start-up quick
    const library = (own ?? require('mariadb')) as {
      createConnection(options: object): Promise<Native>;
    };
    const { socketPath, ...given } = commonOptions(config, options.tls);
    let socket: Socket | undefined;
    const stream = (): Socket =>
      (socket = socketPath
        ? connect(String(socketPath))
        : connect(Number(given.port), given.host as string | undefined));
    options.abandoned.addEventListener('abort', () =>
      socket?.destroy(new Error('Connecting took too long.')),
    );
    const native = await library.createConnection({
      stream,
      keepAliveDelay: 10_000,
      prepareCacheLength: options.statementLimit,
      logParam: false,
      // Pipelined, the library sends EXECUTE before it knows that PREPARE worked, and throws outside any promise.
      pipelining: false,
      foundRows: !options.countsChanges,
      ...given,
      ssl: sslOf(options.tls, given.host as string | undefined),
      metaAsArray: false,
    });
    native.on('error', options.onLost);
    return new MariadbLink(native, socket, given, options);
  },

  rawMetadata: (_data, columns) => columns,
};
