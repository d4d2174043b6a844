import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox';
import { fastify } from 'fastify';
import { answerError } from './errors.ts';
import type { Models } from './models.ts';
import { authorRoutes } from './routes/authors.ts';
import { bookRoutes } from './routes/books.ts';
import { orderRoutes } from './routes/orders.ts';

export function buildApp(models: Models) {
  return fastify({ logger: { level: 'error' } })
    .setValidatorCompiler(TypeBoxValidatorCompiler) // Fastify's own would take a price of null for 0.
    .setErrorHandler(answerError)
    .register(authorRoutes(models))
    .register(bookRoutes(models))
    .register(orderRoutes(models));
}
