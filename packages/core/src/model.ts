import { BelongsTo, BelongsToMany, HasMany, HasOne } from './associations';
import { associate } from './associations/associate';
import type { Association, AssociationSettings } from './associations/association';
import {
  type Attribute,
  type Instance,
  type ModelClass,
  modelOf,
  tableOf,
  type TableReference,
  type UniqueKey,
  type Values,
} from './definition';
import { defineDerivedProperties } from './definition/derived-properties';
import { initModel, type InitOptions } from './definition/init';
import { MODEL, type ModelSettings, type Scope } from './definition/model-class';
import { addScope, withSchema, withScopes } from './definition/scopes';
import { mergeAttributes, refreshAttributes, removeAttribute } from './definition/state';
import { qualifiedTable } from './definition/table';
import { engineOf } from './execute/engine';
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
import { changedKeys, isChanged, markChanged, previousValue, previousValues } from './instance/changes';
import { isSameRow, isSoftDeleted, rowCondition } from './instance/identity';
import { type BuildOptions, LOADED, type SetOptions } from './instance/options';
import { getDataValue, type GetOptions, getValue, getValues, toJson } from './instance/read';
import { fillInstance, setDataValue, settleBuildOptions, setValue, setValues } from './instance/write';
import { FORMER_HOOK_NAMES } from './legacy/hooks';
import { defineFormerModelMethods } from './legacy/model-aliases';
import { aggregate, count } from './operation/aggregate';
import { bulkCreate } from './operation/bulk-create';
import { bulkDestroy, bulkRestore, destroyInstance, restoreInstance } from './operation/destroy';
import { findAll, findAndCountAll, findByPk, findOne, type SqlAndParameters, toSql } from './operation/find';
import { findOrBuild, findOrCreate } from './operation/find-or-create';
import { increment, incrementInstance } from './operation/increment';
import type { Options } from './operation/options';
import { type Page, paginate } from './operation/paginate';
import { reload } from './operation/reload';
import { create, save, updateInstance } from './operation/save';
import { stream } from './operation/stream';
import { bulkUpdate } from './operation/update';
import { upsert } from './operation/upsert';
import type { QueryInterface } from './query-interface';
import { type DropOptions, dropModel, syncModel, type SyncOptions } from './schema/sync';
import type { Sequelize } from './sequelize';
import { validateInstance } from './validation/validate';

export type ModelAttributes = Values;
export type ModelOptions = Partial<ModelSettings>;
export type ModelStatic<Row extends Model = Model> = typeof Model & (new () => Row);

/** The stages' view of a model class. */
function inner(model: object): ModelClass {
  return model as ModelClass;
}

/** A table. Its static methods work on the table, and each instance is one row. */
export class Model implements Instance {
  declare static sequelize: Sequelize;
  declare static options: ModelSettings;
  declare static tableName: string;
  declare static rawAttributes: Record<string, Attribute>;
  declare static associations: Record<string, Association>;
  declare static readonly primaryKeyAttribute: string;
  declare static readonly primaryKeyAttributes: readonly string[];
  declare static readonly uniqueKeys: Record<string, UniqueKey>;

  /** The values by attribute, without getters. Write them through `set` or `setDataValue`. */
  declare dataValues: Values;
  /** Whether the row has yet to be inserted. */
  declare isNewRecord: boolean;
  /** @internal */
  declare _options: BuildOptions;
  /** @internal */
  declare _changes: Map<string, unknown> | undefined;

  static {
    Object.defineProperty(this, MODEL, { value: true });
    defineDerivedProperties(this);
    defineHookMethods(this, [...MODEL_HOOKS, ...Object.keys(FORMER_HOOK_NAMES)]);
    defineFormerModelMethods(this);
  }

  constructor(values?: Values, options?: BuildOptions) {
    const loaded = options?.[LOADED];
    const settled = loaded ? options : settleBuildOptions(inner(new.target), options);
    this.dataValues = loaded ? (values as Values) : {};
    this.isNewRecord = settled.isNewRecord as boolean;
    this._options = settled;
    this._changes = undefined;
    if (!loaded) fillInstance(this, values, settled);
  }

  static init(attributes: ModelAttributes, options: InitOptions): typeof Model {
    initModel(inner(this), attributes, options);
    return this;
  }

  static get queryInterface(): QueryInterface | undefined {
    return this.sequelize?.getQueryInterface();
  }

  static getAttributes(): Record<string, Attribute> {
    return this.rawAttributes;
  }

  static refreshAttributes(): void {
    refreshAttributes(inner(this));
  }

