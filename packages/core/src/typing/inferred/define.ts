// The parameters of a `define()` that infers.
import type { Model } from '../../model';
import type { Any, Nothing, Flat, OpenFields, Recording, Unnamed } from '../../type-helpers/any';
import type { ModelFilters } from '../declared/context';
import type {
  ModelAttributeColumnOptions,
  ModelIndexesOptions,
  ModelOptions,
  ModelScopeOptions,
} from '../declared/definition';
import type { InfersModels } from '../../type-helpers/settings';
import type { Fields, HeldValues, ManagedColumns, MethodColumns, WithKey, WithStamps } from './columns';
import type { CheckedDefaults, IndexFieldOf } from './names';
import type { ModelNamed, ModelSpec, Row, RowFor } from './model';

/**
 * A getter's result becomes its attribute's type, and its `this` has every attribute. That is no circle only as long
 * as the checker has no signature to check the getter against.
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- see above
export type Getter = Function;

/** A data type, called or not. It has no more members than this, lest an error take an attribute's options for one. */
interface AnyDataType {
  readonly key: string;
}

export interface AttributeDefinition extends Omit<
  ModelAttributeColumnOptions<Model & OpenFields>,
  'type' | 'get' | 'set'
> {
  type: AnyDataType | string;
  /** Runs when the attribute is read. Its result is the attribute's type. */
  get?: Getter;
  /** Runs when the attribute is set. If its parameter has a type, that is what `create` takes. */
  set?(this: Model & OpenFields, value: Any, name: string): void;
}

export interface AttributeDefinitions {
  [name: string]: AnyDataType | string | AttributeDefinition;
}

type GetterThis<Columns> = ThisType<Model<HeldValues<Columns>> & Fields<Columns>>;

export type AttributesArgument<Written, Columns> = Recording<
  Written,
  AttributeDefinitions & GetterThis<Columns> & CheckedDefaults<Written>
>;

/** The attributes as written, and those that Rowan adds. */
export type AllColumns<
  Attributes,
  Timestamps,
  Paranoid,
  CreatedAt,
  UpdatedAt,
  DeletedAt,
  Version,
  Getters,
  Setters,
> = Flat<
  WithKey<Attributes> &
    ManagedColumns<Attributes, Timestamps, Paranoid, CreatedAt, UpdatedAt, DeletedAt, Version> &
    MethodColumns<Attributes, Getters, Setters>
>;

interface IndexOf<Columns, Underscored> extends Omit<ModelIndexesOptions, 'fields'> {
  fields?: readonly IndexFieldOf<Columns, Underscored>[];
}

export type Defined<Name extends string, Columns, Names, Underscored, Scopes, Filters = Nothing> = Unnamed<
  ModelNamed<
    Name,
    RowFor<WithStamps<Columns, Filters>>,
    ModelSpec<Name, WithStamps<Columns, Filters>, Names, { underscored: Underscored; scopes: Scopes }>
  >
>;

/** The model options that change a row's type are recorded one by one, so that hooks can be given that type. */
export interface DefineOptions<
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
  Scopes extends string,
  Filters = Nothing,
> extends Omit<
  ModelOptions<
    Row<
      Fields<
        AllColumns<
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
      >
    >
  >,
  | 'timestamps'
  | 'paranoid'
  | 'createdAt'
  | 'updatedAt'
  | 'deletedAt'
  | 'version'
  | 'name'
  | 'underscored'
  | 'scopes'
  | 'filters'
  | 'indexes'
  | 'getterMethods'
  | 'setterMethods'
  | 'validate'
> {
  /** `false` leaves out `createdAt` and `updatedAt`. */
  timestamps?: Timestamps;
  /** Has `destroy` set `deletedAt` instead of deleting. */
  paranoid?: Paranoid;
  /** Another name for the attribute, or `false` for none. */
  createdAt?: CreatedAt;
  /** Another name for the attribute, or `false` for none. */
  updatedAt?: UpdatedAt;
  /** Another name for the attribute. */
  deletedAt?: DeletedAt;
  /** Optimistic locking, by an attribute of this name or `version`. */
  version?: Version;
  /** What associations call one row and several. */
  name?: Names;
  /** Names the table and its columns in snake case. */
  underscored?: Underscored;
  /** Named options of a find, or functions that give them. */
  scopes?: Record<
    Scopes,
    ModelScopeOptions<
      Fields<
        AllColumns<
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
      >
    >[string]
  >;
  /** Conditions, made from the values of `sequelize.withContext`, that every query and write of the model has. */
  filters?:
    | (Filters &
        ModelFilters<
          Fields<
            AllColumns<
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
          >
        >)
    | false;
  /** The table's indexes. */
  indexes?: readonly IndexOf<
    AllColumns<Attributes, Timestamps, Paranoid, CreatedAt, UpdatedAt, DeletedAt, Version, Getters, Setters>,
    Underscored
  >[];
  getterMethods?: Getters &
    GetterThis<
      AllColumns<Attributes, Timestamps, Paranoid, CreatedAt, UpdatedAt, DeletedAt, Version, Getters, Setters>
    >;
  setterMethods?: Setters & SetterMethods;
  /** Validators of the whole row, which throw. */
  validate?: Record<string, Getter> &
    ThisType<
      Row<
        Fields<
          AllColumns<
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
        >
      >
    >;
}

export type SetterMethods = Record<string, (this: Model & OpenFields, value: Any) => void>;

/** The row of a `define()` that names none: none where models are inferred. */
export type UnnamedRow = InfersModels extends true ? never : Model;

/** A further, impossible argument, which takes an overload out of the running without a word in any error. */
export type OnlyIfNamed<M> = [M] extends [never] ? [rowTypeIsMissing: never] : [];
