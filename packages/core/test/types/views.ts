import { DataTypes, type InferRow, type QueryInterface, Sequelize } from '@rowan-orm/core';
import { typeOf, valueOf } from './expect.js';

const sequelize = new Sequelize('sqlite::memory:');
const Percent = sequelize.defineDomain('percent', { type: DataTypes.INTEGER, check: 'VALUE <= 100' });
const numbers = sequelize.defineSequence('numbers', { start: 1000n });
const Author = sequelize.define('author', {
  id: { type: DataTypes.INTEGER, primaryKey: true, defaultValue: numbers.next },
  name: { type: DataTypes.STRING, allowNull: false },
  royalty: { type: Percent, allowNull: false },
});
const Total = sequelize.defineView(
  'total',
  { authorId: { type: DataTypes.INTEGER, primaryKey: true }, books: DataTypes.INTEGER },
  { query: 'SELECT 1', securityInvoker: true },
);
const Kept = sequelize.defineView(
  'kept',
  { name: DataTypes.STRING },
  { query: Author.subquery({ attributes: ['name'] }), materialized: true, indexes: [{ fields: ['name'] }] },
);
const total = Author.hasOne(Total, { foreignKey: 'authorId' });

export async function reading(): Promise<void> {
  typeOf(valueOf<InferRow<typeof Kept>>()).is<{ name: string | null }>();
  typeOf((await Total.findAll({ where: { books: 2 } }))[0].authorId).is<number>();
  typeOf((await Author.findAll({ include: [total] }))[0].total?.books).is<number | null | undefined>();
  typeOf((await Author.create({ name: 'Austen', royalty: 5 })).royalty).is<number>();
  await Kept.refresh({ concurrently: true });
  // @ts-expect-error -- only a materialized view keeps rows
  await Total.refresh();
  // @ts-expect-error -- a view has no id of its own
  await Kept.findAll({ where: { id: 1 } });
}

export async function writing(): Promise<void> {
  const [row] = await Total.findAll();
  // @ts-expect-error -- read-only
  await Total.create({ authorId: 1 });
  // @ts-expect-error -- read-only
  await Total.destroy({ where: {} });
  // @ts-expect-error -- read-only
  await row.save();
  // @ts-expect-error -- read-only
  await row.update({ books: 1 });
}

export async function defining(queryInterface: QueryInterface): Promise<void> {
  sequelize.defineObject('extension', 'citext');
  sequelize.defineObject('policy', 'own', { table: Author, using: { name: 'Austen' } });
  await queryInterface.createObject('function', 'one', { returns: 'integer', body: 'SELECT 1' });
  // @ts-expect-error -- no such kind
  sequelize.defineObject('widget', 'w');
  // @ts-expect-error -- a trigger needs a definition
  sequelize.defineObject('trigger', 't');
  // @ts-expect-error -- a function needs a result
  sequelize.defineObject('function', 'f', { body: '' });
  // @ts-expect-error -- a view needs a query
  sequelize.defineView('v', {}, {});
  // @ts-expect-error -- only a materialized view has indexes
  sequelize.defineView('v', {}, { query: '', indexes: [] });
}
