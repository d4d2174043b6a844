import type { Sequelize } from '../views/sequelize';
import { Turns } from '../support/turns';
import type { ConnectionRequest } from './connection-source';
import { type Session, sessionOf } from './session';

/** A connection that is held across statements, as a transaction holds one. They run one at a time. */
export class Lease {
  readonly turns = new Turns();
  /** Set while a cursor occupies the connection. It reads the remaining rows into memory, so that another statement can run. */
  bufferCursor: (() => Promise<void>) | undefined = undefined;
  /** Closes each cursor that is open on it. */
  readonly cursors = new Set<() => Promise<void>>();
  released = false;

  static async take(sequelize: Sequelize, request: ConnectionRequest): Promise<Lease> {
    const native = await sequelize.connectionManager.getConnection({ ...request, exclusive: true });
    return new Lease(sequelize, sessionOf(native));
  }

  private constructor(
    private readonly sequelize: Sequelize,
    readonly session: Session,
  ) {}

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