  static removeAttribute(name: string): void {
    removeAttribute(inner(this), name);
  }

  static mergeAttributes(attributes: Record<string, Values>): Record<string, Attribute> {
    mergeAttributes(inner(this), attributes);
    return this.rawAttributes;
  }

  static getTableName(): TableReference {
    const { _schema: schema } = inner(this);
    return schema
      ? qualifiedTable(inner(this), schema, (table) => engineOf(this.sequelize).compiler.quoteTable(table))
      : this.tableName;
  }

  static async sync(options?: SyncOptions): Promise<typeof Model> {
    await syncModel(inner(this), options);
    return this;
  }

  static async drop(options?: DropOptions): Promise<void> {
    await dropModel(inner(this), options);
  }

  static async dropSchema(schema: string): Promise<unknown> {
    return await this.sequelize.getQueryInterface().dropSchema(schema);
  }

  static async describe(schema?: string, options?: Options): Promise<unknown> {
    const table = tableOf(inner(this));
    const reference = { tableName: table.name, schema: schema ?? table.schema, delimiter: table.delimiter };
    return await this.sequelize.getQueryInterface().describeTable(reference, options);
  }

  static schema(schema: string, options?: string | { schemaDelimiter?: string }): unknown {
    return withSchema(inner(this), schema, options);
  }

  static scope(...scopes: unknown[]): unknown {
    return withScopes(inner(this), scopes);
  }

  static unscoped(): unknown {
    return this.scope();
  }

  static addScope(name: string, scope: Scope, options?: { override?: boolean }): void {
    addScope(inner(this), name, scope, options);
  }

  static addHook(type: string, nameOrHook: string | Hook, hook?: Hook): typeof Model {
    addHook(this, type, nameOrHook, hook);
    return this;
  }

  static removeHook(type: string, nameOrHook: string | Hook): typeof Model {
    removeHook(this, type, nameOrHook);
    return this;
  }

  static hasHook(type: string): boolean {
    return hasOwnHook(this, type);
  }

  static hasHooks(type: string): boolean {
    return this.hasHook(type);
  }

  static runHooks(type: string | HookEntry[], ...args: unknown[]): Promise<void> {
    return runHooks(this, type, ...args);
  }

  static belongsTo(target: unknown, options?: AssociationSettings): BelongsTo {
    return associate(BelongsTo, inner(this), target, options);
  }

  static hasOne(target: unknown, options?: AssociationSettings): HasOne {
    return associate(HasOne, inner(this), target, options);
  }

  static hasMany(target: unknown, options?: AssociationSettings): HasMany {
    return associate(HasMany, inner(this), target, options);
  }

  static belongsToMany(target: unknown, options: AssociationSettings): BelongsToMany {
    return associate(BelongsToMany, inner(this), target, options);
  }

  static getAssociations(target: { name: string }): Association[] {
    return Object.values(this.associations).filter((association) => association.target.name === target.name);
  }

  static getAssociationForAlias(target: { name: string }, alias?: string): Association | null {
    return (
      this.getAssociations(target).find(({ as, isAliased }) => (alias ? as === alias : !isAliased)) ?? null
    );
  }

  static hasAlias(alias: string): boolean {
    return Object.hasOwn(this.associations, alias);
  }

  static findAll(options?: Options): Promise<unknown> {
    return findAll(inner(this), options);
  }

  static findOne(options?: Options): Promise<unknown> {
    return findOne(inner(this), options);
  }

  static findByPk(key: unknown, options?: Options): Promise<unknown> {
    return findByPk(inner(this), key, options);
  }

  static findAndCountAll(options?: Options): Promise<unknown> {
    return findAndCountAll(inner(this), options);
  }

  static toSql(options?: Options): SqlAndParameters {
    return toSql(inner(this), options);
  }

  static stream(options?: Options): AsyncGenerator<unknown, void> {
    return stream(inner(this), options);
  }

  static paginate(options: Options): Promise<Page<unknown>> {
    return paginate(inner(this), options);
  }

  static aggregate(attribute: unknown, name: string, options?: Options): Promise<unknown> {
    return aggregate(inner(this), attribute, name, options);
  }

  static count(options?: Options): Promise<unknown> {
    return count(inner(this), options);
  }

  static max(attribute: unknown, options?: Options): Promise<unknown> {
    return this.aggregate(attribute, 'max', options);
  }

  static min(attribute: unknown, options?: Options): Promise<unknown> {
    return this.aggregate(attribute, 'min', options);
  }

