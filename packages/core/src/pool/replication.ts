import type { ReplicationOptions } from '../views/settings';
import { serverConfig } from '../config/resolve';
import type { Dialect } from '../loaded-dialect/dialect';
import type { Engine } from '../loaded-dialect/engine';
import { ConnectionAcquireTimeoutError, ConnectionError } from '../errors';
import { listOf } from '../support/objects';
import {
  type ConnectionRequest,
  type ConnectionSource,
  isRead,
  type PoolStatistics,
} from './connection-source';
import { Connector } from './connector';
import { ServerPool } from './server-pool';
import { type Session, sessionOf } from './session';

class Replica extends ServerPool {
  /** While it is left out: when to try it again. */
  private recheckAt: number | undefined;

  constructor(
    connector: Connector,
    private readonly recheck: number,
  ) {
    super(connector);
  }

  /** Whether it can serve. One that is left out is tried in the background, so that no read waits for it. */
  poll(): boolean {
    if (this.recheckAt === undefined) return true;
    if (performance.now() >= this.recheckAt) void this.probe();
    return false;
  }

  leaveOut(error: unknown): void {
    if (this.recheckAt === undefined) this.connector.publish('replicaDown', error);
    this.recheckAt = performance.now() + this.recheck;
  }

  override statistics(): PoolStatistics[] {
    return super.statistics().map((each) => ({ ...each, healthy: this.recheckAt === undefined }));
  }

  private async probe(): Promise<void> {
    this.recheckAt = Infinity;
    try {
      this.takeBack(sessionOf(await this.lend()));
      this.recheckAt = undefined;
      this.connector.publish('replicaUp');
    } catch (error) {
      this.leaveOut(error);
    }
  }
}

/** Reads go round the replicas, and to the primary when none can serve. All else goes to the primary. */
export class ReplicatedSource implements ConnectionSource {
  readonly pool: object;
  private readonly primary: ServerPool;
  private readonly replicas: readonly Replica[];
  private next = 0;

  constructor(engine: Engine, { write, read, recheck = 5000 }: ReplicationOptions) {
    const configs = (servers: ReplicationOptions['write']) => () =>
      listOf(servers).map((server) =>
        serverConfig(engine.sequelize.config, server, engine.sequelize.dialect as Dialect),
      );
    this.primary = new ServerPool(new Connector(engine, configs(write)));
    this.replicas = listOf(read).map(
      (server) => new Replica(new Connector(engine, configs(server), 'replica'), recheck),
    );
    this.pool = { write: this.primary.pool, read: (this.replicas[0] ?? this.primary).pool };
  }

  lend(request: ConnectionRequest): Promise<object> {
    return isRead(request) && !request.useMaster ? this.lendForRead() : this.primary.lend();
  }

  isExhausted(request: ConnectionRequest): boolean {
    const toReplica = isRead(request) && !request.useMaster && this.replicas.length > 0;
    return toReplica ? this.replicas.every((each) => each.isExhausted()) : this.primary.isExhausted();
  }

  lent(): Session[] {
    return [this.primary, ...this.replicas].flatMap((each) => each.lent());
  }

  statistics(): PoolStatistics[] {
    return [this.primary, ...this.replicas].flatMap((each) => each.statistics());
  }

  async close(): Promise<void> {
    await Promise.all([this.primary, ...this.replicas].map((each) => each.close()));
  }

  private async lendForRead(): Promise<object> {
    const { replicas } = this;
    for (let tried = 0; tried < replicas.length; tried++) {
      const replica = replicas[(this.next = (this.next + 1) % replicas.length)];
      if (!replica.poll()) continue;
      try {
        return await replica.lend();
      } catch (error) {
        // A replica that is only busy is not dead, and its load must not fall on the primary.
        if (!(error instanceof ConnectionError) || error instanceof ConnectionAcquireTimeoutError)
          throw error;
        replica.leaveOut(error);
      }
    }
    return await this.primary.lend();
  }
}
