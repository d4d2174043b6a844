import { DatabaseError } from '../errors';
import { refusal } from '../errors/refusal';

/** A refusal that comes from below the pool, where only Rowan's own classes of error keep their code. */
export function testError(message: string, sql = '', cause?: unknown): Error {
  const error = new DatabaseError(Object.assign(new Error(message), { sql }));
  if (cause) error.cause = cause;
  return refusal('ROWAN_TEST_TRANSACTION', error);
}
