import type { BatchOutcome, DriverRequest, DriverResult } from '../dialect/driver';
import { withCallerStack } from '../errors/caller-stack';
import type { Session } from '../pool/session';
import { succeedsWithin } from '../support/timers';
import { Turns } from '../support/turns';
import { CANCEL_GRACE, type Job } from './job';
import { needsSettings } from './local-settings';
import type { Observer } from './observe';
import { needsSearchPath } from './search-path';
import { type Carrier, resultOf, send } from './send';

const MOST_MEMBERS = 16;
/** Milliseconds for which a group takes new members. They share its wait for a connection, and so its time limit. */
const OPEN_FOR = 50;

/** Where a group runs. */
export interface Venue {
  /** Resolves when the statements may be sent. */
  readonly session: Promise<Session>;
  release(session: Session): void;
  /** Given where the members are different callers': the milliseconds after which the server stops a statement. */
  readonly limit?: number;
  /** Whether the pool has no other, so that the application may keep a transaction open on it in raw SQL. */
  readonly isOnlySession?: boolean;
  /** Is told that statements are being sent. The function is called when all of them have been answered. */
  time?(session: Session, requests: readonly DriverRequest[]): (outcomes?: readonly BatchOutcome[]) => void;
}

/** Each caller gets an error of its own, since its statement, its values and its stack are written on it. */
function copyOf<Thrown>(error: Thrown): Thrown {
  if (typeof error !== 'object' || error === null) return error;
  // eslint-disable-next-line no-restricted-syntax -- it becomes a copy of another error
  const copy = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error)) as object;
  const { stack: _stack, ...members } = Object.getOwnPropertyDescriptors<object>(error);
  return Object.defineProperties(
    Object.assign(copy, { stack: Reflect.get(error, 'stack') }),
    members,
  ) as Thrown;
}

function apart(outcome: BatchOutcome): BatchOutcome {
  return outcome.status === 'failed' ? { status: 'failed', error: copyOf(outcome.error) } : outcome;
}

/** Statements that wait for one connection together, and then go in one round trip. */
export class Group implements Carrier {
  /** How many have joined. */
  private size = 0;
  private readonly closesAt = performance.now() + OPEN_FOR;
  private readonly boarding: Promise<Session>;
  private session: Session | undefined = undefined;
  private failed = false;
  /** The members that have not left. */
  private present = 0;
  /** Those of them that have yet to hand their statement over. */
  private awaited = 0;
  /** Whether a member has the session to itself. */
  private taken = false;
  private inFlight = false;
  /** Present once a member has found a transaction in raw SQL on the only session. */
  private turns: Turns | undefined = undefined;
  private readonly jobs: Job[] = [];
  private readonly waiting: ((outcome: BatchOutcome) => void)[] = [];

  constructor(private readonly venue: Venue) {
    this.boarding = venue.session.then((session) => {
      this.session = session;
      if (this.present === 0) venue.release(session);
      return session;
    });
    this.boarding.catch(() => (this.failed = true));
  }

  get isOpen(): boolean {
    if (this.session || this.failed || this.size >= MOST_MEMBERS) return false;
    return performance.now() < this.closesAt;
  }

  /** Joins, and gives the statement's result. It gives nothing if the statement did nothing and must be sent again. */
  async run(
    job: Job,
    observe: (session: Session) => Observer | undefined,
  ): Promise<DriverResult | undefined> {
    this.size++;
    this.present++;
    this.awaited++;
    try {
      let session: Session;
      try {
        // Either way takes one further promise, so the members board in the order in which they joined.
        session = await (job.interruption ? job.interruption.wait(this.boarding) : this.boarding.then());
      } catch (error) {
        throw withCallerStack(this.size > 1 && error !== job.interruption?.error ? copyOf(error) : error);
      }
      if (job.state) job.checkHeld(session);
      if (this.venue.isOnlySession && session.connection.transactionOpen)
        return await this.sendInTurn(job, session, observe);
      if (this.size > 1 && this.suits(job, session)) return await send(job, session, observe(session), this);
      job.goesAlone = true;
      if (this.taken || this.jobs.length > 0) return undefined;
      this.taken = true;
      const ended = this.venue.time?.(session, [job.request]);
      const result = await send(job, session, observe(session));
      ended?.();
      return result;
    } finally {
      if (!this.jobs.includes(job)) this.noteArrival();
      this.leave();
    }
  }

