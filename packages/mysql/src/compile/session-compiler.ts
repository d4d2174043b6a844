import {
  type PlanRequest,
  refusal,
  SessionCompiler,
  type TransactionMode,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';
import { serverOf } from '../server';
import { planRequest } from './explain';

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

  override explainSelect(sql: string, analyze: boolean): PlanRequest {
    const { serverVersion, title } = this.context;
    if (analyze && !serverOf(serverVersion).since('8.0.18', '10.1'))
      throw new UnsupportedFeatureError(
        'The option analyze of explain',
        title,
        'It needs MySQL 8.0.18 or later.',
      );
    return planRequest(sql, analyze, serverOf(serverVersion));
  }
}
