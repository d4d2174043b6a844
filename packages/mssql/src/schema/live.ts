import {
  type AddColumn,
  type ChangeColumn,
  type ChangeStep,
  type ColumnSchema,
  DatabaseError,
  type Impact,
  LiveSupport,
  type LockLimit,
  type SchemaSession,
  type TableName,
  type TableSize,
} from '@rowan-orm/core/dialect';
import { altersStorage, changesLabels } from './ddl-compiler';
import { onlyLengthens } from './editor';

const LOCK_TIMEOUT = 1222;
const TAKES_SCHEMA_LOCK =
  /\b((ALTER|DROP|TRUNCATE|CREATE)\s+TABLE|(CREATE(\s+UNIQUE)?(\s+(NON)?CLUSTERED)?|ALTER|DROP)\s+INDEX|(CREATE|ALTER|DROP)\s+(TRIGGER|VIEW)|sp_rename|TABLOCKX)\b/i;

const AT_ONCE: Impact = { blocks: 'all' };
const SCAN: Impact = { blocks: 'all', work: 'scan' };
const REWRITE: Impact = { blocks: 'all', work: 'rewrite' };

/** Some editions add a required column with a constant default at once. The others write it into every row. */
function costOfNewColumn({ column, constraints = [] }: AddColumn): Impact {
  if (column.autoIncrement || column.generated?.stored || (!column.nullable && column.default !== undefined))
    return REWRITE;
  return constraints.length > 0 || column.enumValues ? SCAN : AT_ONCE;
}

function costOfColumnChange(change: ChangeColumn): Impact {
  if (altersStorage(change) && !onlyLengthens(change)) return REWRITE;
  return changesLabels(change) ? SCAN : AT_ONCE;
}

/** `ONLINE = ON` depends on the edition, so no change has a safe form here. */
export class MssqlLiveSupport extends LiveSupport {
  async estimateSize(session: SchemaSession, table: TableName): Promise<TableSize | undefined> {
    const [found] = await session.read<{ count: unknown }>(
      'SELECT SUM([rows]) AS [count] FROM sys.partitions WHERE object_id = OBJECT_ID(@1) AND index_id IN (0, 1)',
      [this.compiler.quoteTable(table)],
    );
    return found && { rows: Number(found.count) };
  }

  override holdsUpOthers(sql: string): boolean {
    return TAKES_SCHEMA_LOCK.test(sql);
  }

  override async limitLockWait(session: SchemaSession, milliseconds: number): Promise<LockLimit> {
    const [found] = await session.read<{ limit: unknown }>('SELECT @@LOCK_TIMEOUT AS [limit]');
    return {
      set: [`SET LOCK_TIMEOUT ${milliseconds}`],
      lift: [`SET LOCK_TIMEOUT ${Number(found?.limit ?? -1)}`],
    };
  }

  override isLockTimeout(error: unknown): boolean {
    return error instanceof DatabaseError && (error.parent as { number?: unknown }).number === LOCK_TIMEOUT;
  }

  /** A `Date` has no room for parts of a millisecond. */
  override exactKey(column: ColumnSchema): string {
    const name = super.exactKey(column);
    return /^(small)?(date|time)(?!stamp)/i.test(column.type) ? `CONVERT(NVARCHAR(40), ${name}, 126)` : name;
  }

  protected costOf({ change }: ChangeStep): Impact {
    switch (change.kind) {
      case 'createTable':
      case 'changeTable':
        return {};
      case 'addColumn':
        return costOfNewColumn(change);
      case 'changeColumn':
        return costOfColumnChange(change);
      case 'addIndex':
        return { blocks: 'writes', work: 'scan' };
      case 'addConstraint':
        return change.constraint.kind === 'primaryKey' ? REWRITE : SCAN;
      case 'dropConstraint':
        return change.constraint.kind === 'primaryKey' ? REWRITE : AT_ONCE;
      default:
        return AT_ONCE;
    }
  }
}
