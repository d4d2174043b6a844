import type { Config } from '../../views/settings';
import type { Options } from './sequelize-options';
import type { RawQueryOptions, RunningQuery, SyncOptions } from './statements';
import type { ValidationError } from '../../errors';
import type { Model } from '../../model';
import type { ConnectionRequest } from '../../pool/connection-source';
import type { Sequelize } from '../../sequelize';
import type { Any } from '../../type-helpers/any';
import type { ModelFor } from '../calls';
import type { ModelOf, ModelSpec } from '../inferred/model';
import type { Association, AssociationOptions } from './associations';
import type { Attributes, ModelStatic } from './class-style';
import type { ModelAttributes, ModelOptions } from './definition';
import type { CountOptions, FindOptions } from './find-options';
import type * as Write from './options';

export type HookReturn = Promise<void> | void;

export interface AssociateEvent {
  source: ModelStatic;
  target: ModelStatic;
  type: abstract new (...args: never) => Association;
}

type SaveOptions<Values> = Write.InstanceUpdateOptions<Values> | Write.CreateOptions<Values>;

/** What each hook of a model is given. A hook may return a promise, but for those on associating. */
export interface ModelHooks<M extends Model = Model, Values = Any> {
  /** Before an instance is validated. */
  beforeValidate(instance: M, options: Write.ValidationOptions): unknown;
  /** After an instance has passed validation. */
  afterValidate(instance: M, options: Write.ValidationOptions): unknown;
  /** After an instance has failed validation. */
  validationFailed(instance: M, options: Write.ValidationOptions, error: ValidationError): unknown;
  /** Before an instance is inserted. */
  beforeCreate(instance: M, options: Write.CreateOptions<Values>): unknown;
  /** After an instance is inserted. */
  afterCreate(instance: M, options: Write.CreateOptions<Values>): unknown;
  /** Before an instance's changes are saved. */
  beforeUpdate(instance: M, options: Write.InstanceUpdateOptions<Values>): unknown;
  /** After an instance's changes are saved. */
  afterUpdate(instance: M, options: Write.InstanceUpdateOptions<Values>): unknown;
  /** With `beforeCreate` and with `beforeUpdate`. */
  beforeSave(instance: M, options: SaveOptions<Values>): unknown;
  /** With `afterCreate` and with `afterUpdate`. */
  afterSave(instance: M, options: SaveOptions<Values>): unknown;
  /** Before `upsert` writes. */
  beforeUpsert(values: M, options: Write.UpsertOptions<Values>): unknown;
  /** After `upsert`, with its result. */
  afterUpsert(result: [M, boolean | null], options: Write.UpsertOptions<Values>): unknown;
  /** Before an instance is deleted, or marked as deleted. */
  beforeDestroy(instance: M, options: Write.InstanceDestroyOptions): unknown;
  /** After an instance is deleted, or marked as deleted. */
  afterDestroy(instance: M, options: Write.InstanceDestroyOptions): unknown;
  /** Before an instance of a paranoid model is restored. */
  beforeRestore(instance: M, options: Write.InstanceRestoreOptions): unknown;
  /** After an instance of a paranoid model is restored. */
  afterRestore(instance: M, options: Write.InstanceRestoreOptions): unknown;
  /** Once before `bulkCreate`. */
  beforeBulkCreate(instances: M[], options: Write.BulkCreateOptions<Values>): unknown;
  /** Once after `bulkCreate`. */
  afterBulkCreate(instances: M[], options: Write.BulkCreateOptions<Values>): unknown;
  /** Once before the model's `update`. */
  beforeBulkUpdate(options: Write.UpdateOptions<Values>): unknown;
  /** Once after the model's `update`. */
  afterBulkUpdate(options: Write.UpdateOptions<Values>): unknown;
  /** Once before the model's `destroy`. */
  beforeBulkDestroy(options: Write.DestroyOptions<Values>): unknown;
  /** Once after the model's `destroy`. */
  afterBulkDestroy(options: Write.DestroyOptions<Values>): unknown;
  /** Once before the model's `restore`. */
  beforeBulkRestore(options: Write.RestoreOptions<Values>): unknown;
  /** Once after the model's `restore`. */
  afterBulkRestore(options: Write.RestoreOptions<Values>): unknown;
  /** First of the three before a find. It may change the options. */
  beforeFind(options: FindOptions<Values>): unknown;
  /** Before a find, once `{ all: true }` has become a list of includes. */
  beforeFindAfterExpandIncludeAll(options: FindOptions<Values>): unknown;
  /** Last of the three before a find. */
  beforeFindAfterOptions(options: FindOptions<Values>): unknown;
  /** After a find, with what it found. */
  afterFind(found: readonly M[] | M | null, options: FindOptions<Values>): unknown;
  /** Before `count`. It may change the options. */
  beforeCount(options: CountOptions<Values>): unknown;
  /** Before the model gains an association. */
  beforeAssociate(event: AssociateEvent, options: AssociationOptions): unknown;
  /** After the model has gained an association. */
  afterAssociate(event: AssociateEvent & { association: Association }, options: AssociationOptions): unknown;
  /** Before the model's table is synchronized. */
  beforeSync(options: SyncOptions): unknown;
  /** After the model's table is synchronized. */
  afterSync(options: SyncOptions): unknown;
}

