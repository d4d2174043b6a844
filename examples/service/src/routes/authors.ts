import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { Type } from 'typebox';
import { Refusal } from '../errors.ts';
import type { Models } from '../models.ts';
import { ById, NewBook, Only, PageSize, Text } from '../schemas.ts';

const NewAuthor = Only({ name: Text, books: Type.Optional(Type.Array(NewBook)) });
const Page = Only({ page: Type.Optional(Type.Integer({ minimum: 1, maximum: 10_000 })), limit: PageSize });

export function authorRoutes({ Author, books }: Models): FastifyPluginAsyncTypebox {
  return async (app) => {
    // Numbered pages. The limit and the total count authors, however many books each has.
    app.get('/authors', { schema: { querystring: Page } }, async ({ query: { page = 1, limit = 20 } }) => {
      const { rows, count } = await Author.findAndCountAll({
        attributes: ['id', 'name'],
        include: [{ association: books, attributes: ['id', 'title'] }],
        order: ['name', [books, 'title']],
        limit,
        offset: (page - 1) * limit,
      });
      return { authors: rows, total: count };
    });

    // The author and all of the books are stored, or none of them.
    app.post('/authors', { schema: { body: NewAuthor } }, async ({ body }, reply) => {
      return reply.code(201).send(await Author.create(body, { include: [books] }));
    });

    app.post(
      '/authors/:id/books',
      { schema: { params: ById, body: NewBook } },
      async ({ params, body }, reply) => {
        const author = await Author.findByPk(params.id);
        if (!author) throw new Refusal(404, `There is no author ${params.id}`);
        return reply.code(201).send(await books.create(author, body));
      },
    );
  };
}
