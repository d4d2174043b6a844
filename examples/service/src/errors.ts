import { EmptyResultError, UniqueConstraintError, ValidationError } from '@rowan-orm/core';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';

/** The mistakes in a request that only Rowan can find, by their codes. */
const REFUSALS = new Map([
  ['ROWAN_INVALID_CURSOR', { status: 400, error: 'That is not the cursor of a page' }],
  ['ROWAN_INVALID_ROWS', { status: 400, error: 'A task or a label is named twice' }],
  ['ROWAN_ROW_NOT_FOUND', { status: 404, error: 'There is no such project or label' }],
  ['ROWAN_FOREIGN_ROW', { status: 422, error: 'That task is not in this project' }],
]);

/** Every failure becomes `{ error }`, with `fields` where a model names some. */
export function answerError(error: FastifyError, request: FastifyRequest, reply: FastifyReply) {
  const { statusCode = 500, message, code } = error;
  if (statusCode < 500) return reply.code(statusCode).send({ error: message });

  const refusal = REFUSALS.get(code);
  if (refusal) return reply.code(refusal.status).send({ error: refusal.error });
  // Another organization's row gets the same answer as one that does not exist.
  if (error instanceof EmptyResultError) return reply.code(404).send({ error: 'There is no such thing' });
  // A UniqueConstraintError is a ValidationError too, so it comes first.
  if (error instanceof UniqueConstraintError) {
    const taken = error.attributes.filter((name) => name !== 'orgId');
    return reply.code(409).send({ error: `That ${taken.join(' and ')} is taken` });
  }
  if (error instanceof ValidationError) {
    const fields = Object.fromEntries(error.errors.map(({ path, message }) => [path, message]));
    return reply.code(422).send({ error: 'Some values are not valid', fields });
  }

  request.log.error(error);
  return reply.code(500).send({ error: 'Something went wrong' });
}
