import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  type AddColumn,
  DatabaseError,
  type DialectContext,
  ForeignKeyConstraintError,
  type QueryCompiler,
  refusal,
  type RenameConstraint,
  type SchemaChange,
  SchemaEditor,
  type SchemaSession,
  tableAfter,
  type TableName,
  type TableSchema,
  TimeoutError,
  UnsupportedFeatureError,
} from '@rowan-orm/core/dialect';
import { escapeString } from '../types';
import { isOn, isVirtual, readObjects, readReferences, type StoredObject, withPragma } from './catalog';
import type { SqliteDdlCompiler } from './ddl-compiler';
import { editSource } from './edit-source';
import { TableRebuilder } from './rebuild';
import { parseTable, sameName } from './table-source';

const CONSTANT_DEFAULT = /^([+-]?[\d.]+|[xX]?'([^']|'')*'|TRUE|FALSE)$/i;

/** What `ALTER TABLE … ADD COLUMN` takes. */
function canAppend({ column, constraints = [] }: AddColumn): boolean {
  if (column.generated?.stored || column.extra || constraints.some(({ kind }) => kind !== 'foreignKey'))
    return false;
  if (column.default === undefined || /^NULL$/i.test(column.default)) return column.nullable;
  return constraints.length === 0 && CONSTANT_DEFAULT.test(column.default);
}

export function needsRebuild(change: SchemaChange): boolean {
  if (change.kind === 'addColumn') return !canAppend(change);
  return ['changeColumn', 'addConstraint', 'dropConstraint', 'renameConstraint'].includes(change.kind);
}

/** A rebuild has no need to set a foreign key to another table aside. Left in place, it keeps its own words. */
function withoutRestoredKeys(changes: readonly SchemaChange[]): SchemaChange[] {
  const keys = changes.flatMap((change) => {
    if (!('constraint' in change) || change.constraint.kind !== 'foreignKey') return [];
    return sameName(change.constraint.referencedTable.name, change.table.name) ? [] : change;
  });
  const paired: SchemaChange[] = keys.filter(({ kind, constraint }) =>
    keys.some((other) => other.kind !== kind && isDeepStrictEqual(other.constraint, constraint)),
  );
  return changes.filter((change) => !paired.includes(change));
}

/** A file's name has to be short, and on Windows cannot hold a star. */
function lockFileName(name: string): string {
  const encoded = encodeURIComponent(name);
  return encoded.length <= 100 && !name.includes('*')
    ? encoded
    : createHash('sha256').update(name).digest('hex');
}

export class SqliteSchemaEditor extends SchemaEditor<SqliteDdlCompiler> {
  constructor(
    context: DialectContext,
    ddl: SqliteDdlCompiler,
    protected readonly compiler: QueryCompiler,
  ) {
    super(context, ddl);
  }

  override apply(session: SchemaSession, changes: readonly SchemaChange[]): Promise<void> {
    if (changes[0]?.kind === 'dropTable')
      return this.withoutForeignKeyChecks(session, (inner) => super.apply(inner, changes));
    if (!changes.some(needsRebuild)) return super.apply(session, changes);
    const alter = (outer: SchemaSession): Promise<void> =>
      outer.atomically((inner) =>
        this.keepingReferences(inner, changes[0].table, () =>
          this.alterTable(inner, withoutRestoredKeys(changes)),
        ),
      );
    return session.inTransaction ? alter(session) : this.withoutForeignKeyChecks(session, alter);
  }

