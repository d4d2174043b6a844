import { LockNotAvailableError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { engineOf } from '../../loaded-dialect/engine';
import { poolLimits } from '../../pool/connector';
import { HeldLock } from '../../pool/held-lock';
import { Lifetime } from '../../pool/lifetime';
import type { Sequelize } from '../../views/sequelize';
import { contextOf } from '../../statement/call-context';
import { Interruption } from '../../statement/interruption';
import { AsyncContext } from '../../support/async-context';
import { pause, succeedsWithin } from '../../support/timers';
import { Turns } from '../../support/turns';
import { hasTransactions, needsTransaction } from '../../transactions/interactive';
import { optionsOf } from '../session';
import { openWorkspace } from '../workspace';

/** The options of `sequelize.withLock()`. */
export interface WithLockOptions {
  /** Milliseconds to wait for another holder. With 0 it tries once. The default is to wait for ever. */
  timeout?: number;
  /** Called once, if the lock is held by another. */
  onWait?: () => void;
  /** Stops the wait, but not the work. */
  signal?: AbortSignal;
}

export interface LockOptions extends WithLockOptions {
  /** Holders of the same name on the same database exclude each other. The default is `migrations`. */
  name?: string;
}

/** The most milliseconds between two tries. */
const LONGEST_PAUSE = 1000;

/** An instance's callers take turns at each name, so that only the first of them needs a connection. */
class Queues {
  readonly byName = new Map<string, Turns>();
}

/** The turns that the running code has, innermost first. */
interface Holding {
  turns: Turns | undefined;
  readonly outer: Holding | undefined;
}

const holding = new AsyncContext<Holding>();

function isHeldByCaller(turns: Turns): boolean {
  for (let each = holding.current; each; each = each.outer) if (each.turns === turns) return true;
  return false;
}

function heldError(message: string): Error {
  return refusal(
    'ROWAN_LOCK_HELD',
    new LockNotAvailableError(Object.assign(new Error(message), { sql: '' })),
  );
}

/** One caller's wait for a lock, first in its own process and then at the database. */
class Wait {
  private readonly deadline: number;
  private tries = 0;

  constructor(
    private readonly sequelize: Sequelize,
    private readonly name: string,
    private readonly options: WithLockOptions,
  ) {
    this.deadline = Date.now() + (options.timeout ?? Infinity);
  }

  async forTurn(turns: Turns): Promise<void> {
    const turn = turns.take();
    if (!turn) return;
    try {
      while (!(await this.oneRound((milliseconds) => succeedsWithin(turn, milliseconds))));
    } catch (error) {
      void turn.then(() => this.pass(turns));
      throw error;
    }
  }

  pass(turns: Turns): void {
    turns.pass();
    if (!turns.taken) engineOf(this.sequelize).part(Queues).byName.delete(this.name);
  }

  async oneRound<Outcome>(wait: (milliseconds: number) => Promise<Outcome>): Promise<Outcome> {
    const { onWait, timeout } = this.options;
    const left = this.deadline - Date.now();
    if (left <= 0)
      throw heldError(
        `Another process has held the lock "${this.name}" for over ${timeout} ms. Let it finish, or end it, and try again.`,
      );
    if (this.tries === 0) onWait?.();
    // At random, so that two who collide do not keep colliding.
    const waiting = wait(Math.min(50 * 2 ** this.tries++, LONGEST_PAUSE, left) * (0.5 + Math.random() / 2));
    const interruption = Interruption.of({ signal: this.options.signal }, '');
    const outcome = await (interruption?.wait(waiting).finally(() => interruption.dispose()) ?? waiting);
    engineOf(this.sequelize).part(Lifetime).checkOpen('withLock');
    return outcome;
  }
}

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
    tracer: undefined,
    retry: { max: 1 },
    pool: { ...sequelize.options.pool, min: 0, max: 1 },
  });
}

async function runIfFree<Result>(
  sequelize: Sequelize,
  name: string,
  work: () => Promise<Result>,
): Promise<{ result: Result } | undefined> {
  // A database with one session has no other process to keep out, and a twin would open its files again.
  if (engineOf(sequelize).driver.poolPolicy?.(sequelize.config) === 'single') return { result: await work() };
  const twin = twinOf(sequelize);
  try {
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
    await twin.close();
  }
}

/**
 * Runs `work` while no other holder of the lock runs, in any process. The lock ends when its process does. If its
 * connection ends first, the writes and commits of `work` are refused from then on, and the call rejects.
 */
export async function withLock<Result>(
  sequelize: Sequelize,
  { name = 'migrations', ...options }: LockOptions,
  work: () => Promise<Result>,
): Promise<Result> {
  const engine = engineOf(sequelize);
  if (!hasTransactions(engine))
    throw needsTransaction(
      engine,
      'A lock between processes',
      'Nor does it keep a session that could hold one.',
    );
  const { byName } = engine.part(Queues);
  const turns = byName.get(name) ?? new Turns();
  if (isHeldByCaller(turns) && !Number.isFinite(options.timeout))
    throw heldError(`The caller holds the lock "${name}" already, and would wait for itself for ever.`);
  byName.set(name, turns);
  const wait = new Wait(sequelize, name, options);
  await wait.forTurn(turns);
  const held: Holding = { turns, outer: holding.current };
  try {
    for (;;) {
      const done = await runIfFree(sequelize, name, () => holding.run(held, work));
      if (done) return done.result;
      await wait.oneRound(pause);
    }
  } finally {
    held.turns = undefined;
    wait.pass(turns);
  }
}

/** The body of `sequelize.withLock`. */
export async function withNamedLock(
  sequelize: Sequelize,
  name: string,
  { timeout, onWait, signal, ...unknown }: WithLockOptions,
  work: () => unknown,
): Promise<unknown> {
  if (
    typeof name !== 'string' ||
    !/^[^\0]{1,255}$/.test(name) ||
    /\p{Cs}/u.test(name) ||
    typeof work !== 'function'
  )
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(
        'sequelize.withLock needs a name of 1 to 255 whole characters, then any options, and last a function to run under the lock.',
      ),
    );
  const [other] = Object.keys(unknown);
  if (other || !(timeout === undefined || (typeof timeout === 'number' && timeout >= 0)))
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(
        `sequelize.withLock takes the options timeout, in milliseconds, onWait and signal${other ? `, but not ${other}` : ''}.`,
      ),
    );
  engineOf(sequelize).part(Lifetime).checkOpen('sequelize.withLock');
  Interruption.throwIfAborted(signal);
  return await withLock(sequelize, { name, timeout, onWait, signal }, async () => await work());
}
