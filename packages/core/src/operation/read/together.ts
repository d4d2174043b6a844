import { engineOf } from '../../loaded-dialect/engine';
import { addToContext } from '../../statement/call-context';
import { stateOf } from '../../transactions/state';
import type { Options } from '../../views/operation-options';
import type { Sequelize } from '../../views/sequelize';
import type { Transaction } from '../../views/transaction';

/** A copy of a call's options under which reads that are sent at once can go in one round trip, if any can. */
export function together(sequelize: Sequelize, options: Options | undefined): Options | undefined {
  const { driver, settings } = engineOf(sequelize);
  if (!driver.pipelines || settings.pipeline === false) return undefined;
  const transaction = options?.transaction as Transaction | undefined;
  if (transaction && !stateOf(transaction).lease?.session.connection.batch) return undefined;
  return addToContext({ ...options }, { together: {} });
}

/** Like `Promise.all`, but nothing is left running after a failure. The error is that of the first in the list. */
export async function allEnded<Results extends readonly unknown[]>(work: {
  readonly [Index in keyof Results]: Promise<Results[Index]>;
}): Promise<Results> {
  const outcomes = await Promise.allSettled(work as readonly Promise<unknown>[]);
  return outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }) as unknown as Results;
}
