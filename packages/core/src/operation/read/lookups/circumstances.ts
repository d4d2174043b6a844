// Beside its shape and its values, what decides whether a lookup may share a statement, and with which others.

import { calls } from '../../../hooks/calls';
import { hasHooks } from '../../../hooks/hooks';
import type { Engine } from '../../../loaded-dialect/engine';
import { contextOf } from '../../../statement/call-context';
import { isOfOneModel } from '../../../statement/hand-on';
import { type ContextFrame, frameOf } from '../../../support/context-frames';
import { isReplaced } from '../../../support/undecorated';
import { currentTransaction } from '../../../transactions/managed';
import { STATE, stateOf } from '../../../transactions/state';
import type { Options } from '../../../views/operation-options';
import { type RawQueryOptions, withDefaults } from '../../../views/query-options';
import type { Transaction } from '../../../views/transaction';
import { ISOLATES_REQUESTS } from '../../../support/runtime';

export interface Circumstances {
  readonly transaction: Transaction | undefined;
  readonly frame: ContextFrame | undefined;
  readonly options: Options;
}

/** They run for each statement in its caller's async context, where an application may choose a tenant or a role. */
const STATEMENT_HOOKS = ['beforeQuery', 'afterQuery', 'beforePoolAcquire', 'afterPoolAcquire'] as const;

/** Nothing comes back if the call has to have a statement of its own. */
export function circumstancesOf(engine: Engine, options: Options): Circumstances | undefined {
  // One caller's row may be locked by a transaction that is waiting for another's.
  if (engine.capabilities.readsWaitForWriters) return undefined;
  if (wantsOwnStatement(engine, options) || isWatched(engine)) return undefined;
  const transaction = currentTransaction(engine.sequelize, options);
  if (transaction && !isAtRest(transaction)) return undefined;
  return { transaction, frame: frameOf(engine.sequelize), options };
}

/** Whether the application has said `batchLookups: true`, and not merely left the default. */
export function isAskedFor({ query, batchLookups }: Engine['settings'], given: Options): boolean {
  return !!(withDefaults(given as RawQueryOptions, query).batchLookups ?? batchLookups);
}

function wantsOwnStatement({ settings }: Engine, given: Options): boolean {
  const options = withDefaults(given as RawQueryOptions, settings.query);
  if (
    (options.batchLookups ?? settings.batchLookups ?? !ISOLATES_REQUESTS) === false ||
    settings.planCacheSize === 0
  )
    return true;
  const { logging, lock, rawErrors, timeout, retry = settings.retry } = options;
  // Other callers' keys would use up a call's own time limit. The instance's is for any statement, but only once.
  const limited = !!(given.timeout || retry?.timeout || (timeout && retry));
  return limited || !!(logging || lock || rawErrors || contextOf(given).lease);
}

/** Whether the application's own code takes part in running statements. */
function isWatched({ sequelize, dryRun }: Engine): boolean {
  for (const type of STATEMENT_HOOKS) if (hasHooks(sequelize, type)) return true;
  return (
    isReplaced(sequelize.query) || isReplaced(sequelize.connectionManager.getConnection) || !!dryRun.current
  );
}

/** Whether a statement would go straight to the transaction, whoever sends it. */
function isAtRest(transaction: Transaction): boolean {
  if (!(STATE in Object(transaction)) || transaction.finished || calls.current) return false;
  const { root, savepointTurns, callTurns } = stateOf(transaction);
  // There a read locks whatever it passes over, which for several keys may be the whole table.
  if (root.mode.isolationLevel === 'SERIALIZABLE') return false;
  return !root.unasked && !savepointTurns.taken && !callTurns.taken;
}

export function areSame(left: Circumstances, right: Circumstances): boolean {
  return (
    left.transaction === right.transaction &&
    (left.frame === right.frame || areAlike(left.frame, right.frame)) &&
    agrees(left.options, right.options) &&
    agrees(right.options, left.options)
  );
}

/** Two requests of one tenant each have a context. One with a role or settings shares with no other. */
function areAlike(left: ContextFrame | undefined, right: ContextFrame | undefined): boolean {
  if (!left || !right || left.layers || right.layers) return false;
  const names = [...Object.keys(left.values), ...Object.keys(right.values)];
  return names.every((name) => left.values[name] === right.values[name]);
}

/** The options that say which rows are meant have become the shape and the values, and are compared as those. */
function agrees(options: Options, others: Options): boolean {
  for (const name in options) {
    if (options[name] === others[name] || isOfOneModel(name)) continue;
    if (name !== 'transaction' && name !== 'originalAttributes') return false;
  }
  return true;
}
