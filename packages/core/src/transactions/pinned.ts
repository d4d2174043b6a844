import { addToContext, contextOf } from '../statement/call-context';
import type { QueryOptions } from '../views/query-options';
import { Lease } from '../pool/lease';
import type { Sequelize } from '../views/sequelize';
import { currentTransaction, idleTransaction } from './managed';
import { engineOf } from '../loaded-dialect/engine';
import { hasTransactions } from './interactive';

/** Runs `work` with options that keep its statements, and its transactions, on one connection. */
export async function onOneConnection<Given extends QueryOptions, Result>(
  sequelize: Sequelize,
  options: Given,
  work: (options: Given) => Promise<Result>,
): Promise<Result> {
  if (contextOf(options).lease || currentTransaction(sequelize, options)) return await work(options);
  // Such a database keeps nothing between statements, and holding its connection would stop every other write.
  if (!hasTransactions(engineOf(sequelize))) return await work(options);
  const transaction = await idleTransaction(sequelize);
  if (transaction) return await work({ ...options, transaction });
  const lease = await Lease.take(sequelize, { type: 'write', joinsRawTransaction: true });
  try {
    return await work(addToContext({ ...options }, { lease }));
  } finally {
    lease.release();
  }
}
