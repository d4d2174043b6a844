import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Connection,
  type Cursor,
  type DriverRequest,
  type DriverResult,
  withoutInertText,
} from '@rowan-orm/core/dialect';
import type { Client, FieldDef, Submittable } from 'pg';
import { syntax } from '../syntax';
import type { TextParser } from '../types/array-text';
import type { TypeParsers } from '../types/parsers';
import { requestCancel } from './cancel';
import { columnNames, type PgClient, type PgError, type PgResult } from './client';
import { declaredCursor, portalCursor } from './cursors';
import { endsSession } from './errors';
import { type Entry, noteSchemaChange, PreparedStatements } from './prepared';
import { isPlainParameter, PreparedRun } from './prepared-run';
import type { ResultColumns } from './server-statement';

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
  capabilities: Connection['capabilities'];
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

  get transactionOpen(): boolean {
    return this.inTransaction;
  }

  learn({ backend, version, readOnly, statementLimit }: ServerFacts): void {
    const { connection: wire, processID } = this.native;
    this.serverVersion = `${Math.floor(version / 10_000)}.${version % 10_000}.0`;
    if (version < 100_000) this.serverVersion = `9.${Math.floor(version / 100) % 100}.${version % 100}`;
    // A find that is planned before the first connection has to suit every version.
    this.capabilities = { limitWithTies: version >= 130_000 };
    this.readOnly = readOnly;
    // A pooler makes up the process id that it tells its clients, since their backend keeps changing.
    this.multiplexed = wire !== undefined && processID !== backend;
    if (wire && !this.multiplexed && statementLimit > 0)
      this.prepared = new PreparedStatements(wire, statementLimit);
  }

  query(request: DriverRequest): Promise<DriverResult> {
    const entry = this.mayPrepare(request) ? this.prepared?.find(request) : undefined;
    return new Promise((resolve, reject) => {
      const pending = { request, resolve, reject };
      if (entry && !entry.runsUnprepared) this.sendPrepared(pending, entry);
      else this.send(pending, entry);
    });
  }

  cursor(request: DriverRequest): Cursor {
    const declarable = /^[\s(]*(SELECT|VALUES|TABLE|WITH)\b/i.test(withoutInertText(request.sql, syntax));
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

  /** In a transaction a stale statement would spoil everything, where outside one it can simply be run again. */
  private mayPrepare({ reusable, tables, parameters }: DriverRequest): boolean {
    return reusable && !this.inTransaction && tables !== undefined && parameters.every(isPlainParameter);
  }

  /** @param bypassed The prepared statement that is not used this time, so that the run gets a plan of its own. */
  private send({ request, resolve, reject }: Pending, bypassed?: Entry): void {
    const config = { text: request.sql, values: request.parameters as unknown[], rowMode: 'array' as const };
    this.unanswered++;
    this.native.query(config, (error: PgError | null, result: PgResult | PgResult[]) => {
      this.unanswered--;
      if (bypassed) this.prepared!.ended(bypassed, request);
      if (error && endsSession(error)) this.usable = false;
      if (error) return reject(error);
      try {
        resolve(this.read(result));
      } catch (thrown) {
        reject(thrown);
      }
    });
  }

  private sendPrepared(pending: Pending, entry: Entry): void {
    const { request, resolve, reject } = pending;
    const statement = entry.statement!;
    const run = new PreparedRun(statement, request, this.parserOf, (error, done) => {
      this.unanswered--;
      this.prepared!.ended(entry, request);
      if (error) {
        if (endsSession(error)) this.usable = false;
        return this.usable && this.prepared!.blame(entry, request, error)
          ? this.send(pending)
          : reject(error);
      }
      try {
        resolve(this.readPrepared(statement.shape!, done));
      } catch (thrown) {
        reject(thrown);
      }
    });
    this.unanswered++;
    this.native.query(run as unknown as Submittable);
  }

  private readonly parserOf = ({ dataTypeID }: FieldDef): TextParser =>
    this.native.getTypeParser(dataTypeID, 'text') as TextParser;

  private readPrepared(
    { fields, columns }: ResultColumns,
    { rows, rowCount }: PreparedRun,
  ): DriverResult | Promise<DriverResult> {
    const result = (): DriverResult => {
      this.parsers.parseRest(fields, rows);
      return { columns, rows, affectedRows: rowCount };
    };
    return this.parsers.hasUnknown(fields) ? this.lookUpTypes(fields).then(result) : result();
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
