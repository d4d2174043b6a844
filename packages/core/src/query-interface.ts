import { type ModelClass, toTableName } from './definition';
import type { TableReference } from './definition/types';
import { refusal } from './errors/refusal';
import { engineOf } from './loaded-dialect/engine';
import * as objects from './schema/interface/objects';
import type { ObjectDefinitions, WhichObject } from './typing/declared/objects';
import type { QueryOptions } from './typing/declared/statements';
import { UnsupportedFeatureError } from './errors';
import { transactionDeferral } from './language/deferrable';
import { currentConstraintOptions } from './legacy/query-interface';
import type { Model } from './model';
import type * as Contract from './schema/contract';
import { describeTable } from './schema/describe/describe-table';
import * as columns from './schema/apply/columns';
import * as constraints from './schema/interface/constraints';
import * as databases from './schema/interface/databases';
import * as labels from './schema/interface/enum-labels';
import * as indexes from './schema/interface/indexes';
import type * as Given from './typing/declared/query-interface';
import * as routines from './schema/interface/routines';
import { RowInterface } from './row-interface';
import * as tables from './schema/interface/tables';
import { backfill } from './schema/live/backfill';
import { validateConstraint } from './schema/live/constraints';
import { existingTable, namedTable, tableExists, type Workspace } from './schema/workspace';
import type { Transaction } from './transaction';
import { keepCallOrder } from './transactions/call-order';
import type { ModelStatic } from './typing';

export type * from './typing/declared/query-interface';
export type { RowOptions } from './row-interface';
export type {
  ColumnDescription,
  ConstraintDescription,
  ForeignKeyDescription,
  IndexDescription,
} from './schema/contract';

type Options = Given.QueryInterfaceOptions;
type Parameters = readonly Contract.FunctionParameter[];

/**
 * Changes a database's schema and the rows of bare tables. Migrations are written with it. A change to a
 * column keeps whatever it was not asked to change.
 */
export class QueryInterface extends RowInterface {
  /** Creates a table unless it exists. Unlike a model, it adds no `id` and no timestamps. */
  async createTable<M extends Model = Model>(
    table: TableReference,
    attributes: Record<string, Given.ColumnDefinition>,
    options?: Given.QueryInterfaceCreateTableOptions,
    model?: ModelStatic<M> | object,
  ): Promise<void> {
    await tables.createTable(await this.open(options), table, attributes, options ?? {}, model as ModelClass);
  }

  /** Drops a table if it exists. */
  async dropTable(table: TableReference, options?: Given.QueryInterfaceDropTableOptions): Promise<void> {
    const [work, name] = await this.locate(table, options);
    await labels.droppingEnums(work, name, options ?? {}, undefined, () =>
      tables.dropTable(work, table, options ?? {}),
    );
  }

  /** Drops every table of the default schema, but for those in `skip`. */
  async dropAllTables(options?: Given.QueryInterfaceDropAllTablesOptions): Promise<void> {
    await tables.dropAllTables(await this.open(options), options ?? {});
  }

  /** Gives a table another name. */
  async renameTable(before: TableReference, after: TableReference, options?: Options): Promise<void> {
    await tables.renameTable(await this.open(options), before, after, options ?? {});
  }

  /** The tables of the default schema, without views. On MariaDB and SQL Server each is `{ tableName, schema }`. */
  async showAllTables(options?: Options): Promise<string[]> {
    return (await tables.showAllTables(await this.open(options), options ?? {})) as string[];
  }

  /** Whether the database has this table. A view does not count. */
  async tableExists(table: TableReference, options?: Options): Promise<boolean> {
    return await tableExists(...(await this.locate(table, options)));
  }

  /** The columns by name. A string as the second argument is the schema. */
  async describeTable(
    table: TableReference,
    options?: string | Options,
  ): Promise<Record<string, Contract.ColumnDescription>> {
    const given = typeof options === 'string' ? { schema: options } : options;
    return await tables.describeTable(...(await this.locate(table, given)));
  }

