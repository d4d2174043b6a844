// What a write or a raw query gives, where that is less than whole rows.
import type { Flat, Nothing, Option } from '../../type-helpers/any';
import type { Fields, NamesOf, Settable } from './columns';
import type { ModelSpec, PartialRow, Row } from './model';

/** An instance that holds `Values`, and still has the methods of a class that extends the model. */
type Holding<M, Columns, Values> = PartialRow<Flat<Values>, Nothing, Settable<Columns>> &
  Omit<M, keyof Row<Fields<Columns>>>;

/** The attributes that a `returning` list names. One whose length is not known may hold any of them. */
export type ReturnedFields<Columns, Returning> = Returning extends readonly (infer Name)[]
  ? number extends Returning['length']
    ? Partial<Pick<Fields<Columns>, Name & keyof Fields<Columns>>>
    : Pick<Fields<Columns>, Name & keyof Fields<Columns>>
  : Fields<Columns>;

/** A row that `Model.update` gives. With `individualHooks` the rows are loaded whole. */
export type UpdatedRow<M, S extends ModelSpec, Options> = ModelSpec extends S
  ? M
  : Options extends { individualHooks: true }
    ? M
    : Options extends { returning: infer Names extends readonly unknown[] }
      ? Holding<M, S['columns'], ReturnedFields<S['columns'], Names>>
      : M;

type Counter<Columns> = NamesOf<Columns, { autoIncrement: true } | { managed: true; primaryKey: true }>;

/** The counters that an insert with these options may not learn. */
type Unlearnt<Columns, Options, Returning = Option<Options, 'returning', true>> =
  true extends Option<Options, 'ignoreDuplicates'>
    ? Counter<Columns>
    : Returning extends readonly (infer Name)[]
      ? Exclude<Counter<Columns>, Name>
      : Returning extends false
        ? Counter<Columns>
        : never;

type WithNull<Values, Names> = { [Name in keyof Values]: Values[Name] | (Name extends Names ? null : never) };

/** A row that `create` or `bulkCreate` gives. One that was skipped, or whose id was not read back, has no id. */
export type InsertedRow<M, Columns, Options, Missing = Unlearnt<Columns, Options>> = [Missing] extends [never]
  ? M
  : Holding<M, Columns, WithNull<Fields<Columns>, Missing>>;

/** The attributes whose columns have other names. */
type Renamed<S extends ModelSpec> = {
  [Name in keyof S['columns'] & string]: S['columns'][Name] extends { field: infer Field }
    ? Field extends Name
      ? never
      : Name
    : NonNullable<S['traits']> extends { underscored: true }
      ? Name extends Lowercase<Name>
        ? never
        : Name
      : never;
}[keyof S['columns'] & string];

/** The options by which a raw query gives instances. */
export interface OfModel<M, S, Mapped> {
  // An optional `~shape` would make a class without one fit the untyped overload better.
  model: (new () => M) | ((new () => M) & { readonly '~shape': S });
  mapToModel?: Mapped;
}

/** A row of a raw query. Without `mapToModel`, an attribute gets a value only from a column of its own name. */
export type QueriedRow<M, S extends ModelSpec, Mapped> = ModelSpec extends S
  ? M
  : [Mapped] extends [true]
    ? M
    : [Renamed<S>] extends [never]
      ? M
      : Holding<
          M,
          S['columns'],
          Omit<Fields<S['columns']>, Renamed<S>> & Partial<Pick<Fields<S['columns']>, Renamed<S>>>
        >;
