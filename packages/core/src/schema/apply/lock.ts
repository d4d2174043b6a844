import { engineOf } from '../../loaded-dialect/engine';
import { poolLimits } from '../../pool/connector';
import { HeldLock } from '../../pool/held-lock';
import type { Sequelize } from '../../views/sequelize';
import { contextOf } from '../../statement/call-context';
import { pause } from '../../support/timers';
import { optionsOf } from '../session';
import { openWorkspace, SchemaState } from '../workspace';
import { hasTransactions, needsTransaction } from '../../transactions/interactive';

export interface LockOptions {
  /** Holders of the same name on the same database exclude each other. The default is `migrations`. */
  name?: string;
  /** Milliseconds to wait for another holder. The default is to wait for ever. */
  timeout?: number;
  /** Called once, if the lock is held by another. */
  onWait?: () => void;
}

/** The names that each instance holds. A database in memory has no second connection to refuse one. */
/** A second instance, so that the lock takes nothing from the pool and ends when its connection is closed. */
function twinOf(sequelize: Sequelize): Sequelize {
  const { database, username, password } = sequelize.config;
  return new sequelize.Sequelize({
    ...sequelize.options,
    database,
    username,
    password,
    dialect: engineOf(sequelize).dialect,
    logging: false,
    retry: { max: 1 },
    pool: { ...sequelize.options.pool, min: 0, max: 1 },
  });
}

async function runIfFree<Result>(
  sequelize: Sequelize,
  name: string,
  work: () => Promise<Result>,
): Promise<{ result: Result } | undefined> {
  const names = engineOf(sequelize).part(SchemaState).heldLocks;
  if (names.has(name)) return undefined;
  names.add(name);
  // A database with one session has no other process to keep out, and a twin would open its files again.
  const alone = engineOf(sequelize).driver.poolPolicy?.(sequelize.config) === 'single';
  const twin = alone ? undefined : twinOf(sequelize);
  try {
    if (!twin) return { result: await work() };
    const { editor, session } = await openWorkspace(twin, { transaction: null });
    return await session.onOneConnection(async (own) => {
      if (!(await editor.tryLock(own, name))) return undefined;
      const { sessionCompiler } = engineOf(twin);
      for (const sql of sessionCompiler.disableSessionTimeouts()) await own.read(sql);
      const { acquire } = poolLimits(twin.config.pool);
      const lock = new HeldLock(name, contextOf(optionsOf(own)).lease!, sessionCompiler.ping(), acquire);
      return { result: await lock.during(work) };
    });
  } finally {
    await twin?.close();
    names.delete(name);
  }
}

/**
 * Runs `work` while no other holder of the lock runs, in any process. The lock ends when its process does. If its
 * connection ends first, the writes and commits of `work` are refused from then on, and the call rejects.
 */
export async function withLock<Result>(
  sequelize: Sequelize,
  { name = 'migrations', timeout = Infinity, onWait }: LockOptions,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!hasTransactions(engineOf(sequelize)))
    throw needsTransaction(
      engineOf(sequelize),
      'A lock between processes',
      'Nor does it keep a session that could hold one.',
    );
  const deadline = Date.now() + timeout;
  for (let tries = 0; ; tries++) {
    const done = await runIfFree(sequelize, name, work);
    if (done) return done.result;
    if (Date.now() >= deadline)
      // eslint-disable-next-line no-restricted-syntax -- waiting too long is no mistake of the caller
      throw new Error(
        `Another process has held the lock "${name}" for over ${timeout} ms. Let it finish, or end it, and try again.`,
      );
    if (tries === 0) onWait?.();
    // At random, so that two who collide do not keep colliding.
    await pause(Math.min(50 * 2 ** tries, 1000, deadline - Date.now()) * (0.5 + Math.random() / 2));
  }
}
