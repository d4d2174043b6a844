import { applicationLibrary } from '@rowan-orm/core/dialect';
import type * as sqlite3 from 'sqlite3';
import type { Database, Outcome, Rows, Statement } from './library';
import type { ScannedStatement } from './scan';

/** The first with SQLite 3.41, which has `unhex`. Keep these as in package.json. */
const VERSIONS = { oldest: '5.1.5', newestMajor: 6 };

type Row = Record<string, unknown>;

/** The library gives each row as an object, so columns that share a name arrive as one. */
function byPosition(rows: readonly Row[]): Rows {
  return {
    columns: rows.length > 0 ? Object.keys(rows[0]) : [],
    rows: rows.map((row) => Object.values(row)),
  };
}

class Sqlite3Statement implements Statement {
  constructor(
    private readonly native: sqlite3.Statement,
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
        this.native.all<Row>(values, (error, found) => {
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
          this.native.get<Row>(unbound, (error, row) => {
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

export async function openWithSqlite3(module: unknown, storage: string, mode: number): Promise<Database> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep start-up quick
  const library = (module ?? applicationLibrary('sqlite3', VERSIONS) ?? require('sqlite3')) as typeof sqlite3;
  const flags = storage.startsWith('file:') ? mode | library.OPEN_URI : mode;
  const native = await new Promise<sqlite3.Database>((resolve, reject) => {
    const opening: sqlite3.Database = new library.Database(storage, flags, (error) =>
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
        const statement: sqlite3.Statement = native.prepare(scanned.text, (error: Error | null) =>
          error ? reject(error) : resolve(new Sqlite3Statement(statement, scanned)),
        );
      }),
    interrupt: () => native.interrupt(),
    close: () =>
      new Promise((resolve, reject) => native.close((error) => (error ? reject(error) : resolve()))),
  };
}
