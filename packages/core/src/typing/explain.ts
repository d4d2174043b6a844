import type { Model } from '../model';
import type { ExplainOptions, StatementPlan } from '../operation/read/explain';
import type { Any } from '../type-helpers/any';
import type { FindArgument } from './calls';
import type { ModelOf, Shape } from './inferred/model';

/** `Type` in a call, and `any` while the checker compares a subclass's own method with this one. */
type Called<M, Type> = 0 extends 1 & M ? Any : Type;

/**
 * The type of `Model.explain`, which a class may replace with a function of any other type. To compare overloads the
 * checker puts `any` for their type parameters, and then these two ask for nothing.
 */
export interface Explain {
  <M extends Model>(
    this: Called<M, ModelOf<M>>,
    ...none: Called<M, never>[]
  ): Called<M, Promise<StatementPlan[]>>;
  <M extends Model, const O = unknown, S extends Shape = Shape>(
    this: Called<M, ModelOf<M, S>>,
    options: Called<M, FindArgument<M, S, O> | undefined>,
    settings?: Called<M, ExplainOptions>,
    ...none: Called<M, never>[]
  ): Called<M, Promise<StatementPlan[]>>;
}
