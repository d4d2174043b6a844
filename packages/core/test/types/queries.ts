import {
  and,
  col,
  DataTypes,
  fn,
  type InferFindOptions,
  type InferInstance,
  type InferRow,
  type InferWhere,
  json,
  literal,
  Op,
  or,
  sql,
  where,
} from '@rowan-orm/core';
import { typeOf, valueOf } from './expect.js';
import { Author, Book, sequelize } from './library.js';

type AuthorRow = InferInstance<typeof Author>;

export async function conditions(): Promise<void> {
  await Book.findAll({ where: { id: [1, 2], title: { [Op.iLike]: 'e%' }, printedAt: null } });
  await Book.findAll({ where: { printedAt: { [Op.between]: ['1800-01-01', new Date()] } } });
  await Book.findAll({ where: { [Op.or]: [{ state: 'draft' }, { [Op.not]: { id: { [Op.lt]: 3 } } }] } });
  await Book.findAll({
    where: { id: { [Op.or]: [1, { [Op.gt]: 5 }] }, title: { [Op.like]: { [Op.any]: ['a%'] } } },
  });
  await Book.findAll({
    where: { id: { [Op.in]: literal('(SELECT 1)') }, title: { [Op.col]: 'author.name' } },
  });
  await Book.findAll({ where: where(fn('lower', col('title')), 'emma') });
  await Book.findAll({
    where: and({ id: 1 }, or({ title: 'Emma' }, json('details.pages', 3), sql`1 = ${1}`)),
  });
  await Book.findAll({ where: { '$author.name$': 'Austen', 'details.binding.kind': 'hard' } });
  await Book.findAll({ where: { details: { pages: { [Op.gt]: 100 }, binding: { kind: 'soft' } } } });
  await Book.findAll({ where: { details: { [Op.contains]: { keywords: ['love'] } } } });
  await Book.destroy({ where: { state: { [Op.in]: valueOf<readonly 'draft'[]>() } } });

  const built: InferWhere<typeof Book> = {};
  built.title = { [Op.startsWith]: 'E' };
  await Book.count({ where: built });

  // @ts-expect-error -- no such attribute
  await Book.findAll({ where: { id: 1, titel: 'Emma' } });
  // @ts-expect-error -- no such attribute
  await Book.findAll({ where: { [Op.or]: [{ id: 1, titel: 'Emma' }] } });
  // @ts-expect-error -- no such attribute
  await Book.destroy({ where: { titel: 'Emma' } });
  // @ts-expect-error -- not a number
  await Book.findAll({ where: { id: { [Op.gt]: '1' } } });
  // @ts-expect-error -- not a label
  await Book.findAll({ where: { state: ['draft', 'lost'] } });
  // @ts-expect-error -- not text
  await Book.findAll({ where: { id: { [Op.like]: '1%' } } });
  // @ts-expect-error -- one bound
  await Book.findAll({ where: { id: { [Op.between]: [1] } } });
  // @ts-expect-error -- never null
  await Book.findAll({ where: { title: null } });
  // @ts-expect-error -- not a JSON attribute
  await Book.findAll({ where: { 'title.pages': 1 } });
  // @ts-expect-error -- not in the document
  await Book.findAll({ where: { details: { pages: 'many' } } });
  // @ts-expect-error -- no such option
  await Book.findAll({ limit: 1, wher: {} });
}

export async function arraysAndRanges(): Promise<void> {
  const Stay = sequelize.define('stay', {
    rooms: DataTypes.ARRAY(DataTypes.INTEGER),
    nights: DataTypes.RANGE(DataTypes.DATE),
  });
  await Stay.findAll({ where: { rooms: { [Op.overlap]: [1] }, nights: { [Op.contains]: new Date() } } });
  await Stay.findAll({ where: { rooms: [1], nights: { [Op.adjacent]: [new Date(), null] } } });
  // @ts-expect-error -- not numbers
  await Stay.findAll({ where: { rooms: { [Op.contains]: ['1'] } } });
  // @ts-expect-error -- not a range
  await Stay.findAll({ where: { rooms: { [Op.adjacent]: [1, 2] } } });
}

