import type { Engine } from '../loaded-dialect/engine';
import { needsTransaction } from '../transactions/interactive';
import type { TableName } from '../tree/statements';
import type { SchemaSession, TableSchema } from './contract';

/** Stands in for a transaction on a database without them. It keeps what it is to run, for one atomic batch. */
export class BatchedSession implements SchemaSession {
  readonly inTransaction = true;
  readonly dryRun = false;
  readonly corrections: SchemaSession['corrections'];
  readonly alterWith: SchemaSession['alterWith'];
  readonly statements: string[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly outer: SchemaSession,
  ) {
    this.corrections = outer.corrections;
    this.alterWith = outer.alterWith;
  }

  async read<Row>(sql: string, parameters?: readonly unknown[]): Promise<Row[]> {
    this.checkUnchanged();
    return await this.outer.read(sql, parameters);
  }

  async readTable(table: TableName): Promise<TableSchema | undefined> {
    this.checkUnchanged();
    return await this.outer.readTable(table);
  }

  async run(...statements: string[]): Promise<void> {
    this.statements.push(...statements);
  }

  atomically<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    return work(this);
  }

  onOneConnection<Result>(work: (session: SchemaSession) => Promise<Result>): Promise<Result> {
    return work(this);
  }

  /** A read would not see the statements so far, and what was built on it would be wrong. */
  private checkUnchanged(): void {
    if (this.statements.length === 0) return;
    const feature = 'A change to the schema that reads what it has changed';
    throw needsTransaction(this.engine, feature, 'Make the changes one by one.');
  }
}
