import type { Connection } from '../dialect/driver';
import { refusal } from '../errors/refusal';
import { succeedsWithin } from '../support/timers';
import type { Transaction } from '../views/transaction';
import type { Lender } from './connection-source';

const sessions = new WeakMap<object, Session>();

/** What Rowan knows about one open connection. */
export class Session {
  /** The search path in force: `undefined` for the default, `null` when it is not known. */
  searchPath: string | null | undefined = undefined;
  /** Statements under way. */
  running = 0;
  /** Statements started so far. While it stands still, the holder is idle. */
  started = 0;
  lastSql: string | undefined = undefined;
  /** The transaction that holds it. */
  transaction: Transaction | undefined = undefined;
  /** Whether Rowan began that transaction for an operation. */
  transactionUnasked = false;
  /** The statements that have begun a transaction on it, and which the server therefore accepts. */
  readonly begins = new Set<string>();
  /** When it was lent, or 0 while it is not. */
  lentAt = 0;
  private retired = false;
  private destroyed = false;

  constructor(
    readonly connection: Connection,
    /** Where it goes back to. */
    readonly lender: Lender,
    /** `host:port`, or the file. */
    readonly server: string,
    /** False where other callers share it, or the database lives in it. */
    readonly replaceable: boolean,
  ) {
    sessions.set(connection.native, this);
  }

  get reusable(): boolean {
    return !this.retired && this.connection.usable;
  }

  begin(sql: string): void {
    this.running++;
    this.started++;
    this.lastSql = sql;
  }

  /** Waits for `event`, which must not reject. It gives true if no statement ran for that many milliseconds first. */
  async untilIdle(event: Promise<unknown>, milliseconds: number): Promise<boolean> {
    for (;;) {
      const { started, running } = this;
      if (await succeedsWithin(event, milliseconds)) return false;
      if (running === 0 && this.started === started) return true;
    }
  }

  /** Lets its holder finish, but keeps it from being lent again. */
  retire(): void {
    this.retired ||= this.replaceable;
  }

  destroy(): void {
    if (this.destroyed) return;
    this.retired = this.destroyed = true;
    this.connection.destroy();
  }

  /** For the message of a pool timeout. Raw SQL may hold values, so it is cut at the first. */
  describeHolder(): string {
    const holder = this.transaction
      ? `transaction ${this.transaction.id}`
      : 'a caller outside any transaction';
    const start = this.lastSql && /^[^']{0,120}/.exec(this.lastSql)![0];
    const sql = start && start.replace(/\s+/g, ' ') + (start === this.lastSql ? '' : '…');
    const doing = sql
      ? `${this.running > 0 ? 'running' : 'idle after'} ${sql}`
      : 'taken with getConnection()';
    return `${holder}, for ${Date.now() - this.lentAt} ms, ${doing}`;
  }
}

export function sessionOf(native: object): Session {
  const session = sessions.get(native);
  if (!session)
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('This is not a connection that connectionManager.getConnection() gave.'),
    );
  return session;
}
