import type { QueryCompiler } from '../../compile/query-compiler';
import type { DialectContext } from '../../dialect/context';
import { UnsupportedFeatureError } from '../../errors';
import type { TableName } from '../../tree/statements';
import type * as Changes from './changes';
import type {
  ColumnSchema,
  ConstraintSchema,
  ForeignKeyConstraint,
  IndexKey,
  IndexSchema,
  TableSchema,
} from './descriptions';
import type { FunctionDefinition, FunctionSignature, TriggerDefinition } from './routines';

/** Options of `createDatabase` and `createSchema`. Each database takes those that it has. */
export interface DatabaseOptions {
  readonly charset?: string;
  readonly collate?: string;
  readonly encoding?: string;
  readonly ctype?: string;
  readonly template?: string;
}

/** The words of a statement, without those that it lacks. */
export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/**
 * Writes DDL in standard SQL, from data alone. A dialect extends it and overrides what its database spells
 * otherwise. Whatever has to read the database first belongs in a `SchemaEditor`.
 */
export class DdlCompiler {
  constructor(
    protected readonly context: DialectContext,
    protected readonly compiler: QueryCompiler,
  ) {}

  /**
   * A table that models or a migration describe, as this database would keep it: for example without the
   * defaults that it refuses. Core applies it before any comparison or DDL, and has already left out whatever
   * the capabilities rule out. For a change of one column, the table holds only that column.
   */
  asStored(table: TableSchema): TableSchema {
    return table;
  }

  compile(change: Changes.SchemaChange): string[] {
    switch (change.kind) {
      case 'createTable':
        return this.createTable(change.definition);
      case 'dropTable':
        return [this.dropTable(change.table)];
      case 'renameTable':
        return this.renameTable(change);
      case 'changeTable':
        return this.changeTable(change);
      case 'addColumn':
        return this.addColumn(change);
      case 'dropColumn':
        return this.dropColumn(change);
      case 'renameColumn':
        return this.renameColumn(change);
      case 'changeColumn':
        return this.changeColumn(change);
      case 'addConstraint':
        return [this.alter(change.table, `ADD ${this.constraint(change.constraint)}`)];
      case 'dropConstraint':
        return [this.dropConstraint(change)];
      case 'renameConstraint':
        return this.renameConstraint(change);
      case 'renameLabel':
        return [this.renameLabel(change)];
      case 'addIndex':
        return [this.createIndex(change.table, change.index, change.concurrently)];
      case 'dropIndex':
        return [this.dropIndex(change.table, change.index.name, change.concurrently)];
    }
  }

  /** Does nothing if the table is missing. `cascade` also drops the foreign keys and views that need it. */
  dropTable(table: TableName, cascade = false): string {
    return words(`DROP TABLE IF EXISTS ${this.table(table)}`, cascade && 'CASCADE');
  }

  /** Does nothing if the index is missing. */
  dropIndex(table: TableName, name: string, concurrently = false): string {
    const index = this.context.capabilities.schemas ? this.table({ ...table, name }) : this.name(name);
    return words('DROP INDEX', concurrently && 'CONCURRENTLY', `IF EXISTS ${index}`);
  }

  createSchema(name: string, _options: DatabaseOptions): string {
    return `CREATE SCHEMA IF NOT EXISTS ${this.name(name)}`;
  }

  /** With all that it holds. */
  dropSchema(name: string): string {
    return `DROP SCHEMA IF EXISTS ${this.name(name)} CASCADE`;
  }

  createDatabase(name: string, _options: DatabaseOptions): string {
    return `CREATE DATABASE ${this.name(name)}`;
  }

  dropDatabase(name: string): string {
    return `DROP DATABASE IF EXISTS ${this.name(name)}`;
  }

  dropEnum(type: TableName): string {
    return `DROP TYPE IF EXISTS ${this.table(type)}`;
  }

  createFunction(_definition: FunctionDefinition): string {
    return this.refuse('createFunction');
  }

  dropFunction(_signature: FunctionSignature): string {
    return this.refuse('dropFunction');
  }

  renameFunction(_signature: FunctionSignature, _to: string): string {
    return this.refuse('renameFunction');
  }

  createTrigger(_definition: TriggerDefinition): string {
    return this.refuse('createTrigger');
  }

  dropTrigger(_table: TableName, _name: string): string {
    return this.refuse('dropTrigger');
  }

  renameTrigger(_table: TableName, _name: string, _to: string): string {
    return this.refuse('renameTrigger');
  }

  protected name(identifier: string): string {
    return this.compiler.quoteIdentifier(identifier);
  }

  protected names(identifiers: readonly string[]): string {
    return `(${this.compiler.quoteNames(identifiers)})`;
  }

  protected table(table: TableName): string {
    return this.compiler.quoteTable(table);
  }

  /** Text as a string constant. */
  protected text(value: string): string {
    return this.context.codecs.escapeEncoded(value);
  }

