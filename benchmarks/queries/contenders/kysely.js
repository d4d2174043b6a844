// Kysely, with the JSON helpers that its manual recommends for relations. Aliases spare it the camel-case plugin's cost.
const { Kysely, PostgresDialect, sql } = require('kysely');
const { jsonArrayFrom, jsonObjectFrom } = require('kysely/helpers/postgres');
const { Pool } = require('pg');
const { POOL } = require('./pool');

const TRACK = [
  'id',
  'name',
  'media_type_id as mediaTypeId',
  'composer',
  'milliseconds',
  'bytes',
  'album_id as albumId',
  'genre_id as genreId',
];
const ALBUM = ['id', 'title', 'artist_id as artistId'];
// Inside JSON a numeric would become a float.
const withPrice = (columns) => (eb) => [...columns, eb.cast('unit_price', 'text').as('unitPrice')];
const toRow = ({ trackId, stars, body }) => ({ track_id: trackId, stars, body });

module.exports = async function open({ url }) {
  const db = new Kysely({
    dialect: new PostgresDialect({ pool: new Pool({ connectionString: url, ...POOL }) }),
  });
  const tracks = (from = db) => from.selectFrom('tracks').select([...TRACK, 'unit_price as unitPrice']);
  const related = (eb, table, columns, own, other) =>
    eb.selectFrom(table).select(columns).whereRef(`${table}.${own}`, '=', other);
  const insert = (review, into = db) =>
    into
      .insertInto('reviews')
      .values(toRow(review))
      .returning(['id', 'track_id as trackId', 'stars', 'body'])
      .executeTakeFirst();
  const album = ({ albumId }) =>
    db.selectFrom('albums').select(ALBUM).where('id', '=', albumId).executeTakeFirst();
  return {
    byKey: (id) => tracks().where('id', '=', id).executeTakeFirst(),
    page: (genreId) =>
      tracks().where('genre_id', '=', genreId).orderBy('milliseconds', 'desc').limit(20).offset(20).execute(),
    all: () => tracks().orderBy('id').execute(),
    toOne: () =>
      tracks()
        .select((eb) => [
          jsonObjectFrom(
            related(eb, 'albums', ALBUM, 'id', 'tracks.album_id').select((inner) =>
              jsonObjectFrom(related(inner, 'artists', ['id', 'name'], 'id', 'albums.artist_id')).as(
                'artist',
              ),
            ),
          ).as('album'),
          jsonObjectFrom(related(eb, 'genres', ['id', 'name'], 'id', 'tracks.genre_id')).as('genre'),
        ])
        .orderBy('id')
        .limit(100)
        .execute(),
    nested: () =>
      db
        .selectFrom('artists')
        .select(['id', 'name'])
        .select((eb) =>
          jsonArrayFrom(
            related(eb, 'albums', ALBUM, 'artist_id', 'artists.id').select((inner) =>
              jsonArrayFrom(related(inner, 'tracks', withPrice(TRACK), 'album_id', 'albums.id')).as('tracks'),
            ),
          ).as('albums'),
        )
        .orderBy('id')
        .limit(20)
        .execute(),
    siblings: () =>
      tracks()
        .select((eb) => [
          jsonArrayFrom(
            related(
              eb,
              'sales',
              withPrice(['id', 'invoice_id as invoiceId', 'quantity', 'track_id as trackId']),
              'track_id',
              'tracks.id',
            ),
          ).as('sales'),
          jsonArrayFrom(
            related(
              eb,
              'listings',
              ['id', 'playlist_id as playlistId', 'track_id as trackId'],
              'track_id',
              'tracks.id',
            ),
          ).as('listings'),
        ])
        .orderBy('id')
        .limit(50)
        .execute(),
    insert,
    bulkInsert: async (reviews) =>
      (await db.insertInto('reviews').values(reviews.map(toRow)).returning('id').execute()).map(
        ({ id }) => id,
      ),
    async edit({ id, name }) {
      const found = await db
        .selectFrom('genres')
        .select(['id', 'name'])
        .where('id', '=', id)
        .executeTakeFirst();
      await db.updateTable('genres').set({ name }).where('id', '=', id).execute();
      return { ...found, name };
    },
    transaction: (review) =>
      db.transaction().execute(async (trx) => {
        const track = await tracks(trx).where('id', '=', review.trackId).executeTakeFirst();
        return await insert({ ...review, body: track.name }, trx);
      }),
    resolvers: async (after) =>
      await Promise.all(
        (await tracks().where('id', '>', after).orderBy('id').limit(50).execute()).map(album),
      ),
    sleep: (seconds) => sql`SELECT pg_sleep(${seconds})::text`.execute(db),
    close: () => db.destroy(),
  };
};
