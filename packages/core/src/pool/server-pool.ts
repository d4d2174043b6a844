import { Pool, TimeoutError } from 'sequelize-pool';
import { refusal } from '../errors/refusal';
import type { ConnectionSource, Lender, PoolStatistics } from './connection-source';
import type { Connector } from './connector';
import { type Session, sessionOf } from './session';

class LeanPool extends Pool<object> {
  /** The connection that `acquire` would give at once, without the cost of its timer. */
  takeIdle(): object | undefined {
    const idle = this._availableObjects.at(-1);
    if (!idle || this.waiting > 0 || !this._factory.validate(idle.resource)) return undefined;
    this._availableObjects.pop();
    this._addResourceToInUseObjects(idle.resource, idle.useCount);
    return idle.resource;
  }

  get nextIdle(): object | undefined {
    return this._availableObjects.at(-1)?.resource;
  }

  /** Keeps the pool from topping itself up to `min` while it closes. */
  shut(): Promise<void> {
    this._draining = true;
    return this.destroyAllNow();
  }

  /** The search for idle connections alone does not keep the process alive. */
  protected override _scheduleRemoveIdle(): void {
    if (this._removeIdleScheduled) return;
    super._scheduleRemoveIdle();
    this._removeIdleTimer.unref?.();
  }
}

/** The `pooled` policy: each caller has a connection to itself. */
export class ServerPool implements ConnectionSource, Lender {
  readonly pool: LeanPool;
  private readonly closing = new Set<Promise<void>>();
  private closed = false;

  constructor(readonly connector: Connector) {
    const { max, min, idle, acquire, evict, maxUses } = connector.limits;
    const { validate } = connector.engine.sequelize.config.pool;
    this.pool = new LeanPool({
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
    if (session.reusable && !this.closed) this.pool.release(session.connection.native);
    else void this.pool.destroy(session.connection.native);
  }

  inRawTransaction(): boolean {
    const { nextIdle } = this.pool;
    return !!nextIdle && !!sessionOf(nextIdle).connection.transactionOpen;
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
    const session = await this.connector.open(this, true);
    if (!this.closed) return session.connection.native;
    await this.connector.close(session);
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
