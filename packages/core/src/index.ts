// What `@rowan-orm/core` exports. `entry.ts` hangs all of it on the class.
import { DataTypes } from './data-types';

export { Sequelize, Sequelize as default } from './sequelize';
export { Model } from './model';
export * from './typing';
export type { SqlAndParameters } from './operation/read/find';
export type { DeferrableKind, DeferrableRule } from './language/deferrable';
export type { ExplainOptions, StatementPlan } from './operation/read/explain';
export type { Page } from './operation/read/paginate';
export { Transaction } from './transaction';
export { QueryInterface } from './query-interface';
export type * from './query-interface';
export { ConnectionManager } from './connection-manager';
export { Deferrable } from './language/deferrable';
export { IndexHints, QueryTypes, TableHints } from './constants';
export * from './errors';
export { BaseError as Error } from './errors';
export type { ErrorCode, ErrorCodes } from './errors/codes';
export { and, cast, col, fn, json, literal, or, sql, where } from './language/builders';
export type { Cast, Col, Fn, Json, Literal, SequelizeMethod, SqlTemplate, Where } from './language/builders';
export { attrs, exists, expr, outer, proposed } from './composing';
export type { Aggregate, Case, Expr, ExprKind, WindowFunction } from './language/expr';
export type { AggregateSettings, WindowSettings } from './language/expr-types';
export type { RelatedCondition, RelatedOptions } from './typing/inferred/related';
export {
  cte,
  derivedTable,
  except,
  innerJoin,
  insertInto,
  instancesOf,
  intersect,
  leftJoin,
  recursiveCte,
  union,
  unionAll,
} from './combining';
export type { InsertIntoOptions, RecursionOptions } from './combining';
export type { TableJoin } from './language/table-join';
export type { QueryTable } from './query-table';
export type { QueryColumn, QueryColumns } from './typing/inferred/query-tables';
export type { InstanceFinders } from './typing/instance-finders';
export type { Subquery } from './resolve/composed/subquery';
export type { AttributeExprs, ColumnExpr } from './typing/inferred/expressions';
export { vectorDistance, type VectorMetric, type VectorOperand } from './resolve/composed/vector-distance';
export { schemasOf } from './model-schemas';
export type {
  JsonSchemaOptions,
  ModelSchema,
  ModelSchemas,
  SchemaIssue,
  SchemaResult,
} from './model-schemas';
export { Op } from './language/operators';
export { type WithoutUndefined, withoutUndefined } from './language/without-undefined';
export { Utils } from './utils';
export { useInflection } from './definition/naming';
export { useValidators } from './validation/library';

export { DataTypes };
export type * from './data-types/public-types';
export const {
  ABSTRACT,
  STRING,
  CHAR,
  TEXT,
  CITEXT,
  TSVECTOR,
  UUID,
  ENUM,
  BLOB,
  CIDR,
  INET,
  MACADDR,
  NUMBER,
  TINYINT,
  SMALLINT,
  MEDIUMINT,
  INTEGER,
  BIGINT,
  FLOAT,
  REAL,
  DOUBLE,
  DECIMAL,
  NUMERIC,
  BOOLEAN,
  DATE,
  DATEONLY,
  TIME,
  JSON,
  JSONB,
  HSTORE,
  ARRAY,
  RANGE,
  GEOMETRY,
  GEOGRAPHY,
  VECTOR,
  VIRTUAL,
  NOW,
  UUIDV1,
  UUIDV4,
  UUIDV7,
} = DataTypes;

export type { Config, PoolOptions, ReplicationOptions, ServerOptions } from './views/settings';
export type { Options } from './typing/declared/sequelize-options';
export type { ISOLATION_LEVELS, LOCK, TRANSACTION_TYPES } from './constants';
export type {
  DropOptions,
  PoolEvent,
  QueryEvent,
  QueryOptions,
  RawQueryOptions,
  RunningQuery,
  StreamOptions,
  SyncOptions,
  TransactionEvent,
  TransactionOptions,
  CorrectionEvent,
  WarningEvent,
} from './typing/declared/statements';
export type { LiftsFilters, Logging, RetryOptions } from './views/query-options';
export type { CorrectionMode, CorrectionsOption } from './corrections/corrections';
export type { CorrectionName } from './corrections/table';
export type { ConnectionRequest, PoolStatistics } from './pool/connection-source';
export type { RawSql } from './raw/raw-query';
export type { ListenOptions, Subscription } from './notifications/channels';
export type { WithLockOptions } from './schema/apply/lock';
export type { TestTransactionOptions } from './testing/test-transaction';
export type { SpanAttributes, Tracer, TracingSpan } from './views/tracer';
export type { NestMode } from './views/transaction';
