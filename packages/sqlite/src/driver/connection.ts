import {
  type Connection,
  type Cursor,
  type DriverRequest,
  type DriverResult,
  pause,
  refusal,
  StatementCache,
  Turns,
} from '@rowan-orm/core/dialect';
import { endedTransaction, partlyRun, primaryCode } from './errors';
import type { Awaitable, Database, Outcome, Statement } from './library';
import { Locks } from './locks';
import { scan, type ScannedStatement } from './scan';

export interface ConnectionLimits {
  readonly statementLimit: number;
  /** Milliseconds to wait for another connection's lock. */
  readonly busyTimeout: number;
  /** Asked when an application's text holds several statements. */
  runsSeveral(): boolean;
}

interface Prepared {
  readonly scanned: ScannedStatement;
  readonly statement: Statement;
}

const NOTHING: Outcome = { columns: [], rows: [], changes: 0 };
const LONGEST_PAUSE = 20;
const CAST_PLACEHOLDER = '(+CAST(? AS INTEGER))';

/** SQLite says these from the schema that the connection last read, without looking for a newer one. */
const NAME_TAKEN = /already exists|there is already|duplicate column name/;

function resultOf(outcome: Outcome): DriverResult {
  const { columns, rows, changes, lastID } = outcome;
  return { columns, rows, affectedRows: changes, lastId: lastID, native: outcome };
}

function interrupted(): Error {
  return Object.assign(new Error('SQLITE_INTERRUPT: interrupted'), { code: 'SQLITE_INTERRUPT' });
}

/** Statements take turns, and one that finds the file locked steps aside until it tries again. */
export class SqliteConnection implements Connection {
  readonly native: object;
  usable = true;
  private readonly turns = new Turns();
  private readonly locks = new Locks();
  private readonly cache: StatementCache<Prepared>;
  private readonly cursors = new Map<DriverRequest, Statement>();
  private readonly cancelled = new WeakSet<DriverRequest>();
  private running: DriverRequest | undefined;

  constructor(
    private readonly database: Database,
    private readonly limits: ConnectionLimits,
  ) {
    this.native = database.native;
    this.cache = new StatementCache(limits.statementLimit, ({ statement }) => void statement.finalize());
  }

  get transactionOpen(): boolean {
    return this.locks.inTransaction;
  }

  query(request: DriverRequest): Promise<DriverResult> {
    const { sql, parameters } = request;
    const { needsCast } = this.database;
    const reusable =
      request.reusable && this.limits.statementLimit > 0 && !(needsCast && parameters.some(needsCast));
    const known = reusable ? this.cache.get(sql) : undefined;
    const statements = known ? [known.scanned] : this.scan(request);
    const firstOnly = statements.length > 1 && request.origin === 'application' && !this.limits.runsSeveral();
    if (statements.length !== 1)
      return this.runSeveral(request, firstOnly ? statements.slice(0, 1) : statements);
    return this.inTurn(request, () => this.run(request, statements[0], reusable));
  }

  cursor(request: DriverRequest): Cursor {
    let read: ReturnType<Statement['open']> | undefined;
    const release = (): Awaitable<void> => {
      const statement = this.cursors.get(request);
      this.cursors.delete(request);
      return statement?.finalize();
    };
    const fetch = async (count: number): Promise<DriverResult> => {
      if (read) return resultOf({ ...(await read(count)), changes: 0 });
      await release();
      const [scanned, ...others] = this.scan(request);
      if (!scanned || others.length > 0)
        throw refusal('ROWAN_INVALID_ARGUMENT', new Error('A stream takes exactly one statement.'));
      const statement = await this.database.prepare(scanned);
      this.cursors.set(request, statement);
      const opened = statement.open(this.valuesFor(request, scanned));
      const first = await opened(count);
      read = opened;
      this.locks.note(scanned);
      return resultOf({ ...first, changes: 0 });
    };
    return {
      interleaves: true,
      read: (count) => this.inTurn(request, () => fetch(count)),
      close: async () => release(),
    };
  }

  async cancel(request: DriverRequest): Promise<void> {
    this.cancelled.add(request);
    // An interrupt stays in force while any statement is open, so it would stop other callers' streams too.
    const isAlone = (): boolean => this.cursors.size === (this.cursors.has(request) ? 1 : 0);
    // One that comes before the statement has started does nothing, so it is repeated.
    while (this.running === request) {
      if (isAlone()) this.database.interrupt?.();
      await pause(2);
    }
  }

