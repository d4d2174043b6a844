// From attributes as they are written to the fields of rows. A column here is one attribute's definition.
import type { DateType, IntegerType } from '../../data-types';
import type { SequelizeMethod } from '../../language/builders';
import type { Flat, Nothing, Unnamed } from '../../type-helpers/any';
import type { InputOf, ValueOf } from './values';

/** The instance behind a data type that was not called. A custom type's `parse` says what it holds. */
type Called<Type> = Type extends { parse(...args: never): infer Value }
  ? { key: 'custom'; document?: Value }
  : Type extends { prototype: infer Instance }
    ? Instance
    : Type;

export type TypeOf<Column> = Column extends { key: string }
  ? Called<Column>
  : Column extends { type: { key: 'ENUM' }; values: infer Labels }
    ? { key: 'ENUM'; values: Labels }
    : Column extends { type: infer Type }
      ? Called<Type>
      : unknown;

type NotNull = { allowNull: false } | { primaryKey: true } | { autoIncrement: true };
type Filled = { defaultValue: unknown } | { autoIncrement: true } | Computed | Managed | Stamped;
/** The database computes it. */
type Computed = { generatedAs: SequelizeMethod };
/** The database refuses a value for it. */
type Unwritable = Computed | { autoIncrementIdentity: 'ALWAYS' };
type Virtual = { key: 'VIRTUAL' } | { type: { key: 'VIRTUAL' } };

export type NullOf<Column> = Column extends NotNull ? never : null;

/** A virtual attribute has no value until it is set. */
type Held<Column> = Column extends Virtual
  ? ValueOf<TypeOf<Column>> | undefined
  : ValueOf<TypeOf<Column>> | NullOf<Column>;
type Field<Column> = Column extends { get(...args: never): infer Value } ? Value : Held<Column>;

type Input<Column> = Column extends { set(value: infer Value, ...rest: never[]): void }
  ? unknown extends Value
    ? PlainInput<Column>
    : Value | NullOf<Column>
  : PlainInput<Column>;
type PlainInput<Column> = Unnamed<InputOf<TypeOf<Column>> | NullOf<Column>>;

/** The names of the columns that match a pattern. */
export type NamesOf<Columns, Pattern> = {
  [Name in keyof Columns]: Columns[Name] extends Pattern ? Name : never;
}[keyof Columns] &
  string;

export type StoredName<Columns> = Unnamed<
  {
    [Name in keyof Columns]: Columns[Name] extends Virtual ? never : Name;
  }[keyof Columns]
> &
  keyof Columns;
export type KeyName<Columns> = NamesOf<Columns, { primaryKey: true }>;
export type RequiredName<Columns> = {
  [Name in keyof Columns]: Columns[Name] extends NotNull
    ? Columns[Name] extends Filled
      ? never
      : Name
    : never;
}[keyof Columns];

/** What an instance's properties give. */
export type Fields<Columns> = [NamesOf<Columns, Computed>] extends [never]
  ? AllFields<Columns>
  : Flat<
      Omit<AllFields<Columns>, NamesOf<Columns, Computed>> &
        Readonly<Pick<AllFields<Columns>, NamesOf<Columns, Computed>>>
    >;
/** What an instance's `set` and `update` take. */
export type Settable<Columns> = [NamesOf<Columns, Computed>] extends [never]
  ? AllFields<Columns>
  : Flat<Omit<AllFields<Columns>, NamesOf<Columns, Computed>> & Record<NamesOf<Columns, Computed>, never>>;
export type ComputedName<Columns> = NamesOf<Columns, Computed>;
type AllFields<Columns> = { -readonly [Name in keyof Columns]: Field<Columns[Name]> } & Nothing;

/** What a write takes for a column. */
type Written<Column> = Column extends Unwritable ? never : Input<Column> | SequelizeMethod;

/** The attributes that a request can give: those that neither Rowan, the database nor a getter fills in. */
export type GivenName<Columns> = {
  [Name in keyof Columns]: Columns[Name] extends Computed | Managed | { autoIncrement: true }
    ? never
    : Columns[Name] extends Virtual & { get: unknown }
      ? Columns[Name] extends { set: unknown }
        ? Name
        : never
      : Name;
}[keyof Columns];

