import type { ObjectKind } from '../../dialect/object-kinds';
import type { TableName } from '../../tree/statements';
import type { SchemaChange } from './changes';
import type { IndexSchema, TableSchema } from './descriptions';

export type { ObjectKind };

/**
 * Something that stands beside the tables, as plain data. Models and catalogues both give these. Each kind has only
 * some of the details, and text is SQL in the database's own words.
 */
export interface SchemaObject {
  readonly kind: ObjectKind;
  /** For `rowSecurity`, `partitioning` and `inheritance`, the name of the table that has it. */
  readonly name: string;
  /** Absent for the connection's default schema. */
  readonly schema?: string;
  /** The table that a trigger, a rule or a policy is on, or the parent of a partition or of a table that inherits. */
  readonly table?: TableName;
  /** The names of what it needs, where its SQL does not show that. */
  readonly dependsOn?: readonly string[];

  /** A view's select. */
  readonly query?: string;
  /** The names of a view's columns, where they are not the select's own. */
  readonly columns?: readonly string[];
  readonly securityInvoker?: boolean;
  readonly securityBarrier?: boolean;
  readonly checkOption?: 'LOCAL' | 'CASCADED';
  /** `false` for a materialized view that is made without rows. It is never compared. */
  readonly withData?: boolean;
  /** Of a materialized view, or of a partition beside those that its parent gives it. */
  readonly indexes?: readonly IndexSchema[];

  /** What stands between a routine's parentheses. */
  readonly parameters?: string;
  readonly returns?: string;
  readonly language?: string;
  /** Such as `IMMUTABLE` or `READS SQL DATA`. */
  readonly characteristics?: string;
  /** A routine's code, or an aggregate's settings. */
  readonly body?: string;

  /** When a trigger or a rule acts. */
  readonly fires?: string;
  /** What follows the table's name in a trigger or a rule. */
  readonly action?: string;
  readonly constraint?: boolean;
  readonly state?: 'DISABLED' | 'ALWAYS' | 'REPLICA';

  readonly command?: 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE';
  readonly roles?: readonly string[];
  /** A policy's condition on the rows that exist, or a virtual table's module with its arguments. */
  readonly using?: string;
  readonly withCheck?: string;
  readonly restrictive?: boolean;
  /** Whether row security also holds for the table's owner. */
  readonly force?: boolean;

  /** Of a domain or a sequence. */
  readonly type?: string;
  readonly collation?: string;
  readonly default?: string;
  readonly notNull?: boolean;
  /** A domain's conditions, by name. */
  readonly checks?: Readonly<Record<string, string>>;

  /** A sequence's numbers are digits, so that none is rounded. */
  readonly start?: string;
  readonly increment?: string;
  readonly min?: string;
  readonly max?: string;
  readonly cache?: string;
  readonly cycle?: boolean;
  /** The column that takes the sequence with it when it is dropped. Its table is in the sequence's schema. */
  readonly ownedBy?: { readonly table: string; readonly column: string };
  /** Read from a database: the sequence is just what `autoIncrement` would make. */
  readonly implicit?: boolean;

  /** `FOR VALUES …` or `DEFAULT`. */
  readonly bound?: string;
  /** What follows `PARTITION BY`. */
  readonly partitionBy?: string;
  /** A partition's own, by name. */
  readonly constraints?: Readonly<Record<string, string>>;

  /** Read from a database: the account may not see the definition. */
  readonly hidden?: boolean;
}

export type ObjectDetail = keyof SchemaObject;

/** The root of a diff. */
export interface DatabaseSchema {
  readonly tables: readonly TableSchema[];
  readonly objects: readonly SchemaObject[];
}

interface Change {
  /** The table that the object is on, or else the object's own name. */
  readonly table: TableName;
  /** For `changeObject`, what it becomes. */
  readonly object: SchemaObject;
}

export interface CreateOrDropObject extends Change {
  readonly kind: 'createObject' | 'dropObject';
  /** Set on both halves of a replacement: the details that differ. None do if it only steps aside. */
  readonly remade?: readonly ObjectDetail[];
}

/** A change in place, which disturbs nothing that depends on the object. */
export interface ChangeObject extends Change {
  readonly kind: 'changeObject';
  readonly from: SchemaObject;
}

export type ObjectChange = CreateOrDropObject | ChangeObject;

export type DatabaseChange = SchemaChange | ObjectChange;
