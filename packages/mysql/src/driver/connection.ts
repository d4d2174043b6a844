import {
  type Capabilities,
  type Connection,
  type Cursor,
  type DriverRequest,
  type DriverResult,
  pause,
} from '@rowan-orm/core/dialect';
import { serverOf } from '../server';
import { Numeral } from '../types/escape';
import type { Link, Reply } from './client';
import { cursorAfter, StreamCursor } from './cursor';
import { describeError, endsSession, isPreparationFault, mayHaveLostColumn } from './errors';
import { keysFrom, leftRowsUnchanged, resultOf } from './results';
import type { ServerFacts } from './server-facts';
import { effectsOf } from './statement-effects';
import { withPlainBackslashes, withValues } from './text';
import { hasMoments, type SessionZone } from './time-zone';

export interface ConnectionOwner {
  readonly prepares: boolean;
  readonly countsChanges: boolean;
  /** Called after a bulk update whose count would, or might, be higher if it were of the rows that matched. */
  noteUnchangedRows(): void;
  /** Opens a short-lived connection to the same address. */
  openAnother(): Promise<MysqlConnection>;
  noteBackslashMode(escapes: boolean): void;
}

const IN_TRANSACTION = 0x1;
const AUTOCOMMIT = 0x2;
const NO_BACKSLASH_ESCAPES = 0x200;
/** A statement with more parameters than this is an insert of many rows, and seldom comes again. */
const MOST_PREPARED_PARAMETERS = 256;
const MOST_SPOILT_STATEMENTS = 200;
const CANCEL_POLL = 2;
const POLLS_PER_CANCEL = 50;

/** Both libraries would send these as text, which the server compares with a number inexactly. */
function needsDigits(value: unknown): boolean {
  return typeof value === 'bigint' || value instanceof Numeral;
}

const NUMBER_OR_TIME = /^[\s+.-]*\d[^a-df-su-y]*$/i;
const WHOLE_DAY_OR_SECOND = /^\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d)?$/;

/**
 * MySQL reads such a text as the type that its column had when the statement was prepared, and only then notices
 * that the column has changed. So '00501' would be stored as '501'. A day or a second comes through unharmed.
 */
function mayBeRetyped(value: unknown): boolean {
  return typeof value === 'string' && NUMBER_OR_TIME.test(value) && !WHOLE_DAY_OR_SECOND.test(value);
}

export class MysqlConnection implements Connection {
  usable = true;
  serverVersion: string | undefined;
  readOnly = false;
  capabilities: Partial<Capabilities> | undefined;
  private facts: ServerFacts | undefined;
  private keyStep = 1;
  /** The flags of the last answer. An error has none, and after one the `mariadb` library claims a transaction. */
  private status = 0;
  private prepares: boolean;
  /** Whether the server gives each parameter a type when it prepares a statement. */
  private typesParameters = false;
  /** The statements whose prepared form has stopped working in this session. */
  private readonly spoilt = new Set<string>();
  private cancellations = 0;
  /** Fails the statement that is under way, if one is. */
  private abandon: ((error: Error) => void) | undefined;

  constructor(
    private readonly link: Link,
    private readonly zone: SessionZone,
    private readonly owner: ConnectionOwner,
  ) {
    this.prepares = owner.prepares;
  }

  get native(): object {
    return this.link.native;
  }

  get backslashEscapes(): boolean {
    return (this.link.status & NO_BACKSLASH_ESCAPES) === 0;
  }

  /** With autocommit off, any statement begins a transaction, and the application may count on ours to commit. */
  get transactionOpen(): boolean {
    const { status } = this;
    return (status & IN_TRANSACTION) !== 0 && (status & AUTOCOMMIT) !== 0;
  }

  learn(facts: ServerFacts): void {
    this.facts = facts;
    this.serverVersion = facts.version;
    this.readOnly = facts.readOnly;
    this.keyStep = facts.keyStep;
    this.typesParameters = serverOf(facts.version).since('8.0.22', null);
    this.capabilities = { caseSensitiveAliases: facts.caseSensitiveNames };
  }

