import {
  type AddConstraint,
  decideCorrection,
  ForeignKeyConstraintError,
  type IndexSchema,
  isCorrected,
  refuseAlteredValues,
  type SchemaChange,
  SchemaEditor,
  type SchemaSession,
  type TableName,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';
import { escapeString } from '../types/escape';
import { folded, resolved, restoresForeignKey, withBackingIndexes } from './alteration';
import { alterClauses, type MysqlDdlCompiler } from './ddl-compiler';
import { repairsAfter } from './dependents';
import { qualifyReferences } from './qualify-references';
import { valueRisks } from './value-risks';

interface Referrer {
  readonly name: string;
  readonly schema: string;
  readonly table: string;
  /** 1 where that is the connection's database. */
  readonly local: number | string;
}

const REFERRERS = `SELECT CONSTRAINT_NAME AS name, CONSTRAINT_SCHEMA AS \`schema\`, TABLE_NAME AS \`table\`, CONSTRAINT_SCHEMA = DATABASE() AS \`local\`
  FROM information_schema.REFERENTIAL_CONSTRAINTS
  WHERE BINARY UNIQUE_CONSTRAINT_SCHEMA = COALESCE(?, DATABASE()) AND BINARY REFERENCED_TABLE_NAME = ?`;

const STANDS_ALONE: readonly string[] = ['createTable', 'dropTable', 'renameTable'];
const TOUCHES_KEYS: readonly string[] = [
  'addIndex',
  'dropIndex',
  'addConstraint',
  'dropConstraint',
  'renameColumn',
];

const STRICT = 'STRICT_ALL_TABLES';

/**
 * The SQL modes under which a change leaves values alone. Outside strict mode the server cuts those that do not
 * fit and turns a key's NULL into 0. A column that begins to count has its 0 replaced by the next number.
 */
function modesFor(change: SchemaChange): string[] {
  if (change.kind === 'addConstraint') return change.constraint.kind === 'primaryKey' ? [STRICT] : [];
  if (change.kind !== 'changeColumn') return [];
  return change.to.autoIncrement && !change.from.autoIncrement ? [STRICT, 'NO_AUTO_VALUE_ON_ZERO'] : [STRICT];
}

/** The server itself drops the index that it made for a foreign key, unless it is only the key that goes. */
function dropsBackingIndex(
  session: SchemaSession,
  changes: readonly SchemaChange[],
  { name }: IndexSchema,
): boolean {
  return changes.every(({ kind }) => kind === 'dropConstraint')
    ? decideCorrection(session, 'dropDependentIndexes', `The index ${name} outlives its foreign key.`)
    : isCorrected(session, 'dropDependentIndexes');
}

function addsUncheckedKey(change: SchemaChange): boolean {
  return (
    change.kind === 'addConstraint' && change.constraint.kind === 'foreignKey' && !!change.constraint.notValid
  );
}

function withoutChecking(change: SchemaChange): SchemaChange {
  if (change.kind !== 'addConstraint' || change.constraint.kind !== 'foreignKey') return change;
  return { ...change, constraint: { ...change.constraint, notValid: true } };
}

/** One statement cannot drop a foreign key and add another of its name, so that one has another at first. */
function underInterimName(change: AddConstraint): AddConstraint {
  const { constraint } = change;
  return { ...change, constraint: { ...constraint, name: `${constraint.name!.slice(0, 59)}_next` } };
}

export class MysqlSchemaEditor extends SchemaEditor<MysqlDdlCompiler> {
  override async apply(session: SchemaSession, asked: readonly SchemaChange[]): Promise<void> {
    const changes = await qualifyReferences(session, asked);
    if (changes.some(({ kind }) => STANDS_ALONE.includes(kind))) this.refuseClauses(session);
    if (changes.length === 0 || changes.some(({ kind }) => STANDS_ALONE.includes(kind)))
      return super.apply(session, changes);
    const restored = changes.filter((change) => restoresForeignKey(change, changes));
    // A key that was in force a moment ago needs no copy of the table, which the caller's clauses may forbid.
    const standIn = (key: AddConstraint): SchemaChange =>
      session.alterWith ? withoutChecking(underInterimName(key)) : underInterimName(key);
    const first = folded(
      changes.map((change) => (restoresForeignKey(change, changes) ? standIn(change) : change)),
    );
    const before = first.some(({ kind }) => TOUCHES_KEYS.includes(kind))
      ? await session.readTable(first[0].table)
      : undefined;
    const quote = (name: string): string => this.ddl.quote(name);
    const rename = first.find((change) => change.kind === 'renameColumn');
    const repairs = rename ? await repairsAfter(session, rename, quote) : [];
    for (const change of first) await this.checkValues(session, change);
    const goes = (index: IndexSchema): boolean => dropsBackingIndex(session, first, index);
    await this.alter(
      session,
      before ? withBackingIndexes(before, resolved(before, first), quote, goes) : first,
    );
    await this.restoreNames(session, restored);
    for (const { statements, mode } of repairs) {
      const run = (on: SchemaSession): Promise<void> => on.run(...statements);
      await (mode === undefined
        ? run(session)
        : this.withSetting(session, 'sql_mode', escapeString(mode), run));
    }
  }

  /** Looking for foreign keys opens every table of the server, so it waits until one is in the way. */
  override async dropTables(
    session: SchemaSession,
    tables: readonly TableName[],
    cascade: boolean,
  ): Promise<void> {
    this.refuseClauses(session);
    for (const table of tables) {
      const drop = (): Promise<void> => session.run(this.ddl.dropTable(table));
      try {
        if (session.dryRun) await this.dropReferrers(session, table, tables, cascade);
        await drop();
      } catch (error) {
        if (
          !(error instanceof ForeignKeyConstraintError) ||
          !(await this.dropReferrers(session, table, tables, cascade))
        )
          throw error;
        await drop();
      }
    }
  }

  override withoutForeignKeyChecks(
    session: SchemaSession,
    work: (session: SchemaSession) => Promise<void>,
  ): Promise<void> {
    return this.withSetting(session, 'foreign_key_checks', '0', work);
  }

  /** A lock's name holds for the whole server, and has at most 64 characters. */
  override async tryLock(session: SchemaSession, name: string): Promise<boolean> {
    const [{ taken }] = await session.read<{ taken: unknown }>(
      "SELECT GET_LOCK(CONCAT('rowan:', LEFT(SHA2(CONCAT_WS('/', HEX(DATABASE()), ?), 256), 40)), 0) AS taken",
      [name],
    );
    return Number(taken) === 1;
  }

  private refuseClauses({ alterWith }: SchemaSession): void {
    if (alterWith)
      throw new UnsupportedFeatureError('The option alterWith for a whole table', this.context.title);
  }

  private async alter(
    session: SchemaSession,
    changes: readonly SchemaChange[],
    clauses = alterClauses(session.alterWith),
  ): Promise<void> {
    if (changes.length === 0) return;
    const actions = changes.flatMap((change) => this.ddl.actions(change) ?? []);
    if (actions.length === 0) return;
    const statements = this.ddl.alterTable(changes[0].table, [...actions, ...clauses]);
    const send = (on: SchemaSession): Promise<void> => on.run(...statements);
    const run = (on: SchemaSession): Promise<void> =>
      changes.some(addsUncheckedKey) ? this.withoutForeignKeyChecks(on, send) : send(on);
    const needed = isCorrected(session, 'exactConversions') ? [...new Set(changes.flatMap(modesFor))] : [];
    if (needed.length === 0) return run(session);
    const [{ mode }] = await session.read<{ mode: string }>('SELECT @@sql_mode AS mode');
    const missing = needed.filter((each) => !mode.includes(each === STRICT ? 'STRICT_' : each));
    if (missing.length === 0) return run(session);
    return this.withSetting(session, 'sql_mode', `CONCAT(@@sql_mode, ',${missing.join()}')`, run);
  }

  /** Refuses a change that would alter a value. The lock makes it wait for rows that are not yet committed. */
  private async checkValues(session: SchemaSession, change: SchemaChange): Promise<void> {
    if (change.kind !== 'changeColumn') return;
    const { table, from, to } = change;
    const quoted = [table.schema, table.name].flatMap((name) => (name ? this.ddl.quote(name) : [])).join('.');
    const select = (condition: string): string =>
      `SELECT 1 FROM ${quoted} WHERE ${condition} LIMIT 1 LOCK IN SHARE MODE`;
    for (const risk of valueRisks(this.ddl.quote(from.name), change))
      await refuseAlteredValues(session, { table, column: from.name, type: to.type }, risk, select);
    if (!session.corrections?.isWatched('exactConversions') || !to.autoIncrement || from.autoIncrement)
      return;
    if ((await session.read(select(`${this.ddl.quote(from.name)} = 0`))).length > 0)
      decideCorrection(
        session,
        'exactConversions',
        `A 0 in ${table.name}.${from.name} is given the next number.`,
      );
  }

  /** The keys are in force all along, so a failure or a kill here costs only their names. */
  private async restoreNames(session: SchemaSession, keys: readonly AddConstraint[]): Promise<void> {
    const changes = keys.flatMap((key): SchemaChange[] => [
      { ...underInterimName(key), kind: 'dropConstraint' },
      withoutChecking(key),
    ]);
    try {
      await this.alter(session, changes);
    } catch (error) {
      const names = keys.map(
        (key) => `${key.constraint.name} is in force as ${underInterimName(key).constraint.name}`,
      );
      if (error instanceof Error)
        error.message += ` The change is made, but the foreign key ${names.join(' and ')}. Give it its name with renameConstraint.`;
      throw error;
    }
  }

  private withSetting(
    session: SchemaSession,
    name: string,
    value: string,
    work: (session: SchemaSession) => Promise<void>,
  ): Promise<void> {
    return session.onOneConnection(async (own) => {
      await own.run(`SET @rowan_${name} = @@${name}, ${name} = ${value}`);
      try {
        await work(own);
      } finally {
        await own.run(`SET ${name} = @rowan_${name}`);
      }
    });
  }

  /** Drops the foreign keys to a table, unless one belongs to a table that has to stay as it is. */
  private async dropReferrers(
    session: SchemaSession,
    target: TableName,
    going: readonly TableName[],
    cascade: boolean,
  ): Promise<boolean> {
    const referrers = await session.read<Referrer>(REFERRERS, [target.schema ?? null, target.name]);
    const goes = ({ schema, table, local }: Referrer): boolean =>
      going.some(
        (each) => each.name === table && (each.schema ? each.schema === schema : Number(local) === 1),
      );
    if (!cascade && !referrers.every(goes)) return false;
    for (const { name, schema, table: own, local } of referrers) {
      const table = Number(local) === 1 ? { name: own } : { name: own, schema };
      const constraint = (await session.readTable(table))?.constraints.find(
        (each) => each.kind === 'foreignKey' && each.name === name,
      );
      if (constraint) await this.apply(session, [{ kind: 'dropConstraint', table, constraint }]);
    }
    return true;
  }
}
