import { succeedsWithin } from '../support/timers';
import type { Meaning } from './read-statement';
import type { Step } from './replay';

/** How many times the usual patience is spent where the database itself would make the second wait. */
const CONTENDED = 10;

/** One of the application's transactions during a test, or one statement outside them all. */
export class Guest {
  /** What has to be run again after it was set aside. */
  readonly steps: Step[] = [];
  /** Statements that take back its settings, which a commit would end and the release of a savepoint does not. */
  readonly undoSettings: string[] = [];
  readOnly = false;
  /** Whether it locked the whole database when it began, so that all it reads has to stay as it is. */
  locksAll = false;
  /** Whether the database refuses its statements until a rollback. */
  aborted = false;
  /** Why it cannot go on. */
  failure: Error | undefined;
  /** Statements that are waiting or running, and those sent so far. */
  pending = 0;
  sent = 0;
  isOver = false;
  end!: () => void;
  readonly ended = new Promise<void>((resolve) => {
    this.end = () => {
      this.isOver = true;
      resolve();
    };
  });
  /** The longest that it has been seen to do nothing. Nobody waits that long for it a second time. */
  private idledFor = -1;

  constructor(readonly isTransaction: boolean) {}

  has(meaning: Meaning): boolean {
    return this.steps.some((step) => step.meaning === meaning);
  }

  /** The milliseconds for which another's statement waits while this one does nothing, or none to go ahead. */
  patienceOf(meaning: Meaning, usual: number, hasOneWriter: boolean): number | undefined {
    const contends = this.has(meaning) && (meaning === 'lock' || (meaning === 'write' && hasOneWriter));
    const patience = contends ? usual * CONTENDED : usual;
    return patience > this.idledFor ? patience : undefined;
  }

  /** Waits that long at most. One that does nothing meanwhile is probably waiting for the caller. */
  async watch(milliseconds: number, givenUp: Promise<void>): Promise<void> {
    const { sent, pending } = this;
    const changed = await succeedsWithin(Promise.race([this.ended, givenUp]), milliseconds);
    if (!changed && pending === 0 && this.sent === sent)
      this.idledFor = Math.max(this.idledFor, milliseconds);
  }
}
