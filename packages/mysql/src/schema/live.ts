import {
  type AddColumn,
  type AddConstraint,
  type ChangeColumn,
  type ChangeStep,
  type ColumnSchema,
  DatabaseError,
  type DialectContext,
  ForeignKeyConstraintError,
  foreignKeysOf,
  type Hazard,
  type Impact,
  type Introspector,
  type LiveStep,
  LiveSupport,
  type LockLimit,
  type QueryCompiler,
  type SchemaChange,
  type SchemaSession,
  type StepSite,
  type TableName,
  type TableSchema,
  type TableSize,
} from '@rowan-orm/core/dialect';
import { alterClauses, type MysqlDdlCompiler } from './ddl-compiler';
import { hasComputedDefault, type Method, methodOf, type Setting } from './methods';

const LOCK_WAIT_TIMEOUT = 1205;
const TAKES_METADATA_LOCK =
  /(^|;)\s*(ALTER|RENAME|TRUNCATE|DROP\s+(TABLES?|INDEX|TRIGGER|VIEW)|CREATE\s+(OR\s+REPLACE\s+)?((UNIQUE|FULLTEXT|SPATIAL)\s+)?(TABLE|INDEX|TRIGGER|VIEW))\b/i;

const SIZE = `SELECT TABLE_ROWS AS \`rows\`, DATA_LENGTH + INDEX_LENGTH AS bytes FROM information_schema.TABLES
  WHERE TABLE_SCHEMA = COALESCE(?, DATABASE()) AND TABLE_NAME = ?`;
const CHANGERS = `SELECT 1 FROM information_schema.PROCESSLIST
  WHERE ID <> CONNECTION_ID() AND DB = DATABASE() AND LOCATE(?, INFO) = 1`;

const COSTS: Readonly<Record<Method, Impact>> = {
  instant: {},
  metadata: {},
  build: { work: 'scan' },
  rebuild: { work: 'rewrite' },
  lockedBuild: { work: 'scan', blocks: 'writes' },
  copy: { work: 'rewrite', blocks: 'writes' },
};

/** Whether `ALTER TABLE` makes a change. */
function isAlteration({ kind }: SchemaChange): boolean {
  return kind !== 'createTable' && kind !== 'dropTable' && kind !== 'renameTable' && kind !== 'renameLabel';
}

export class MysqlLiveSupport extends LiveSupport<MysqlDdlCompiler> {
  constructor(
    context: DialectContext,
    ddl: MysqlDdlCompiler,
    compiler: QueryCompiler,
    private readonly introspector: Introspector,
  ) {
    super(context, ddl, compiler);
  }

  async estimateSize(session: SchemaSession, { schema, name }: TableName): Promise<TableSize | undefined> {
    const [found] = await session.read<{ rows: unknown; bytes: unknown }>(SIZE, [schema ?? null, name]);
    return found && { rows: Number(found.rows), bytes: Number(found.bytes) };
  }

  override async onlineSteps(
    change: SchemaChange,
    { table, fill }: StepSite,
  ): Promise<LiveStep[] | undefined> {
    const steps = this.stages(change, table, fill).map((each) =>
      each.kind === 'change' ? this.withoutLock(each.change, table) : each,
    );
    return steps.every((each) => each !== undefined) ? steps : undefined;
  }

  override statementsOf({ change, alterWith }: ChangeStep): string[] {
    const actions = this.ddl.actions(change);
    return actions?.length
      ? this.ddl.alterTable(change.table, [...actions, ...alterClauses(alterWith)])
      : this.ddl.compile(change);
  }

  override renameIndex(table: TableName, from: string, to: string): string | undefined {
    if (!this.ddl.server.since('5.7', '10.5.2')) return undefined;
    return this.ddl.alterTable(table, [`RENAME INDEX ${this.ddl.quote(from)} TO ${this.ddl.quote(to)}`])[0];
  }

  /** By itself the drop has the table copied, and is refused if the key has a counter. */
  override replacePrimaryKey(drop: SchemaChange, { change, alterWith }: ChangeStep): string {
    const actions = [drop, change].flatMap((each) => this.ddl.actions(each) ?? []);
    return this.ddl.alterTable(change.table, [...actions, ...alterClauses(alterWith)])[0];
  }

  /** The server keeps no note of an unchecked key, so a plain read looks for a row that refers to nothing. */
  override async validateConstraint(session: SchemaSession, table: TableName, name: string): Promise<void> {
    const stored = session.dryRun ? undefined : await session.readTable(table);
    const key = stored && foreignKeysOf(stored).find((each) => each.name === name);
    if (!key) return;
    const [own, theirs] = [key.columns, key.referencedColumns].map((columns) =>
      columns.map((each) => this.ddl.quote(each)),
    );
    const matches = own.map((column, at) => `parent.${theirs[at]} = child.${column}`).join(' AND ');
    const orphans = await session.read(
      `SELECT 1 FROM ${this.compiler.quoteTable(table)} AS child WHERE ${own.map((column) => `child.${column} IS NOT NULL`).join(' AND ')} AND NOT EXISTS (SELECT 1 FROM ${this.compiler.quoteTable(key.referencedTable)} AS parent WHERE ${matches}) LIMIT 1`,
    );
    if (orphans.length === 0) return;
    const message = `The foreign key ${name} is not valid: some rows of ${table.name} refer to no row of ${key.referencedTable.name}. Correct or delete them, and validate it again.`;
    throw new ForeignKeyConstraintError({ message, table: key.referencedTable.name, index: name });
  }

