import { BelongsTo, BelongsToMany, HasMany, HasOne } from './associations';
import { associate } from './associations/associate';
import {
  type Attribute,
  type Instance,
  type ModelClass,
  modelOf,
  tableOf,
  type TableReference,
  type UniqueKey,
} from './definition';
import { defineDerivedProperties } from './definition/derived-properties';
import { initModel } from './definition/init';
import { MODEL } from './definition/model-class';
import { addScope, withSchema, withScopes } from './definition/scopes';
import { mergeAttributes, refreshAttributes, removeAttribute } from './definition/state';
import { qualifiedTable } from './definition/table';
import { withFormerMethods } from './legacy/results';
import { engineOf } from './loaded-dialect/engine';
import type { DropOptions, QueryOptions, SyncOptions } from './typing/declared/statements';
import { MODEL_HOOKS } from './hooks/hook-types';
import {
  addHook,
  defineHookMethods,
  hasOwnHook,
  type Hook,
  type HookEntry,
  removeHook,
  runHooks,
} from './hooks/hooks';
import {
  changedKeys,
  copyStoredValues,
  isChanged,
  markChanged,
  previousValue,
  previousValues,
} from './instance/changes';
import { isSameRow, isSoftDeleted, rowCondition } from './instance/identity';
import { type BuildOptions, LOADED } from './definition/build-options';
import { getDataValue, getValue, getValues, toJson } from './instance/get-values';
import { fillInstance, setDataValue, settleBuildOptions, setValue, setValues } from './instance/set-values';
import type { SequelizeMethod } from './language/builders';
import { FORMER_HOOK_NAMES } from './hooks/former-names';
import { defineFormerModelMethods } from './legacy/model-aliases';
import type { FormerRowMethods } from './typing/former-methods';
import { aggregate, count } from './operation/read/aggregate';
import { updateByKeys } from './operation/bulk/bulk-update';
import { saveGraph } from './operation/graph/save-graph';
import { bulkCreate } from './operation/write/bulk-create';
import { bulkLoad } from './operation/write/bulk-load';
import { bulkDestroy, bulkRestore, destroyInstance, restoreInstance } from './operation/write/destroy';
import {
  findAll,
  findAndCountAll,
  findByPk,
  findOne,
  type SqlAndParameters,
  toSql,
} from './operation/read/find';
import { findOrBuild, findOrCreate } from './operation/write/find-or-create';
import { increment, incrementInstance } from './operation/write/increment';
import { explain } from './operation/read/explain';
import { type Page, paginate } from './operation/read/paginate';
import { reload } from './operation/read/reload';
import { create, save, updateInstance } from './operation/write/save';
import { stream } from './operation/read/stream';
import { bulkUpdate } from './operation/write/update';
import { upsert } from './operation/write/upsert';
import { subquery } from './resolve/composed/subquery';
import type { QueryInterface } from './query-interface';
import type { ColumnDescription } from './schema/contract';
import { extras } from './extras';
import type { Sequelize } from './sequelize';
import type * as T from './typing';
import type { Any, Nothing } from './type-helpers/any';
import type * as Call from './typing/calls';
import type * as Link from './typing/inferred/handles';
import type { ModelOf, ModelSpec } from './typing/inferred/model';
import type { Found, NotFound } from './typing/inferred/results';
import type { MakeSubquery } from './typing/inferred/expressions';
import type { BulkUpdate, SaveGraph } from './typing/many-rows';
import type { Explain } from './typing/explain';
import type { Added, DropIn, Uninferred } from './type-helpers/settings';
import { validateInstance } from './validation/validate';

declare module './errors/validated-row' {
  interface ValidatedTypes {
    row: Model;
  }
}

/** The stages' view of a model class. */
function inner(model: object): ModelClass {
  return model as ModelClass;
}

/** The stages' view of an instance. */
function innerRow(row: object): Instance {
  return row as Instance;
}

// `null` in place of options stands for none, as it does in Sequelize.
//
// In the static signatures, `M` is the instance, `S` the shape of a model from `define()`, and `O` the options as they
// were written. A method has a form without options where it can: the checker compares overloads without their type
// parameters, and only so does an override that was written for Sequelize's signature still fit.

