import type { CorrectionName } from '../../corrections/table';
import type { ColumnSchema, ConstraintSchema, ForeignKeyConstraint, TableSchema } from './descriptions';
import type {
  ColumnDescription,
  ConstraintDescription,
  ForeignKeyDescription,
  IndexDescription,
} from './reports';
import type { SchemaSession } from './session';
import type { TableName } from '../../tree/statements';

/** Whether a correction is on for this work. It reports nothing. */
export function isCorrected({ corrections }: SchemaSession, name: CorrectionName): boolean {
  return corrections?.isOn(name) ?? true;
}

/** As `isCorrected`, for a place where the two behaviours are known to part. It reports `detail`. */
export function decideCorrection(
  { corrections }: SchemaSession,
  name: CorrectionName,
  detail: string,
): boolean {
  return corrections?.decide(name, detail) ?? true;
}

/** What a call of `changeColumn` says. A member that is absent is left unsaid. */
export interface StatedColumn {
  readonly column: ColumnSchema;
  /** Whether the definition is a data type that was not called, and not text or an attribute's options. */
  readonly isBareType: boolean;
  readonly nullable?: boolean;
  readonly hasDefault: boolean;
  readonly unique?: boolean;
  readonly primaryKey?: boolean;
  /** `null` asks for none. */
  readonly foreignKey?: ForeignKeyConstraint | null;
  readonly actions: Pick<ForeignKeyConstraint, 'onDelete' | 'onUpdate'>;
}

/** A call of the query interface on one column. `name` is spelled as the table has it. */
export type ColumnEdit =
  | { readonly kind: 'change'; readonly name: string; readonly stated: StatedColumn }
  | { readonly kind: 'rename'; readonly name: string; readonly to: string }
  | { readonly kind: 'remove'; readonly name: string };

/** For a database on which Sequelize 6 changes a table by making it anew. The rows are kept. */
export interface UncorrectedRebuild {
  /** The table that Sequelize would make. Absent where it would fail or lose values. */
  tableAfter(table: TableSchema, edit: ColumnEdit): TableSchema | undefined;
  /** Puts `after` in the table's place, without the table's indexes and triggers. */
  replace(session: SchemaSession, after: TableSchema, edit: ColumnEdit): Promise<void>;
  /** Whether `removeConstraint` leaves this one in place. */
  keeps(constraint: ConstraintSchema): boolean;
  /** The names of a table's triggers. */
  triggersOf(session: SchemaSession, table: TableName): Promise<string[]>;
  dropTriggers(session: SchemaSession, names: readonly string[]): Promise<void>;
}

type Answer<Shape> = (session: SchemaSession, table: TableSchema, exact: Shape) => Shape | Promise<Shape>;

/** Each turns the dialect's exact answer into Sequelize's. */
export interface UncorrectedAnswers {
  readonly columns?: Answer<Record<string, ColumnDescription>>;
  readonly indexes?: Answer<IndexDescription[]>;
  /** All the table's constraints. */
  readonly constraints?: Answer<ConstraintDescription[]>;
  readonly foreignKeys?: Answer<ForeignKeyDescription[]>;
  readonly foreignKeyNames?: Answer<string[]>;
  /** Whether `showConstraint` lists them all, whatever name it is given. */
  readonly ignoresConstraintName?: boolean;
}

/**
 * What Sequelize 6 does to a schema on one database, where a correction does otherwise. Core decides whether it
 * applies. A member that is absent means that the two agree, so a dialect that Sequelize lacks needs none of this.
 */
export interface UncorrectedSchema {
  /** `keepUnstated`: the details that `changeColumn` resets to those of `given`. */
  resetByChange?(
    given: ColumnSchema,
    stated: StatedColumn,
    inPrimaryKey: boolean,
  ): readonly (keyof ColumnSchema)[];
  /** `keepUnstated`: what is left of a column after `renameColumn`. */
  afterRename?(column: ColumnSchema): ColumnSchema;
  /** `changeKeysOnce`: the column after a `changeColumn` with `references`. Absent where that fails. */
  besideReference?(present: ColumnSchema, stated: StatedColumn): ColumnSchema | undefined;
  /** `changeKeysOnce`: whether `unique: true` gives this table a further copy of a key. */
  repeatsUniqueKey?(table: TableSchema): boolean;
  /** `declaredKeys`: whether `addColumn` and `changeColumn` ignore `primaryKey`. */
  readonly ignoresNewPrimaryKey?: boolean;
  /** `declaredKeys`: the constraints that are written for these columns. */
  writtenKeys?(table: TableSchema): readonly ConstraintSchema[];
  /** `declaredDefaults`: the default that is written for a column of this table. */
  writtenDefault?(column: ColumnSchema, table: TableSchema): string | undefined;
  /** `declaredDefaults`: whether a number is written in quotes as the default of a floating-point column. */
  readonly quotesFloats?: boolean;
  /** `declaredDefaults`: how a list of these items is written as a default. `type` is absent if it was given as text. */
  listDefault?(items: readonly string[], type: string | undefined): string;
  /** `declaredDefaults`: whether a boolean is written without quotes as the default of a column of text. */
  readonly leavesBooleansBare?: boolean;
  /** `dropDependentIndexes`: whether the database takes a removed column out of an index of several. */
  shortensIndex?(unique: boolean): boolean;
  /** `idempotentRemoveIndex`: whether `removeIndex` of a missing index is left to the database to refuse. */
  readonly refusesMissingIndex?: boolean;
  /** `serverNamesKeys`: the name that `addColumn` gives a foreign key. */
  addedKeyName?(table: TableName, column: string): string;
  /** `tablesOfCurrentSchema`: whether something else counts as a table that the introspector does not find. */
  takesForTable?(session: SchemaSession, table: TableName): Promise<boolean>;
  /** `losslessRebuild`. */
  readonly rebuild?: UncorrectedRebuild;
  /** `exactDescriptions`. */
  readonly answers?: UncorrectedAnswers;
}
