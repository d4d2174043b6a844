import { setTimeout as sleep } from 'node:timers/promises';
import {
  type BatchOutcome,
  type Connection,
  type Cursor,
  type DriverRequest,
  type DriverResult,
  type NotificationWatcher,
  withoutInertText,
} from '@rowan-orm/core/dialect';
import type { Client, FieldDef, Submittable } from 'pg';
import { syntax } from '../syntax';
import type { TextParser } from '../types/array-text';
import type { TypeParsers } from '../types/parsers';
import { ALONE, Independent, isBatchable, isShareable, type Layout, NOT_RUN, Sequence } from './batch';
import { requestCancel } from './cancel';
import { columnNames, type PgClient, type PgError, type PgResult, writableWire } from './client';
import { CopyData } from './copy';
import { declaredCursor, portalCursor } from './cursors';
import { endsSession } from './errors';
import { isPlainParameter } from './messages';
import { type Entry, noteSchemaChange, PreparedStatements } from './prepared';
import { LEAVE_SHIELD, RoundTrip, Run } from './round-trip';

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
  /** Absent where Rowan cannot write the protocol's messages itself. */
  batch: Connection['batch'];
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
    this.native.connection?.on?.('readyForQuery', ({ status }: { status: string }) => {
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
    const writable = writableWire(this.native);
    if (!writable) return;
    this.batch = this.sendBatch;
    if (!this.multiplexed && statementLimit > 0)
      this.prepared = new PreparedStatements(writable, statementLimit);
  }

  query(request: DriverRequest): Promise<DriverResult> {
    const [data] = request.parameters;
    if (data instanceof CopyData) return this.track(data.send(this.native, request.sql));
    const entry = this.entryFor(request);
    this.prepared?.closeUnwanted();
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

  watchNotifications(watcher: NotificationWatcher): void {
    this.native.on('notification', ({ channel, payload }) => watcher.received(channel, payload ?? ''));
    this.native.on('error', (error) => watcher.ended(error));
    this.native.on('end', () => watcher.ended('The server closed the connection.'));
  }

  close(): Promise<void> {
    this.usable = false;
    return this.native.end();
  }

  destroy(): void {
    this.usable = false;
    const { connection: wire } = this.native;
    if (typeof wire?.stream?.destroy === 'function') wire.stream.destroy();
    else this.native.end().catch(() => {});
  }

  private entryFor(request: DriverRequest): Entry | undefined {
    const { reusable, tables, parameters } = request;
    const preparable = reusable && tables !== undefined && parameters.every(isPlainParameter);
    return preparable ? this.prepared?.find(request) : undefined;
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
    const run = new Run(request, entry);
    const write = (trip: RoundTrip): void => trip.add(run, this.inTransaction);
    this.travel([request], write, (error, step) => {
      this.prepared!.ended(entry, request);
      if (!error) {
        try {
          return resolve(this.readRun(run));
        } catch (thrown) {
          return reject(thrown);
        }
      }
      const undoable = !run.shielded || step === run.step - 1;
      if (!undoable || !this.isStale(run, error)) return reject(error);
      if (!run.shielded) return this.send(pending);
      this.control(LEAVE_SHIELD).then(() => this.send(pending), reject);
    });
  }

  private isStale({ entry, request, statement }: Run, error: PgError): boolean {
    return this.usable && statement.isKept && this.prepared!.blame(entry!, request, error);
  }

  private control(sql: string): Promise<DriverResult> {
    return this.query({ sql, parameters: [], reusable: false });
  }

  /** @param done Is given the error, if there was one, and the step at which it came. */
  private travel(
    requests: readonly DriverRequest[],
    write: (trip: RoundTrip) => void,
    done: (error: PgError | null, step: number) => void,
  ): void {
    const trip: RoundTrip = new RoundTrip(requests, { write, parserOf: this.parserOf }, (error) => {
      this.unanswered--;
      if (error && endsSession(error)) this.usable = false;
      done(error, trip.completed);
    });
    this.unanswered++;
    this.native.query(trip as unknown as Submittable);
  }

  private async sendBatch(requests: readonly DriverRequest[], limit?: number): Promise<BatchOutcome[]> {
    const outcomes: BatchOutcome[] = requests.map(() => NOT_RUN);
    const places: number[] = [];
    for (let place = 0; place < requests.length; place++) {
      if ((limit ? isShareable : isBatchable)(requests[place])) places.push(place);
      else outcomes[place] = ALONE;
      if (!limit && outcomes[place] === ALONE) break;
    }
    if (places.length === 0) return outcomes;
    this.prepared?.closeUnwanted();
    const runs = places.map((place) => new Run(requests[place], this.entryFor(requests[place])));
    const answers = await this.runAll(runs, limit ? new Independent(limit) : new Sequence());
    places.forEach((place, index) => (outcomes[place] = answers[index]));
    return outcomes;
  }

  private async runAll(runs: readonly Run[], layout: Layout): Promise<BatchOutcome[]> {
    const [error, step] = await new Promise<[PgError | null, number]>((resolve) => {
      const requests = runs.map((run) => run.request);
      const write = (trip: RoundTrip): void => layout.write(trip, runs, this.inTransaction);
      this.travel(requests, write, (failure, at) => {
        // Whatever the application has queued on the client was meant for the transaction that has not begun.
        if (failure && at === 0 && requests[0].origin === 'session') this.destroy();
        resolve([failure, at]);
      });
    });
    for (const { entry, request } of runs) if (entry) this.prepared!.ended(entry, request, runs.length);
    const failures = error && (await this.recover(runs, layout, error, step));
    const outcomes: BatchOutcome[] = [];
    for (const run of runs) {
      try {
        const failure = failures?.(run);
        const result = failure ? undefined : this.readRun(run);
        outcomes.push(
          failure ?? { status: 'done', result: result instanceof Promise ? await result : result! },
        );
      } catch (thrown) {
        // After an error in a transaction, a look-up of types fails only because of that error.
        outcomes.push({ status: 'failed', error: run.unreadable ?? error ?? thrown });
      }
    }
    return outcomes;
  }

  /** Puts the session in order after a batch has failed. The function gives the outcome of a run that has no result. */
  private async recover(
    runs: readonly Run[],
    layout: Layout,
    error: PgError,
    step: number,
  ): Promise<(run: Run) => BatchOutcome | undefined> {
    const failed: BatchOutcome = { status: 'failed', error };
    const culprit = layout.culprit(runs, step);
    const stale =
      !!culprit && (!culprit.shielded || step === culprit.step - 1) && this.isStale(culprit, error);
    const repair = layout.repair(runs, stale ? culprit : undefined);
    if (repair && this.usable) await this.control(repair).catch(() => this.destroy());
    return (run) => {
      if (layout.survives(run, step)) return undefined;
      // Answers may have been lost with the connection, so any of the statements may have run.
      if (!this.usable) return failed;
      if (run !== culprit || stale) return NOT_RUN;
      return layout.reports(run, step, error) ? failed : ALONE;
    };
  }

  private readonly parserOf = ({ dataTypeID }: FieldDef): TextParser =>
    this.native.getTypeParser(dataTypeID, 'text') as TextParser;

  private readRun({ statement, rows, tag, unreadable }: Run): DriverResult | Promise<DriverResult> {
    if (unreadable) throw unreadable;
    const { fields, columns } = statement.shape!;
    const result = (): DriverResult => {
      this.parsers.parseRest(fields, rows);
      const affectedRows = Number(tag.slice(tag.lastIndexOf(' ') + 1)) || 0;
      return { columns, rows, affectedRows, rolledBack: tag === 'ROLLBACK' };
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
