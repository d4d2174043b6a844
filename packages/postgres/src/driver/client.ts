import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { Client, FieldDef, QueryArrayResult } from 'pg';

/** The protocol object under a client. `pg-native` has none. */
export interface Wire extends EventEmitter {
  readonly stream: Socket;
}

/** The members of `pg.Client` that its typings leave out. */
export type PgClient = Omit<Client, 'connection'> & {
  readonly connection?: Wire;
  readonly sslNegotiation?: string;
  readonly pipeline?: boolean;
  readonly processID?: number;
  readonly secretKey?: number;
};

/**
 * The protocol object, if Rowan can write its own messages there. `pg` does not promise these members, and in its own
 * pipeline mode it refuses a query class of another's. Without it every statement goes through `client.query`.
 */
export function writableWire({ connection, pipeline }: PgClient): Wire | undefined {
  const stream = connection?.stream;
  const known = typeof connection?.on === 'function' && typeof stream?.write === 'function';
  return known && typeof stream.writable === 'boolean' && !pipeline ? connection : undefined;
}

export type PgResult = QueryArrayResult<unknown[]>;

export type { PgError } from './pg-error';

export function columnNames(fields: readonly FieldDef[]): string[] {
  return fields.map((field) => field.name);
}
