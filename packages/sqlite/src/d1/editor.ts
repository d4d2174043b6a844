import {
  DatabaseError,
  ForeignKeyConstraintError,
  needsTransaction,
  refusal,
  type SchemaChange,
  type SchemaSession,
  type TableName,
} from '@rowan-orm/core/dialect';
import { withPragma } from '../schema/catalog';
import { needsRebuild, SqliteSchemaEditor } from '../schema/editor';
import { type Rebuild, TableRebuilder } from '../schema/rebuild';
import { escapeString } from '../types';

/** A statement that fails its batch if a condition holds. SQLite repeats a bad JSON path in its message. */
function failIf(condition: string, sign: string): string {
  return `SELECT CASE WHEN ${condition} THEN json_extract('{}', ${escapeString(sign)}) END`;
}

/** Turns the failure of such a statement into what it stands for. */
function explain(error: unknown): never {
  const found = error instanceof DatabaseError && /'rowan:(broken|filled):(.*)'/s.exec(error.message);
  if (!found) throw error;
  const table = found[2].replaceAll("''", "'");
  if (found[1] === 'filled') {
    const message = `Rows were added to "${table}" while it was being changed, so it was left as it was. Try again.`;
    throw refusal('ROWAN_NEEDS_TRANSACTION', new Error(message));
  }
  const message = `FOREIGN KEY constraint failed: the change would leave rows in "${table}" referring to nothing. Correct or delete them first.`;
  throw new ForeignKeyConstraintError({ message, table });
}

/** A rebuild reads the table as it is stored, so one that follows another kind of change starts a new batch. */
function batchesOf(changes: readonly SchemaChange[]): SchemaChange[][] {
  const batches: SchemaChange[][] = [];
  for (const [at, change] of changes.entries()) {
    if (at === 0 || (needsRebuild(change) && !needsRebuild(changes[at - 1]))) batches.push([]);
    batches.at(-1)!.push(change);
  }
  return batches;
}

class D1Rebuilder extends TableRebuilder {
  /** Foreign keys are always on, for the SQL of a dry run too. */
  override rebuild(rebuild: Rebuild, companions: readonly string[]): Promise<void> {
    return super.rebuild(rebuild, companions, true);
  }

  /** Nothing keeps a row from arriving before the batch does, and it must not be dropped with the table. */
  protected override async isEmpty(table: string): Promise<boolean> {
    if (!(await super.isEmpty(table))) return false;
    await this.session.run(failIf(`EXISTS (SELECT 1 FROM ${this.quote(table)})`, `rowan:filled:${table}`));
    return true;
  }
}

/** D1 cannot switch foreign keys off, so each change takes the way that SQLite's takes inside a transaction. */
export class D1SchemaEditor extends SqliteSchemaEditor {
  override async apply(session: SchemaSession, changes: readonly SchemaChange[]): Promise<void> {
    for (const batch of batchesOf(changes))
      await session.atomically((inner) => super.apply(inner, batch)).catch(explain);
  }

  override replaceTable(
    ...[session, ...rest]: Parameters<SqliteSchemaEditor['replaceTable']>
  ): Promise<void> {
    return session.atomically((inner) => super.replaceTable(inner, ...rest)).catch(explain);
  }

  override dropTables(session: SchemaSession, tables: readonly TableName[]): Promise<void> {
    return session.atomically((inner) => super.dropTables(inner, tables));
  }

  /** Checks can be put off only within a batch. */
  override withoutForeignKeyChecks(
    session: SchemaSession,
    work: (session: SchemaSession) => Promise<void>,
  ): Promise<void> {
    if (session.inTransaction || session.dryRun)
      return withPragma(session, 'defer_foreign_keys', true, () => work(session));
    throw needsTransaction(
      this.context,
      'Emptying tables that refer to each other',
      'Set their keys to NULL, and empty them one by one.',
    );
  }

  protected override rebuilder(session: SchemaSession): TableRebuilder {
    return new D1Rebuilder(session, this.compiler);
  }

  /** The batch has not run yet, so it has to count for itself. */
  protected override checkReferences(session: SchemaSession, table: string, before: number): Promise<void> {
    const count = `(SELECT count(*) FROM pragma_foreign_key_check(${escapeString(table)}))`;
    return session.run(failIf(`${count} > ${before}`, `rowan:broken:${table}`));
  }
}
