import type { QueryTypes } from '../constants';
import type { Transaction } from './transaction';
import type { Any } from '../type-helpers/any';
import type { Added, DropIn } from '../type-helpers/settings';

/** Sequelize's programs read these back as writable. A record of `any` takes a read-only list all the same. */
type QueryValues = DropIn<
  unknown[] | Record<string, Any>,
  readonly unknown[] | Readonly<Record<string, unknown>>
>;

/** With `benchmark`, the second argument is the milliseconds taken. The last is the query's options. */
export type Logging = boolean | ((sql: string, timing?: number) => void);

/** When, how often and how soon a failed statement is tried again. */
export interface RetryOptions {
  /** The most tries, the first included. */
  max?: number;
  /** The errors to retry: classes, patterns, or whole messages. Without it, any that is safe to retry. */
  match?: ErrorMatcher | readonly ErrorMatcher[];
  /** The first wait, in milliseconds. The default is 100. */
  backoffBase?: number;
  /** Each later wait is the last raised to this power. The default is 1.1. */
  backoffExponent?: number;
  /** Up to this many milliseconds are added to or taken from each wait, at random. */
  backoffJitter?: number;
  /** The `timeout` of each try. */
  timeout?: number;
  /** Told of each retry. */
  report?(message: string, options: RetryOptions & { $current: number }, error?: Error): void;
  /** What `report` calls the work. */
  name?: string;
}

export type ErrorMatcher =
  string | RegExp | (abstract new (...args: never[]) => Error) | ((error: Error) => boolean);

/** The call option `filters`. */
export interface LiftsFilters {
  /** `false` lifts the filters of every model in this call, and `{ tenant: false }` those of one name. */
  filters?: Added<false | Readonly<Record<string, boolean>>>;
}

/** What every method that runs a statement takes. */
export interface QueryOptions extends LiftsFilters {
  /** `null` runs outside the transaction that `implicitTransactions` or `useCLS` would supply. */
  transaction?: Transaction | null;
  /** Given each statement, in place of the instance's function. `false` is silent. */
  logging?: Logging;
  /** Logs after the statement, with the time that it took. */
  benchmark?: boolean;
  /** Puts bound values in the log. */
  logQueryParameters?: boolean;
  /** Logs the server's warnings about a statement, on a database that keeps them to be fetched. */
  showWarnings?: boolean;
  /** When the statement is tried again, in place of the instance's option. */
  retry?: RetryOptions;
  /** The schemas to look in, separated by commas. */
  searchPath?: string;
  /** False runs the statement under the default search path. */
  supportsSearchPath?: boolean;
  /** Read from the primary, not a replica. */
  useMaster?: boolean;
  /** A locking read goes to the primary. */
  lock?: unknown;
  /** Aborting it stops the statement on the server. */
  signal?: AbortSignal;
  /** Milliseconds that a statement may take, waiting for a connection included, before it is stopped. */
  timeout?: number;
  /** Whether a lookup by key may share a statement with others, in place of the instance's option. */
  batchLookups?: boolean;
  /** @deprecated It was for Rowan's own use, and has no effect. */
  lease?: unknown;
}

/** The options of `sequelize.query`. */
export interface RawQueryOptions extends QueryOptions {
  /** Reject with the driver's own error. */
  rawErrors?: boolean;
  /** Decides the shape of the answer. */
  type?: QueryTypes | (string & {});
  /** Values for `:name` or `?`, escaped into the text. */
  replacements?: QueryValues;
  /** Values for `$1` or `$name`, sent apart from the text. */
  bind?: QueryValues;
  /** Answer with the first row, or null. */
  plain?: boolean;
  /** Turn dotted column names into nested objects. */
  nest?: boolean;
  /** Give plain objects even when `model` is set. */
  raw?: boolean;
  /** Build instances of this model from the rows. */
  model?: object;
  instance?: object;
  /** Rename columns to the attributes of `model`. */
  mapToModel?: boolean;
  /** New names for columns. */
  fieldMap?: Readonly<Record<string, string>>;
}

/** Fills in what the instance's option `query` gives and the call does not. */
export function withDefaults(
  options: RawQueryOptions,
  defaults: RawQueryOptions | undefined,
): RawQueryOptions {
  let merged = options as Record<string, unknown>;
  for (const name in defaults) {
    if (merged[name] === undefined) merged = { ...merged, [name]: defaults[name as keyof RawQueryOptions] };
  }
  return merged;
}
