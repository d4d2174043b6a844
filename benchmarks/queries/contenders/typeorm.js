// TypeORM's repositories, with entity schemas since this is JavaScript.
const { DataSource, EntitySchema } = require('typeorm');
const { POOL } = require('./pool');

const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const entity = (name, types, relations) =>
  new EntitySchema({
    name,
    tableName: `${name}s`,
    columns: {
      id: { type: 'int', primary: true, generated: true },
      ...Object.fromEntries(
        Object.entries(types).map(([property, type]) => [
          property,
          { type, name: snake(property), nullable: true },
        ]),
      ),
    },
    relations,
  });
const parent = (target) => ({ type: 'many-to-one', target, joinColumn: { name: `${target}_id` } });
const children = (target, inverseSide) => ({ type: 'one-to-many', target, inverseSide });

const entities = [
  entity('artist', { name: 'varchar' }, { albums: children('album', 'artist') }),
  entity(
    'album',
    { title: 'varchar', artistId: 'int' },
    { artist: parent('artist'), tracks: children('track', 'album') },
  ),
  entity('genre', { name: 'varchar' }),
  entity(
    'track',
    {
      name: 'varchar',
      mediaTypeId: 'int',
      composer: 'varchar',
      milliseconds: 'int',
      bytes: 'int',
      unitPrice: 'numeric',
      albumId: 'int',
      genreId: 'int',
    },
    {
      album: parent('album'),
      genre: parent('genre'),
      sales: children('sale', 'track'),
      listings: children('listing', 'track'),
    },
  ),
  entity(
    'sale',
    { invoiceId: 'int', unitPrice: 'numeric', quantity: 'int', trackId: 'int' },
    { track: parent('track') },
  ),
  entity('listing', { playlistId: 'int', trackId: 'int' }, { track: parent('track') }),
  entity('review', { trackId: 'int', stars: 'int', body: 'varchar' }),
];

module.exports = async function open({ url }) {
  const source = await new DataSource({ type: 'postgres', url, entities, extra: POOL }).initialize();
  const [artists, genres, tracks, reviews] = ['artist', 'genre', 'track', 'review'].map((name) =>
    source.getRepository(name),
  );
  const order = { id: 'ASC' };
  return {
    byKey: (id) => tracks.findOneBy({ id }),
    page: (genreId) =>
      tracks.find({ where: { genreId }, order: { milliseconds: 'DESC' }, take: 20, skip: 20 }),
    all: () => tracks.find({ order }),
    toOne: () => tracks.find({ relations: { album: { artist: true }, genre: true }, order, take: 100 }),
    nested: () => artists.find({ relations: { albums: { tracks: true } }, order, take: 20 }),
    siblings: () => tracks.find({ relations: { sales: true, listings: true }, order, take: 50 }),
    insert: async (review) => ({ ...review, ...(await reviews.insert({ ...review })).identifiers[0] }),
    bulkInsert: async (rows) => (await reviews.insert(rows)).identifiers.map(({ id }) => id),
    async edit({ id, name }) {
      const found = await genres.findOneBy({ id });
      await genres.update(id, { name });
      return { ...found, name };
    },
    close: () => source.destroy(),
  };
};
