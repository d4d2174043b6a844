// MikroORM, with a fork of its entity manager for each call, and its dataloader for references.
const { DataloaderType, defineEntity, MikroORM, p } = require('@mikro-orm/postgresql');
const { POOL } = require('./pool');

const entity = (name, properties) =>
  defineEntity({
    name,
    tableName: `${name.toLowerCase()}s`,
    properties: { id: p.integer().primary(), ...properties },
  });
const text = () => p.string().nullable();
const number = () => p.integer().nullable();
const parent = (target) => () => p.manyToOne(target()).ref().nullable();
const children = (target, mappedBy) => () => p.oneToMany(target()).mappedBy(mappedBy);

const Artist = entity('Artist', { name: text(), albums: children(() => Album, 'artist') });
const Album = entity('Album', {
  title: text(),
  artist: parent(() => Artist),
  tracks: children(() => Track, 'album'),
});
const Genre = entity('Genre', { name: text() });
const Track = entity('Track', {
  name: text(),
  mediaTypeId: number(),
  composer: text(),
  milliseconds: number(),
  bytes: number(),
  unitPrice: p.decimal().precision(10).scale(2),
  album: parent(() => Album),
  genre: parent(() => Genre),
  sales: children(() => Sale, 'track'),
  listings: children(() => Listing, 'track'),
});
const Sale = entity('Sale', {
  invoiceId: number(),
  unitPrice: p.decimal().precision(10).scale(2),
  quantity: number(),
  track: parent(() => Track),
});
const Listing = entity('Listing', { playlistId: number(), track: parent(() => Track) });
const Review = entity('Review', { trackId: number(), stars: number(), body: text() });

/** MikroORM writes a foreign key as `album: 1`, and leaves it out beside a loaded album. */
function withForeignKeys(value) {
  if (Array.isArray(value)) return value.map(withForeignKeys);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).flatMap(([key, held]) => {
    if (!['artist', 'album', 'genre', 'track'].includes(key)) return [[key, withForeignKeys(held)]];
    if (typeof held === 'number') return [[`${key}Id`, held]];
    return [
      [`${key}Id`, held.id],
      [key, withForeignKeys(held)],
    ];
  });
  return Object.fromEntries(entries);
}

module.exports = async function open({ url }) {
  const orm = await MikroORM.init({
    clientUrl: url,
    entities: [Artist, Album, Genre, Track, Sale, Listing, Review],
    pool: POOL,
    dataloader: DataloaderType.REFERENCE,
  });
  const fork = () => orm.em.fork();
  const orderBy = { id: 'asc' };
  return {
    inCommonShape: withForeignKeys,
    byKey: (id) => fork().findOne(Track, id),
    page: (genre) =>
      fork().find(Track, { genre }, { orderBy: { milliseconds: 'desc' }, limit: 20, offset: 20 }),
    all: () => fork().findAll(Track, { orderBy }),
    toOne: () => fork().findAll(Track, { populate: ['album.artist', 'genre'], orderBy, limit: 100 }),
    nested: () => fork().findAll(Artist, { populate: ['albums.tracks'], orderBy, limit: 20 }),
    siblings: () => fork().findAll(Track, { populate: ['sales', 'listings'], orderBy, limit: 50 }),
    insert: async (review) => ({ ...review, id: await fork().insert(Review, review) }),
    bulkInsert: (reviews) => fork().insertMany(Review, reviews),
    async edit({ id, name }) {
      const em = fork();
      const genre = await em.findOne(Genre, id);
      genre.name = name;
      await em.flush();
      return genre;
    },
    transaction: (review) =>
      fork().transactional(async (em) => {
        const track = await em.findOne(Track, review.trackId);
        return em.create(Review, { ...review, body: track.name });
      }),
    async resolvers(after) {
      const tracks = await fork().find(Track, { id: { $gt: after } }, { orderBy, limit: 50 });
      return await Promise.all(tracks.map((track) => track.album.load()));
    },
    sleep: (seconds) => fork().execute('SELECT pg_sleep(?)::text', [seconds]),
    close: () => orm.close(),
  };
};
