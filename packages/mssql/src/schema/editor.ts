import {
  type ChangeColumn,
  type DropColumn,
  refuseAlteredValues,
  type RenameColumn,
  type RenameConstraint,
  type SchemaChange,
  SchemaEditor,
  type SchemaSession,
  type TableName,
} from '@rowan-orm/core/dialect';
import { quoteName } from '../compile/names';
import { findTable, TableCatalog } from './catalog';
import { altersStorage, changesLabels, type MssqlDdlCompiler, replacesDefault } from './ddl-compiler';
import { type ColumnDependents, type Dependent, DependentFinder } from './dependents';
import { valueRisk } from './value-risks';

const FOREIGN_KEYS = `
SELECT name, OBJECT_SCHEMA_NAME(parent_object_id) AS [schema], OBJECT_NAME(parent_object_id) AS [table],
  OBJECT_SCHEMA_NAME(referenced_object_id) AS [referencedSchema], OBJECT_NAME(referenced_object_id) AS [referencedTable],
  SCHEMA_NAME() AS [defaultSchema], is_not_trusted AS [untrusted]
FROM sys.foreign_keys WHERE parent_object_id != referenced_object_id`;

type ForeignKeyRow = Record<
  'name' | 'schema' | 'table' | 'referencedSchema' | 'referencedTable' | 'defaultSchema',
  string
> & { untrusted: boolean };

const SCHEMA_OBJECTS = `
SELECT name, RTRIM(type) AS [type] FROM sys.objects WHERE schema_id = SCHEMA_ID(@1) AND parent_object_id = 0
UNION ALL SELECT name, 'TYPE' FROM sys.types WHERE schema_id = SCHEMA_ID(@1) AND is_user_defined = 1`;

/** The word for each of `sys.objects`' types. Those before `U` may be bound to tables, and tables to those after. */
const OBJECT_KINDS = {
  V: 'VIEW',
  P: 'PROCEDURE',
  IF: 'FUNCTION',
  TF: 'FUNCTION',
  SN: 'SYNONYM',
  U: 'TABLE',
  FN: 'FUNCTION',
  SO: 'SEQUENCE',
  TYPE: 'TYPE',
};

const TAKE_LOCK = `
DECLARE @outcome INT;
EXEC @outcome = sp_getapplock @Resource = @1, @LockMode = 'Exclusive', @LockOwner = 'Session', @LockTimeout = 0;
SELECT @outcome AS [outcome]`;

type ColumnChange = ChangeColumn | RenameColumn | DropColumn;

function isColumnChange(change: SchemaChange): change is ColumnChange {
  return change.kind === 'changeColumn' || change.kind === 'renameColumn' || change.kind === 'dropColumn';
}

/** A longer limit on a varying type changes no row, so plain indexes and checks may stay. */
export function onlyLengthens({ from, to }: ChangeColumn): boolean {
  const [before, after] = [from, to].map(({ type }) => /^(N?VARCHAR|VARBINARY)\((\d+)\)$/i.exec(type));
  if (!before || !after || from.nullable !== to.nullable || from.collation !== to.collation) return false;
  return before[1] === after[1] && Number(before[2]) <= Number(after[2]);
}

/** Whether a dependent must go for a change to be made, and whether it comes back. */
function fateOf({ kind }: Dependent, change: ColumnChange): 'stays' | 'returns' | 'goes' {
  if (change.kind === 'dropColumn') return kind === 'enumCheck' ? 'goes' : 'stays';
  const isExpression = kind === 'check' || kind === 'enumCheck' || kind === 'filteredIndex';
  if (change.kind === 'renameColumn') return isExpression ? 'returns' : 'stays';
  if (kind === 'enumCheck' && changesLabels(change)) return 'goes';
  if (!altersStorage(change)) return 'stays';
  return onlyLengthens(change) && (kind === 'index' || kind === 'check') ? 'stays' : 'returns';
}

/** SQL Server refuses to change a column that anything depends on, so that is set aside and put back. */
export class MssqlSchemaEditor extends SchemaEditor<MssqlDdlCompiler> {
  /** Core makes a column stop counting before it drops it, which SQL Server neither needs nor allows. */
  override apply(session: SchemaSession, changes: readonly SchemaChange[]): Promise<void> {
    const isNeedless = (change: SchemaChange, position: number): boolean =>
      change.kind === 'changeColumn' &&
      changes.slice(position).some((later) => later.kind === 'dropColumn' && later.column === change.to);
    return super.apply(
      session,
      changes.filter((change, position) => !isNeedless(change, position)),
    );
  }

  override renameConstraint(session: SchemaSession, change: RenameConstraint): Promise<void> {
    return session.run(...this.ddl.compile(change));
  }

