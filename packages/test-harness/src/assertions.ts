import { AssertionError } from 'chai';

export { expect } from 'chai';

type ErrorClass = abstract new (...args: never[]) => Error;

/**
 * The error that `work` rejects with or throws. Fails if it succeeds, or if the error is not an instance
 * of each class given and does not match each pattern or contain each text given.
 */
export async function rejection(
  work: PromiseLike<unknown> | (() => unknown),
  ...expected: readonly (ErrorClass | RegExp | string)[]
): Promise<Error> {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (caught) {
    const error = caught as Error;
    const unmet = expected.filter((each) => !fits(error, each));
    if (unmet.length === 0) return error;
    const wanted = unmet.map((each) => (typeof each === 'function' ? each.name : String(each))).join(' and ');
    throw new AssertionError(
      `Expected an error matching ${wanted}, but got ${error?.name}: ${error?.message}`,
      {
        cause: error,
      },
    );
  }
  throw new AssertionError('Expected an error, but there was none');
}

function fits(error: Error, expected: ErrorClass | RegExp | string): boolean {
  if (typeof expected === 'string') return error.message.includes(expected);
  return expected instanceof RegExp ? expected.test(error.message) : error instanceof expected;
}
