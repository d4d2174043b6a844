import type { ModelClass } from './definition';
import type { Capabilities } from './dialect/capabilities';
import { withoutInertText } from './dialect/tokens';
import { isObjectChange } from './schema/contract/object-names';
import type { DatabaseChange, DatabaseSchema, SchemaObject } from './schema/contract/objects';
import { applyDatabaseChanges, objectStatements, readObjects } from './schema/objects/apply-objects';
import { declaredObjects, hasOwnTable } from './schema/objects/declared';
import { describeObjects } from './schema/objects/describe-object';
import { type AroundTables, diffDatabase, diffObjects } from './schema/objects/diff-objects';
import type { QueryOptions } from './typing/declared/statements';
import type { Sequelize } from './sequelize';
import type { TableName } from './tree/statements';
import type { ColumnSchema, IndexKey, SchemaChange, TableSchema } from './schema/contract';
import type { ChangeColumn, ConstraintSchema, IndexSchema } from './schema/contract';
import { type Exclusion, exclusionOf, indexParametersOf } from './schema/contract/stored-parts';
import { type LabelStep, labelStepsOf } from './schema/diff/labels';
import { describeModel } from './schema/describe/describe-table';
import { type DiffOptions, diffTables } from './schema/diff/diff-database';
import { tableKey } from './schema/contract/names';
import {
  columnTypeOf,
  dataTypeOf,
  defaultValueOf,
  type MatchedType,
  namedEnumOf,
  needsVerbatimType,
  similarDataType,
} from './schema/describe/reverse';
import { openWorkspace, storedName, withoutDefaultSchema, type Workspace } from './schema/workspace';

export interface ReadOptions {
  /** The schemas to read beside the default one. Without it, all that are part of the database. */
  readonly schemas?: readonly string[];
  /** The names of tables to leave out, such as `SequelizeMeta`. */
  readonly skip?: readonly string[];
  /** Which of the others to read, by name. */
  readonly only?: (name: string) => boolean;
}

/**
 * Reads, compares and changes the schema of one database.
 *
 * @example
 * const engine = await SchemaEngine.open(sequelize);
 * const changes = await engine.diff(await engine.readDatabase(), await engine.describeModels());
 * for (const change of changes) console.log(summarizeChange(change), dataLossOf(change) ?? '');
 * await engine.apply(changes);
 * await engine.apply(invertChanges(changes));
 */
export class SchemaEngine {
  private constructor(private readonly work: Workspace) {}

  /** The options, such as `transaction` and `logging`, go to every statement. */
  static async open(sequelize: Sequelize, options?: QueryOptions): Promise<SchemaEngine> {
    return new SchemaEngine(await openWorkspace(sequelize, { ...options, corrections: true }));
  }

  get capabilities(): Capabilities {
    return this.work.engine.capabilities;
  }

  /** Every table of the application. A name has no `schema` in the connection's default one. */
  async readDatabase({ schemas, skip = [], only = () => true }: ReadOptions = {}): Promise<TableSchema[]> {
    const { introspector, session, engine } = this.work;
    const others = engine.capabilities.schemas
      ? (schemas ?? (await introspector.listOwnSchemas(session)))
      : [];
    const standard = others.length > 0 ? await introspector.defaultSchema(session) : undefined;
    const tables: TableSchema[] = [];
    for (const schema of [undefined, ...others.filter((each) => each !== standard)]) {
      for (const name of await introspector.listTables(session, schema)) {
        const table =
          skip.includes(name) || !only(name)
            ? undefined
            : await session.readTable(schema ? { name, schema } : { name });
        if (table) tables.push(table);
      }
    }
    return withoutDefaultSchema(this.work, tables);
  }

  /** Absent if there is no such table. */
  readTable(table: TableName): Promise<TableSchema | undefined> {
    return this.work.session.readTable(storedName(this.work, table));
  }

  /** The schema in which the search path finds a table that is named without one, if that is not the default schema. */
  laterSchemaOf(table: TableName): Promise<string | undefined> {
    return this.work.introspector.laterSchemaOf(this.work.session, storedName(this.work, table));
  }

  /** The tables that `sync` would create for these models, or for all. Of models on one table, the widest counts. */
  async describeModels(
    models: readonly object[] = this.work.sequelize.modelManager.models,
  ): Promise<TableSchema[]> {
    const described = (models as ModelClass[])
      .filter(hasOwnTable)
      .map((model) => describeModel(this.work, model));
    const tables = new Map<string, TableSchema>();
    for (const table of await withoutDefaultSchema(this.work, described)) {
      const rival = tables.get(tableKey(table.name));
      if (!rival || rival.columns.length < table.columns.length) tables.set(tableKey(table.name), table);
    }
    return [...tables.values()];
  }

  /** The changes that turn `actual` into `wanted`, in order. It may ask the server whether two spellings agree. */
  diff(
    actual: readonly TableSchema[],
    wanted: readonly TableSchema[],
    options?: DiffOptions,
  ): Promise<SchemaChange[]> {
    return diffTables(this.work, actual, wanted, options);
  }

  /** What stands beside the tables of the schemas that `readDatabase` reads, without what extensions made. */
  async readObjects({ schemas }: Pick<ReadOptions, 'schemas'> = {}): Promise<SchemaObject[]> {
    const { introspector, session } = this.work;
    const objects = await readObjects(this.work);
    if (!objects.some(({ schema }) => schema)) return objects;
    const others = schemas ?? (await introspector.listOwnSchemas(session));
    return objects.filter(({ kind, schema }) => !schema || kind === 'extension' || others.includes(schema));
  }

