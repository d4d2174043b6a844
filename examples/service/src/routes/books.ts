import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { Op } from '@rowan-orm/core';
import { Type } from 'typebox';
import { Refusal } from '../errors.ts';
import type { Models } from '../models.ts';
import { ById, NewBook, Only, PageSize, Text } from '../schemas.ts';

const Search = Only({ title: Type.Optional(Text), after: Type.Optional(Type.String()), limit: PageSize });
const Changes = Type.Partial(NewBook, { additionalProperties: false });

export function bookRoutes({ Book, author }: Models): FastifyPluginAsyncTypebox {
  async function findBook(id: number) {
    const book = await Book.findByPk(id, { include: [{ association: author, attributes: ['name'] }] });
    if (!book) throw new Refusal(404, `There is no book ${id}`);
    return book;
  }

  return async (app) => {
    // Pages by cursor, which a book that is added meanwhile does not shift.
    app.get(
      '/books',
      { schema: { querystring: Search } },
      async ({ query: { title, after, limit = 20 } }) => {
        const { rows, next } = await Book.paginate({
          where: title ? { title: { [Op.substring]: title } } : {},
          include: [{ association: author, attributes: ['name'] }],
          order: ['title'],
          limit,
          after,
        });
        return { books: rows, next };
      },
    );

    app.get('/books/:id', { schema: { params: ById } }, ({ params }) => findBook(params.id));

    app.patch('/books/:id', { schema: { params: ById, body: Changes } }, async ({ params, body }) => {
      return (await findBook(params.id)).update(body);
    });

    // The foreign key of the lines keeps a book that has been ordered.
    app.delete('/books/:id', { schema: { params: ById } }, async ({ params }, reply) => {
      await (await findBook(params.id)).destroy();
      return reply.code(204).send();
    });
  };
}