  /** Gives a table another definition, and keeps only its rows. A column that is renamed keeps its values. */
  replaceTable(
    session: SchemaSession,
    definition: TableSchema,
    renamed?: { from: string; to: string },
  ): Promise<void> {
    const table = definition.name;
    const [sql] = this.ddl.compile({ kind: 'createTable', table, definition });
    const replace = async (inner: SchemaSession): Promise<void> => {
      const earlier: SchemaChange[] = renamed
        ? [
            {
              kind: 'renameColumn',
              table,
              column: { name: renamed.from, type: '', nullable: true },
              to: renamed.to,
            },
          ]
        : [];
      for (const change of earlier) await this.applyOne(inner, change);
      const stored = this.storedTable(table, await this.objectsOf(inner, table, earlier));
      await this.rebuilder(inner).rebuild(
        {
          table: stored.name,
          before: parseTable(stored.sql),
          after: parseTable(sql),
          conversions: new Map(),
          inPlace: true,
        },
        [],
        inner.inTransaction && (await isOn(inner, 'foreign_keys')),
      );
    };
    const alter = (outer: SchemaSession): Promise<void> =>
      outer.atomically((inner) => this.keepingReferences(inner, table, () => replace(inner), true));
    return session.inTransaction ? alter(session) : this.withoutForeignKeyChecks(session, alter);
  }

  override renameConstraint(session: SchemaSession, change: RenameConstraint): Promise<void> {
    return this.apply(session, [change]);
  }

  /** One table alone is dropped under its foreign keys, which refuse or cascade as for a delete. */
  override dropTables(session: SchemaSession, tables: readonly TableName[]): Promise<void> {
    const drop = (inner: SchemaSession): Promise<void> =>
      inner.run(...tables.map((table) => this.ddl.dropTable(table)));
    return tables.length === 1 ? drop(session) : this.withoutForeignKeyChecks(session, drop);
  }

  /** Inside a transaction they can only be deferred. Ending the deferral forgets what it let through. */
  override withoutForeignKeyChecks(
    session: SchemaSession,
    work: (session: SchemaSession) => Promise<void>,
  ): Promise<void> {
    if (session.inTransaction) return withPragma(session, 'defer_foreign_keys', true, () => work(session));
    return session.onOneConnection((pinned) => withPragma(pinned, 'foreign_keys', false, () => work(pinned)));
  }

  /** An exclusive lock on a file beside the database. The system releases it when the process ends. */
  override async tryLock(session: SchemaSession, name: string): Promise<boolean> {
    const [{ file }] = await session.read<{ file: string }>('PRAGMA database_list');
    if (!file) return true;
    try {
      await session.run(
        'PRAGMA busy_timeout = 0',
        `ATTACH ${escapeString(`${file}-${lockFileName(name)}.lock`)} AS lock`,
        'PRAGMA lock.locking_mode = EXCLUSIVE',
        'PRAGMA lock.journal_mode = MEMORY',
        'PRAGMA lock.user_version = 1',
      );
      return true;
    } catch (error) {
      if (error instanceof TimeoutError) return false;
      throw error;
    }
  }

