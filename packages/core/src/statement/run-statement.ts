import type { BoundStatement } from '../compile/compiled-statement';
import type { DriverRequest, DriverResult } from '../dialect/driver';
import type { Sequelize } from '../views/sequelize';
import { undecorated } from '../support/undecorated';
import { CallContext, CONTEXT, contextOf, type WithContext } from './call-context';
import type { QueryOptions, RawQueryOptions } from '../views/query-options';

/** A compiled statement on its way through `sequelize.query`. */
export interface PlannedStatement<Result> {
  readonly bound: BoundStatement;
  /** One of `QueryTypes`. */
  readonly type: string;
  /** Wrappers of `sequelize.query` see these, and unique-key errors take their messages from them. */
  readonly model?: object;
  readonly instance?: object;
  /** Who wrote the text, if not the query compiler. */
  readonly origin?: DriverRequest['origin'];
  /** Told which server each try goes to. */
  readonly onServer?: (server: string) => void;
  /** Makes the answer of `sequelize.query` from the driver's rows. */
  read(result: DriverResult): Result;
}

/** Runs a statement through `sequelize.query`, where tracing tools see it. Its text is not scanned again. */
export function runStatement<Result>(
  sequelize: Sequelize,
  statement: PlannedStatement<Result>,
  options: QueryOptions | undefined,
): Promise<Result> {
  const passed: RawQueryOptions & WithContext = Object.assign({}, options);
  passed.type = statement.type;
  passed.model = statement.model;
  passed.instance = statement.instance;
  passed.bind = statement.bound.parameters;
  passed[CONTEXT] = new CallContext(contextOf(options), statement);
  const query = undecorated(sequelize.query) as (sql: string, options: RawQueryOptions) => unknown;
  return query.call(sequelize, statement.bound.sql, passed) as Promise<Result>;
}
