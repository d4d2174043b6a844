import type { Deferral } from '../../language/deferrable';
import type { TableName } from '../../tree/statements';

export type { Deferral };

// A schema as plain data. Models and introspectors both give these, so either side of a diff can be either.
// Types, defaults and expressions are SQL in the database's own words, so that nothing unknown is lost.

export interface ColumnSchema {
  readonly name: string;
  /** Without collation, nullability or auto-increment: `INTEGER`, never `SERIAL`. */
  readonly type: string;
  /** The type that was asked for, where `asStored` put another in its place. A database may have either. */
  readonly declaredType?: string;
  readonly nullable: boolean;
  /** SQL. Absent for an auto-increment column's own counter. */
  readonly default?: string;
  /** From a model whose default is computed by the application. It agrees with any default. */
  readonly computedDefault?: boolean;
  /** From a model whose default a table may lack. It agrees with a column that has none. */
  readonly optionalDefault?: boolean;
  /** The name of the default, where a default is a constraint. */
  readonly defaultName?: string;
  readonly autoIncrement?: boolean;
  /** The default that draws on the column's own sequence, for reports. It is never compared or written. */
  readonly counterDefault?: string;
  /** Set where a database has the standard's identity columns beside another way to count. */
  readonly identity?: 'ALWAYS' | 'BY DEFAULT';
  /** From a model that says how the column counts: whether it is an identity at all, or exactly which. */
  readonly statedCounter?: 'kind' | 'exact';
  /** From a model that names its enum's type, which other columns may share. Otherwise any name agrees. */
  readonly namedEnum?: boolean;
  /** From a model that gives `generatedAs`, be it `null`. The column may be made anew to agree with it. */
  readonly statedGeneration?: boolean;
  /** From a model that spells the type out, so that `asStored` puts no other in its place. */
  readonly verbatimType?: boolean;
  /** The labels of an enum, or of an array of enums, where the database enforces them. */
  readonly enumValues?: readonly string[];
  readonly comment?: string;
  /** Absent when they are the table's own. */
  readonly charset?: string;
  readonly collation?: string;
  readonly generated?: { readonly expression: string; readonly stored: boolean };
  /** SQL that turns the old values into new ones when the type changes: what follows `USING`. */
  readonly conversion?: string;
  /** Any other words of the definition, such as `ON UPDATE CURRENT_TIMESTAMP`. A change writes them back. */
  readonly extra?: string;
}

export type ReferentialAction = 'CASCADE' | 'SET NULL' | 'SET DEFAULT' | 'RESTRICT' | 'NO ACTION';

interface Constraint {
  /** Absent leaves the name to the database. */
  readonly name?: string;
  /** From a model that insists on the name. Otherwise a constraint of any name agrees. */
  readonly statedName?: boolean;
  readonly deferrable?: Deferral;
  /** Any other words of the definition, such as `MATCH FULL`. */
  readonly extra?: string;
}

export interface KeyConstraint extends Constraint {
  readonly kind: 'primaryKey' | 'unique';
  /** From a model that insists on the order of the columns. */
  readonly statedOrder?: boolean;
  /** Is written after the columns, even if it has one column and no name. It is never compared. */
  readonly apart?: boolean;
  /** What stands between the parentheses, where that is more than names: `name(20) DESC`. It is only for reports. */
  readonly columnList?: string;
  readonly columns: readonly string[];
}

export interface ForeignKeyConstraint extends Constraint {
  readonly kind: 'foreignKey';
  readonly columns: readonly string[];
  readonly referencedTable: TableName;
  readonly referencedColumns: readonly string[];
  /** Absent is `NO ACTION`. */
  readonly onDelete?: ReferentialAction;
  readonly onUpdate?: ReferentialAction;
  /** The columns that `SET NULL` or `SET DEFAULT` sets on a delete, where that is not all of them. */
  readonly onDeleteColumns?: readonly string[];
  /** The last column is a period, which those of the referenced rows have to cover. */
  readonly period?: boolean;
  /** The rows that were there before the key have not been checked. */
  readonly notValid?: boolean;
  /** No row is checked. */
  readonly notEnforced?: boolean;
  readonly comment?: string;
}

export interface CheckConstraint extends Constraint {
  readonly kind: 'check';
  readonly expression: string;
  /** The rows that were there before the check have not been tested. */
  readonly notValid?: boolean;
}

/** An exclusion constraint, or a kind that Rowan does not model. */
export interface OtherConstraint extends Constraint {
  readonly kind: 'other';
  /** What follows `CONSTRAINT name`. */
  readonly definition: string;
}

export type ConstraintSchema = KeyConstraint | ForeignKeyConstraint | CheckConstraint | OtherConstraint;

/** One part of an index: a column or an expression. */
export interface IndexKey {
  readonly column?: string;
  /** SQL, used as it stands. */
  readonly expression?: string;
  /** Absent is ascending. */
  readonly order?: 'ASC' | 'DESC';
  readonly nulls?: 'FIRST' | 'LAST';
  readonly collation?: string;
  /** How many leading characters are indexed. */
  readonly length?: number;
  /** An operator class. */
  readonly operator?: string;
}

export interface IndexSchema {
  readonly name: string;
  readonly keys: readonly IndexKey[];
  readonly unique: boolean;
  /** One of the capability `indexTypes`, such as `FULLTEXT` or `SPATIAL`. */
  readonly type?: string;
  /** The access method. Absent is `BTREE`. */
  readonly using?: string;
  readonly parser?: string;
  /** Columns that are stored in the index without being part of its key. */
  readonly include?: readonly string[];
  /** SQL: the predicate of a partial index. */
  readonly where?: string;
  /** Left by a build that failed. It stands for no index, and adding one of its name replaces it. */
  readonly invalid?: boolean;
  /** Any other words of the definition. They are written before `WHERE`. */
  readonly extra?: string;
}

/** An option that a model leaves out is left as the database has it. */
export interface TableOptions {
  readonly comment?: string;
  readonly engine?: string;
  readonly charset?: string;
  readonly collation?: string;
  readonly rowFormat?: string;
  /** Digits. It is used when the table is created, and never compared. */
  readonly initialAutoIncrement?: string;
  /** Settings such as `fillfactor`, by name. Those that are wanted are all that the table is to have. */
  readonly storageParameters?: Readonly<Record<string, string>>;
  /** Any other words after the columns, such as `WITHOUT ROWID`. */
  readonly extra?: string;
}

export interface TableSchema {
  /** `schema` is absent for the connection's default schema, and on a database without schemas. */
  readonly name: TableName;
  readonly columns: readonly ColumnSchema[];
  readonly constraints: readonly ConstraintSchema[];
  /**
   * Without the indexes that the database made to back a constraint. Where a unique constraint and a unique
   * index are one thing, it is listed once, as either: the diff takes one for the other.
   */
  readonly indexes: readonly IndexSchema[];
  readonly options: TableOptions;
  /** From a model: the kinds of which it lists every constraint. A table's others of those kinds have to go. */
  readonly listsAll?: readonly ('check' | 'exclusion')[];
  /** From a model: constraints that are not created, but that a table may have. */
  readonly tolerated?: readonly ConstraintSchema[];
}

/** A named enum type, where the capability `enumTypes` holds. */
export interface EnumSchema {
  readonly name: TableName;
  readonly values: readonly string[];
}
