import { QueryTypes } from '../constants';
import type { Corrections } from '../corrections/corrections';
import type { DriverResult } from '../dialect/driver';
import { executionOptions } from '../statement/hand-on';
import type { QueryOptions } from '../views/query-options';
import { runStatement } from '../statement/run-statement';
import type { Sequelize } from '../views/sequelize';
import { atomically, isInTransaction } from '../transactions/managed';
import { onOneConnection } from '../transactions/pinned';
import type { TableName } from '../tree/statements';
import type { AlterClauses, SchemaSession, SchemaSupport, TableSchema } from './contract';
import { LockLimiter, retryingLocks } from './live/lock-wait';
import { dryRunOf } from './apply/dry-run';
import { engineOf } from '../loaded-dialect/engine';
import { hasTransactions } from '../transactions/interactive';
import { inOneBatch } from '../transactions/write-batch';
import { BatchedSession } from './batched-session';

function rowsByName<Row>({ columns, rows }: DriverResult): Row[] {
  return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])) as Row);
}

/** Sends schema work through `sequelize.query`, always to the primary: a replica may lag behind a change. */
export class QuerySession implements SchemaSession {
  readonly options: QueryOptions;
  readonly limiter: LockLimiter;

  constructor(
    private readonly sequelize: Sequelize,
    private readonly support: SchemaSupport,
    options: QueryOptions,
    readonly corrections?: Corrections,
    readonly alterWith?: AlterClauses,
  ) {
    this.options = { ...executionOptions(options), useMaster: true };
    this.limiter = new LockLimiter(sequelize, support.live, (held) => this.with(held));
  }

  get inTransaction(): boolean {
    return isInTransaction(this.sequelize, this.options);
  }

  get dryRun(): boolean {
    return dryRunOf(this.sequelize) !== undefined;
  }

  read<Row>(sql: string, parameters: readonly unknown[] = []): Promise<Row[]> {
    const bound = { sql, parameters: [...parameters], reusable: false };
    return this.limiter.statement(sql, this.options, (options) =>
      runStatement(this.sequelize, { bound, type: QueryTypes.SELECT, read: rowsByName<Row> }, options),
    );
  }

  async run(...statements: string[]): Promise<void> {
    const engine = engineOf(this.sequelize);
    if (hasTransactions(engine)) for (const sql of statements) await this.runOne(sql);
    else
      await inOneBatch(
        engine,
        'A change to the schema of several statements',
        statements.map((sql) => () => this.runOne(sql)),
      );
  }

  readTable(table: TableName): Promise<TableSchema | undefined> {
    const read = (): Promise<TableSchema | undefined> => this.support.introspector.readTable(this, table);
    return dryRunOf(this.sequelize)?.readTable(table, read) ?? read();
  }

  atomically<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    if (this.dryRun) return work(this);
    if (!hasTransactions(engineOf(this.sequelize))) return this.batched(work);
    const once = (): Promise<Result> =>
      atomically(this.sequelize, this.options, (transaction) => work(this.with({ transaction })));
    return this.inTransaction ? once() : retryingLocks(this.sequelize, this.options.signal, once);
  }

  onOneConnection<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    if (this.dryRun || this.inTransaction) return work(this);
    return onOneConnection(this.sequelize, this.options, (options) => work(this.with(options)));
  }

  private runOne(sql: string): Promise<void> {
    const bound = { sql: `${sql};`, parameters: [], reusable: false };
    return this.limiter.statement(sql, this.options, (options) =>
      runStatement(this.sequelize, { bound, type: QueryTypes.RAW, read: () => undefined }, options),
    );
  }

  private async batched<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    const batch = new BatchedSession(engineOf(this.sequelize), this);
    const result = await work(batch);
    await this.run(...batch.statements);
    return result;
  }

  private with(options: QueryOptions): QuerySession {
    return new QuerySession(
      this.sequelize,
      this.support,
      { ...this.options, ...options },
      this.corrections,
      this.alterWith,
    );
  }
}

/** The options that put a model's statement on a session's connection and in its transaction. */
export function optionsOf(session: SchemaSession): QueryOptions {
  return (session as QuerySession).options;
}

export function limiterOf(session: SchemaSession): LockLimiter {
  return (session as QuerySession).limiter;
}
