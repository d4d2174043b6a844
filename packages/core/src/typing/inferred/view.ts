// The model that `defineView()` gives.
import type { Nothing } from '../../type-helpers/any';
import type { ModelNameOptions, ModelOptions } from '../declared/definition';
import type { MaterializedViewDefinition, PlainViewDefinition, RefreshOptions } from '../declared/objects';
import type { Fields } from './columns';
import type { DefinedModel, ModelSpec, Row } from './model';

export type RowWrite = 'save' | 'update' | 'increment' | 'decrement' | 'destroy' | 'restore';

export type TableWrite =
  | Exclude<RowWrite, 'save'>
  | 'create'
  | 'bulkCreate'
  | 'findOrCreate'
  | 'findCreateFind'
  | 'upsert'
  | 'truncate';

/** A method that is `never` cannot be called, and the class still counts as a model wherever one is asked for. */
export type WithoutWrites<Method extends string> = { readonly [Name in Method]: never };

export type ViewRow<Values extends Nothing> = Row<Values> & WithoutWrites<RowWrite>;

/** A model that can be read, associated and included, but not written. */
export type ViewModel<S extends ModelSpec> = DefinedModel<S, ViewRow<Fields<S['columns']>>> &
  WithoutWrites<TableWrite> & { readonly viewKind: 'view' | 'materializedView' };

export interface Refreshable {
  /** Runs the view's query again, and keeps its rows. */
  refresh(options?: RefreshOptions): Promise<void>;
}

type ReadingOption =
  | 'tableName'
  | 'freezeTableName'
  | 'underscored'
  | 'defaultScope'
  | 'scopes'
  | 'filters'
  | 'whereMergeStrategy'
  | 'hooks'
  | 'rejectOnEmpty';

/** The options of `defineView`: what the view is, and the model options that bear on reading. */
export type ViewOptions<Columns, Materialized extends boolean, Names extends ModelNameOptions> = Pick<
  ModelOptions<Row<Fields<Columns>>>,
  ReadingOption
> & {
  /** Keeps the rows until `refresh()` is called. */
  materialized?: Materialized;
  /** What associations call one row and several. */
  name?: Names;
} & (Materialized extends true ? MaterializedViewDefinition : PlainViewDefinition);
