import type { Engine } from '../loaded-dialect/engine';
import type { ConnectionSource, Lender, PoolStatistics } from '../pool/connection-source';
import { Session } from '../pool/session';
import type { Host } from './host';
import { testError } from './test-error';
import { StatementReader } from './read-statement';
import { StandIn } from './stand-in';

/**
 * Takes the pool's place during a test. Everything above the pool runs as it always does, and so needs no async
 * context to find the test's transaction.
 */
export class TestSource implements ConnectionSource, Lender {
  private readonly reader: StatementReader;
  private readonly sessions = new Set<Session>();
  /** The last one back is the next to go, as in the pool, so that a raw `BEGIN` holds where it would there. */
  private readonly idle: Session[] = [];

  constructor(
    engine: Engine,
    private readonly host: Host,
    private readonly real: ConnectionSource,
    private readonly endTest: () => Promise<void>,
  ) {
    this.reader = new StatementReader(engine);
  }

  get pool(): object {
    return this.real.pool;
  }

  async lend(): Promise<object> {
    const { host } = this;
    const session =
      this.idle.pop() ?? new Session(new StandIn(host, this.reader), this, host.session.server, true);
    session.lentAt = Date.now() || 1;
    this.sessions.add(session);
    return session.connection.native;
  }

  takeBack(session: Session): void {
    if (!this.sessions.delete(session)) return;
    session.lentAt = 0;
    if (session.reusable) this.idle.push(session);
    else session.destroy();
  }

  /** So that Rowan itself sends nothing that a transaction forbids, or that would commit it. */
  inRawTransaction(): boolean {
    return true;
  }

  lent(): Session[] {
    return [...this.sessions];
  }

  statistics(): PoolStatistics[] {
    return this.real
      .statistics()
      .map((each, at) => (at === 0 ? { ...each, using: this.sessions.size } : each));
  }

  /** Ends the transactions that a test has left open. Their owners are refused from now on. */
  expireTransactions(): void {
    const message = 'This transaction was still open when its test ended, and was rolled back with it.';
    for (const session of [...this.sessions, ...this.idle.splice(0)])
      (session.connection as StandIn).expire(testError(message));
  }

  async close(): Promise<void> {
    await this.endTest();
    await this.real.close();
  }
}
