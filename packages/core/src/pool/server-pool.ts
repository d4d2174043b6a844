import { TimeoutError } from 'sequelize-pool';
import { refusal } from '../errors/refusal';
import type { ConnectionSource, Lender, PoolStatistics } from './connection-source';
import type { Connector } from './connector';
import { createPool, type PlainPool } from './lean-pool';
import { type Session, sessionOf } from './session';

/** The `pooled` policy: each caller has a connection to itself. */
export class ServerPool implements ConnectionSource, Lender {
  readonly pool: PlainPool;
  private readonly closing = new Set<Promise<void>>();
  private closed = false;
  private lastReturned: Session | undefined;

  constructor(readonly connector: Connector) {
    const { max, min, idle, acquire, evict, maxUses } = connector.limits;
    const { validate } = connector.engine.sequelize.config.pool;
    this.pool = createPool({
      name: `rowan:${connector.role}`,
      max,
      min: Math.min(min, max),
      maxUses,
      idleTimeoutMillis: idle,
      acquireTimeoutMillis: acquire,
      reapIntervalMillis: evict,
      create: () => this.open(),
      destroy: (native) => this.dispose(sessionOf(native)),
      validate: (native) => sessionOf(native).reusable && (!validate || validate(native)),
    });
  }

  lend(): Promise<object> {
    const idle = this.pool.takeIdle();
    return idle
      ? Promise.resolve(this.markLent(idle))
      : this.pool.acquire().then(this.markLent, this.explain);
  }

  takeBack(session: Session): void {
    if (session.lentAt === 0) return;
    session.lentAt = 0;
    session.lastSql = undefined;
    this.lastReturned = session;
    if (session.reusable && !this.closed) this.pool.release(session.connection.native);
    else void this.pool.destroy(session.connection.native);
  }

  inRawTransaction(): boolean {
    const { lastReturned } = this;
    const idle = lastReturned?.lentAt === 0 && lastReturned.reusable ? lastReturned : undefined;
    const next = this.pool.nextIdle(idle?.connection.native);
    return !!next && !!sessionOf(next).connection.transactionOpen;
  }

  isExhausted(): boolean {
    const { available, size, maxSize } = this.pool;
    return available === 0 && size >= maxSize;
  }

  lent(): Session[] {
    return this.connector.lent();
  }

  statistics(): PoolStatistics[] {
    const { server, role, totals } = this.connector;
    const { maxSize: max, size, using, available, waiting } = this.pool;
    return [{ server, role, healthy: true, max, size, using, available, waiting, ...totals }];
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.pool.shut();
    await Promise.all(this.closing);
  }

  private async open(): Promise<object> {
    // The pool tops itself up to `min` even while it closes.
    if (!this.closed) {
      const session = await this.connector.open(this, true);
      if (!this.closed) return session.connection.native;
      await this.connector.close(session);
    }
    throw refusal('ROWAN_CLOSED', new Error('The pool was closed while it was connecting.'));
  }

  private dispose(session: Session): Promise<void> {
    const closing: Promise<void> = this.connector
      .close(session)
      .then(() => void this.closing.delete(closing));
    this.closing.add(closing);
    return closing;
  }

  private readonly markLent = (native: object): object => {
    sessionOf(native).lentAt = Date.now() || 1;
    return native;
  };

  private readonly explain = (error: unknown): never => {
    throw error instanceof TimeoutError ? this.connector.timeoutError(this.pool.waiting) : error;
  };
}
