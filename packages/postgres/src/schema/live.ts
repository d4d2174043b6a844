import {
  type AddColumn,
  type AddConstraint,
  type ChangeColumn,
  type ChangeStep,
  type ColumnSchema,
  DatabaseError,
  type Impact,
  type LiveStep,
  LiveSupport,
  type LockLimit,
  type ObjectChange,
  type SchemaChange,
  type SchemaSession,
  type StepSite,
  type TableName,
  type TableSchema,
  type TableSize,
} from '@rowan-orm/core/dialect';
import { costOf, costOfColumnChange, costOfObject, isVolatile } from './costs';
import { lockLimit, takesStrongLock } from './lock-limit';

const LOCK_NOT_AVAILABLE = '55P03';

/** A partitioned table has no rows of its own. `reltuples` is -1 until the first analysis. */
const SIZE = `WITH RECURSIVE parts(id) AS (
    SELECT to_regclass($1)::oid UNION SELECT inhrelid FROM pg_inherits JOIN parts ON inhparent = id)
  SELECT sum(CASE WHEN reltuples > 0 THEN reltuples::bigint ELSE pg_stat_get_live_tuples(id) END)::text AS "rows",
    sum(pg_total_relation_size(id))::text AS bytes
  FROM parts JOIN pg_class ON oid = id WHERE relkind <> 'p'`.replace(/\s*\n\s*/g, ' ');

/** A lock that only a change of schema asks for. Autovacuum, which has no user, takes the weakest of them too. */
const CHANGERS = `SELECT 1 FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE relation = to_regclass($1) AND datname = current_database() AND pid <> pg_backend_pid() AND usename IS NOT NULL
    AND mode NOT IN ('AccessShareLock', 'RowShareLock', 'RowExclusiveLock', 'SIReadLock')`.replace(
  /\s*\n\s*/g,
  ' ',
);

const step = (change: SchemaChange): LiveStep => ({ kind: 'change', change });

function isPartitioned({ options }: TableSchema): boolean {
  return /\bPARTITION BY\b/i.test(options.extra ?? '');
}

export class PostgresLiveSupport extends LiveSupport {
  override readonly limitsByTransaction = true;
  override readonly seeksByRows = true;

  async estimateSize(session: SchemaSession, table: TableName): Promise<TableSize | undefined> {
    const [{ rows, bytes }] = await session.read<Record<string, string | null>>(SIZE, [
      this.compiler.quoteTable(table),
    ]);
    return rows === null ? undefined : { rows: Math.round(Number(rows)), bytes: Number(bytes) };
  }

  override impactOfObject(change: ObjectChange): Impact {
    return { ...super.impactOfObject(change), ...costOfObject(change) };
  }

  override async onlineSteps(change: SchemaChange, site: StepSite): Promise<LiveStep[] | undefined> {
    switch (change.kind) {
      case 'addIndex':
      case 'dropIndex':
        return isPartitioned(site.table) ? undefined : [step({ ...change, concurrently: true })];
      case 'addConstraint':
        return this.constraintSteps(change, site.table);
      case 'addColumn':
        return await this.newColumnSteps(change, site);
      case 'changeColumn':
        return this.changedColumnSteps(change, site);
      default:
        return undefined;
    }
  }

  override renameIndex(table: TableName, from: string, to: string): string {
    const { compiler } = this;
    return `ALTER INDEX ${compiler.quoteTable({ ...table, name: from })} RENAME TO ${compiler.quoteIdentifier(to)}`;
  }

  override validateConstraint(session: SchemaSession, table: TableName, name: string): Promise<void> {
    const { compiler } = this;
    return session.run(
      `ALTER TABLE ${compiler.quoteTable(table)} VALIDATE CONSTRAINT ${compiler.quoteIdentifier(name)}`,
    );
  }

  override async isBeingChanged(session: SchemaSession, table: TableName): Promise<boolean> {
    return (await session.read(CHANGERS, [this.compiler.quoteTable(table)])).length > 0;
  }

  override holdsUpOthers(sql: string): boolean {
    return takesStrongLock(sql);
  }

  override limitLockWait(session: SchemaSession, milliseconds: number, sql?: string): Promise<LockLimit> {
    return lockLimit(session, milliseconds, sql, (text) => this.context.codecs.escapeEncoded(text));
  }

