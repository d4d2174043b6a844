import { SessionCompiler, type TransactionMode } from '@rowan-orm/core/dialect';

export class SqliteSessionCompiler extends SessionCompiler {
  /** Every transaction is serializable, which meets any isolation level that is asked for. */
  override begin({ type, readOnly }: TransactionMode): string[] {
    const begin = `BEGIN ${type} TRANSACTION;`;
    return readOnly ? [begin, 'PRAGMA query_only = ON;'] : [begin];
  }

  override afterTransaction({ readOnly }: TransactionMode): string[] {
    return readOnly ? ['PRAGMA query_only = OFF;'] : [];
  }

  override version(): string {
    return 'SELECT sqlite_version() AS version';
  }
}
