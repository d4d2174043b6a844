// The types of the accessors that an association adds, for a class to declare:
// `declare getBooks: HasManyGetAssociationsMixin<Book>`.
import type { Model } from '../../model';
import type { Any } from '../../type-helpers/any';
import type { AssociationScopeOptions } from './associations';
import type { CreationAttributes } from './class-style';
import type { CountOptions, FindAttributeOptions, FindOptions } from './find-options';
import type {
  BulkCreateOptions,
  CreateOptions,
  InstanceDestroyOptions,
  InstanceUpdateOptions,
} from './options';

export interface JoinTableAttributes {
  [attribute: string]: unknown;
}

export interface AccessorGetOptions extends FindOptions, AssociationScopeOptions {}

export interface AccessorSetOptions extends AccessorGetOptions, InstanceUpdateOptions {
  /** `false` sets the key of a `belongsTo` without saving it. */
  save?: boolean;
}

export interface AccessorCreateOptions
  extends CreateOptions, Pick<AccessorSetOptions, 'save' | 'where' | 'scope'> {}

export interface AccessorCountOptions extends CountOptions, AssociationScopeOptions {}

export interface JoinGetOptions extends AccessorGetOptions {
  /** The attributes of the join table to load. */
  joinTableAttributes?: FindAttributeOptions;
  through?: { where?: FindOptions['where']; paranoid?: boolean };
}

interface JoinValues {
  /** Values for the row of the join table. */
  through?: JoinTableAttributes;
}

export interface JoinSetOptions
  extends AccessorSetOptions, BulkCreateOptions, InstanceDestroyOptions, JoinValues {}

export interface JoinCreateOptions extends AccessorCreateOptions, JoinValues {}

type Get<Result, Options = AccessorGetOptions> = (options?: Options) => Promise<Result>;
type Give<Rows, Options = AccessorSetOptions, Result = void> = (
  rows?: Rows,
  options?: Options,
) => Promise<Result>;
type Create<M extends Model, Options = AccessorCreateOptions> = (
  values?: CreationAttributes<M>,
  options?: Options,
) => Promise<M>;

export type BelongsToGetAssociationMixin<M> = Get<M>;
export type BelongsToSetAssociationMixin<M, Key> = Give<M | Key | null>;
export type BelongsToCreateAssociationMixin<M extends Model> = Create<M>;

export type HasOneGetAssociationMixin<M> = Get<M>;
export type HasOneSetAssociationMixin<M, Key> = Give<M | Key | null>;
export type HasOneCreateAssociationMixin<M extends Model> = Create<M>;

export type HasManyGetAssociationsMixin<M> = Get<M[]>;
export type HasManySetAssociationsMixin<M, Key> = Give<(M | Key)[] | null>;
export type HasManyAddAssociationMixin<M, Key> = Give<M | Key>;
export type HasManyAddAssociationsMixin<M, Key> = Give<(M | Key)[]>;
export type HasManyRemoveAssociationMixin<M, Key> = Give<M | Key>;
export type HasManyRemoveAssociationsMixin<M, Key> = Give<(M | Key)[]>;
export type HasManyHasAssociationMixin<M, Key> = Give<M | Key, AccessorGetOptions, boolean>;
export type HasManyHasAssociationsMixin<M, Key> = Give<(M | Key)[], AccessorGetOptions, boolean>;
export type HasManyCountAssociationsMixin = Get<number, AccessorCountOptions>;
/** `ForeignKey` and `Scope` name the attributes that the association fills in. */
export type HasManyCreateAssociationMixin<
  M extends Model,
  ForeignKey extends keyof Any = never,
  Scope extends keyof Any = never,
> = (values?: Omit<CreationAttributes<M>, ForeignKey | Scope>, options?: AccessorCreateOptions) => Promise<M>;

export type BelongsToManyGetAssociationsMixin<M> = Get<M[], JoinGetOptions>;
export type BelongsToManySetAssociationsMixin<M, Key> = Give<(M | Key)[] | null, JoinSetOptions>;
export type BelongsToManyAddAssociationMixin<M, Key> = Give<M | Key, JoinSetOptions>;
export type BelongsToManyAddAssociationsMixin<M, Key> = Give<(M | Key)[], JoinSetOptions>;
export type BelongsToManyRemoveAssociationMixin<M, Key> = Give<M | Key, JoinSetOptions>;
export type BelongsToManyRemoveAssociationsMixin<M, Key> = Give<(M | Key)[], JoinSetOptions>;
export type BelongsToManyHasAssociationMixin<M, Key> = Give<M | Key, JoinGetOptions, boolean>;
export type BelongsToManyHasAssociationsMixin<M, Key> = Give<(M | Key)[], JoinGetOptions, boolean>;
export type BelongsToManyCountAssociationsMixin = Get<number, AccessorCountOptions>;
export type BelongsToManyCreateAssociationMixin<M extends Model> = Create<M, JoinCreateOptions>;
