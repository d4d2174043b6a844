import { poolLimits } from '../pool/connector';
import { Interruption } from '../statement/interruption';
import { succeedsWithin } from '../support/timers';
import type { Transaction, TransactionOptions } from '../views/transaction';
import { withAmbient } from './ambient';
import { stateOf, type TransactionState } from './state';

/**
 * Runs `work` as a part of the outer transaction. Nothing can undo that part alone, so after its failure the outer one
 * can only be rolled back, even if the error is caught.
 */
export async function reuse<Result>(
  { transaction, signal }: TransactionOptions,
  work: (transaction: Transaction) => Result | PromiseLike<Result>,
): Promise<Result> {
  Interruption.throwIfAborted(signal);
  const outer = transaction!;
  const state = stateOf(outer).forCaller();
  state.checkOpen('');
  const running = (async () => {
    try {
      return await withAmbient(outer, () => work(outer));
    } catch (error) {
      state.doom(error);
      throw error;
    }
  })();
  const parts = (state.runningParts ??= new Set()).add(running);
  return await running.finally(() => parts.delete(running));
}

/** Waits for the parts that nobody awaited, and says whether they ended in time. More may have begun by then. */
export async function awaitParts(state: TransactionState): Promise<boolean> {
  const { acquire } = poolLimits(state.transaction.sequelize.config.pool);
  if (await succeedsWithin(Promise.allSettled(state.runningParts ?? []), acquire)) return true;
  state.doom(`A nested transaction was still running after ${acquire} ms. It must not wait for the commit.`);
  return false;
}