  /** Names what the database has and neither `readDatabase` nor `readObjects` gives. */
  async listUndescribed(): Promise<string[]> {
    return (await this.work.objects?.listUndescribed(this.work.session)) ?? [];
  }

  /** The views among these models, or among all, and the other objects that their instances define. */
  describeObjects(models?: readonly object[]): Promise<SchemaObject[]> {
    return describeObjects(
      this.work,
      declaredObjects(this.work.sequelize, models as ModelClass[] | undefined),
    );
  }

  /** As `diff`, for tables and objects together. A kind of object that `wanted` lacks is left alone, unless `exact`. */
  diffDatabase(
    actual: DatabaseSchema,
    wanted: DatabaseSchema,
    options?: DiffOptions,
  ): Promise<DatabaseChange[]> {
    return diffDatabase(this.work, actual, wanted, options);
  }

  /** The rest of `diffDatabase`, for changes of tables that `diff` has given. */
  diffObjects(
    actual: DatabaseSchema,
    wanted: DatabaseSchema,
    changes: readonly SchemaChange[],
  ): Promise<AroundTables> {
    return diffObjects(this.work, actual, wanted, changes);
  }

  /** For all or nothing, open the engine with a transaction, where the database has transactional DDL. */
  apply(changes: readonly DatabaseChange[]): Promise<void> {
    return applyDatabaseChanges(this.work, changes);
  }

  /** Runs `work` as if the instance had the option `implicitTransactions`, which a migration's statements need. */
  withImplicitTransactions<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.work.engine.implicitTransactions.during(() => true, work);
  }

  /** A change's own statements, without any that would keep what depends on it. */
  sqlOf(change: DatabaseChange): string[] {
    if (isObjectChange(change)) return objectStatements(this.work, change);
    return this.work.ddl.compile(change);
  }

  /** One part of an index as SQL, with its collation and order. */
  indexKeySql(key: IndexKey): string {
    return this.work.ddl.indexKey(key);
  }

  /** Whether a statement would be refused, ignored or harmful inside a transaction that its author did not start. */
  needsAutocommit(sql: string): boolean {
    return this.work.editor.needsAutocommit(withoutInertText(sql, this.work.engine.syntax));
  }

  /** Whether statements failed only because they shared a transaction. */
  failedForTransaction(error: unknown): boolean {
    return this.work.editor.failedForTransaction(error);
  }

  /** The `columnType` that an attribute needs to give this column. Absent if `dataTypeOf` says it all. */
  columnTypeOf(table: TableName, column: ColumnSchema): string | undefined {
    return columnTypeOf(this.work, table, column);
  }

  /** The data type that gives exactly the column's type. If there is none, `column.type` is a valid type too. */
  dataTypeOf(column: ColumnSchema): MatchedType | undefined {
    return dataTypeOf(this.work, column);
  }

  /** For a column without an exact data type: one whose values are like its values, such as TEXT for NVARCHAR. */
  similarDataType(column: ColumnSchema): MatchedType | undefined {
    return similarDataType(column);
  }

  /** Whether the instance reads `checks`, `generatedAs` and their kin: the correction `tableDeclarations`. */
  get readsDeclarations(): boolean {
    return this.work.engine.corrections.isOn('tableDeclarations');
  }

  /** The name that an ENUM has to give the column's type. Absent if it would get that name unasked. */
  namedEnumOf(table: TableName, column: ColumnSchema): TableName | undefined {
    return namedEnumOf(this.work, table, column);
  }

  /** A change of an enum's labels, one label at a time. Absent if the column's type changes in another way. */
  labelStepsOf(change: ChangeColumn): LabelStep[] | undefined {
    return labelStepsOf(this.work, change);
  }

  /** Whether an attribute has to spell the column's type out in `columnType`, lest the column get another. */
  needsVerbatimType(table: TableSchema, column: ColumnSchema): boolean {
    return needsVerbatimType(this.work, table, column);
  }

  /** The `columnType` of a column that counts without `autoIncrement`, which only one attribute can have. */
  counterTypeOf(column: ColumnSchema): string {
    return this.work.ddl.writtenCounter(column);
  }

  /** Whether the database numbers new rows in a column that does not say `autoIncrement`. */
  countsUnasked(table: TableSchema, column: ColumnSchema): boolean {
    return this.work.introspector.countsUnasked(column, table);
  }

  /** Whether a key has the name that the database gives when it is told none. */
  hasDefaultName(table: TableSchema, constraint: ConstraintSchema): boolean {
    return constraint.name === undefined || this.work.introspector.hasDefaultName(constraint, table);
  }

  /** The parts of an exclusion constraint. Absent for one of another kind. */
  exclusionOf(constraint: ConstraintSchema): Exclusion | undefined {
    return exclusionOf(constraint);
  }

  /** An index's `extra`, as the option `with` and the words that remain. */
  indexParametersOf(index: IndexSchema): {
    parameters?: Record<string, string>;
    nullsNotDistinct?: boolean;
    others?: string;
  } {
    const isSayable = this.readsDeclarations && this.capabilities.indexOptions.includes('with');
    return isSayable ? indexParametersOf(index) : { others: index.extra };
  }

  /** A `defaultValue` that gives the column's default: a string, a number, a boolean, a `literal` or none. */
  defaultValueOf(column: ColumnSchema): unknown {
    return defaultValueOf(this.work, column);
  }
}
