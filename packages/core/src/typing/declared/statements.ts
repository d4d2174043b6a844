// The options and events of statements and transactions. Each is what the stages read, with the public classes in
// place of their views.
import type * as Observe from '../../execute/observe';
import type * as Stream from '../../execute/stream';
import type * as Drop from '../../schema/apply/drop';
import type * as Sync from '../../schema/apply/sync';
import type { Sequelize } from '../../sequelize';
import type * as Events from '../../statement/diagnostics';
import type { Transaction } from '../../transaction';
import type * as Query from '../../views/query-options';
import type * as Transactions from '../../views/transaction';

/** The options that a method has beside those of every statement. */
type Own<Options> = Omit<Options, keyof Query.QueryOptions>;

/** What every method that runs a statement takes. */
export interface QueryOptions extends Query.QueryOptions {
  /** `null` runs outside the transaction that `implicitTransactions` or `useCLS` would supply. */
  transaction?: Transaction | null;
}

/** The options of `sequelize.query`. */
export interface RawQueryOptions extends QueryOptions, Own<Query.RawQueryOptions> {}

/** The options of a stream. */
export interface StreamOptions extends QueryOptions, Own<Stream.StreamOptions> {}

export type RawStreamOptions = StreamOptions & Omit<RawQueryOptions, 'type' | 'plain'>;

/** The options of `drop`. */
export interface DropOptions extends QueryOptions, Own<Drop.DropOptions> {}

/** The options of `sync`. */
export interface SyncOptions extends DropOptions, Omit<Sync.SyncOptions, keyof Drop.DropOptions> {
  /** Drops each table first. */
  force?: boolean;
}

/** The options of `sequelize.transaction()`. */
export interface TransactionOptions extends Transactions.TransactionOptions {
  /** Makes it a savepoint of this transaction. */
  transaction?: Transaction | null;
}

/** The second argument of the hooks `beforeQuery` and `afterQuery`. */
export interface RunningQuery extends Observe.RunningQuery {
  readonly sequelize: Sequelize;
  readonly options: RawQueryOptions;
}

/** Published on `rowan:query:start`, and then, as the same object, on `rowan:query:end`. */
export interface QueryEvent extends Events.QueryEvent {
  readonly sequelize: Sequelize;
  readonly transaction: Transaction | undefined;
}

/** Published on `rowan:transaction`. A savepoint's transaction has a `parent`. */
export interface TransactionEvent extends Events.TransactionEvent {
  readonly transaction: Transaction;
}

/** Published on `rowan:warning`, when Rowan holds rows in memory because the database leaves no other way. */
export interface WarningEvent extends Events.WarningEvent {
  readonly sequelize: Sequelize;
}

/** Published on `rowan:pool`. */
export interface PoolEvent extends Events.PoolEvent {
  readonly sequelize: Sequelize;
}

/** Published on `rowan:correction`, when a correction in the mode `'report'` would have changed a call. */
export interface CorrectionEvent extends Events.CorrectionEvent {
  readonly sequelize: Sequelize;
}
