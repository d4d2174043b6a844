// Taken once, so that an application's tests can fake the timers without freezing the pool.
export const { setTimeout: startTimer, clearTimeout: stopTimer, setImmediate: soon } = globalThis;

const { nextTick } = process;

/** A test runner may have faked the timers before Rowan was loaded, and would then never call back. */
function isFake(timer: object): boolean {
  return 'clock' in timer || '_isMockFunction' in timer;
}

/** Calls `work` once the present callback has ended, and with it the promises that it settles. */
export function afterPromises(work: () => void): void {
  void Promise.resolve().then(isFake(nextTick) ? work : () => nextTick(work));
}

/** Calls `work` at the end of this turn of the event loop. */
export function afterTurn(work: () => void): void {
  if (isFake(soon)) afterPromises(work);
  else soon(work);
}

/** Resolves after that long. */
export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => startTimer(resolve, milliseconds));
}

/** Whether a promise is fulfilled in time. A rejection counts as no. */
export function succeedsWithin(work: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = startTimer(resolve, milliseconds, false);
    const answer = (succeeded: boolean) => (): void => {
      stopTimer(timer);
      resolve(succeeded);
    };
    work.then(answer(true), answer(false));
  });
}
