import { AsyncLocalStorage } from 'node:async_hooks';

/** Stands between a call and its method. `proceed` runs the method, whose own calls are not intercepted. */
export type Interceptor = (
  args: unknown[],
  proceed: (...args: unknown[]) => Promise<unknown>,
) => Promise<unknown>;

export interface Interception {
  readonly owner: object;
  readonly method: string;
  readonly interceptor: Interceptor;
  /** Also intercepts the calls that are made inside an intercepted one. */
  readonly nested?: boolean;
}

/** Intercepts the calls that `work` makes. Whatever else uses the same objects meanwhile is left alone. */
export async function intercepting<Result>(
  interceptions: readonly Interception[],
  work: () => Promise<Result>,
): Promise<Result> {
  const active = new AsyncLocalStorage<boolean>();
  const restorers = interceptions.map(({ owner, method, interceptor, nested = false }) => {
    const own = Object.getOwnPropertyDescriptor(owner, method);
    const original = Reflect.get(owner, method) as (...args: unknown[]) => Promise<unknown>;
    const proceed = (...args: unknown[]): Promise<unknown> => original.apply(owner, args);
    Reflect.set(owner, method, (...args: unknown[]) =>
      active.getStore() ? active.run(nested, () => interceptor(args, proceed)) : proceed(...args),
    );
    return () => (own ? Reflect.defineProperty(owner, method, own) : Reflect.deleteProperty(owner, method));
  });
  try {
    return await active.run(true, work);
  } finally {
    for (const restore of restorers) restore();
    active.disable();
  }
}

/** The text of what `sequelize.query` is given. */
export function sqlIn(given: unknown): string {
  const { query, strings } = (given ?? {}) as { query?: string; strings?: string[] };
  return typeof given === 'string' ? given : (query ?? strings?.join('?') ?? '');
}

/** Whether a call of `sequelize.query` is the application's own. Rowan's carry their plan under a symbol. */
export function isWrittenByHand(options: unknown): boolean {
  return Object.getOwnPropertySymbols(options ?? {}).length === 0;
}
