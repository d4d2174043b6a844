import { QueryTypes } from '../../constants';
import { withoutInertText } from '../../dialect/tokens';
import { type DatabaseError, TimeoutError } from '../../errors';
import { engineOf } from '../../loaded-dialect/engine';
import { executionOptions } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { SharedMode } from '../../support/shared-mode';
import { pause } from '../../support/timers';
import { atomically, isInTransaction } from '../../transactions/managed';
import { onOneConnection } from '../../transactions/pinned';
import type { QueryOptions } from '../../views/query-options';
import type { Sequelize } from '../../views/sequelize';
import type { LiveSupport, SchemaSession } from '../contract';

const DEFAULT_TRIES = 60;
const DEFAULT_PAUSE = 1000;

/** A try that did not get its lock, and is to be repeated. */
export interface LockWait {
  readonly sql: string;
  /** How many have failed, and how many are allowed. */
  readonly tries: number;
  readonly maxTries: number;
}

/** Who is told of one instance's retries. */
export class LockWaits {
  readonly listener = new SharedMode<(wait: LockWait) => void>();
}

/** The failures that no retry has dealt with yet. */
const repeatable = new WeakSet<object>();

function lockError({ parent }: DatabaseError, waited: string, remedy: string): TimeoutError {
  const message = `A lock was not free ${waited}, because another transaction is using the table. ${remedy}`;
  return new TimeoutError(parent, { message });
}

/** Runs `work` again, after a pause, if a statement of it gave up on its lock. A failed try must hold no lock. */
export async function retryingLocks<Result>(
  sequelize: Sequelize,
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const { ddlLock } = sequelize.options;
  if (!ddlLock) return await work();
  const { timeout, tries: maxTries = DEFAULT_TRIES, pause: rest = DEFAULT_PAUSE } = ddlLock;
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof TimeoutError) || !repeatable.delete(error) || signal?.aborted) throw error;
      const remedy = 'Let that one finish and try again, or raise ddlLock.tries.';
      if (tries >= maxTries) throw lockError(error, `within ${timeout} ms on any of ${tries} tries`, remedy);
      engineOf(sequelize).part(LockWaits).listener.current?.({ sql: error.sql, tries, maxTries });
      await pause(rest);
    }
  }
}

type Run<Result> = (options: QueryOptions) => Promise<Result>;

/** Holds statements to the option `ddlLock`. */
export class LockLimiter {
  constructor(
    private readonly sequelize: Sequelize,
    private readonly live: LiveSupport | undefined,
    private readonly sessionOf: (options: QueryOptions) => SchemaSession,
  ) {}

  /** Runs one statement, which is bounded if others would queue behind it. */
  statement<Result>(sql: string, options: QueryOptions, run: Run<Result>): Promise<Result> {
    const isBounded =
      this.isOn && this.live!.holdsUpOthers(withoutInertText(sql, engineOf(this.sequelize).syntax));
    return isBounded ? this.bounded(options, run, sql) : run(options);
  }

  /** Runs a write of many rows, which keeps those that it has locked while it waits for the next. */
  batch<Result>(options: QueryOptions, run: Run<Result>): Promise<Result> {
    return this.isOn ? this.bounded(options, run) : run(options);
  }

  private get isOn(): boolean {
    const { settings, capabilities, dryRun } = engineOf(this.sequelize);
    return !!(settings.ddlLock && capabilities.boundedLockWaits && this.live) && !dryRun.current;
  }

  private bounded<Result>(options: QueryOptions, run: Run<Result>, sql?: string): Promise<Result> {
    const { sequelize } = this;
    const once = (held: QueryOptions): Promise<Result> => this.once(held, run, sql);
    // A pause would keep the locks that the transaction has, so only its owner can try again.
    const isOwned = engineOf(sequelize).capabilities.transactionalDdl || sql === undefined;
    if (isOwned && isInTransaction(sequelize, options)) return once(options);
    return retryingLocks(sequelize, options.signal, () =>
      this.live!.limitsByTransaction
        ? atomically(sequelize, options, (transaction) => once({ ...options, transaction }))
        : onOneConnection(sequelize, options, once),
    );
  }

  private async once<Result>(options: QueryOptions, run: Run<Result>, sql?: string): Promise<Result> {
    const live = this.live!;
    const { timeout } = this.sequelize.options.ddlLock!;
    const { set, lift } = await live.limitLockWait(this.sessionOf(options), timeout, sql);
    let result: Result;
    try {
      await this.control(set, options);
      result = await run({ ...options, retry: { max: 1 } });
    } catch (error) {
      // If this fails too, the connection is lost, and its setting with it.
      if (!live.limitsByTransaction) await this.control(lift, options).catch(() => {});
      if (!live.isLockTimeout(error)) throw error;
      const remedy = 'Run this transaction again once that one has finished.';
      const timedOut = lockError(error as DatabaseError, `within ${timeout} ms`, remedy);
      repeatable.add(timedOut);
      throw timedOut;
    }
    await this.control(lift, options);
    return result;
  }

  /** These run even after the caller's signal, or the limit would go back to the pool with the connection. */
  private async control(statements: readonly string[], options: QueryOptions): Promise<void> {
    const unstoppable = { ...executionOptions(options), signal: undefined, timeout: undefined };
    for (const sql of statements) {
      const bound = { sql: `${sql};`, parameters: [], reusable: false };
      await runStatement(
        this.sequelize,
        { bound, type: QueryTypes.RAW, origin: 'session', read: () => undefined },
        unstoppable,
      );
    }
  }
}
