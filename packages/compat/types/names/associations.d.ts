// Sequelize 6 has a name for the options of each accessor.
import type * as Core from '@rowan-orm/core';

export type BelongsToGetAssociationMixinOptions = Core.AccessorGetOptions;
export type BelongsToSetAssociationMixinOptions = Core.AccessorSetOptions;
export type BelongsToCreateAssociationMixinOptions = Core.AccessorCreateOptions;

export type HasOneGetAssociationMixinOptions = Core.AccessorGetOptions;
export type HasOneSetAssociationMixinOptions = Core.AccessorSetOptions;
export type HasOneCreateAssociationMixinOptions = Core.AccessorCreateOptions;

export type HasManyGetAssociationsMixinOptions = Core.AccessorGetOptions;
export type HasManySetAssociationsMixinOptions = Core.AccessorSetOptions;
export type HasManyAddAssociationMixinOptions = Core.AccessorSetOptions;
export type HasManyAddAssociationsMixinOptions = Core.AccessorSetOptions;
export type HasManyCreateAssociationMixinOptions = Core.AccessorCreateOptions;
export type HasManyRemoveAssociationMixinOptions = Core.AccessorSetOptions;
export type HasManyRemoveAssociationsMixinOptions = Core.AccessorSetOptions;
export type HasManyHasAssociationMixinOptions = Core.AccessorGetOptions;
export type HasManyHasAssociationsMixinOptions = Core.AccessorGetOptions;
export type HasManyCountAssociationsMixinOptions = Core.AccessorCountOptions;

export type BelongsToManyGetAssociationsMixinOptions = Core.JoinGetOptions;
export type BelongsToManySetAssociationsMixinOptions = Core.JoinSetOptions;
export type BelongsToManyAddAssociationMixinOptions = Core.JoinSetOptions;
export type BelongsToManyAddAssociationsMixinOptions = Core.JoinSetOptions;
export type BelongsToManyCreateAssociationMixinOptions = Core.JoinCreateOptions;
export type BelongsToManyRemoveAssociationMixinOptions = Core.JoinSetOptions;
export type BelongsToManyRemoveAssociationsMixinOptions = Core.JoinSetOptions;
export type BelongsToManyHasAssociationMixinOptions = Core.JoinGetOptions;
export type BelongsToManyHasAssociationsMixinOptions = Core.JoinGetOptions;
export type BelongsToManyCountAssociationsMixinOptions = Core.AccessorCountOptions;

export {};
