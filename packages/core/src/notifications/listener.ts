import { serverConfig } from '../config/resolve';
import type { ConnectionConfig } from '../dialect/driver';
import { UnsupportedFeatureError } from '../errors';
import type { Engine } from '../loaded-dialect/engine';
import { Connector } from '../pool/connector';
import type { Session } from '../pool/session';
import { asError, connectError } from '../statement/translate-error';
import { listOf } from '../support/objects';
import { startTimer, stopTimer, succeedsWithin } from '../support/timers';
import { Turns } from '../support/turns';
import type { ServerOptions } from '../views/settings';

/** Milliseconds before the first and before the later tries to connect again. */
const FIRST_PAUSE = 50;
const LONGEST_PAUSE = 5000;

/** Where and how to listen. Subscriptions that agree on it share a connection. */
export interface Route {
  readonly server: string | ServerOptions | undefined;
  readonly sessionPooling: boolean;
  readonly heartbeat: number;
}

/** One subscription, as its listener sees it. None of these throws. */
export interface Subscriber {
  readonly channel: string;
  receive(payload: string): void;
  fail(error: Error): void;
  resume(): void;
}

function serversOf({ sequelize, dialect }: Engine, { server }: Route): ConnectionConfig[] {
  const { config } = sequelize;
  const servers = listOf(server ?? (config.replication ? config.replication.write : {}));
  return servers.map((each) => serverConfig(config, each, dialect));
}

/** A connection outside the pool that listens to its subscribers' channels, and is replaced when it is lost. */
export class Listener {
  private readonly subscribers = new Set<Subscriber>();
  /** Those that were listening when the connection was lost, and have yet to be told that it is back. */
  private readonly interrupted = new Set<Subscriber>();
  private readonly connector: Connector;
  private readonly turns = new Turns();
  private session: Session | undefined;
  /** For the next heartbeat, or the next try to connect. */
  private timer: NodeJS.Timeout | undefined;
  private failedTries = 0;

  constructor(
    private readonly engine: Engine,
    private readonly route: Route,
  ) {
    this.connector = new Connector(engine, () => serversOf(engine, route));
  }

  /** Resolves once the server is listening. */
  add(subscriber: Subscriber): Promise<void> {
    return this.inTurn(async () => {
      const sql = this.engine.sessionCompiler.listen(subscriber.channel);
      // The connection may have died unnoticed, which is no reason to fail.
      if (this.session) await this.send(sql).catch(() => {});
      // A notification can arrive together with the answer to the statement that asks for it.
      this.subscribers.add(subscriber);
      try {
        if (!this.session) await this.connect();
      } catch (error) {
        this.subscribers.delete(subscriber);
        throw error;
      }
    });
  }

  remove(subscriber: Subscriber): Promise<void> {
    return this.inTurn(async () => {
      if (!this.subscribers.delete(subscriber)) return;
      this.interrupted.delete(subscriber);
      if (this.subscribers.size === 0) return await this.disconnect();
      if (!this.session || this.channels().has(subscriber.channel)) return;
      await this.send(this.engine.sessionCompiler.unlisten(subscriber.channel)).catch(() => {});
    });
  }

  deliver(channel: string, payload: string): void {
    for (const each of this.subscribers) if (each.channel === channel) each.receive(payload);
  }

  private channels(): Set<string> {
    return new Set([...this.subscribers].map(({ channel }) => channel));
  }

  private async inTurn(work: () => Promise<void>): Promise<void> {
    await this.turns.take();
    try {
      await work();
    } finally {
      this.turns.pass();
    }
  }

  private async connect(): Promise<void> {
    const session = await this.connector.open({ takeBack() {} }, true);
    try {
      this.watch(session);
      for (const channel of this.channels())
        await this.ask(session, this.engine.sessionCompiler.listen(channel));
    } catch (error) {
      session.destroy();
      await this.connector.close(session);
      throw error;
    }
    this.session = session;
    this.failedTries = 0;
    this.beatLater();
    for (const each of this.interrupted) each.resume();
    this.interrupted.clear();
  }

  private watch(session: Session): void {
    const { connection } = session;
    const { title } = this.engine;
    if (!connection.watchNotifications)
      throw new UnsupportedFeatureError('sequelize.listen', `this driver of ${title}`);
    if (connection.multiplexed && !this.route.sessionPooling)
      throw new UnsupportedFeatureError(
        'sequelize.listen through a connection pooler',
        title,
        "It would miss notifications. Give the database's own address as the option server, or pass sessionPooling: true if the pooler keeps one session for each client.",
      );
    connection.watchNotifications({
      received: (channel, payload) => this.deliver(channel, payload),
      ended: (error) => this.lose(session, this.translated(error)),
    });
  }

  private async disconnect(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    stopTimer(this.timer);
    if (session) await this.connector.close(session);
  }

  /** Any failure loses the connection, since what it listens to is then in doubt. */
  private async send(sql: string): Promise<void> {
    const session = this.session!;
    try {
      await this.ask(session, sql);
    } catch (error) {
      this.lose(session, error as Error);
      throw error;
    }
  }

  private async ask(session: Session, sql: string): Promise<void> {
    const { heartbeat } = this.route;
    const answer = session.connection.query({ sql, parameters: [], reusable: false, origin: 'session' });
    const silent = !(await succeedsWithin(
      answer.catch(() => {}),
      heartbeat,
    ));
    if (silent) throw this.translated(`The server did not answer within ${heartbeat} ms.`);
    await answer.catch((error: unknown) => {
      throw this.translated(error);
    });
  }

  private translated(error: unknown): Error {
    return connectError(asError(error), this.engine.driver, serversOf(this.engine, this.route)[0]) as Error;
  }

  private lose(session: Session, error: Error): void {
    if (this.session !== session) return;
    this.session = undefined;
    session.destroy();
    void this.connector.close(session);
    for (const each of this.subscribers) this.interrupted.add(each);
    this.connectLater(error);
  }

  private connectLater(error: Error): void {
    // At random, so that the processes that one restart has cut off do not all come back at once.
    const pause = Math.min(FIRST_PAUSE * 2 ** this.failedTries++, LONGEST_PAUSE) * (0.5 + Math.random() / 2);
    this.later(pause, async () => {
      if (this.session || this.subscribers.size === 0) return;
      await this.connect().catch((failure: unknown) => this.connectLater(asError(failure)));
    });
    for (const each of this.subscribers) each.fail(error);
  }

  /** Without a question now and then, a network that drops packets in silence looks like a quiet channel. */
  private beatLater(): void {
    this.later(this.route.heartbeat, async () => {
      if (!this.session) return;
      await this.send(this.engine.sessionCompiler.ping()).catch(() => {});
      if (this.session) this.beatLater();
    });
  }

  private later(milliseconds: number, work: () => Promise<void>): void {
    stopTimer(this.timer);
    this.timer = startTimer(() => void this.inTurn(work), milliseconds);
  }
}
