import type { TransactionMode } from '../compile/session-compiler';
import { ISOLATION_LEVELS, TRANSACTION_TYPES } from '../constants';
import { refusal } from '../errors/refusal';
import type { QueryOptions, RetryOptions } from '../statement/query-options';
import type { DeferrableRule } from '../language/deferrable';
import type { Transaction } from '../transaction';

/** The options of `sequelize.transaction()`. */
export interface TransactionOptions extends Pick<
  QueryOptions,
  'logging' | 'benchmark' | 'useMaster' | 'lease'
> {
  /** The default is the instance's, and then the database's. */
  isolationLevel?: ISOLATION_LEVELS | (string & {}) | null;
  /** When it takes its locks, on a database that locks the whole file. */
  type?: TRANSACTION_TYPES;
  /** Refuses writes, and lets a replica serve it. */
  readOnly?: boolean;
  /** `Deferrable.SET_DEFERRED` or `Deferrable.SET_IMMEDIATE`. */
  deferrable?: DeferrableRule | string;
  /** Makes it a savepoint of this transaction. */
  transaction?: Transaction | null;
  /**
   * Runs a managed transaction's callback again after a deadlock or a serialization failure. A number is the
   * most tries; `true` is 5. The callback must be safe to repeat.
   */
  retryOnConflict?: boolean | number | RetryOptions;
  /** Milliseconds that each of `BEGIN`, `COMMIT` and `ROLLBACK` may take. */
  timeout?: number;
  /** Stops the wait for a connection, and the start. */
  signal?: AbortSignal;
  /** @deprecated Sequelize 4's option. It has no effect. */
  autocommit?: boolean;
}

function oneOf<Choice extends string>(
  option: string,
  given: unknown,
  choices: Record<string, Choice>,
): Choice {
  const values = Object.values(choices);
  const found = values.find((value) => value === String(given).toUpperCase());
  if (found) return found;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(`A transaction's ${option} must be one of ${values.join(', ')}, not ${String(given)}.`),
  );
}

/** These go into SQL as words, so each is checked. */
export function modeOf({ isolationLevel, type, readOnly }: TransactionOptions): TransactionMode {
  return {
    isolationLevel: isolationLevel ? oneOf('isolationLevel', isolationLevel, ISOLATION_LEVELS) : undefined,
    type: oneOf('type', type ?? 'DEFERRED', TRANSACTION_TYPES),
    readOnly: !!readOnly,
  };
}
