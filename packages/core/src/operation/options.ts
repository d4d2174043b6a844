import type { QueryOptions } from '../statement/query-options';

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

/** The options that say which rows of one model are meant, and in what shape. */
const OF_ONE_MODEL = new Set(
  `where having include attributes order group limit offset subQuery paranoid plain rejectOnEmpty lock skipLocked
  indexHints model scope schema schemaDelimiter through joinTableAttributes fields raw nest`.split(/\s+/),
);

/** What a call hands on to a find that it makes of another model: how to run it, and the application's own options. */
export function handedOn(options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([name]) => !OF_ONE_MODEL.has(name)));
}
