import { AsyncLocalStorage } from './node';

let canDisable = true;

/** An `AsyncLocalStorage` that is enabled only while it is in use, because it slows every promise of the process. */
export class AsyncContext<Value> {
  private readonly storage = new AsyncLocalStorage<Value>();
  private running = 0;

  get current(): Value | undefined {
    return this.running > 0 ? this.storage.getStore() : undefined;
  }

  run<Result>(value: Value, work: () => Result | PromiseLike<Result>): Promise<Result> {
    return this.keepEnabled(() => this.storage.run(value, work));
  }

  /** Until `work` ends, code that has outlived its `run` still sees its value. */
  async keepEnabled<Result>(work: () => Result | PromiseLike<Result>): Promise<Result> {
    this.running++;
    try {
      return await work();
    } finally {
      if (--this.running === 0) this.disable();
    }
  }

  private disable(): void {
    if (!canDisable) return;
    try {
      this.storage.disable();
    } catch {
      // workerd refuses, and has nothing to save by it.
      canDisable = false;
    }
  }
}