/**
 * A table. Its static methods work on the table, and each instance is one row.
 *
 * `sequelize.define()` makes a model and infers its types. A class that extends `Model` itself declares them: `Values`
 * is its attributes, and `Creation` what `create` takes.
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging -- see the interface
export abstract class Model<
  Values extends Nothing = Any,
  Creation extends Nothing = Values,
  Writable = Values,
> {
  /** The instance that the model belongs to. */
  declare static sequelize: Sequelize;
  /** The model's options, over the instance's `define`. */
  declare static options: T.InitOptions & Required<Pick<T.ModelOptions, 'name' | 'indexes' | 'scopes'>>;
  /** The table's name, without its schema. */
  declare static tableName: string;
  /** The attributes by name, in their normal form. */
  declare static rawAttributes: Record<string, T.DefinedAttribute>;
  /** The associations by alias. */
  declare static associations: Record<string, T.Association>;
  /** The name of the primary key, or of its first attribute. */
  declare static readonly primaryKeyAttribute: string;
  /** The names of the primary key's attributes. */
  declare static readonly primaryKeyAttributes: readonly string[];
  /** The unique constraints that attributes declare, by name. */
  declare static readonly uniqueKeys: Record<string, UniqueKey>;

  /** The values by attribute, without getters. Write them through `set` or `setDataValue`. */
  declare dataValues: Values;
  /** Whether the row has yet to be inserted. */
  declare isNewRecord: boolean;
  /** For the type checker only. Name it with `Attributes<M>`. */
  declare _attributes: Values;
  /** For the type checker only. Name it with `CreationAttributes<M>`. */
  declare _creationAttributes: Creation;
  /** For the type checker only: all attributes, of which a find may have loaded some. */
  declare readonly '~writable': Writable;

  static {
    Object.defineProperty(this, MODEL, { value: true });
    defineDerivedProperties(this);
    defineHookMethods(this, [...MODEL_HOOKS, ...Object.keys(FORMER_HOOK_NAMES)]);
    defineFormerModelMethods(this);
  }

  /** Builds an instance, as `build` does. */
  constructor(values?: T.MakeNullishOptional<Creation>, options?: T.BuildOptions);
  constructor(values?: Any, options?: BuildOptions) {
    const row = this as unknown as Instance;
    const loaded = options?.[LOADED];
    const settled = loaded ? options : settleBuildOptions(inner(new.target), options);
    row.dataValues = loaded ? values : {};
    row.isNewRecord = settled.isNewRecord as boolean;
    row._options = settled;
    row._changes = undefined;
    if (!loaded) fillInstance(row, values, settled);
    else if (loaded === 'copied') copyStoredValues(row);
  }

  /**
   * Makes a class a model.
   *
   * @example User.init({ name: DataTypes.STRING, email: DataTypes.STRING }, { sequelize });
   */
  static init<Class extends T.ModelStatic<Model>, M extends InstanceType<Class>>(
    this: Class,
    attributes: T.InitAttributes<M>,
    options: T.InitOptions<M>,
  ): Class;
  static init(attributes: Any, options: Any): unknown {
    initModel(inner(this), attributes, options);
    return this;
  }

  /** The functions that migrations use. */
  static get queryInterface(): QueryInterface | undefined {
    return this.sequelize?.getQueryInterface();
  }

  /** The attributes by name, with those that Rowan and associations added. */
  static getAttributes<M extends Model>(
    this: ModelOf<M>,
  ): { readonly [Name in keyof T.Attributes<M>]: T.DefinedAttribute };
  static getAttributes(): unknown {
    return this.rawAttributes;
  }

  /** Takes in changes that were made to `rawAttributes`. */
  static refreshAttributes(): void {
    refreshAttributes(inner(this));
  }

  /** Takes an attribute from the model, such as the `id` of a table that has none. */
  static removeAttribute(name: string): void {
    removeAttribute(inner(this), name);
  }

  /** Adds attributes. Of one that exists, it adds only the options that are missing. */
  static mergeAttributes(attributes: Record<string, Any>): Record<string, T.DefinedAttribute> {
    mergeAttributes(inner(this), attributes);
    return this.rawAttributes;
  }

  /** The table's name, or under a schema an object that has both. */
  static getTableName(): string | { tableName: string; schema: string; delimiter: string };
  static getTableName(): TableReference {
    const { _schema: schema } = inner(this);
    return schema
      ? qualifiedTable(inner(this), schema, (table) => engineOf(this.sequelize).compiler.quoteTable(table))
      : this.tableName;
  }

  /** Creates the table unless it exists. `force` drops it first, and `alter` brings it into line with the model. */
  static sync<Self>(this: Self, options?: SyncOptions): Promise<DropIn<Any, Self>>;
  static async sync(options?: SyncOptions): Promise<unknown> {
    await extras.for('sync').syncModel(inner(this), options ?? undefined);
    return this;
  }

  /** Drops the table. */
  static async drop(options?: DropOptions): Promise<void> {
    await extras.for('drop').dropModel(inner(this), options ?? undefined);
  }

  /** Drops a schema of the model's database. */
  static async dropSchema(schema: string): Promise<unknown> {
    return await this.sequelize.getQueryInterface().dropSchema(schema);
  }

  /** The table's columns by name, as the database has them. */
  static async describe(schema?: string, options?: QueryOptions): Promise<Record<string, ColumnDescription>> {
    const table = tableOf(inner(this));
    const reference = { tableName: table.name, schema: schema ?? table.schema, delimiter: table.delimiter };
    return await this.sequelize.getQueryInterface().describeTable(reference, options);
  }

  /** The same model, on the table of that name in another schema. */
  static schema<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    schema: string,
    options?: string | T.SchemaOptions,
  ): Call.ModelFor<M, S>;
  static schema(schema: string, options?: string | T.SchemaOptions): unknown {
    return withSchema(inner(this), schema, options);
  }

  /**
   * The same model under some scopes, in place of the default one. The types do not follow what a scope selects.
   *
   * @example Book.scope('defaultScope', 'inPrint', { method: ['newerThan', 1990] }).findAll();
   */
  static scope<M extends Model, S extends ModelSpec = ModelSpec>(this: ModelOf<M, S>): Call.ModelFor<M, S>;
  static scope<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    ...scopes: Call.ScopeArgument<M, S>[]
  ): Call.ModelFor<M, S>;
  static scope(...scopes: unknown[]): unknown {
    return withScopes(inner(this), scopes);
  }

  /** The same model without its default scope. */
  static unscoped<Class extends new () => Model>(this: Class, ...args: Uninferred<[]>): Class;
  static unscoped<M extends Model, S extends ModelSpec = ModelSpec>(this: ModelOf<M, S>): Call.ModelFor<M, S>;
  static unscoped(): unknown {
    return inner(this).scope();
  }

  /** Names some options, or a function that gives them, for `scope`. */
  static addScope<M extends Model>(
    this: ModelOf<M>,
    name: string,
    scope: T.ModelScopeOptions<T.Attributes<M>>[string],
    options?: T.AddScopeOptions,
  ): void;
  static addScope(name: string, scope: Any, options?: T.AddScopeOptions): void {
    addScope(inner(this), name, scope, options);
  }

  /**
   * Adds a hook, with or without a name to remove it by. Each type also has a method of its own.
   *
   * @example User.addHook('beforeSave', (user) => { user.email = user.email.toLowerCase(); });
   */
  static addHook<M extends Model, Type extends T.ModelHookName, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    type: Type,
    hook: T.ModelHook<M, Type>,
  ): Call.ModelFor<M, S>;
  static addHook<M extends Model, Type extends T.ModelHookName, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    type: Type,
    name: string,
    hook: T.ModelHook<M, Type>,
  ): Call.ModelFor<M, S>;
  static addHook(type: string, nameOrHook: Any, hook?: Any): unknown {
    addHook(inner(this), type, nameOrHook, hook);
    return this;
  }

  /** Removes hooks by their name, or by the function. */
  static removeHook<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    type: T.ModelHookName,
    nameOrHook: string | Hook,
  ): Call.ModelFor<M, S>;
  static removeHook(type: string, nameOrHook: string | Hook): unknown {
    removeHook(inner(this), type, nameOrHook);
    return this;
  }

  /** Whether the model has a hook of its own of this type. */
  static hasHook(type: T.ModelHookName): boolean {
    return hasOwnHook(inner(this), type);
  }

  /** The same as `hasHook`. */
  static hasHooks(type: T.ModelHookName): boolean {
    return this.hasHook(type);
  }

  /** Runs the hooks of a type, one after another. */
  static runHooks(type: string | HookEntry[], ...args: unknown[]): Promise<void> {
    return runHooks(inner(this), type, ...args);
  }

  declare static beforeValidate: T.ModelHookMethod<'beforeValidate'>;
  declare static afterValidate: T.ModelHookMethod<'afterValidate'>;
  declare static validationFailed: T.ModelHookMethod<'validationFailed'>;
  declare static beforeCreate: T.ModelHookMethod<'beforeCreate'>;
  declare static afterCreate: T.ModelHookMethod<'afterCreate'>;
  declare static beforeDestroy: T.ModelHookMethod<'beforeDestroy'>;
  declare static afterDestroy: T.ModelHookMethod<'afterDestroy'>;
  declare static beforeRestore: T.ModelHookMethod<'beforeRestore'>;
  declare static afterRestore: T.ModelHookMethod<'afterRestore'>;
  declare static beforeUpdate: T.ModelHookMethod<'beforeUpdate'>;
  declare static afterUpdate: T.ModelHookMethod<'afterUpdate'>;
  declare static beforeSave: T.ModelHookMethod<'beforeSave'>;
  declare static afterSave: T.ModelHookMethod<'afterSave'>;
  declare static beforeUpsert: T.ModelHookMethod<'beforeUpsert'>;
  declare static afterUpsert: T.ModelHookMethod<'afterUpsert'>;
  declare static beforeBulkCreate: T.ModelHookMethod<'beforeBulkCreate'>;
  declare static afterBulkCreate: T.ModelHookMethod<'afterBulkCreate'>;
  declare static beforeBulkDestroy: T.ModelHookMethod<'beforeBulkDestroy'>;
  declare static afterBulkDestroy: T.ModelHookMethod<'afterBulkDestroy'>;
  declare static beforeBulkRestore: T.ModelHookMethod<'beforeBulkRestore'>;
  declare static afterBulkRestore: T.ModelHookMethod<'afterBulkRestore'>;
  declare static beforeBulkUpdate: T.ModelHookMethod<'beforeBulkUpdate'>;
  declare static afterBulkUpdate: T.ModelHookMethod<'afterBulkUpdate'>;
  declare static beforeFind: T.ModelHookMethod<'beforeFind'>;
  declare static beforeFindAfterExpandIncludeAll: T.ModelHookMethod<'beforeFindAfterExpandIncludeAll'>;
  declare static beforeFindAfterOptions: T.ModelHookMethod<'beforeFindAfterOptions'>;
  declare static afterFind: T.ModelHookMethod<'afterFind'>;
  declare static beforeCount: T.ModelHookMethod<'beforeCount'>;
  declare static beforeAssociate: T.ModelHookMethod<'beforeAssociate'>;
  declare static afterAssociate: T.ModelHookMethod<'afterAssociate'>;
  declare static beforeSync: T.ModelHookMethod<'beforeSync'>;
  declare static afterSync: T.ModelHookMethod<'afterSync'>;

  /**
   * Gives this model a foreign key to one row of the target.
   *
   * @example const author = Book.belongsTo(Author, { as: 'author' });
   */
  static belongsTo<
    M extends Model,
    Target extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    TS extends ModelSpec = ModelSpec,
  >(
    this: ModelOf<M, S>,
    target: ModelOf<Target, TS>,
    options?: Call.AssociationArgument<S, O, T.BelongsToOptions>,
  ): Link.BelongsToOf<M, S, Target, TS, O>;
  static belongsTo(target: unknown, options?: Any): unknown {
    return associate(BelongsTo, inner(this), target, options, withFormerMethods);
  }

  /** Gives the target a foreign key to this model, with at most one row for each of this model's. */
  static hasOne<
    M extends Model,
    Target extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    TS extends ModelSpec = ModelSpec,
  >(
    this: ModelOf<M, S>,
    target: ModelOf<Target, TS>,
    options?: Call.AssociationArgument<S, O, T.HasOneOptions>,
  ): Link.HasOneOf<M, S, Target, TS, O>;
  static hasOne(target: unknown, options?: Any): unknown {
    return associate(HasOne, inner(this), target, options, withFormerMethods);
  }

  /**
   * Gives the target a foreign key to this model.
   *
   * @example
   * const books = Author.hasMany(Book, { as: 'books' });
   * const authors = await Author.findAll({ include: [books] });
   */
  static hasMany<
    M extends Model,
    Target extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    TS extends ModelSpec = ModelSpec,
  >(
    this: ModelOf<M, S>,
    target: ModelOf<Target, TS>,
    options?: Call.AssociationArgument<S, O, T.HasManyOptions>,
  ): Link.HasManyOf<M, S, Target, TS, O>;
  static hasMany(target: unknown, options?: Any): unknown {
    return associate(HasMany, inner(this), target, options, withFormerMethods);
  }

  /**
   * Associates many rows with many, through a join table.
   *
   * @example const tags = Book.belongsToMany(Tag, { as: 'tags', through: 'bookTags' });
   */
  static belongsToMany<
    M extends Model,
    Target extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    TS extends ModelSpec = ModelSpec,
  >(
    this: ModelOf<M, S>,
    target: ModelOf<Target, TS>,
    options: Call.AssociationArgument<S, O, T.BelongsToManyOptions>,
  ): Link.BelongsToManyOf<M, S, Target, TS, O>;
  static belongsToMany(target: unknown, options?: Any): unknown {
    return associate(BelongsToMany, inner(this), target, options, withFormerMethods);
  }

  /** The associations that lead to a model. */
  static getAssociations(target: { name: string }): T.Association[];
  static getAssociations(target: { name: string }): unknown[] {
    return Object.values(inner(this).associations).filter(
      (association) => association.target.name === target.name,
    );
  }

  /** The association to a model that has this alias, or that has none. */
  static getAssociationForAlias(target: { name: string }, alias?: string): T.Association | null {
    return (
      this.getAssociations(target).find(({ as, isAliased }) => (alias ? as === alias : !isAliased)) ?? null
    );
  }

  /** Whether an association has this name. */
  static hasAlias(alias: string): boolean {
    return Object.hasOwn(this.associations, alias);
  }

  /** Every row. */
  static findAll<M extends Model>(this: ModelOf<M>): Promise<M[]>;
  /**
   * The rows that match. {@link T.FindOptions | FindOptions} lists the options.
   *
   * @example
   * await Author.findAll({ where: { born: { [Op.lt]: 1800 } }, include: [books], order: ['name'], limit: 10 });
   */
  static findAll<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.FindArgument<M, S, O> | undefined,
  ): Promise<Found<M, S, O>[]>;
  static findAll(options?: Any): Promise<unknown> {
    return findAll(inner(this), options);
  }

  /** Any one row, or `null`. */
  static findOne<M extends Model>(this: ModelOf<M>): Promise<M | null>;
  /** The first row that matches, or `null`. With `rejectOnEmpty` it rejects instead. */
  static findOne<M extends Model = never>(
    this: Call.Stated<M>,
    ...args: Uninferred<[options: T.NonNullFindOptions<T.Attributes<M>>]>
  ): Promise<M>;
  /** The first row that matches, or `null`. With `rejectOnEmpty` it rejects instead. */
  static findOne<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.FindArgument<M, S, O> | undefined,
  ): Promise<Found<M, S, O> | NotFound<S, O>>;
  static findOne(options?: Any): Promise<unknown> {
    return findOne(inner(this), options);
  }

  /**
   * The row of a primary key, or `null`.
   *
   * @example await Seat.findByPk({ row: 'F', number: 12 });
   */
  static findByPk<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    key?: Call.KeyArgument<S>,
  ): Promise<M | null>;
  /** The row of a primary key, or `null`. With `rejectOnEmpty` it rejects instead. */
  static findByPk<M extends Model = never>(
    this: Call.Stated<M>,
    ...args: Uninferred<
      [key: Call.KeyArgument<ModelSpec>, options: Omit<T.NonNullFindOptions<T.Attributes<M>>, 'where'>]
    >
  ): Promise<M>;
  /** The row of a primary key, or `null`. With `rejectOnEmpty` it rejects instead. */
  static findByPk<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    key: Call.KeyArgument<S>,
    options: Call.FindByKeyArgument<M, S, O> | undefined,
  ): Promise<Found<M, S, O> | NotFound<S, O>>;
  static findByPk(key?: unknown, options?: Any): Promise<unknown> {
    return findByPk(inner(this), key, options);
  }

  /** Every row, and their number. */
  static findAndCountAll<M extends Model>(this: ModelOf<M>): Promise<{ rows: M[]; count: number }>;
  /** A page of rows, and the number of rows on all pages. */
  static findAndCountAll<M extends Model = never, Count = T.GroupedCountResultItem[]>(
    this: Call.Stated<M>,
    ...args: Uninferred<[options: T.FindAndCountOptions<T.Attributes<M>> & { group: T.GroupOption }]>
  ): Promise<{ rows: M[]; count: Count }>;
  /** A page of rows, and the number of rows on all pages. */
  static findAndCountAll<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.FindAndCountArgument<M, S, O> | undefined,
  ): Promise<{ rows: Found<M, S, O>[]; count: Call.Counted<O> }>;
  static findAndCountAll(options?: Any): Promise<unknown> {
    return findAndCountAll(inner(this), options);
  }

  /** The first statement of a find, and its parameters. No hook runs, and nothing reaches the database. */
  static toSql<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    ...args: Added<[options?: Call.FindArgument<M, S, O>]>
  ): Added<SqlAndParameters>;
  static toSql(options?: Any): SqlAndParameters {
    return toSql(inner(this), options);
  }

  /**
   * The server's plan for each statement of a find.
   *
   * @example const [{ text }] = await Book.explain({ where: { inPrint: true } }, { analyze: true });
   */
  declare static explain: Added<Explain>;

  /**
   * A find as a value: a list for `Op.in`, a single value, or the argument of `exists`. No hook runs for it.
   *
   * @example Book.findAll({ where: { id: { [Op.in]: Book.subquery({ attributes: ['id'], limit: 3 }) } } });
   */
  declare static subquery: Added<MakeSubquery>;

  /**
   * The rows of a find, read through a cursor as they are wanted. Leaving the loop frees the connection.
   *
   * @example for await (const order of Order.stream({ where: { state: 'paid' } })) send(order);
   */
  static stream<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    ...args: Added<[options?: Call.FindArgument<M, S, O, T.BatchOptions>]>
  ): Added<AsyncGenerator<Found<M, S, O>, void>>;
  static stream(options?: Any): AsyncGenerator<unknown, void> {
    return stream(inner(this), options);
  }

  /**
   * A page of rows and the cursors of its neighbours. It costs the same at any depth.
   *
   * @example const { rows, next } = await Book.paginate({ order: ['title'], limit: 20, after: cursor });
   */
  static paginate<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    ...args: Added<[options: Call.FindArgument<M, S, O, T.PageOptions>]>
  ): Added<Promise<Page<Found<M, S, O>>>>;
  static paginate(options: Any): Promise<Page<unknown>> {
    return paginate(inner(this), options);
  }

  /**
   * Applies an SQL function to an attribute of the rows that match.
   *
   * @example await Book.aggregate('price', 'avg', { where: { inPrint: true } });
   */
  static aggregate<Result, M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    attribute: Call.AggregatedName<M, S, unknown> | '*',
    name: string,
    options?: Call.AggregateArgument<M, S, O>,
  ): Promise<Result>;
  static aggregate(attribute: unknown, name: string, options?: Any): Promise<unknown> {
    return aggregate(inner(this), attribute, name, options ?? undefined);
  }

  /** The number of rows. */
  static count(): Promise<number>;
  /** The number of rows that match. With `group`, a row for each group. */
  static count<M extends Model = never, Count = T.GroupedCountResultItem[]>(
    this: Call.Stated<M>,
    ...args: Uninferred<[options: T.CountWithOptions<T.Attributes<M>>]>
  ): Promise<Count>;
  /** The number of rows that match. With `group`, a row for each group. */
  static count<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.CountArgument<M, S, O> | undefined,
  ): Promise<Call.Counted<O>>;
  static count(options?: Any): Promise<unknown> {
    return count(inner(this), options ?? undefined);
  }

  /** The greatest value of an attribute, or `null` if no row matches. */
  static max<
    Result,
    M extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    const Name = unknown,
  >(
    this: ModelOf<M, S>,
    attribute: Call.AggregatedName<M, S, Name>,
    options?: Call.AggregateArgument<M, S, O>,
  ): Promise<Call.Extreme<S, Name, Result>>;
  static max(attribute: unknown, options?: Any): Promise<unknown> {
    return inner(this).aggregate(attribute, 'max', options);
  }

  /** The least value of an attribute, or `null` if no row matches. */
  static min<
    Result,
    M extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    const Name = unknown,
  >(
    this: ModelOf<M, S>,
    attribute: Call.AggregatedName<M, S, Name>,
    options?: Call.AggregateArgument<M, S, O>,
  ): Promise<Call.Extreme<S, Name, Result>>;
  static min(attribute: unknown, options?: Any): Promise<unknown> {
    return inner(this).aggregate(attribute, 'min', options);
  }

  /** The sum of an attribute, or `null` if no row matches. */
  static sum<
    Result extends number,
    M extends Model,
    const O = unknown,
    S extends ModelSpec = ModelSpec,
    const Name = unknown,
  >(
    this: ModelOf<M, S>,
    attribute: Call.AggregatedName<M, S, Name>,
    options?: Call.AggregateArgument<M, S, O>,
  ): Promise<Call.Extreme<S, Name, Result>>;
  static sum(attribute: unknown, options?: Any): Promise<unknown> {
    return inner(this).aggregate(attribute, 'sum', options);
  }

  /** An instance with its defaults, not yet saved. */
  static build<M extends Model>(this: ModelOf<M>): M;
  /** An instance that is not yet saved. */
  static build<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    values: Call.CreateValues<M, S, O>,
    options?: Call.BuildArgument<S, O>,
  ): Call.Created<M, S, O>;
  static build(values?: Any, options?: Any): unknown {
    return Array.isArray(values) ? this.bulkBuild(values, options) : new (inner(this))(values, options);
  }

  /** Instances that are not yet saved. */
  static bulkBuild<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    rows: readonly Call.CreateValues<M, S, O>[],
    options?: Call.BuildArgument<S, O>,
  ): Call.Created<M, S, O>[];
  static bulkBuild(rows: readonly Any[], options?: Any): unknown[] {
    const settled = options && settleBuildOptions(inner(this), options);
    return rows.map((values) => inner(this).build(values, settled));
  }

  /** Inserts a row of defaults. */
  static create<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S> & Call.WithoutValues<S>,
  ): Promise<M>;
  /**
   * Validates and inserts a row. With `include`, it inserts the associated rows among the values too, all or nothing.
   *
   * @example await Author.create({ name: 'Jane Austen', books: [{ title: 'Emma' }] }, { include: [books] });
   */
  static create<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    values: Call.CreateValues<M, S, O>,
    options?: Call.CreateArgument<M, S, O>,
  ): Promise<Call.Created<M, S, O>>;
  static create(values?: Any, options?: Any): Promise<unknown> {
    return create(inner(this), values, options ?? undefined);
  }

  /** Inserts many rows, all or nothing. It does not validate them. */
  static bulkCreate<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    rows: readonly Call.CreateValues<M, S, Nothing>[],
  ): Promise<M[]>;
  /** Inserts many rows, all or nothing. It validates them only with `validate: true`. */
  static bulkCreate<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    rows: readonly Call.CreateValues<M, S, O>[],
    options: Call.BulkCreateArgument<M, S, O> | undefined,
  ): Promise<Call.Created<M, S, O>[]>;
  static bulkCreate(rows: readonly Any[], options?: Any): Promise<unknown> {
    return bulkCreate(inner(this), rows, options ?? undefined);
  }

  /**
   * Inserts the rows of an iterable or a stream, all or nothing, without holding them all. It gives their number.
   *
   * @example await Book.bulkLoad([{ title: 'Emma' }, { title: 'Persuasion' }], { validate: true });
   */
  declare static bulkLoad: Added<Call.BulkLoad>;

  /**
   * Updates each row, by its primary key, with values of its own. It gives the number of rows that it found.
   *
   * @example await Book.bulkUpdate([{ id: 1, title: 'Emma' }, { id: 2, title: 'Kim' }], { fields: ['title'] });
   */
  declare static bulkUpdate: Added<BulkUpdate>;

  /**
   * Stores an object with its associated rows, all or nothing, and gives the instance. A row with a key is updated,
   * one without is created, and one that is missing from a list is unlinked.
   *
   * @example await Author.saveGraph({ id: 1, books: [{ id: 7 }, { title: 'Emma' }] }, { include: books });
   */
  declare static saveGraph: Added<SaveGraph>;

  /** The row that matches, or an unsaved one from `where` and `defaults`; and whether it was built. */
  static findOrBuild<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.FindOrCreateArgument<M, S, O>,
  ): Promise<[M, boolean]>;
  static findOrBuild(options: Any): Promise<unknown> {
    return findOrBuild(inner(this), options);
  }

  /**
   * The row that matches, or a new one from `where` and `defaults`; and whether it was created.
   *
   * @example const [tag, created] = await Tag.findOrCreate({ where: { label }, defaults: { colour: 'grey' } });
   */
  static findOrCreate<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.FindOrCreateArgument<M, S, O>,
  ): Promise<[M, boolean]>;
  static findOrCreate(options: Any): Promise<unknown> {
    return findOrCreate(inner(this), options);
  }

  /** As `findOrCreate`, without a transaction of its own. */
  static findCreateFind<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options: Call.FindOrCreateArgument<M, S, O>,
  ): Promise<[M, boolean]>;
  static findCreateFind(options: Any): Promise<unknown> {
    return findOrCreate(inner(this), options, 'findCreateFind');
  }

  /** Inserts a row, or updates the one that has its key; and whether it was created, where the database tells. */
  static upsert<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    values: Call.CreateValues<M, S, Nothing>,
  ): Promise<[M, boolean | null]>;
  /** Inserts a row, or updates the one that has its key; and whether it was created, where the database tells. */
  static upsert<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    values: Call.CreateValues<M, S, Nothing>,
    options: T.UpsertOptions<T.Attributes<M>> | undefined,
  ): Promise<[M, boolean | null]>;
  static upsert(values: Any, options?: Any): Promise<unknown> {
    return upsert(inner(this), values, options ?? undefined);
  }

  /**
   * Changes the rows that match, and gives their number. With `returning` it gives the rows too.
   *
   * @example const [count] = await Book.update({ inPrint: false }, { where: { year: { [Op.lt]: 1900 } } });
   */
  static update<M extends Model = never>(
    this: Call.Stated<M>,
    ...args: Uninferred<
      [
        values: Call.UpdateValues<T.Attributes<M>>,
        options: T.UpdateOptions<T.Attributes<M>> & { returning: true | readonly unknown[] },
      ]
    >
  ): Promise<[affectedCount: number, affectedRows: M[]]>;
  /**
   * Changes the rows that match, and gives their number. With `returning` it gives the rows too.
   *
   * @example const [count] = await Book.update({ inPrint: false }, { where: { year: { [Op.lt]: 1900 } } });
   */
  static update<M extends Model, const O = unknown, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    values: Call.ChangesFor<M, S>,
    options: Call.UpdateArgument<M, S, O>,
  ): Promise<Call.Updated<M, S, O>>;
  static update(values: Any, options: Any): Promise<unknown> {
    return bulkUpdate(inner(this), values, options ?? undefined);
  }

  /**
   * Adds to attributes in the database, so that no concurrent change is lost.
   *
   * @example await Book.increment('copies', { by: 2, where: { id } });
   */
  static increment<M extends Model, S extends ModelSpec = ModelSpec, const O = unknown>(
    this: ModelOf<M, S>,
    amounts: Call.Amounts<T.Attributes<M>>,
    options: Call.IncrementArgument<M, S, O>,
  ): Promise<Call.Incremented<M, S, O>>;
  static increment(amounts: unknown, options: Any): Promise<unknown> {
    return increment(inner(this), amounts, options ?? undefined);
  }

  /** Takes from attributes in the database, so that no concurrent change is lost. */
  static decrement<M extends Model, S extends ModelSpec = ModelSpec, const O = unknown>(
    this: ModelOf<M, S>,
    amounts: Call.Amounts<T.Attributes<M>>,
    options: Call.IncrementArgument<M, S, O>,
  ): Promise<Call.Incremented<M, S, O>>;
  static decrement(amounts: unknown, options: Any): Promise<unknown> {
    return inner(this).increment(amounts, { ...options, increment: false });
  }

  /** Deletes the rows that the model's scope matches. Without such a scope it is an error. */
  static destroy(): Promise<number>;
  /** Deletes the rows that match, and gives their number. A paranoid model only marks them, unless `force` is set. */
  static destroy<M extends Model, S extends ModelSpec = ModelSpec, const O = unknown>(
    this: ModelOf<M, S>,
    options: Call.DestroyArgument<M, S, O> | undefined,
  ): Promise<number>;
  static destroy(options?: Any): Promise<number> {
    return bulkDestroy(inner(this), options ?? undefined);
  }

  /** Empties the table. */
  static truncate(options?: T.TruncateOptions): Promise<void>;
  static truncate(options?: Any): Promise<unknown> {
    return inner(this).destroy({ ...options, truncate: true });
  }

  /** Brings back the softly deleted rows that match. */
  static restore<M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    options?: T.RestoreOptions<T.Attributes<M>, Call.WhereFor<M, S>>,
  ): Promise<void>;
  static restore(options?: Any): Promise<unknown> {
    return bulkRestore(inner(this), options ?? undefined);
  }

  /** @deprecated Call `findByPk`. */
  declare static findById: Added<typeof Model.findByPk>;
  /** @deprecated Call `findByPk`. */
  declare static findByPrimary: Added<typeof Model.findByPk>;
  /** @deprecated Call `findOne`. */
  declare static find: Added<typeof Model.findOne>;
  /** @deprecated Call `findAll`. */
  declare static all: Added<typeof Model.findAll>;
  /** @deprecated Call `findAndCountAll`. */
  declare static findAndCount: Added<typeof Model.findAndCountAll>;
  /** @deprecated Call `findOrBuild`. */
  declare static findOrInitialize: Added<typeof Model.findOrBuild>;
  /** @deprecated Call `addHook`. */
  declare static hook: Added<typeof Model.addHook>;
  /** @deprecated Call `beforeDestroy`. */
  declare static beforeDelete: Added<typeof Model.beforeDestroy>;
  /** @deprecated Call `afterDestroy`. */
  declare static afterDelete: Added<typeof Model.afterDestroy>;
  /** @deprecated Call `beforeBulkDestroy`. */
  declare static beforeBulkDelete: Added<typeof Model.beforeBulkDestroy>;
  /** @deprecated Call `afterBulkDestroy`. */
  declare static afterBulkDelete: Added<typeof Model.afterBulkDestroy>;
  /** @deprecated Call `upsert`. This gives only whether the row was created. */
  declare static insertOrUpdate: Added<
    <M extends Model, S extends ModelSpec = ModelSpec>(
      this: ModelOf<M, S>,
      values: Call.CreateValues<M, S, Nothing>,
      options?: T.UpsertOptions<T.Attributes<M>>,
    ) => Promise<boolean | undefined>
  >;

  /** The instance that the row's model belongs to. */
  get sequelize(): Sequelize {
    return (this.constructor as typeof Model).sequelize;
  }

  /** The model's attributes by name. */
  get rawAttributes(): Record<string, Attribute> {
    return modelOf(innerRow(this)).rawAttributes;
  }

  /** A condition that matches this row: its primary key, and with `checkVersion` its version. */
  where(checkVersion?: boolean): object {
    return rowCondition(innerRow(this), checkVersion);
  }

  /** An attribute's value, without its getter. */
  getDataValue<Name extends keyof Values>(name: Name): Values[Name];
  getDataValue(name: string): unknown {
    return getDataValue(innerRow(this), name);
  }

  /** Sets an attribute's value, without its setter. */
  setDataValue<Name extends keyof Writable>(name: Name, value: Writable[Name]): void;
  setDataValue(name: string, value: unknown): void {
    setDataValue(innerRow(this), name, value);
  }

  /** All values, through their getters. */
  get(options?: T.GetOptions): Values;
  /** An attribute, through its getter, or an included association. */
  get<Name extends keyof this>(name: Name, options?: T.GetOptions): this[Name];
  /** A value that was selected under an alias. */
  get<Name extends keyof Values>(name: Name, options?: T.GetOptions): Values[Name];
  get(name: string, options?: T.GetOptions): unknown;
  get(key?: Any, options?: T.GetOptions): unknown {
    return typeof key === 'string'
      ? getValue(innerRow(this), key, options)
      : getValues(innerRow(this), key ?? options);
  }

  /** Sets an attribute, through its setter. Nothing is written until `save`. */
  set<Name extends keyof Writable>(
    name: Name,
    value: Writable[Name] | SequelizeMethod,
    options?: T.SetOptions,
  ): this;
  /** Sets a part of a JSON attribute: `set('profile.address.city', 'Oslo')`. */
  // Written as the parameter's own type, the pattern overflows the checker's stack on a generic model class.
  set<Path extends `${keyof Writable & string}.${string}`>(
    path: Path,
    value: unknown,
    options?: T.SetOptions,
  ): this;
  /** Sets several attributes, through their setters. Nothing is written until `save`. */
  set(values: Call.UpdateValues<Writable>, options?: T.SetOptions): this;
  set(key: Any, value?: Any, options?: T.SetOptions): this {
    if (typeof key === 'string') setValue(innerRow(this), key, value, options);
    else if (key) setValues(innerRow(this), key, value);
    return this;
  }

  /** The same as `set`. */
  setAttributes(values: Call.UpdateValues<Writable>, options?: T.SetOptions): this {
    return this.set(values, options);
  }

  /** Whether an attribute has changed since it was loaded or saved. */
  changed<Name extends keyof this>(name: Name): boolean;
  /** Marks an attribute as changed, or as not changed. */
  changed<Name extends keyof this>(name: Name, changed: boolean): void;
  /** The attributes that have changed, or `false` if none has. */
  changed(): false | string[];
  changed(key?: string, changed?: boolean): unknown {
    const row = innerRow(this);
    if (key === undefined) return row._changes?.size ? changedKeys(row) : false;
    if (changed === undefined) return isChanged(row, key);
    markChanged(row, key, changed);
    return this;
  }

  /** The earlier values of the attributes that have changed. */
  previous(): Partial<DropIn<Values, Creation>>;
  /** An attribute's value before it changed. */
  previous<Name extends keyof DropIn<Values, Creation>>(
    name: Name,
  ): DropIn<Values, Creation>[Name] | undefined;
  previous<Name extends keyof Creation>(name: Name): Creation[Name] | undefined;
  previous(key?: string): unknown {
    return key === undefined ? previousValues(innerRow(this)) : previousValue(innerRow(this), key);
  }

  /** Runs the validators, and rejects with a `ValidationError` that lists each failure. */
  validate(options?: T.ValidationOptions): Promise<void>;
  async validate(options?: Any): Promise<unknown> {
    await validateInstance(innerRow(this), options ?? {});
    return this;
  }

  /** Validates, then inserts a new row or writes what has changed. */
  save(options?: T.SaveOptions<Writable>): Promise<this>;
  save(options?: Any): Promise<unknown> {
    return save(innerRow(this), options ?? undefined);
  }

  /** Sets some attributes, and saves those alone. */
  update(values: Call.UpdateValues<Writable>, options?: T.InstanceUpdateOptions<Writable>): Promise<this>;
  update(values: Any, options?: Any): Promise<unknown> {
    return updateInstance(innerRow(this), values, options ?? undefined);
  }

  /** Reads the row again, with the includes that it was found with. */
  reload(options?: T.FindOptions<Writable>): Promise<this>;
  reload(options?: Any): Promise<unknown> {
    return reload(innerRow(this), options ?? undefined);
  }

  /** Adds to attributes in the database. Unless the database answers with the row, `reload` shows the new values. */
  increment(
    amounts: Call.Amounts<Writable>,
    options?: T.IncrementDecrementOptionsWithBy<Writable>,
  ): Promise<this>;
  increment(amounts: unknown, options?: Any): Promise<unknown> {
    return incrementInstance(innerRow(this), amounts, options ?? undefined);
  }

  /** Takes from attributes in the database. Unless the database answers with the row, `reload` shows the new values. */
  decrement(
    amounts: Call.Amounts<Writable>,
    options?: T.IncrementDecrementOptionsWithBy<Writable>,
  ): Promise<this>;
  decrement(amounts: unknown, options?: Any): Promise<unknown> {
    return innerRow(this).increment(amounts, { ...options, increment: false });
  }

  /** Deletes the row. A paranoid model only marks it, unless `force` is set. */
  destroy(options?: T.InstanceDestroyOptions): Promise<void>;
  destroy(options?: Any): Promise<unknown> {
    return destroyInstance(innerRow(this), options ?? undefined);
  }

  /** Brings back a row that was deleted softly. */
  restore(options?: T.InstanceRestoreOptions): Promise<void>;
  restore(options?: Any): Promise<unknown> {
    return restoreInstance(innerRow(this), options ?? undefined);
  }

  /** Whether a paranoid model's row is marked as deleted. */
  isSoftDeleted(): boolean {
    return isSoftDeleted(innerRow(this));
  }

  /** Whether another instance is of the same model and has the same primary key. */
  equals(other: unknown): boolean {
    return isSameRow(innerRow(this), other);
  }

  /** Whether any of some instances `equals` this one. */
  equalsOneOf(others: readonly unknown[]): boolean {
    return others.some((other) => this.equals(other));
  }

  /** The values as a plain object, with getters applied and included rows as plain objects. */
  toJSON<Plain extends Values>(): Plain;
  toJSON(): object;
  toJSON(key?: string): object {
    return toJson(innerRow(this), key, innerRow(Model.prototype));
  }

  /** `[object SequelizeInstance:name]`, with the model's name. */
  toString(): string {
    return `[object SequelizeInstance:${modelOf(innerRow(this)).name}]`;
  }
}

