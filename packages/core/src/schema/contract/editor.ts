import type { DialectContext } from '../../dialect/context';
import { DatabaseError, TransactionRolledBackError, UnsupportedFeatureError } from '../../errors';
import type { TableName } from '../../tree/statements';
import { tableKey } from './names';
import type { RenameConstraint, SchemaChange } from './changes';
import type { DdlCompiler } from './ddl-compiler';
import type { ColumnSchema, TableSchema } from './descriptions';
import type { SchemaSession } from './session';

/**
 * Carries changes out. By default it runs what the DDL compiler writes. A dialect extends it where a change
 * takes more: reading what depends on a column, setting it aside and putting it back.
 */
export class SchemaEditor<Ddl extends DdlCompiler = DdlCompiler> {
  constructor(
    protected readonly context: DialectContext,
    protected readonly ddl: Ddl,
  ) {}

  /**
   * Changes to one table, in order. Core has already listed the drops of the table's own indexes and
   * constraints before the drop of a column that they use. With `transactionalDdl` it is all or nothing.
   */
  async apply(session: SchemaSession, changes: readonly SchemaChange[]): Promise<void> {
    const applyAll = async (inner: SchemaSession): Promise<void> => {
      for (const change of changes) await this.applyOne(inner, change);
    };
    const concurrently = changes.some((change) => 'concurrently' in change && change.concurrently);
    const atomic =
      this.context.capabilities.transactionalDdl && !concurrently && !this.isOneStatement(changes);
    return atomic ? session.atomically(applyAll) : applyAll(session);
  }

  /** Drops tables that exist or not, in the order given, whatever foreign keys they have to each other. */
  async dropTables(session: SchemaSession, tables: readonly TableName[], cascade: boolean): Promise<void> {
    const positions = new Map(tables.map((table, position) => [tableKey(table), position]));
    for (const [position, table] of tables.entries()) {
      const constraints = position === 0 ? [] : ((await session.readTable(table))?.constraints ?? []);
      for (const constraint of constraints) {
        if (constraint.kind !== 'foreignKey') continue;
        if ((positions.get(tableKey(constraint.referencedTable)) ?? Infinity) >= position) continue;
        await this.applyOne(session, { kind: 'dropConstraint', table, constraint });
      }
    }
    await session.run(...tables.map((table) => this.ddl.dropTable(table, cascade)));
  }

  /** Drops a constraint and adds it again. Override it where the database can rename one. */
  renameConstraint(session: SchemaSession, { table, constraint, to }: RenameConstraint): Promise<void> {
    return this.apply(session, [
      { kind: 'dropConstraint', table, constraint },
      { kind: 'addConstraint', table, constraint: { ...constraint, name: to } },
    ]);
  }

  /** With all that it holds. */
  dropSchema(session: SchemaSession, name: string): Promise<void> {
    return session.run(this.ddl.dropSchema(name));
  }

  /** Creates the enum types that a table's columns need, and adds the labels that they lack. */
  async ensureTypes(_session: SchemaSession, _table: TableSchema): Promise<void> {}

  /** Drops the enum types of columns whose table is gone. */
  async dropTypes(_session: SchemaSession, _columns: readonly ColumnSchema[]): Promise<void> {}

  /** For emptying tables that refer to each other. Where checks cannot be put off, it only runs `work`. */
  withoutForeignKeyChecks(
    session: SchemaSession,
    work: (session: SchemaSession) => Promise<void>,
  ): Promise<void> {
    return work(session);
  }

  /**
   * Takes a lock of this name on this database without waiting, and says whether it did. The session has a
   * connection of its own. Core releases the lock by closing it, so the lock must end with the connection.
   */
  tryLock(_session: SchemaSession, _name: string): Promise<boolean> {
    throw new UnsupportedFeatureError('A lock for migrations', this.context.title);
  }

  /** Whether an application's statement would be refused, ignored or harmful inside a transaction of ours. */
  needsAutocommit(sql: string): boolean {
    return /^\s*((BEGIN|COMMIT|ROLLBACK)(\s*(;|$)|\s+(WORK|TRAN))|START\s+TRANSACTION)/i.test(sql);
  }

  /** Whether statements failed only because they shared a transaction. The state 25001 is the standard's. */
  failedForTransaction(error: unknown): boolean {
    return error instanceof TransactionRolledBackError || this.stateOf(error) === '25001';
  }

  protected stateOf(error: unknown): unknown {
    return error instanceof DatabaseError ? (error.parent as { code?: unknown }).code : undefined;
  }

  protected applyOne(session: SchemaSession, change: SchemaChange): Promise<void> {
    return session.run(...this.ddl.compile(change));
  }

  /** One statement needs no transaction around it. Override it along with `applyOne`. */
  protected isOneStatement(changes: readonly SchemaChange[]): boolean {
    return changes.length === 1 && this.ddl.compile(changes[0]).length === 1;
  }
}