  protected override async applyOne(session: SchemaSession, change: SchemaChange): Promise<void> {
    const statements = this.ddl.compile(change);
    if (!isColumnChange(change)) return session.run(...statements);

    if (change.kind === 'changeColumn') await this.checkValues(session, change);
    const column = change.kind === 'changeColumn' ? change.from : change.column;
    const { defaultName, dependents } = await this.dependentsOf(session, change.table, column.name);
    const dropsDefault =
      change.kind === 'dropColumn' || (change.kind === 'changeColumn' && replacesDefault(change));
    const newName = change.kind === 'renameColumn' ? change.to : undefined;
    await session.run(
      ...dependents.filter((each) => fateOf(each, change) !== 'stays').map((each) => each.drop),
      ...(dropsDefault && defaultName ? [this.ddl.dropNamedConstraint(change.table, defaultName)] : []),
      ...statements,
      ...dependents
        .filter((each) => fateOf(each, change) === 'returns')
        .reverse()
        .flatMap((each) => each.restore(newName)),
    );
  }

  protected override isOneStatement(changes: readonly SchemaChange[]): boolean {
    return !changes.some(isColumnChange) && super.isOneStatement(changes);
  }

  /** `cascade` drops the foreign keys that refer to the tables. A view is left, since it does not hold a table back. */
  override async dropTables(
    session: SchemaSession,
    tables: readonly TableName[],
    cascade: boolean,
  ): Promise<void> {
    if (tables.length < 2 && !cascade)
      return session.run(...tables.map((table) => this.ddl.dropTable(table)));
    const keys = await session.read<ForeignKeyRow>(FOREIGN_KEYS);
    const idOf = (schema: string | undefined, name: string): string =>
      JSON.stringify([schema, name]).toLowerCase();
    const dropped = new Set(tables.map(({ schema, name }) => idOf(schema ?? keys[0]?.defaultSchema, name)));
    const statements = [
      ...keys
        .filter((key) => dropped.has(idOf(key.referencedSchema, key.referencedTable)))
        .filter((key) => cascade || dropped.has(idOf(key.schema, key.table)))
        .map((key) => this.ddl.dropNamedConstraint({ schema: key.schema, name: key.table }, key.name)),
      ...tables.map((table) => this.ddl.dropTable(table)),
    ];
    if (statements.length === 1) return session.run(...statements);
    return session.atomically((inner) => inner.run(...statements));
  }

  override dropSchema(session: SchemaSession, schema: string): Promise<void> {
    return session.atomically(async (inner) => {
      const objects = await inner.read<{ name: string; type: string }>(SCHEMA_OBJECTS, [schema]);
      for (const [type, word] of Object.entries(OBJECT_KINDS)) {
        const names = objects.filter((object) => object.type === type).map(({ name }) => name);
        if (word === 'TABLE')
          await this.dropTables(
            inner,
            names.map((name) => ({ schema, name })),
            true,
          );
        else
          await inner.run(
            ...names.map((name) => `DROP ${word} IF EXISTS ${quoteName(schema)}.${quoteName(name)}`),
          );
      }
      await super.dropSchema(inner, schema);
    });
  }

  /** Checking is a property of each key, not of the session, so it is off only inside a transaction. */
  override withoutForeignKeyChecks(
    session: SchemaSession,
    work: (session: SchemaSession) => Promise<void>,
  ): Promise<void> {
    return session.atomically(async (inner) => {
      const keys = await inner.read<ForeignKeyRow>(`${FOREIGN_KEYS} AND is_disabled = 0`);
      const alter = ({ schema, table, name }: ForeignKeyRow, action: string): string =>
        `ALTER TABLE ${quoteName(schema)}.${quoteName(table)} ${action} CONSTRAINT ${quoteName(name)}`;
      await inner.run(...keys.map((key) => alter(key, 'NOCHECK')));
      await work(inner);
      await inner.run(...keys.map((key) => alter(key, key.untrusted ? 'CHECK' : 'WITH CHECK CHECK')));
    });
  }

  override async tryLock(session: SchemaSession, name: string): Promise<boolean> {
    const [{ outcome }] = await session.read<{ outcome: number }>(TAKE_LOCK, [name]);
    return outcome >= 0;
  }

  /** Refuses a change that would alter a value. The lock lets no row in between the check and the change. */
  private async checkValues(session: SchemaSession, { table, from, to }: ChangeColumn): Promise<void> {
    const risk = valueRisk(quoteName(from.name), from.type, to.type);
    const quoted = [table.schema, table.name].flatMap((name) => (name ? quoteName(name) : [])).join('.');
    const select = (condition: string): string =>
      `SELECT TOP 1 1 AS [found] FROM ${quoted} WITH (TABLOCKX, HOLDLOCK) WHERE ${condition}`;
    if (risk) await refuseAlteredValues(session, { table, column: from.name, type: to.type }, risk, select);
  }

  private async dependentsOf(
    session: SchemaSession,
    table: TableName,
    column: string,
  ): Promise<ColumnDependents> {
    const place = await findTable(session, table);
    // In a dry run, the table may be one that an earlier step would have made.
    if (!place) return { defaultName: undefined, dependents: [] };
    return new DependentFinder(new TableCatalog(session, place), this.ddl).find(column);
  }
}
