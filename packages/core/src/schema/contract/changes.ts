import type { TableName } from '../../tree/statements';
import type { ColumnSchema, ConstraintSchema, IndexSchema, TableOptions, TableSchema } from './descriptions';

// One step from a schema to the next. Each carries what it removes or replaces, so it can be inverted.

interface Change {
  /** The table's name when the change starts. */
  readonly table: TableName;
}

/** With the table's constraints and indexes. */
export interface CreateTable extends Change {
  readonly kind: 'createTable';
  readonly definition: TableSchema;
}

export interface DropTable extends Change {
  readonly kind: 'dropTable';
  readonly definition: TableSchema;
}

export interface RenameTable extends Change {
  readonly kind: 'renameTable';
  readonly to: TableName;
}

export interface ChangeTable extends Change {
  readonly kind: 'changeTable';
  readonly from: TableOptions;
  readonly to: TableOptions;
}

export interface AddColumn extends Change {
  readonly kind: 'addColumn';
  readonly column: ColumnSchema;
  /** Constraints on this column alone, which some databases need in the same statement. */
  readonly constraints?: readonly ConstraintSchema[];
  /** Given only where the capability `columnPosition` holds. */
  readonly position?: 'first' | { readonly after: string };
}

export interface DropColumn extends Change {
  readonly kind: 'dropColumn';
  readonly column: ColumnSchema;
  /** The names of indexes and keys on the column that are not dropped first, so that the database shortens them. */
  readonly shortens?: readonly string[];
}

export interface RenameColumn extends Change {
  readonly kind: 'renameColumn';
  readonly column: ColumnSchema;
  readonly to: string;
}

/** `to` is the whole new definition: what was not asked to change is copied from `from`, spelling and all. */
export interface ChangeColumn extends Change {
  readonly kind: 'changeColumn';
  readonly from: ColumnSchema;
  readonly to: ColumnSchema;
  readonly position?: AddColumn['position'];
}

export interface AddConstraint extends Change {
  readonly kind: 'addConstraint';
  readonly constraint: ConstraintSchema;
  /** The unique index that becomes this key. Given only where the capability `keysFromIndexes` holds. */
  readonly usingIndex?: string;
}

export interface DropConstraint extends Change {
  readonly kind: 'dropConstraint';
  /** As the introspector read it, so it has its name wherever the database gives names. */
  readonly constraint: ConstraintSchema;
}

/** Core carries it out through the editor's `renameConstraint`, never through its `apply`. */
export interface RenameConstraint extends Change {
  readonly kind: 'renameConstraint';
  readonly constraint: ConstraintSchema;
  /** Absent takes the name away, where a constraint can be without one. */
  readonly to: string | undefined;
}

/** The rows and the default follow the label. Core carries it out, so an editor never sees it. */
export interface RenameLabel extends Change {
  readonly kind: 'renameLabel';
  readonly column: ColumnSchema;
  readonly from: string;
  readonly to: string;
}

export interface AddIndex extends Change {
  readonly kind: 'addIndex';
  readonly index: IndexSchema;
  readonly concurrently?: boolean;
}

export interface DropIndex extends Change {
  readonly kind: 'dropIndex';
  readonly index: IndexSchema;
  readonly concurrently?: boolean;
}

export type SchemaChange =
  | CreateTable
  | DropTable
  | RenameTable
  | ChangeTable
  | AddColumn
  | DropColumn
  | RenameColumn
  | ChangeColumn
  | AddConstraint
  | DropConstraint
  | RenameConstraint
  | RenameLabel
  | AddIndex
  | DropIndex;
