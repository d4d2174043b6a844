import type { ErrorCode } from './codes';

/**
 * Marks an error as the refusal of a caller's mistake, by giving it a `code`. The caller makes the error, so that
 * it can be of any class and its stack starts where the mistake was found.
 */
export function refusal<Refused extends Error>(
  code: ErrorCode,
  error: Refused,
): Refused & { code: ErrorCode } {
  return Object.assign(error, { code });
}
