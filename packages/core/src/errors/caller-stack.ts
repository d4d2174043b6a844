import { BaseError } from './index';

/** Room for Rowan's own frames, on top of those that the application asks for. */
const OWN_FRAMES = 20;

/**
 * Gives an error of ours the stack of the calls that are awaiting. V8 rebuilds that stack from the chain of
 * promises, so a statement that succeeds pays nothing for it.
 */
export function withCallerStack<Thrown>(error: Thrown): Thrown {
  if (!(error instanceof BaseError)) return error;
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', limit + OWN_FRAMES);
  Error.captureStackTrace(error, withCallerStack);
  Reflect.set(Error, 'stackTraceLimit', limit);
  return error;
}
