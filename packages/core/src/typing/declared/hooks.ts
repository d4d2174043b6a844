import type { Config } from '../../views/settings';
import type { Options } from './sequelize-options';
import type { RawQueryOptions, RunningQuery, SyncOptions } from './statements';
import type { ValidationError } from '../../errors';
import type { Model } from '../../model';
import type { ConnectionRequest } from '../../pool/connection-source';
import type { Sequelize } from '../../sequelize';
import type { Any } from '../../type-helpers/any';
import type { DropIn } from '../../type-helpers/settings';
import type { ModelFor } from '../calls';
import type { ModelOf, ModelSpec } from '../inferred/model';
import type { Association, AssociationOptions } from './associations';
import type { Attributes, ModelStatic } from './class-style';
import type { ModelAttributes, ModelOptions } from './definition';
import type { CountOptions, FindOptions } from './find-options';
import type * as Write from './options';

export type HookReturn = Promise<void> | void;

/** A hook may return anything. Sequelize's programs also pass on what one returns, as a `HookReturn`. */
type HookResult = DropIn<Any, unknown>;

export interface AssociateEvent {
  source: ModelStatic;
  target: ModelStatic;
  type: abstract new (...args: never) => Association;
}

type SaveOptions<Values> = Write.InstanceUpdateOptions<Values> | Write.CreateOptions<Values>;

/** What each hook of a model is given. A hook may return a promise, but for those on associating. */
export interface ModelHooks<M extends Model = Model, Values = Any> {
  /** Before an instance is validated. */
  beforeValidate(instance: M, options: Write.ValidationOptions): HookResult;
  /** After an instance has passed validation. */
  afterValidate(instance: M, options: Write.ValidationOptions): HookResult;
  /** After an instance has failed validation. */
  validationFailed(instance: M, options: Write.ValidationOptions, error: ValidationError): HookResult;
  /** Before an instance is inserted. */
  beforeCreate(instance: M, options: Write.CreateOptions<Values>): HookResult;
  /** After an instance is inserted. */
  afterCreate(instance: M, options: Write.CreateOptions<Values>): HookResult;
  /** Before an instance's changes are saved. */
  beforeUpdate(instance: M, options: Write.InstanceUpdateOptions<Values>): HookResult;
  /** After an instance's changes are saved. */
  afterUpdate(instance: M, options: Write.InstanceUpdateOptions<Values>): HookResult;
  /** With `beforeCreate` and with `beforeUpdate`. */
  beforeSave(instance: M, options: SaveOptions<Values>): HookResult;
  /** With `afterCreate` and with `afterUpdate`. */
  afterSave(instance: M, options: SaveOptions<Values>): HookResult;
  /** Before `upsert` writes. */
  beforeUpsert(values: M, options: Write.UpsertOptions<Values>): HookResult;
  /** After `upsert`, with its result. */
  afterUpsert(result: [M, boolean | null], options: Write.UpsertOptions<Values>): HookResult;
  /** Before an instance is deleted, or marked as deleted. */
  beforeDestroy(instance: M, options: Write.InstanceDestroyOptions): HookResult;
  /** After an instance is deleted, or marked as deleted. */
  afterDestroy(instance: M, options: Write.InstanceDestroyOptions): HookResult;
  /** Before an instance of a paranoid model is restored. */
  beforeRestore(instance: M, options: Write.InstanceRestoreOptions): HookResult;
  /** After an instance of a paranoid model is restored. */
  afterRestore(instance: M, options: Write.InstanceRestoreOptions): HookResult;
  /** Once before `bulkCreate`. */
  beforeBulkCreate(instances: M[], options: Write.BulkCreateOptions<Values>): HookResult;
  /** Once after `bulkCreate`. */
  afterBulkCreate(instances: M[], options: Write.BulkCreateOptions<Values>): HookResult;
  /** Once before the model's `update`. */
  beforeBulkUpdate(options: Write.UpdateOptions<Values>): HookResult;
  /** Once after the model's `update`. */
  afterBulkUpdate(options: Write.UpdateOptions<Values>): HookResult;
  /** Once before the model's `destroy`. */
  beforeBulkDestroy(options: Write.DestroyOptions<Values>): HookResult;
  /** Once after the model's `destroy`. */
  afterBulkDestroy(options: Write.DestroyOptions<Values>): HookResult;
  /** Once before the model's `restore`. */
  beforeBulkRestore(options: Write.RestoreOptions<Values>): HookResult;
  /** Once after the model's `restore`. */
  afterBulkRestore(options: Write.RestoreOptions<Values>): HookResult;
  /** First of the three before a find. It may change the options. */
  beforeFind(options: FindOptions<Values>): HookResult;
  /** Before a find, once `{ all: true }` has become a list of includes. */
  beforeFindAfterExpandIncludeAll(options: FindOptions<Values>): HookResult;
  /** Last of the three before a find. */
  beforeFindAfterOptions(options: FindOptions<Values>): HookResult;
  /** After a find, with what it found. */
  afterFind(found: readonly M[] | M | null, options: FindOptions<Values>): HookResult;
  /** Before `count`. It may change the options. */
  beforeCount(options: CountOptions<Values>): HookResult;
  /** Before the model gains an association. */
  beforeAssociate(event: AssociateEvent, options: AssociationOptions): HookResult;
  /** After the model has gained an association. */
  afterAssociate(
    event: AssociateEvent & { association: Association },
    options: AssociationOptions,
  ): HookResult;
  /** Before the model's table is synchronized. */
  beforeSync(options: SyncOptions): HookResult;
  /** After the model's table is synchronized. */
  afterSync(options: SyncOptions): HookResult;
}

