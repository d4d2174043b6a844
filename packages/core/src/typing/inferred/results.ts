// What a find gives, from the options that it was given.
import type { SequelizeMethod } from '../../language/builders';
import type { Flat, Nothing, Option } from '../../type-helpers/any';
import type { Fields, HeldValues, Settable, StoredName } from './columns';
import type { EntryOf, HandleIn, SelectedIn } from './find';
import type { Handle } from './handles';
import type { ModelOf, PartialRow, RowWith, ModelSpec } from './model';

export type Attach<M, Included> = unknown extends Included ? M : RowWith<M, Included>;

type Excluded<Attributes> = Attributes extends { exclude: readonly (infer Name)[] } ? Name : never;

/** Unlike `Pick`, it keeps the fields in their order. */
type Only<Values, Names> = { [Name in keyof Values as Extract<Name, Names>]: Values[Name] } & Nothing;

/** A list whose length is not known may hold any of its names, or none. */
type Picked<Values, Attributes> = Attributes extends readonly (infer Entry)[]
  ? number extends Attributes['length']
    ? Flat<Partial<Only<Values, Entry>>>
    : Only<Values, Entry>
  : Only<Values, Exclude<keyof Values, Excluded<Attributes>>>;

type AliasValue<Values, Source> =
  Source extends SequelizeMethod<infer Value>
    ? Value
    : Source extends keyof Values
      ? Values[Source]
      : unknown;

type Aliased<Attributes> = Extract<SelectedIn<Attributes>, readonly [unknown, string]>;

type Aliases<Values, Attributes> = [Aliased<Attributes>] extends [never]
  ? Nothing
  : { [Entry in Aliased<Attributes> as Entry[1]]: AliasValue<Values, Entry[0]> } & Nothing;

type Selecting<M, S extends ModelSpec, Attributes> = Attributes extends undefined
  ? M
  : PartialRow<
      Picked<Fields<S['columns']>, Attributes>,
      Aliases<HeldValues<S['columns']>, Attributes>,
      Settable<S['columns']>
    >;

/** A condition makes an include required, unless it says otherwise. */
type Absence<Entry> = Entry extends { required: true }
  ? never
  : 'required' extends keyof Entry
    ? null
    : Entry extends { where: object }
      ? never
      : null;

/** An entry's options. A bare handle has none. */
type OptionsOf<Entry> = Entry extends Handle ? Nothing : Entry;

/** The name under which an entry's rows arrive. An include of no attributes only filters. */
type NameOf<Entry> = Entry extends { attributes: readonly [] }
  ? Entry extends { include: unknown }
    ? KnownName<Entry>
    : never
  : KnownName<Entry>;

type KnownName<Entry> =
  HandleIn<Entry> extends { as: infer As extends string } ? (string extends As ? never : As) : never;

/** The row of the join table, which a many-to-many association hangs on each of its rows. */
export type JoinRow<Named, Options> = Named extends {
  through: { model: ModelOf<infer M, infer S extends ModelSpec> };
}
  ? ModelSpec extends S
    ? unknown
    : Options extends { attributes: readonly [] }
      ? unknown
      : { [Name in S['name']]: Selecting<M, S, Option<Options, 'attributes'>> } & Nothing
  : unknown;

type IncludedRow<Entry> =
  HandleIn<Entry> extends Handle<string, string, infer S, infer M>
    ? Attach<
        ModelSpec extends S ? M : FoundInstance<M, S, OptionsOf<Entry>>,
        JoinRow<HandleIn<Entry>, Option<OptionsOf<Entry>, 'through'>>
      >
    : never;

type Included<Include> = [NameOf<EntryOf<Include>>] extends [never]
  ? unknown
  : {
      [Entry in EntryOf<Include> as NameOf<Entry>]: HandleIn<Entry> extends { isMultiAssociation: true }
        ? IncludedRow<Entry>[]
        : IncludedRow<Entry> | Absence<Entry>;
    } & Nothing;

/** A list whose length is not known may hold any of its handles, or none. */
type AsSureAs<Include, Rows> = Include extends readonly unknown[]
  ? number extends Include['length']
    ? unknown extends Rows
      ? unknown
      : Flat<Partial<Rows>>
    : Rows
  : Rows;

/** An instance with the attributes and the associations that the options ask for. */
export type FoundInstance<M, S extends ModelSpec, Options> = Attach<
  Selecting<M, S, Option<Options, 'attributes'>>,
  WithIncluded<Option<Options, 'include'>>
>;

type WithIncluded<Include> = Include extends undefined ? unknown : AsSureAs<Include, Included<Include>>;

export type RawOwn<Columns, Attributes> = Attributes extends undefined
  ? Only<HeldValues<Columns>, StoredName<Columns>>
  : Picked<Only<HeldValues<Columns>, StoredName<Columns>>, Attributes> &
      Aliases<HeldValues<Columns>, Attributes>;

type Intersected<Union> = (Union extends unknown ? (part: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

/** The columns of an included table: in an object of their own with `nest`, otherwise under dotted names. */
type Under<As extends string, Values, Null, Nest> = Nest extends true
  ? { [Name in As]: { [Key in keyof Values]: Values[Key] | Null } & Nothing }
  : { [Key in keyof Values & string as `${As}.${Key}`]: Values[Key] | Null };

type RawJoin<Named, Options, Null, Nest> = Named extends {
  through: { model: { '~shape': infer S extends ModelSpec } };
}
  ? Options extends { attributes: readonly [] }
    ? unknown
    : Under<S['name'], RawOwn<S['columns'], Option<Options, 'attributes'>>, Null, Nest>
  : unknown;

type RawEntry<Entry, Outer, Nest> = [NameOf<Entry>] extends [never]
  ? Nothing
  : HandleIn<Entry> extends Handle<infer As, string, infer S>
    ? Under<
        As,
        RawOwn<S['columns'], Option<OptionsOf<Entry>, 'attributes'>> &
          RawJoin<HandleIn<Entry>, Option<OptionsOf<Entry>, 'through'>, Outer | Absence<Entry>, Nest> &
          RawIncluded<Option<OptionsOf<Entry>, 'include'>, Outer | Absence<Entry>, Nest>,
        Outer | Absence<Entry>,
        Nest
      >
    : Nothing;

type RawEntries<Entry, Outer, Nest> = Entry extends unknown ? RawEntry<Entry, Outer, Nest> : never;

type RawIncluded<Include, Outer, Nest> = Include extends undefined
  ? unknown
  : AsSureAs<Include, Intersected<RawEntries<EntryOf<Include>, Outer, Nest>>>;

type RawRow<S extends ModelSpec, Options> = Flat<
  RawOwn<S['columns'], Option<Options, 'attributes'>> &
    RawIncluded<Option<Options, 'include'>, never, Option<Options, 'nest'>>
>;

type RowOrInstance<M, S extends ModelSpec, Options, Raw> = Raw extends true
  ? RawRow<S, Options>
  : FoundInstance<M, S, Options>;

/** One row of a find. A class that declares its attributes gives its instances, whatever the options. */
export type Found<M, S extends ModelSpec, Options> = ModelSpec extends S
  ? M
  : RowOrInstance<M, S, Options, Option<Options, 'raw'>>;

/** `null`, unless `rejectOnEmpty` rules it out. Sequelize's types take `false` for a promise too. */
export type NotFound<S extends ModelSpec, Options> = Options extends {
  rejectOnEmpty: true | object | (ModelSpec extends S ? false : never);
}
  ? never
  : null;
