import type { ScannedStatement } from './scan';

/** SQLite's flags for opening a file. `dialectOptions.mode` combines them. */
export const OPEN_READWRITE = 2;
export const OPEN_CREATE = 4;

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

/** What the two client libraries have in common. Neither waits for a lock: the connection does that. */
export interface Database {
  readonly native: object;
  /** Whether the library binds this value as the integer that it is. If not, the statement must cast it. */
  needsCast?(value: unknown): boolean;
  prepare(statement: ScannedStatement): Awaitable<Statement>;
  /** Stops whatever is running. A library that blocks the thread has no use for it. */
  interrupt?(): void;
  close(): Awaitable<void>;
}
