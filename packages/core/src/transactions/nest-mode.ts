import type { TransactionMode } from '../compile/session-compiler';
import { refusal } from '../errors/refusal';
import { isDeepStrictEqual } from '../support/node';
import type { Sequelize } from '../views/sequelize';
import { type NestMode, NEST_MODES, type Transaction, type TransactionOptions } from '../views/transaction';
import { enclosingTransaction, followsTransactions } from './ambient';
import { modeOf } from './options';
import { asksForSettings } from './settings';
import { stateOf } from './state';

/** From the weakest to the strongest. A stronger one gives all that a weaker one promises. */
const ISOLATION: readonly unknown[] = [
  'READ UNCOMMITTED',
  'READ COMMITTED',
  'REPEATABLE READ',
  'SERIALIZABLE',
];
const LOCKING: readonly unknown[] = ['DEFERRED', 'IMMEDIATE', 'EXCLUSIVE'];

function conflict(message: string): Error {
  return refusal('ROWAN_CONFLICTING_OPTIONS', new TypeError(message));
}

function ownMode({ nestMode }: TransactionOptions): NestMode | undefined {
  if (!nestMode || NEST_MODES.includes(nestMode)) return nestMode;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(
      `A transaction's nestMode must be one of ${NEST_MODES.join(', ')}, not ${String(nestMode)}.`,
    ),
  );
}

/** Following callbacks slows every promise of the process, so an instance does it only when told to. */
function outerOf(sequelize: Sequelize, given: TransactionOptions): Transaction | undefined {
  if (given.transaction !== undefined) return given.transaction ?? undefined;
  const outer = enclosingTransaction(sequelize);
  if (outer || 'transaction' in given || followsTransactions(sequelize)) return outer;
  throw conflict(
    `nestMode: '${given.nestMode}' has no way to find the outer transaction. Pass it as the option transaction, or give the Sequelize instance a nestMode or implicitTransactions: true.`,
  );
}

/** The first of the inner call's options that the outer transaction does not already fulfil. */
function unmetOption(given: TransactionOptions, outer: Transaction): keyof TransactionOptions | undefined {
  const { mode, root } = stateOf(outer);
  const asked: TransactionMode = modeOf(given);
  const { useMaster, retryOnConflict } = root.transaction.options;
  const unmet = {
    isolationLevel: ISOLATION.indexOf(asked.isolationLevel) > ISOLATION.indexOf(mode.isolationLevel),
    type: LOCKING.indexOf(asked.type) > LOCKING.indexOf(mode.type),
    readOnly: (given.readOnly ?? mode.readOnly) !== mode.readOnly,
    useMaster: given.useMaster && mode.readOnly && !useMaster,
    retryOnConflict: given.retryOnConflict && !retryOnConflict,
  };
  return (Object.keys(unmet) as (keyof typeof unmet)[]).find((name) => unmet[name]);
}

/** These take statements of their own, whose effect must not stay behind if the inner work fails. */
function needsSavepoint(given: TransactionOptions, outer: Transaction): boolean {
  return (['deferrable'] as const).some(
    (name) => given[name] !== undefined && !isDeepStrictEqual(given[name], outer.options[name]),
  );
}

/**
 * Applies `nestMode` to a call. What comes back has a `nestMode` only if that mode is in force: `transaction` is
 * then the outer one, or `null` for a separate transaction.
 */
export function withNestMode(
  sequelize: Sequelize,
  given: TransactionOptions,
  managed: boolean,
): TransactionOptions {
  const own = ownMode(given);
  if (own === 'separate') return { ...given, transaction: null };
  if (own === 'reuse' && !managed)
    throw conflict(
      "nestMode: 'reuse' needs a callback, since commit() would end the outer transaction. Give one, or use 'savepoint'.",
    );
  const mode = own ?? (managed && !given.transaction ? sequelize.options.nestMode : undefined);
  if (!mode || mode === 'separate') return given;
  const outer = outerOf(sequelize, given);
  // In a transaction that Rowan opened for an operation, the application takes its own for the outermost.
  if (!outer || stateOf(outer).root.unasked) return { ...given, nestMode: undefined };
  const unmet = unmetOption(given, outer);
  if (unmet)
    throw conflict(
      `The outer transaction does not have this one's option ${unmet}, and a part of a transaction cannot have its own. Put it on the outermost transaction, or pass nestMode: 'separate'.`,
    );
  const nestMode = needsSavepoint(given, outer) || asksForSettings(sequelize, given) ? 'savepoint' : mode;
  // A conflict reaches the outermost transaction, which runs all of its work again.
  return { ...given, nestMode, transaction: outer, retryOnConflict: undefined };
}
