import type { DriverRequest } from '@rowan-orm/core/dialect';
import type { FieldDef } from 'pg';
import type { TextParser } from '../types/array-text';
import type { PgError, Wire } from './client';
import * as messages from './messages';
import type { Entry } from './prepared';
import { RowReader } from './row-reader';
import { ServerStatement } from './server-statement';

const SHIELD = 'rowan_check';
const PORTAL = 'rowan_portal';
const NO_VALUES: readonly unknown[] = [];

/** Makes a transaction usable again after a shielded run has failed its check. */
export const LEAVE_SHIELD = `ROLLBACK TO SAVEPOINT ${SHIELD}; RELEASE SAVEPOINT ${SHIELD}`;

/** One statement of a round trip, and its answer. */
export class Run {
  readonly statement: ServerStatement;
  readonly rows: unknown[][] = [];
  /** The server's summary, such as `UPDATE 3`. */
  tag = '';
  /** Its place among the round trip's commands. */
  step = 0;
  /** Whether it is checked inside a savepoint, which the command before it releases. */
  shielded = false;
  /** What a type parser threw. */
  unreadable: Error | undefined = undefined;

  /** @param entry What the connection knows of the text, if it has seen it before. */
  constructor(
    readonly request: DriverRequest,
    readonly entry: Entry | undefined,
  ) {
    this.statement = entry && !entry.runsUnprepared ? entry.statement! : new ServerStatement(request, false);
  }
}

/** What a round trip needs of its connection. */
export interface Itinerary {
  /** Adds the commands. It is called when the connection is free, and its state is therefore known. */
  write(trip: RoundTrip): void;
  parserOf(field: FieldDef): TextParser;
}

/**
 * Commands that go in one write and end in one `Sync`, so the server skips the rest after one has failed. To `pg` it
 * is one "submittable". Unlike `pg`'s own query, it does not have a prepared statement described on every run.
 */
export class RoundTrip {
  /** This and `values` are where tracing tools look. */
  text: string;
  values: readonly unknown[];
  /** How many commands have succeeded. After an error, that is the step of the one that failed. */
  completed = 0;
  /** A command of the driver's own has no run. */
  private readonly steps: (Run | undefined)[] = [];
  private descriptions: FieldDef[][] = [];
  private parsers: readonly TextParser[] | undefined = undefined;
  private reader: RowReader | undefined = undefined;

  constructor(
    requests: readonly DriverRequest[],
    private readonly itinerary: Itinerary,
    public callback: (error: PgError | null) => void,
  ) {
    this.text = requests[0].sql;
    for (let index = 1; index < requests.length; index++) this.text += `\n${requests[index].sql}`;
    this.values = requests.at(-1)!.parameters;
  }

  /** Adds a command that gives no rows, and returns its step. */
  command(sql: string): number {
    messages.parse('', sql);
    messages.bind('', '', NO_VALUES);
    messages.execute('');
    return this.steps.push(undefined) - 1;
  }

  /**
   * In a transaction, a prepared statement that has gone stale would spoil everything. The server notices that while
   * it binds, so that much happens in a savepoint. The run comes after its release, because a write in a savepoint
   * takes a transaction id of its own, and many of those slow the whole server.
   */
  add(run: Run, inTransaction: boolean): void {
    const { statement } = run;
    const shielded = (run.shielded = inTransaction && statement.isKept);
    const portal = shielded ? PORTAL : '';
    if (shielded) this.command(`SAVEPOINT ${SHIELD}`);
    statement.bind(portal, run.request.parameters);
    if (shielded) this.command(`RELEASE ${SHIELD}`);
    messages.execute(portal);
    if (shielded) messages.close('portal', portal);
    run.step = this.steps.push(run) - 1;
  }

  submit(wire: Wire): Error | undefined {
    const { stream } = wire;
    this.reader = RowReader.of(wire);
    try {
      const bytes = messages.encode(() => {
        this.itinerary.write(this);
        messages.sync();
      });
      // A closed stream is about to fail every query of its client.
      if (stream.writable) stream.write(bytes);
      return undefined;
    } catch (error) {
      return error as Error;
    }
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.descriptions.push(fields);
  }

  /** Each message has its own array of texts, so that becomes the row. */
  handleDataRow({ fields: row }: { fields: unknown[] }): void {
    const run = this.steps[this.completed]!;
    try {
      const parsers = (this.parsers ??= run.statement
        .learn(this.descriptions)
        .fields.map(this.itinerary.parserOf));
      for (let index = 0; index < row.length; index++) {
        if (row[index] !== null) row[index] = parsers[index](row[index] as string);
      }
    } catch (error) {
      run.unreadable ??= error as Error;
    }
    run.rows.push(row);
    this.reader?.follow(run, this.parsers);
  }

  handleCommandComplete({ text }: { text: string }): void {
    const run = this.steps[this.completed++];
    if (!run) return;
    run.statement.learn(this.descriptions);
    run.tag = text;
    if (this.descriptions.length > 0) this.descriptions = [];
    // Statements of one text often follow each other.
    if (this.steps[this.completed]?.statement !== run.statement) this.parsers = undefined;
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete({ text: '' });
  }

  handleReadyForQuery(): void {
    this.callback(null);
  }

  handleError(error: PgError): void {
    for (const run of this.steps) run?.statement.doubt();
    this.callback(error);
  }
}