/** The hooks of a Sequelize instance. A model's hook among them runs for every model. */
export interface SequelizeHooks<M extends Model = Model, Values = Any> extends ModelHooks<M, Values> {
  /** Before a model is defined. It may change the attributes and the options, and cannot wait. */
  beforeDefine(attributes: ModelAttributes<M>, options: ModelOptions<M>): HookResult;
  /** After a model is defined. It cannot wait. */
  afterDefine(model: ModelStatic): HookResult;
  /** Before an instance is made. It is added to the class, and cannot wait. */
  beforeInit(config: Config, options: Options): HookResult;
  /** After an instance is made. It is added to the class, and cannot wait. */
  afterInit(sequelize: Sequelize): HookResult;
  /** Before each new connection, with a copy of the settings that it may change. */
  beforeConnect(config: Config): HookResult;
  /** After each new connection, with the driver's own object. */
  afterConnect(connection: unknown, config: Config): HookResult;
  /** Before a connection is closed. */
  beforeDisconnect(connection: unknown): HookResult;
  /** After a connection is closed. */
  afterDisconnect(connection: unknown): HookResult;
  /** Before a connection is taken from the pool. */
  beforePoolAcquire(request: ConnectionRequest): HookResult;
  /** After a connection is taken from the pool. */
  afterPoolAcquire(connection: unknown, request: ConnectionRequest): HookResult;
  /** Before each statement. */
  beforeQuery(options: RawQueryOptions, query: RunningQuery): HookResult;
  /** After each statement, even one that failed. */
  afterQuery(options: RawQueryOptions, query: RunningQuery): HookResult;
  /** Once before `sequelize.sync()`. */
  beforeBulkSync(options: SyncOptions): HookResult;
  /** Once after `sequelize.sync()`. */
  afterBulkSync(options: SyncOptions): HookResult;
}

/** The option `hooks`: a function or a list of them for each type. */
export type HookOptions<Hooks> = { [Type in keyof Hooks]?: Hooks[Type] | Hooks[Type][] };

/** The hooks that a model's `addHook` takes. Sequelize's takes those of an instance too, which never run there. */
export type ModelHookName = keyof DropIn<SequelizeHooks, ModelHooks>;

export type ModelHook<M extends Model, Type extends keyof SequelizeHooks> = SequelizeHooks<
  M,
  Attributes<M>
>[Type];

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
