import { engineOf } from '../../loaded-dialect/engine';
import { addToContext } from '../../statement/call-context';
import { stateOf } from '../../transactions/state';
import type { Options } from '../../views/operation-options';
import { type RawQueryOptions, withDefaults } from '../../views/query-options';
import type { Sequelize } from '../../views/sequelize';
import type { Transaction } from '../../views/transaction';

function hasTimeout(sequelize: Sequelize, options: Options): boolean {
  const { settings } = engineOf(sequelize);
  const { timeout, retry = settings.retry } = withDefaults(options as RawQueryOptions, settings.query);
  return !!(timeout || retry?.timeout);
}

/** A copy of a call's options under which reads that are sent at once can go in one round trip, if any can. */
export function together(sequelize: Sequelize, options: Options | undefined): Options | undefined {
  const { driver, settings } = engineOf(sequelize);
  if (!driver.pipelines || settings.pipeline === false) return undefined;
  const transaction = options?.transaction as Transaction | undefined;
  if (transaction && !stateOf(transaction).lease?.session.connection.batch) return undefined;
  // Each statement is owed its whole timeout, and those of one round trip would have to share it.
  if (transaction && hasTimeout(sequelize, options!)) return undefined;
  return addToContext({ ...options }, { together: {} });
}

/** Like `Promise.all`, but it waits for the rest after a failure, so that nothing is left running. */
export async function allEnded<Work extends readonly Promise<unknown>[]>(
  work: Work,
): Promise<{ -readonly [Index in keyof Work]: Awaited<Work[Index]> }> {
  try {
    return await Promise.all(work);
  } catch (error) {
    await Promise.allSettled(work);
    throw error;
  }
}
