// What a model's schemas take and give.
import type { Model } from '../../model';
import type { Flat, Unnamed } from '../../type-helpers/any';
import type { Attributes, CreationAttributes } from '../declared/class-style';
import type { Fields, Given, GivenName, KeyName, RequiredName } from './columns';
import type { ModelSpec } from './model';

export type CreateInput<M extends Model, S extends ModelSpec> = ModelSpec extends S
  ? CreationAttributes<M>
  : Unnamed<
      Flat<
        Given<S['columns'], GivenName<S['columns']> & RequiredName<S['columns']>> &
          Partial<Given<S['columns'], Exclude<GivenName<S['columns']>, RequiredName<S['columns']>>>>
      >
    >;

export type UpdateInput<M extends Model, S extends ModelSpec> = ModelSpec extends S
  ? Partial<Attributes<M>>
  : Unnamed<Flat<Partial<Given<S['columns'], Exclude<GivenName<S['columns']>, KeyName<S['columns']>>>>>>;

export type ReadOutput<M extends Model, S extends ModelSpec> = ModelSpec extends S
  ? Attributes<M>
  : Unnamed<Flat<Fields<S['columns']>>>;