  carry(job: Job, session: Session): Promise<DriverResult | undefined> {
    this.jobs.push(job);
    const answer = new Promise<BatchOutcome>((resolve) => this.waiting.push(resolve)).then((outcome) => {
      if (outcome.status === 'alone') job.goesAlone = true;
      if (!this.venue.limit) this.shareInterruption(job);
      return resultOf(outcome);
    });
    this.noteArrival();
    if (!job.interruption) return answer;
    // The members are one call's, so a cancel request may hit any of them.
    if (!this.venue.limit) return job.watch(session, answer, job.interruption);
    return this.outwait(job, answer);
  }

  /** A member that queued for the session again could get it after the raw transaction had ended. */
  private async sendInTurn(
    job: Job,
    session: Session,
    observe: (session: Session) => Observer | undefined,
  ): Promise<DriverResult> {
    const turns = (this.turns ??= new Turns());
    const turn = turns.take();
    if (turn) await (job.interruption ? job.interruption.wait(turn, () => turns.pass()) : turn);
    try {
      job.checkHeld(session);
      return await send(job, session, observe(session));
    } finally {
      turns.pass();
    }
  }

  /** A call's statements have one timeout, but the timer of the one that was cancelled may be a moment behind. */
  private shareInterruption({ interruption }: Job): void {
    if (interruption)
      interruption.error ??= copyOf(this.jobs.find((each) => each.interruption?.error)?.interruption!.error);
  }

  /** The application may have left a transaction open on a pooled connection, in raw SQL. */
  private suits(job: Job, session: Session): boolean {
    const { batch, transactionOpen } = session.connection;
    if (needsSettings(job, session)) return false;
    return !this.taken && !!batch && !needsSearchPath(job, session) && (!!job.state || !transactionOpen);
  }

  private noteArrival(): void {
    if (--this.awaited === 0 && this.jobs.length > 0) void this.fly(this.session!);
  }

  private async fly(session: Session): Promise<void> {
    const requests = this.jobs.map((job) => job.request);
    const ended = this.venue.time?.(session, requests);
    let outcomes: readonly BatchOutcome[];
    this.inFlight = true;
    try {
      outcomes = await session.connection.batch!(requests, this.venue.limit);
    } catch (error) {
      session.destroy();
      outcomes = requests.map(() => ({ status: 'failed', error }));
    }
    this.inFlight = false;
    ended?.(outcomes);
    this.waiting.forEach((resolve, index) => resolve(index === 0 ? outcomes[0] : apart(outcomes[index])));
  }

  /**
   * Nothing is cancelled among other callers' statements. The server's limit brings the answer soon in any case, unless
   * the network has stalled. Then the caller leaves without it.
   */
  private async outwait(
    job: Job,
    answer: Promise<DriverResult | undefined>,
  ): Promise<DriverResult | undefined> {
    const interruption = job.interruption!;
    try {
      return await interruption.wait(answer);
    } catch (error) {
      const settled = answer.catch(() => {});
      if (error !== interruption.error) throw error;
      if (await succeedsWithin(settled, CANCEL_GRACE)) return await answer;
      if (!job.isKnownRead) interruption.error!.outcomeUnknown = true;
      throw error;
    }
  }

  private leave(): void {
    const { session } = this;
    if (--this.present > 0 || !session) return;
    if (this.inFlight) session.destroy();
    this.venue.release(session);
  }
}
