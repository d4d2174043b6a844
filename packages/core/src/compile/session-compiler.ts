import type { ISOLATION_LEVELS, TRANSACTION_TYPES } from '../constants';
import type { DialectContext } from '../dialect/context';
import type { DriverRequest, DriverResult } from '../dialect/driver';
import { UnsupportedFeatureError } from '../errors';
import type { TableName } from '../tree/statements';
import type { QueryCompiler } from './query-compiler';

/** How a transaction starts. Core has checked each value. */
export interface TransactionMode {
  readonly isolationLevel: ISOLATION_LEVELS | undefined;
  readonly type: TRANSACTION_TYPES;
  readonly readOnly: boolean;
}

/** How a server means to run a statement, or has run it. */
export interface ServerPlan {
  /** The plan for a person to read. */
  text: string;
  /** The plan as arrays and objects, in the database's own terms. */
  data: unknown;
}

/** How to get a plan: statements that each take the select's parameters, and what to make of their results. */
export interface PlanRequest {
  readonly statements: readonly string[];
  read(results: readonly DriverResult[]): ServerPlan;
}

/** Writes the statements that set up a session and control its transactions, in standard SQL. A dialect overrides what differs. */
export class SessionCompiler {
  constructor(
    protected readonly context: DialectContext,
    protected readonly compiler: QueryCompiler,
  ) {}

  /** The statements that start a transaction, in order. */
  begin({ isolationLevel, readOnly }: TransactionMode): string[] {
    const modes = [isolationLevel && `ISOLATION LEVEL ${isolationLevel}`, readOnly && 'READ ONLY'];
    return [`START TRANSACTION ${modes.filter(Boolean).join(', ')}`.trimEnd() + ';'];
  }

  /** Undoes whatever `begin` set that would outlast the transaction. It runs before the connection is reused. */
  afterTransaction(_mode: TransactionMode): string[] {
    return [];
  }

  commit(): string {
    return 'COMMIT;';
  }

  rollback(): string {
    return 'ROLLBACK;';
  }

  /** Names are unique on their connection, and at most 32 characters long. */
  savepoint(name: string): string {
    return `SAVEPOINT ${this.compiler.quoteIdentifier(name)};`;
  }

  /** `undefined` where a savepoint cannot be released. */
  releaseSavepoint(name: string): string | undefined {
    return `RELEASE SAVEPOINT ${this.compiler.quoteIdentifier(name)};`;
  }

  rollbackToSavepoint(name: string): string {
    return `ROLLBACK TO SAVEPOINT ${this.compiler.quoteIdentifier(name)};`;
  }

  /** With no names, all constraints. Used only under the capability `deferrableConstraints`. */
  setConstraints(timing: 'DEFERRED' | 'IMMEDIATE', names: readonly string[]): string {
    return `SET CONSTRAINTS ${names.length > 0 ? this.compiler.quoteNames(names) : 'ALL'} ${timing};`;
  }

  /** `path` is the option `searchPath` as written; `undefined` restores the default. */
  setSearchPath(_path: string | undefined, _untilTransactionEnds: boolean): string {
    throw new UnsupportedFeatureError('searchPath', this.context.title);
  }

  /** The name of the setting that holds the role. This and the next two are used only under the capability `localSettings`. */
  roleSetting(): string {
    return 'role';
  }

  /** Throws for a role or a setting, named in lower case, that cannot be given to a transaction. */
  checkLocalSettings(_role: string | undefined, _names: readonly string[]): void {}

  /**
   * A select of one row that changes settings in order. For each it gives the value before, and then the new one. The
   * value `null` restores the default. Without `untilTransactionEnds` they hold for the session.
   */
  setLocalSettings(
    _settings: readonly (readonly [string, string | null])[],
    _untilTransactionEnds: boolean,
  ): string {
    throw new UnsupportedFeatureError('The option settings', this.context.title);
  }

  /** The statement of `sequelize.set`. */
  setVariables(_variables: Readonly<Record<string, unknown>>): string {
    throw new UnsupportedFeatureError('sequelize.set', this.context.title);
  }

  /** Keeps the server from ending a session that holds the migration lock, for its age or for being idle. */
  disableSessionTimeouts(): string[] {
    return [];
  }

  /** These three are used only under the capability `notifications`. */
  listen(_channel: string): string {
    throw new UnsupportedFeatureError('sequelize.listen', this.context.title);
  }

  unlisten(_channel: string): string {
    throw new UnsupportedFeatureError('sequelize.listen', this.context.title);
  }

  notify(_channel: string, _payload: string): { sql: string; parameters: unknown[] } {
    throw new UnsupportedFeatureError('sequelize.notify', this.context.title);
  }

  /** In a test's transaction: checks the deferred constraints as a commit would, and forgets `setConstraints`. */
  checkDeferred(): string[] {
    return [];
  }

  /**
   * In a test's transaction: if the request makes settings that end with a transaction, a query to run before it. Its
   * one value is a statement that restores them.
   */
  undoLocalSettings(_request: DriverRequest): string | undefined {
    return undefined;
  }

  /** In a test's transaction: gives a row another key. The parameters are the new key and the present one. */
  changeKey(table: TableName, column: string): string {
    const { compiler } = this;
    const key = compiler.quoteIdentifier(column);
    return `UPDATE ${compiler.quoteTable(table)} SET ${key} = ${compiler.placeholder(1)} WHERE ${key} = ${compiler.placeholder(2)};`;
  }

  /** The statement of `authenticate`. */
  ping(): string {
    return 'SELECT 1+1 AS result';
  }

  /** A query whose first value holds the server's version. */
  version(): string {
    return 'SELECT VERSION() AS version';
  }

  /** The function behind `sequelize.random()`. */
  randomFunction(): string {
    return 'RANDOM';
  }

  /** For `Model.explain`. The capability `queryPlans` says which of the two kinds a dialect gives. */
  explainSelect(_sql: string, _analyze: boolean): PlanRequest {
    throw new UnsupportedFeatureError('Model.explain', this.context.title);
  }
}