/** What a schema gives for some columns. Both `create` and an instance's `update` take it. */
export type Given<Columns, Names extends keyof Columns> = {
  -readonly [Name in Names]: Columns[Name] extends
    { set: unknown } | { key: 'RANGE' } | { type: { key: 'RANGE' } }
    ? Input<Columns[Name]>
    : Unnamed<ValueOf<TypeOf<Columns[Name]>> | NullOf<Columns[Name]>>;
};

/** What `getDataValue` and raw rows give: no getter has run. */
export type HeldValues<Columns> = { -readonly [Name in keyof Columns]: Held<Columns[Name]> } & Nothing;

/** What `Model.update` takes. */
export type Changes<Columns> = {
  -readonly [Name in keyof Columns]?: Written<Columns[Name]>;
} & Nothing;

/** What `Model.create` takes. The names in `Supplied` come from elsewhere, as an association's key does. */
export type Creation<Columns, Supplied = never> = WithRequired<
  Columns,
  Exclude<RequiredName<Columns>, Supplied>
>;

type WithRequired<Columns, Needed extends keyof Columns> = Unnamed<
  Flat<
    { -readonly [Name in Needed]: Input<Columns[Name]> | SequelizeMethod } & {
      [Name in Exclude<keyof Columns, Needed>]?: Written<Columns[Name]>;
    }
  >
>;

/** Marks a column that Rowan fills in. */
export interface Managed {
  managed: true;
}

/** Marks a column that a filter gives a new row. */
export interface Stamped {
  stamped: true;
}

/** The attributes that a filter's condition gives one plain value. */
type StampedBy<Filter> = Filter extends (context: never) => infer Condition
  ? {
      [Name in keyof Condition]: Condition[Name] extends
        string | number | bigint | boolean | Date | null | undefined
        ? Name
        : never;
    }[keyof Condition]
  : never;

/** The columns, of which those that the filters stamp need no value. */
export type WithStamps<Columns, Filters, Names = StampedBy<Filters[keyof Filters]>> = [Names] extends [never]
  ? Columns
  : Flat<{ [Name in keyof Columns]: Name extends Names ? Columns[Name] & Stamped : Columns[Name] }>;

export interface GeneratedId extends Managed {
  type: IntegerType;
  primaryKey: true;
}

export interface Timestamp extends Managed {
  type: DateType;
  allowNull: false;
}

export interface DeletionTime extends Managed {
  type: DateType;
}

export interface VersionCounter extends Managed {
  type: IntegerType;
  allowNull: false;
}

/** The name that an option such as `createdAt` gives its attribute. */
type ManagedName<Option, Usual> = [Option] extends [true]
  ? Usual
  : Option extends string
    ? string extends Option
      ? never
      : Option
    : never;

type Adding<Attributes, Name extends string, Column> = [Name] extends [never]
  ? unknown
  : { [Key in Name]: Key extends keyof Attributes ? Managed : Column };

/** What Rowan adds after the attributes. An option that may be either `true` or `false` adds nothing. */
export type ManagedColumns<Attributes, Timestamps, Paranoid, CreatedAt, UpdatedAt, DeletedAt, Version> = ([
  Timestamps,
] extends [true]
  ? Adding<Attributes, ManagedName<CreatedAt, 'createdAt'> | ManagedName<UpdatedAt, 'updatedAt'>, Timestamp> &
      Adding<
        Attributes,
        [Paranoid] extends [true] ? ManagedName<DeletedAt, 'deletedAt'> : never,
        DeletionTime
      >
  : unknown) &
  Adding<Attributes, ManagedName<Version, 'version'>, VersionCounter>;

/** The attributes, after an `id` if none of them is a primary key. */
export type WithKey<Attributes> = [KeyName<Attributes>] extends [never]
  ? { id: GeneratedId } & Attributes
  : Attributes;

/** The options `getterMethods` and `setterMethods`, as virtual attributes. */
export type MethodColumns<Attributes, Getters, Setters> = [keyof Getters | keyof Setters] extends [never]
  ? unknown
  : {
      [Name in Exclude<keyof Getters | keyof Setters, keyof Attributes>]: {
        key: 'VIRTUAL';
      } & (Name extends keyof Getters ? { get: Getters[Name] } : unknown) &
        (Name extends keyof Setters ? { set: Setters[Name] } : unknown);
    };