  override async isBeingChanged(session: SchemaSession, table: TableName): Promise<boolean> {
    return (await session.read(CHANGERS, [`ALTER TABLE ${this.compiler.quoteTable(table)} `])).length > 0;
  }

  override holdsUpOthers(sql: string): boolean {
    return TAKES_METADATA_LOCK.test(sql);
  }

  /** The servers count in whole seconds. The first setting is for metadata locks, and the second for InnoDB's own. */
  override async limitLockWait(_session: SchemaSession, milliseconds: number): Promise<LockLimit> {
    const names = ['lock_wait_timeout', 'innodb_lock_wait_timeout'];
    const seconds = Math.ceil(milliseconds / 1000);
    return {
      set: [`SET ${names.map((name) => `@rowan_${name} = @@${name}, ${name} = ${seconds}`).join(', ')}`],
      lift: [`SET ${names.map((name) => `${name} = @rowan_${name}`).join(', ')}`],
    };
  }

  override isLockTimeout(error: unknown): boolean {
    return (
      error instanceof DatabaseError && (error.parent as { errno?: unknown }).errno === LOCK_WAIT_TIMEOUT
    );
  }

  /** A `Date` has no room for microseconds. */
  override exactKey(column: ColumnSchema): string {
    const name = super.exactKey(column);
    return /^(date|time)/i.test(column.type) ? `CAST(${name} AS CHAR)` : name;
  }

  protected costOf({ change, alterWith = {} }: ChangeStep, { table }: StepSite): Impact {
    if (!isAlteration(change)) return {};
    const { algorithm, lock } = alterWith;
    const cost = COSTS[algorithm === 'COPY' ? 'copy' : methodOf(change, this.settingOf(table))];
    if (lock === 'EXCLUSIVE' || lock === 'SHARED')
      return { ...cost, blocks: lock === 'SHARED' ? 'writes' : 'all' };
    const isRefused = algorithm === 'INSTANT' ? cost.work : lock === 'NONE' && cost.blocks;
    if (!isRefused) return cost;
    return {
      hazards: [
        { kind: 'fails', message: 'fails, because the server cannot make it with that ALGORITHM and LOCK' },
      ],
    };
  }

  protected override hazardOfRequiredColumn({ column }: AddColumn): Hazard {
    return {
      kind: 'invents-values',
      message: `gives every row a ${column.name} that the server makes up, such as 0 or empty text`,
    };
  }

  private settingOf(table: TableSchema): Setting {
    const { introspector } = this;
    return {
      server: this.ddl.server,
      table,
      sameType: (left, right) => introspector.sameType(left, right, table),
      isConstant: (sql) => introspector.constant(sql) !== undefined,
    };
  }

  /** With the clauses that make the server refuse a change, sooner than block writers. Absent if it would refuse. */
  private withoutLock(change: SchemaChange, table: TableSchema): ChangeStep | undefined {
    const method = methodOf(change, this.settingOf(table));
    if (!isAlteration(change) || COSTS[method].blocks) return undefined;
    const alterWith =
      method === 'instant'
        ? { algorithm: 'INSTANT' as const }
        : ({ algorithm: 'INPLACE', lock: 'NONE' } as const);
    return { kind: 'change', change, alterWith };
  }

  private stages(change: SchemaChange, table: TableSchema, fill: string | undefined): LiveStep[] {
    if (change.kind === 'addConstraint') return this.constraintStages(change);
    if (change.kind === 'changeColumn') return this.changedColumnStages(change, fill);
    if (change.kind !== 'addColumn' || change.column.autoIncrement || change.column.generated)
      return [{ kind: 'change', change }];
    const isComputed = hasComputedDefault(change.column, this.settingOf(table));
    return this.newColumnStages(change, fill ?? (isComputed ? change.column.default : undefined));
  }

  /** With `foreign_key_checks` on, a new foreign key has the table copied. */
  private constraintStages(change: AddConstraint): LiveStep[] {
    const { table, constraint } = change;
    if (constraint.kind !== 'foreignKey' || constraint.extra) return [{ kind: 'change', change }];
    const key = { ...this.named(table, constraint), notValid: true };
    return [
      { kind: 'change', change: { ...change, constraint: key } },
      { kind: 'validate', table, name: key.name },
    ];
  }

  private newColumnStages(change: AddColumn, value: string | undefined): LiveStep[] {
    const { table, column } = change;
    if (value === undefined) return [{ kind: 'change', change }];
    const empty = { ...column, nullable: true, default: undefined };
    return [
      { kind: 'change', change: { ...change, column: empty } },
      ...this.changedColumnStages({ kind: 'changeColumn', table, from: empty, to: column }, value, true),
    ];
  }

  private changedColumnStages(change: ChangeColumn, value: string | undefined, isNew = false): LiveStep[] {
    const { table, from, to } = change;
    if (value === undefined || !(isNew || (from.nullable && !to.nullable)))
      return [{ kind: 'change', change }];
    const optional = { ...to, nullable: true };
    const before: LiveStep = { kind: 'change', change: { ...change, to: optional } };
    const after: LiveStep = { kind: 'change', change: { kind: 'changeColumn', table, from: optional, to } };
    return [
      ...(this.changesMoreThanNullability(change) ? [before] : []),
      { kind: 'backfill', table, column: to.name, value },
      ...(to.nullable ? [] : [after]),
    ];
  }
}
