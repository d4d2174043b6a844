import type { ISOLATION_LEVELS, TRANSACTION_TYPES } from '../constants';
import type { DeferrableRule } from '../language/deferrable';
import type { Added } from '../type-helpers/settings';
import type { QueryOptions, RetryOptions } from './query-options';
import type { Sequelize } from './sequelize';

/** A transaction as the stages see it. Its private side is `TransactionState`. */
export interface Transaction {
  readonly sequelize: Sequelize;
  readonly id: string;
  readonly name: string;
  readonly parent: Transaction | undefined;
  readonly options: TransactionOptions;
  finished: 'commit' | 'rollback' | undefined;

  prepareEnvironment(): Promise<void>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

export const NEST_MODES = ['reuse', 'savepoint', 'separate'] as const;

/** What a transaction is when it is begun inside another: a part of it, a savepoint in it, or independent of it. */
export type NestMode = (typeof NEST_MODES)[number];

/** What a transaction or a context tells PostgreSQL, as for its row-level security. Other databases refuse them. */
export interface SessionSettings {
  /** The database role that the statements run as. */
  role?: Added<string>;
  /** Values for `current_setting()`, such as `{ 'app.org_id': 7 }`, or the server's own settings. */
  settings?: Added<Readonly<Record<string, string | number | bigint | boolean>>>;
}

/** The options of `sequelize.transaction()`. */
export interface TransactionOptions
  extends SessionSettings, Pick<QueryOptions, 'logging' | 'benchmark' | 'useMaster' | 'lease'> {
  /** The default is the instance's, and then the database's. */
  isolationLevel?: ISOLATION_LEVELS | (string & {}) | null;
  /** When it takes its locks, on a database that locks the whole file. */
  type?: TRANSACTION_TYPES;
  /** Refuses writes, and lets a replica serve it. */
  readOnly?: boolean;
  /** `Deferrable.SET_DEFERRED` or `Deferrable.SET_IMMEDIATE`. */
  deferrable?: DeferrableRule | string;
  /** Makes it a savepoint of this transaction. */
  transaction?: Transaction | null;
  /**
   * What it is inside another transaction. The default is `'savepoint'` if `transaction` is given. Otherwise it is the
   * instance's for a call with a callback, and `'separate'` for one without.
   */
  nestMode?: NestMode;
  /**
   * Runs a managed transaction's callback again after a deadlock or a serialization failure. A number is the
   * most tries; `true` is 5. The callback must be safe to repeat.
   */
  retryOnConflict?: boolean | number | RetryOptions;
  /** Milliseconds that each of `BEGIN`, `COMMIT` and `ROLLBACK` may take. */
  timeout?: number;
  /** Stops the wait for a connection, and the start. */
  signal?: AbortSignal;
  /** @deprecated Sequelize 4's option. It has no effect. */
  autocommit?: boolean;
}
