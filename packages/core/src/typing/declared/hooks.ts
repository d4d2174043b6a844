import type { Config, Options } from '../../config/options';
import type { RawQueryOptions } from '../../engine/query-options';
import type { ValidationError } from '../../errors';
import type { RunningQuery } from '../../execute/observe';
import type { Model } from '../../model';
import type { ConnectionRequest } from '../../pool/connection-source';
import type { SyncOptions } from '../../schema/sync';
import type { Sequelize } from '../../sequelize';
import type { Any } from '../any';
import type { ModelFor } from '../calls';
import type { ModelOf, Shape } from '../inferred/model';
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
  beforeValidate(instance: M, options: Write.ValidationOptions): unknown;
  afterValidate(instance: M, options: Write.ValidationOptions): unknown;
  validationFailed(instance: M, options: Write.ValidationOptions, error: ValidationError): unknown;
  beforeCreate(instance: M, options: Write.CreateOptions<Values>): unknown;
  afterCreate(instance: M, options: Write.CreateOptions<Values>): unknown;
  beforeUpdate(instance: M, options: Write.InstanceUpdateOptions<Values>): unknown;
  afterUpdate(instance: M, options: Write.InstanceUpdateOptions<Values>): unknown;
  beforeSave(instance: M, options: SaveOptions<Values>): unknown;
  afterSave(instance: M, options: SaveOptions<Values>): unknown;
  beforeUpsert(values: M, options: Write.UpsertOptions<Values>): unknown;
  afterUpsert(result: [M, boolean | null], options: Write.UpsertOptions<Values>): unknown;
  beforeDestroy(instance: M, options: Write.InstanceDestroyOptions): unknown;
  afterDestroy(instance: M, options: Write.InstanceDestroyOptions): unknown;
  beforeRestore(instance: M, options: Write.InstanceRestoreOptions): unknown;
  afterRestore(instance: M, options: Write.InstanceRestoreOptions): unknown;
  beforeBulkCreate(instances: M[], options: Write.BulkCreateOptions<Values>): unknown;
  afterBulkCreate(instances: M[], options: Write.BulkCreateOptions<Values>): unknown;
  beforeBulkUpdate(options: Write.UpdateOptions<Values>): unknown;
  afterBulkUpdate(options: Write.UpdateOptions<Values>): unknown;
  beforeBulkDestroy(options: Write.DestroyOptions<Values>): unknown;
  afterBulkDestroy(options: Write.DestroyOptions<Values>): unknown;
  beforeBulkRestore(options: Write.RestoreOptions<Values>): unknown;
  afterBulkRestore(options: Write.RestoreOptions<Values>): unknown;
  beforeFind(options: FindOptions<Values>): unknown;
  beforeFindAfterExpandIncludeAll(options: FindOptions<Values>): unknown;
  beforeFindAfterOptions(options: FindOptions<Values>): unknown;
  afterFind(found: readonly M[] | M | null, options: FindOptions<Values>): unknown;
  beforeCount(options: CountOptions<Values>): unknown;
  beforeAssociate(event: AssociateEvent, options: AssociationOptions): unknown;
  afterAssociate(event: AssociateEvent & { association: Association }, options: AssociationOptions): unknown;
  beforeSync(options: SyncOptions): unknown;
  afterSync(options: SyncOptions): unknown;
}

/** The hooks of a Sequelize instance. A model's hook among them runs for every model. */
export interface SequelizeHooks<M extends Model = Model, Values = Any> extends ModelHooks<M, Values> {
  beforeDefine(attributes: ModelAttributes<M>, options: ModelOptions<M>): unknown;
  afterDefine(model: ModelStatic): unknown;
  beforeInit(config: Config, options: Options): unknown;
  afterInit(sequelize: Sequelize): unknown;
  beforeConnect(config: Config): unknown;
  afterConnect(connection: unknown, config: Config): unknown;
  beforeDisconnect(connection: unknown): unknown;
  afterDisconnect(connection: unknown): unknown;
  beforePoolAcquire(request: ConnectionRequest): unknown;
  afterPoolAcquire(connection: unknown, request: ConnectionRequest): unknown;
  beforeQuery(options: RawQueryOptions, query: RunningQuery): unknown;
  afterQuery(options: RawQueryOptions, query: RunningQuery): unknown;
  beforeBulkSync(options: SyncOptions): unknown;
  afterBulkSync(options: SyncOptions): unknown;
}

/** The option `hooks`: a function or a list of them for each type. */
export type HookOptions<Hooks> = { [Type in keyof Hooks]?: Hooks[Type] | Hooks[Type][] };

export type ModelHook<M extends Model, Type extends keyof ModelHooks> = ModelHooks<M, Attributes<M>>[Type];

/** Adds a hook to a model, with or without a name to remove it by. */
export interface ModelHookMethod<Type extends keyof ModelHooks> {
  <M extends Model, S extends Shape = Shape>(this: ModelOf<M, S>, hook: ModelHook<M, Type>): ModelFor<M, S>;
  <M extends Model, S extends Shape = Shape>(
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