  async close(): Promise<void> {
    if (!this.usable) return;
    this.usable = false;
    await this.turns.take();
    try {
      this.cache.clear();
      for (const statement of this.cursors.values()) await statement.finalize();
      this.cursors.clear();
      await this.database.close();
    } finally {
      this.turns.pass();
    }
  }

  destroy(): void {
    if (this.usable && this.running) this.database.interrupt?.();
    this.close().catch(() => {});
  }

  private scan({ sql, parameters }: DriverRequest): ScannedStatement[] {
    if (parameters.length === 0) return scan(sql);
    return scan(sql, (index) => (this.database.needsCast?.(parameters[index]) ? CAST_PLACEHOLDER : '?'));
  }

  private valuesFor({ parameters }: DriverRequest, { order }: ScannedStatement): readonly unknown[] {
    return order.map((index) =>
      this.database.needsCast?.(parameters[index]) ? String(parameters[index]) : parameters[index],
    );
  }

  private async runSeveral(
    request: DriverRequest,
    statements: readonly ScannedStatement[],
  ): Promise<DriverResult> {
    const results: DriverResult[] = [];
    try {
      for (const scanned of statements)
        results.push(await this.inTurn(request, () => this.run(request, scanned, false)));
    } catch (error) {
      if (results.length > 0) partlyRun.add(error as Error);
      throw error;
    }
    const [first = resultOf(NOTHING), ...more] = results;
    return { ...first, more };
  }

  private async inTurn(request: DriverRequest, work: () => Promise<DriverResult>): Promise<DriverResult> {
    let deadline: number | undefined;
    for (let tries = 1; ; tries++) {
      const turn = this.turns.take();
      if (turn) await turn;
      try {
        if (!this.usable || this.cancelled.has(request)) throw interrupted();
        this.running = request;
        return await work();
      } catch (error) {
        this.running = undefined;
        if (this.usable && this.locks.inTransaction && !(await this.isStillInTransaction()))
          endedTransaction.add(error as Error);
        deadline ??= performance.now() + this.limits.busyTimeout;
        const mayWait =
          primaryCode(error) === 'SQLITE_BUSY' && this.locks.canWait && !endedTransaction.has(error as Error);
        if (!mayWait || performance.now() >= deadline) {
          // Core may try the same request again.
          this.cancelled.delete(request);
          throw error;
        }
      } finally {
        this.running = undefined;
        this.turns.pass();
      }
      await pause(Math.min(tries, LONGEST_PAUSE) * Math.random());
    }
  }

  private run(request: DriverRequest, scanned: ScannedStatement, reusable: boolean): Promise<DriverResult> {
    const running = this.runOnce(request, scanned, reusable);
    if (scanned.verb !== 'CREATE' && scanned.verb !== 'ALTER') return running;
    return running.catch(async (error: Error) => {
      if (!NAME_TAKEN.test(error.message)) throw error;
      // Another connection may have freed the name. A read brings the schema up to date.
      await this.runBare('SELECT 1 FROM sqlite_master LIMIT 1');
      return this.runOnce(request, scanned, reusable);
    });
  }

  private async runOnce(
    request: DriverRequest,
    scanned: ScannedStatement,
    reusable: boolean,
  ): Promise<DriverResult> {
    const { sql } = request;
    const known = reusable ? this.cache.get(sql) : undefined;
    const statement = known?.statement ?? (await this.database.prepare(scanned));
    let outcome: Outcome;
    try {
      outcome = await statement.run(this.valuesFor(request, scanned));
    } catch (error) {
      // A statement that failed may still hold a lock.
      if (known) this.cache.forget(sql);
      await statement.finalize();
      throw error;
    }
    if (!reusable) void statement.finalize();
    else if (!known) this.cache.set(sql, { scanned, statement });
    this.locks.note(scanned);
    if (scanned.verb === 'RELEASE' && this.locks.begunBySavepoint) await this.isStillInTransaction();
    if (request.origin === 'application' && scanned.writesRows && outcome.lastID === undefined) {
      outcome = {
        ...outcome,
        lastID: (await this.runBare('SELECT last_insert_rowid()')).rows[0][0] as number,
      };
    }
    return resultOf(outcome);
  }

  private async runBare(sql: string): Promise<Outcome> {
    const statement = await this.database.prepare(scan(sql)[0]);
    try {
      return await statement.run([]);
    } finally {
      await statement.finalize();
    }
  }

  /** A full disk, an interrupt or a trigger can end the transaction. `sqlite3` has no way to ask but to try. */
  private async isStillInTransaction(): Promise<boolean> {
    try {
      await this.runBare('BEGIN');
    } catch {
      return true;
    }
    this.locks.reset();
    await this.runBare('ROLLBACK');
    return false;
  }
}
