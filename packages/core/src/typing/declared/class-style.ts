// The helpers of Sequelize 6's class style, in which a model declares its attributes as fields.
import type { Model } from '../../model';
import type { Any, Nothing } from '../../type-helpers/any';

declare const OPTIONAL: unique symbol;
declare const NOT_AN_ATTRIBUTE: unique symbol;
declare const FOREIGN_KEY: unique symbol;

type Marked<Value, Mark> = Value extends null | undefined ? Value : Value & Mark;

export interface CreationOptionalMark {
  [OPTIONAL]?: true;
}

export interface NonAttributeMark {
  [NOT_AN_ATTRIBUTE]?: true;
}

export interface ForeignKeyMark {
  [FOREIGN_KEY]?: true;
}

/** An attribute that `create` can go without, because it has a default. */
export type CreationOptional<Value> = Marked<Value, CreationOptionalMark>;

/** A field or a getter of the class that is not an attribute, such as an included association. */
export type NonAttribute<Value> = Marked<Value, NonAttributeMark>;

/** An attribute that an association adds, and that `init` therefore need not list. */
export type ForeignKey<Value> = Marked<Value, ForeignKeyMark>;

type HasMark<Value, Mark> = symbol extends keyof NonNullable<Value>
  ? false
  : keyof Mark extends keyof NonNullable<Value>
    ? true
    : false;

type AttributeName<M, Name extends keyof M, Options> = Name extends keyof Model
  ? never
  : M[Name] extends (...args: Any[]) => Any
    ? never
    : HasMark<M[Name], NonAttributeMark> extends true
      ? never
      : Options extends { omit: infer Omitted }
        ? Exclude<Name, Omitted>
        : Name;

export interface InferAttributesOptions<Omitted> {
  omit?: Omitted;
}

/**
 * A class's attributes: its fields, but for methods, `NonAttribute`s and those in `omit`.
 *
 * @example class User extends Model<InferAttributes<User>, InferCreationAttributes<User>> {}
 */
export type InferAttributes<
  M extends Model,
  Options extends InferAttributesOptions<keyof M | ''> = { omit: never },
> = { [Name in keyof M as AttributeName<M, Name, Options>]: M[Name] };

/** A class's attributes, of which each `CreationOptional` may be left out. */
export type InferCreationAttributes<
  M extends Model,
  Options extends InferAttributesOptions<keyof M | ''> = { omit: never },
> = {
  [Name in keyof M as AttributeName<M, Name, Options>]: HasMark<M[Name], CreationOptionalMark> extends true
    ? M[Name] | undefined
    : M[Name];
};

/** The same fields, with some of them optional. */
export type Optional<Values, Names extends keyof Values> = Omit<Values, Names> & Partial<Pick<Values, Names>>;

export type NullishPropertiesOf<Values> = NonNullable<
  {
    [Name in keyof Values]: undefined extends Values[Name] ? Name : null extends Values[Name] ? Name : never;
  }[keyof Values]
>;

/** The same fields, of which those that take `null` or `undefined` are optional. */
export type MakeNullishOptional<Values> = Values extends unknown
  ? Optional<Values, NullishPropertiesOf<Values>>
  : never;

export type ForeignKeyName<Values> = {
  [Name in keyof Values]-?: HasMark<Values[Name], ForeignKeyMark> extends true ? Name : never;
}[keyof Values];

/** The attributes of an instance's type. */
export type Attributes<M extends Model> = M['_attributes'];

/** What `create` takes for an instance's type. */
export type CreationAttributes<M extends Model> = MakeNullishOptional<M['_creationAttributes']>;

/** The static members of `Model`, without its constructor. */
export type ModelStatics = { [Name in keyof typeof Model]: (typeof Model)[Name] };

/** A model class whose instances are `M`. */
export type ModelStatic<M extends Model = Model> = ModelStatics & { new (): M };

/** Another name for `ModelStatic`. */
export type ModelCtor<M extends Model = Model> = ModelStatic<M>;

/** A model class, by its attributes and its creation attributes. */
export type ModelDefined<Values extends Nothing, Creation extends Nothing> = ModelStatic<
  Model<Values, Creation>
>;

/** A model's constructor, by its attributes. */
export type ModelType<Values extends Nothing = Any, Creation extends Nothing = Values> = new () => Model<
  Values,
  Creation
>;
