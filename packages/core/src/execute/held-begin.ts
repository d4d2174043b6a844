import type { BatchOutcome, DriverResult } from '../dialect/driver';
import { ConnectionLostError } from '../errors';
import { hasHooks } from '../hooks/hooks';
import { poolLimits } from '../pool/connector';
import type { Lease, UnsentBegin } from '../pool/lease';
import type { Session } from '../pool/session';
import { Interruption } from '../statement/interruption';
import { afterTurn } from '../support/timers';
import type { TransactionState } from '../transactions/state';
import type { Job } from './job';
import { needsSettings } from './local-settings';
import type { Observer } from './observe';
import { needsSearchPath } from './search-path';
import { type Carrier, resultOf, send } from './send';

const NO_ROWS: DriverResult = { columns: [], rows: [], affectedRows: 0 };

/** Whether a caller could notice that the statement is answered before it is sent. */
function isWatched({ engine: { sequelize, settings }, options, interruption }: Job): boolean {
  const timed = options.benchmark ?? settings.benchmark;
  const stoppable = options.signal || (interruption && !options.timeout);
  const hooked = hasHooks(sequelize, 'beforeQuery') || hasHooks(sequelize, 'afterQuery');
  return !!timed || !!stoppable || hooked || !sequelize.connectionManager.lendsUnseen();
}

/**
 * A `BEGIN` that waits to go in one round trip with its transaction's first statement. If none comes in the same
 * turn of the event loop it goes alone, so the transaction's start time stays what it would have been.
 */
export class HeldBegin implements UnsentBegin, Carrier {
  private readonly state: TransactionState;
  /** Present once it is on its way by itself. */
  private sending: Promise<void> | undefined = undefined;
  /** Whether it is on its way with a statement. */
  private riding = false;
  /** What that ride failed with. */
  private failure: BatchOutcome | undefined = undefined;
  /** Whether the application has the driver's connection, which then cannot be exchanged for another. */
  private exposed = false;

  /** Holds the job back if it is such a `BEGIN`, and gives the answer that its transaction is to go on with. */
  static hold(job: Job, lease: Lease, observer: Observer | undefined): DriverResult | undefined {
    const { state, request } = job;
    if (state?.beginToHold !== request.sql || request.origin !== 'session' || isWatched(job))
      return undefined;
    observer?.started();
    const held = (lease.unsentBegin = new HeldBegin(job, lease, observer));
    afterTurn(() => held.sendIfIdle());
    job.noteAnswer(NO_ROWS);
    return NO_ROWS;
  }

  private constructor(
    private readonly job: Job,
    private readonly lease: Lease,
    private readonly observer: Observer | undefined,
  ) {
    this.state = job.state!;
  }

  /** Whether a statement needs nothing sent ahead of it, and is bounded in time if the `BEGIN` is. */
  canRideWith(job: Job): boolean {
    if (this.sending || job.needsSavepoint || needsSearchPath(job, this.lease.session)) return false;
    if (needsSettings(job, this.lease.session)) return false;
    return !this.job.options.timeout || !!job.options.timeout;
  }

  /** Sends a statement that `canRideWith` it. */
  async sendWith(job: Job, observer: Observer | undefined): Promise<DriverResult> {
    const { lease } = this;
    const result = await send(job, lease.session, observer, this);
    if (result) return result;
    try {
      if (lease.unsentBegin) await (job.interruption ? job.interruption.wait(this.send()) : this.send());
      job.checkHeld(lease.session);
      return await send(job, lease.session, observer);
    } catch (error) {
      observer?.abandon(error);
      throw error;
    }
  }

  async carry(job: Job, session: Session): Promise<DriverResult | undefined> {
    const { connection } = session;
    if (this.sending || !connection.usable) return undefined;
    this.riding = true;
    const running = connection.batch!([this.job.request, job.request]);
    const [begun, outcome] = await (job.interruption
      ? job.watch(session, running, job.interruption)
      : running);
    this.riding = false;
    if (begun.status === 'done') {
      this.succeed();
      return resultOf(outcome);
    }
    this.failure = begun;
    if (!job.interruption?.error) return undefined;
    this.fail(job.interruption.error);
    throw job.interruption.error;
  }

  send(): Promise<void> {
    return (this.sending ??= this.sendAlone());
  }

  expose(): void {
    this.exposed = true;
    this.sendIfIdle();
  }

  /** A failure is kept by the transaction, whose next statement reports it. */
  private sendIfIdle(): void {
    if (this.lease.unsentBegin === this && !this.riding && !this.failure) this.send().catch(() => {});
  }

  /** Every idle connection may have died with the server. Nothing can have been saved yet, so the next is tried. */
  private async sendAlone(): Promise<void> {
    const { job, lease, state } = this;
    try {
      for (let spare = poolLimits(job.engine.sequelize.config.pool).max; ; spare--) {
        try {
          await this.tryOnce();
          return this.succeed();
        } catch (error) {
          if (!(error instanceof ConnectionLostError) || spare === 0 || !this.mayMove()) throw error;
          await lease.exchangeSession(() => this.mayMove());
          if (lease.released) throw error;
          state.markOpen(lease);
        }
      }
    } catch (error) {
      this.fail(error as Error);
      throw error;
    }
  }

  private mayMove(): boolean {
    const { status } = this.state;
    return !this.exposed && (status === 'open' || status === 'committing');
  }

  private async tryOnce(): Promise<void> {
    const { job, failure } = this;
    const { session } = this.lease;
    this.failure = undefined;
    const interruption = (job.interruption = Interruption.of(job.options, job.request.sql));
    session.begin(job.request.sql);
    try {
      const running = failure ? Promise.resolve([failure]) : session.connection.batch!([job.request]);
      const [outcome] = await (interruption ? job.watch(session, running, interruption) : running);
      if (!resultOf(outcome)) await session.connection.query(job.request);
    } catch (thrown) {
      throw job.failure(thrown, session);
    } finally {
      session.running--;
      interruption?.dispose();
    }
  }

  private succeed(): void {
    this.lease.unsentBegin = undefined;
    this.observer?.ended(NO_ROWS);
  }

  /** The session goes too, so that nothing that is queued for it can run outside a transaction. */
  private fail(error: Error): void {
    this.lease.unsentBegin = undefined;
    if (!this.lease.released) this.lease.session.destroy();
    this.state.markRolledBackBy(error);
    this.observer?.ended(undefined, error);
  }
}
