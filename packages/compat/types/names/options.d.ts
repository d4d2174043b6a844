// Sequelize 6's names for options and their parts.
import type * as Core from '@rowan-orm/core';

export type Dialect = 'mysql' | 'postgres' | 'sqlite' | 'mariadb' | 'mssql' | 'db2' | 'snowflake' | 'oracle';
export type ConnectionOptions = Core.ServerOptions;
export type OperatorsAliases = Record<string, symbol>;
export type DefaultSetOptions = object;
export type SyncAlterOptions = Exclude<Core.SyncOptions['alter'], boolean | undefined>;

export type Logging = Pick<Core.QueryOptions, 'logging' | 'benchmark'>;
export type Poolable = Pick<Core.QueryOptions, 'useMaster'>;
export type Transactionable = Pick<Core.QueryOptions, 'transaction'>;
export type SearchPathable = Pick<Core.QueryOptions, 'searchPath'>;

export type QueryOptions = Core.RawQueryOptions;
export type BindOrReplacements = Record<string, unknown> | unknown[];
export type FieldMap = Record<string, string>;
export type QueryOptionsTransactionRequired = QueryOptions & { transaction: Core.Transaction };
export type QueryOptionsWithType<Type extends Core.QueryTypes> = QueryOptions & { type: Type };
export type QueryOptionsWithModel<M extends Core.Model> = QueryOptions & { model: Core.ModelStatic<M> };
export type QueryOptionsWithWhere = QueryOptions & Core.Filterable;
export type QueryOptionsWithForce = QueryOptions & { force?: boolean };

export type AnyOperator = { [Core.Op.any]: readonly unknown[] | Core.Literal };
export type AllOperator = { [Core.Op.all]: readonly unknown[] | Core.Literal };
export type Rangable<Bound> = Core.RangeInput<Bound>;
export type Range<Bound> = [lower: Core.RangeBound<Bound>, upper: Core.RangeBound<Bound>] | [];
export type WhereGeometryOptions = { type: string; coordinates: readonly (number[] | number)[] };

export type Connection = object;
export type GetConnectionOptions = Core.ConnectionRequest;

export {};