  static sum(attribute: unknown, options?: Options): Promise<unknown> {
    return this.aggregate(attribute, 'sum', options);
  }

  static build(values?: Values | readonly Values[], options?: BuildOptions): Model | Model[] {
    return Array.isArray(values) ? this.bulkBuild(values, options) : new this(values as Values, options);
  }

  static bulkBuild(rows: readonly Values[], options?: BuildOptions): Model[] {
    const settled = options && settleBuildOptions(inner(this), options);
    return rows.map((values) => this.build(values, settled) as Model);
  }

  static create(values?: Values, options?: Options): Promise<unknown> {
    return create(inner(this), values, options);
  }

  static bulkCreate(rows: readonly Values[], options?: Options): Promise<unknown> {
    return bulkCreate(inner(this), rows, options);
  }

  static findOrBuild(options: Options): Promise<unknown> {
    return findOrBuild(inner(this), options);
  }

  static findOrCreate(options: Options): Promise<unknown> {
    return findOrCreate(inner(this), options);
  }

  static findCreateFind(options: Options): Promise<unknown> {
    return findOrCreate(inner(this), options, 'findCreateFind');
  }

  static upsert(values: Values, options?: Options): Promise<unknown> {
    return upsert(inner(this), values, options);
  }

  static update(values: Values, options: Options): Promise<unknown> {
    return bulkUpdate(inner(this), values, options);
  }

  static increment(amounts: unknown, options: Options): Promise<unknown> {
    return increment(inner(this), amounts, options);
  }

  static decrement(amounts: unknown, options: Options): Promise<unknown> {
    return this.increment(amounts, { ...options, increment: false });
  }

  static destroy(options?: Options): Promise<number> {
    return bulkDestroy(inner(this), options);
  }

  static truncate(options?: Options): Promise<number> {
    return this.destroy({ ...options, truncate: true });
  }

  static restore(options?: Options): Promise<number> {
    return bulkRestore(inner(this), options);
  }

  get sequelize(): Sequelize {
    return modelOf(this).sequelize;
  }

  get rawAttributes(): Record<string, Attribute> {
    return modelOf(this).rawAttributes;
  }

  where(checkVersion?: boolean): Values {
    return rowCondition(this, checkVersion);
  }

  getDataValue(key: string): unknown {
    return getDataValue(this, key);
  }

  setDataValue(key: string, value: unknown): void {
    setDataValue(this, key, value);
  }

  get(key?: string | GetOptions, options?: GetOptions): unknown {
    return typeof key === 'string' ? getValue(this, key, options) : getValues(this, key ?? options);
  }

  set(key: string | Values, value?: unknown, options?: SetOptions): this {
    if (typeof key === 'string') setValue(this, key, value, options);
    else if (key) setValues(this, key, value as SetOptions | undefined);
    return this;
  }

  setAttributes(values: Values, options?: SetOptions): this {
    return this.set(values, options);
  }

  changed(key?: string, changed?: boolean): boolean | string[] | this {
    if (key === undefined) return this._changes?.size ? changedKeys(this) : false;
    if (changed === undefined) return isChanged(this, key);
    markChanged(this, key, changed);
    return this;
  }

  previous(key?: string): unknown {
    return key === undefined ? previousValues(this) : previousValue(this, key);
  }

  async validate(options: Options = {}): Promise<this> {
    await validateInstance(this, options);
    return this;
  }

  save(options?: Options): Promise<Instance> {
    return save(this, options);
  }

  update(values: Values, options?: Options): Promise<unknown> {
    return updateInstance(this, values, options);
  }

  reload(options?: Options): Promise<unknown> {
    return reload(this, options);
  }

  increment(amounts: unknown, options?: Options): Promise<Instance> {
    return incrementInstance(this, amounts, options);
  }

  decrement(amounts: unknown, options?: Options): Promise<unknown> {
    return this.increment(amounts, { ...options, increment: false });
  }

  destroy(options?: Options): Promise<unknown> {
    return destroyInstance(this, options);
  }

  restore(options?: Options): Promise<unknown> {
    return restoreInstance(this, options);
  }

  isSoftDeleted(): boolean {
    return isSoftDeleted(this);
  }

  equals(other: unknown): boolean {
    return isSameRow(this, other);
  }

  equalsOneOf(others: readonly unknown[]): boolean {
    return others.some((other) => this.equals(other));
  }

  toJSON(key?: string): Values {
    return toJson(this, key, Model.prototype);
  }

  toString(): string {
    return `[object SequelizeInstance:${modelOf(this).name}]`;
  }
}
