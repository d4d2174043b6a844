// Taken once, so that an application's tests can fake the timers without freezing the pool.
export const { setTimeout: startTimer, clearTimeout: stopTimer, setImmediate: soon } = globalThis;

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
