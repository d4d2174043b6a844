import type { Corrections } from '../../corrections/corrections';
import type { TableName } from '../../tree/statements';
import type { TableSchema } from './descriptions';

/** How a database is to make a change. It refuses one that it cannot make in that way. */
export interface AlterClauses {
  readonly algorithm?: 'INSTANT' | 'NOCOPY' | 'INPLACE' | 'COPY';
  readonly lock?: 'NONE' | 'SHARED' | 'EXCLUSIVE';
}

/** How schema work reaches the database. It carries the caller's transaction and logging. */
export interface SchemaSession {
  readonly inTransaction: boolean;
  /** Absent for work that has every correction on. Ask through `isCorrected` and `decideCorrection`. */
  readonly corrections?: Corrections;
  /** Whether `run` only collects SQL. Reads then show the database as it was; `readTable` shows the changes. */
  readonly dryRun: boolean;
  /** The caller's option, checked. Given only where the capability `alterClauses` holds. */
  readonly alterWith?: AlterClauses;
  /** Rows by column name, as the driver gives them. `sql` has the dialect's own placeholders. */
  read<Row>(sql: string, parameters?: readonly unknown[]): Promise<Row[]>;
  /** Runs statements that change something, one after another. */
  run(...statements: string[]): Promise<void>;
  /** The table as it is now, through the introspector. Editors use this one. */
  readTable(table: TableName): Promise<TableSchema | undefined>;
  /**
   * In a transaction, or in a savepoint of the current one. Without the capability `interactiveTransactions`, what
   * `work` runs is sent as one batch when it ends, so it must do all of its reading first.
   */
  atomically<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result>;
  /** Keeps one connection for settings that last a session. If `work` fails it must still restore them. */
  onOneConnection<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result>;
}
