import type { Any, Nothing, Option } from './any';

/**
 * What the checker cannot see from a model's definition. An application states it once.
 *
 * - `define`: the option `define` of the Sequelize instance, such as `{ timestamps: false }`.
 * - `longNumber`: how BIGINT and DECIMAL arrive. It is `string | number` unless stated.
 * - `rangeFormat`: the option of that name.
 * - `strictNames`: `true` refuses a scope, or a field of an index, that `define()` was not told of.
 * - `inferModels`: `true` has `define()` infer under the name `sequelize` too.
 *
 * @example
 * declare module '@rowan-orm/core' {
 *   interface TypeSettings {
 *     longNumber: string;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- applications add the members
export interface TypeSettings {}

/** `@rowan-orm/compat` states this one. */
type IsDropIn = Option<TypeSettings, 'dropIn', false>;

/** A type that is `InSequelize` under the name `sequelize`, because programs rely on that, right or wrong. */
export type DropIn<InSequelize, InRowan> = IsDropIn extends true ? InSequelize : InRowan;

export type InfersModels = Option<TypeSettings, 'inferModels', DropIn<false, true>>;

/** The type of a member that Sequelize 6 lacks. A class of a v6 program may use that name for something else. */
export type Added<Type> = InfersModels extends true ? Type : Any;

export type RangeFormat = Option<TypeSettings, 'rangeFormat', DropIn<'bounds', 'tuple'>>;
export type StrictNames = Option<TypeSettings, 'strictNames', false>;
export type LongNumber = Option<TypeSettings, 'longNumber', string | number>;
export type DefineDefault<Name extends string, Otherwise> = Option<
  Option<TypeSettings, 'define', Nothing>,
  Name,
  Otherwise
>;

/**
 * The parameters of an overload that is there only while nothing is inferred. Otherwise no call has their number, so
 * the checker still reports a mistake at the option that holds it.
 */
export type Uninferred<Parameters extends unknown[]> = InfersModels extends true
  ? [never, never, never, never]
  : Parameters;
