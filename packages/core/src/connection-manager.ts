import type { Config } from './views/settings';
import { refusal } from './errors/refusal';
import { poolEvents } from './statement/diagnostics';
import { engineOf } from './loaded-dialect/engine';
import { UnsupportedFeatureError } from './errors';
import { hasHooks, runHooks } from './hooks/hooks';
import type { Sequelize } from './sequelize';
import { pause, soon } from './support/timers';
import type { ConnectionRequest, ConnectionSource, PoolStatistics } from './pool/connection-source';
import { Connector, poolLimits } from './pool/connector';
import { SharedSource, SingleSource } from './pool/embedded';
import { Lifetime } from './pool/lifetime';
import { ReplicatedSource } from './pool/replication';
import { ServerPool } from './pool/server-pool';
import { type Session, sessionOf } from './pool/session';
import { sendWaitingLookups } from './statement/waiting-lookups';
import { noteDecoration } from './support/undecorated';
import { hasTransactions } from './transactions/interactive';

/** Milliseconds after `close()` in which work under way may still take a connection for its next statement. */
const LAST_CALL = 1000;
const CLOSE_POLL = 5;

function createSource(sequelize: Sequelize): ConnectionSource {
  const engine = engineOf(sequelize);
  const { config } = sequelize;
  // The writes of a batch each hold their connection until it is sent, so they have to share one.
  const policy = hasTransactions(engine) ? (engine.driver.poolPolicy?.(config) ?? 'pooled') : 'single';
  if (config.replication) {
    if (policy !== 'pooled') throw new UnsupportedFeatureError('replication', engine.title);
    return new ReplicatedSource(engine, config.replication);
  }
  const Source = { pooled: ServerPool, shared: SharedSource, single: SingleSource }[policy];
  return new Source(new Connector(engine, () => [sequelize.config]));
}

/** Lends out connections. Every statement takes its own through `getConnection`. */
export class ConnectionManager {
  /** @internal */
  declare source: ConnectionSource;
  declare readonly sequelize: Sequelize;
  private accepting = true;
  private closing: Promise<void> | undefined;

  constructor(sequelize: Sequelize) {
    Object.defineProperty(this, 'sequelize', { value: sequelize });
    this.initPools();
  }

  get config(): Config {
    return this.sequelize.config;
  }

  /** The pool, with `size`, `available`, `using` and `waiting`. Under replication: `{ write, read }`. */
  get pool(): object {
    return this.source.pool;
  }

  /** Starts afresh after `close()`, as a serverless function does between calls. */
  initPools(): void {
    if (this.source && !this.closing) return;
    Object.defineProperty(this, 'source', { value: createSource(this.sequelize), configurable: true });
    this.accepting = true;
    this.closing = undefined;
    engineOf(this.sequelize).part(Lifetime).closed = false;
  }

  /** The driver's own connection. Give it back with `releaseConnection`. */
  getConnection(request: ConnectionRequest = {}): Promise<object> {
    if (!this.accepting) {
      return Promise.reject(
        refusal(
          'ROWAN_CLOSED',
          new Error('ConnectionManager.getConnection was called after the connection manager was closed!'),
        ),
      );
    }
    const { sequelize } = this;
    // Whoever takes it may write, or keep the only connection.
    if (request.exclusive || request.type !== 'SELECT') sendWaitingLookups(sequelize);
    const watched =
      hasHooks(sequelize, 'beforePoolAcquire') ||
      hasHooks(sequelize, 'afterPoolAcquire') ||
      poolEvents.hasSubscribers;
    return watched ? this.lendWatched({ ...request }) : this.source.lend(request);
  }

  /**
   * Whether no code of the application's sees a connection being lent, and so none can have set it up for one caller.
   * @internal
   */
  lendsUnseen(): boolean {
    const { sequelize } = this;
    const hooked = hasHooks(sequelize, 'beforePoolAcquire') || hasHooks(sequelize, 'afterPoolAcquire');
    return !hooked && this.getConnection === OWN_GET_CONNECTION;
  }

  /** `exclusive` repeats what `getConnection` was told. */
  releaseConnection(connection: object, exclusive: boolean = false): void {
    const session = sessionOf(connection);
    session.lender.takeBack(session, exclusive);
    if (poolEvents.hasSubscribers)
      poolEvents.publish({ sequelize: this.sequelize, event: 'release', server: session.server });
  }

  /** Gives a connection back, never to be lent again. The one that an embedded database's statements share stays. */
  async destroyConnection(connection: object): Promise<void> {
    sessionOf(connection).retire();
    this.releaseConnection(connection);
  }

  /** One entry for each server. */
  statistics(): PoolStatistics[] {
    return this.source.statistics();
  }

  /** Lets running statements and open transactions finish, then closes every connection. */
  close(): Promise<void> {
    sendWaitingLookups(this.sequelize);
    return (this.closing ??= this.drain(this.source));
  }

  private async lendWatched(request: ConnectionRequest): Promise<object> {
    const { sequelize } = this;
    await runHooks(sequelize, 'beforePoolAcquire', request);
    const askedAt = performance.now();
    const connection = await this.source.lend(request);
    poolEvents.publish({
      sequelize,
      event: 'acquire',
      server: sessionOf(connection).server,
      duration: performance.now() - askedAt,
    });
    try {
      await runHooks(sequelize, 'afterPoolAcquire', connection, request);
    } catch (error) {
      this.releaseConnection(connection, request.exclusive);
      throw error;
    }
    return connection;
  }

  private async drain(source: ConnectionSource): Promise<void> {
    const startedAt = performance.now();
    const patience = poolLimits(this.config.pool).acquire;
    const activity = new Map<Session, { started: number; at: number }>();
    const refuseMore = (): void => void (this.accepting &&= this.source !== source);
    // A holder that does nothing for as long as a caller would wait for it has been forgotten.
    const abandoned = (session: Session): boolean => {
      const { started, running } = session;
      if (running > 0 || activity.get(session)?.started !== started)
        activity.set(session, { started, at: performance.now() });
      // A shared connection keeps no one waiting, so applications often never give it back.
      const isShared = !session.replaceable && !session.transaction;
      return performance.now() - activity.get(session)!.at > (isShared ? LAST_CALL : patience);
    };
    const busy = (): boolean => {
      const lent = source.lent();
      const forgotten = lent.filter(abandoned);
      for (const session of forgotten) session.destroy();
      const pending = source.statistics().some(({ waiting, using }) => waiting > 0 || using > lent.length);
      return pending || lent.length > forgotten.length;
    };

    await engineOf(this.sequelize).part(Lifetime).end();
    await new Promise(soon);
    while (busy()) {
      if (performance.now() - startedAt > LAST_CALL) refuseMore();
      await pause(CLOSE_POLL);
    }
    refuseMore();
    await source.close();
  }
}

// An application's own `getConnection` may choose by its caller's context, so it has to be told from this one.
noteDecoration(ConnectionManager.prototype.getConnection, ConnectionManager.prototype.getConnection);

const { getConnection: OWN_GET_CONNECTION } = ConnectionManager.prototype;
