import type { Literal } from './language/builders';
import { withContext } from './operation/filters/with-context';
import { frameOf } from './support/context-frames';
import type { Config } from './views/settings';
import type { Options, ResolvedOptions } from './typing/declared/sequelize-options';
import { readArguments, resolveOptions } from './config/resolve';
import { type CorrectionMode, Corrections } from './corrections/corrections';
import { reportCorrection } from './statement/correction-reports';
import { QueryTypes } from './constants';
import { type DataType, DataTypes, normalizeDataType, type WrittenType } from './data-types';
import { type Attribute, normalizeAttribute } from './definition';
import type { Dialect } from './loaded-dialect/dialect';
import { refusal } from './errors/refusal';
import { Engine, ENGINE, engineOf } from './loaded-dialect/engine';
import type { Logging } from './views/query-options';
import type {
  DropOptions,
  QueryOptions,
  RawQueryOptions,
  RawStreamOptions,
  SyncOptions,
  TransactionOptions,
} from './typing/declared/statements';
import { writeLog } from './execute/observe';
import { ALL_HOOKS } from './hooks/hook-types';
import * as hooks from './hooks/hooks';
import { and, cast, col, fn, type Fn, json, literal, or, where } from './language/builders';
import { FORMER_HOOK_NAMES } from './hooks/former-names';
import { ImportedModels, importModel } from './legacy/import-model';
import { answerWithFormerMethods, PROMISING } from './legacy/results';
import { Model } from './model';
import { ModelManager } from './model-manager';
import type { ListenOptions, Subscription } from './notifications/channels';
import { type PlanCacheStatistics, planCacheStatistics } from './plan/cache/plan-cache';
import { ConnectionManager } from './connection-manager';
import type { PoolStatistics } from './pool/connection-source';
import type { QueryInterface } from './query-interface';
import { query, type RawSql, stream } from './raw/raw-query';
import { databaseVersion, setVariables } from './raw/session-queries';
import { escapeValue } from './raw/substitute';
import type { WithLockOptions } from './schema/apply/lock';
import { extras } from './extras';
import type { TestTransactionOptions } from './testing/test-transaction';
import { Transaction } from './transaction';
import { cls, type Namespace } from './transactions/ambient';
import { runManaged, startTransaction } from './transactions/managed';
import type * as T from './typing';
import type { Any, Nothing } from './type-helpers/any';
import type { OfModel, QueriedRow } from './typing/inferred/written';
import type * as Define from './typing/inferred/define';
import type { DefineDefault, DropIn } from './type-helpers/settings';

type Typed<Type> = RawQueryOptions & { type: Type };
type TransactionWork<Result> = (transaction: Transaction) => Result | PromiseLike<Result>;
/** The same, as the stages see it. What they pass is always of the class. */
type Work = Parameters<typeof runManaged>[2];

// The methods that `defineHookMethods` adds, at the end of this file.
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unsafe-declaration-merging
export interface Sequelize extends T.HookMethods<Sequelize> {}

