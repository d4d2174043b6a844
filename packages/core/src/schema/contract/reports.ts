import type { DropIn } from '../../type-helpers/settings';
import type { TableName } from '../../tree/statements';
import type {
  ColumnSchema,
  ConstraintSchema,
  ForeignKeyConstraint,
  IndexSchema,
  TableSchema,
} from './descriptions';
import type { Introspector } from './introspector';

/** A column as `describeTable` gives it. */
export interface ColumnDescription {
  type: string;
  allowNull: boolean;
  defaultValue: DropIn<string, unknown>;
  primaryKey: boolean;
  autoIncrement?: boolean;
  comment?: string | null;
  [detail: string]: unknown;
}

export interface IndexFieldDescription {
  attribute: string;
  order?: string;
  length?: number;
  collate?: string;
}

/** An index as `showIndex` gives it. */
export interface IndexDescription {
  name: string;
  primary: boolean;
  unique: boolean;
  fields: IndexFieldDescription[];
  [detail: string]: unknown;
}

/** A constraint as `showConstraint` gives it. */
export interface ConstraintDescription {
  constraintName: string | undefined;
  constraintType: string;
  tableName: string;
  [detail: string]: unknown;
}

/** One column of a foreign key, as `getForeignKeyReferencesForTable` gives it. */
export interface ForeignKeyDescription {
  constraintName?: string;
  tableName: string;
  columnName: string;
  referencedTableName: string;
  referencedColumnName: string;
  [detail: string]: unknown;
}

/** What the query interface knows of the connection. */
export interface ReportContext {
  readonly database: string | undefined;
  readonly defaultSchema: string | undefined;
}

/** @deprecated Use `ReportContext`. */
export type ReportScope = ReportContext;

const CONSTRAINT_TYPES = {
  primaryKey: 'PRIMARY KEY',
  unique: 'UNIQUE',
  foreignKey: 'FOREIGN KEY',
  check: 'CHECK',
};

/** Shapes the query interface's answers. Sequelize shapes them differently on each database, and so may a dialect. */
export class SchemaReports {
  constructor(protected readonly introspector: Introspector) {}

  /** An item of `showAllTables`. */
  table(table: TableName, _context: ReportContext): string | { tableName: string; schema?: string } {
    return table.name;
  }

  column(column: ColumnSchema, table: TableSchema): ColumnDescription {
    return {
      type: column.type,
      allowNull: column.nullable,
      defaultValue: this.defaultValue(column),
      primaryKey: table.constraints.some(
        (key) => key.kind === 'primaryKey' && key.columns.includes(column.name),
      ),
      autoIncrement: !!column.autoIncrement,
      comment: column.comment ?? null,
    };
  }

  /** Those that back the primary key and the unique constraints come first. */
  indexes(table: TableSchema): IndexDescription[] {
    const backing = table.constraints.flatMap((constraint) => {
      if (constraint.kind !== 'primaryKey' && constraint.kind !== 'unique') return [];
      const keys = constraint.columns.map((column) => ({ column }));
      const index = { name: constraint.name ?? '', unique: true, keys };
      return this.index(index, table, constraint.kind === 'primaryKey');
    });
    return [...backing, ...table.indexes.map((index) => this.index(index, table, false))];
  }

  constraints(table: TableSchema, context: ReportContext): ConstraintDescription[] {
    return table.constraints.map((constraint) => this.constraint(constraint, table, context));
  }

  foreignKey(key: ForeignKeyConstraint, table: TableSchema, context: ReportContext): ForeignKeyDescription[] {
    return key.columns.map((columnName, position) => ({
      ...this.place(key, table, context),
      columnName,
      referencedTableCatalog: context.database,
      referencedTableSchema: key.referencedTable.schema ?? context.defaultSchema,
      referencedTableName: key.referencedTable.name,
      referencedColumnName: key.referencedColumns[position],
    }));
  }

  protected defaultValue(column: ColumnSchema): unknown {
    if (column.default === undefined) return null;
    const constant = this.introspector.constant(column.default);
    if (constant?.kind === 'null') return null;
    return constant?.kind === 'boolean' ? constant.text === 'true' : (constant?.text ?? column.default);
  }

  protected index(index: IndexSchema, _table: TableSchema, primary: boolean): IndexDescription {
    const fields = index.keys.flatMap(({ column, order, length, collation }) =>
      column === undefined ? [] : { attribute: column, order, length, collate: collation },
    );
    return { name: index.name, primary, unique: index.unique, fields };
  }

  protected constraint(
    constraint: ConstraintSchema,
    table: TableSchema,
    context: ReportContext,
  ): ConstraintDescription {
    return {
      ...this.place(constraint, table, context),
      constraintType:
        constraint.kind === 'other' ? constraint.definition.split(' ')[0] : CONSTRAINT_TYPES[constraint.kind],
      isDeferrable: constraint.deferrable ? 'YES' : 'NO',
      initiallyDeferred: constraint.deferrable === 'DEFERRED' ? 'YES' : 'NO',
    };
  }

  private place(
    { name }: ConstraintSchema,
    table: TableSchema,
    { database, defaultSchema }: ReportContext,
  ): { constraintName: string | undefined; tableName: string; [detail: string]: unknown } {
    const schema = table.name.schema ?? defaultSchema;
    return {
      constraintCatalog: database,
      constraintSchema: schema,
      constraintName: name,
      tableCatalog: database,
      tableSchema: schema,
      tableName: table.name.name,
    };
  }
}
