import { AsyncLocalStorage } from './node';

/** What one `withContext` or one transaction asks of the database's session. */
export interface SettingsLayer {
  readonly role: string | undefined;
  readonly settings: ReadonlyMap<string, string>;
}

/** One call of `withContext`, with what it inherits. It never changes, so its identity can stand for the context. */
export interface ContextFrame {
  readonly sequelize: object;
  readonly values: Readonly<Record<string, unknown>>;
  /** Outermost first. Absent if no context around has a role or settings. */
  readonly layers: readonly SettingsLayer[] | undefined;
  /** It may be of another instance. */
  readonly outer: ContextFrame | undefined;
}

// It is made by the first `withContext`, because it slows every promise of the process. It is never disabled again:
// a middleware's `withContext(values, next)` returns long before the request's queries are made.
let storage: AsyncLocalStorage<ContextFrame | undefined> | undefined;

/** The innermost context of any instance. Two calls with the same one have the same filters and settings. */
export function currentFrame(): ContextFrame | undefined {
  return storage?.getStore();
}

/** The innermost context of one instance. */
export function frameOf(sequelize: object): ContextFrame | undefined {
  let frame = currentFrame();
  while (frame && frame.sequelize !== sequelize) frame = frame.outer;
  return frame;
}

export function runInFrame<Result>(frame: ContextFrame | undefined, work: () => Result): Result {
  return frame === currentFrame() ? work() : (storage ??= new AsyncLocalStorage()).run(frame, work);
}

/** A generator's body runs in the context of whoever reads it. This makes it run in the present one. */
export function inPresentFrame<Item>(generator: AsyncGenerator<Item, void>): AsyncGenerator<Item, void> {
  const frame = currentFrame();
  for (const name of ['next', 'return', 'throw'] as const) {
    const resume = generator[name].bind(generator) as (value: unknown) => unknown;
    const value = (given: unknown): unknown => runInFrame(frame, () => resume(given));
    Object.defineProperty(generator, name, { value, writable: true, configurable: true });
  }
  return generator;
}