/**
 * One database: its connections, its models and its transactions.
 *
 * @example
 * const sequelize = new Sequelize('sqlite::memory:');
 * const Author = sequelize.define('author', { name: DataTypes.STRING });
 * await sequelize.sync();
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging -- see the interface
export class Sequelize {
  /** Holds the hooks of the class: `beforeInit` and `afterInit`. */
  static options: { hooks: hooks.HookTable } = { hooks: {} };
  /** The class of transactions, which carries their constants. */
  static readonly Transaction = Transaction;
  static fn = fn;
  static col = col;
  static cast = cast;
  static literal = literal;
  static and = and;
  static or = or;
  static json = json;
  static where = where;
  /** The version of the installed package. */
  declare static version: string;
  /** The mode of each correction that the option `corrections` does not mention. `@rowan-orm/sequelize` sets it to false. */
  declare static defaultCorrections: CorrectionMode | undefined;
  declare static beforeInit: T.HookMethod<'beforeInit', typeof Sequelize>;
  declare static afterInit: T.HookMethod<'afterInit', typeof Sequelize>;

  /** The options as given, over the defaults. */
  options: DropIn<Any, ResolvedOptions>;
  /** What connections are made from. */
  readonly config: Config;
  /** The dialect that was given or loaded. */
  readonly dialect: Dialect;
  /** The defined models, by name. */
  readonly models: Record<string, T.ModelStatic> = {};
  /** The list of defined models. */
  readonly modelManager: DropIn<T.ModelRegistry, ModelManager> = new ModelManager(this);
  /** Lends out the driver's own connections. */
  readonly connectionManager: ConnectionManager;
  /** The functions that migrations use. */
  readonly queryInterface!: QueryInterface;

  declare Sequelize: typeof Sequelize;
  declare fn: typeof fn;
  declare col: typeof col;
  declare cast: typeof cast;
  declare literal: typeof literal;
  declare and: typeof and;
  declare or: typeof or;
  declare json: typeof json;
  declare where: typeof where;
  declare QueryTypes: typeof QueryTypes;

  /** Nothing connects until the first query. */
  constructor(options?: Options);
  constructor(url: string | URL, options?: Options);
  constructor(database: string, username: string, options?: Options);
  constructor(database: string, username: string, password?: string | null, options?: Options);
  constructor(...args: unknown[]) {
    const given = readArguments(args);
    hooks.runHooksNow(Sequelize, 'beforeInit', given.credentials, given.options);
    const { dialect, options, config } = resolveOptions(given);
    this.options = options as ResolvedOptions;
    this.config = config;
    this.dialect = Object.create(dialect) as Dialect;
    hooks.setUpHooks(this, options.hooks);
    const corrections = new Corrections(options.corrections, new.target.defaultCorrections, (name, detail) =>
      reportCorrection(this, name, detail),
    );
    Object.defineProperty(this, ENGINE, { value: new Engine(this, dialect, corrections) });
    this.connectionManager = new ConnectionManager(this);
    if (extras.supplied) this.queryInterface = new extras.supplied.QueryInterface(this);
    else Object.defineProperty(this, 'queryInterface', { get: lateQueryInterface, enumerable: false });
    hooks.runHooksNow(Sequelize, 'afterInit', this);
  }

  /** Has queries inside a managed transaction join it, through a `cls-hooked` namespace. See also `implicitTransactions`. */
  static useCLS(namespace: DropIn<object, Namespace>): typeof Sequelize {
    if (typeof namespace?.run !== 'function' || typeof namespace.get !== 'function')
      throw refusal('ROWAN_INVALID_CONFIG', new Error('Must provide CLS namespace'));
    cls.namespace = namespace;
    return this;
  }

  /** @deprecated Call `useCLS`. */
  static get cls(): Namespace | undefined {
    return cls.namespace;
  }

  static set cls(namespace: Namespace | undefined) {
    cls.namespace = namespace;
  }

  /** The dialect's name, such as `'postgres'`. */
  getDialect(): string {
    return this.options.dialect;
  }

  /** The name of the database that connections open. */
  getDatabaseName(): string {
    return this.config.database as string;
  }

  /** The functions that migrations use. */
  getQueryInterface(): QueryInterface {
    return this.queryInterface;
  }

  /** Defines a model whose types are declared, by a type argument or by what it is assigned to. */
  define<M extends Model = Define.UnnamedRow, Values = T.Attributes<M>>(
    modelName: string,
    attributes: T.ModelAttributes<M, Values>,
    options?: T.ModelOptions<M>,
    ...more: Define.OnlyIfNamed<M>
  ): T.ModelStatic<M>;
  /**
   * Defines a model, and with it a table. Its types follow from the attributes and the options.
   *
   * @example
   * const Book = sequelize.define('book', {
   *   title: { type: DataTypes.STRING, allowNull: false },
   *   state: DataTypes.ENUM('draft', 'published'),
   * });
   */
  define<
    Name extends string,
    const Attributes,
    Timestamps extends boolean = DefineDefault<'timestamps', true>,
    Paranoid extends boolean = DefineDefault<'paranoid', false>,
    CreatedAt extends string | boolean = DefineDefault<'createdAt', true>,
    UpdatedAt extends string | boolean = DefineDefault<'updatedAt', true>,
    DeletedAt extends string | boolean = DefineDefault<'deletedAt', true>,
    Version extends string | boolean = DefineDefault<'version', false>,
    const Names extends T.ModelNameOptions = Nothing,
    Getters extends Record<string, Define.Getter> = Nothing,
    Setters extends Define.SetterMethods = Nothing,
    Underscored extends boolean = DefineDefault<'underscored', false>,
    Scopes extends string = never,
    Filters = Nothing,
  >(
    modelName: Name,
    attributes: Define.AttributesArgument<
      Attributes,
      Define.AllColumns<
        Attributes,
        Timestamps,
        Paranoid,
        CreatedAt,
        UpdatedAt,
        DeletedAt,
        Version,
        Getters,
        Setters
      >
    >,
    options?: Define.DefineOptions<
      Attributes,
      Timestamps,
      Paranoid,
      CreatedAt,
      UpdatedAt,
      DeletedAt,
      Version,
      Getters,
      Setters,
      Names,
      Underscored,
      Scopes,
      Filters
    >,
  ): Define.Defined<
    Name,
    Define.AllColumns<
      Attributes,
      Timestamps,
      Paranoid,
      CreatedAt,
      UpdatedAt,
      DeletedAt,
      Version,
      Getters,
      Setters
    >,
    Names,
    Underscored,
    Scopes,
    Filters
  >;
  define(modelName: string, attributes: Any = {}, options: Any = {}): unknown {
    const model = class extends Model {};
    model.init(attributes, { ...options, modelName, sequelize: this });
    return model;
  }

  /**
   * Defines a view, and a model that reads it. It has only the attributes that are given: no `id` and no timestamps.
   *
   * @example
   * const Shelf = sequelize.defineView('shelf', { title: DataTypes.STRING }, { query: 'SELECT title FROM books' });
   */
  defineView<
    Name extends string,
    const Attributes,
    Materialized extends boolean = false,
    const Names extends T.ModelNameOptions = Nothing,
  >(
    modelName: Name,
    attributes: Define.AttributesArgument<Attributes, Attributes>,
    options: T.ViewOptions<Attributes, Materialized, Names>,
  ): T.ViewModel<T.ModelSpec<Name, Attributes, Names>> &
    (Materialized extends true ? T.Refreshable : unknown);
  defineView(modelName: string, attributes: Any, options: Any): unknown {
    return extras.for('defineView').defineView(this, modelName, attributes, options);
  }

  /**
   * Defines a domain, and gives the data type for its attributes.
   *
   * @example const Percent = sequelize.defineDomain('percent', { type: DataTypes.INTEGER, check: 'VALUE <= 100' });
   */
  defineDomain<Type extends string | { readonly key: string }>(
    name: string,
    definition: T.DomainDefinition<Type>,
  ): Type extends string ? string : Type extends { prototype: infer Instance } ? Instance : Type;
  defineDomain(name: string, definition: Any): unknown {
    return extras.for('defineDomain').defineDomain(this, name, definition);
  }

  /** Defines a sequence. Its `next` is a `defaultValue` that any number of attributes can share. */
  defineSequence(name: string, definition?: T.SequenceDefinition): { readonly next: Literal } {
    return extras.for('defineSequence').defineSequence(this, name, { ...definition });
  }

  /**
   * Defines something that stands beside the tables, such as an extension, a function, a trigger or a policy.
   *
   * @example sequelize.defineObject('extension', 'pg_trgm');
   */
  defineObject<Kind extends Exclude<keyof T.ObjectDefinitions, 'partitioning'>>(
    kind: Kind,
    name: string,
    ...[definition]: T.ObjectDefinitionArgument<Kind>
  ): void {
    extras.for('defineObject').declareObject(this, kind, name, definition);
  }

  /** A defined model, by name. */
  model(modelName: string): T.ModelStatic {
    if (!this.isDefined(modelName))
      throw refusal('ROWAN_MODEL_NOT_DEFINED', new Error(`${modelName} has not been defined`));
    return this.modelManager.getModel(modelName) as unknown as T.ModelStatic;
  }

  /** Whether a model has this name. */
  isDefined(modelName: string): boolean {
    return this.modelManager.getModel(modelName) !== undefined;
  }

  /** @deprecated Require the file and call it: `require('./author')(sequelize, DataTypes)`. */
  import<Defined = T.ModelStatic>(
    path: string,
    define?: (sequelize: this, types: typeof DataTypes) => Defined,
  ): Defined {
    return importModel(engineOf(this).part(ImportedModels), Sequelize.prototype.import, path, define, [
      this,
      DataTypes,
    ]) as Defined;
  }

  /**
   * Runs SQL. It resolves with `[rows, metadata]`, or as `type` says. Every statement of Rowan's own passes through
   * here too, so wrapping this method shows them all.
   *
   * @example sequelize.query('SELECT * FROM books WHERE year > :year', { replacements: { year }, type: 'SELECT' })
   */
  query<Row extends Model, S extends T.ModelSpec = T.ModelSpec, Mapped extends boolean = boolean>(
    sql: RawSql,
    options: Omit<RawQueryOptions, 'mapToModel'> & OfModel<Row, S, Mapped> & { plain: true },
  ): Promise<QueriedRow<Row, S, Mapped> | null>;
  query<Row extends Model, S extends T.ModelSpec = T.ModelSpec, Mapped extends boolean = boolean>(
    sql: RawSql,
    options: Omit<RawQueryOptions, 'mapToModel'> & OfModel<Row, S, Mapped>,
  ): Promise<QueriedRow<Row, S, Mapped>[]>;
  query<Row = Record<string, unknown>>(
    sql: RawSql,
    options: RawQueryOptions & { plain: true },
  ): Promise<Row | null>;
  query<Row = Record<string, unknown>>(
    sql: RawSql,
    options: Typed<'SELECT'> | (RawQueryOptions & { nest: true }),
  ): Promise<Row[]>;
  query(sql: RawSql, options: Typed<'BULKUPDATE' | 'BULKDELETE'>): Promise<number>;
  query(sql: RawSql, options: Typed<'INSERT' | 'UPDATE'>): Promise<[DropIn<Any, unknown>, number]>;
  query(
    sql: RawSql,
    options: Typed<DropIn<'DELETE' | 'UPSERT' | 'DESCRIBE' | 'FOREIGNKEYS', never>>,
  ): Promise<Any>;
  query(sql: RawSql, options: Typed<'SHOWTABLES'>): Promise<string[]>;
  query(sql: RawSql, options?: RawQueryOptions): Promise<[unknown[], unknown]>;
  query(sql: RawSql, options?: RawQueryOptions): Promise<unknown> {
    return query(this, sql, options);
  }

  /**
   * Reads a select's rows as they are wanted, through a cursor. Leaving the loop frees the connection.
   *
   * @example for await (const row of sequelize.stream('SELECT * FROM events')) send(row);
   */
  stream<Row = Record<string, unknown>>(
    sql: RawSql,
    options: RawStreamOptions = {},
  ): AsyncGenerator<Row, void> {
    return stream(this, sql, options) as AsyncGenerator<Row, void>;
  }

  /** Sets session variables for a transaction, on a database that has them. */
  set(variables: Record<string, unknown>, options: QueryOptions = {}): Promise<unknown> {
    return setVariables(this, variables, options);
  }

  /** A value as SQL text. */
  escape(value: unknown): string {
    return escapeValue(engineOf(this), value);
  }

  /** The database's random function, for `order`. */
  random(): Fn {
    return fn(engineOf(this).sessionCompiler.randomFunction());
  }

  /**
   * Starts a transaction. With a callback it commits when that resolves and rolls back when it rejects. Without
   * one, call `commit` or `rollback` yourself.
   *
   * @example await sequelize.transaction((transaction) => Author.create({ name }, { transaction }))
   */
  transaction<Result>(work: TransactionWork<Result>): Promise<Result>;
  transaction<Result>(
    options: TransactionOptions | undefined,
    work: TransactionWork<Result>,
  ): Promise<Result>;
  transaction(options?: TransactionOptions): Promise<Transaction>;
  transaction(
    first?: TransactionOptions | TransactionWork<unknown>,
    work?: TransactionWork<unknown>,
  ): Promise<unknown> {
    if (typeof first === 'function') return runManaged(this, {}, first as Work);
    return work ? runManaged(this, first ?? {}, work as Work) : startTransaction(this, first ?? {});
  }

  /**
   * Runs `work`, and all that it starts, with values for the models' `filters`, and gives what it returns. A context
   * inside another adds to it.
   *
   * @example await sequelize.withContext({ orgId: 7 }, () => Book.findAll())
   */
  withContext<Result>(values: Partial<T.Context>, work: () => Result): Result;
  /**
   * The same, with a role and settings for every statement that `work` makes.
   *
   * @example await sequelize.withContext({}, { role: 'member', settings: { 'app.org_id': 7 } }, () => Book.findAll())
   */
  withContext<Result>(values: Partial<T.Context>, session: T.SessionSettings, work: () => Result): Result;
  withContext(values: unknown, second: unknown, third?: unknown): unknown {
    return third === undefined
      ? withContext(this, values, {}, second)
      : withContext(this, values, second, third);
  }

  /** The values of the `withContext` that the caller is in, if any. */
  getContext(): Readonly<T.Context> | undefined {
    return frameOf(this)?.values;
  }

  /**
   * For tests: from now on, all that this instance does is inside one transaction, whoever calls it. Called again, it
   * begins a savepoint in that one.
   *
   * @example
   * await sequelize.beginTestTransaction(); // before each test
   * await sequelize.rollbackTestTransaction(); // after it
   */
  beginTestTransaction(options?: TestTransactionOptions): Promise<void> {
    return engineOf(this)
      .part(extras.for('beginTestTransaction').TestTransaction)
      .begin({ ...options });
  }

  /** Undoes all that was done since the last `beginTestTransaction`. */
  rollbackTestTransaction(): Promise<void> {
    return engineOf(this).part(extras.for('rollbackTestTransaction').TestTransaction).rollback();
  }

  /**
   * Runs `work` while no one else holds the lock of this name on this database, in any process, and gives its result.
   *
   * @example await sequelize.withLock('nightly-report', { timeout: 0 }, () => Author.count());
   */
  withLock<Result>(name: string, work: () => Result | PromiseLike<Result>): Promise<Result>;
  withLock<Result>(
    name: string,
    options: WithLockOptions | undefined,
    work: () => Result | PromiseLike<Result>,
  ): Promise<Result>;
  withLock(name: string, second?: WithLockOptions | (() => unknown), work?: () => unknown): Promise<unknown> {
    const { withNamedLock } = extras.for('withLock');
    // Options that come after the work end up in its place, and are refused there.
    return typeof second === 'function' && work === undefined
      ? withNamedLock(this, name, {}, second)
      : withNamedLock(this, name, { ...second }, work!);
  }

  /**
   * Calls `handler` with each notification that is sent to a channel. It resolves once the server is listening, and
   * replaces a connection that is lost.
   *
   * @example await sequelize.listen('orders', (payload) => console.log(payload));
   */
  listen(
    channel: string,
    handler: (payload: string) => unknown,
    options?: ListenOptions,
  ): Promise<Subscription> {
    return extras.for('listen').listen(this, channel, handler, { ...options });
  }

  /** Sends a notification to all who listen to a channel. In a transaction it is sent by the commit. */
  notify(channel: string, payload: string = '', options?: QueryOptions): Promise<void> {
    return extras.for('notify').notify(this, channel, payload, options);
  }

  /** Creates the tables of all models, in the order of their foreign keys. */
  async sync(options?: SyncOptions): Promise<this> {
    await extras.for('sync').syncAll(this, options ?? undefined);
    return this;
  }

  /** Drops the tables of all models. */
  drop(options?: DropOptions): Promise<void> {
    return extras.for('drop').dropAll(this, options ?? undefined);
  }

  /** Empties the tables of all models. */
  truncate(options?: QueryOptions & { cascade?: boolean }): Promise<void> {
    return extras.for('sequelize.truncate').truncateAll(this, options ?? undefined);
  }

  /** Creates a schema, as the query interface does. */
  createSchema(schema: string, options?: QueryOptions): ReturnType<QueryInterface['createSchema']> {
    return this.getQueryInterface().createSchema(schema, options);
  }

  /** Lists the schemas, as the query interface does. */
  showAllSchemas(options?: QueryOptions): ReturnType<QueryInterface['showAllSchemas']> {
    return this.getQueryInterface().showAllSchemas(options);
  }

  /** Drops a schema with all that it holds. */
  dropSchema(schema: string, options?: QueryOptions): ReturnType<QueryInterface['dropSchema']> {
    return this.getQueryInterface().dropSchema(schema, options);
  }

  /** Drops what `showAllSchemas` lists. */
  dropAllSchemas(options?: QueryOptions): ReturnType<QueryInterface['dropAllSchemas']> {
    return this.getQueryInterface().dropAllSchemas(options);
  }

  /** Resolves if the database answers. */
  async authenticate(options?: QueryOptions): Promise<void> {
    await this.query(engineOf(this).sessionCompiler.ping(), {
      useMaster: true,
      ...options,
      plain: true,
      type: 'SELECT',
    });
  }

  /** @deprecated Call `authenticate`. */
  declare validate: Sequelize['authenticate'];

  /** The server's version, in its own words. */
  databaseVersion(options?: QueryOptions): Promise<string> {
    return databaseVersion(this, options);
  }

  /** The state of the pool for each server, and of the cache of query plans. */
  statistics(): { pools: PoolStatistics[]; planCache: PlanCacheStatistics } {
    return { pools: this.connectionManager.statistics(), planCache: planCacheStatistics(engineOf(this)) };
  }

  /** Lets running work finish, then closes every connection. The instance cannot be used afterwards. */
  close(): Promise<void> {
    return this.connectionManager.close();
  }

  /** Writes to the log. If the last argument has `logging`, that is used. */
  log(message: string, ...rest: unknown[]): void {
    writeLog(
      (rest.at(-1) as { logging?: Logging } | undefined)?.logging ?? this.options.logging,
      message,
      ...rest,
    );
  }

  /** A data type as an instance, whether or not it was called. */
  normalizeDataType(type: WrittenType): DataType | string {
    return normalizeDataType(type);
  }

  /** An attribute as an object with a `type`, however it was written. */
  normalizeAttribute(attribute: unknown): Attribute {
    return normalizeAttribute('', attribute);
  }

  /** Adds a hook. A model's hook added here runs for every model. */
  addHook<Type extends keyof T.SequelizeHooks>(type: Type, hook: T.SequelizeHooks[Type]): this;
  addHook<Type extends keyof T.SequelizeHooks>(type: Type, name: string, hook: T.SequelizeHooks[Type]): this;
  addHook(type: string, nameOrHook: string | hooks.Hook, hook?: hooks.Hook): this {
    hooks.addHook(this, type, nameOrHook, hook);
    return this;
  }

  /** @deprecated Call `addHook`. */
  hook(type: string, nameOrHook: string | hooks.Hook, hook?: hooks.Hook): this {
    return this.addHook(type as Any, nameOrHook as Any, hook as Any);
  }

  /** Removes hooks by their name, or by the function. */
  removeHook(type: string, nameOrHook: string | hooks.Hook): this {
    hooks.removeHook(this, type, nameOrHook);
    return this;
  }

  /** Whether a hook of this type was added here. */
  hasHook(type: string): boolean {
    return hooks.hasOwnHook(this, type);
  }

  /** The same as `hasHook`. */
  hasHooks(type: string): boolean {
    return this.hasHook(type);
  }

  /** Runs the hooks of a type, one after another. */
  runHooks(type: string, ...args: unknown[]): Promise<void> {
    return hooks.runHooks(this, type, ...args);
  }

  /** Adds `beforeInit` or `afterInit`, which run when an instance is made. */
  declare static addHook: T.AddHook<typeof Sequelize>;
  declare static removeHook: (type: string, nameOrHook: string | hooks.Hook) => typeof Sequelize;
  declare static hasHook: (type: string) => boolean;
}

/** In a lean bundle, until the main entry point is loaded too, if it ever is. */
function lateQueryInterface(this: Sequelize): QueryInterface {
  const value = new (extras.for('The query interface').QueryInterface)(this);
  Object.defineProperty(this, 'queryInterface', { value });
  return value;
}

const { prototype } = Sequelize;
answerWithFormerMethods(prototype, PROMISING.sequelize);
const { addHook, hook, removeHook, hasHook, hasHooks, runHooks } = prototype;
Object.assign(Sequelize, { addHook, hook, removeHook, hasHook, hasHooks, runHooks });
Object.assign(prototype, {
  validate: prototype.authenticate,
  Sequelize,
  QueryTypes,
  fn,
  col,
  cast,
  literal,
  and,
  or,
  json,
  where,
});
for (const owner of [Sequelize, prototype])
  hooks.defineHookMethods(owner, [...ALL_HOOKS, ...Object.keys(FORMER_HOOK_NAMES)]);