export async function ordering(): Promise<void> {
  await Book.findAll({
    order: ['title', ['id', 'DESC'], ['details.pages', 'asc nulls last'], sequelize.random()],
  });
  await Book.findAll({
    attributes: ['state', [fn('count', '*'), 'total']],
    group: ['state'],
    order: [['total', 'DESC']],
    logging: (text) => text.trim(),
  });
  // @ts-expect-error -- no such attribute
  await Book.findAll({ order: [['titel', 'DESC']] });
  // @ts-expect-error -- no such direction
  await Book.findAll({ order: [['title', 'DOWN']] });
  // @ts-expect-error -- a term is a list of its own
  await Book.findAll({ order: ['title', 'DESC'] });
  // @ts-expect-error -- no such attribute
  await Book.findAll({ attributes: ['id', 'titel'] });
  // @ts-expect-error -- no such attribute
  await Book.findAll({ attributes: { exclude: ['titel'] } });
}

export async function results(): Promise<void> {
  typeOf(await Author.findAll({ where: { born: 1775 } })).is<AuthorRow[]>();
  typeOf(await Author.findOne({ logging: (text) => text.trim() })).is<AuthorRow | null>();
  typeOf(await Author.findOne({ rejectOnEmpty: true })).is<AuthorRow>();
  typeOf(await Author.findByPk(1, { rejectOnEmpty: new Error('gone') })).is<AuthorRow>();
  typeOf(await Author.findByPk(1, { rejectOnEmpty: false })).is<AuthorRow | null>();
  typeOf(await Author.findAndCountAll({ limit: 2 })).is<{ rows: AuthorRow[]; count: number }>();
  typeOf(await Author.findAll(valueOf<InferFindOptions<typeof Author>>())).is<AuthorRow[]>();
  typeOf((await Author.paginate({ limit: 2, order: ['name'] })).rows).is<AuthorRow[]>();
  typeOf(await Author.findAll(JSON.parse('{}'))).is<AuthorRow[]>();
  typeOf(await Author.findById(1)).is<AuthorRow | null>();
  typeOf(await Author.bulkLoad(new Set([{ name: 'Jane' }]), { batchSize: 10 })).is<number>();
  // @ts-expect-error -- a name is text
  await Author.bulkLoad([{ name: 1 }]);
  await Author.findByPk(1, { batchLookups: false });
  for await (const row of Author.stream({ raw: true, batchSize: 10 }))
    typeOf(row).is<InferRow<typeof Author>>();

  const named = await Author.findOne({
    attributes: ['name', ['born', 'year'], [fn<number>('length', col('name')), 'size']],
    rejectOnEmpty: true,
  });
  typeOf(named.name).is<string>();
  typeOf(named.get('size')).is<number>();
  typeOf(named.toJSON()).is<{ name: string; year: number | null; size: number }>();
  await named.update({ born: 1775 });
  // @ts-expect-error -- not selected
  void named.id;
  // @ts-expect-error -- an alias is not a property
  void named.size;

  typeOf(
    await Author.findAll({ attributes: { exclude: ['born'], include: [[literal('1'), 'one']] }, raw: true }),
  ).is<{ id: number; name: string; one: unknown }[]>();
  typeOf(await Author.findAll({ attributes: valueOf<('id' | 'name')[]>(), raw: true })).is<
    { id?: number; name?: string }[]
  >();

  typeOf(await Author.count({ where: { born: null } })).is<number>();
  typeOf((await Author.count({ group: ['born'] }))[0].count).is<number>();
  typeOf(await Book.max('printedAt')).is<Date | null>();
  typeOf(await Author.sum('born')).is<number | null>();
  // @ts-expect-error -- no such attribute
  await Author.min('age');
  // @ts-expect-error -- a page needs a limit
  await Author.paginate({ order: ['name'] });
}

export async function keys(): Promise<void> {
  const Seat = sequelize.define('seat', {
    row: { type: DataTypes.CHAR(1), primaryKey: true },
    number: { type: DataTypes.INTEGER, primaryKey: true },
  });
  await Seat.findByPk({ row: 'F', number: 12 });
  // @ts-expect-error -- half of the key
  await Seat.findByPk({ row: 'F' });
  // @ts-expect-error -- not a number
  await Author.findByPk('1');
}