  /** Adds a column, given as a data type or as an attribute's options. */
  async addColumn(
    table: TableReference,
    column: string,
    definition: Given.ColumnDefinition,
    options?: Options,
  ): Promise<void> {
    if (!table || !column || !definition)
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new Error('addColumn takes at least 3 arguments (table, attribute name, attribute definition)'),
      );
    await columns.addColumn(...(await this.locate(table, options)), column, definition);
  }

  /** The table's indexes and constraints that use the column go with it. */
  async removeColumn(table: TableReference, column: string, options?: Given.DropEnumsOptions): Promise<void> {
    const [work, name] = await this.locate(table, options);
    await labels.droppingEnums(work, name, options ?? {}, column, () =>
      columns.removeColumn(work, name, column),
    );
  }

  /**
   * Changes what the definition states, and keeps the rest.
   *
   * @example
   * queryInterface.changeColumn('books', 'title', { type: DataTypes.TEXT, allowNull: true, defaultValue: null })
   */
  async changeColumn(
    table: TableReference,
    column: string,
    definition: Given.ColumnDefinition,
    options?: Given.DropEnumsOptions,
  ): Promise<void> {
    const [work, name] = await this.locate(table, options);
    await labels.droppingEnums(work, name, options ?? {}, column, () =>
      columns.changeColumn(work, name, column, definition),
    );
  }

  /** Gives a column another name. Its values, keys and indexes stay. */
  async renameColumn(table: TableReference, before: string, after: string, options?: Options): Promise<void> {
    await columns.renameColumn(...(await this.locate(table, options)), before, after);
  }

  /** Adds a label to an enum column unless it has it: last, or `before` or `after` another. */
  async addEnumLabel(
    table: TableReference,
    column: string,
    label: string,
    options?: Given.EnumLabelOptions,
  ): Promise<void> {
    await labels.addLabel(...(await this.locate(table, options)), column, label, options ?? {});
  }

  /** Puts a label last, or `before` or `after` another. */
  async moveEnumLabel(
    table: TableReference,
    column: string,
    label: string,
    options?: Given.EnumLabelOptions,
  ): Promise<void> {
    await labels.moveLabel(...(await this.locate(table, options)), column, label, options ?? {});
  }

  /** Gives a label another name. The rows that hold it and the column's default follow. */
  async renameEnumLabel(
    table: TableReference,
    column: string,
    before: string,
    after: string,
    options?: Options,
  ): Promise<void> {
    await labels.renameLabel(...(await this.locate(table, options)), column, before, after);
  }

  /** Removes a label if the column has it. It fails while a row holds the label. */
  async removeEnumLabel(
    table: TableReference,
    column: string,
    label: string,
    options?: Options,
  ): Promise<void> {
    await labels.removeLabel(...(await this.locate(table, options)), column, label);
  }

  /** The fields may also be given in the options, in place of the second argument. */
  async addIndex(
    table: TableReference,
    fieldsOrOptions: readonly Given.IndexField[] | Given.QueryInterfaceIndexOptions,
    options?: Given.QueryInterfaceIndexOptions,
  ): Promise<void> {
    const given = (
      Array.isArray(fieldsOrOptions) ? { ...options, fields: fieldsOrOptions } : { ...fieldsOrOptions }
    ) as Given.QueryInterfaceIndexOptions;
    await indexes.addIndex(await this.open(given), table, given);
  }

  /** Drops an index if it exists. Given fields, it drops the index whose name was generated from them. */
  async removeIndex(
    table: TableReference,
    nameOrFields: string | readonly Given.IndexField[],
    options?: Given.QueryInterfaceIndexOptions,
  ): Promise<void> {
    await indexes.removeIndex(await this.open(options), table, nameOrFields, options ?? {});
  }

  /** With the indexes that back the table's keys. */
  async showIndex(table: TableReference, options?: Options): Promise<Contract.IndexDescription[]> {
    return await indexes.showIndex(...(await this.locate(table, options)));
  }

  /**
   * Adds a key or a check.
   *
   * @example
   * queryInterface.addConstraint('books', { type: 'check', fields: ['pages'], where: { pages: { [Op.gt]: 0 } } })
   */
  addConstraint(table: TableReference, options: Given.AddConstraintOptions): Promise<void>;
  /** @deprecated Give the fields in the options. */
  addConstraint(
    table: TableReference,
    fields: readonly string[],
    options: Omit<Given.AddConstraintOptions, 'fields'>,
  ): Promise<void>;
  async addConstraint(
    table: TableReference,
    first: readonly string[] | Given.AddConstraintOptions,
    second?: object,
  ): Promise<void> {
    const options = currentConstraintOptions(first ?? [], second);
    await constraints.addConstraint(await this.open(options), table, options);
  }

  /** Takes the constraint's name or, for one without a name of your own, the options that would add it. */
  async removeConstraint(
    table: TableReference,
    constraint: string | Given.AddConstraintOptions,
    options?: Options,
  ): Promise<void> {
    await constraints.removeConstraint(...(await this.locate(table, options)), constraint);
  }

  /** Checks the rows that a constraint was added over with `notValid`. Reads and writes go on meanwhile. */
  async validateConstraint(table: TableReference, name: string, options?: Options): Promise<void> {
    await validateConstraint(...(await this.locate(table, options)), name);
  }

  /**
   * Gives a value to the rows that have NULL in a column, in batches that each commit, and says how many they were.
   * It never overwrites a value, so it can run beside other writers, and again after it was stopped.
   *
   * @example
   * queryInterface.backfill('books', 'slug', literal('lower(title)'), { batchSize: 500 })
   */
  async backfill(
    table: TableReference,
    column: string,
    value: NonNullable<unknown>,
    options?: Given.BackfillOptions,
  ): Promise<number> {
    return await backfill(...(await this.locate(table, options)), column, value, options ?? {});
  }

  /** Finds the constraint as `removeConstraint` does. `null` takes its name away, where it can be without one. */
  async renameConstraint(
    table: TableReference,
    constraint: string | Given.AddConstraintOptions,
    name: string | null,
    options?: Options,
  ): Promise<void> {
    await constraints.renameConstraint(...(await this.locate(table, options)), constraint, name);
  }

  /** All of a table's constraints, or the one of this name. */
  async showConstraint(
    table: TableReference,
    name?: string,
    options?: Options,
  ): Promise<Contract.ConstraintDescription[]> {
    return await constraints.showConstraint(...(await this.locate(table, options)), name);
  }

  /** One item for each column of each of the table's foreign keys. */
  async getForeignKeyReferencesForTable(
    table: TableReference,
    options?: Options,
  ): Promise<Contract.ForeignKeyDescription[]> {
    return await constraints.foreignKeyReferences(...(await this.locate(table, options)));
  }

  /** The names of each table's foreign keys. */
  async getForeignKeysForTables(
    names: readonly TableReference[],
    options?: QueryOptions,
  ): Promise<Record<string, string[]>> {
    return await constraints.foreignKeyNames(await this.open(options), names);
  }

  /** Does nothing on a database where a schema is only a prefix of names. */
  async createSchema(name: string, options?: QueryOptions & Contract.DatabaseOptions): Promise<void> {
    await databases.createSchema(await this.open(options), name, options ?? {});
  }

  /** With all that it holds. */
  async dropSchema(name: string, options?: QueryOptions): Promise<void> {
    await databases.dropSchema(await this.open(options), name);
  }

  /** Drops what `showAllSchemas` lists. On a database without schemas, it drops the models' tables. */
  async dropAllSchemas(options?: QueryOptions & { skip?: readonly string[] }): Promise<void> {
    await databases.dropAllSchemas(await this.open(options), options ?? {});
  }

  /** Without the system's schemas. On a database without schemas, it gives `{ name }` for each table. */
  async showAllSchemas(options?: QueryOptions & { skip?: readonly string[] }): Promise<string[]> {
    return (await databases.showAllSchemas(await this.open(options), options?.skip)) as string[];
  }

  /** Creates another database on the same server. */
  async createDatabase(name: string, options?: QueryOptions & Contract.DatabaseOptions): Promise<void> {
    await this.runWith('databases', 'createDatabase', options, (ddl) =>
      ddl.createDatabase(name, options ?? {}),
    );
  }

  /** Drops a database of the same server. */
  async dropDatabase(name: string, options?: QueryOptions): Promise<void> {
    await this.runWith('databases', 'dropDatabase', options, (ddl) => ddl.dropDatabase(name));
  }

  /** The server's version, in its own words. */
  async databaseVersion(options?: QueryOptions): Promise<string> {
    const { introspector, session } = await this.open(options);
    return await introspector.readVersion(session);
  }

  /** Creates the enum types that these attributes need, and adds the labels that they lack. */
  async ensureEnums(
    table: TableReference,
    attributes: Record<string, Given.ColumnDefinition>,
    options?: Options,
  ): Promise<void> {
    const work = await this.open(options);
    const written = tables.writtenTable(attributes, {});
    await work.editor.ensureTypes(
      work.session,
      describeTable(work, namedTable(work, table, options), written),
    );
  }

  /** Drops an enum type. */
  async dropEnum(name: string, options?: Options): Promise<void> {
    await this.runWith('enumTypes', 'dropEnum', options, (ddl, work) =>
      ddl.dropEnum(namedTable(work, name, options)),
    );
  }

  /** Drops the enum types of a schema. */
  async dropAllEnums(options?: Options): Promise<void> {
    await databases.dropAllEnums(await this.open(options), options ?? {});
  }

  /** The enum types of a table's schema, or of the default one. */
  async pgListEnums(table?: TableReference | null, options?: Options): Promise<databases.EnumDescription[]> {
    const schema = table ? toTableName(table).schema : undefined;
    return await databases.listEnums(await this.open(options), { schema, ...options });
  }

  /** `body` goes between `BEGIN` and `END`. It, the types and `attributes` such as `IMMUTABLE` are SQL. */
  async createFunction(
    name: string,
    parameters: Parameters,
    returnType: string,
    language: string,
    body: string,
    attributes?: readonly string[] | null,
    options?: Given.CreateFunctionOptions,
  ): Promise<void> {
    const given = { name, parameters, returnType, language, body, options: routines.optionList(attributes) };
    await this.runWith('routines', 'createFunction', options, (ddl) =>
      ddl.createFunction(routines.functionDefinition(given, options ?? {})),
    );
  }

  /** Drops the function of this name and these parameters. */
  async dropFunction(name: string, parameters: Parameters, options?: QueryOptions): Promise<void> {
    await this.runWith('routines', 'dropFunction', options, (ddl) =>
      ddl.dropFunction(routines.functionSignature(name, parameters)),
    );
  }

  /** Renames the function of this name and these parameters. */
  async renameFunction(
    before: string,
    parameters: Parameters,
    after: string,
    options?: QueryOptions,
  ): Promise<void> {
    await this.runWith('routines', 'renameFunction', options, (ddl) =>
      ddl.renameFunction(routines.functionSignature(before, parameters), after),
    );
  }

  /**
   * Has a function run on a table's changes.
   *
   * @example
   * queryInterface.createTrigger('books', 'stamp', 'before', ['insert', 'update'], 'set_stamp', [], ['FOR EACH ROW'])
   */
  async createTrigger(
    table: TableReference,
    name: string,
    timing: 'before' | 'after' | 'instead_of' | 'after_constraint',
    fireOn: routines.TriggerEvents,
    functionName: string,
    parameters: Parameters,
    attributes?: readonly string[] | null,
    options?: Options,
  ): Promise<void> {
    await this.runWith('routines', 'createTrigger', options, (ddl, work) => {
      const calls = routines.functionSignature(functionName, parameters);
      const on = namedTable(work, table, options);
      return ddl.createTrigger(
        routines.triggerDefinition(on, name, timing, fireOn, calls, routines.optionList(attributes)),
      );
    });
  }

  /** Drops a table's trigger. */
  async dropTrigger(table: TableReference, name: string, options?: Options): Promise<void> {
    await this.runWith('routines', 'dropTrigger', options, (ddl, work) =>
      ddl.dropTrigger(namedTable(work, table, options), name),
    );
  }

  /** Renames a table's trigger. */
  async renameTrigger(
    table: TableReference,
    before: string,
    after: string,
    options?: Options,
  ): Promise<void> {
    await this.runWith('routines', 'renameTrigger', options, (ddl, work) =>
      ddl.renameTrigger(namedTable(work, table, options), before, after),
    );
  }

  /**
   * Makes a view, a function, a trigger or another object, from a definition as `defineObject` takes it.
   *
   * @example queryInterface.createObject('view', 'cheap_books', { query: 'SELECT * FROM books WHERE price < 5' })
   */
  async createObject<Kind extends keyof ObjectDefinitions>(
    kind: Kind,
    name: string,
    definition?: ObjectDefinitions[Kind],
    options?: QueryOptions,
  ): Promise<void> {
    await objects.createObject(await this.open(options), kind, name, definition);
  }

  /** Drops an object if it exists. The database may refuse while another needs it. */
  async dropObject(
    kind: keyof ObjectDefinitions,
    name: string,
    which?: WhichObject,
    options?: QueryOptions,
  ): Promise<void> {
    await objects.dropObject(await this.open(options), kind, name, which);
  }

  /** Changes an object from one definition to another without dropping it, where the database can. */
  async changeObject<Kind extends keyof ObjectDefinitions>(
    kind: Kind,
    name: string,
    from: ObjectDefinitions[Kind],
    to: ObjectDefinitions[Kind],
    options?: QueryOptions,
  ): Promise<void> {
    await objects.changeObject(await this.open(options), kind, name, from, to);
  }

  /** A definition as an object with a `type`, however it was written. */
  normalizeAttribute(definition: Given.ColumnDefinition): object {
    return this.sequelize.normalizeAttribute(definition);
  }

  /** Gives the table's description, if it has the column. */
  async assertTableHasColumn(
    table: TableReference,
    column: string,
    options?: Options,
  ): Promise<Record<string, Contract.ColumnDescription>> {
    const [work, name] = await this.locate(table, options);
    columns.existingColumn(work, await existingTable(work, name), column);
    return await tables.describeTable(work, name);
  }

  /** A name in the database's quotes. */
  quoteIdentifier(name: string): string {
    return engineOf(this.sequelize).compiler.quoteIdentifier(name);
  }

  /** Quotes a column after the path of includes that leads to it: `a.b.c` is the column `c` of `a->b`. */
  quoteIdentifiers(path: string): string {
    const steps = path.split('.');
    const column = this.quoteIdentifier(steps.pop()!);
    return steps.length > 0 ? `${this.quoteIdentifier(steps.join('->'))}.${column}` : column;
  }

  /** Begins a transaction that was made with `new`. `sequelize.transaction()` does both. */
  startTransaction(transaction: Transaction): Promise<void> {
    return transaction.prepareEnvironment();
  }

  /** The same as `transaction.commit()`. */
  commitTransaction(transaction: Transaction): Promise<void> {
    return transaction.commit();
  }

  /** The same as `transaction.rollback()`. */
  rollbackTransaction(transaction: Transaction): Promise<void> {
    return transaction.rollback();
  }

  /** Always refused: a transaction has started by the time that it can be passed here. */
  async setIsolationLevel(_transaction: Transaction, _level: string): Promise<never> {
    const remedy = 'Give isolationLevel to sequelize.transaction().';
    throw new UnsupportedFeatureError('setIsolationLevel', engineOf(this.sequelize).title, remedy);
  }

  /** Says when a running transaction checks its deferrable constraints. */
  async deferConstraints(
    transaction: Transaction,
    options: QueryOptions & { deferrable: unknown },
  ): Promise<void> {
    const { mode, constraints: names } = transactionDeferral(options.deferrable);
    await this.runWith(
      'deferrableConstraints',
      'deferConstraints',
      { ...options, transaction },
      (_, { engine }) => engine.sessionCompiler.setConstraints(mode, names).replace(/;$/, ''),
    );
  }

  /** Runs one statement on a database that has the capability, and refuses the method by name on another. */
  private async runWith(
    capability: databases.Feature,
    method: string,
    options: QueryOptions | undefined,
    write: (ddl: Contract.DdlCompiler, work: Workspace) => string,
  ): Promise<void> {
    const work = await this.open(options);
    databases.requireCapability(work, capability, method);
    await work.session.run(write(work.ddl, work));
  }
}

keepCallOrder(QueryInterface.prototype, [
  ...['normalizeAttribute', 'quoteIdentifier', 'quoteIdentifiers', 'runWith'],
  ...['startTransaction', 'commitTransaction', 'rollbackTransaction', 'setIsolationLevel'],
]);
