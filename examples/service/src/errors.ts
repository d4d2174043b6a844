import {
  ForeignKeyConstraintError,
  QueryError,
  UniqueConstraintError,
  ValidationError,
} from '@rowan-orm/core';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';

/** A request that the service will not carry out. The message is for the client. */
export class Refusal extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** Every failure becomes `{ error }`, with `fields` where a model names some. */
export function answerError(error: FastifyError, request: FastifyRequest, reply: FastifyReply) {
  const { statusCode = 500, message } = error;
  if (statusCode < 500) return reply.code(statusCode).send({ error: message });

  // A UniqueConstraintError is a ValidationError too, so it comes first.
  if (error instanceof UniqueConstraintError) {
    return reply.code(409).send({ error: 'That exists already', fields: faultsOf(error) });
  }
  if (error instanceof ValidationError) {
    return reply.code(422).send({ error: 'Some values are not valid', fields: faultsOf(error) });
  }
  if (error instanceof ForeignKeyConstraintError)
    return reply.code(409).send({ error: 'That is still in use' });
  // Of all that a request brings, only a page's cursor is left for Rowan to check.
  if (error instanceof QueryError && message.startsWith('The cursor'))
    return reply.code(400).send({ error: message });

  request.log.error(error);
  return reply.code(500).send({ error: 'Something went wrong' });
}

function faultsOf({ errors }: ValidationError) {
  return Object.fromEntries(errors.map(({ path, message }) => [path, message]));
}
