// The values of a create that takes associated rows with it.
import type { Nothing, Option } from '../../type-helpers/any';
import type { CreationAttributes } from '../declared/class-style';
import type { Model } from '../../model';
import type { Changes, Creation } from './columns';
import type { EntryOf, HandleIn } from './find';
import type { Handle } from './handles';
import type { ModelSpec } from './model';
import type { Attach } from './results';

export type NameOf<Entry> = HandleIn<Entry> extends { as: infer As extends string } ? As : string;
export type IsMany<Entry> = HandleIn<Entry> extends { isMultiAssociation: true } ? true : false;
export type NestedIn<Entry> = Entry extends Handle ? undefined : Option<Entry, 'include'>;

/** The keys that saving fills in: `own` on the row that has the association, and `target` on its rows. */
export type Filled<Entry, Where extends 'own' | 'target'> =
  HandleIn<Entry> extends { '~fills': Record<Where, infer Names> } ? Names : never;

export type JoinValues<Named> = Named extends { through: { model: { '~shape': infer S extends ModelSpec } } }
  ? { [Name in S['name']]?: Changes<S['columns']> }
  : unknown;

type NestedRow<Entry> =
  HandleIn<Entry> extends Handle<string, string, infer S, infer M extends Model>
    ? ModelSpec extends S
      ? Partial<CreationAttributes<M>>
      : NestedCreation<S, NestedIn<Entry>, Filled<Entry, 'target'>> & JoinValues<HandleIn<Entry>>
    : unknown;

export type OwnFilled<Entry> = Entry extends unknown ? Filled<Entry, 'own'> : never;

/** A row's values with those of each include. An include that is not a handle lets any further key by. */
export type NestedCreation<S extends ModelSpec, Include, Supplied = never> = Include extends undefined
  ? Creation<S['columns'], Supplied>
  : Creation<S['columns'], Supplied | OwnFilled<EntryOf<Include>>> & {
      [Entry in EntryOf<Include> as NameOf<Entry>]?: IsMany<Entry> extends true
        ? readonly NestedRow<Entry>[]
        : NestedRow<Entry>;
    };

type CreatedRow<Entry> =
  HandleIn<Entry> extends Handle<string, string, ModelSpec, infer M>
    ? Attach<M, CreatedWith<NestedIn<Entry>>>
    : never;

/** The included rows of a new instance. Each is there only if its values were given. */
export type CreatedWith<Include> = Include extends undefined
  ? unknown
  : {
      [
        Entry in EntryOf<Include> as string extends NameOf<Entry> ? never : NameOf<Entry>
      ]?: IsMany<Entry> extends true ? CreatedRow<Entry>[] : CreatedRow<Entry>;
    } & Nothing;
