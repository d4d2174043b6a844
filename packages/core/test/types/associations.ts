import { DataTypes, type InferInstance, type InferRow, Op } from '@rowan-orm/core';
import { nameIn, rowOf, typeOf } from './expect.js';
import { Author, author, Book, books, sequelize, Tag, tags } from './library.js';

type AuthorRow = InferInstance<typeof Author>;

export async function includes(): Promise<void> {
  const [writer] = await Author.findAll({ include: [books], order: [[books, 'title', 'DESC']] });
  typeOf(writer.books[0].title).is<string>();
  typeOf(writer.books[0].authorId).is<number | null>();
  typeOf(writer.get('books').length).is<number>();

  const [book] = await Book.findAll({ include: author });
  typeOf(book.author).is<AuthorRow | null>();
  // @ts-expect-error -- not included
  void book.tags;
  typeOf(
    (await Book.findAll({ include: [{ association: author, required: true }] }))[0].author,
  ).is<AuthorRow>();
  typeOf(
    (await Book.findAll({ include: { association: author, where: { born: 1 } } }))[0].author,
  ).is<AuthorRow>();
  typeOf(
    (await Book.findAll({ include: { association: author, where: { born: 1 }, required: false } }))[0].author,
  ).is<AuthorRow | null>();

  const deep = await Author.findOne({
    attributes: ['name'],
    include: [
      {
        association: books,
        attributes: ['title'],
        where: { title: { [Op.like]: 'E%' } },
        include: [{ association: tags, through: { attributes: ['weight'] } }, author],
      },
    ],
    order: [[books, tags, 'label']],
    rejectOnEmpty: true,
  });
  typeOf(deep.toJSON()).is<{
    name: string;
    books: {
      title: string;
      tags: { label: string; tagging: { weight: number } }[];
      author: InferRow<typeof Author> | null;
    }[];
  }>();
  typeOf(deep.get({ plain: true }).books[0].tags[0].label).is<string>();

  const [perhaps] = await Author.findAll({ include: writer.born ? [books] : [] });
  typeOf(perhaps.books?.length).is<number | undefined>();
  typeOf(perhaps.toJSON().books?.[0].title).is<string | undefined>();

  const [filtered] = await Author.findAll({ include: [{ association: books, attributes: [] }] });
  // @ts-expect-error -- the include only filters
  void filtered.books;

  const [untyped] = await Author.findAll({
    include: ['books', Book, { model: Book, as: 'books', where: { id: 1 } }, { all: true }],
  });
  typeOf(untyped).is<AuthorRow>();

  // @ts-expect-error -- no such attribute
  await Author.findAll({ include: [{ association: books, attributes: ['titel'] }] });
  await Author.findAll({
    // @ts-expect-error -- no such attribute
    include: [{ association: books, include: [{ association: tags, where: { lable: 'a' } }] }],
  });
  // @ts-expect-error -- no such attribute
  await Author.findAll({ include: [{ model: Book, where: { titel: 'a' } }] });
  // @ts-expect-error -- no such attribute
  await Author.findAll({ include: [books], order: [[books, 'titel']] });
  // @ts-expect-error -- no such option
  await Author.findAll({ include: [{ association: books, requird: true }] });
  // @ts-expect-error -- an association of another model
  await Author.findAll({ include: [tags] });
}

export async function rawIncludes(): Promise<void> {
  const attributes = ['name'] as const;
  typeOf(
    await Book.findAll({ raw: true, attributes: ['id'], include: [{ association: author, attributes }] }),
  ).is<{ id: number; 'author.name': string | null }[]>();
  typeOf(
    await Book.findAll({
      raw: true,
      nest: true,
      attributes: ['id'],
      include: [{ association: author, attributes, required: true }],
    }),
  ).is<{ id: number; author: { name: string } }[]>();
}

