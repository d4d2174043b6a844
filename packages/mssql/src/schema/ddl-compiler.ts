import {
  type AddColumn,
  type ChangeColumn,
  type ColumnSchema,
  type ConstraintSchema,
  type DatabaseOptions,
  DdlCompiler,
  type ForeignKeyConstraint,
  type ReferentialAction,
  refusal,
  type RenameColumn,
  type RenameConstraint,
  type RenameTable,
  type SchemaChange,
  type TableName,
  type TableSchema,
  UnsupportedFeatureError,
  words,
} from '@rowan-orm/core/dialect';

/** `NO ACTION` already checks at once, which is all that `RESTRICT` adds elsewhere. */
function storedAction(action: ReferentialAction | undefined): ReferentialAction | undefined {
  return action === 'RESTRICT' ? 'NO ACTION' : action;
}

/** A collation's name cannot be quoted. */
function collate(name: string | undefined): string | undefined {
  if (name === undefined || /^\w+$/.test(name)) return name && `COLLATE ${name}`;
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new TypeError(`"${name}" is not the name of a collation. Give one such as Latin1_General_100_CI_AS.`),
  );
}

/** Whether a change takes an `ALTER COLUMN`, which whatever depends on the column can stand in the way of. */
export function altersStorage({ from, to }: ChangeColumn): boolean {
  return from.type !== to.type || from.collation !== to.collation || from.nullable !== to.nullable;
}

export function changesLabels({ from, to }: ChangeColumn): boolean {
  return JSON.stringify(from.enumValues) !== JSON.stringify(to.enumValues);
}

export class MssqlDdlCompiler extends DdlCompiler {
  override asStored(table: TableSchema): TableSchema {
    const indexes = table.indexes.map((index) =>
      index.type === 'NONCLUSTERED' ? { ...index, type: undefined } : index,
    );
    return { ...table, indexes };
  }

  /** A foreign key that was not trusted, or was switched off, is added as it was. */
  override compile(change: SchemaChange): string[] {
    if (change.kind !== 'addConstraint' || change.constraint.kind !== 'foreignKey')
      return super.compile(change);
    const { table, constraint } = change;
    const add = this.addConstraint(table, constraint, !constraint.notValid);
    if (!constraint.notEnforced || constraint.name === undefined) return [add];
    return [add, this.alter(table, `NOCHECK CONSTRAINT ${this.name(constraint.name)}`)];
  }

  /** There is no `CASCADE`. The editor drops the foreign keys first. */
  override dropTable(table: TableName): string {
    return super.dropTable(table, false);
  }

  override dropIndex(table: TableName, name: string): string {
    return `DROP INDEX IF EXISTS ${this.name(name)} ON ${this.table(table)}`;
  }

  dropNamedConstraint(table: TableName, name: string): string {
    return this.alter(table, `DROP CONSTRAINT IF EXISTS ${this.name(name)}`);
  }

  /** `checked: false` takes the stored rows on trust. */
  addConstraint(table: TableName, constraint: ConstraintSchema, checked: boolean): string {
    return this.alter(table, words(!checked && 'WITH NOCHECK', 'ADD', this.constraint(constraint)));
  }

  /** `CREATE SCHEMA` must be alone in its batch. */
  override createSchema(name: string): string {
    const create = this.text(`CREATE SCHEMA ${this.name(name)}`);
    return `IF SCHEMA_ID(${this.text(name)}) IS NULL EXEC (${create})`;
  }

  /** The editor empties it first. */
  override dropSchema(name: string): string {
    return `DROP SCHEMA IF EXISTS ${this.name(name)}`;
  }

  override createDatabase(name: string, options: DatabaseOptions): string {
    return words(
      `IF DB_ID(${this.text(name)}) IS NULL`,
      super.createDatabase(name, options),
      collate(options.collate),
    );
  }

  protected override createTableKeywords(table: TableName): string {
    return `IF OBJECT_ID(${this.text(this.table(table))}, 'U') IS NULL CREATE TABLE ${this.table(table)}`;
  }

  protected override column(column: ColumnSchema): string {
    const { name, generated, nullable, extra } = column;
    if (generated) {
      const stored = generated.stored && words('PERSISTED', !nullable && 'NOT NULL');
      return words(`${this.name(name)} AS (${generated.expression})`, stored);
    }
    return words(
      this.name(name),
      this.columnType(column),
      column.autoIncrement && !extra?.includes('IDENTITY') && 'IDENTITY(1,1)',
      extra,
      nullable && !column.autoIncrement ? 'NULL' : 'NOT NULL',
      column.enumValues && this.enumCheck(column),
      column.default !== undefined && this.defaultClause(column),
    );
  }

  protected override columnType({ type, collation }: ColumnSchema): string {
    return words(type, collate(collation));
  }

  protected override defaultClause(column: ColumnSchema): string {
    return words(
      column.defaultName && `CONSTRAINT ${this.name(column.defaultName)}`,
      super.defaultClause(column),
    );
  }

  private enumCheck({ name, enumValues = [] }: ColumnSchema): string {
    return `CHECK (${this.name(name)} IN (${enumValues.map((label) => this.text(label)).join(', ')}))`;
  }

