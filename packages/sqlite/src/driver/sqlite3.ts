import type { Database, Outcome, Rows, Statement } from './library';
import type { ScannedStatement } from './scan';

type Row = Record<string, unknown>;
type Callback<Result = void, This = void> = (this: This, error: Error | null, result: Result) => void;

// The package is optional, so its own declarations may be absent.
interface NativeStatement {
  run(values: readonly unknown[], done: Callback<void, { changes: number; lastID: number }>): void;
  all(values: readonly unknown[], done: Callback<Row[]>): void;
  get(values: readonly unknown[], done: Callback<Row | undefined>): void;
  finalize(done: Callback): void;
}

interface NativeDatabase {
  configure(option: 'busyTimeout', milliseconds: number): void;
  prepare(sql: string, done: Callback): NativeStatement;
  interrupt(): void;
  close(done: Callback): void;
}

interface Sqlite3 {
  readonly Database: new (name: string, flags: number, done: Callback) => NativeDatabase;
  readonly OPEN_URI: number;
}

/** The library gives each row as an object, so columns that share a name arrive as one. */
function byPosition(rows: readonly Row[]): Rows {
  return {
    columns: rows.length > 0 ? Object.keys(rows[0]) : [],
    rows: rows.map((row) => Object.values(row)),
  };
}

class Sqlite3Statement implements Statement {
  constructor(
    private readonly native: NativeStatement,
    private readonly scanned: ScannedStatement,
  ) {}

  run(values: readonly unknown[]): Promise<Outcome> {
    const { writesRows, returning } = this.scanned;
    return new Promise((resolve, reject) => {
      if (writesRows && !returning) {
        this.native.run(values, function (error) {
          if (error) reject(error);
          else resolve({ columns: [], rows: [], changes: this.changes, lastID: this.lastID });
        });
      } else {
        this.native.all(values, (error, found) => {
          if (error) return reject(error);
          const { columns, rows } = byPosition(found);
          resolve({ columns, rows, changes: writesRows ? rows.length : 0 });
        });
      }
    });
  }

  open(values: readonly unknown[]): (count: number) => Promise<Rows> {
    let unbound = values;
    let done = false;
    return (count) =>
      new Promise((resolve, reject) => {
        const rows: Row[] = [];
        const step = (): void => {
          if (done || rows.length >= count) return resolve(byPosition(rows));
          // Given values again, the statement would start over.
          this.native.get(unbound, (error, row) => {
            if (error) return reject(error);
            unbound = [];
            if (row) rows.push(row);
            else done = true;
            step();
          });
        };
        step();
      });
  }

  finalize(): Promise<void> {
    return new Promise((resolve) => this.native.finalize(() => resolve()));
  }
}

export function isSqlite3(module: unknown): module is Sqlite3 {
  return typeof (module as { Database?: unknown }).Database === 'function';
}

export async function openWithSqlite3(library: Sqlite3, storage: string, mode: number): Promise<Database> {
  const flags = storage.startsWith('file:') ? mode | library.OPEN_URI : mode;
  const native = await new Promise<NativeDatabase>((resolve, reject) => {
    const opening: NativeDatabase = new library.Database(storage, flags, (error) =>
      error ? reject(error) : resolve(opening),
    );
  });
  // Waiting inside the library would hold one of Node's four worker threads, which the lock's owner may need.
  native.configure('busyTimeout', 0);

  return {
    native,
    needsCast: (value) =>
      typeof value === 'number'
        ? (value | 0) !== value && Number.isSafeInteger(value)
        : typeof value === 'bigint',
    prepare: (scanned) =>
      new Promise((resolve, reject) => {
        const statement: NativeStatement = native.prepare(scanned.text, (error: Error | null) =>
          error ? reject(error) : resolve(new Sqlite3Statement(statement, scanned)),
        );
      }),
    interrupt: () => native.interrupt(),
    close: () =>
      new Promise((resolve, reject) => native.close((error) => (error ? reject(error) : resolve()))),
  };
}