  query(request: DriverRequest): Promise<DriverResult> {
    if (request.origin === 'application' || request.type === 'RAW') return this.runWrittenSql(request);
    return hasMoments(request)
      ? this.withClocks(request).then((ready) => this.run(ready))
      : this.run(request);
  }

  /** Runs SQL of the driver's own. */
  readonly ask = async (sql: string): Promise<unknown[][]> =>
    (await this.run({ sql, parameters: [], reusable: false, origin: 'session' })).rows;

  cursor(request: DriverRequest): Cursor {
    if (hasMoments(request)) return cursorAfter(async () => this.cursor(await this.withClocks(request)));
    return new StreamCursor(
      (listener) => {
        const sql = this.textOf(request, true);
        const ended = (error?: Error): void => {
          if (this.abandon === ended) this.abandon = undefined;
          if (error) this.noteFailure(error);
          listener.ended(error);
        };
        this.abandon = ended;
        return this.link.stream(sql, {
          columns: (columns) => listener.columns(columns),
          row: (row) => listener.row(row),
          ended,
        });
      },
      () => this.cancel(),
    );
  }

  /** A request that arrives before the statement has started does nothing, so it is repeated. */
  async cancel(): Promise<void> {
    const { identity, sessionId, proxied } = this.facts!;
    const running = this.abandon;
    this.cancellations++;
    // The server's session may be another client's by now. So may the proxy's, if a new connection reaches a second proxy.
    if (proxied) throw new Error('Behind a proxy, no id is certain to name this session.');
    const other = await this.owner.openAnother();
    try {
      if (other.facts!.identity !== identity || other.facts!.proxied)
        throw new Error('A new connection reached another server.');
      for (let round = 0; running && this.abandon === running; round++) {
        if (round % POLLS_PER_CANCEL === 0) await other.ask(`KILL QUERY ${sessionId}`);
        await pause(CANCEL_POLL);
      }
    } finally {
      other.close().catch(() => other.destroy());
    }
    // MySQL keeps a request that came too late, and would fail the next statement with it.
    if (this.usable && !this.abandon) await this.ask('DO 0').catch(() => {});
  }

  close(): Promise<void> {
    this.usable = false;
    return this.link.end();
  }

  destroy(): void {
    this.lose(new Error('The connection was destroyed.'));
    this.link.destroy();
  }

  lose(error: Error): void {
    this.usable = false;
    this.abandon?.(error);
  }

  private run(request: DriverRequest): Promise<DriverResult> {
    return new Promise((resolve, reject) =>
      this.send(request, this.isWorthPreparing(request), resolve, reject),
    );
  }

  /** The SQL of the application or of a schema editor. The editor puts back the settings that it changes. */
  private runWrittenSql(request: DriverRequest): Promise<DriverResult> {
    const { outdatesStatements, changesTables } = effectsOf(request.sql, this.backslashEscapes);
    if (outdatesStatements && request.origin === 'application') this.prepares = false;
    const result = this.run(request);
    return changesTables ? result.finally(() => this.zone.noteSchemaChange()) : result;
  }

  /** A request to stop may come while the columns are looked up, when there is no statement to kill yet. */
  private async withClocks(request: DriverRequest): Promise<DriverRequest> {
    const { cancellations } = this;
    const ready = await this.zone.withClocks(request, this.ask);
    if (this.cancellations !== cancellations) throw new Error('The statement was stopped before it began.');
    return ready;
  }

  private noteFailure(error: Error): void {
    if (endsSession(error)) this.usable = false;
    if (describeError(error)?.endsTransaction) this.status &= ~IN_TRANSACTION;
  }

