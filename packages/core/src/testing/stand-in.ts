import type { Connection, Cursor, DriverRequest, DriverResult } from '../dialect/driver';
import { DatabaseError } from '../errors';
import { wholeResultCursor } from '../execute/stream';
import { Guest } from './guest';
import type { Host } from './host';
import { testError } from './test-error';
import type { Meaning, StatementReader } from './read-statement';

/** Sessions are told apart by their driver's connection, so each stand-in needs an object of its own for it. */
function aliasOf(native: object): object {
  return new Proxy(native, {
    get(target, name) {
      const value: unknown = Reflect.get(target, name);
      return typeof value === 'function' && name !== 'constructor' ? (value.bind(target) as unknown) : value;
    },
  });
}

/** What the application is lent during a test. It behaves as a session of its own, and is a guest of the real one. */
export class StandIn implements Connection {
  readonly native: object;
  usable = true;
  /** Like a session behind a pooler, it can keep no setting beyond a transaction. */
  readonly multiplexed = true;
  private transaction: Guest | undefined;
  private latest: Guest | undefined;

  constructor(
    private readonly host: Host,
    private readonly reader: StatementReader,
  ) {
    this.native = aliasOf(host.connection.native);
  }

  get transactionOpen(): boolean {
    return !!this.transaction;
  }

  async query(request: DriverRequest): Promise<DriverResult> {
    const meaning = this.reader.meaningOf(request);
    if (meaning === 'commit' || meaning === 'rollback') return await this.end(meaning);
    if (meaning !== 'begin' && meaning !== 'mode') return await this.run(request, meaning);
    if (meaning === 'begin') this.transaction ??= new Guest(true);
    if (this.transaction && this.reader.asksReadOnly(request.sql)) this.transaction.readOnly = true;
    if (this.transaction && this.reader.asksLockOnAll(request.sql)) this.transaction.locksAll = true;
    return this.host.begun;
  }

  /** An open cursor would not survive the rollbacks by which guests make way for each other. */
  cursor(request: DriverRequest): Cursor {
    return wholeResultCursor(this, request);
  }

  async cancel(request: DriverRequest): Promise<void> {
    const { host, latest } = this;
    if (!latest?.pending) return;
    if (host.running === latest) return await host.connection.cancel?.(request);
    const message = 'The statement was stopped while it waited for another transaction of the test.';
    // A plain error, which core replaces with that of the timeout or the signal.
    // eslint-disable-next-line no-restricted-syntax
    host.stop(latest, new Error(message));
  }

  async close(): Promise<void> {
    this.usable = false;
    await this.end('rollback');
  }

  destroy(): void {
    if (this.latest) this.host.stop(this.latest, testError('The connection was closed.'));
    void this.close();
  }

  /** Refuses the rest of a transaction that has outlived its test. */
  expire(failure: Error): void {
    if (this.transaction) this.host.stop(this.transaction, failure);
  }

  private run(request: DriverRequest, meaning: Meaning): Promise<DriverResult> {
    const { sql } = request;
    if (meaning === 'write' && this.transaction?.readOnly)
      throw new DatabaseError(Object.assign(new Error('A read-only transaction cannot write.'), { sql }));
    this.latest = this.transaction ?? new Guest(false);
    return this.host.run(this.latest, request, meaning === 'read' && this.latest.locksAll ? 'lock' : meaning);
  }

  private async end(ending: 'commit' | 'rollback'): Promise<DriverResult> {
    const { transaction, host } = this;
    this.transaction = undefined;
    if (!transaction) return host.begun;
    if (ending === 'commit' && (await host.commit(transaction))) return host.begun;
    await host.rollback(transaction);
    return { ...host.begun, rolledBack: true };
  }
}