// It is declared as a property, whose type lets a subclass have an `explain` of its own. At run time it is a method.
Object.defineProperty(Model, 'explain', {
  value(this: typeof Model, options?: Any, settings?: unknown) {
    return explain(inner(this), options, settings);
  },
  writable: true,
  configurable: true,
});

// The same holds for `subquery`.
Object.defineProperty(Model, 'subquery', {
  value(this: typeof Model, options?: unknown) {
    return subquery(inner(this), options ?? undefined);
  },
  writable: true,
  configurable: true,
});

// And for `bulkLoad`.
Object.defineProperty(Model, 'bulkLoad', {
  value(this: typeof Model, rows: Iterable<unknown>, options?: Any) {
    return bulkLoad(inner(this), rows, options ?? undefined);
  },
  writable: true,
  configurable: true,
});

// And for these two, which Rowan itself never calls: an application may have its own, with another meaning.
Object.defineProperties(Model, {
  bulkUpdate: {
    value(this: typeof Model, rows: unknown, options?: Any) {
      return updateByKeys(inner(this), rows, options ?? undefined);
    },
    writable: true,
    configurable: true,
  },
  saveGraph: {
    value(this: typeof Model, values: unknown, options?: Any) {
      return saveGraph(inner(this), values, options ?? undefined);
    },
    writable: true,
    configurable: true,
  },
});

// Otherwise logging a model would print its Sequelize instance, password included.
Object.defineProperty(Model, Symbol.for('nodejs.util.inspect.custom'), {
  value(this: typeof Model) {
    return this.name;
  },
  writable: true,
  configurable: true,
});

// What `defineFormerModelMethods` adds to instances.
/* eslint-disable @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- it must repeat the class's parameters */
export interface Model<
  Values extends Nothing = Any,
  Creation extends Nothing = Values,
  Writable = Values,
> extends FormerRowMethods<Writable> {}
