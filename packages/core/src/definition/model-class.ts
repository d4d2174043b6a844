import type { HookTable } from '../hooks/hooks';
import type { BuildOptions, SetOptions } from './build-options';
import type { Options } from '../views/operation-options';
import type { Sequelize } from '../views/sequelize';
import type { Association } from './association';
import type { Attribute, IndexOptions, TableReference, Values } from './types';

export type Scope = Options | ((...args: never[]) => Options);

/** A model's options, merged with the application's `define`. Unknown options are kept. */
export interface ModelSettings {
  name: { singular: string; plural: string };
  timestamps: boolean;
  paranoid: boolean;
  underscored: boolean;
  freezeTableName: boolean;
  tableName?: string;
  schema?: string | null;
  schemaDelimiter?: string;
  createdAt?: string | boolean;
  updatedAt?: string | boolean;
  deletedAt?: string | boolean;
  version?: string | boolean;
  defaultScope?: Options;
  scopes: Record<string, Scope>;
  whereMergeStrategy: 'overwrite' | 'and';
  indexes: IndexOptions[];
  uniqueKeys?: Record<string, { fields: string[]; msg?: string; name?: string }>;
  validate: Record<string, (...args: never[]) => unknown>;
  getterMethods?: Record<string, NonNullable<Attribute['get']>>;
  setterMethods?: Record<string, NonNullable<Attribute['set']>>;
  hooks?: HookTable;
  omitNull?: boolean;
  hasTrigger?: boolean;
  rejectOnEmpty?: boolean | Error;
  [option: string]: unknown;
}

/** A Sequelize instance as the stages see it where they work with its models. */
export interface ModelOwner extends Sequelize {
  readonly modelManager: {
    readonly models: readonly ModelClass[];
    readonly all: readonly ModelClass[];
    addModel(model: ModelClass): unknown;
    removeModel(model: { name: string }): void;
    getModel(name: string): ModelClass | undefined;
  };

  define(name: string, attributes: Values, options: Values): unknown;
  isDefined(name: string): boolean;
  model(name: string): unknown;
  authenticate(options?: object): Promise<void>;
}

/**
 * A model as the stages see it. Where Sequelize calls one public method from another so do we, through this
 * view, because applications override them.
 */
export interface ModelClass {
  new (values?: Values, options?: BuildOptions): Instance;
  readonly prototype: Instance;
  readonly name: string;
  sequelize: ModelOwner;
  options: ModelSettings;
  tableName: string;
  underscored: boolean;
  rawAttributes: Record<string, Attribute>;
  associations: Record<string, Association>;
  /** Whether the class came from `scope()`. */
  scoped?: boolean;
  _scope?: Options;
  _schema?: string | null;
  _schemaDelimiter?: string;

  getTableName(): TableReference;
  unscoped(): ModelClass;
  scope(...scopes: unknown[]): ModelClass;
  schema(schema: string, options?: string | { schemaDelimiter?: string }): ModelClass;
  build(values?: Values, options?: BuildOptions): Instance;
  findAll(options?: Options): Promise<Instance[]>;
  findOne(options?: Options): Promise<Instance | null>;
  findByPk(key: unknown, options?: Options): Promise<Instance | null>;
  count(options?: Options): Promise<number>;
  aggregate(attribute: unknown, name: string, options?: Options): Promise<unknown>;
  create(values?: Values, options?: Options): Promise<Instance>;
  bulkCreate(records: readonly Values[], options?: Options): Promise<Instance[]>;
  update(values: Values, options: Options): Promise<unknown[]>;
  destroy(options?: Options): Promise<number>;
  increment(amounts: unknown, options: Options): Promise<unknown[]>;
  truncate(options?: object): Promise<number>;
  sync(options?: object): Promise<unknown>;
  drop(options?: object): Promise<unknown>;
  runHooks(type: string, ...args: unknown[]): Promise<void>;
}

/** A row as the stages see it. */
export interface Instance {
  dataValues: Values;
  isNewRecord: boolean;
  /** How it was built. Rows loaded together share one object, so it is replaced and never changed. */
  _options: BuildOptions;
  /** The value before the last change of each changed attribute. Absent until the first write. */
  _changes: Map<string, unknown> | undefined;
  /** What is stored, for values that may differ from it unmarked: objects that the application holds, and a new timestamp. */
  _snapshots?: Map<string, unknown>;

  get(key?: string | Values, options?: Values): unknown;
  set(key: string | Values, value?: unknown, options?: SetOptions): unknown;
  where(checkVersion?: boolean): Values;
  toJSON(): unknown;
  validate(options?: Options): Promise<unknown>;
  save(options?: Options): Promise<Instance>;
  destroy(options?: Options): Promise<unknown>;
  increment(amounts: unknown, options?: Options): Promise<Instance>;
}

/** Marks the base class, so that the stages can know a model without importing it. */
export const MODEL = Symbol.for('rowan.model');

export function isModel(value: unknown): value is ModelClass {
  return typeof value === 'function' && MODEL in value;
}

export function isInstance(value: unknown): value is Instance {
  return typeof value === 'object' && value !== null && 'dataValues' in value && isModel(value.constructor);
}

export function modelOf(instance: Instance): ModelClass {
  return instance.constructor as unknown as ModelClass;
}