export async function accessors(writer: AuthorRow, book: InferInstance<typeof Book>): Promise<void> {
  typeOf(await books.get(writer, { attributes: ['title'], raw: true })).is<{ title: string }[]>();
  typeOf(await author.get(book)).is<AuthorRow | null>();
  typeOf((await tags.get(book))[0].tagging.weight).is<number>();
  typeOf((await books.create(writer, { title: 'Emma' })).authorId).is<number | null>();
  typeOf(await books.count(writer, { where: { state: 'draft' } })).is<number>();
  typeOf(await books.has(writer, [book, 3])).is<boolean>();
  await tags.add(book, ['classic'], { through: { weight: 1 } });
  await tags.create(book, { label: 'new' }, { through: { weight: 1 } });
  await books.set(writer, []);
  await books.remove(writer, await books.get(writer, { attributes: ['id'] }));
  await author.set(book, writer);
  await author.set(book, null);

  // @ts-expect-error -- not an author
  await books.get(book);
  // @ts-expect-error -- not a book
  await books.add(writer, writer);
  // @ts-expect-error -- not a tag's key
  await tags.add(book, 3);
  // @ts-expect-error -- not in the join table
  await tags.add(book, 'classic', { through: { wieght: 1 } });
  // @ts-expect-error -- title is required
  await books.create(writer, {});
}

export async function nestedCreate(): Promise<void> {
  const writer = await Author.create(
    { name: 'Austen', books: [{ title: 'Emma', tags: [{ label: 'classic', tagging: { weight: 1 } }] }] },
    { include: [{ association: books, include: [tags] }] },
  );
  typeOf(writer.books?.[0].tags?.[0].label).is<string | undefined>();
  await Author.create({ name: 'Austen', books: [{ title: 'Emma' }] }, { include: [Book] });

  // @ts-expect-error -- not included
  await Author.create({ name: 'Austen', books: [] });
  // @ts-expect-error -- title is required
  await Author.create({ name: 'Austen', books: [{ state: 'draft' }] }, { include: [books] });
}

export async function foreignKeys(): Promise<void> {
  await books.target.findAll({ where: { authorId: 1 } });
  await author.source.create({ title: 'Emma', authorId: 1 });
  // @ts-expect-error -- the model that `define` gave does not know the key
  await Book.findAll({ where: { authorId: 1 } });
  typeOf(rowOf(tags.through.model)).is<{
    weight: number;
    bookId: number;
    tagLabel: string;
  }>();

  const Review = sequelize.define('review', { stars: DataTypes.INTEGER }, { timestamps: false });
  const reviews = Book.hasMany(Review, { foreignKey: { name: 'subjectId', allowNull: false } });
  const topic = reviews.target.belongsTo(Tag, { as: 'main_topic' });
  typeOf(rowOf(topic.source)).is<{
    id: number;
    stars: number | null;
    subjectId: number;
    mainTopicLabel: string | null;
  }>();
  await Book.create({ title: 'Emma', reviews: [{ stars: 5 }] }, { include: [reviews] });
  await reviews.create(await Book.create({ title: 'Emma' }), { stars: 5 });
  // @ts-expect-error -- the key is required
  await reviews.target.create({ stars: 5 });

  const friends = Author.belongsToMany(Author, { as: 'friends', through: 'friendship', timestamps: false });
  typeOf(rowOf(friends.through.model)).is<{ authorId: number; friendId: number }>();
  typeOf(nameIn(rowOf(portrait.target))).is<'id' | 'stars' | 'authorId'>();
}

export function namesAndCompositeKeys(): void {
  const key = { type: DataTypes.INTEGER, primaryKey: true } as const;
  const Mouse = sequelize.define('mouse', { cage: key, number: key });
  const Named = sequelize.define('mouse', {}, { name: { singular: 'mouse', plural: 'mice' } });
  typeOf(Author.hasMany(Mouse).as).is<string>();
  typeOf(Author.hasMany(Named).as).is<'mice'>();

  const pet = Author.belongsTo(Mouse, { as: 'pet', foreignKey: ['petCage', 'petNumber'] });
  typeOf(rowOf(pet.source)).is<{
    id: number;
    name: string;
    born: number | null;
    petCage: number | null;
    petNumber: number | null;
  }>();
  void pet.set(Author.build({ name: 'Burns' }), { cage: 1, number: 2 });
}

const portrait = Author.hasOne(
  sequelize.define('portrait', { stars: DataTypes.INTEGER }, { timestamps: false }),
);
typeOf(portrait.as).is<'portrait'>();
