import type { DataType } from '../data-types/data-type';
import type { Expression, Integer, InTuples, InValues, Slot } from './expressions';

export interface TableName {
  readonly name: string;
  readonly schema?: string;
  /** Joins schema and name into one name on databases without schemas. The default is a dot. */
  readonly delimiter?: string;
}

export interface IndexHint {
  readonly type: 'USE' | 'FORCE' | 'IGNORE';
  readonly indexes: readonly string[];
}

export interface TableSource {
  readonly kind: 'table';
  readonly table: TableName;
  readonly alias: string;
  readonly indexHints?: readonly IndexHint[];
  /** One of `TableHints`. */
  readonly tableHint?: string;
  /** Whether `table` names a common table expression of the statement, and nothing that is stored. */
  readonly common?: boolean;
  /** What that name stands for. The planner moves it to a `with`, so no compiler sees one. */
  readonly declares?: CommonTable;
}

/** A query that a `with` gives a name. Planned only under the capability `commonTables`. */
export interface CommonTable {
  readonly name: string;
  /** Each of its columns has an alias. */
  readonly query: Select;
  /** Whether the last operand of the query's set operation reads this table. */
  readonly recursive?: boolean;
}

export type SetOperator = 'union' | 'unionAll' | 'intersect' | 'except';

/** Combines a select's rows with those of others, from left to right. Planned only under the capability `setOperators`. */
export interface SetOperation {
  readonly operator: SetOperator;
  /** None has an order, a page, a lock, a `with` or a set operation of its own. One that needs any is a derived table. */
  readonly operands: readonly Select[];
}

export interface DerivedSource {
  readonly kind: 'derived';
  readonly query: Select;
  readonly alias: string;
  /**
   * Runs the query once for each key of this list, with that key as a further condition, and gives all of the rows.
   * Planned only under the capability `subqueryForEachKey`.
   */
  readonly forEach?: InValues | InTuples;
  /** Asks that its rows be computed once, of a database that might do so again for each row that it is joined to. */
  readonly materialized?: boolean;
}

/** Joins in parentheses, which match or miss together. */
export interface JoinGroup {
  readonly kind: 'group';
  readonly first: Source;
  readonly joins: readonly Join[];
}

export type Source = TableSource | DerivedSource | JoinGroup;

export interface Join {
  readonly type: 'inner' | 'left' | 'right';
  readonly source: Source;
  readonly on: Expression;
  /** A hint, for an inner join, that the tables before it should be read first. */
  readonly ordered?: boolean;
}

export interface Selection {
  readonly expression: Expression;
  readonly alias?: string;
  /** Set where the value goes to the application, so that the type's `select` can wrap it. */
  readonly decodeAs?: DataType;
}

export interface OrderTerm {
  readonly expression: Expression;
  readonly direction?: 'asc' | 'desc';
  readonly nulls?: 'first' | 'last';
}

export interface Lock {
  readonly level: 'UPDATE' | 'SHARE' | 'KEY SHARE' | 'NO KEY UPDATE';
  /** The alias of the one table to lock. */
  readonly of?: string;
  readonly skipLocked?: boolean;
  /** Planned only under the capability `noWait`, and never beside `skipLocked`. */
  readonly noWait?: boolean;
}

export interface Select {
  readonly kind: 'select';
  /** Each can read those before it. */
  readonly with?: readonly CommonTable[];
  readonly distinct?: boolean;
  /** Planned only under the capability `distinctOn`, with an order that starts with these. */
  readonly distinctOn?: readonly Expression[];
  readonly columns: readonly Selection[];
  readonly from: Source;
  readonly joins?: readonly Join[];
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[];
  readonly having?: Expression;
  /** With one, the select is the query of a derived or a common table, and has no order, page or lock. */
  readonly setOperation?: SetOperation;
  readonly orderBy?: readonly OrderTerm[];
  readonly limit?: Slot | Integer;
  readonly offset?: Slot | Integer;
  /**
   * The limit also lets through the rows that tie with its last. Planned only under the capability `limitWithTies`,
   * and without an offset.
   */
  readonly withTies?: boolean;
  /** A hint, with `withTies`, that no index is known for the order. Its terms are columns, and each selection has an alias. */
  readonly unindexed?: boolean;
  readonly lock?: Lock;
}

