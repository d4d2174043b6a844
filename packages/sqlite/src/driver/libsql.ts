import { errorFromNumber, primaryCode } from './errors';
import { type BlockingDatabase, type BlockingStatement, type Outcome, type Rows, take } from './library';
import type { ScannedStatement } from './scan';
import { bindable } from './values';

// The package is optional, so its own declarations may be absent.
interface NativeStatement {
  readonly reader: boolean;
  raw(enabled: boolean): void;
  columns(): { name: string }[];
  run(values: unknown[]): { changes: number; lastInsertRowid: number };
  get(values: unknown[]): unknown;
  iterate(values: unknown[]): Iterator<unknown[]>;
}

interface NativeDatabase {
  readonly inTransaction: boolean;
  prepare(sql: string): NativeStatement;
  exec(sql: string): void;
  interrupt(): void;
  close(): void;
}

/** The connection's own methods, which an application or `addSqlite3Methods` may replace on the object. */
function methodsOf(native: NativeDatabase): NativeDatabase {
  return {
    get inTransaction() {
      return native.inTransaction;
    },
    prepare: native.prepare.bind(native),
    exec: native.exec.bind(native),
    interrupt: native.interrupt.bind(native),
    close: native.close.bind(native),
  };
}

export type Libsql = new (uri: string, options?: object) => NativeDatabase;

function translating<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const { rawCode, message } = error as Error & { rawCode?: number };
    // A failure to open has SQLite's number only in its text.
    const opening = /^ConnectionFailed\(.*: (\d+)"\)$/s.exec(message);
    if (opening) throw errorFromNumber(Number(opening[1]), 'unable to open database file');
    throw rawCode ? errorFromNumber(rawCode, message) : error;
  }
}

function ignoringFailure(work: () => unknown): void {
  try {
    work();
  } catch {
    // A statement that fails has ended, which is all that the callers want.
  }
}

const namesOf = (statement: NativeStatement): string[] => statement.columns().map(({ name }) => name);

/**
 * The library cannot reset or finalize a statement. One that was left half read, or that found the file locked, stays
 * active until it is garbage collected, and meanwhile its connection keeps its locks and commits nothing. So this ends
 * such a statement by other means.
 */
class Unfinished {
  readonly cursors = new Set<NativeStatement>();
  private readonly lockedOutReads: NativeStatement[] = [];

  constructor(private readonly database: NativeDatabase) {}

  /** Runs it again while the connection may not write, so that it fails at its first step and undoes nothing. */
  endLockedOutWrite(statement: NativeStatement): void {
    // SQLite sets the flag as it parses. To run the pragma too would break the open cursors.
    this.database.exec('EXPLAIN PRAGMA query_only = ON');
    ignoringFailure(() => statement.run([]));
    this.database.exec('EXPLAIN PRAGMA query_only = OFF');
  }

  endLockedOutRead(statement: NativeStatement): void {
    this.lockedOutReads.push(statement);
    this.interruptReads();
  }

  /** `get` reads one more row, and then resets the statement. */
  endCursor(statement: NativeStatement, values: unknown[]): void {
    try {
      translating(() => statement.get(values));
    } catch (error) {
      if (primaryCode(error) === 'SQLITE_BUSY') this.lockedOutReads.push(statement);
    }
    this.forgetCursor(statement);
  }

  forgetCursor(statement: NativeStatement): void {
    this.cursors.delete(statement);
    this.interruptReads();
  }

  /** An interrupt would stop the open cursors too, so it waits for the last of them. */
  private interruptReads(): void {
    if (this.cursors.size > 0) return;
    for (const statement of this.lockedOutReads.splice(0)) {
      this.database.interrupt();
      ignoringFailure(() => statement.get([]));
    }
  }
}

class LibsqlStatement implements BlockingStatement {
  private readonly columns: readonly string[];
  private cursorValues: unknown[] = [];

