import type { Expression } from '../../tree/expressions';
import type { Environment } from '../environment';

export const RESOLVE = Symbol('rowan.resolve');

/**
 * A builder that brings its own way to be resolved. One that holds a find needs to, since a find holds expressions
 * in turn and their files cannot import each other.
 */
export interface Resolvable {
  /** `inText` is set in an `sql` template, whose text may want more than one value of it. */
  [RESOLVE](env: Environment, depth: number, inText?: boolean): Expression;
}

export function isResolvable(builder: object): builder is Resolvable {
  return RESOLVE in builder;
}
