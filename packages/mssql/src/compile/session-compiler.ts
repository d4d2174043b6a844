import {
  type PlanRequest,
  SessionCompiler,
  type TransactionMode,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';
import { tediousOptions } from '../driver/config';

/** By tedious's number for each, in its option `connectionIsolationLevel`. */
const ISOLATION_LEVELS: Readonly<Record<number, string>> = {
  1: 'READ UNCOMMITTED',
  2: 'READ COMMITTED',
  3: 'REPEATABLE READ',
  4: 'SERIALIZABLE',
  5: 'SNAPSHOT',
};

export class MssqlSessionCompiler extends SessionCompiler {
  /** SQL Server has no read-only transactions, so `readOnly` only chooses a replica. */
  override begin({ isolationLevel }: TransactionMode): string[] {
    const isolation = isolationLevel ? [`SET TRANSACTION ISOLATION LEVEL ${isolationLevel};`] : [];
    return [...isolation, 'BEGIN TRANSACTION;'];
  }

  /** An isolation level belongs to the session, not to the transaction. */
  override afterTransaction({ isolationLevel }: TransactionMode): string[] {
    if (!isolationLevel) return [];
    const { connectionIsolationLevel = 2 } = tediousOptions(this.context.settings.dialectOptions);
    return [
      `SET TRANSACTION ISOLATION LEVEL ${ISOLATION_LEVELS[connectionIsolationLevel] ?? 'READ COMMITTED'};`,
    ];
  }

  override commit(): string {
    return 'COMMIT TRANSACTION;';
  }

  /** Many errors make the server roll back by itself, and a second rollback would be an error too. */
  override rollback(): string {
    return 'IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION;';
  }

  override savepoint(name: string): string {
    return `SAVE TRANSACTION ${this.compiler.quoteIdentifier(name)};`;
  }

  override releaseSavepoint(): undefined {
    return undefined;
  }

  override rollbackToSavepoint(name: string): string {
    return `ROLLBACK TRANSACTION ${this.compiler.quoteIdentifier(name)};`;
  }

  override version(): string {
    return "SELECT CAST(SERVERPROPERTY('ProductVersion') AS NVARCHAR(128)) AS [version]";
  }

  override randomFunction(): string {
    return 'NEWID';
  }

  /**
   * The profile follows the select's own rows, as the last result. An estimate would take `SET SHOWPLAN_ALL` in a batch
   * of its own, and a connection that was left in that state would run nothing while seeming to.
   */
  override explainSelect(sql: string, analyze: boolean): PlanRequest {
    if (!analyze)
      throw new UnsupportedFeatureError(
        'Model.explain without analyze',
        this.context.title,
        'Pass { analyze: true }.',
      );
    return {
      statements: [`SET STATISTICS PROFILE ON; ${sql} SET STATISTICS PROFILE OFF;`],
      read: ([{ columns, rows }]) => {
        const data = rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
        const lines = data.map(({ StmtText, Rows }) => `${String(StmtText)}  (rows=${String(Rows)})`);
        return { text: lines.join('\n'), data };
      },
    };
  }
}
