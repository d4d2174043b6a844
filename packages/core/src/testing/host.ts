import type { Connection, DriverRequest, DriverResult } from '../dialect/driver';
import type { Engine } from '../loaded-dialect/engine';
import type { Session } from '../pool/session';
import { asError } from '../statement/translate-error';
import { soon, succeedsWithin } from '../support/timers';
import { Turns } from '../support/turns';
import type { Guest } from './guest';
import type { Meaning } from './read-statement';
import { replay, stepOf } from './replay';
import { testError } from './test-error';

const GUEST = 'rowan_test_guest';
/** Milliseconds for which the end of a test waits for work that the test left running. */
const LAST_CALL = 2000;

/**
 * The one real connection of a test, inside a transaction that is never committed. Its guests take turns, each in a
 * savepoint. When one has to let another go first, its work is rolled back, and run again once it goes on. So no
 * guest sees or undoes what another has not committed.
 */
export class Host {
  /** Why the transaction ended before the test did. */
  lost: Error | undefined;
  /** The guest whose statement the database is running. */
  running: Guest | undefined;
  /** The guests that have sent a statement and have not ended, oldest first. */
  private readonly guests: Guest[] = [];
  /** The guest whose savepoint is open. */
  private present: Guest | undefined;
  private readonly turns = new Turns();
  readonly connection: Connection;
  private readonly policy;
  private readonly reportsTransactions: boolean;

  constructor(
    private readonly engine: Engine,
    readonly session: Session,
    /** The driver's answer to the real `BEGIN`, which stands for those of the guests' own. */
    readonly begun: DriverResult,
    public patience: number,
  ) {
    this.connection = session.connection;
    this.reportsTransactions = !!session.connection.transactionOpen;
    this.policy = engine.driver.poolPolicy?.(engine.sequelize.config) ?? 'pooled';
  }

  async run(guest: Guest, request: DriverRequest, meaning: Meaning): Promise<DriverResult> {
    if (!guest.isOver && !this.guests.includes(guest)) this.guests.push(guest);
    guest.pending++;
    guest.sent++;
    try {
      await this.waitForEarlier(guest, meaning);
      return await this.inTurn(() => this.runNow(guest, request, meaning));
    } finally {
      guest.pending--;
      if (!guest.isTransaction) this.dismiss(guest);
    }
  }

  /** Says whether the work was kept. Either way the guest has ended. */
  async commit(guest: Guest): Promise<boolean> {
    guest.pending++;
    try {
      if (guest.failure) throw guest.failure;
      if (guest.aborted) return false;
      if (guest.steps.length > 0) await this.waitForEarlier(guest, 'commit');
      await this.inTurn(async () => {
        if (guest.steps.length > 0 || this.present === guest)
          await this.bringIn(guest).then(() => this.keepWork(guest));
      });
      return true;
    } finally {
      await this.rollback(guest);
    }
  }

  async rollback(guest: Guest): Promise<void> {
    await this.inTurn(async () => {
      if (this.present === guest) await this.setAside().catch((error: unknown) => this.lose(error));
      this.dismiss(guest);
    });
  }

  /** Refuses what a guest sends from now on, and stops its wait. */
  stop(guest: Guest, failure: Error): void {
    guest.failure ??= failure;
    this.dismiss(guest);
  }

  /** Runs the statements that start or end a level of the test's own transaction. No guest lasts across that. */
  async changeLevel(statements: readonly (string | undefined)[]): Promise<void> {
    await succeedsWithin(this.untilQuiet(), LAST_CALL);
    const message =
      'This work was still running when its test ended. Await it, or end its transaction, in the test.';
    for (const guest of [...this.guests]) this.stop(guest, testError(message));
    await this.inTurn(async () => {
      await this.setAside();
      await this.control(...statements);
    });
  }

  private async untilQuiet(): Promise<void> {
    for (let rounds = 0; rounds < 2; rounds++) {
      await new Promise(soon);
      const busy = this.guests.find(({ pending }) => pending > 0);
      if (!busy) continue;
      await succeedsWithin(busy.ended, 1);
      rounds = -1;
    }
  }

  private dismiss(guest: Guest): void {
    if (this.guests.includes(guest)) this.guests.splice(this.guests.indexOf(guest), 1);
    guest.end();
  }

  /** A guest waits only for older ones, so no two wait for each other. */
  private async waitForEarlier(guest: Guest, meaning: Meaning): Promise<void> {
    const patienceFor = (other: Guest): number | undefined =>
      other.patienceOf(meaning, this.patience, this.policy !== 'pooled');
    while (!guest.isOver) {
      const earlier = this.guests.slice(0, this.guests.indexOf(guest));
      const ahead = earlier.findLast(
        (other) => !this.joins(guest, other) && patienceFor(other) !== undefined,
      );
      if (!ahead) return;
      await ahead.watch(patienceFor(ahead)!, guest.ended);
    }
  }

