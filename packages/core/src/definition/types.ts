import type { DataType } from '../data-types/data-type';
import type { TableName } from '../tree/statements';

export type Values = Record<string, unknown>;

/** A table as applications name it: `'users'`, or what `Model.getTableName()` gives under a schema. */
export type TableReference = string | { tableName: string; schema?: string; delimiter?: string };

export interface References {
  /** Always a table: a model given here is replaced by its table's name. */
  model?: TableReference;
  /** The referenced column. */
  key?: string;
  deferrable?: unknown;
  notValid?: unknown;
}

/** An attribute in its normal form, as `Model.rawAttributes` holds it. Unknown options are kept. */
export interface Attribute {
  /** A string is a column type in the database's own words. */
  type: DataType | string;
  /** How the column is declared, in the database's own words. `type` then only says what its values are like. */
  columnType?: string;
  /** The attribute's name. */
  fieldName: string;
  /** The column's name. */
  field: string;
  allowNull?: boolean;
  defaultValue?: unknown;
  primaryKey?: boolean;
  autoIncrement?: boolean;
  autoIncrementIdentity?: boolean | 'ALWAYS' | 'BY DEFAULT';
  unique?: boolean | string | { name?: string; msg?: string };
  comment?: string;
  references?: References;
  onDelete?: string;
  onUpdate?: string;
  values?: readonly string[];
  validate?: Values;
  get?: (this: never, key: string, options?: Values) => unknown;
  set?: (this: never, value: never, key: string) => void;
  [option: string]: unknown;
}

/** A unique constraint that attributes declare with `unique`. */
export interface UniqueKey {
  /** The name given, or `<table>_<column>_unique`. */
  name: string;
  /** Columns. */
  fields: string[];
  msg?: string;
  /** The last of its attributes. */
  column: string;
  /** Whether the application gave the name. If not, the database chooses the constraint's name. */
  named: boolean;
  customIndex: true;
}

/** An entry of the model option `indexes`, as written, with its `name` filled in. */
export interface IndexOptions {
  name?: string;
  unique?: boolean;
  fields?: readonly unknown[];
  where?: unknown;
  msg?: string;
  concurrently?: boolean;
  [option: string]: unknown;
}

/** A foreign key of several columns. One of a single column is its attribute's `references`. */
export interface CompositeForeignKey {
  readonly columns: readonly string[];
  readonly table: TableName;
  readonly referencedColumns: readonly string[];
  readonly onDelete?: string;
  readonly onUpdate?: string;
}

/** What the schema engine needs of a model: `definitionOf(model)` satisfies it. */
export interface TableDefinition {
  readonly name: string;
  /** The model's options, merged with the application's `define`: `comment`, `engine`, `charset` and so on. */
  readonly options: Values;
  /** The attributes that have a column, in column order. */
  readonly columns: readonly Attribute[];
  readonly uniqueKeys: Readonly<Record<string, UniqueKey>>;
  readonly indexes: readonly IndexOptions[];
  readonly compositeForeignKeys: readonly CompositeForeignKey[];
}
