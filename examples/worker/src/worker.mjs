import { env } from 'cloudflare:workers';
import { AggregateError, Sequelize, useValidators, ValidationError } from '@rowan-orm/core/lean';
import { leanDialect } from '@rowan-orm/sqlite/d1';
import isEmail from 'validator/es/lib/isEmail';
import { defineModels } from './models.mjs';

useValidators({ isEmail });

// A binding holds no connection, so every request can use the same instance and its cached plans.
const sequelize = new Sequelize({
  dialect: leanDialect,
  dialectOptions: { binding: env.DB },
  logging: false,
});
const { Author, Book } = defineModels(sequelize);

function listAuthors() {
  return Author.findAll({
    attributes: ['id', 'name'],
    include: { model: Book, attributes: ['title'] },
    order: ['name', [Book, 'title']],
    limit: 50,
  });
}

/** The books are stored all together or not at all, however many there are. */
async function addBooks({ name = null, email, titles = [] }) {
  const [author] = await Author.findOrCreate({ where: { name }, defaults: { email } });
  const books = titles.map((title) => ({ title, authorId: author.id }));
  return await Book.bulkCreate(books, { validate: true });
}

export default {
  async fetch(request) {
    if (new URL(request.url).pathname !== '/authors') return new Response('Not found', { status: 404 });
    if (request.method !== 'POST') return Response.json(await listAuthors());
    try {
      return Response.json(await addBooks(await request.json()), { status: 201 });
    } catch (error) {
      if (!(error instanceof ValidationError || error instanceof AggregateError)) throw error;
      return Response.json({ errors: error.errors.map(({ message }) => message) }, { status: 422 });
    }
  },
};
