import { AsyncContext } from '../support/async-context';
import { startTimer, stopTimer, succeedsWithin } from '../support/timers';
import type { Lease } from './lease';

/** Milliseconds between the statements that keep a proxy or a firewall from closing the lock's idle connection. */
const HEARTBEAT = 5000;
/** Milliseconds for which an answer is trusted by a write of rows, so that a loop of them does not pay double. */
const TRUSTED_FOR = 100;

/** The innermost lock that the running code holds. */
export const heldLocks = new AsyncContext<HeldLock>();

/** A lock that lasts as long as its connection. Once that has ended, the code under the lock may write no more. */
export class HeldLock {
  private readonly outer = heldLocks.current;
  private confirmedAt = 0;
  private heartbeat: NodeJS.Timeout | undefined;
  private lost = false;
  private released = false;

  constructor(
    private readonly name: string,
    private readonly lease: Lease,
    private readonly ping: string,
    /** Milliseconds without an answer after which the connection counts as ended. */
    private readonly timeout: number,
  ) {}

  /** Runs `work`, and rejects unless the lock lasted until its end. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    this.beatLater();
    try {
      const result = await heldLocks.run(this, work);
      await this.confirm(true);
      return result;
    } finally {
      this.released = true;
      stopTimer(this.heartbeat);
    }
  }

  /** Rejects if this lock or one around it is lost. With `afresh`, a recent answer of the server is not enough. */
  async confirm(afresh: boolean): Promise<void> {
    await this.outer?.confirm(afresh);
    if (this.released) return;
    if (afresh || performance.now() - this.confirmedAt > TRUSTED_FOR) await this.probe();
    if (!this.lost && this.lease.session.connection.usable) return;
    // eslint-disable-next-line no-restricted-syntax -- a lost connection is no mistake of the caller
    throw new Error(
      `The lock "${this.name}" was lost because its connection ended, so another process may hold it now. The work was stopped. Check what closed the connection, and run it again.`,
    );
  }

  private async probe(): Promise<void> {
    const { session, turns } = this.lease;
    await turns.take();
    try {
      if (this.lost || this.released) return;
      const request = { sql: this.ping, parameters: [], reusable: false, origin: 'session' } as const;
      const { connection } = session;
      this.lost = !connection.usable || !(await succeedsWithin(connection.query(request), this.timeout));
      if (this.lost) session.destroy();
      this.confirmedAt = performance.now();
    } finally {
      turns.pass();
    }
  }

  private beatLater(): void {
    if (this.lost || this.released) return;
    this.heartbeat = startTimer(() => void this.probe().then(() => this.beatLater()), HEARTBEAT);
    this.heartbeat.unref();
  }
}
