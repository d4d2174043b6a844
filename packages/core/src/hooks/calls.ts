import { AsyncContext } from '../support/async-context';

/** A call that the running code was started from: an operation that has a transaction, or a hook inside one. */
export class Call {
  readonly outer: Call | undefined = calls.current;
  /** Code that still runs after this is work that the call started and did not await. */
  returned = false;
}

export class HookCall extends Call {}

export const calls = new AsyncContext<Call>();

/** Runs a hook or a validator. Inside an operation's transaction, its queries can then be told from the operation's. */
export function callHook(hook: () => unknown): unknown {
  if (!calls.current) return hook();
  const call = new HookCall();
  return calls.run(call, async () => {
    try {
      return await hook();
    } finally {
      call.returned = true;
    }
  });
}

/** The hook that the running code belongs to. The statements of an operation that a hook calls are not the hook's. */
export function currentHook(): HookCall | undefined {
  const call = calls.current;
  return call instanceof HookCall ? call : undefined;
}

export function isInside(call: Call | undefined): boolean {
  for (let each = calls.current; each; each = each.outer) if (each === call) return true;
  return false;
}
