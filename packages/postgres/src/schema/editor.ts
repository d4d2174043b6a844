import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  type AddIndex,
  type ChangeColumn,
  clipName,
  type ColumnSchema,
  DatabaseError,
  type DialectContext,
  type QueryCompiler,
  refuseAlteredValues,
  type RenameConstraint,
  type SchemaChange,
  SchemaEditor,
  type SchemaSession,
  sqlTokens,
  type TableName,
  type TableSchema,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';
import * as catalog from './catalog';
import { counterType, enumTypeOf, type PostgresDdlCompiler } from './ddl-compiler';
import { EnumTypes, type Holder, withCastsTo, withDistinctTypes } from './enum-types';
import { valueRisk } from './value-risks';

/** Something that names a column, and has to step aside while the column changes type. */
interface Dependent {
  readonly drop: string;
  /** A list of statements as JSON, with `null` for each that is not needed. */
  readonly restore: string;
  /** The name of a materialized view that holds rows. */
  readonly filledView?: string | null;
}

const ENUM_DEPENDENTS = [catalog.VIEWS_ON_COLUMN, catalog.TRIGGERS_ON_COLUMN, catalog.EXPRESSIONS_ON_COLUMN];

/** The names of time zones that never change their clocks. */
const FIXED_OFFSET = /^(Etc\/.*|UTC|GMT|(<.*>)?[-+]?[\d:]+)$/i;

/** Whether the column keeps every label that it has, in their order, and gains others. */
function onlyGainsLabels(from: ColumnSchema, to: ColumnSchema): boolean {
  if (!from.enumValues || !to.enumValues || from.type.endsWith(']') !== to.type.endsWith(']')) return false;
  const kept = to.enumValues.filter((label) => from.enumValues!.includes(label));
  return kept.length < to.enumValues.length && isDeepStrictEqual(kept, from.enumValues);
}

/** A new label cannot be used until its transaction commits. Any default but a plain old label may use one. */
function mayDefaultToNewLabel(from: ColumnSchema, to: ColumnSchema): boolean {
  if (to.default === undefined || to.default === from.default || to.default === 'NULL') return false;
  const tokens = sqlTokens(to.default, false);
  return tokens.length > 1 || !from.enumValues?.includes(tokens[0].value);
}

/** Whether the column is to have an enum type that is asked for by name. An inverted change has the mark on `from`. */
function namesEnum({ from, to }: ChangeColumn): boolean {
  return !!to.enumValues && !!(to.namedEnum || from.namedEnum);
}

/** The columns that a change brings into being. */
function newColumns(change: SchemaChange): readonly ColumnSchema[] {
  if (change.kind === 'createTable') return change.definition.columns;
  return change.kind === 'addColumn' ? [change.column] : [];
}

export class PostgresSchemaEditor extends SchemaEditor<PostgresDdlCompiler> {
  private readonly enums: EnumTypes;

  constructor(
    context: DialectContext,
    ddl: PostgresDdlCompiler,
    private readonly compiler: QueryCompiler,
  ) {
    super(context, ddl);
    this.enums = new EnumTypes(ddl, compiler);
  }

