import type { DriverResult } from '../../dialect/driver';
import { engineOf } from '../../loaded-dialect/engine';
import type { PlannedStatement } from '../../statement/run-statement';
import type { Sequelize } from '../../views/sequelize';
import type { TableName } from '../../tree/statements';
import type { LiveStep, SchemaChange, SchemaSession, TableSchema } from '../contract';
import { closingParenthesis, sqlTokens, tokenIs } from '../contract/sql-tokens';
import { tableKey } from '../contract/names';
import { tableAfter } from '../diff/transform';

/** A statement that was not run. */
export interface CollectedStatement {
  readonly sql: string;
  /** Encoded values, in the order of their placeholders. */
  readonly parameters: readonly unknown[];
}

const READING_WORDS = ['SELECT', 'WITH', 'SHOW', 'DESCRIBE'];
const WRITING_WORDS = ['INSERT', 'UPDATE', 'DELETE', 'MERGE', 'INTO'];

/** Whether an application's own SQL surely only reads. A select from no table may be there for a function's effect. */
function onlyReads(sql: string): boolean {
  const tokens = sqlTokens(sql);
  if (tokenIs(tokens.at(-1), ';')) tokens.pop();
  const has = (word: string): boolean => tokens.some((token) => tokenIs(token, word));
  if (has(';') || WRITING_WORDS.some(has)) return false;
  if (tokenIs(tokens[0], 'PRAGMA')) return /_(info|xinfo|list)$/i.test(tokens[1]?.value ?? '') && !has('=');
  if (!READING_WORDS.some((word) => tokenIs(tokens[0], word))) return false;
  const calls = (name: string): boolean => has(name) && has('(');
  if (calls('SETVAL') || calls('NEXTVAL')) return false;
  const open = tokens.findIndex((token) => tokenIs(token, '('));
  const isBareCall = open === 2 && closingParenthesis(tokens, open) === tokens.length - 1;
  return !isBareCall;
}

/** Collects writes instead of running them, and remembers what they would have done to the schema. */
export class DryRun {
  readonly statements: CollectedStatement[] = [];
  /** The same work as steps, with the statements that begin and end transactions. */
  readonly steps: LiveStep[] = [];
  /** Each table that has been changed. `undefined` is one that is gone. */
  private readonly tables = new Map<string, TableSchema | undefined>();

  constructor(private readonly quote: (name: string) => string) {}

  /** Stands in for the database's answer to a write. A read has to run. */
  answer({ type, origin, bound }: Omit<PlannedStatement<unknown>, 'read'>): DriverResult | undefined {
    const reads = origin === 'application' ? onlyReads(bound.sql) : origin === 'session' || type === 'SELECT';
    const isOwnWrite =
      type === 'BULKUPDATE' || type === 'BULKDELETE' || type === 'UPDATE' || type === 'DELETE';
    if (origin === 'session' || (!reads && (origin === 'application' || isOwnWrite)))
      this.steps.push({ kind: 'sql', sql: bound.sql });
    if (reads) return undefined;
    this.statements.push({ sql: bound.sql, parameters: bound.parameters });
    return { columns: [], rows: [], affectedRows: 0, native: {} };
  }

  /** Collects the statements of `work`, and notes them as one step. */
  async standingFor<Result>(step: LiveStep, work: () => Promise<Result>): Promise<Result> {
    const earlier = this.steps.length;
    const result = await work();
    this.steps.splice(earlier, Infinity, step);
    return result;
  }

  hasChanged(table: TableName): boolean {
    return this.tables.has(tableKey(table));
  }

  readTable(
    table: TableName,
    read: () => Promise<TableSchema | undefined>,
  ): Promise<TableSchema | undefined> {
    return this.hasChanged(table) ? Promise.resolve(this.tables.get(tableKey(table))) : read();
  }

  async pretend(changes: readonly SchemaChange[], session: SchemaSession): Promise<void> {
    for (const change of changes) {
      this.steps.push({ kind: 'change', change, alterWith: session.alterWith });
      const before =
        (await session.readTable(change.table)) ??
        (change.kind === 'createTable' ? change.definition : undefined);
      const after = before && tableAfter({ ...before, name: change.table }, change, this.quote);
      this.tables.set(tableKey(change.table), undefined);
      if (after) this.tables.set(tableKey(after.name), after);
    }
  }

  pretendReplaced(table: TableSchema): void {
    this.tables.set(tableKey(table.name), table);
  }

  pretendDropped(tables: readonly TableName[]): void {
    for (const table of tables) {
      const definition = { name: table, columns: [], constraints: [], indexes: [], options: {} };
      this.steps.push({ kind: 'change', change: { kind: 'dropTable', table, definition } });
      this.tables.set(tableKey(table), undefined);
    }
  }
}

export function dryRunOf(sequelize: Sequelize): DryRun | undefined {
  return engineOf(sequelize).dryRun.current;
}

/**
 * Runs `work` and gives the writes that it would have sent through this instance. Reads do run. The query
 * interface sees the tables as the earlier writes would have left them; a select sees them as they are.
 */
export async function collectSql(sequelize: Sequelize, work: () => unknown): Promise<CollectedStatement[]> {
  const engine = engineOf(sequelize);
  const start = (): DryRun => new DryRun((name) => engine.compiler.quoteIdentifier(name));
  return await engine.dryRun.during(start, async ({ statements }) => {
    const earlier = statements.length;
    await work();
    return statements.slice(earlier);
  });
}
