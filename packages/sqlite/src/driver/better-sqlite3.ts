import type BetterSqlite3 from 'better-sqlite3';
import {
  type Database,
  OPEN_CREATE,
  OPEN_READWRITE,
  type Outcome,
  type Rows,
  type Statement,
} from './library';
import type { ScannedStatement } from './scan';

/** The library binds every number as a real, and refuses booleans. */
function bindable(value: unknown): unknown {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  return typeof value === 'boolean' ? BigInt(value) : value;
}

class BetterStatement implements Statement {
  private columns: readonly string[] = [];
  private iterator: IterableIterator<unknown> | undefined;

  constructor(
    private readonly native: BetterSqlite3.Statement,
    private readonly scanned: ScannedStatement,
  ) {
    if (native.reader) native.raw(true);
  }

  run(values: readonly unknown[]): Outcome {
    const { native, scanned } = this;
    if (!native.reader) {
      const { changes, lastInsertRowid } = native.run(values.map(bindable));
      return {
        columns: [],
        rows: [],
        changes,
        lastID: scanned.writesRows ? Number(lastInsertRowid) : undefined,
      };
    }
    const rows = native.all(values.map(bindable)) as unknown[][];
    return { columns: this.columnsOf(rows), rows, changes: scanned.writesRows ? rows.length : 0 };
  }

  open(values: readonly unknown[]): (count: number) => Rows {
    return (count) => {
      const iterator = (this.iterator ??= this.native.iterate(values.map(bindable)));
      const rows: unknown[][] = [];
      for (let step; rows.length < count && !(step = iterator.next()).done;)
        rows.push(step.value as unknown[]);
      return { columns: this.columnsOf(rows), rows };
    };
  }

  finalize(): void {
    this.iterator?.return?.();
  }

  /** `SELECT *` gains and loses columns as its table changes. */
  private columnsOf(rows: readonly unknown[][]): readonly string[] {
    if (rows.length > 0 && rows[0].length !== this.columns.length) {
      this.columns = this.native.columns().map((column) => column.name);
    }
    return this.columns;
  }
}

export function isBetterSqlite3(module: unknown): module is typeof BetterSqlite3 {
  return typeof module === 'function' && 'SqliteError' in module;
}

export function openWithBetterSqlite3(
  Library: typeof BetterSqlite3,
  storage: string,
  mode: number,
): Database {
  // Waiting for a lock inside the library would stop the whole process, the lock's owner included.
  const native = new Library(storage, {
    timeout: 0,
    readonly: !(mode & OPEN_READWRITE),
    fileMustExist: !(mode & OPEN_CREATE),
  });
  // This allows a write while a stream is open, as `sqlite3` does.
  native.unsafeMode(true);
  return {
    native,
    prepare: (scanned) => new BetterStatement(native.prepare(scanned.text), scanned),
    close: () => void native.close(),
  };
}
