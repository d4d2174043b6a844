import { atomically, currentTransaction } from '../execute/transactions';
import type { Sequelize } from '../sequelize';
import type { Options } from './options';

/** The transaction that an enclosing operation has opened, and will undo if this one fails. */
const UNDONE_BY = Symbol('rowan.undoneBy');

/** Runs an operation of several statements so that either all of them take effect or none does. */
export async function allOrNothing<Result>(
  { sequelize }: { sequelize: Sequelize },
  options: Options,
  work: (options: Options) => Promise<Result>,
): Promise<Result> {
  if (options.transaction && options[UNDONE_BY] === options.transaction) return await work(options);
  return await atomically(sequelize, options, (transaction) =>
    work({ ...options, transaction, [UNDONE_BY]: transaction }),
  );
}

/** Writes an implicit transaction into an operation's own copy of its options, where hooks look for it. */
export function showTransaction({ sequelize }: { sequelize: Sequelize }, options: Options): void {
  const transaction = currentTransaction(sequelize, options);
  if (transaction) options.transaction = transaction;
}
