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
import type { Introspector, SchemaSession, TableSchema } from './contract';
import { dryRunOf } from './apply/dry-run';

function rowsByName<Row>({ columns, rows }: DriverResult): Row[] {
  return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])) as Row);
}

/** Sends schema work through `sequelize.query`, always to the primary: a replica may lag behind a change. */
export class QuerySession implements SchemaSession {
  readonly options: QueryOptions;

  constructor(
    private readonly sequelize: Sequelize,
    private readonly introspector: Introspector,
    options: QueryOptions,
    readonly corrections?: Corrections,
  ) {
    this.options = { ...executionOptions(options), useMaster: true };
  }

  get inTransaction(): boolean {
    return isInTransaction(this.sequelize, this.options);
  }

  get dryRun(): boolean {
    return dryRunOf(this.sequelize) !== undefined;
  }

  read<Row>(sql: string, parameters: readonly unknown[] = []): Promise<Row[]> {
    const bound = { sql, parameters: [...parameters], reusable: false };
    return runStatement(
      this.sequelize,
      { bound, type: QueryTypes.SELECT, read: rowsByName<Row> },
      this.options,
    );
  }

  async run(...statements: string[]): Promise<void> {
    for (const sql of statements) {
      const bound = { sql: `${sql};`, parameters: [], reusable: false };
      await runStatement(
        this.sequelize,
        { bound, type: QueryTypes.RAW, read: () => undefined },
        this.options,
      );
    }
  }

  readTable(table: TableName): Promise<TableSchema | undefined> {
    const read = (): Promise<TableSchema | undefined> => this.introspector.readTable(this, table);
    return dryRunOf(this.sequelize)?.readTable(table, read) ?? read();
  }

  atomically<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    if (this.dryRun) return work(this);
    return atomically(this.sequelize, this.options, (transaction) => work(this.with({ transaction })));
  }

  onOneConnection<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    if (this.dryRun || this.inTransaction) return work(this);
    return onOneConnection(this.sequelize, this.options, (options) => work(this.with(options)));
  }

  private with(options: QueryOptions): QuerySession {
    return new QuerySession(
      this.sequelize,
      this.introspector,
      { ...this.options, ...options },
      this.corrections,
    );
  }
}

/** The options that put a model's statement on a session's connection and in its transaction. */
export function optionsOf(session: SchemaSession): QueryOptions {
  return (session as QuerySession).options;
}
