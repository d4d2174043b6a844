import type { Connection, Cursor, DriverRequest, DriverResult } from '@rowan-orm/core/dialect';
import type * as Tedious from 'tedious';
import { ACTION_COLUMN } from '../compile/names';
import { PausingCursor, type RowListener, type RunningStatement } from './cursor';
import { describeError, principalError, type TediousError } from './errors';
import type { Binder } from './parameters';
import { type ColumnMetadata, rowReader, type TediousRow } from './rows';

const KEY_COLUMNS = `SELECT COLUMN_NAME FROM INFORMATION_SCHEMA.KEY_COLUMN_USAGE
WHERE CONSTRAINT_NAME = @1 AND TABLE_NAME = COALESCE(@2, TABLE_NAME) ORDER BY ORDINAL_POSITION`;

export interface Library {
  readonly tedious: typeof Tedious;
  readonly bind: Binder;
}

interface Running extends RunningStatement {
  /** Resolves with the number of rows that the last statement to count any has read or written. */
  readonly finished: Promise<number>;
}

interface ResultSet {
  readonly columns: string[];
  readonly rows: unknown[][];
}

export class MssqlConnection implements Connection {
  private closed = false;
  private running: Running | undefined;

  constructor(
    readonly native: Tedious.Connection,
    private readonly library: Library,
  ) {
    const markClosed = (): void => void (this.closed = true);
    native.on('error', markClosed).on('end', markClosed);
  }

  get transactionOpen(): boolean {
    return this.native.inTransaction;
  }

  get usable(): boolean {
    return !this.closed && !this.native.closed;
  }

  async query(request: DriverRequest): Promise<DriverResult> {
    const sets: ResultSet[] = [];
    let rows: unknown[][];
    const affectedRows = await this.start(request, {
      columns: (columns) => sets.push({ columns, rows: (rows = []) }),
      row: (values) => rows.push(values),
    }).finished.catch((error: TediousError) => this.failWithKeyColumns(error));

    if (sets.length === 0) return { columns: [], rows: [], affectedRows };
    // Rowan's own statements give one result. Any before it come from triggers.
    if (!request.origin) return ownResult(sets.at(-1)!);
    const more = sets.slice(1).map((set) => ({ ...set, affectedRows: set.rows.length }));
    return { ...sets[0], affectedRows, ...(more.length > 0 && { more }) };
  }

  cursor(request: DriverRequest): Cursor {
    return new PausingCursor((listener) => this.start(request, listener));
  }

  /** The server acknowledges a cancel before it takes another request, so no later statement can be hit. */
  async cancel(): Promise<void> {
    const { running } = this;
    running?.cancel();
    await running?.finished.catch(() => undefined);
  }

  close(): Promise<void> {
    if (!this.usable) return Promise.resolve();
    return new Promise((resolve) => {
      this.native.once('end', resolve);
      this.destroy();
    });
  }

  destroy(): void {
    this.closed = true;
    this.native.close();
  }

  /** The server makes up the name of most unique keys, so only the catalogue can say which attribute is at fault. */
  private async failWithKeyColumns(error: TediousError): Promise<never> {
    const { kind, constraint, table } = describeError(error);
    if (kind !== 'unique' || constraint === undefined) throw error;
    const lookup = { sql: KEY_COLUMNS, parameters: [constraint, table ?? null], reusable: true };
    // The duplicate is what the application must hear of, even if this fails.
    const found = await this.query(lookup).catch(() => undefined);
    throw Object.assign(error, { keyColumns: [...new Set(found?.rows.flat())] });
  }

  private start({ sql, parameters, origin }: DriverRequest, listener: RowListener): Running {
    const { native, library } = this;
    const wasInTransaction = native.inTransaction;
    let request: Tedious.Request | undefined;

    const finished = new Promise<number>((resolve, reject) => {
      // A trigger's statements are counted before the one that fired it, so only the last count is wanted.
      let count = 0;
      const onDone = (rowCount: number | undefined): void => void (count = rowCount ?? count);
      let read: (row: TediousRow) => unknown[];

      const started = new library.tedious.Request(sql, (error) => {
        request = this.running = undefined;
        if (!error) return resolve(count);
        const endedTransaction = wasInTransaction && !native.inTransaction;
        reject(Object.assign(principalError(error), endedTransaction && { endedTransaction }));
      });
      started.on('columnMetadata', (metadata) => {
        const columns = metadata as ColumnMetadata[];
        read = rowReader(columns, native.config.options.useUTC);
        listener.columns(columns.map((column) => column.colName));
      });
      started.on('row', (row: TediousRow) => listener.row(read(row)));
      started.on('done', onDone).on('doneInProc', onDone);
      parameters.forEach((value, index) => library.bind(started, String(index + 1), value));

      request = started;
      // Inside `sp_executesql`, a setting ends with the call, and a transaction may not outlast it.
      if (origin === 'session') native.execSqlBatch(started);
      else native.execSql(started);
    });

    return (this.running = {
      finished,
      pause: () => request?.pause(),
      resume: () => request?.resume(),
      cancel: () => request?.cancel(),
    });
  }
}

function ownResult({ columns, rows }: ResultSet): DriverResult {
  const affectedRows = rows.length;
  if (columns.at(-1) !== ACTION_COLUMN) return { columns, rows, affectedRows };
  const actions = rows.map((row) => row.pop());
  const created = actions.length === 1 ? actions[0] === 'INSERT' : undefined;
  return { columns: columns.slice(0, -1), rows, affectedRows, created };
}
