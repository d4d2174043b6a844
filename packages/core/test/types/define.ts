import {
  DataTypes,
  type GeoJson,
  type InferCreation,
  type InferInstance,
  type InferUpdate,
  type Model,
  type ModelDefined,
  type ModelStatic,
  type RangeValue,
  fn,
} from '@rowan-orm/core';
import { nameIn, rowOf, typeOf } from './expect.js';
import { Author, Book, type Details, sequelize } from './library.js';

class Colour extends DataTypes.ABSTRACT {
  static override parse(text: string): { hex: string } {
    return { hex: text.slice(1) };
  }
}

export async function values(): Promise<void> {
  const Sample = sequelize.define('sample', {
    text: DataTypes.STRING(20),
    bytes: DataTypes.STRING.BINARY,
    count: DataTypes.INTEGER(11).UNSIGNED,
    big: DataTypes.BIGINT,
    price: new DataTypes.DECIMAL(10, 2),
    flag: DataTypes.BOOLEAN,
    day: DataTypes.DATEONLY,
    blob: DataTypes.BLOB('tiny'),
    called: DataTypes.ENUM('a', 'b'),
    beside: { type: DataTypes.ENUM, values: ['x', 'y'] },
    list: DataTypes.ARRAY(DataTypes.ENUM('p', 'q')),
    span: DataTypes.RANGE(DataTypes.DATE),
    spans: DataTypes.ARRAY(DataTypes.RANGE(DataTypes.INTEGER)),
    place: DataTypes.GEOMETRY('POINT', 4326),
    shape: DataTypes.GEOGRAPHY,
    pairs: DataTypes.HSTORE,
    document: DataTypes.JSON,
    details: DataTypes.JSONB<Details>(),
    path: 'LTREE',
    colour: Colour,
  });
  typeOf(rowOf(Sample)).is<{
    id: number;
    text: string | null;
    bytes: string | Buffer | null;
    count: number | null;
    big: string | number | null;
    price: string | number | null;
    flag: boolean | null;
    day: string | null;
    blob: Buffer | null;
    called: 'a' | 'b' | null;
    beside: 'x' | 'y' | null;
    list: ('p' | 'q')[] | null;
    span: RangeValue<Date> | null;
    spans: RangeValue<number>[] | null;
    place: GeoJson<'POINT'> | null;
    shape: GeoJson | null;
    pairs: Record<string, string | null> | null;
    document: unknown;
    details: Details | null;
    path: unknown;
    colour: { hex: string } | null;
    createdAt: Date;
    updatedAt: Date;
  }>();

  const sample = await Sample.create({
    big: 1n,
    day: new Date(),
    blob: 'text',
    span: [{ value: new Date(), inclusive: false }, Infinity],
    place: { type: 'Point', coordinates: [1, 2] },
    text: fn('upper', 'a'),
  });
  await Sample.create({ span: sample.span, spans: [[], [1, null]] });
  // @ts-expect-error -- not a label
  await Sample.create({ beside: 'z' });
  // @ts-expect-error -- not a point
  await Sample.create({ place: { type: 'LineString', coordinates: [[1, 2]] } });
  // @ts-expect-error -- not the document
  await Sample.create({ details: { pages: 'many' } });
}

export function addedAttributes(): void {
  const name = DataTypes.TEXT;
  const Paranoid = sequelize.define('a', { name }, { paranoid: true, version: true });
  typeOf(rowOf(Paranoid)).is<{
    id: number;
    name: string | null;
    createdAt: Date;
    updatedAt: Date;
    deletedAt: Date | null;
    version: number;
  }>();

  const Renamed = sequelize.define(
    'b',
    { name },
    { paranoid: true, createdAt: 'made', updatedAt: false, deletedAt: 'gone' },
  );
  typeOf(nameIn(rowOf(Renamed))).is<'id' | 'name' | 'made' | 'gone'>();

  const Bare = sequelize.define(
    'c',
    { code: { type: name, primaryKey: true } },
    { timestamps: false, paranoid: true },
  );
  typeOf(rowOf(Bare)).is<{ code: string }>();

  const Own = sequelize.define('d', { createdAt: { type: DataTypes.DATEONLY, allowNull: false } });
  typeOf(Own.build({}).createdAt).is<string>();

  // @ts-expect-error -- misspelt option of an attribute
  sequelize.define('e', { name: { type: name, allownull: false } });
  // @ts-expect-error -- misspelt option of a model
  sequelize.define('f', { name }, { timestamp: false });
}

