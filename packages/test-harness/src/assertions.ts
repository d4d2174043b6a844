import type { ErrorCode } from '@rowan-orm/core';
import { AssertionError } from 'chai';

export { expect } from 'chai';

type ErrorClass = abstract new (...args: never[]) => Error;
type Expectation = ErrorClass | RegExp | string | { code: ErrorCode };

/**
 * The error that `work` rejects with or throws. Fails if it succeeds, or if the error is not an instance
 * of each class given, does not have the `{ code }` given, or does not match each pattern and contain each text.
 */
export async function rejection(
  work: PromiseLike<unknown> | (() => unknown),
  ...expected: readonly Expectation[]
): Promise<Error> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (caught) {
    const error = caught as Error;
    const unmet = expected.filter((each) => !fits(error, each));
    if (unmet.length === 0) return error;
    const wanted = unmet.map(describe).join(' and ');
    const code = codeOf(error);
    throw new AssertionError(
      `Expected an error matching ${wanted}, but got ${error?.name}${code ? ` (${code})` : ''}: ${error?.message}`,
      {
        cause: error,
      },
    );
  }
  throw new AssertionError('Expected an error, but there was none');
}

function codeOf(error: Error): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

function fits(error: Error, expected: Expectation): boolean {
  if (typeof expected === 'string') return error.message.includes(expected);
  if (typeof expected === 'function') return error instanceof expected;
  if (expected instanceof RegExp) return expected.test(error.message);
  return expected.code !== undefined && codeOf(error) === expected.code;
}

function describe(expected: Expectation): string {
  if (typeof expected === 'function') return expected.name;
  return typeof expected === 'string' || expected instanceof RegExp ? String(expected) : expected.code;
}