  constructor(
    private readonly native: NativeStatement,
    private readonly scanned: ScannedStatement,
    private readonly database: NativeDatabase,
    private readonly unfinished: Unfinished,
  ) {
    this.columns = namesOf(native);
    if (this.columns.length > 0) native.raw(true);
  }

  run(values: readonly unknown[]): Outcome {
    const { native, scanned, columns } = this;
    const bound = values.map(bindable);
    if (columns.length > 0) {
      const rows = this.stepping(() => take(native.iterate(bound), Infinity));
      return { columns, rows, changes: scanned.writesRows ? rows.length : 0 };
    }
    if (scanned.writesRows) {
      const { changes, lastInsertRowid } = this.stepping(() => native.run(bound));
      return { columns, rows: [], changes, lastID: lastInsertRowid };
    }
    // `exec` takes no values, but it cleans up after a failure, as of a COMMIT that has to wait.
    if (bound.length === 0) translating(() => this.database.exec(scanned.text));
    else this.stepping(() => native.run(bound));
    return { columns, rows: [], changes: 0 };
  }

  open(values: readonly unknown[]): (count: number) => Rows {
    const { native, columns, unfinished } = this;
    if (this.scanned.verb !== 'SELECT') {
      // Ending a cursor may start its statement again, which a write must not do.
      const { rows } = this.run(values);
      return (count) => ({ columns, rows: rows.splice(0, count) });
    }
    this.cursorValues = values.map(bindable);
    const iterator = this.stepping(() => native.iterate(this.cursorValues));
    unfinished.cursors.add(native);
    return (count) => {
      let rows: unknown[][] = [];
      try {
        if (unfinished.cursors.has(native)) rows = this.stepping(() => take(iterator, count));
      } finally {
        if (rows.length < count) unfinished.forgetCursor(native);
      }
      return { columns, rows };
    };
  }

  finalize(): void {
    if (this.unfinished.cursors.has(this.native)) this.unfinished.endCursor(this.native, this.cursorValues);
  }

  private stepping<Result>(work: () => Result): Result {
    try {
      return translating(work);
    } catch (error) {
      if (primaryCode(error) !== 'SQLITE_BUSY') throw error;
      if (this.scanned.writesRows || this.columns.length === 0)
        this.unfinished.endLockedOutWrite(this.native);
      else this.unfinished.endLockedOutRead(this.native);
      throw error;
    }
  }
}

export function isLibsql(module: unknown): module is Libsql {
  return typeof module === 'function' && 'SqliteError' in module && 'sync' in module.prototype;
}

/** Throws for the package's other entry, whose methods give promises. */
export function checkLibsql(Library: Libsql): void {
  const database = new Library(':memory:');
  const isAsynchronous = 'then' in database.prepare('SELECT 1');
  if (isAsynchronous) throw new Error("Rowan cannot use 'libsql/promise'. Give it 'libsql'.");
  database.close();
}

/** The file stays open until its statements are garbage collected, so everything else is given up first. */
function close(native: NativeDatabase): void {
  if (native.inTransaction) native.exec('ROLLBACK');
  for (const sql of [
    'PRAGMA wal_checkpoint(PASSIVE)',
    'PRAGMA locking_mode = NORMAL',
    // An exclusive lock goes at the next read.
    'PRAGMA schema_version',
    'PRAGMA shrink_memory',
  ])
    ignoringFailure(() => native.exec(sql));
  native.close();
}

export function openWithLibsql(Library: Libsql, uri: string): BlockingDatabase {
  const native = translating(() => new Library(uri, { timeout: 0 }));
  const database = methodsOf(native);
  const unfinished = new Unfinished(database);
  const prepare = (text: string): NativeStatement => translating(() => database.prepare(text));
  return {
    native,
    prepare: (scanned) => new LibsqlStatement(prepare(scanned.text), scanned, database, unfinished),
    columnsOf: (text) => namesOf(prepare(text)),
    close: () => close(database),
  };
}
