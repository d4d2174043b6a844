import type { ConnectionRequest, ConnectionSource } from '../pool/connection-source';
import type { Any } from '../type-helpers/any';
import type { RawQueryOptions } from './query-options';
import type { Config, ResolvedOptions } from './settings';
import type { Transaction } from './transaction';

/** What the stages need of `sequelize.connectionManager`. */
export interface ConnectionManager {
  readonly source: ConnectionSource;
  lendsUnseen(): boolean;
  getConnection(request?: ConnectionRequest): Promise<object>;
  releaseConnection(connection: object, exclusive?: boolean): void;
}

/** A Sequelize instance as the stages see it. They call its public methods, because applications wrap them. */
export interface Sequelize {
  readonly options: ResolvedOptions;
  readonly config: Config;
  readonly connectionManager: ConnectionManager;
  readonly dialect: object;
  readonly modelManager: { readonly models: readonly object[] };
  /** The classes. `Any` is there because a transaction's constructor asks for the whole instance, not this view. */
  readonly Sequelize: {
    new (options: object): Sequelize;
    readonly Transaction: new (sequelize: Any, options: object) => Transaction;
  };

  query(sql: string, options?: RawQueryOptions): Promise<unknown>;
  runHooks(type: string, ...args: unknown[]): Promise<void>;
  drop(options?: object): Promise<void>;
  close(): Promise<void>;
}
