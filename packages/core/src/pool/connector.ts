import type { PoolOptions } from '../views/settings';
import type { Connection, ConnectionConfig } from '../dialect/driver';
import { findModule } from '../loaded-dialect/load';
import { refusal } from '../errors/refusal';
import { type PoolEvent, poolEvents } from '../statement/diagnostics';
import type { Engine } from '../loaded-dialect/engine';
import { connectError } from '../statement/translate-error';
import { ConnectionAcquireTimeoutError, ConnectionError, ConnectionTimedOutError } from '../errors';
import { runHooks } from '../hooks/hooks';
import { succeedsWithin } from '../support/timers';
import type { Lender } from './connection-source';
import { Session } from './session';

export type PoolLimits = Required<Omit<PoolOptions, 'validate'>>;

/** Milliseconds that a polite goodbye may take. */
const CLOSE_GRACE = 2000;
/** Milliseconds that connecting may take when there is another server to try. */
const FAILOVER_CONNECT_TIMEOUT = 5000;

export function poolLimits(pool: PoolOptions): PoolLimits {
  const { max = 5, min = 0, idle = 10_000, acquire = 60_000, evict = 1000, maxUses = Infinity } = pool;
  // Settings often come from environment variables, as text.
  const time = (value: number): number => Math.min(Number(value), 2 ** 31 - 1);
  const limits = { max: Number(max), min: Number(min), maxUses: Number(maxUses) };
  return { ...limits, idle: time(idle) || 1, acquire: time(acquire) || 60_000, evict: time(evict) };
}

function versionIn(text: string): string {
  const [, major, minor = 0, patch = 0] = /(\d+)(?:\.(\d+))?(?:\.(\d+))?/.exec(text) ?? [];
  return major === undefined ? text : `${major}.${minor}.${patch}`;
}

function addressOf({ storage, host, port }: ConnectionConfig): string {
  return storage ?? (port ? `${host}:${port}` : String(host));
}

/** Opens and closes the connections of one pool, with their hooks, and counts them. */
export class Connector {
  readonly limits: PoolLimits;
  readonly sessions = new Set<Session>();
  readonly totals = { opened: 0, closed: 0, timeouts: 0 };
  server: string;
  private preferred = 0;

  constructor(
    readonly engine: Engine,
    /** The servers to try. Of several, the one that takes writes is used. */
    private readonly candidates: () => readonly ConnectionConfig[],
    readonly role: 'primary' | 'replica' = 'primary',
  ) {
    this.limits = poolLimits(engine.sequelize.config.pool);
    this.server = addressOf(candidates()[0]);
  }

  async open(lender: Lender, replaceable: boolean): Promise<Session> {
    const { connection, config } = await this.connectToAny();
    const session = new Session(connection, lender, (this.server = addressOf(config)), replaceable);
    try {
      await runHooks(this.engine.sequelize, 'afterConnect', connection.native, config);
    } catch (error) {
      session.destroy();
      throw error;
    }
    this.sessions.add(session);
    this.totals.opened++;
    this.publish('connect');
    return session;
  }

  /** Never rejects: there is no caller to tell. A hook's error goes to the pool's channel. */
  async close(session: Session): Promise<void> {
    if (!this.sessions.delete(session)) return;
    const { connection } = session;
    let error: unknown;
    const hooks = (type: string): Promise<void> =>
      runHooks(this.engine.sequelize, type, connection.native).catch((thrown) => void (error = thrown));
    await hooks('beforeDisconnect');
    if (!connection.usable || !(await succeedsWithin(connection.close(), CLOSE_GRACE))) session.destroy();
    await hooks('afterDisconnect');
    this.totals.closed++;
    this.publish('disconnect', error);
  }

  lent(): Session[] {
    return [...this.sessions].filter((session) => session.lentAt !== 0);
  }

  timeoutError(waiting: number): ConnectionAcquireTimeoutError {
    const { acquire, max } = this.limits;
    const holders = this.lent().map((session) => `\n  - ${session.describeHolder()}`);
    const cause =
      holders.length === 0
        ? 'None could be opened. Check that the server is reachable.'
        : `${waiting} more waiting; pool.max is ${max}. End every transaction, pass it to the queries inside it, or raise pool.max. The connections are held by:${holders.join('')}`;
    const message = `Operation timeout: no connection to ${this.server} within ${acquire} ms. ${cause}`;
    const error = new ConnectionAcquireTimeoutError(new Error(message));
    this.totals.timeouts++;
    this.publish('timeout', error);
    return error;
  }

  publish(event: PoolEvent['event'], error?: unknown): void {
    if (poolEvents.hasSubscribers)
      poolEvents.publish({ sequelize: this.engine.sequelize, event, server: this.server, error });
  }

  private async connectToAny(): Promise<{ connection: Connection; config: ConnectionConfig }> {
    const candidates = this.candidates();
    const hasFallback = candidates.length > 1 || this.role === 'replica';
    const timeout = hasFallback
      ? Math.min(this.limits.acquire / 2, FAILOVER_CONNECT_TIMEOUT)
      : this.limits.acquire;
    let failure: unknown;
    for (let step = 0; step < candidates.length; step++) {
      const index = (this.preferred + step) % candidates.length;
      try {
        const config = await this.configure(candidates[index]);
        const connection = await this.connect(config, timeout);
        if (candidates.length === 1 || !connection.readOnly) {
          this.preferred = index;
          return { connection, config };
        }
        connection.destroy();
        failure ??= new ConnectionError(new Error('None of the servers in replication.write takes writes.'));
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  /** Hooks change a copy, so that a short-lived password is fetched anew for each connection. */
  private async configure(base: ConnectionConfig): Promise<ConnectionConfig> {
    const config: ConnectionConfig = { ...base, dialectOptions: { ...base.dialectOptions } };
    await runHooks(this.engine.sequelize, 'beforeConnect', config);
    const path = config.dialectModulePath as string | undefined;
    config.dialectModule = (path ? findModule(path) : config.dialectModule) ?? undefined;
    if (path && !config.dialectModule)
      throw refusal('ROWAN_DRIVER_NOT_FOUND', new Error(`Unable to find dialect at ${path}`));
    return config;
  }

  private async connect(config: ConnectionConfig, timeout: number): Promise<Connection> {
    const patience = new AbortController();
    const connecting = this.connectAndLearnVersion(config, patience.signal);
    const settled = connecting.catch(() => undefined);
    if (await succeedsWithin(settled, timeout)) return await connecting;
    patience.abort();
    void settled.then((late) => late?.destroy());
    throw new ConnectionTimedOutError(new Error(`${addressOf(config)} did not answer within ${timeout} ms.`));
  }

  private async connectAndLearnVersion(
    config: ConnectionConfig,
    abandoned: AbortSignal,
  ): Promise<Connection> {
    const { engine } = this;
    let connection: Connection | undefined;
    try {
      connection = await engine.driver.connect(config, abandoned);
      engine.learnCapabilities(connection.capabilities);
      if (engine.serverVersion === undefined) {
        const request = { sql: engine.sessionCompiler.version(), parameters: [], reusable: false };
        engine.learnVersion(
          connection.serverVersion ?? versionIn(String((await connection.query(request)).rows[0][0])),
        );
      }
      return connection;
    } catch (error) {
      connection?.destroy();
      throw connectError(error, engine.driver, config);
    }
  }
}
