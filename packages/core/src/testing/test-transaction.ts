import type { DriverResult } from '../dialect/driver';
import { UnsupportedFeatureError } from '../errors';
import { refusal } from '../errors/refusal';
import type { Engine } from '../loaded-dialect/engine';
import type { ConnectionSource } from '../pool/connection-source';
import { PATIENCE } from '../pool/embedded';
import { Lease } from '../pool/lease';
import { Turns } from '../support/turns';
import { hasTransactions, needsTransaction } from '../transactions/interactive';
import { Host } from './host';
import { testError } from './test-error';
import { TestSource } from './test-source';

/** The options of `sequelize.beginTestTransaction()`. */
export interface TestTransactionOptions {
  /**
   * Milliseconds for which a transaction of the application may do nothing while others wait for it. After that it is
   * taken to be waiting for them, and they go first. The default is 500, or that of the test transaction around it.
   */
  patience?: number;
}

interface Open {
  readonly lease: Lease;
  readonly host: Host;
  readonly source: TestSource;
  readonly real: ConnectionSource;
  /** The patience of each level. The first is the transaction, and the others are savepoints. */
  readonly levels: number[];
}

const PLAIN = { isolationLevel: undefined, type: 'DEFERRED', readOnly: false } as const;

function checkOptions({ patience, ...unknown }: TestTransactionOptions): void {
  const [other] = Object.keys(unknown);
  if (other)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(`beginTestTransaction takes the option patience, but not ${other}.`),
    );
  if (patience === undefined || (typeof patience === 'number' && patience >= 0 && patience < 2 ** 27)) return;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError('The option patience must be a number of milliseconds.'),
  );
}

function send({ session }: Lease, sql: string): Promise<DriverResult> {
  return session.connection.query({ sql, parameters: [], reusable: false, origin: 'session' });
}

/** The test transaction of one instance. */
export class TestTransaction {
  private open: Open | undefined;
  private readonly turns = new Turns();

  constructor(private readonly engine: Engine) {}

  begin(options: TestTransactionOptions): Promise<void> {
    const { patience } = options;
    return this.inTurn(async () => {
      checkOptions(options);
      const { open } = this;
      if (!open) return await this.beginOutermost(patience ?? PATIENCE);
      await open.host.changeLevel([
        this.engine.sessionCompiler.savepoint(`rowan_test_${open.levels.length}`),
      ]);
      open.levels.push((open.host.patience = patience ?? open.host.patience));
    });
  }

  rollback(): Promise<void> {
    return this.inTurn(async () => {
      const { open } = this;
      if (!open)
        throw refusal(
          'ROWAN_TRANSACTION_NOT_STARTED',
          new Error(
            'There is no test transaction to roll back. Await sequelize.beginTestTransaction() first.',
          ),
        );
      const { host, levels, source } = open;
      const { sessionCompiler } = this.engine;
      levels.pop();
      const name = `rowan_test_${levels.length}`;
      const inner = [sessionCompiler.rollbackToSavepoint(name), sessionCompiler.releaseSavepoint(name)];
      try {
        await host.changeLevel(levels.length > 0 ? inner : [sessionCompiler.ping()]);
      } finally {
        source.expireTransactions();
        if (levels.length > 0) host.patience = levels.at(-1)!;
        else await this.end();
      }
    });
  }

  private async inTurn(work: () => Promise<void>): Promise<void> {
    await this.turns.take();
    try {
      await work();
    } finally {
      this.turns.pass();
    }
  }

  private async beginOutermost(patience: number): Promise<void> {
    const { engine } = this;
    const { sequelize, sessionCompiler } = engine;
    await engine.ready();
    if (!hasTransactions(engine))
      throw needsTransaction(engine, 'A test transaction', 'Delete the rows after each test.');
    if (!engine.capabilities.savepoints)
      throw new UnsupportedFeatureError('A test transaction', engine.title);
    const lease = await Lease.take(sequelize, { type: 'write' });
    const { session } = lease;
    let begun!: DriverResult;
    try {
      if (session.connection.transactionOpen)
        throw testError(
          'A transaction that was begun in raw SQL is still open. End it before the test begins.',
        );
      for (const sql of sessionCompiler.begin(PLAIN)) begun = await send(lease, sql);
      if (session.searchPath !== undefined) await send(lease, sessionCompiler.setSearchPath(undefined, true));
    } catch (error) {
      session.retire();
      lease.release();
      throw error;
    }
    const host = new Host(engine, session, begun, patience);
    const real = sequelize.connectionManager.source;
    const source = new TestSource(engine, host, real, () => this.end());
    this.open = { lease, host, source, real, levels: [patience] };
    this.lendFrom(source);
  }

  private async end(): Promise<void> {
    if (!this.open) return;
    const { lease, host, real, source } = this.open;
    this.open = undefined;
    host.lost ??= testError('This work was still running when its test ended. Await it in the test.');
    await send(lease, this.engine.sessionCompiler.rollback()).catch(() => lease.session.retire());
    lease.release();
    // `initPools` may have started afresh since `close()`.
    if (this.engine.sequelize.connectionManager.source === source) this.lendFrom(real);
  }

  private lendFrom(source: ConnectionSource): void {
    Object.defineProperty(this.engine.sequelize.connectionManager, 'source', { value: source });
  }
}
