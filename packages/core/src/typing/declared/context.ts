import type { Any } from '../../type-helpers/any';
import type { Added, TypeSettings } from '../../type-helpers/settings';
import type { WhereOptions } from './find-options';

export type { SessionSettings } from '../../views/transaction';

/**
 * The values of `sequelize.withContext`, which filters read. They are untyped until `TypeSettings` has a `context`.
 *
 * @example
 * declare module '@rowan-orm/core' {
 *   interface TypeSettings {
 *     context: { orgId: number };
 *   }
 * }
 */
export type Context = TypeSettings extends { context: infer Values } ? Values : Record<string, Any>;

/** A model's filters by name. Each gives the condition that every row must meet. `false` leaves out one that `define` gives. */
export type ModelFilters<Values = Any> = Record<string, ((context: Context) => WhereOptions<Values>) | false>;

/** The model option `filters`. */
export interface WithFilters<Values = Any> {
  /** Conditions, made from the values of `sequelize.withContext`, that every query and write of the model has. */
  filters?: Added<ModelFilters<Values> | false>;
}
