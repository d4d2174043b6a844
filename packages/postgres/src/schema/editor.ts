import { createHash, randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  type ChangeColumn,
  clipName,
  type ColumnSchema,
  type DialectContext,
  type QueryCompiler,
  type SchemaChange,
  SchemaEditor,
  type SchemaSession,
  type TableName,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import * as catalog from './catalog';
import { counterType, enumTypeOf, type PostgresDdlCompiler } from './ddl-compiler';

interface StoredEnum {
  readonly name: string;
  /** Quoted. */
  readonly schema: string;
  readonly labels: readonly string[];
  /** How many objects depend on it, and how many of those are columns of tables. */
  readonly uses: number;
  readonly columns: number;
}

/** The enum columns that a change brings into being. */
function newEnumColumns(change: SchemaChange): readonly ColumnSchema[] {
  const columns =
    change.kind === 'createTable'
      ? change.definition.columns
      : change.kind === 'addColumn'
        ? [change.column]
        : [];
  return columns.filter((column) => column.enumValues);
}

export class PostgresSchemaEditor extends SchemaEditor<PostgresDdlCompiler> {
  constructor(
    context: DialectContext,
    ddl: PostgresDdlCompiler,
    private readonly compiler: QueryCompiler,
  ) {
    super(context, ddl);
  }

  override async ensureTypes(session: SchemaSession, table: TableSchema): Promise<void> {
    const enums = table.columns.filter((column) => column.enumValues);
    const stored = enums.length > 0 ? await session.readTable(table.name) : undefined;
    for (const column of enums) {
      // A column that was renamed still has the type of its old name.
      const existing = stored?.columns.find((each) => each.name === column.name && each.enumValues);
      if (existing)
        await session.run(
          ...this.ddl.addLabels(enumTypeOf(existing), existing.enumValues!, column.enumValues!),
        );
      else await this.provideEnum(session, column);
    }
  }

  /** Tables that are dropped together may refer to each other. */
  override dropTables(session: SchemaSession, tables: readonly TableName[], cascade: boolean): Promise<void> {
    const names = tables.map((table) => this.compiler.quoteTable(table));
    return session.run(`DROP TABLE IF EXISTS ${names.join(', ')}${cascade ? ' CASCADE' : ''}`);
  }

  override dropTypes(session: SchemaSession, columns: readonly ColumnSchema[]): Promise<void> {
    return this.dropUnusedEnums(session, columns.map(enumTypeOf));
  }

  override async tryLock(session: SchemaSession, name: string): Promise<boolean> {
    const key = createHash('sha256').update(name).digest().readBigInt64BE();
    // Behind a pooler only a transaction keeps its session. This one holds no snapshot between statements, as it
    // would after one with parameters, and so does not hold up CREATE INDEX CONCURRENTLY.
    await session.read('START TRANSACTION ISOLATION LEVEL READ COMMITTED');
    await session.read('SET LOCAL idle_in_transaction_session_timeout = 0');
    const [{ taken }] = await session.read<{ taken: boolean }>(
      `SELECT pg_try_advisory_xact_lock(${key}) AS taken`,
    );
    return taken;
  }

  override failedForTransaction(error: unknown): boolean {
    const state = this.stateOf(error);
    // Work after an error that was caught, a new enum label in use, and a table with checks still deferred.
    return super.failedForTransaction(error) || state === '25P02' || state === '55P04' || state === '55006';
  }

  protected override async applyOne(session: SchemaSession, change: SchemaChange): Promise<void> {
    if (change.kind === 'changeColumn') return this.changeColumn(session, change);
    for (const column of newEnumColumns(change)) await this.provideEnum(session, column);
    return super.applyOne(session, change);
  }

  protected override isOneStatement(changes: readonly SchemaChange[]): boolean {
    const [first] = changes;
    return (
      super.isOneStatement(changes) && first.kind !== 'changeColumn' && newEnumColumns(first).length === 0
    );
  }

  private async readEnum(session: SchemaSession, type: string): Promise<StoredEnum | undefined> {
    const [row] = await session.read<Omit<StoredEnum, 'labels'> & { labels: string | null }>(catalog.ENUM, [
      type,
    ]);
    return row && { ...row, labels: JSON.parse(row.labels ?? '[]') as string[] };
  }

  /** Makes a column's type exist with its labels. One that a dropped column left behind is replaced. */
  private async provideEnum(session: SchemaSession, column: ColumnSchema): Promise<void> {
    const type = enumTypeOf(column);
    const labels = column.enumValues!;
    const stored = await this.readEnum(session, type);
    if (!stored) return session.run(this.ddl.createEnum(type, labels));
    if (stored.uses > 0) return session.run(...this.ddl.addLabels(type, stored.labels, labels));
    if (!isDeepStrictEqual(stored.labels, labels))
      await session.run(`DROP TYPE ${type}`, this.ddl.createEnum(type, labels));
  }

  private async dropUnusedEnums(session: SchemaSession, types: readonly string[]): Promise<void> {
    for (const type of types) {
      const stored = await this.readEnum(session, type);
      if (stored && (stored.uses === 0 || session.dryRun)) await session.run(`DROP TYPE IF EXISTS ${type}`);
    }
  }

  private async changeColumn(session: SchemaSession, change: ChangeColumn): Promise<void> {
    const { table } = change;
    // An inverted change knows the column only as it was asked for. The type that it has may have another name.
    const stored = (await session.readTable(table))?.columns.find(({ name }) => name === change.from.name);
    const from = stored?.enumValues
      ? { ...change.from, type: stored.type, enumValues: stored.enumValues }
      : change.from;
    const sameLabels =
      isDeepStrictEqual(from.enumValues, change.to.enumValues) && change.from.type === change.to.type;
    let to = sameLabels ? { ...change.to, type: from.type } : change.to;

    if (!sameLabels && this.onlyGainsLabels(from, to)) {
      await session.run(...this.ddl.addLabels(enumTypeOf(from), from.enumValues!, to.enumValues!));
      to = { ...to, type: from.type };
    } else if (!sameLabels && to.enumValues) {
      return this.replaceEnum(session, { ...change, from, to });
    }

    const sequence =
      from.autoIncrement && !from.identity ? await this.sequenceOf(session, table, from) : undefined;
    const alter = (): Promise<void> => super.applyOne(session, { ...change, from, to });
    const retyped = from.type !== to.type || from.collation !== to.collation;
    const dependents = [catalog.VIEWS_ON_COLUMN, catalog.TRIGGERS_ON_COLUMN];
    if (from.enumValues) dependents.push(catalog.EXPRESSIONS_ON_COLUMN);
    await (retyped ? this.withoutDependents(session, change, dependents, alter) : alter());

    if (sequence && !to.autoIncrement) await session.run(`DROP SEQUENCE ${sequence}`);
    else if (sequence && retyped) await session.run(`ALTER SEQUENCE ${sequence} AS ${counterType(to)}`);
    if (!from.autoIncrement && to.autoIncrement && to.default === undefined)
      await session.run(...this.ddl.startCounter(table, to, await this.freeSequenceName(session, table, to)));
  }

  /** A new label cannot be used until its transaction commits, so not as the new default either. */
  private onlyGainsLabels(from: ColumnSchema, to: ColumnSchema): boolean {
    if (!from.enumValues || !to.enumValues || from.type.endsWith(']') !== to.type.endsWith(']')) return false;
    const kept = to.enumValues.filter((label) => from.enumValues!.includes(label));
    const gains = kept.length < to.enumValues.length;
    return (
      gains &&
      isDeepStrictEqual(kept, from.enumValues) &&
      (to.default === undefined || to.default === from.default)
    );
  }

  /** A label cannot be taken from a type, so the column moves to a new one. Rows that hold the label stop that. */
  private async replaceEnum(session: SchemaSession, change: ChangeColumn): Promise<void> {
    const { from, to } = change;
    const type = enumTypeOf(to);
    const dependents = [catalog.VIEWS_ON_COLUMN, catalog.TRIGGERS_ON_COLUMN, catalog.EXPRESSIONS_ON_COLUMN];
    await this.withoutDependents(session, change, dependents, async () => {
      const namesake = await this.readEnum(session, type);
      const aside = this.compiler.quoteIdentifier(
        `${clipName(namesake?.name ?? '', 50)}_${randomBytes(4).toString('hex')}`,
      );
      if (namesake) await session.run(`ALTER TYPE ${type} RENAME TO ${aside}`);
      await session.run(this.ddl.createEnum(type, to.enumValues!));
      await super.applyOne(session, { ...change, from: { ...from, type: aside } });
      if (namesake && session.dryRun && namesake.columns <= 1)
        await session.run(`DROP TYPE ${namesake.schema}.${aside}`);
      else if (namesake) await this.dropUnusedEnums(session, [`${namesake.schema}.${aside}`]);
    });
  }

  /** The server will not change the type of a column that views or triggers name, so they step aside. */
  private async withoutDependents(
    session: SchemaSession,
    { table, from }: ChangeColumn,
    queries: readonly string[],
    work: () => Promise<void>,
  ): Promise<void> {
    const dependents: { drop: string; restore: string }[] = [];
    for (const query of queries)
      dependents.push(
        ...(await session.read<(typeof dependents)[number]>(query, [
          this.compiler.quoteTable(table),
          from.name,
        ])),
      );
    await session.run(...dependents.map(({ drop }) => drop).reverse());
    await work();
    const restores = dependents.flatMap(({ restore }) => JSON.parse(restore) as (string | null)[]);
    await session.run(...restores.filter((sql) => sql !== null));
  }

  private async sequenceOf(
    session: SchemaSession,
    table: TableName,
    column: ColumnSchema,
  ): Promise<string | undefined> {
    const [row] = await session.read<{ name: string | null }>(
      'SELECT pg_get_serial_sequence($1, attname) AS name FROM pg_attribute WHERE attrelid = to_regclass($1) AND attname = $2::name',
      [this.compiler.quoteTable(table), column.name],
    );
    return row?.name ?? undefined;
  }

  /** As the server names the sequence of a `SERIAL`. */
  private async freeSequenceName(
    session: SchemaSession,
    table: TableName,
    column: ColumnSchema,
  ): Promise<TableName> {
    for (let attempt = 0; ; attempt++) {
      const sequence = {
        ...table,
        name: `${clipName(`${table.name}_${column.name}`, 56)}_seq${attempt || ''}`,
      };
      const taken = await session.read('SELECT 1 WHERE to_regclass($1) IS NOT NULL', [
        this.compiler.quoteTable(sequence),
      ]);
      if (taken.length === 0) return sequence;
    }
  }
}
