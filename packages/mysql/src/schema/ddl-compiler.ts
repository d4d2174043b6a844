import {
  type AddColumn,
  type AlterClauses,
  type ColumnSchema,
  type ConstraintSchema,
  type DatabaseOptions,
  DdlCompiler,
  type IndexKey,
  type IndexSchema,
  type RenameColumn,
  type RenameTable,
  type SchemaChange,
  type TableName,
  type TableOptions,
  type TableSchema,
  words,
} from '@rowan-orm/core/dialect';
import { type Server, serverOf } from '../server';
import { storedColumn, storedComment } from './stored-column';
import { BINARY_SUFFIX, isTextType } from './type-names';

/** The last actions of an `ALTER TABLE`. Core has checked the words. */
export function alterClauses({ algorithm, lock }: AlterClauses = {}): string[] {
  return [algorithm && `ALGORITHM=${algorithm}`, lock && `LOCK=${lock}`].filter((each) => each !== undefined);
}

export class MysqlDdlCompiler extends DdlCompiler {
  get server(): Server {
    return serverOf(this.context.serverVersion);
  }

  override asStored(table: TableSchema): TableSchema {
    return {
      ...table,
      options: { ...table.options, comment: storedComment(table.options.comment) },
      columns: table.columns.map((column) => storedColumn(column, this.server)),
    };
  }

  override compile(change: SchemaChange): string[] {
    const actions = this.actions(change);
    return actions ? this.alterTable(change.table, actions) : super.compile(change);
  }

  /** What a change adds to an `ALTER TABLE`. Absent for one that takes a statement of its own. */
  actions(change: SchemaChange): string[] | undefined {
    switch (change.kind) {
      case 'changeTable':
        return this.changedOptions(change.from, change.to);
      case 'addColumn':
        return [
          words('ADD COLUMN', this.column(change.column), this.position(change.position)),
          ...(change.constraints ?? []).map((constraint) => `ADD ${this.constraint(constraint)}`),
        ];
      case 'changeColumn':
        return [words('MODIFY COLUMN', this.column(change.to), this.position(change.position))];
      case 'renameColumn':
        return [this.renaming(change)];
      case 'dropColumn':
        return [`DROP COLUMN ${this.name(change.column.name)}`];
      case 'addConstraint':
        return [`ADD ${this.constraint(change.constraint)}`];
      case 'dropConstraint':
        return [this.dropping(change.constraint)];
      case 'addIndex':
        return [`ADD ${this.index(change.index)}`];
      case 'dropIndex':
        return [`DROP INDEX ${this.name(change.index.name)}`];
      default:
        return undefined;
    }
  }

  quote(identifier: string): string {
    return this.name(identifier);
  }

  alterTable(table: TableName, actions: readonly string[]): string[] {
    return actions.length > 0 ? [this.alter(table, actions.join(', '))] : [];
  }

  /** `CASCADE` is a word without effect here, so the editor does its work. */
  override dropTable(table: TableName): string {
    return super.dropTable(table);
  }

  override createSchema(name: string, options: DatabaseOptions): string {
    return this.createDatabase(name, options);
  }

  override dropSchema(name: string): string {
    return this.dropDatabase(name);
  }

  override createDatabase(name: string, { charset, collate }: DatabaseOptions): string {
    return words(
      `CREATE DATABASE IF NOT EXISTS ${this.name(name)}`,
      charset && `DEFAULT CHARACTER SET ${this.text(charset)}`,
      collate && `DEFAULT COLLATE ${this.text(collate)}`,
    );
  }

