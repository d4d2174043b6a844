import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type { Client, FieldDef, QueryArrayResult } from 'pg';

/** The protocol object under a client. `pg-native` has none. */
export interface Wire extends EventEmitter {
  readonly stream: Socket;
  parse(statement: { name: string; text: string }): void;
  describe(target: { type: 'S'; name: string }): void;
  bind(request: {
    statement: string;
    values: readonly unknown[];
    valueMapper(value: unknown): unknown;
  }): void;
  execute(): void;
  sync(): void;
  close(target: { type: 'S'; name: string }): void;
}

/** The members of `pg.Client` that its typings leave out. */
export type PgClient = Omit<Client, 'connection'> & {
  readonly connection?: Wire;
  readonly sslNegotiation?: string;
  readonly processID?: number;
  readonly secretKey?: number;
};

export type PgResult = QueryArrayResult<unknown[]>;

/** What the server adds to an error. One that the client made has none of it. */
export interface PgError extends Error {
  code?: string;
  severity?: string;
  detail?: string;
  table?: string;
  constraint?: string;
  routine?: string;
}

export function columnNames(fields: readonly FieldDef[]): string[] {
  return fields.map((field) => field.name);
}
