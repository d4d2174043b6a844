// The attributes that an association adds to a model.
import type { Flat, Nothing, Option } from '../../type-helpers/any';
import type { GeneratedId, KeyName, Managed, ManagedColumns, TypeOf } from './columns';
import type { Camel, Plural, Singular } from './inflection';
import type { ModelSpec } from './model';
import type { DefineDefault } from '../../type-helpers/settings';

export type SingularOf<S extends ModelSpec> = S['names'] extends { singular: infer Name extends string }
  ? Name
  : Singular<S['name']>;
export type PluralOf<S extends ModelSpec> = S['names'] extends { plural: infer Name extends string }
  ? Name
  : Plural<S['name']>;

type IsUnion<Each, All = Each> = Each extends unknown ? ([All] extends [Each] ? false : true) : never;

/** The default name of a key that refers to a model. That of a composite key depends on an order that types lack. */
type DefaultName<Prefix extends string, Key extends string> = string extends Prefix
  ? string
  : IsUnion<Key> extends false
    ? Camel<`${Prefix}_${Key}`>
    : string;

type NameOfPart<Part, Default> = Part extends string
  ? Part
  : Part extends { name: infer Name }
    ? Name
    : Default;

export interface KeyColumn<Type, AllowNull> {
  type: Type;
  allowNull: AllowNull;
}

type ColumnOfPart<Part, Type, AllowNull> = KeyColumn<
  Part extends { type: infer Own } ? Own : Type,
  Part extends { allowNull: infer Own } ? Own : AllowNull
> &
  (Part extends { defaultValue: unknown } ? Managed : unknown);

type Known<Name> = string extends Name ? never : Name & string;

/**
 * The columns of a foreign key to `Referenced`. `Written` is the option that names it, and `Key` the option that names
 * what it refers to. Each part of a composite key gets the type of any part of that.
 */
export type KeyColumns<Referenced, Prefix extends string, Written, Key, AllowNull = true> = {
  [
    Part in Written extends readonly (infer Each)[] ? Each : Written as Known<
      NameOfPart<Part, DefaultName<Prefix, KeyName<Referenced>>>
    >
  ]: ColumnOfPart<Part, TypeOf<Referenced[ReferencedName<Referenced, Key>]>, AllowNull>;
};

type ReferencedName<Referenced, Key> = (Key extends undefined
  ? KeyName<Referenced>
  : Key extends readonly (infer Each)[]
    ? Each
    : Key) &
  keyof Referenced;

/** A shape with more columns. What the model declares itself is kept. */
export type Extended<S extends ModelSpec, Added> = ModelSpec extends S
  ? S
  : keyof Added extends keyof S['columns']
    ? S
    : ModelSpec<S['name'], S['columns'] & Flat<Omit<Added, keyof S['columns']>>, S['names'], S['traits']>;

/** A join table's generated `id` gives way to its two keys, which are then its primary key. */
export type JoinSpec<S extends ModelSpec, Keys> = ModelSpec extends S
  ? S
  : S['columns'] extends { id: GeneratedId }
    ? ModelSpec<
        S['name'],
        Flat<
          Omit<S['columns'], 'id' | keyof Keys> & { [Name in keyof Keys]: Keys[Name] & { primaryKey: true } }
        >
      >
    : Extended<S, Keys>;

/** The shape of the option `through`. One given by name is taken to be a table that the association makes. */
export type ThroughSpec<Through, Options> = Through extends { '~shape': infer S extends ModelSpec }
  ? S
  : Through extends string
    ? ModelSpec<
        Through,
        { id: GeneratedId } & ManagedColumns<
          Nothing,
          Option<Options, 'timestamps', DefineDefault<'timestamps', true>>,
          false,
          Option<Options, 'createdAt', DefineDefault<'createdAt', true>>,
          Option<Options, 'updatedAt', DefineDefault<'updatedAt', true>>,
          false,
          false
        >
      >
    : Through extends { model: infer Named }
      ? ThroughSpec<Named, Options>
      : ModelSpec;
