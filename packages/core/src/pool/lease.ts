import type { Sequelize } from '../views/sequelize';
import { Turns } from '../support/turns';
import type { ConnectionRequest } from './connection-source';
import { type Session, sessionOf } from './session';

/** A transaction's `BEGIN` that the server has not answered yet. No other statement may be sent before it has. */
export interface UnsentBegin {
  /** Sends it by itself, unless that has been done, and waits for it. The lease may have another session afterwards. */
  send(): Promise<void>;
  /** Puts it ahead of whatever the application is about to send on the driver's own connection. */
  expose(): void;
}

/** A connection that is held across statements, as a transaction holds one. They run one at a time. */
export class Lease {
  readonly turns = new Turns();
  /** Set while a cursor occupies the connection. It reads the remaining rows into memory, so that another statement can run. */
  bufferCursor: (() => Promise<void>) | undefined = undefined;
  /** Closes each cursor that is open on it. */
  readonly cursors = new Set<() => Promise<void>>();
  unsentBegin: UnsentBegin | undefined = undefined;
  released = false;

  static async take(sequelize: Sequelize, request: ConnectionRequest): Promise<Lease> {
    const native = await sequelize.connectionManager.getConnection({ ...request, exclusive: true });
    return new Lease(sequelize, request, sessionOf(native));
  }

  private constructor(
    private readonly sequelize: Sequelize,
    private readonly request: ConnectionRequest,
    public session: Session,
  ) {}

  /** Sends or reads what must come before the next statement, whose turn it is. A promise only if there is any. */
  clearWay(): Promise<void> | undefined {
    return this.unsentBegin?.send() ?? this.bufferCursor?.();
  }

  /** Gives up a session that was lost before any use, and takes another if one is still wanted by then. */
  async exchangeSession(isWanted: () => boolean): Promise<void> {
    const { connectionManager } = this.sequelize;
    const { transaction, transactionUnasked } = this.session;
    this.release();
    const native = await connectionManager.getConnection({ ...this.request, exclusive: true });
    if (!isWanted()) return connectionManager.releaseConnection(native, true);
    this.session = Object.assign(sessionOf(native), { transaction, transactionUnasked });
    this.released = false;
  }

  /** Ends the streams that were left open, which would otherwise outlive the transaction. */
  async closeCursors(): Promise<void> {
    this.bufferCursor = undefined;
    await this.turns.take();
    for (const close of this.cursors) await close();
    this.cursors.clear();
    this.turns.pass();
  }

  release(): void {
    if (this.released) return;
    this.released = true;
    this.sequelize.connectionManager.releaseConnection(this.session.connection.native, true);
  }
}