  private isWorthPreparing({ sql, reusable, parameters, origin }: DriverRequest): boolean {
    if (!this.prepares || parameters.length > MOST_PREPARED_PARAMETERS) return false;
    if (this.spoilt.size > 0 && this.spoilt.has(sql)) return false;
    if (this.typesParameters && parameters.some(mayBeRetyped)) return false;
    return (reusable || (origin === 'application' && parameters.length > 0)) && !parameters.some(needsDigits);
  }

  /** Whether a prepared statement that failed did nothing, and may succeed as text. */
  private worksAsText({ sql, origin }: DriverRequest, error: Error): boolean {
    if (isPreparationFault(error)) return true;
    // The application's own SQL may be a call that has written something by now.
    if (origin !== undefined || !mayHaveLostColumn(error)) return false;
    if (this.spoilt.size >= MOST_SPOILT_STATEMENTS) this.spoilt.clear();
    this.spoilt.add(sql);
    return true;
  }

  private textOf({ sql, parameters }: DriverRequest, inline: boolean): string {
    const { backslashEscapes } = this;
    const text = inline ? withValues(sql, parameters, backslashEscapes) : sql;
    return backslashEscapes ? text : withPlainBackslashes(text);
  }

  private send(
    request: DriverRequest,
    prepared: boolean,
    resolve: (result: DriverResult | Promise<DriverResult>) => void,
    reject: (error: unknown) => void,
  ): void {
    const sql = this.textOf(request, !prepared);
    const failed = (error: Error): void => {
      if (this.abandon === failed) this.abandon = undefined;
      this.noteFailure(error);
      if (!prepared || !this.usable || !this.worksAsText(request, error)) return reject(error);
      resolve(new Promise((again, fail) => this.send(request, false, again, fail)));
    };
    const answered = (replies: Reply[]): void => {
      this.abandon = undefined;
      this.status = this.link.status;
      try {
        resolve(this.read(request, replies));
      } catch (error) {
        reject(error);
      }
    };
    this.abandon = failed;
    this.link.send(sql, prepared ? request.parameters : undefined, { answered, failed });
  }

  private read(request: DriverRequest, replies: Reply[]): DriverResult | Promise<DriverResult> {
    if (request.origin !== undefined) this.owner.noteBackslashMode(this.backslashEscapes);
    const [first] = replies;
    const result =
      replies.length > 1 ? { ...resultOf(first), more: replies.slice(1).map(resultOf) } : resultOf(first);
    // The libraries do not pass on the count of warnings that follows rows.
    if (!request.wantsWarnings || !('rows' in first || first.warningStatus > 0))
      return this.completed(request, result);
    return this.ask('SHOW WARNINGS').then(
      (rows) =>
        this.completed(request, { ...result, warnings: rows.map(([, , message]) => String(message)) }),
      () => result,
    );
  }

  private completed(
    { origin, type }: DriverRequest,
    result: DriverResult,
  ): DriverResult | Promise<DriverResult> {
    if (this.owner.countsChanges && (type === 'BULKUPDATE' || type === 'UPDATE')) {
      if (type === 'BULKUPDATE' && leftRowsUnchanged(result.native as Reply)) this.owner.noteUnchangedRows();
      return { ...result, countsChanges: true };
    }
    const counted = origin === undefined && type === 'INSERT' && result.insertIds && result.affectedRows > 1;
    return counted ? this.withAllKeys(result) : result;
  }

  /** One statement's keys follow each other, a step apart. The step is asked for, since anything may have set it. */
  private async withAllKeys(result: DriverResult): Promise<DriverResult> {
    try {
      const before = this.keyStep;
      const step = (this.keyStep = Number((await this.ask('SELECT @@auto_increment_increment'))[0][0]));
      // A cluster changes the step when a node comes or goes, which may have been after the insert.
      if (step === before || (await this.ask("SHOW VARIABLES LIKE 'wsrep_on'"))[0]?.[1] !== 'ON')
        return { ...result, insertIds: keysFrom(result.insertIds![0], result.affectedRows, step) };
    } catch {
      // The rows are stored, so the insert must not fail. Its keys stay unknown.
    }
    return result;
  }
}
