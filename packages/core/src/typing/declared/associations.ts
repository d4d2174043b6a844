// Associations between classes that declare their attributes, and the options of all associations.
import * as kinds from '../../associations';
import { Association as BaseAssociation } from '../../definition/association';
import type { Model } from '../../model';
import type { Added, DropIn } from '../../type-helpers/settings';
import type { ModelOf } from '../inferred/model';
import type { ModelStatic } from './class-style';
import type { ColumnOptions, ColumnType, ModelAttributeColumnOptions } from './definition';
import type { ScopeOptions } from './options';

export interface ForeignKeyOptions
  extends
    ColumnOptions,
    Partial<Pick<ModelAttributeColumnOptions, 'type' | 'unique' | 'primaryKey' | 'comment' | 'validate'>> {
  /** The attribute's name. */
  name?: string;
}

/**
 * A name, or an attribute's options. A composite key is a list. Sequelize's programs know of no list when they read
 * the option back, so to them it passes for options.
 */
type KeyOption =
  string | ForeignKeyOptions | (readonly (string | ForeignKeyOptions)[] & DropIn<ForeignKeyOptions, unknown>);

/** What a key refers to. Sequelize's programs read it back as a string. */
type ReferredKey = Added<string | readonly string[]>;

/** Values that each associated row has, as in a polymorphic association. */
export interface AssociationScope {
  [attribute: string]: unknown;
}

/** The options that every kind of association takes. */
export interface AssociationOptions {
  /** The name of the included rows, and of the accessors. The default follows from the target's name. */
  as?: string | { singular: string; plural: string };
  /** The attribute that holds the reference. A composite key is a list. */
  foreignKey?: KeyOption;
  /** The key's type. The default is that of what it refers to. */
  keyType?: ColumnType;
  /** `CASCADE`, `SET NULL`, `RESTRICT`, `NO ACTION` or `SET DEFAULT`. */
  onDelete?: string;
  onUpdate?: string;
  /** `false` makes no constraint in the database. */
  constraints?: boolean;
  /** Accepted for Sequelize's sake. `constraints` decides. */
  foreignKeyConstraint?: boolean;
  /** A soft delete takes along the rows that hold the foreign key, and `restore` brings them back. Both models must be paranoid. */
  softCascade?: boolean;
  /** With `onDelete: 'CASCADE'` or `softCascade`, loads the rows that are destroyed so that their hooks run. */
  hooks?: boolean;
  scope?: AssociationScope;
}

/** The options of `belongsTo`. */
export interface BelongsToOptions extends AssociationOptions {
  /** What the key refers to on the target. The default is its primary key. */
  targetKey?: ReferredKey;
}

/** The options of `hasOne`. */
export interface HasOneOptions extends AssociationOptions {
  /** What the key refers to on the source. The default is its primary key. */
  sourceKey?: ReferredKey;
}

export type ManyToManyOptions = AssociationOptions;
/** The options of `hasMany`. */
export type HasManyOptions = HasOneOptions;

/** A join table that is written as an object. */
export interface ThroughOptions {
  model: ModelOf | string;
  /** Values that each row of the join table has. */
  scope?: AssociationScope;
  /** `false` lets a pair of rows be joined more than once. */
  unique?: boolean;
  paranoid?: boolean;
}

/** The options of `belongsToMany`. */
export interface BelongsToManyOptions extends BelongsToOptions, HasOneOptions {
  /** The join table: a model, or the name of one to make. */
  through: ModelOf | string | ThroughOptions;
  /** The attribute of the join table that refers to the target. */
  otherKey?: KeyOption;
  /** `false` makes a join table without timestamps. */
  timestamps?: boolean;
  /** The name of the unique constraint on the pair of keys. */
  uniqueKey?: string;
}

/** What an accessor that reads takes beside the options of a find. */
export interface AssociationScopeOptions {
  /** The target's scopes to use. `false` is none, not even the default one. */
  scope?: string | ScopeOptions | readonly (string | ScopeOptions)[] | boolean | null;
  schema?: string;
  schemaDelimiter?: string;
}

export interface JoinTable extends ThroughOptions {
  model: ModelStatic;
}

/** What every association tells about itself. */
export interface AssociationFacts {
  /** `BelongsTo`, `HasOne`, `HasMany` or `BelongsToMany`. */
  associationType: string;
  /** The name of the included rows on the source. */
  as: string;
  isAliased: boolean;
  isSelfAssociation: boolean;
  isSingleAssociation: boolean;
  isMultiAssociation: boolean;
  /** The attribute that holds the reference, or the first of a composite key. */
  foreignKey: string;
  identifier: string;
  /** The attributes that hold the reference. On a join table, they refer to the source. */
  foreignKeys: readonly string[];
  /** The attributes of a join table that refer to the target. */
  otherKeys: readonly string[];
  /** What the join compares on the source. */
  sourceKeys: readonly string[];
  /** What the join compares on the target. */
  targetKeys: readonly string[];
}

export interface Association<
  Source extends Model = Model,
  Target extends Model = Model,
> extends AssociationFacts {
  source: ModelStatic<Source>;
  target: ModelStatic<Target>;
  /** The join table of a `belongsToMany`. */
  through?: JoinTable;
}

/** The names of the methods that an association gives its source's instances. */
export type SingleAssociationAccessors = Record<'get' | 'set' | 'create', string>;
export type MultiAssociationAccessors = SingleAssociationAccessors &
  Record<'add' | 'addMultiple' | 'remove' | 'removeMultiple' | 'hasSingle' | 'hasAll' | 'count', string>;

export interface BelongsTo<Source extends Model = Model, Target extends Model = Model> extends Association<
  Source,
  Target
> {
  accessors: SingleAssociationAccessors;
  targetKey: string;
}

export interface HasOne<Source extends Model = Model, Target extends Model = Model> extends Association<
  Source,
  Target
> {
  accessors: SingleAssociationAccessors;
  sourceKey: string;
}

export interface HasMany<Source extends Model = Model, Target extends Model = Model> extends Association<
  Source,
  Target
> {
  accessors: MultiAssociationAccessors;
  sourceKey: string;
}

export interface BelongsToMany<Source extends Model = Model, Target extends Model = Model> extends HasMany<
  Source,
  Target
> {
  otherKey: string;
  targetKey: string;
  through: JoinTable;
  throughModel: ModelStatic;
}

/** The classes are for `instanceof`. A model's methods make the associations. */
type AssociationClass<Made> = abstract new (...args: never[]) => Made;

export const { Association, BelongsTo, HasOne, HasMany, BelongsToMany } = {
  Association: BaseAssociation,
  ...kinds,
} as unknown as {
  Association: AssociationClass<Association>;
  BelongsTo: AssociationClass<BelongsTo>;
  HasOne: AssociationClass<HasOne>;
  HasMany: AssociationClass<HasMany>;
  BelongsToMany: AssociationClass<BelongsToMany>;
};
