import {
  type AddColumn,
  type ColumnSchema,
  type ConstraintSchema,
  DdlCompiler,
  type ForeignKeyConstraint,
  primaryKeyOf,
  sqlTokens,
  type TableName,
  type TableSchema,
  withoutOuterParentheses,
  words,
} from '@rowan-orm/core/dialect';

/** A default that needs no parentheses: one word or constant. */
const SIMPLE_DEFAULT = /^([+-]?[\w.]+([eE][+-]\d+)?|[xX]?'([^']|'')*'|"([^"]|"")*")$/;

export class SqliteDdlCompiler extends DdlCompiler {
  /** Only `INTEGER PRIMARY KEY` is the row's own number, so only it can count. Any integer key becomes one. */
  override asStored(table: TableSchema): TableSchema {
    const key = primaryKeyOf(table)?.columns ?? [];
    const columns = table.columns.map((column): ColumnSchema => {
      if (key.length === 1 && key[0] === column.name && /INT/i.test(column.type)) {
        if (column.verbatimType) return { ...column, declaredType: 'INTEGER' };
        return { ...column, type: 'INTEGER', declaredType: column.type, nullable: true };
      }
      const inCompositeKey = key.length > 1 && key.includes(column.name);
      return { ...column, autoIncrement: undefined, nullable: column.nullable && !inCompositeKey };
    });
    return { ...table, columns };
  }

  override dropTable(table: TableName): string {
    return super.dropTable(table);
  }

  /** A column with the constraints that are on it alone. */
  columnWith(column: ColumnSchema, constraints: readonly ConstraintSchema[] = []): string {
    return words(this.column(column), ...constraints.map((each) => this.inline(each, column)));
  }

  /** A constraint's own words under a name, or under none. */
  named(name: string | undefined, body: string): string {
    return words(name !== undefined && `CONSTRAINT ${this.name(name)}`, body);
  }

  tableConstraint(constraint: ConstraintSchema): string {
    return this.constraint(constraint);
  }

  protected override createTable(table: TableSchema): string[] {
    const { extra } = table.options;
    const virtual = extra !== undefined && /^USING\b/i.test(extra);
    return virtual
      ? [`CREATE VIRTUAL TABLE IF NOT EXISTS ${this.table(table.name)} ${extra}`]
      : super.createTable(table);
  }

  /** SQLite numbers the indexes of keys in the order of the text, so they are written in Sequelize's order. */
  protected override tableElements({ columns, constraints: given }: TableSchema): string[] {
    const constraints = [
      ...given.filter(({ kind }) => kind === 'unique'),
      ...given.filter(({ kind }) => kind !== 'unique'),
    ];
    const own = ({ name }: ColumnSchema): ConstraintSchema[] =>
      constraints.filter((each) => {
        const onIt = 'columns' in each && each.columns.length === 1 && each.columns[0] === name;
        return onIt && !('apart' in each) && (each.name === undefined || each.kind === 'primaryKey');
      });
    const inlined = columns.flatMap(own);
    return [
      ...columns.map((column) => this.columnWith(column, own(column))),
      ...constraints.filter((each) => !inlined.includes(each)).map((each) => this.constraint(each)),
    ];
  }

  protected override addColumn({ table, column, constraints }: AddColumn): string[] {
    return [this.alter(table, `ADD COLUMN ${this.columnWith(column, constraints)}`)];
  }

  /** Sequelize writes a named key's actions in this order, and can remove the key only if it finds them so. */
  protected override references(key: ForeignKeyConstraint): string {
    if (key.name === undefined) return super.references(key);
    return words(
      super.references({ ...key, onDelete: undefined }),
      key.onDelete && `ON DELETE ${key.onDelete}`,
    );
  }

  protected override defaultClause(column: ColumnSchema): string {
    const sql = column.default!;
    const tokens = sqlTokens(sql);
    const bare = SIMPLE_DEFAULT.test(sql) || withoutOuterParentheses(tokens) !== tokens;
    return `DEFAULT ${bare ? sql : `(${sql})`}`;
  }

  /** It is part of the primary key's clause. */
  protected override autoIncrement(): undefined {
    return undefined;
  }

  protected override comment(): string[] {
    return [];
  }

  private inline(constraint: ConstraintSchema, column: ColumnSchema): string {
    const name = constraint.name !== undefined && `CONSTRAINT ${this.name(constraint.name)}`;
    switch (constraint.kind) {
      case 'primaryKey':
        return words(name, 'PRIMARY KEY', constraint.extra, column.autoIncrement && 'AUTOINCREMENT');
      case 'unique':
        return words(name, 'UNIQUE', constraint.extra);
      case 'foreignKey':
        return words(
          name,
          this.references(constraint),
          constraint.deferrable && `DEFERRABLE INITIALLY ${constraint.deferrable}`,
        );
      default:
        return this.constraint(constraint);
    }
  }
}
