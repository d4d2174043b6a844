import type { QueryOptions } from './query-options';

/**
 * The options of any operation, as the stages read them. They come from JavaScript as often as from
 * TypeScript, so what a stage checks for itself is `unknown` here. The typed forms are in `typing/`.
 */
export interface Options extends Pick<QueryOptions, 'transaction' | 'logging'> {
  where?: unknown;
  include?: unknown;
  attributes?: unknown;
  order?: unknown;
  group?: unknown;
  having?: unknown;
  limit?: unknown;
  offset?: unknown;
  paranoid?: boolean;
  raw?: boolean;
  nest?: boolean;
  plain?: boolean;
  hooks?: boolean;
  individualHooks?: boolean;
  validate?: boolean;
  fields?: string[];
  returning?: boolean | readonly unknown[];
  silent?: boolean;
  force?: boolean;
  [option: string | symbol]: unknown;
}