/** The hooks of a Sequelize instance. A model's hook among them runs for every model. */
export interface SequelizeHooks<M extends Model = Model, Values = Any> extends ModelHooks<M, Values> {
  /** Before a model is defined. It may change the attributes and the options, and cannot wait. */
  beforeDefine(attributes: ModelAttributes<M>, options: ModelOptions<M>): unknown;
  /** After a model is defined. It cannot wait. */
  afterDefine(model: ModelStatic): unknown;
  /** Before an instance is made. It is added to the class, and cannot wait. */
  beforeInit(config: Config, options: Options): unknown;
  /** After an instance is made. It is added to the class, and cannot wait. */
  afterInit(sequelize: Sequelize): unknown;
  /** Before each new connection, with a copy of the settings that it may change. */
  beforeConnect(config: Config): unknown;
  /** After each new connection, with the driver's own object. */
  afterConnect(connection: unknown, config: Config): unknown;
  /** Before a connection is closed. */
  beforeDisconnect(connection: unknown): unknown;
  /** After a connection is closed. */
  afterDisconnect(connection: unknown): unknown;
  /** Before a connection is taken from the pool. */
  beforePoolAcquire(request: ConnectionRequest): unknown;
  /** After a connection is taken from the pool. */
  afterPoolAcquire(connection: unknown, request: ConnectionRequest): unknown;
  /** Before each statement. */
  beforeQuery(options: RawQueryOptions, query: RunningQuery): unknown;
  /** After each statement, even one that failed. */
  afterQuery(options: RawQueryOptions, query: RunningQuery): unknown;
  /** Once before `sequelize.sync()`. */
  beforeBulkSync(options: SyncOptions): unknown;
  /** Once after `sequelize.sync()`. */
  afterBulkSync(options: SyncOptions): unknown;
}

/** The option `hooks`: a function or a list of them for each type. */
export type HookOptions<Hooks> = { [Type in keyof Hooks]?: Hooks[Type] | Hooks[Type][] };

export type ModelHook<M extends Model, Type extends keyof ModelHooks> = ModelHooks<M, Attributes<M>>[Type];

/** Adds a hook to a model, with or without a name to remove it by. */
export interface ModelHookMethod<Type extends keyof ModelHooks> {
  <M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    hook: ModelHook<M, Type>,
  ): ModelFor<M, S>;
  <M extends Model, S extends ModelSpec = ModelSpec>(
    this: ModelOf<M, S>,
    name: string,
    hook: ModelHook<M, Type>,
  ): ModelFor<M, S>;
}

/** Adds a hook to a Sequelize instance or to the class, with or without a name to remove it by. */
export interface HookMethod<Type extends keyof SequelizeHooks, Owner> {
  (hook: SequelizeHooks[Type]): Owner;
  (name: string, hook: SequelizeHooks[Type]): Owner;
}

/** A method for each hook of an instance, such as `sequelize.beforeConnect(hook)`. */
export type HookMethods<Owner> = { [Type in keyof SequelizeHooks]: HookMethod<Type, Owner> };

/** Adds a hook of any type to the Sequelize class. */
export interface AddHook<Owner> {
  <Type extends keyof SequelizeHooks>(type: Type, hook: SequelizeHooks[Type]): Owner;
  <Type extends keyof SequelizeHooks>(type: Type, name: string, hook: SequelizeHooks[Type]): Owner;
}