export interface TargetColumn {
  readonly name: string;
  readonly type?: DataType;
  readonly autoIncrement?: boolean;
}

export interface Assignment {
  readonly column: TargetColumn;
  readonly value: Expression;
  /** The value must see the row as it was, whatever else the statement assigns. */
  readonly readsOldRow?: boolean;
}

/** What an insert does with a row that breaks a unique key. */
export interface OnConflict {
  /** The key's columns. Empty means any key, and comes only with an empty `update`. */
  readonly target: readonly string[];
  /** The predicate of a partial unique index. Its slots are inline. */
  readonly targetWhere?: Expression;
  /** Every unique key that the inserted columns cover, for databases that must name what they match on. */
  readonly uniqueKeys: readonly (readonly string[])[];
  /** Empty leaves the stored row alone. */
  readonly update: readonly Assignment[];
  /**
   * The statement must fail, with `FAILED_GUARD` in its message, if a row that it meets fails this condition. That
   * comes before any other test of the row. Planned only under the capability `guardedConflicts`, and with an `update`.
   */
  readonly guard?: Expression;
  /** The stored row is left alone unless this holds. Planned only under `conditionalUpsert`, and with an `update`. */
  readonly updateWhere?: Expression;
  /** With an empty `update`: a row that breaks any other rule is skipped, or made to fit, too. */
  readonly lenient?: boolean;
}

/** Columns in a write's expressions carry no table alias, unless the write has one. */
interface Write {
  readonly table: TableName;
  /** Planned only where the capability `returning` covers the statement. */
  readonly returning?: readonly Selection[];
  /** The model's option `hasTrigger`. */
  readonly hasTrigger?: boolean;
}

export interface Insert extends Write {
  readonly kind: 'insert';
  /** With no columns there is one row, all of defaults. */
  readonly columns: readonly TargetColumn[];
  readonly rows: readonly (readonly Expression[])[];
  /** Instead of `rows`, where the capability `arrayInsert` holds: for each column, a slot with an array of its values. */
  readonly arrays?: readonly Slot[];
  /** Instead of `rows`, where the capability `insertSelect` holds. It comes with no `onConflict` and no `returning`. */
  readonly query?: Select;
  readonly onConflict?: OnConflict;
  /** The table's auto-increment column, whether or not it is written. */
  readonly identity?: string;
}

interface LimitedWrite extends Write {
  /** Planned only under `commonTablesInWrites`. Otherwise each subquery has its own, as an insert's `query` does. */
  readonly with?: readonly CommonTable[];
  /** The name by which subqueries know the row. Planned only under `writeSubqueries`, and never beside a limit. */
  readonly alias?: string;
  readonly where?: Expression;
  readonly limit?: Slot;
  /** The primary key's columns, through which standard SQL applies a limit. May be empty. */
  readonly key: readonly string[];
}

export interface JoinedColumn {
  readonly name: string;
  /** A `key` is compared with the target and a `value` is written to it. A `flag` is 1 in the rows that have that value. */
  readonly role: 'key' | 'value' | 'flag';
  readonly target: TargetColumn;
}

/** Rows of plain values, which stand as a table. No column is named like one of the written table. */
export interface JoinedRows {
  readonly alias: string;
  readonly columns: readonly JoinedColumn[];
  readonly rows: readonly (readonly Expression[])[];
}

export interface Update extends LimitedWrite {
  readonly kind: 'update';
  /** `where` pairs these with the table's rows. Planned only under `updateFromRows`, and never beside a limit or an alias. */
  readonly from?: JoinedRows;
  readonly set: readonly Assignment[];
}

export interface Delete extends LimitedWrite {
  readonly kind: 'delete';
}

export interface Truncate {
  readonly kind: 'truncate';
  readonly table: TableName;
  readonly cascade?: boolean;
  readonly restartIdentity?: boolean;
}

export type Statement = Select | Insert | Update | Delete | Truncate;