  override isLockTimeout(error: unknown): boolean {
    return error instanceof DatabaseError && (error.parent as { code?: unknown }).code === LOCK_NOT_AVAILABLE;
  }

  /** A parameter that is text takes the type of the column that it is compared with. */
  override exactKey(column: ColumnSchema): string {
    return `${super.exactKey(column)}::text`;
  }

  override bareName(word: string): string {
    return word.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  }

  protected costOf({ change }: ChangeStep, site: StepSite): Promise<Impact> {
    return costOf(change, site, this.isSince(12));
  }

  private isSince(major: number): boolean {
    return !(parseInt(this.context.serverVersion ?? '', 10) < major);
  }

  private constraintSteps(
    { table, constraint: given }: AddConstraint,
    stored: TableSchema,
  ): LiveStep[] | undefined {
    const constraint = this.named(table, given);
    const { name } = constraint;
    if (constraint.kind === 'foreignKey' || constraint.kind === 'check') {
      const isUnchecked = constraint.notValid || /\bNOT (VALID|ENFORCED)\b/.test(constraint.extra ?? '');
      const isRefused =
        constraint.kind === 'foreignKey' &&
        (constraint.notEnforced || (isPartitioned(stored) && !this.isSince(18)));
      if (isUnchecked || isRefused) return undefined;
      return [
        step({ kind: 'addConstraint', table, constraint: { ...constraint, notValid: true } }),
        { kind: 'validate', table, name },
      ];
    }
    if (!('columns' in constraint) || constraint.extra || isPartitioned(stored)) return undefined;
    const index = { name, unique: true, keys: constraint.columns.map((column) => ({ column })) };
    return [
      step({ kind: 'addIndex', table, index, concurrently: true }),
      step({ kind: 'addConstraint', table, constraint, usingIndex: name }),
    ];
  }

  /** A default that is the same for every row costs nothing. Any other is given to new rows first, then to the old. */
  private async newColumnSteps(
    change: AddColumn,
    { session, fill }: StepSite,
  ): Promise<LiveStep[] | undefined> {
    const { table, column, constraints = [] } = change;
    if (column.autoIncrement || column.generated || constraints.length > 0) return undefined;
    const value = fill ?? ((await isVolatile(session, column.default)) ? column.default : undefined);
    if (value === undefined) return undefined;
    const optional = { ...column, nullable: true };
    const empty = { ...optional, default: undefined };
    const filling: LiveStep = { kind: 'backfill', table, column: column.name, value };
    return [
      step({ ...change, column: empty }),
      ...(column.default === undefined
        ? []
        : [step({ kind: 'changeColumn', table, from: empty, to: optional })]),
      filling,
      ...(column.nullable ? [] : this.requiringSteps(table, column, filling)),
    ];
  }

  private changedColumnSteps(
    change: ChangeColumn,
    { table: stored, fill }: StepSite,
  ): LiveStep[] | undefined {
    const { table, from, to } = change;
    const rest = { ...change, to: { ...to, nullable: true } };
    if (!from.nullable || to.nullable || costOfColumnChange(rest, stored, true).work) return undefined;
    const filling: LiveStep | undefined =
      fill === undefined ? undefined : { kind: 'backfill', table, column: to.name, value: fill };
    return [
      ...(this.changesMoreThanNullability(change) ? [step(rest)] : []),
      ...(filling ? [filling] : []),
      ...this.requiringSteps(table, to, filling),
    ];
  }

  /** `SET NOT NULL` reads no row if a valid check has proved the same. */
  private requiringSteps(table: TableName, to: ColumnSchema, filling: LiveStep | undefined): LiveStep[] {
    const requiring = step({ kind: 'changeColumn', table, from: { ...to, nullable: true }, to });
    if (!this.isSince(12)) return [requiring];
    const name = this.fitted(`${table.name}_${to.name}_filled`);
    const constraint = {
      kind: 'check',
      name,
      expression: `${this.compiler.quoteIdentifier(to.name)} IS NOT NULL`,
    } as const;
    return [
      step({ kind: 'addConstraint', table, constraint: { ...constraint, notValid: true } }),
      // Until the check came, a row could be inserted without a value behind the first pass.
      ...(filling && this.lacksValues(to) ? [{ ...filling }] : []),
      { kind: 'validate', table, name },
      requiring,
      step({ kind: 'dropConstraint', table, constraint }),
    ];
  }
}