export async function creation(): Promise<void> {
  const values: InferCreation<typeof Book> = { title: 'Emma' };
  const changes: InferUpdate<typeof Book> = { printedAt: '1815-12-23' };
  const book = await Book.create(values);
  typeOf(book).is<InferInstance<typeof Book>>();
  typeOf(await Book.update(changes, { where: { id: 1 } })).is<[affectedCount: number]>();
  typeOf((await Book.update(changes, { where: {}, returning: true }))[1][0].title).is<string>();
  await Book.bulkCreate([{ title: 'Emma' }], { updateOnDuplicate: ['title'] });
  await Book.upsert({ id: 1, title: 'Emma' });
  await Book.findOrCreate({ where: { title: 'Emma' } });
  await Book.findOrCreate({ where: { id: 1 }, defaults: { title: 'Emma' } });
  await book.update({ state: 'published' });
  await book.set('details.pages', 3).save({ fields: ['details'] });

  // @ts-expect-error -- title is required
  await Book.create({ state: 'draft' });
  // @ts-expect-error -- title is required
  await Book.create();
  // @ts-expect-error -- title is required
  await Book.bulkCreate([{}]);
  // @ts-expect-error -- title is required
  await Book.findOrCreate({ where: { id: 1 } });
  // @ts-expect-error -- title cannot be null
  await Book.update({ title: null }, { where: {} });
  // @ts-expect-error -- no such attribute
  await Book.update({ titel: 'Emma' }, { where: {} });
  // @ts-expect-error -- no such attribute
  await book.update({ titel: 'Emma' });
  // @ts-expect-error -- an update needs a where
  await Book.update({ title: 'Emma' }, {});
}

export async function gettersAndSetters(): Promise<void> {
  const Person = sequelize.define(
    'person',
    {
      first: { type: DataTypes.STRING, allowNull: false },
      aliases: {
        type: DataTypes.TEXT,
        get() {
          return this.getDataValue('aliases')?.split(';') ?? [];
        },
        set(aliases: string[]) {
          return this.setDataValue('aliases', aliases.join(';'));
        },
      },
      email: {
        type: DataTypes.STRING,
        set(email) {
          this.setDataValue('email', email.toLowerCase());
        },
      },
      label: {
        type: DataTypes.VIRTUAL,
        get() {
          // @ts-expect-error -- no such attribute
          void this.last;
          return `${this.first} ${this.aliases.length} ${this.createdAt.getFullYear()}`;
        },
      },
      password: DataTypes.VIRTUAL(DataTypes.STRING),
    },
    {
      paranoid: true,
      getterMethods: {
        initials() {
          return this.first.split(' ').length;
        },
      },
      setterMethods: {
        shouted(value) {
          this.setDataValue('first', value.toLowerCase());
        },
        count(value: number) {
          this.setDataValue('first', 'x'.repeat(value));
        },
      },
      hooks: {
        beforeSave(person) {
          typeOf(person.deletedAt).is<Date | null>();
        },
      },
      validate: {
        named() {
          typeOf(this.first).is<string>();
        },
      },
      scopes: { named: (first: string) => ({ where: { first } }) },
    },
  );
  const person = await Person.create({ first: 'Ada', aliases: ['A'], password: 'secret' });
  await Person.create({ first: 'Ada', aliases: [], shouted: 'ADA', count: 3 });
  // @ts-expect-error -- the setter's parameter is a number
  await Person.create({ first: 'Ada', aliases: [], count: '3' });
  typeOf(person.aliases).is<string[]>();
  typeOf(person.email).is<string | null>();
  typeOf(person.label).is<string>();
  typeOf(person.password).is<string | undefined>();
  typeOf(person.initials).is<number>();

  const [raw] = await Person.findAll({ raw: true, where: { aliases: 'A;B' } });
  typeOf(raw.aliases).is<string | null>();
  // @ts-expect-error -- a virtual attribute has no column
  void raw.label;
  // @ts-expect-error -- a virtual attribute has no column
  await Person.findAll({ where: { label: 'Ada' } });
  // @ts-expect-error -- the setter takes a list
  await Person.create({ first: 'Ada', aliases: 'A' });
}

export class Shelf extends sequelize.define('shelf', { room: { type: DataTypes.STRING, allowNull: false } }) {
  static inRoom(room: string): Promise<Shelf[]> {
    return this.findAll({ where: { room } });
  }

  shout(): string {
    return this.room.toUpperCase();
  }
}

export async function otherStyles(): Promise<void> {
  typeOf(await Shelf.scope('tall').findByPk(1)).is<Shelf | null>();
  // @ts-expect-error -- no such attribute
  await Shelf.unscoped().findAll({ order: ['rom'] });

  const countAny = <M extends Model>(model: ModelStatic<M>): Promise<M[]> => model.findAll();
  typeOf((await countAny(Author))[0].name).is<string>();

  interface Note extends Model<{ id: number; text: string }, { text: string }> {
    text: string;
  }
  const columns = { id: { type: DataTypes.INTEGER, primaryKey: true }, text: DataTypes.TEXT };
  typeOf(await sequelize.define<Note>('note', columns).findAll()).is<Note[]>();
  const Assigned: ModelDefined<{ id: number; text: string }, { text: string }> = sequelize.define(
    'note',
    columns,
  );
  typeOf((await Assigned.create({ text: 'a' })).get().text).is<string>();
}
