import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, Cursor, DriverRequest, DriverResult } from '@rowan-orm/core/dialect';
import type { Client, FieldDef } from 'pg';
import type { TypeParsers } from '../types/parsers';
import { requestCancel } from './cancel';
import { columnNames, type PgClient, type PgError, type PgResult } from './client';
import { declaredCursor, portalCursor } from './cursors';
import { endsSession } from './errors';
import { noteSchemaChange, PreparedStatements } from './prepared';

/** What the server said about itself when the session was set up. */
export interface ServerFacts {
  readonly backend: number;
  /** As in `server_version_num`. */
  readonly version: number;
  readonly readOnly: boolean;
  readonly statementLimit: number;
}

/** Commands after which a prepared statement may be stale or gone. */
const SCHEMA_COMMANDS = new Set(['CREATE', 'ALTER', 'DROP', 'DO', 'DISCARD', 'DEALLOCATE']);
const CANCEL_POLL = 2;
const POLLS_PER_CANCEL = 50;

export class PostgresConnection implements Connection {
  readonly native: PgClient;
  usable = true;
  serverVersion: string | undefined;
  readOnly = false;
  multiplexed = false;
  /** The server's own word, from its last answer. */
  private inTransaction = false;
  private changedSchemaInTransaction = false;
  private prepared: PreparedStatements | undefined;
  /** Statements sent and not yet answered. */
  private pending = 0;

  constructor(
    client: Client,
    readonly parsers: TypeParsers,
  ) {
    this.native = client as unknown as PgClient;
    // Without a listener, an error on an idle connection would end the process.
    client.on('error', () => (this.usable = false)).on('end', () => (this.usable = false));
    this.native.connection?.on('readyForQuery', ({ status }: { status: string }) => {
      this.inTransaction = status !== 'I';
      if (this.inTransaction || !this.changedSchemaInTransaction) return;
      // Other connections see the change only now.
      this.changedSchemaInTransaction = false;
      noteSchemaChange();
    });
  }

  learn({ backend, version, readOnly, statementLimit }: ServerFacts): void {
    const { connection: wire, processID } = this.native;
    this.serverVersion = `${Math.floor(version / 10_000)}.${version % 10_000}.0`;
    if (version < 100_000) this.serverVersion = `9.${Math.floor(version / 100) % 100}.${version % 100}`;
    this.readOnly = readOnly;
    // A pooler makes up the process id that it tells its clients, since their backend keeps changing.
    this.multiplexed = wire !== undefined && processID !== backend;
    if (wire && !this.multiplexed && statementLimit > 0)
      this.prepared = new PreparedStatements(wire, statementLimit);
  }

  query(request: DriverRequest): Promise<DriverResult> {
    // In a transaction a stale statement would spoil everything, where outside one it can simply be run again.
    const name = request.reusable && !this.inTransaction ? this.prepared?.nameFor(request.sql) : undefined;
    return new Promise((resolve, reject) => this.send(request, name, resolve, reject));
  }

  cursor(request: DriverRequest): Cursor {
    const declarable = /^[\s(]*(SELECT|VALUES|TABLE|WITH)\b/i.test(request.sql);
    return this.inTransaction && declarable ? declaredCursor(this, request) : portalCursor(this, request);
  }

  /** A request that arrives before the statement has started does nothing, so it is repeated. */
  async cancel(): Promise<void> {
    for (let round = 0; this.usable && this.pending > 0; round++) {
      if (round % POLLS_PER_CANCEL === 0) await requestCancel(this.native);
      await sleep(CANCEL_POLL);
    }
  }

  /** Counts work that does not go through `query`, so that it can be cancelled. */
  async track<Result>(work: Promise<Result>): Promise<Result> {
    this.pending++;
    try {
      return await work;
    } catch (error) {
      if (endsSession(error as PgError)) this.usable = false;
      throw error;
    } finally {
      this.pending--;
    }
  }

  /** Reads the types that extensions and the schema have added. */
  lookUpTypes(fields?: readonly FieldDef[]): Promise<void> {
    const run = async (sql: string): Promise<unknown[][]> =>
      (await this.query({ sql, parameters: [], reusable: false })).rows;
    return this.parsers.lookUp(run, fields);
  }

  close(): Promise<void> {
    this.usable = false;
    return this.native.end();
  }

  destroy(): void {
    this.usable = false;
    const { connection: wire } = this.native;
    if (wire) wire.stream.destroy();
    else this.native.end().catch(() => {});
  }

  private send(
    request: DriverRequest,
    name: string | undefined,
    resolve: (result: DriverResult | Promise<DriverResult>) => void,
    reject: (error: unknown) => void,
  ): void {
    const config = {
      text: request.sql,
      values: request.parameters as unknown[],
      name,
      rowMode: 'array' as const,
    };
    this.pending++;
    this.native.query(config, (error: PgError | null, result: PgResult | PgResult[]) => {
      this.pending--;
      if (error) {
        if (endsSession(error)) this.usable = false;
        else if (name && this.prepared!.blame(request.sql, error))
          return this.send(request, undefined, resolve, reject);
        return reject(error);
      }
      try {
        resolve(this.read(request, result));
      } catch (thrown) {
        reject(thrown);
      }
    });
  }

  private read(request: DriverRequest, native: PgResult | PgResult[]): DriverResult | Promise<DriverResult> {
    if (!Array.isArray(native)) {
      if (!this.parsers.hasUnknown(native.fields)) return this.resultOf(request, native);
      return this.lookUpTypes(native.fields).then(() => this.resultOf(request, native));
    }
    const fields = native.flatMap((each) => each.fields);
    const all = (): DriverResult => {
      const [first, ...more] = native.map((each) => this.resultOf(request, each));
      return { ...first, more };
    };
    return this.parsers.hasUnknown(fields) ? this.lookUpTypes(fields).then(all) : all();
  }

  private resultOf(request: DriverRequest, native: PgResult): DriverResult {
    const { fields, rows, rowCount, command } = native;
    if (command !== 'SELECT' && SCHEMA_COMMANDS.has(command)) {
      noteSchemaChange();
      this.changedSchemaInTransaction = this.inTransaction;
    }
    this.parsers.parseRest(fields, rows);
    const rolledBack = command === 'ROLLBACK' && request.sql.startsWith('COMMIT');
    return { columns: columnNames(fields), rows, affectedRows: rowCount ?? 0, rolledBack, native };
  }
}
