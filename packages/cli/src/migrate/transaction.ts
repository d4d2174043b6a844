import type { Sequelize, Transaction } from '@rowan-orm/core';
import type { SchemaEngine } from '@rowan-orm/core/schema';
import { explain, shorten } from '../errors';
import { type Interception, intercepting, isWrittenByHand, sqlIn } from './intercept';
import type { OtherInstances } from './other-instances';

/** A script cannot run inside a transaction. All that it did has been rolled back. */
export class NeedsAutocommit extends Error {}

/** A script's own transaction would wait for the locks of ours, so it becomes a savepoint of ours. */
function savepoints(sequelize: Sequelize, transaction: Transaction): Interception {
  return {
    owner: sequelize,
    method: 'transaction',
    nested: true,
    interceptor([first, second], proceed) {
      const [options, work] = (typeof first === 'function' ? [{}, first] : [first, second]) as [
        { transaction?: Transaction | null } | undefined,
        unknown,
      ];
      return proceed({ ...options, transaction: options?.transaction ?? transaction }, work);
    },
  };
}

/** Runs `work` in a transaction that its statements join without being given it. */
export async function inTransaction(
  sequelize: Sequelize,
  engine: SchemaEngine,
  others: OtherInstances,
  work: () => Promise<unknown>,
): Promise<void> {
  // It is kept here too, because the script may catch what is thrown.
  let obstacle: NeedsAutocommit | undefined;
  const refuse = (reason: string): never => {
    throw (obstacle ??= new NeedsAutocommit(reason));
  };
  const statements: Interception = {
    owner: sequelize,
    method: 'query',
    async interceptor(args, proceed) {
      const [given, options] = args as [unknown, { transaction?: unknown } | undefined];
      const sql = sqlIn(given);
      const leavesTransaction = options?.transaction === null || engine.needsAutocommit(sql);
      if (isWrittenByHand(options) && leavesTransaction) refuse(`it runs "${shorten(sql, 60)}"`);
      return await proceed(...args);
    },
  };
  // In one transaction its batches would keep their locks to the end.
  const backfills: Interception = {
    owner: sequelize.queryInterface,
    method: 'backfill',
    interceptor: async () => refuse('it runs a backfill'),
  };

  try {
    await sequelize.transaction({ type: 'IMMEDIATE' }, async (transaction) => {
      await others.refusing(
        () => refuse('it uses a Sequelize instance of its own'),
        () => intercepting([savepoints(sequelize, transaction), statements, backfills], work),
      );
      if (obstacle) throw obstacle;
    });
  } catch (error) {
    if (!obstacle && engine.failedForTransaction(error))
      throw new NeedsAutocommit(explain(error).split('\n')[0], { cause: error });
    throw obstacle ?? error;
  }
}