  protected alter(table: TableName, action: string): string {
    return `ALTER TABLE ${this.table(table)} ${action}`;
  }

  protected refuse(feature: string): never {
    throw new UnsupportedFeatureError(feature, this.context.title);
  }

  /** Does nothing if the table exists. */
  protected createTable(table: TableSchema): string[] {
    const { name, columns, indexes, options } = table;
    return [
      words(
        this.createTableKeywords(name),
        `(${this.tableElements(table).join(', ')})`,
        this.tableSuffix(table),
      ),
      ...(options.comment ? this.comment(name, undefined, options.comment) : []),
      ...columns.flatMap((column) => (column.comment ? this.comment(name, column.name, column.comment) : [])),
      ...indexes.map((index) => this.createIndex(name, index)),
    ];
  }

  protected createTableKeywords(table: TableName): string {
    return `CREATE TABLE IF NOT EXISTS ${this.table(table)}`;
  }

  protected tableElements({ columns, constraints }: TableSchema): string[] {
    return [
      ...columns.map((column) => this.column(column)),
      ...constraints.map((constraint) => this.constraint(constraint)),
    ];
  }

  /** What follows the columns: an engine, a character set and so on. */
  protected tableSuffix({ options }: TableSchema): string | undefined {
    return options.extra;
  }

  /** Sets or removes the comment of a table or a column. Empty where comments are part of definitions. */
  protected comment(table: TableName, column: string | undefined, comment: string | undefined): string[] {
    const target =
      column === undefined
        ? `TABLE ${this.table(table)}`
        : `COLUMN ${this.table(table)}.${this.name(column)}`;
    return [`COMMENT ON ${target} IS ${comment ? this.text(comment) : 'NULL'}`];
  }

  protected renameTable({ table, to }: Changes.RenameTable): string[] {
    if (to.schema !== table.schema) this.refuse('Moving a table to another schema');
    return [this.alter(table, `RENAME TO ${this.name(to.name)}`)];
  }

  protected changeTable({ table, from, to }: Changes.ChangeTable): string[] {
    return from.comment === to.comment ? [] : this.comment(table, undefined, to.comment);
  }

  protected column(column: ColumnSchema): string {
    return words(
      this.name(column.name),
      this.columnType(column),
      column.generated && this.generated(column.generated),
      !column.nullable && 'NOT NULL',
      column.default !== undefined && this.defaultClause(column),
      column.autoIncrement && this.autoIncrement(column),
      column.extra,
    );
  }

  /** What an attribute's `columnType` has to say to give this column, beside its nullability and default. */
  writtenType({ autoIncrement, ...column }: ColumnSchema): string {
    return words(this.columnType(column), column.generated && this.generated(column.generated), column.extra);
  }

  /** As `writtenType`, with the words that make the column count. */
  writtenCounter(column: ColumnSchema): string {
    return words(this.columnType(column), this.autoIncrement(column));
  }

  /** With its character set and collation. */
  protected columnType({ type, charset, collation }: ColumnSchema): string {
    return words(
      type,
      charset && `CHARACTER SET ${this.name(charset)}`,
      collation && `COLLATE ${this.name(collation)}`,
    );
  }

  protected generated({ expression, stored }: NonNullable<ColumnSchema['generated']>): string {
    return `GENERATED ALWAYS AS (${expression}) ${stored ? 'STORED' : 'VIRTUAL'}`;
  }

  protected defaultClause(column: ColumnSchema): string {
    return `DEFAULT ${column.default}`;
  }

  protected autoIncrement({ identity }: ColumnSchema): string | undefined {
    return `GENERATED ${identity ?? 'BY DEFAULT'} AS IDENTITY`;
  }

  protected addColumn({ table, column, constraints = [] }: Changes.AddColumn): string[] {
    const additions = [`COLUMN ${this.column(column)}`, ...constraints.map((each) => this.constraint(each))];
    return [
      this.alter(table, additions.map((addition) => `ADD ${addition}`).join(', ')),
      ...(column.comment ? this.comment(table, column.name, column.comment) : []),
    ];
  }

  protected dropColumn({ table, column }: Changes.DropColumn): string[] {
    return [this.alter(table, `DROP COLUMN ${this.name(column.name)}`)];
  }

  protected renameColumn({ table, column, to }: Changes.RenameColumn): string[] {
    return [this.alter(table, `RENAME COLUMN ${this.name(column.name)} TO ${this.name(to)}`)];
  }

  protected changeColumn({ table, from, to }: Changes.ChangeColumn): string[] {
    const actions = this.columnActions(from, to).map(
      (action) => `ALTER COLUMN ${this.name(to.name)} ${action}`,
    );
    return [
      ...(actions.length > 0 ? [this.alter(table, actions.join(', '))] : []),
      ...(from.comment === to.comment ? [] : this.comment(table, to.name, to.comment)),
    ];
  }