  /** The server wants an expression in parentheses of its own. */
  override indexKey(key: IndexKey): string {
    const { expression } = key;
    const bare = expression !== undefined && /^\w+\((?!\d+\)).*\)$/s.test(expression);
    return super.indexKey(bare ? { ...key, expression: `(${expression})` } : key);
  }

  /** With its indexes in the one statement, a table is made whole or not at all. */
  protected override createTable(table: TableSchema): string[] {
    const elements = [...this.tableElements(table), ...table.indexes.map((index) => this.index(index))];
    const { engine = 'InnoDB', initialAutoIncrement, extra } = table.options;
    return [
      words(
        this.createTableKeywords(table.name),
        `(${elements.join(', ')})`,
        ...this.changedOptions({}, { ...table.options, engine }),
        initialAutoIncrement && `AUTO_INCREMENT=${initialAutoIncrement}`,
        extra,
      ),
    ];
  }

  protected override renameTable({ table, to }: RenameTable): string[] {
    return [`RENAME TABLE ${this.table(table)} TO ${this.table(to)}`];
  }

  protected override column(column: ColumnSchema): string {
    const { generated, nullable, comment } = column;
    return words(
      this.name(column.name),
      this.columnType(column),
      generated && this.generated(generated),
      !nullable && !(generated && this.server.isMariadb) && 'NOT NULL',
      // Unless it says so, a TIMESTAMP may be made NOT NULL and given the time of every update.
      nullable && !generated && /^timestamp/i.test(column.type) && 'NULL',
      column.default !== undefined &&
        (nullable || !/^null$/i.test(column.default)) &&
        this.defaultClause(column),
      column.autoIncrement && 'AUTO_INCREMENT',
      comment && `COMMENT ${this.text(comment)}`,
      column.extra,
    );
  }

  /** `BINARY` is itself a choice of collation, so only one of the two is written. */
  protected override columnType(column: ColumnSchema): string {
    const { type, collation } = column;
    if (!isTextType(type)) return type;
    if (!BINARY_SUFFIX.test(type)) return super.columnType(column);
    if (collation?.endsWith('_bin'))
      return super.columnType({ ...column, type: type.replace(BINARY_SUFFIX, '') });
    return super.columnType({ ...column, collation: undefined });
  }

  /** A primary key is always named PRIMARY. */
  protected override constraint(constraint: ConstraintSchema): string {
    return super.constraint(
      constraint.kind === 'primaryKey' ? { ...constraint, name: undefined } : constraint,
    );
  }

  private changedOptions(from: TableOptions, to: TableOptions): string[] {
    const changed = (option: keyof TableOptions): boolean =>
      to[option] !== undefined && to[option] !== from[option];
    const characters = words(
      changed('charset') && `CHARSET=${to.charset}`,
      to.collation && `COLLATE=${to.collation}`,
    );
    return [
      changed('engine') && `ENGINE=${to.engine}`,
      (changed('charset') || changed('collation')) && `DEFAULT ${characters}`,
      changed('rowFormat') && `ROW_FORMAT=${to.rowFormat}`,
      (to.comment ?? '') !== (from.comment ?? '') && `COMMENT=${this.text(to.comment ?? '')}`,
    ].filter((option) => typeof option === 'string');
  }

  private position(position: AddColumn['position']): string | undefined {
    return position === 'first' ? 'FIRST' : position && `AFTER ${this.name(position.after)}`;
  }

  private renaming({ column, to }: RenameColumn): string {
    if (this.server.since('8.0.3', '10.5.2'))
      return `RENAME COLUMN ${this.name(column.name)} TO ${this.name(to)}`;
    return `CHANGE COLUMN ${this.name(column.name)} ${this.column({ ...column, name: to })}`;
  }

  private dropping({ kind, name }: ConstraintSchema): string {
    if (kind === 'primaryKey') return 'DROP PRIMARY KEY';
    const other = this.server.isMariadb ? 'CONSTRAINT' : 'CHECK';
    const noun = kind === 'unique' ? 'INDEX' : kind === 'foreignKey' ? 'FOREIGN KEY' : other;
    return `DROP ${noun} ${this.name(name ?? this.refuse('Dropping a constraint that has no name'))}`;
  }

  private index(index: IndexSchema): string {
    return words(
      index.type ?? (index.unique && 'UNIQUE'),
      `INDEX ${this.name(index.name)}`,
      this.indexKeys(index),
      index.using && !index.type && `USING ${index.using}`,
      index.parser && `WITH PARSER ${index.parser}`,
      index.extra,
    );
  }
}
