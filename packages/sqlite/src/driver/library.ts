import type { ScannedStatement } from './scan';

/** SQLite's flags for opening a file. `dialectOptions.mode` combines them. */
export const OPEN_READWRITE = 2;
export const OPEN_CREATE = 4;
export const OPEN_SHAREDCACHE = 0x20000;

export type Awaitable<Value> = Value | Promise<Value>;

export interface Rows {
  readonly columns: readonly string[];
  readonly rows: unknown[][];
}

export interface Outcome extends Rows {
  readonly changes: number;
  /** Present after a write. */
  readonly lastID?: number;
}

export interface Statement {
  /** Runs to the end. */
  run(values: readonly unknown[]): Awaitable<Outcome>;
  /** Starts it. The function that comes back gives up to so many further rows. */
  open(values: readonly unknown[]): (count: number) => Awaitable<Rows>;
  /** Frees it, and any lock that it holds. Never fails. */
  finalize(): Awaitable<void>;
}

/** What the client libraries have in common. None waits for a lock: the connection does that. */
export interface Database {
  readonly native: object;
  /** Whether the library binds this value as the integer that it is. If not, the statement must cast it. */
  needsCast?(value: unknown): boolean;
  prepare(statement: ScannedStatement): Awaitable<Statement>;
  /** Stops whatever is running. A library that blocks the thread has no use for it. */
  interrupt?(): void;
  close(): Awaitable<void>;
}

/** A statement of a library that does its work on the main thread. */
export interface BlockingStatement extends Statement {
  run(values: readonly unknown[]): Outcome;
  open(values: readonly unknown[]): (count: number) => Rows;
  finalize(): void;
}

export interface BlockingDatabase extends Database {
  prepare(statement: ScannedStatement): BlockingStatement;
  /** The names of the columns that a statement would give. */
  columnsOf(text: string): readonly string[];
}

/** Up to so many further rows. Unlike a loop over the iterator, it leaves the rest to be read. */
export function take(iterator: Iterator<unknown>, count: number): unknown[][] {
  const rows: unknown[][] = [];
  for (let step; rows.length < count && !(step = iterator.next()).done;) rows.push(step.value as unknown[]);
  return rows;
}