  protected override references(key: ForeignKeyConstraint): string {
    return super.references({
      ...key,
      onDelete: storedAction(key.onDelete),
      onUpdate: storedAction(key.onUpdate),
    });
  }

  /** A comment is the extended property that Management Studio shows. The procedures take no expressions. */
  protected override comment(
    table: TableName,
    column: string | undefined,
    comment: string | undefined,
  ): string[] {
    const target = [`N'SCHEMA', @schema, N'TABLE', ${this.text(table.name)}`];
    if (column !== undefined) target.push(`N'COLUMN', ${this.text(column)}`);
    const id = `OBJECT_ID(${this.text(this.table(table))})`;
    const columnId = column === undefined ? '0' : `COLUMNPROPERTY(${id}, ${this.text(column)}, 'ColumnId')`;
    const existing = `SELECT 1 FROM sys.extended_properties WHERE class = 1 AND major_id = ${id} AND minor_id = ${columnId} AND name = 'MS_Description'`;
    const batch = [
      `DECLARE @schema NVARCHAR(128) = ${table.schema ? this.text(table.schema) : 'SCHEMA_NAME()'}`,
      `IF EXISTS (${existing}) EXEC sp_dropextendedproperty N'MS_Description', ${target.join(', ')}`,
    ];
    if (comment) {
      batch.push(
        `DECLARE @comment NVARCHAR(4000) = ${this.text(comment)}`,
        `EXEC sp_addextendedproperty N'MS_Description', @comment, ${target.join(', ')}`,
      );
    }
    return [batch.join('; ')];
  }

  private rename(quoted: string, to: string, kind: 'OBJECT' | 'COLUMN'): string {
    return `EXEC sp_rename ${this.text(quoted)}, ${this.text(to)}, '${kind}'`;
  }

  protected override renameTable({ table, to }: RenameTable): string[] {
    const renamed = this.table({ ...table, name: to.name });
    const transfer = to.schema
      ? `ALTER SCHEMA ${this.name(to.schema)} TRANSFER ${renamed}`
      : `DECLARE @move NVARCHAR(MAX) = N'ALTER SCHEMA ' + QUOTENAME(SCHEMA_NAME()) + ${this.text(` TRANSFER ${renamed}`)}; EXEC (@move)`;
    return [
      ...(to.name === table.name ? [] : [this.rename(this.table(table), to.name, 'OBJECT')]),
      ...(to.schema === table.schema ? [] : [transfer]),
    ];
  }

  protected override renameConstraint({ table, constraint, to }: RenameConstraint): string[] {
    if (constraint.name === undefined || to === undefined) return this.refuse('A constraint without a name');
    return [this.rename(this.table({ ...table, name: constraint.name }), to, 'OBJECT')];
  }

  protected override renameColumn({ table, column, to }: RenameColumn): string[] {
    return [this.rename(`${this.table(table)}.${this.name(column.name)}`, to, 'COLUMN')];
  }

  /** As in Sequelize 6, stored rows get the default only if the column is `NOT NULL`. */
  protected override addColumn({ table, column, constraints = [] }: AddColumn): string[] {
    return [
      this.alter(table, `ADD ${this.column(column)}`),
      ...constraints.map((constraint) => this.addConstraint(table, constraint, true)),
      ...(column.comment ? this.comment(table, column.name, column.comment) : []),
    ];
  }

  /** The editor has dropped the old default and the old labels' check, where they change or are in the way. */
  protected override changeColumn(change: ChangeColumn): string[] {
    const { table, from, to } = change;
    if (!from.autoIncrement !== !to.autoIncrement) this.refuseInPlace('Adding or removing autoIncrement');
    if (from.generated?.expression !== to.generated?.expression || (from.generated && altersStorage(change)))
      this.refuseInPlace('Changing a computed column');
    const name = this.name(to.name);
    // `ALTER COLUMN` makes a column nullable unless it says otherwise. Babelfish refuses the word `NULL` there.
    const nullability = to.nullable ? !from.nullable && 'NULL' : 'NOT NULL';
    const sparse = /\bSPARSE\b/.test(to.extra ?? '') && 'SPARSE';
    const actions = [
      altersStorage(change) && words(`ALTER COLUMN ${name}`, this.columnType(to), nullability, sparse),
      to.default !== undefined && replacesDefault(change) && `ADD ${this.defaultClause(to)} FOR ${name}`,
      to.enumValues && changesLabels(change) && `ADD ${this.enumCheck(to)}`,
    ];
    return [
      ...actions.flatMap((action) => (action ? this.alter(table, action) : [])),
      ...(from.comment === to.comment ? [] : this.comment(table, to.name, to.comment)),
    ];
  }

  private refuseInPlace(feature: string): never {
    const remedy = 'Add a new column, copy the values into it, and remove the old one.';
    throw new UnsupportedFeatureError(feature, this.context.title, remedy);
  }
}

/** A column that has a default cannot change its type. */
export function replacesDefault({ from, to }: ChangeColumn): boolean {
  return from.default !== to.default || from.defaultName !== to.defaultName || from.type !== to.type;
}