  /** A database with one session runs a lone statement inside the transaction that is open, test or no test. */
  private joins(guest: Guest, other: Guest): boolean {
    return (
      this.policy === 'single' &&
      !guest.isTransaction &&
      other === this.present &&
      other.patienceOf('other', this.patience, false) === undefined
    );
  }

  private async inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.turns.take();
    try {
      return await work();
    } finally {
      this.turns.pass();
    }
  }

  private async runNow(guest: Guest, request: DriverRequest, meaning: Meaning): Promise<DriverResult> {
    if (guest.failure) throw guest.failure;
    const { present } = this;
    if (present && this.joins(guest, present)) return await this.record(present, request, meaning, guest);
    if (!guest.isTransaction && !this.engine.capabilities.errorAbortsTransaction) {
      await this.setAside();
      return await this.record(guest, request, meaning);
    }
    await this.bringIn(guest);
    if (guest.isTransaction) return await this.record(guest, request, meaning);
    try {
      const result = await this.record(guest, request, meaning);
      await this.keepWork(guest);
      return result;
    } finally {
      await this.setAside();
    }
  }

  private async record(
    guest: Guest,
    request: DriverRequest,
    meaning: Meaning,
    sender = guest,
  ): Promise<DriverResult> {
    const { sessionCompiler, capabilities } = this.engine;
    const asking = guest.aborted ? undefined : sessionCompiler.undoLocalSettings(request);
    try {
      const undo = asking && (await this.send({ sql: asking, parameters: [], reusable: false })).rows[0][0];
      this.running = sender;
      const result = await this.send(request);
      if (undo) guest.undoSettings.unshift(String(undo));
      if (meaning !== 'read') guest.steps.push(stepOf(request, meaning, result));
      guest.aborted = false;
      return result;
    } catch (error) {
      if (capabilities.errorAbortsTransaction && !guest.aborted)
        guest.steps.push({ request, meaning, result: undefined });
      guest.aborted = capabilities.errorAbortsTransaction;
      throw error;
    } finally {
      this.running = undefined;
    }
  }

  private async bringIn(guest: Guest): Promise<void> {
    if (guest.failure) throw guest.failure;
    if (this.present === guest) return;
    await this.setAside();
    await this.control(this.engine.sessionCompiler.savepoint(GUEST));
    this.present = guest;
    for (const step of guest.steps) {
      const outcome = await replay(this.engine, this.send, step).catch(asError);
      if (outcome === true) continue;
      await this.setAside();
      const message =
        'Another transaction changed rows that this one had written or locked, or a raw insert of this one got a new key. A test has one connection, so the other could not be made to wait. Raise the patience of beginTestTransaction(), or run this test without it.';
      throw (guest.failure = testError(message, step.request.sql, outcome));
    }
  }

  private async keepWork(guest: Guest): Promise<void> {
    const { sessionCompiler } = this.engine;
    const checks = guest.steps.length > 0 ? sessionCompiler.checkDeferred() : [];
    await this.control(...checks, ...guest.undoSettings, sessionCompiler.releaseSavepoint(GUEST));
    this.present = undefined;
  }

  private async setAside(): Promise<void> {
    if (!this.present) return;
    this.present = undefined;
    const { sessionCompiler } = this.engine;
    if (!this.lost)
      await this.control(sessionCompiler.rollbackToSavepoint(GUEST), sessionCompiler.releaseSavepoint(GUEST));
  }

  private async control(...statements: readonly (string | undefined)[]): Promise<void> {
    for (const sql of statements) {
      if (sql) await this.send({ sql, parameters: [], reusable: false, origin: 'session' });
    }
  }

  /** Once the transaction is gone, nothing more is sent: it would be saved. */
  private readonly send = async (request: DriverRequest): Promise<DriverResult> => {
    const { connection, session } = this;
    if ((this.reportsTransactions && !connection.transactionOpen) || !connection.usable) this.lose();
    if (this.lost) throw this.lost;
    session.begin(request.sql);
    try {
      return await connection.query(request);
    } catch (error) {
      if (this.engine.driver.describeError(asError(error)).endsTransaction) this.lose(error);
      throw error;
    } finally {
      session.running--;
    }
  };

  private lose(cause?: unknown): void {
    const message =
      "The test's transaction ended early, after a deadlock, a lost connection or a statement that commits. In the last case the test's rows were saved.";
    this.lost ??= testError(message, this.session.lastSql, cause);
  }
}
