import type { TransactionMode } from '../compile/session-compiler';
import { ISOLATION_LEVELS, TRANSACTION_TYPES } from '../constants';
import { refusal } from '../errors/refusal';
import type { TransactionOptions } from '../views/transaction';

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
