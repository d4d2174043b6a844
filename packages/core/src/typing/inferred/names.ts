// The checks on a definition's defaults, and on the names of scopes and of an index's fields.
import type { SequelizeMethod } from '../../language/builders';
import type { StrictNames } from '../../type-helpers/settings';
import type { IndexFieldOptions } from '../declared/query-interface';
import type { StoredName, TypeOf } from './columns';
import type { ModelSpec } from './model';
import type { NumberKey } from './values';

/** The text that a default of this type may be. */
type DefaultText<Type> = Type extends { key: 'ENUM'; values: readonly (infer Label)[] }
  ? Label
  : Type extends { key: NumberKey | 'BIGINT' | 'DECIMAL' }
    ? `${number}` | 'NaN' | 'Infinity' | '-Infinity'
    : Type extends { key: 'BOOLEAN' }
      ? `${boolean | 0 | 1}` | 't' | 'f' | 'TRUE' | 'FALSE'
      : string;

/** Only a default that no database could take is refused. Text that is not written out may be anything. */
type DefaultFor<Type, Given> = Given extends string
  ? string extends Given
    ? unknown
    : DefaultText<Type>
  : [Given, Type] extends [boolean, { key: 'ENUM' | 'DATE' | 'DATEONLY' | 'UUID' }]
    ? `a ${Type extends { key: infer Key extends string } ? Key : never} cannot have a boolean default`
    : unknown;

type WantedDefault<Column> = Column extends { defaultValue: infer Given }
  ? Given extends DefaultFor<TypeOf<Column>, Given>
    ? never
    : DefaultFor<TypeOf<Column>, Given>
  : never;

/** The attributes whose defaults are wrong, as they should have been written. */
export type CheckedDefaults<Written> = {
  [Name in keyof Written as [WantedDefault<Written[Name]>] extends [never] ? never : Name]: {
    [Key in keyof Written[Name]]: Key extends 'defaultValue' ? WantedDefault<Written[Name]> : unknown;
  };
};

/** An editor offers the known names. Others pass unless the program has `strictNames`, as later calls may add them. */
type Known<Names> = Names | (StrictNames extends true ? never : string & {});

export type ScopeName<S extends ModelSpec> =
  NonNullable<S['traits']> extends { scopes: infer Names extends string }
    ? Known<Names | 'defaultScope'>
    : string;

type Underscored<Name> = Name extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${Underscored<Rest>}`
  : '';

type ColumnName<Columns, IsUnderscored> = {
  [Name in StoredName<Columns>]: Columns[Name] extends { field: infer Field }
    ? Field
    : IsUnderscored extends true
      ? Underscored<Name>
      : Name;
}[StoredName<Columns>];

type FieldNamed<Name> =
  Name | SequelizeMethod | (object & IndexFieldOptions & { name?: Name; attribute?: Name });

/** A field of an index: an attribute, a column, or a key that an association may add. */
export type IndexFieldOf<Columns, IsUnderscored> = FieldNamed<
  Known<StoredName<Columns> | ColumnName<Columns, IsUnderscored> | `${string}${'Id' | '_id'}`>
>;
