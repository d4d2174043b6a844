import { errorFromNumber } from './errors';
import { type BlockingDatabase, type BlockingStatement, type Outcome, type Rows, take } from './library';
import { mayChangeColumns, type ScannedStatement } from './scan';
import { bindable } from './values';

// Node 20's declarations lack the module.
interface NativeStatement {
  columns(): { name: string }[];
  setReturnArrays(enabled: boolean): void;
  setReadBigInts(enabled: boolean): void;
  run(...values: unknown[]): { changes: bigint; lastInsertRowid: bigint };
  all(...values: unknown[]): unknown[][];
  iterate(...values: unknown[]): IterableIterator<unknown[]>;
}

export type DatabaseSync = new (
  uri: string,
  options?: object,
) => { prepare(sql: string): NativeStatement; close(): void };

function translating<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const { errcode, message } = error as Error & { errcode?: number };
    throw errcode === undefined ? error : errorFromNumber(errcode, message);
  }
}

/** Integers are asked for as bigints, since the library would refuse a long one that the others round. */
function readRow(row: unknown[]): unknown[] {
  for (let at = 0; at < row.length; at++) {
    const value = row[at];
    if (typeof value === 'bigint') row[at] = Number(value);
    else if (ArrayBuffer.isView(value))
      row[at] = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  }
  return row;
}

const namesOf = (statement: NativeStatement): string[] => statement.columns().map(({ name }) => name);

class NodeStatement implements BlockingStatement {
  private readonly columns: readonly string[];
  private readonly columnsMayChange: boolean;
  private iterator: IterableIterator<unknown[]> | undefined;

  constructor(
    private readonly native: NativeStatement,
    private readonly scanned: ScannedStatement,
  ) {
    native.setReturnArrays(true);
    native.setReadBigInts(true);
    this.columns = namesOf(native);
    this.columnsMayChange = mayChangeColumns(scanned);
  }

  run(values: readonly unknown[]): Outcome {
    const { native, scanned } = this;
    if (scanned.writesRows && this.columns.length === 0) {
      const { changes, lastInsertRowid } = translating(() => native.run(...values.map(bindable)));
      return { columns: [], rows: [], changes: Number(changes), lastID: Number(lastInsertRowid) };
    }
    // `all` counts the columns before SQLite has noticed a changed table.
    const { columns, rows } = this.columnsMayChange
      ? this.open(values)(Infinity)
      : { columns: this.columns, rows: translating(() => native.all(...values.map(bindable))).map(readRow) };
    return { columns, rows, changes: scanned.writesRows ? rows.length : 0 };
  }

  open(values: readonly unknown[]): (count: number) => Rows {
    this.iterator = translating(() => this.native.iterate(...values.map(bindable)));
    return (count) => {
      let rows: unknown[][] = [];
      try {
        rows = translating(() => (this.iterator ? take(this.iterator, count) : []));
      } finally {
        if (rows.length < count) this.finalize();
      }
      return {
        columns: this.columnsMayChange ? namesOf(this.native) : this.columns,
        rows: rows.map(readRow),
      };
    };
  }

  finalize(): void {
    this.iterator?.return?.();
    this.iterator = undefined;
  }
}

/** The class that opens a database, from the module or from that class itself. */
export function databaseSyncIn(module: unknown): DatabaseSync | undefined {
  const found = (module as { DatabaseSync?: unknown }).DatabaseSync ?? module;
  return typeof found === 'function' && found.name === 'DatabaseSync' ? (found as DatabaseSync) : undefined;
}

/** Throws if this Node's module is too old. */
export function checkNodeSqlite(Library: DatabaseSync): void {
  const database = new Library(':memory:');
  const givesArrays = 'setReturnArrays' in database.prepare('SELECT 1');
  database.close();
  if (!givesArrays)
    throw new Error(
      `Rowan needs the node:sqlite of Node 22.16, 24 or later, and this is ${process.version}.`,
    );
}

export function openWithNodeSqlite(Library: DatabaseSync, uri: string): BlockingDatabase {
  // These are the settings of `sqlite3`. With no timeout, a lock is reported at once.
  const options = {
    timeout: 0,
    enableDoubleQuotedStringLiterals: true,
    defensive: false,
    allowExtension: true,
  };
  const native = translating(() => new Library(uri, options));
  const prepare = (text: string): NativeStatement => translating(() => native.prepare(text));
  return {
    native,
    prepare: (scanned) => new NodeStatement(prepare(scanned.text), scanned),
    columnsOf: (text) => namesOf(prepare(text)),
    close: () => native.close(),
  };
}
