import { refusal, SessionCompiler, type TransactionMode } from '@rowan-orm/core/dialect';

export class MysqlSessionCompiler extends SessionCompiler {
  /** Without `SESSION`, the level holds for the next transaction alone. */
  override begin({ isolationLevel, readOnly }: TransactionMode): string[] {
    const start = readOnly ? 'START TRANSACTION READ ONLY;' : 'START TRANSACTION;';
    return isolationLevel ? [`SET TRANSACTION ISOLATION LEVEL ${isolationLevel};`, start] : [start];
  }

  override setVariables(variables: Readonly<Record<string, unknown>>): string {
    const assignments = Object.entries(variables).map(
      ([name, value]) => `@${this.compiler.quoteIdentifier(name)} := ${this.context.codecs.escape(value)}`,
    );
    if (assignments.length === 0)
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new TypeError('sequelize.set needs at least one variable, as in { level: 3 }.'),
      );
    return `SET ${assignments.join(', ')}`;
  }

  override randomFunction(): string {
    return 'RAND';
  }

  /** The highest value that a server on Windows takes: about 25 days. */
  override disableSessionTimeouts(): string[] {
    return ['SET SESSION wait_timeout = 2147483'];
  }
}