  /** What follows `ALTER COLUMN name`, once for each difference. */
  protected columnActions(from: ColumnSchema, to: ColumnSchema): string[] {
    const retyped = from.type !== to.type || from.collation !== to.collation;
    // The old default may not fit the new type, so it goes first.
    const newDefault = retyped || from.default !== to.default;
    return [
      from.autoIncrement && !to.autoIncrement && this.stopCounting(from),
      newDefault && from.default !== undefined && (retyped || to.default === undefined) && 'DROP DEFAULT',
      retyped && this.setType(from, to),
      newDefault && to.default !== undefined && `SET ${this.defaultClause(to)}`,
      from.nullable !== to.nullable && (to.nullable ? 'DROP NOT NULL' : 'SET NOT NULL'),
      !from.autoIncrement && to.autoIncrement && this.startCounting(to),
    ].filter((action) => typeof action === 'string');
  }

  protected setType(_from: ColumnSchema, to: ColumnSchema): string {
    return `SET DATA TYPE ${this.columnType(to)}`;
  }

  protected startCounting(column: ColumnSchema): string | undefined {
    return `ADD ${this.autoIncrement(column)}`;
  }

  protected stopCounting(_column: ColumnSchema): string {
    return 'DROP IDENTITY';
  }

  protected constraint(constraint: ConstraintSchema): string {
    return words(
      constraint.name !== undefined && `CONSTRAINT ${this.name(constraint.name)}`,
      this.constraintBody(constraint),
      constraint.deferrable && `DEFERRABLE INITIALLY ${constraint.deferrable}`,
    );
  }

  protected constraintBody(constraint: ConstraintSchema): string {
    switch (constraint.kind) {
      case 'primaryKey':
        return words('PRIMARY KEY', this.names(constraint.columns), constraint.extra);
      case 'unique':
        return words('UNIQUE', this.names(constraint.columns), constraint.extra);
      case 'foreignKey':
        return `FOREIGN KEY ${this.names(constraint.columns)} ${this.references(constraint)}`;
      case 'check':
        return words(`CHECK (${constraint.expression})`, constraint.extra);
      case 'other':
        return constraint.definition;
    }
  }

  protected references(key: ForeignKeyConstraint): string {
    return words(
      `REFERENCES ${this.table(key.referencedTable)}`,
      key.referencedColumns.length > 0 && this.names(key.referencedColumns),
      key.extra,
      key.onDelete && `ON DELETE ${key.onDelete}`,
      key.onUpdate && `ON UPDATE ${key.onUpdate}`,
    );
  }

  protected dropConstraint({ table, constraint }: Changes.DropConstraint): string {
    const name = constraint.name ?? this.refuse('Dropping a constraint that has no name');
    return this.alter(table, `DROP CONSTRAINT ${this.name(name)}`);
  }

  protected renameConstraint({ table, constraint, to }: Changes.RenameConstraint): string[] {
    return [
      ...this.compile({ kind: 'dropConstraint', table, constraint }),
      ...this.compile({ kind: 'addConstraint', table, constraint: { ...constraint, name: to } }),
    ];
  }

  /** Moves the rows to a label that the column takes already. With `enumTypes`, override it to rename the type's own. */
  protected renameLabel(
    { table, column, from, to }: Changes.RenameLabel,
    untouched: readonly string[] = [],
  ): string {
    const name = this.name(column.name);
    const kept = untouched.map((other) => `, ${this.name(other)} = ${this.name(other)}`).join('');
    return `UPDATE ${this.table(table)} SET ${name} = ${this.text(to)}${kept} WHERE ${name} = ${this.text(from)}`;
  }

  /** As `compile`, but it keeps the columns that an update would otherwise stamp with the time. */
  relabelRows(change: Changes.RenameLabel, { columns }: TableSchema): string {
    const stamped = columns.filter(({ extra }) => /^ON UPDATE\b/i.test(extra ?? ''));
    return this.renameLabel(
      change,
      stamped.map(({ name }) => name),
    );
  }

  /** `type` and `using` are plain words, which core has checked. */
  protected createIndex(table: TableName, index: IndexSchema, concurrently = false): string {
    return words(
      'CREATE',
      index.unique && 'UNIQUE',
      index.type,
      'INDEX',
      concurrently && 'CONCURRENTLY',
      `${this.name(index.name)} ON ${this.table(table)}`,
      index.using && `USING ${index.using}`,
      this.indexKeys(index),
      !!index.include?.length && `INCLUDE ${this.names(index.include)}`,
      index.extra,
      index.where && `WHERE ${index.where}`,
    );
  }

  protected indexKeys({ keys }: IndexSchema): string {
    return `(${keys.map((key) => this.indexKey(key)).join(', ')})`;
  }

  indexKey({ column, expression, length, collation, operator, order, nulls }: IndexKey): string {
    return words(
      column === undefined ? expression : this.name(column) + (length ? `(${length})` : ''),
      collation && `COLLATE ${this.name(collation)}`,
      operator,
      order,
      nulls && `NULLS ${nulls}`,
    );
  }
}
