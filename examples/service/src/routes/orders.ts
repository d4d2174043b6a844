import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox';
import { Type } from 'typebox';
import { Refusal } from '../errors.ts';
import type { Models } from '../models.ts';
import { ById, Id, Only, Text } from '../schemas.ts';

const NewLine = Only({ bookId: Id, quantity: Type.Integer({ minimum: 1, maximum: 1000 }) });
const NewOrder = Only({ email: Text, lines: Type.Array(NewLine, { minItems: 1, maxItems: 100 }) });

export function orderRoutes({ sequelize, Book, Order, lines, book }: Models): FastifyPluginAsyncTypebox {
  async function showOrder(id: number) {
    const order = await Order.findByPk(id, {
      include: [{ association: lines, include: [{ association: book, attributes: ['title'] }] }],
      order: [[lines, 'bookId']],
    });
    if (!order) throw new Refusal(404, `There is no order ${id}`);
    return {
      ...order.toJSON(),
      cents: order.lines.reduce((sum, line) => sum + line.cents * line.quantity, 0),
    };
  }

  /** Gives the price. Taking before looking is what keeps two orders from both getting the last copy. */
  async function takeFromStock(id: number, quantity: number) {
    await Book.decrement('stock', { by: quantity, where: { id } });
    const taken = await Book.findByPk(id);
    if (!taken) throw new Refusal(422, `There is no book ${id}`);
    if (taken.stock < 0) throw new Refusal(409, `${taken.title} has only ${taken.stock + quantity} in stock`);
    return taken.cents;
  }

  return async (app) => {
    app.get('/orders/:id', { schema: { params: ById } }, ({ params }) => showOrder(params.id));

    app.post('/orders', { schema: { body: NewOrder } }, async ({ body }, reply) => {
      // With `implicitTransactions` every query in here joins the transaction, and a throw undoes them all.
      const { id } = await sequelize.transaction(async () => {
        const order = await Order.create({ email: body.email });
        // Orders that lock their books in the same sequence cannot deadlock.
        for (const { bookId, quantity } of body.lines.sort((a, b) => a.bookId - b.bookId)) {
          await lines.create(order, { bookId, quantity, cents: await takeFromStock(bookId, quantity) });
        }
        return order;
      });
      return reply.code(201).send(await showOrder(id));
    });
  };
}