  override async apply(session: SchemaSession, changes: readonly SchemaChange[]): Promise<void> {
    const remaining: SchemaChange[] = [];
    for (const change of changes) {
      const early = change.kind === 'changeColumn' && change.to.enumValues && !session.inTransaction;
      remaining.push(early ? await this.commitDefaultLabel(session, change) : change);
    }
    return super.apply(session, remaining);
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
      else await this.enums.provide(session, table.name, column);
    }
  }

  /** Tables that are dropped together may refer to each other. */
  override dropTables(session: SchemaSession, tables: readonly TableName[], cascade: boolean): Promise<void> {
    const names = tables.map((table) => this.compiler.quoteTable(table));
    return session.run(`DROP TABLE IF EXISTS ${names.join(', ')}${cascade ? ' CASCADE' : ''}`);
  }

  override renameConstraint(session: SchemaSession, change: RenameConstraint): Promise<void> {
    return session.run(...this.ddl.compile(change));
  }

  override dropTypes(session: SchemaSession, columns: readonly ColumnSchema[]): Promise<void> {
    return this.enums.dropUnused(session, columns.map(enumTypeOf));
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
    if (change.kind === 'addIndex') return this.addIndex(session, change);
    if (change.kind === 'createTable') {
      const columns = withDistinctTypes(change.table, change.definition.columns);
      change = { ...change, definition: { ...change.definition, columns } };
    }
    await this.checkVirtualColumns(session, newColumns(change));
    await this.enums.provideAll(session, change.table, newColumns(change));
    return super.applyOne(session, change);
  }

  protected override isOneStatement(changes: readonly SchemaChange[]): boolean {
    const [first] = changes;
    return (
      super.isOneStatement(changes) &&
      first.kind !== 'changeColumn' &&
      !newColumns(first).some(({ enumValues }) => enumValues)
    );
  }

  /** The capabilities are fixed before the server's version is known, so it is asked here. */
  private async checkVirtualColumns(session: SchemaSession, columns: readonly ColumnSchema[]): Promise<void> {
    if (!columns.some(({ generated }) => generated && !generated.stored)) return;
    const [{ version }] = await session.read<{ version: string }>(
      "SELECT current_setting('server_version_num') AS version",
    );
    if (Number(version) < 180_000)
      throw new UnsupportedFeatureError(
        'A VIRTUAL generated column',
        `${this.context.title} before 18`,
        'Make it STORED.',
      );
  }

  /** A concurrent build that fails leaves an invalid index, which slows writes and holds the name. */
  private async addIndex(session: SchemaSession, change: AddIndex): Promise<void> {
    const dropAbandoned = async (): Promise<void> => {
      const [left] = await session.read<{ name: string }>(catalog.ABANDONED_INDEX, [
        this.compiler.quoteTable(change.table),
        this.compiler.quoteIdentifier(change.index.name),
      ]);
      if (left)
        await session.run(`DROP INDEX ${change.concurrently ? 'CONCURRENTLY ' : ''}IF EXISTS ${left.name}`);
    };
    await dropAbandoned();
    try {
      await super.applyOne(session, change);
    } catch (error) {
      // The build's error is the one to report. If the drop fails too, the next build does it.
      if (change.concurrently && !session.inTransaction) await dropAbandoned().catch(() => {});
      throw error;
    }
  }

  /** An inverted change knows the column only as it was asked for. The type that it has may have another name. */
  private async storedColumn(session: SchemaSession, { table, from }: ChangeColumn): Promise<ColumnSchema> {
    const stored = (await session.readTable(table))?.columns.find(({ name }) => name === from.name);
    return stored?.enumValues ? { ...from, type: stored.type, enumValues: stored.enumValues } : from;
  }

  /** Adds labels ahead of the transaction that makes one the default, which spares a rewrite. Gives what is left to do. */
  private async commitDefaultLabel(session: SchemaSession, change: ChangeColumn): Promise<ChangeColumn> {
    const [from, { to }] = [await this.storedColumn(session, change), change];
    if (!onlyGainsLabels(from, to) || !mayDefaultToNewLabel(from, to)) return change;
    if (namesEnum(change) && !(await this.enums.holdersOf(session, enumTypeOf(to), change.table, from)))
      return change;
    await session.run(...this.ddl.addLabels(enumTypeOf(from), from.enumValues!, to.enumValues!));
    return { ...change, from: { ...from, enumValues: to.enumValues }, to: { ...to, type: from.type } };
  }

  private async changeColumn(session: SchemaSession, change: ChangeColumn): Promise<void> {
    if (namesEnum(change)) return this.changeNamedEnum(session, change);
    const switches =
      change.from.autoIncrement && change.to.autoIncrement && !change.from.identity !== !change.to.identity;
    return switches ? this.switchCounter(session, change) : this.alterColumn(session, change);
  }

  /** Labels belong to the type, so a change of them reaches every column that shares it. */
  private async changeNamedEnum(session: SchemaSession, asked: ChangeColumn): Promise<void> {
    const { table, to } = asked;
    const from = await this.storedColumn(session, asked);
    const keepsShape = from.type.endsWith(']') === to.type.endsWith(']');
    const holders = keepsShape ? await this.enums.holdersOf(session, enumTypeOf(to), table, from) : undefined;
    if (!holders) return this.moveToEnum(session, { ...asked, from });
    const same = { ...asked, from, to: { ...to, type: from.type } };
    const adds = onlyGainsLabels(from, to) && !mayDefaultToNewLabel(from, to);
    if (adds || isDeepStrictEqual(from.enumValues, to.enumValues)) return this.alterColumn(session, same);
    return this.replaceSharedEnum(session, same, holders);
  }

  private async moveToEnum(session: SchemaSession, change: ChangeColumn): Promise<void> {
    const { table, from, to } = change;
    await this.enums.provideAll(session, table, [to]);
    await this.withoutDependents(session, change, ENUM_DEPENDENTS, () => super.applyOne(session, change));
    if (from.enumValues && !session.dryRun) await this.dropTypes(session, [from]);
  }

  private async replaceSharedEnum(
    session: SchemaSession,
    own: ChangeColumn,
    holders: readonly Holder[],
  ): Promise<void> {
    const changes = [own];
    for (const { schema, table: name, column } of holders.filter(({ asked }) => !asked)) {
      const table = { schema, name };
      const from = (await session.readTable(table))!.columns.find((each) => each.name === column)!;
      changes.push({ kind: 'changeColumn', table, from, to: { ...from, enumValues: own.to.enumValues } });
    }
    const convert = async (): Promise<void> => {
      // The old type had the new one's name, so it is given none.
      for (const change of changes)
        await super.applyOne(session, { ...change, from: { ...change.from, type: '' } });
    };
    // A view or a check may compare two of the columns, so none comes back until all have moved.
    await changes.reduce(
      (inner, change) => () => this.withoutDependents(session, change, ENUM_DEPENDENTS, inner),
      () => this.enums.replaceForAll(session, own.to, convert),
    )();
  }

  /** From a serial to an identity or back. The new counter goes on from the old, so no number is given twice. */
  private async switchCounter(session: SchemaSession, change: ChangeColumn): Promise<void> {
    const { table, from, to } = change;
    await session.run(`LOCK TABLE ${this.compiler.quoteTable(table)} IN ACCESS EXCLUSIVE MODE`);
    const [old] = await session.read<{ last: string | null; step: string }>(catalog.SEQUENCE_STATE, [
      (await this.sequenceOf(session, table, from)) ?? null,
    ]);
    const plain = { ...from, autoIncrement: undefined, identity: undefined, default: undefined };
    await this.alterColumn(session, { ...change, to: plain });
    await this.alterColumn(session, { ...change, from: plain });
    const sequence = old && (await this.sequenceOf(session, table, to));
    if (!sequence) return;
    const name = this.context.codecs.escapeEncoded(sequence);
    if (old.step !== '1') await session.run(`ALTER SEQUENCE ${sequence} INCREMENT BY ${old.step}`);
    if (old.last !== null)
      await session.run(`SELECT setval(${name}, GREATEST(${old.last}, pg_sequence_last_value(${name})))`);
  }

  private async alterColumn(session: SchemaSession, change: ChangeColumn): Promise<void> {
    const { table } = change;
    const from = await this.storedColumn(session, change);
    // A dry run does not see the labels that were committed ahead.
    const present = session.dryRun ? change.from.enumValues : from.enumValues;
    const sameLabels =
      isDeepStrictEqual(present, change.to.enumValues) && change.from.type === change.to.type;
    let to = sameLabels ? { ...change.to, type: from.type } : change.to;
    const standing = !sameLabels && to.enumValues && (await this.enums.standingLabels(session, table, to));

    if (standing) {
      const isSameType =
        isDeepStrictEqual(standing, from.enumValues) && from.type.endsWith(']') === to.type.endsWith(']');
      to = { ...to, enumValues: standing, type: isSameType ? from.type : to.type };
    } else if (!sameLabels && onlyGainsLabels(from, to) && !mayDefaultToNewLabel(from, to)) {
      await session.run(...this.ddl.addLabels(enumTypeOf(from), from.enumValues!, to.enumValues!));
      to = { ...to, type: from.type };
    } else if (!sameLabels && to.enumValues) {
      return this.replaceEnum(session, { ...change, from, to });
    }

    const sequence =
      from.autoIncrement && !from.identity ? await this.sequenceOf(session, table, from) : undefined;
    const alter = async (): Promise<void> => {
      // Values that are allowed to alter are assigned, so the server refuses what only a cast would let through.
      let { conversion } = to;
      await this.checkValues(session, { ...change, from, to }, () => {
        conversion = this.compiler.quoteIdentifier(from.name);
      });
      await super.applyOne(session, { ...change, from, to: { ...to, conversion } });
    };
    const retyped = from.type !== to.type || from.collation !== to.collation;
    const dependents = [catalog.VIEWS_ON_COLUMN, catalog.TRIGGERS_ON_COLUMN];
    if (from.enumValues) dependents.push(catalog.EXPRESSIONS_ON_COLUMN);
    await (retyped ? this.withoutDependents(session, change, dependents, alter) : alter());

    if (sequence && !to.autoIncrement) await session.run(`DROP SEQUENCE ${sequence}`);
    else if (sequence && retyped) await session.run(`ALTER SEQUENCE ${sequence} AS ${counterType(to)}`);
    if (!from.autoIncrement && to.autoIncrement && to.default === undefined)
      await session.run(...this.ddl.startCounter(table, to, await this.freeSequenceName(session, table, to)));
  }

  /** Refuses a cast that would alter a value. A conversion of the caller's own says what the values become. */
  private async checkValues(
    session: SchemaSession,
    { table, from, to }: ChangeColumn,
    onAllowed: () => void,
  ): Promise<void> {
    if (from.type === to.type || to.conversion || to.generated || session.dryRun) return;
    const [quoted, name] = [this.compiler.quoteTable(table), this.compiler.quoteIdentifier(from.name)];
    const asText = from.enumValues && (from.type.endsWith(']') ? 'text[]' : 'text');
    const [{ zone }] = await session.read<{ zone: string }>("SELECT current_setting('TimeZone') AS zone");
    const risk = valueRisk(
      asText ? `${name}::${asText}` : name,
      asText ?? (await this.baseType(session, from.type)),
      await this.baseType(session, to.type),
      FIXED_OFFSET.test(zone),
    );
    if (!risk) return;
    // The change takes this lock anyway. Taken now, it lets no row in between the check and the change.
    await session.run(`LOCK TABLE ${quoted} IN ACCESS EXCLUSIVE MODE`);
    const select = (condition: string): string => `SELECT 1 FROM ${quoted} WHERE ${condition} LIMIT 1`;
    await refuseAlteredValues(session, { table, column: from.name, type: to.type }, risk, select, onAllowed);
  }

  private async baseType(session: SchemaSession, type: string): Promise<string> {
    const [base] = await session.read<{ type: string }>(catalog.BASE_TYPE, [type]);
    return base ? this.baseType(session, base.type) : type;
  }

  /** A label cannot be taken from a type, so the column moves to a new one. Rows that hold the label stop that. */
  private async replaceEnum(session: SchemaSession, change: ChangeColumn): Promise<void> {
    const { from, to } = change;
    // The old type may have had the new one's name, so it is given none.
    const convert = (): Promise<void> => super.applyOne(session, { ...change, from: { ...from, type: '' } });
    await this.withoutDependents(session, change, ENUM_DEPENDENTS, () =>
      this.enums.replace(session, change.table, to, convert),
    );
  }

  /** The server will not change the type of a column that views or triggers name, so they step aside. */
  private async withoutDependents(
    session: SchemaSession,
    { table, from, to }: ChangeColumn,
    queries: readonly string[],
    work: () => Promise<void>,
  ): Promise<void> {
    const dependents: Dependent[] = [];
    for (const query of queries)
      dependents.push(
        ...(await session.read<Dependent>(query, [this.compiler.quoteTable(table), from.name])),
      );
    const filled = dependents.find(({ filledView }) => filledView);
    if (filled) {
      const message = `Cannot change the type of ${table.name}.${from.name}: the materialized view ${filled.filledView} depends on it, and making the view again would refresh its rows. Empty it first with REFRESH MATERIALIZED VIEW ${filled.filledView} WITH NO DATA and refresh it afterwards, or drop it.`;
      throw new DatabaseError(Object.assign(new Error(message), { sql: filled.drop }));
    }
    await session.run(...dependents.map(({ drop }) => drop).reverse());
    await work();
    const restores = dependents.flatMap(({ restore }) => JSON.parse(restore) as (string | null)[]);
    // After a rename the old type and the new have different names, and constants are stored with the old one.
    const retyped = (sql: string): string =>
      from.enumValues && to.enumValues ? withCastsTo(sql, enumTypeOf(from), enumTypeOf(to)) : sql;
    await session.run(...restores.filter((sql) => sql !== null).map(retyped));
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
