import type { BoundStatement } from '../compile/compiled-statement';
import type { DriverResult } from '../dialect/driver';

/** A compiled statement on its way through `sequelize.query`. */
export interface PlannedStatement<Result> {
  readonly bound: BoundStatement;
  /** One of `QueryTypes`. */
  readonly type: string;
  /** Wrappers of `sequelize.query` see these, and unique-key errors take their messages from them. */
  readonly model?: object;
  readonly instance?: object;
  /** Makes the answer of `sequelize.query` from the driver's rows. */
  read(result: DriverResult): Result;
}
