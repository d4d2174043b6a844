import { type DatabaseError, QueryAbortedError, TimeoutError } from '../errors';
import { refusal } from '../errors/refusal';
import { startTimer, stopTimer } from '../support/timers';
import type { QueryOptions } from '../views/query-options';

/** The longest wait that a timer can hold. */
const LONGEST_TIMER = 2 ** 31 - 1;

const watchers = new WeakMap<AbortSignal, Set<() => void>>();

/** One listener serves all of a signal's statements, since Node warns of a leak at the eleventh. */
function watchersOf(signal: AbortSignal): Set<() => void> {
  const known = watchers.get(signal);
  if (known) return known;
  const own = new Set<() => void>();
  watchers.set(signal, own);
  signal.addEventListener('abort', () => own.forEach((watcher) => watcher()), { once: true });
  return own;
}

/** Watches a statement's `signal` and `timeout`. It must be disposed of. */
export class Interruption {
  /** What to reject with, once either has fired. */
  error: DatabaseError | undefined;
  private listener: (() => void) | undefined;
  private readonly timer: NodeJS.Timeout | undefined;

  /** Absent for the usual statement, which has neither option. */
  static of({ signal, timeout }: QueryOptions, sql: string): Interruption | undefined {
    if (!signal && (timeout === undefined || timeout === null)) return undefined;
    if (signal && typeof signal.addEventListener !== 'function') {
      throw refusal(
        'ROWAN_INVALID_OPTION',
        new TypeError("The option signal must be an AbortSignal, such as an AbortController's signal."),
      );
    }
    if (!(typeof (timeout ?? 0) === 'number' && (timeout ?? 0) >= 0)) {
      throw refusal(
        'ROWAN_INVALID_OPTION',
        new TypeError('The option timeout must be a number of milliseconds, or 0 for none.'),
      );
    }
    return new Interruption(signal, timeout, sql);
  }

  static throwIfAborted(signal: AbortSignal | undefined): void {
    const interruption = Interruption.of({ signal }, '');
    interruption?.dispose();
    if (interruption?.error) throw interruption.error;
  }

  private constructor(
    private readonly signal: AbortSignal | undefined,
    timeout: number | undefined,
    private readonly sql: string,
  ) {
    if (signal?.aborted) this.onAbort();
    else if (signal) watchersOf(signal).add(this.onAbort);
    if (!timeout || timeout > LONGEST_TIMER) return;
    const message = `The statement was stopped because it passed its timeout of ${timeout} ms.`;
    this.timer = startTimer(() => this.fire(new TimeoutError(this.parent(message))), timeout);
  }

  /** Calls back when it fires, in place of any earlier listener. */
  listen(listener: (() => void) | undefined): void {
    this.listener = listener;
  }

  /** Waits for something unless interrupted. What arrives too late is given to `abandon`. */
  wait<Value>(pending: Promise<Value>, abandon?: (value: Value) => void): Promise<Value> {
    return new Promise((resolve, reject) => {
      let interrupted = false;
      const giveUp = (): void => {
        interrupted = true;
        reject(this.error);
      };
      if (this.error) giveUp();
      else this.listen(giveUp);
      pending.then((value) => (interrupted ? abandon?.(value) : resolve(value)), reject);
    });
  }

  dispose(): void {
    stopTimer(this.timer);
    if (this.signal) watchers.get(this.signal)?.delete(this.onAbort);
  }

  private readonly onAbort = (): void => {
    const error = new QueryAbortedError(
      this.parent('The statement was stopped because its signal was aborted.'),
    );
    error.cause = this.signal?.reason;
    this.fire(error);
  };

  private parent(message: string): Error & { sql: string } {
    // eslint-disable-next-line no-restricted-syntax -- it becomes the parent of a database error
    return Object.assign(new Error(message), { sql: this.sql });
  }

  private fire(error: DatabaseError): void {
    if (this.error) return;
    this.error = error;
    this.listener?.();
  }
}
