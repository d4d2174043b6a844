import type { TableReference } from '../../definition/types';
import type { ConstraintDeclarations, ExclusionField } from './constraints';
import type { QueryOptions } from './statements';
import type { SequelizeMethod } from '../../language/builders';
import type { DeferrableRule } from '../../language/deferrable';
import type { FormerIndexOptions } from '../../definition/former-index-options';
import type { AlterClauses, FunctionVariable } from '../../schema/contract';
import type { BackfillProgress, BackfillSettings } from '../../schema/live/backfill';

export type { AlterClauses, BackfillProgress };

export type * from './constraints';

/** What every method of the query interface that names a table takes. */
export interface QueryInterfaceOptions extends QueryOptions {
  /** The schema of a table that is named without one. */
  schema?: string;
  schemaDelimiter?: string;
  /** The `ALGORITHM` and the `LOCK` of a change to a column, an index or a constraint. */
  alterWith?: AlterClauses;
  /** Switches on every correction to schema work for this call, whatever the instance's option says. */
  corrections?: true;
}

export interface BackfillOptions extends Omit<QueryInterfaceOptions, 'alterWith'>, BackfillSettings {}

/** A data type, a type in the database's own words, or an attribute's options. */
export type ColumnDefinition = string | object;

export interface DropEnumsOptions extends QueryInterfaceOptions {
  /** Also drops the enum types that the step leaves without a use. */
  dropEnums?: boolean;
}

export interface EnumLabelOptions extends QueryInterfaceOptions {
  /** The label that it goes in front of. */
  before?: string;
  /** The label that it follows. */
  after?: string;
}

export interface QueryInterfaceCreateTableOptions extends QueryInterfaceOptions, ConstraintDeclarations {
  comment?: string;
  engine?: string;
  charset?: string;
  collate?: string;
  rowFormat?: string;
  /** What follows `PARTITION BY`. */
  partitionBy?: string;
  /** Settings such as `{ fillfactor: 70 }`. */
  storageParameters?: Record<string, string | number | boolean>;
  initialAutoIncrement?: string | number;
  /** Unique constraints by name. */
  uniqueKeys?: Record<string, { fields: readonly string[]; customIndex?: boolean }>;
}

export interface QueryInterfaceDropTableOptions extends DropEnumsOptions {
  cascade?: boolean;
  force?: boolean;
}

export interface QueryInterfaceDropAllTablesOptions extends QueryInterfaceOptions {
  skip?: readonly string[];
}

export interface IndexFieldOptions {
  name?: string;
  attribute?: string;
  order?: string;
  collate?: string;
  length?: number;
  operator?: string;
}

export type IndexField = string | IndexFieldOptions | SequelizeMethod;

export interface QueryInterfaceIndexOptions extends QueryInterfaceOptions, FormerIndexOptions {
  fields?: readonly IndexField[];
  name?: string;
  /** Stands for the table's name in a generated name. */
  prefix?: string;
  unique?: boolean;
  /** `UNIQUE`, `FULLTEXT` or `SPATIAL`. */
  type?: string;
  using?: string;
  operator?: string;
  parser?: string;
  include?: readonly string[];
  /** Storage parameters, such as `{ m: 16 }` or `{ fillfactor: 70 }`. */
  with?: Record<string, string | number | boolean>;
  /** Makes a unique index take two NULLs for the same value. */
  nullsNotDistinct?: boolean;
  where?: object;
  /** Builds or drops it without blocking writes. It cannot be done inside a transaction. */
  concurrently?: boolean;
}

export interface AddConstraintOptions extends QueryInterfaceOptions {
  /** `unique`, `primary key`, `foreign key`, `check`, `exclusion` or `default`. */
  type: string;
  fields: readonly (IndexField | ExclusionField)[];
  name?: string;
  /** For an exclusion: the index method. The default is `gist`. */
  using?: string;
  /** For a check or an exclusion. */
  where?: object;
  /** For a default. */
  defaultValue?: unknown;
  /** For a foreign key. `fields` is for one of several columns. */
  references?: { table: TableReference; field?: string; fields?: readonly string[] };
  onDelete?: string;
  onUpdate?: string;
  deferrable?: DeferrableRule;
  /** For a foreign key or a check. Only new writes are held to it, until `validateConstraint` checks the rest. */
  notValid?: boolean;
  /** For a unique constraint or a primary key: the unique index on the same fields that is to become it. */
  usingIndex?: string;
}

export interface CreateFunctionOptions extends QueryOptions {
  /** Replaces a function of the same name and parameters. */
  force?: boolean;
  variables?: readonly FunctionVariable[];
}
