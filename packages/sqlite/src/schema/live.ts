import {
  type ChangeStep,
  type ColumnSchema,
  type Impact,
  LiveSupport,
  type SchemaSession,
  type StepSite,
  type TableName,
  type TableSize,
} from '@rowan-orm/core/dialect';
import { needsRebuild } from './editor';

/** One writer at a time has the whole file, so no change has a form that spares the others. */
export class SqliteLiveSupport extends LiveSupport {
  override readonly seeksByRows = true;

  /** There are no statistics unless the application has run `ANALYZE`. */
  async estimateSize(session: SchemaSession, table: TableName): Promise<TableSize> {
    const [{ count }] = await session.read<{ count: unknown }>(
      `SELECT count(*) AS count FROM ${this.compiler.quoteTable(table)}`,
    );
    return { rows: Number(count) };
  }

  /** A driver may round a large integer. Text that is compared with such a column is made a number again. */
  override exactKey(column: ColumnSchema): string {
    const name = super.exactKey(column);
    return /int/i.test(column.type) ? `CAST(${name} AS TEXT)` : name;
  }

  protected async costOf({ change }: ChangeStep, { session }: StepSite): Promise<Impact> {
    const isRewritten = needsRebuild(change) || change.kind === 'dropColumn';
    if (!isRewritten && change.kind !== 'addIndex') return { blocks: 'writes' };
    const blocks = (await this.readsBesideWrites(session)) ? 'writes' : 'all';
    return { work: isRewritten ? 'rewrite' : 'scan', blocks };
  }

  /** Only a write-ahead log lets readers go on beside a large write. */
  protected async readsBesideWrites(session: SchemaSession): Promise<boolean> {
    const [{ mode }] = await session.read<{ mode: string }>(
      'SELECT journal_mode AS mode FROM pragma_journal_mode',
    );
    return mode === 'wal';
  }
}