  /** Inside a transaction, switching foreign keys off is ignored, and a table's drop then deletes its children. */
  override needsAutocommit(sql: string): boolean {
    const unfit =
      /(^|;)\s*(VACUUM|ATTACH|BEGIN\s+(DEFERRED|IMMEDIATE|EXCLUSIVE)|PRAGMA\s+(\w+\.)?(foreign_keys|journal_mode|synchronous)\s*[=(])/im;
    return super.needsAutocommit(sql) || unfit.test(sql);
  }

  protected rebuilder(session: SchemaSession): TableRebuilder {
    return new TableRebuilder(session, this.compiler);
  }

  /** Neighbouring changes that need a rebuild share one. */
  private async alterTable(session: SchemaSession, changes: readonly SchemaChange[]): Promise<void> {
    let waiting: SchemaChange[] = [];
    for (const [position, change] of changes.entries()) {
      if (needsRebuild(change)) waiting.push(change);
      else await this.applyOne(session, change);
      const next = changes[position + 1];
      if (waiting.length === 0 || (next && needsRebuild(next))) continue;
      await this.rebuild(session, waiting, changes.slice(0, position + 1 - waiting.length));
      waiting = [];
    }
  }

  private async rebuild(
    session: SchemaSession,
    changes: readonly SchemaChange[],
    earlier: readonly SchemaChange[],
  ): Promise<void> {
    const objects = await this.objectsOf(session, changes[0].table, earlier);
    const stored = this.storedTable(changes[0].table, objects);
    const before = parseTable(stored.sql);
    const after = changes.reduce((source, change) => editSource(source, change, this.ddl), before);
    const conversions = new Map(
      changes.flatMap((change) =>
        change.kind === 'changeColumn' && change.to.conversion
          ? [[change.to.name, change.to.conversion]]
          : [],
      ),
    );
    const companions = objects.filter((object) => object !== stored).map(({ sql }) => sql);
    const enforced = session.inTransaction && (await isOn(session, 'foreign_keys'));
    await this.rebuilder(session).rebuild(
      { table: stored.name, before, after, conversions },
      companions,
      enforced,
    );
  }

  private storedTable({ name }: TableName, objects: readonly StoredObject[]): StoredObject {
    const stored = objects.find(({ type }) => type === 'table');
    if (!stored) throw refusal('ROWAN_UNKNOWN_TABLE', new Error(`There is no table "${name}" to change.`));
    if (isVirtual(stored))
      throw new UnsupportedFeatureError(
        'Changing a virtual table',
        this.context.title,
        'Drop it and create it again.',
      );
    return stored;
  }

  /** In a dry run the stored text lacks the changes so far, so it is written from the table's description. */
  private async objectsOf(
    session: SchemaSession,
    table: TableName,
    earlier: readonly SchemaChange[],
  ): Promise<StoredObject[]> {
    const objects = await readObjects(session, table.name);
    const read = session.dryRun ? await session.readTable(table) : undefined;
    if (!read) return objects;
    const definition = earlier.reduce(
      (each, change) => tableAfter(each, change, (name) => this.compiler.quoteIdentifier(name))!,
      read,
    );
    const [sql, ...indexes] = this.ddl.compile({ kind: 'createTable', table, definition });
    return [
      { type: 'table', name: table.name, sql },
      ...indexes.map((each) => ({ type: 'index', name: '', sql: each }) as const),
      ...objects.filter(({ type }) => type === 'trigger'),
    ];
  }

  /** Fails if `work` leaves more broken references to or from a table than there were. */
  private async keepingReferences(
    session: SchemaSession,
    table: TableName,
    work: () => Promise<void>,
    mayLoseKeys = false,
  ): Promise<void> {
    if (session.dryRun) return work();
    const referrers = (await readReferences(session)).filter(({ parent }) => sameName(parent, table.name));
    const before = new Map<string, number>();
    for (const name of [table.name, ...referrers.map(({ child }) => child)])
      before.set(name, await brokenReferences(session, name).catch(alreadyMismatched));
    await work();
    for (const [name, count] of before)
      if (count !== Infinity) await this.checkReferences(session, name, count, mayLoseKeys);
  }

  protected async checkReferences(
    session: SchemaSession,
    name: string,
    before: number,
    mayLoseKeys: boolean,
  ): Promise<void> {
    const added =
      (await brokenReferences(session, name).catch(mayLoseKeys ? alreadyMismatched : undefined)) - before;
    if (added <= 0 || added === Infinity) return;
    const message = `FOREIGN KEY constraint failed: the change would leave ${added} of the rows in "${name}" referring to nothing. Correct or delete them first.`;
    throw new ForeignKeyConstraintError({ message, table: name });
  }
}

async function brokenReferences(session: SchemaSession, table: string): Promise<number> {
  const [{ count }] = await session.read<{ count: number }>(
    `SELECT count(*) AS count FROM pragma_foreign_key_check(${escapeString(table)})`,
  );
  return Number(count);
}

/** A foreign key to columns that are no key cannot be checked, and must not stop the change that mends it. */
function alreadyMismatched(error: unknown): number {
  if (error instanceof DatabaseError && error.message.includes('foreign key mismatch')) return Infinity;
  throw error;
}
