// Attributes and model options, as `init` and `define` take them.
import type { BareType, DataType } from '../../data-types';
import type { Attribute, TableReference } from '../../definition/types';
import type { SequelizeMethod } from '../../language/builders';
import type { ConstraintDeclarations } from './constraints';
import type { DeferrableRule } from '../../language/deferrable';
import type { Model } from '../../model';
import type { WithFilters } from './context';
import type { QueryInterfaceIndexOptions } from './query-interface';
import type { Sequelize } from '../../sequelize';
import type { Any, Nothing, OpenFields } from '../../type-helpers/any';
import type { ModelOf } from '../inferred/model';
import type { DropIn } from '../../type-helpers/settings';
import type { Attributes, ForeignKeyName, ModelCtor, Optional } from './class-style';
import type { FindOptions } from './find-options';
import type { HookOptions, ModelHooks } from './hooks';

/** A data type, or a column type in the database's own words. */
export type ColumnType = DataType | BareType<DataType> | string;

/** A validator's arguments, with or without a message for when it fails. */
type Rule<Args> = Args | { args?: Args | readonly unknown[]; msg?: string };
type Pattern = string | RegExp | readonly (string | RegExp)[];

type Flag =
  | 'isEmail'
  | 'isUrl'
  | 'isIP'
  | 'isIPv4'
  | 'isIPv6'
  | 'isAlpha'
  | 'isAlphanumeric'
  | 'isNumeric'
  | 'isInt'
  | 'isFloat'
  | 'isDecimal'
  | 'isLowercase'
  | 'isUppercase'
  | 'isDate'
  | 'isCreditCard'
  | 'isNull'
  | 'notNull'
  | 'notEmpty';

/** An attribute's validators: those of validator.js by name, and functions that throw. */
export interface ModelValidateOptions extends Partial<Record<Flag, Nothing>> {
  is?: Rule<Pattern>;
  not?: Rule<Pattern>;
  equals?: Rule<string>;
  contains?: Rule<string>;
  notContains?: Rule<string | readonly string[]>;
  isIn?: Rule<readonly (readonly unknown[])[]>;
  notIn?: Rule<readonly (readonly unknown[])[]>;
  len?: Rule<readonly number[]>;
  min?: Rule<number>;
  max?: Rule<number>;
  isUUID?: Rule<number | string | boolean>;
  isAfter?: Rule<string>;
  isBefore?: Rule<string>;
  [name: string]: ((value: Any) => unknown) | Nothing | null | undefined;
}

export interface ModelAttributeColumnReferencesOptions {
  /** A model, or a table. */
  model?: TableReference | ModelOf;
  /** The column that is referred to. */
  key?: string;
  /** Whether a transaction may put the check off until its commit. */
  deferrable?: DeferrableRule;
  /** The rows that the table had before need not refer to anything. */
  notValid?: boolean;
}

export interface ColumnOptions {
  /** `false` makes the column NOT NULL, and the attribute required. */
  allowNull?: boolean;
  /** The column's name, where it is not the attribute's. */
  field?: string;
  /** A value, a function that gives one, an `fn`, or `NOW`, `UUIDV1`, `UUIDV4` or `UUIDV7`. */
  defaultValue?: unknown;
}

/** An attribute that is written as an object. */
export interface ModelAttributeColumnOptions<M extends Model = Model> extends ColumnOptions {
  /** A data type, or a column type in the database's own words. */
  type: ColumnType;
  /** How the column is declared, in the database's own words. `type` then only says what its values are like. */
  columnType?: string;
  /** Several attributes make a composite key. With none, the model gets `id`. */
  primaryKey?: boolean;
  /** Has the database count the values up. */
  autoIncrement?: boolean;
  /** Counts with an identity column, or under `false` with a sequence. `'ALWAYS'` refuses values that are given. */
  autoIncrementIdentity?: boolean | 'ALWAYS' | 'BY DEFAULT';
  /** The expression from which the database computes the column. `null` says that it is not computed. */
  generatedAs?: SequelizeMethod | null;
  /** Whether a generated column is computed when its row is written, as by default, or when it is read. */
  generatedColumn?: 'STORED' | 'VIRTUAL';
  /** Attributes that give the same name are unique together. */
  unique?: boolean | string | { name?: string; msg?: string };
  /** Stored where the database has comments. */
  comment?: string;
  /** Makes the column a foreign key. */
  references?: string | ModelAttributeColumnReferencesOptions;
  /** The foreign key's action, such as `'CASCADE'`. */
  onUpdate?: string;
  /** The foreign key's action, such as `'CASCADE'` or `'SET NULL'`. */
  onDelete?: string;
  /** The rules that a value must pass before it is saved. */
  validate?: ModelValidateOptions & ThisType<M & OpenFields>;
  /** The labels of an ENUM. */
  values?: readonly string[];
  /** Runs when the attribute is read. */
  get?(this: M): unknown;
  /** Runs when the attribute is set. */
  set?(this: M, value: Any): void;
}

