import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { refusal } from '@rowan-orm/core/dialect';
import type BetterSqlite3 from 'better-sqlite3';
import { primaryCode, sqliteError } from './errors';
import { type Database, type Outcome, type Rows, type Statement, take } from './library';
import { isFile, locate, type Location } from './location';
import { mayChangeColumns, type ScannedStatement } from './scan';
import { bindable } from './values';

/** The parameters of a URI that change how SQLite treats a file. It passes over any other. */
const FILE_PARAMETERS = ['immutable', 'modeof', 'nolock', 'psow', 'vfs'];

class BetterStatement implements Statement {
  private columns: readonly string[] = [];
  private readonly columnsMayChange: boolean;
  private iterator: IterableIterator<unknown> | undefined;

  constructor(
    private readonly native: BetterSqlite3.Statement,
    private readonly scanned: ScannedStatement,
  ) {
    if (native.reader) native.raw(true);
    this.columnsMayChange = mayChangeColumns(scanned);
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
      const rows = take(iterator, count);
      return { columns: this.columnsOf(rows), rows };
    };
  }

  finalize(): void {
    this.iterator?.return?.();
  }

  private columnsOf(rows: readonly unknown[][]): readonly string[] {
    if (rows.length > 0 && (this.columns.length === 0 || this.columnsMayChange)) {
      this.columns = this.native.columns().map((column) => column.name);
    }
    return this.columns;
  }
}

export function isBetterSqlite3(module: unknown): module is typeof BetterSqlite3 {
  return typeof module === 'function' && 'SqliteError' in module;
}

/** Throws unless the addon loads, which the library puts off until a database is opened. */
export function checkBetterSqlite3(Library: typeof BetterSqlite3): void {
  new Library(':memory:').close();
}

function unsupported(what: string): Error {
  return refusal(
    'ROWAN_INVALID_CONFIG',
    new Error(`better-sqlite3 cannot open ${what}. Change the storage, or use another driver.`),
  );
}

/** The library is built without URIs, so it is given the path that one stands for. */
function pathFor(storage: string, location: Location): string {
  const { path, parameters } = location;
  if (isFile(location) && path !== storage && existsSync(storage)) {
    // Rowan 0.1 took the URI for a file's name. The application's data is in that file.
    process.emitWarning(`better-sqlite3 opens the file named "${storage}". Rename it to "${path}".`);
    return `./${storage}`;
  }
  const parameter = FILE_PARAMETERS.find((name) => parameters.has(name));
  if (parameter) throw unsupported(`a URI with the parameter "${parameter}"`);
  if (!isFile(location)) {
    if (parameters.get('cache') === 'shared') throw unsupported('a database in memory with "cache=shared"');
    return path;
  }
  // The library trims the name.
  if (/\s$/.test(path) && !existsSync(path.trim())) throw unsupported('a file whose name ends in a space');
  if (!existsSync(dirname(path))) throw sqliteError('SQLITE_CANTOPEN', 'unable to open database file');
  return /^\s/.test(path) && !existsSync(path.trim()) ? `./${path}` : path;
}

function open(Library: typeof BetterSqlite3, path: string, location: Location): BetterSqlite3.Database {
  try {
    // Waiting for a lock inside the library would stop the whole process, the lock's owner included.
    return new Library(path, {
      timeout: 0,
      readonly: location.access === 'ro' && isFile(location),
      fileMustExist: location.access !== 'rwc',
    });
  } catch (error) {
    const code = primaryCode(error);
    throw code ? sqliteError(code, (error as Error).message) : error;
  }
}

export function openWithBetterSqlite3(
  Library: typeof BetterSqlite3,
  storage: string,
  mode: number,
): Database {
  const location = locate(storage, mode);
  const native = open(Library, pathFor(storage, location), location);
  if (location.access === 'ro' && !isFile(location)) native.pragma('query_only = ON');
  // This allows a write while a stream is open, as `sqlite3` does.
  native.unsafeMode(true);
  return {
    native,
    prepare: (scanned) => new BetterStatement(native.prepare(scanned.text), scanned),
    close: () => void native.close(),
  };
}
