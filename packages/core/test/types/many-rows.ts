import {
  attrs,
  type CreationOptional,
  type InferAttributes,
  type InferCreationAttributes,
  Model,
  type ModelStatic,
  type NonAttribute,
  proposed,
} from '@rowan-orm/core';
import { typeOf } from './expect.js';
import { Author, author, Book, books, tags } from './library.js';

class Team extends Model<InferAttributes<Team>, InferCreationAttributes<Team>> {
  declare id: CreationOptional<number>;
  declare name: string;
  declare parent?: NonAttribute<Team>;
  declare squads?: NonAttribute<Team[]>;
}

export async function updates(): Promise<void> {
  typeOf(await Book.bulkUpdate([{ id: 1, title: 'Emma' }], { fields: ['title'] })).is<number>();
  await Book.bulkUpdate(await Book.findAll());
  await Team.bulkUpdate([{ id: 1, name: 'Red' }, Team.build({ name: 'Blue' })], { where: { name: 'Grey' } });
  // @ts-expect-error -- no key
  await Book.bulkUpdate([{ title: 'Emma' }]);
  // @ts-expect-error -- no such label
  await Book.bulkUpdate([{ id: 1, state: 'lost' }]);
  // @ts-expect-error -- no such attribute
  await Book.bulkUpdate([{ id: 1 }], { fields: ['titel'] });
  // @ts-expect-error -- not a string
  await Team.bulkUpdate([{ id: 1, name: 2 }]);
}

export async function upserts(): Promise<void> {
  const [stored, fresh] = [attrs(Book), proposed(Book)];
  const updateValues = {
    title: stored.title.concat(fresh.title),
    details: stored.details.jsonSet('pages', 3),
  };
  await Book.upsert({ title: 'Emma' }, { updateValues, updateWhere: fresh.printedAt.gt(stored.printedAt) });
  await Book.bulkCreate([{ title: 'Emma' }], { updateValues, updateWhere: { state: 'draft' } });
  // @ts-expect-error -- no such attribute
  await Book.upsert({ title: 'Emma' }, { updateValues: { titel: 'Kim' } });
  // @ts-expect-error -- not JSON
  stored.title.jsonRemove('pages');
}

export async function graphs(): Promise<void> {
  const saved = await Author.saveGraph(
    { id: 1, books: [{ id: 2 }, { title: 'Emma', tags: [{ label: 'old', tagging: { weight: 1 } }] }] },
    { include: [{ association: books, orphans: 'destroy', fields: ['title'], include: [tags] }] },
  );
  typeOf(saved.books?.[0].tags?.[0].label).is<string | undefined>();
  await Book.saveGraph({ id: 1, author: null }, { include: author });
  const found = await Author.findByPk(1, { include: books, rejectOnEmpty: true });
  await Author.saveGraph(found.toJSON(), { include: books });
  // @ts-expect-error -- a new book needs its title
  await Author.saveGraph({ id: 1, books: [{ state: 'draft' }] }, { include: books });
  // @ts-expect-error -- not included
  await Author.saveGraph({ id: 1, books: [] });
  // @ts-expect-error -- no such choice
  await Author.saveGraph({ id: 1 }, { include: { association: books, orphans: 'delete' } });
  // @ts-expect-error -- no such attribute
  await Author.saveGraph({ id: 1 }, { include: [{ association: books, fields: ['titel'] }] });
  // @ts-expect-error -- an association of another model
  await Author.saveGraph({ id: 1 }, { include: [tags] });

  const include = ['parent', { association: 'squads', adopt: true }];
  typeOf(
    await Team.saveGraph({ id: 1, parent: null, squads: [{ name: 'Red', squads: [] }] }, { include }),
  ).is<Team>();
  // @ts-expect-error -- not a string
  await Team.saveGraph({ squads: [{ name: 1 }] }, { include });
}

class WithOwn extends Model {
  static saveGraph = (): number => 1;

  static bulkUpdate(code: number, language: string, brief: boolean): string {
    return `${code} ${language} ${String(brief)}`;
  }
}

export const own: [string, number, ModelStatic<WithOwn>] = [
  WithOwn.bulkUpdate(1, 'sv', true),
  WithOwn.saveGraph(),
  WithOwn,
];
