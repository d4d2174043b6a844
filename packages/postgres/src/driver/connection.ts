import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, Cursor, DriverRequest, DriverResult } from '@rowan-orm/core/dialect';
import type { Client, FieldDef, Submittable } from 'pg';
import type { TextParser } from '../types/array-text';
import type { TypeParsers } from '../types/parsers';
import { requestCancel } from './cancel';
import { columnNames, type PgClient, type PgError, type PgResult } from './client';
import { declaredCursor, portalCursor } from './cursors';
import { endsSession } from './errors';
import { type Entry, noteSchemaChange, PreparedStatements } from './prepared';
import { isPlainParameter, Repeat, type ResultShape } from './repeat';

/** What the server said about itself when the session was set up. */
export interface ServerFacts {
  readonly backend: number;
  /** As in `server_version_num`. */
  readonly version: number;
  readonly readOnly: boolean;
  readonly statementLimit: number;
}

interface Pending {
  readonly request: DriverRequest;
  /** The prepared statement that it runs as. */
  readonly entry: Entry | undefined;
  /** The one that it does without, to get a plan of its own. */
  readonly resting: Entry | undefined;
  resolve(result: DriverResult | Promise<DriverResult>): void;
  reject(error: unknown): void;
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
  private unanswered = 0;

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
    const known = request.reusable && !this.inTransaction ? this.prepared?.find(request.sql) : undefined;
    const entry = known?.rests ? undefined : known;
    return new Promise((resolve, reject) => {
      const pending = { request, entry, resting: entry ? undefined : known, resolve, reject };
      if (entry?.shape && request.parameters.every(isPlainParameter))
        this.repeat(pending, entry.name!, entry.shape);
      else this.send(pending);
    });
  }

  cursor(request: DriverRequest): Cursor {
    const declarable = /^[\s(]*(SELECT|VALUES|TABLE|WITH)\b/i.test(request.sql);
    return this.inTransaction && declarable ? declaredCursor(this, request) : portalCursor(this, request);
  }

  /** A request that arrives before the statement has started does nothing, so it is repeated. */
  async cancel(): Promise<void> {
    for (let round = 0; this.usable && this.unanswered > 0; round++) {
      if (round % POLLS_PER_CANCEL === 0) await requestCancel(this.native);
      await sleep(CANCEL_POLL);
    }
  }

  /** Counts work that does not go through `query`, so that it can be cancelled. */
  async track<Result>(work: Promise<Result>): Promise<Result> {
    this.unanswered++;
    try {
      return await work;
    } catch (error) {
      if (endsSession(error as PgError)) this.usable = false;
      throw error;
    } finally {
      this.unanswered--;
    }
  }

  /** Reads the types that extensions and the schema have added. */
  lookUpTypes(fields?: readonly FieldDef[]): Promise<void> {
    const once = async (text: string): Promise<unknown[][]> =>
      (await this.native.query({ text, rowMode: 'array' })).rows;
    // A cancel that came too late for the statement itself must not make it look failed.
    const run = (text: string): Promise<unknown[][]> => once(text).catch(() => once(text));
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

  private send(pending: Pending): void {
    const { request, entry, resting, resolve, reject } = pending;
    const values = request.parameters as unknown[];
    const config = { text: request.sql, values, name: entry?.name, rowMode: 'array' as const };
    this.unanswered++;
    this.native.query(config, (error: PgError | null, result: PgResult | PgResult[]) => {
      this.unanswered--;
      if (resting) this.prepared!.ended(resting, request);
      if (error) return this.fail(pending, error);
      if (entry && !Array.isArray(result) && !this.parsers.hasUnknown(result.fields)) {
        entry.shape = { fields: result.fields, columns: columnNames(result.fields) };
      }
      try {
        resolve(this.read(result));
      } catch (thrown) {
        reject(thrown);
      }
    });
  }

  private repeat(pending: Pending, name: string, { fields, columns }: ResultShape): void {
    const { sql, parameters } = pending.request;
    const parsers = fields.map(
      ({ dataTypeID }) => this.native.getTypeParser(dataTypeID, 'text') as TextParser,
    );
    this.unanswered++;
    this.native.query(
      new Repeat(name, sql, parameters, parsers, (error, { rows, rowCount }) => {
        this.unanswered--;
        this.prepared!.ended(pending.entry!, pending.request);
        if (error) return this.fail(pending, error);
        try {
          this.parsers.parseRest(fields, rows);
          pending.resolve({ columns, rows, affectedRows: rowCount });
        } catch (thrown) {
          pending.reject(thrown);
        }
      }) as unknown as Submittable,
    );
  }

  private fail(pending: Pending, error: PgError): void {
    if (endsSession(error)) this.usable = false;
    const stale = this.usable && pending.entry && this.prepared!.blame(pending.request.sql, error);
    if (stale) this.send({ ...pending, entry: undefined });
    else pending.reject(error);
  }

  private read(native: PgResult | PgResult[]): DriverResult | Promise<DriverResult> {
    if (!Array.isArray(native)) {
      if (!this.parsers.hasUnknown(native.fields)) return this.resultOf(native);
      return this.lookUpTypes(native.fields).then(() => this.resultOf(native));
    }
    const fields = native.flatMap((each) => each.fields);
    const all = (): DriverResult => {
      const [first, ...more] = native.map((each) => this.resultOf(each));
      return { ...first, more };
    };
    return this.parsers.hasUnknown(fields) ? this.lookUpTypes(fields).then(all) : all();
  }

  private resultOf(native: PgResult): DriverResult {
    const { fields, rows, rowCount, command } = native;
    if (command !== 'SELECT' && SCHEMA_COMMANDS.has(command)) {
      noteSchemaChange();
      this.changedSchemaInTransaction = this.inTransaction;
    }
    this.parsers.parseRest(fields, rows);
    const rolledBack = command === 'ROLLBACK';
    return { columns: columnNames(fields), rows, affectedRows: rowCount ?? 0, rolledBack, native };
  }
}