export type ModelAttributes<M extends Model = Model, Values = Any> = {
  [Name in keyof Values]: ColumnType | ModelAttributeColumnOptions<M>;
};

/** What `init` takes: a definition for each attribute, but for those that an association adds. */
export type InitAttributes<M extends Model> = ModelAttributes<
  M,
  Optional<Attributes<M>, ForeignKeyName<Attributes<M>>>
>;

/** An attribute in its normal form. Sequelize's types take it for one as written. */
export type DefinedAttribute = DropIn<ModelAttributeColumnOptions, Attribute>;

export interface ModelNameOptions {
  singular?: string;
  plural?: string;
}

export interface ModelIndexesOptions extends QueryInterfaceIndexOptions {
  /** The message of the error when a unique index refuses a row. */
  msg?: string;
}

export interface ModelGetterOptions<M extends Model = Model> {
  [name: string]: (this: M) => unknown;
}

export interface ModelSetterOptions<M extends Model = Model> {
  [name: string]: (this: M, value: Any) => void;
}

export interface ModelScopeOptions<Values = Any> {
  [name: string]: FindOptions<Values> | ((...args: Any[]) => FindOptions<Values>);
}

/** The options of `define` and `init`. */
export interface ModelOptions<M extends Model = Model>
  extends ConstraintDeclarations, WithFilters<Attributes<M>> {
  /** The table's name. The default is the plural of the model's. */
  tableName?: string;
  /** Names the table exactly as the model. */
  freezeTableName?: boolean;
  /** Names the table and its columns in snake case. */
  underscored?: boolean;
  /** The table's schema. */
  schema?: string;
  /** Goes between schema and table, on a database where a schema is only a prefix. */
  schemaDelimiter?: string;
  /** What follows `PARTITION BY`, such as `'RANGE (created_at)'`. */
  partitionBy?: string;
  /** All of the table's settings, such as `{ fillfactor: 70 }`. */
  storageParameters?: Record<string, string | number | boolean>;
  /** The model's name. For `init`, the default is the class's. */
  modelName?: string;
  /** What associations call one row and several. */
  name?: ModelNameOptions;

  /** `false` leaves out `createdAt` and `updatedAt`. */
  timestamps?: boolean;
  /** Has `destroy` set `deletedAt` instead of deleting. */
  paranoid?: boolean;
  /** Another name for the attribute, or `false` for none. */
  createdAt?: string | boolean;
  /** Another name for the attribute, or `false` for none. */
  updatedAt?: string | boolean;
  /** Another name for the attribute. */
  deletedAt?: string | boolean;
  /** Optimistic locking, by an attribute of this name or `version`. */
  version?: string | boolean;

  /** Options that every find, count, update and destroy starts from. */
  defaultScope?: FindOptions<Attributes<M>>;
  /** Named options, for `Model.scope()`. */
  scopes?: ModelScopeOptions<Attributes<M>>;
  /** Whether the `where` of a later scope replaces the keys of an earlier one, or both hold. */
  whereMergeStrategy?: 'and' | 'overwrite';
  /** A function, or a list of them, for each type of hook. */
  hooks?: HookOptions<ModelHooks<M, Attributes<M>>>;
  /** Validators of the whole row, which throw. */
  validate?: { [name: string]: unknown } & ThisType<M & OpenFields>;
  /** Getters by name, also for properties that have no column. */
  getterMethods?: ModelGetterOptions<M>;
  /** Setters by name, also for properties that have no column. */
  setterMethods?: ModelSetterOptions<M>;
  /** Leaves null values out of inserts and updates. */
  omitNull?: boolean;
  /** The default of the find option. */
  rejectOnEmpty?: boolean | Error;

  /** The indexes that `sync` creates. */
  indexes?: readonly ModelIndexesOptions[];
  /** Unique constraints by name. */
  uniqueKeys?: Record<string, { fields: readonly string[]; msg?: string }>;
  /** The table's comment, where the database has comments. */
  comment?: string;
  engine?: string;
  charset?: string;
  collate?: string;
  rowFormat?: string;
  initialAutoIncrement?: string | number;
  /** Says that the table has a trigger, where that changes how rows are read back. */
  hasTrigger?: boolean;
}

/** `sequelize.modelManager`, as Sequelize's types have it. */
export interface ModelRegistry {
  sequelize: Sequelize;
  models: ModelCtor[];
  all: ModelCtor[];
  addModel<Class extends ModelOf>(model: Class): Class;
  removeModel(model: ModelOf): void;
  getModel(value: unknown, options?: { attribute?: string }): ModelCtor;
  findModel(test: (model: ModelCtor) => boolean): ModelCtor | undefined;
}

/** A model's options, with the instance that it belongs to. */
export interface InitOptions<M extends Model = Model> extends ModelOptions<M> {
  sequelize: Sequelize;
}
