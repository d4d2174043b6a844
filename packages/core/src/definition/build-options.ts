import type { Include } from './includes';

export interface BuildOptions {
  isNewRecord?: boolean;
  /** Skips setters and marks nothing as changed. */
  raw?: boolean;
  /** As written, on the way in; resolved, on an instance. */
  include?: unknown;
  /** The aliases of what a find included. Only plugins read them. */
  includeNames?: readonly string[];
  /** The names that were selected. Getters of other names stay out of `toJSON`. */
  attributes?: readonly string[];
  /** Set by the hydrator alone: the values are the instance's to keep, and the options are settled. `'copied'` asks it to keep a copy too. */
  [LOADED]?: true | 'copied';
}

export const LOADED = Symbol('rowan.loaded');

export interface SetOptions {
  raw?: boolean;
  /** Drops the values that the instance had. */
  reset?: boolean;
  attributes?: readonly string[];
}

const NONE: readonly Include[] = [];

export function includesOf(options: BuildOptions): readonly Include[] {
  return (options.include as readonly Include[] | undefined) ?? NONE;
}
