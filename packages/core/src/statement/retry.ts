import { BaseError, ConnectionLostError, DatabaseError, QueryAbortedError } from '../errors';
import { listOf } from '../support/objects';
import type { ErrorMatcher, RetryOptions } from '../views/query-options';

/** How often a statement is tried when the application has no `retry` option. */
const DEFAULT_TRIES = 5;

function matches(matcher: ErrorMatcher, error: Error): boolean {
  if (typeof matcher === 'string') return matcher === error.message || matcher === String(error);
  if (typeof matcher !== 'function')
    return [error.message, String(error)].some((text) => text.search(matcher) >= 0);
  const isClass = (matcher as unknown) === Error || matcher.prototype instanceof Error;
  return isClass ? error instanceof matcher : (matcher as (error: Error) => boolean)(error);
}

/** Whether the option asks for an error to be retried. With no `match` it asks for all. */
export function isMatched({ match }: RetryOptions, error: Error): boolean {
  const matchers = listOf(match);
  return matchers.length === 0 || matchers.some((matcher) => matches(matcher, error));
}

/** The milliseconds to wait after a try has failed. Tries count from 1. */
export function backoff(retry: RetryOptions, tries: number, error: Error): number {
  const { backoffBase = 100, backoffExponent = 1.1, backoffJitter = 0, name = 'unknown' } = retry;
  const jitter = (Math.random() * 2 - 1) * backoffJitter;
  const wait = Math.max(0, Math.min(backoffBase ** (backoffExponent ** (tries - 1)), 30_000) + jitter);
  const message = `Try ${tries} of ${name} failed with ${error.name}. Trying again in ${Math.round(wait)} ms.`;
  retry.report?.(message, { ...retry, $current: tries }, error);
  return wait;
}

/**
 * The wait before a statement is tried again, or `undefined` if it must not be. A write that may have happened
 * is never repeated. `knownRead` is true for a select that Rowan itself wrote.
 */
export function statementRetryDelay(
  error: unknown,
  tries: number,
  retry: RetryOptions | undefined,
  knownRead: boolean,
): number | undefined {
  if (!(error instanceof BaseError) || error instanceof QueryAbortedError) return undefined;
  const failure = error instanceof DatabaseError ? error : undefined;
  if (failure?.outcomeUnknown || tries >= (retry?.max ?? DEFAULT_TRIES)) return undefined;
  if (retry) return isMatched(retry, error) ? backoff(retry, tries, error) : undefined;
  if (knownRead && error instanceof ConnectionLostError) return 0;
  return failure?.retryable ? backoff({}, tries, error) : undefined;
}
