import { calls } from '../hooks/calls';
import { pause, succeedsWithin } from '../support/timers';
import { Turns } from '../support/turns';
import type { Transaction } from '../views/transaction';
import {
  type ConnectionRequest,
  type ConnectionSource,
  isRead,
  type Lender,
  type PoolStatistics,
} from './connection-source';
import type { Connector } from './connector';
import { ServerPool } from './server-pool';
import type { Session } from './session';

/** Milliseconds without a statement after which a transaction is taken to be waiting for the caller. */
const IDLE_AFTER = 50;
/** The same for a transaction that Rowan opened, where a wrong guess ties unrelated work to the operation. */
export const PATIENCE = 500;

/** One connection that many callers use at once. It is opened on first use and kept. */
abstract class SharedConnection implements Lender {
  protected session: Session | undefined;
  protected users = 0;
  private opening: Promise<object> | undefined;

  constructor(protected readonly connector: Connector) {}

  takeBack(session: Session, _exclusive: boolean): void {
    if (this.users > 0) this.users--;
    if (this.users === 0) session.lentAt = 0;
  }

  lent(): Session[] {
    return this.connector.lent();
  }

  async close(): Promise<void> {
    await this.opening?.catch(() => {});
    if (this.session) await this.connector.close(this.session);
  }

  protected share(): Promise<object> {
    const { session } = this;
    if (!session?.reusable) return this.shareOnceOpen();
    if (this.users++ === 0) session.lentAt = Date.now() || 1;
    return this.opening!;
  }

  private async shareOnceOpen(): Promise<object> {
    if (this.session) void this.connector.close(this.session);
    if (this.session || !this.opening) this.opening = this.open();
    this.users++;
    try {
      const { opening } = this;
      // An `afterConnect` hook that runs a query would be waiting for itself.
      if (
        !(await succeedsWithin(
          opening.catch(() => {}),
          this.connector.limits.acquire,
        ))
      )
        throw this.connector.timeoutError(0);
      const native = await opening;
      this.session!.lentAt ||= Date.now() || 1;
      return native;
    } catch (error) {
      this.users--;
      this.opening = undefined;
      throw error;
    }
  }

  private async open(): Promise<object> {
    this.session = undefined;
    this.session = await this.connector.open(this, false);
    return this.session.connection.native;
  }
}

/**
 * Transactions take turns on the connection. A read runs at once. A write from outside
 * waits for the open transaction, unless that is idle and so probably waiting for this very write.
 */
export abstract class EmbeddedSource extends SharedConnection {
  protected readonly turns = new Turns();
  /** Users that keep the connection for long, such as streams. A transaction does not wait for them. */
  private longUsers = 0;

  lend(request: ConnectionRequest): Promise<object> {
    if (request.exclusive) return this.lendInTurn();
    return this.turns.taken && !isRead(request) ? this.lendBetweenTransactions() : this.share();
  }

  override takeBack(session: Session, exclusive: boolean): void {
    super.takeBack(session, exclusive);
    this.longUsers = Math.min(this.longUsers, this.users);
    if (exclusive) this.turns.pass();
  }

  inRawTransaction(): boolean {
    return !!this.session?.connection.transactionOpen && !this.session.transaction;
  }

  /** Waits until no transaction is open or the open one is idle. In the second case it gives that one. */
  async idleTransaction(): Promise<Transaction | undefined> {
    const turn = this.turns.take();
    if (turn && !(await this.awaitTurnUnlessIdle(turn))) return this.session?.transaction;
    this.turns.pass();
    return undefined;
  }

  private async lendInTurn(): Promise<object> {
    const turn = this.turns.take();
    if (turn && !(await succeedsWithin(turn, this.connector.limits.acquire))) {
      void turn.then(() => this.turns.pass());
      throw this.connector.timeoutError(this.turns.waitingCount - 1);
    }
    try {
      // A write that already has the connection must not land inside this transaction.
      for (let waited = 0; this.users > this.longUsers && waited < IDLE_AFTER; waited++) await pause(1);
      this.longUsers = this.users;
      return await this.share();
    } catch (error) {
      this.turns.pass();
      throw error;
    }
  }

  private async lendBetweenTransactions(): Promise<object> {
    const inTurn = await this.awaitTurnUnlessIdle(this.turns.take()!);
    const sharing = this.share();
    if (inTurn) this.turns.pass();
    return await sharing;
  }

  /** Waits for a turn, and says whether it came. It gives up if the open transaction becomes idle first. */
  private async awaitTurnUnlessIdle(turn: Promise<void>): Promise<boolean> {
    // An operation is seldom waiting for code that none of its hooks started, and may yet be rolled back.
    const idleAfter = (): number =>
      this.session?.transactionUnasked && !calls.current ? PATIENCE : IDLE_AFTER;
    for (let seen = this.session?.started; !(await succeedsWithin(turn, idleAfter()));) {
      const { session } = this;
      if (session && session.running === 0 && session.started === seen) {
        void turn.then(() => this.turns.pass());
        return false;
      }
      seen = session?.started;
    }
    return true;
  }
}

/** The `shared` policy: statements use one connection, so its settings hold for all. Transactions have their own. */
export class SharedSource extends EmbeddedSource implements ConnectionSource {
  private readonly transactions = new ServerPool(this.connector);
  readonly pool: object = this.transactions.pool;

  override lend(request: ConnectionRequest): Promise<object> {
    const joins = request.joinsRawTransaction && this.session?.connection.transactionOpen;
    return request.exclusive && !joins ? this.transactions.lend() : super.lend(request);
  }

  statistics(): PoolStatistics[] {
    const [own] = this.transactions.statistics();
    const using = own.using + Math.min(this.users, 1);
    const size = own.size + (this.session || this.users > 0 ? 1 : 0);
    return [
      {
        ...own,
        max: own.max + 1,
        size,
        using,
        available: own.available + (this.session && this.users === 0 ? 1 : 0),
      },
    ];
  }

  override async close(): Promise<void> {
    await this.transactions.close();
    await super.close();
  }
}

/** The `single` policy: statements and transactions all use the only connection. */
export class SingleSource extends EmbeddedSource implements ConnectionSource {
  get pool(): object {
    return this.statistics()[0];
  }

  statistics(): PoolStatistics[] {
    const { server, role, totals } = this.connector;
    const using = Math.min(this.users, 1);
    const size = this.session ? 1 : using;
    const waiting = this.turns.waitingCount;
    return [
      { server, role, healthy: true, max: 1, size, using, available: size - using, waiting, ...totals },
    ];
  }
}
