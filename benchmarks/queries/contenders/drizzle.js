// Drizzle's relational queries, as they are written or prepared by hand.
const { asc, desc, eq, gt, relations, sql } = require('drizzle-orm');
const { drizzle } = require('drizzle-orm/node-postgres');
const { integer, numeric, pgTable, serial, varchar } = require('drizzle-orm/pg-core');
const { Pool } = require('pg');
const { POOL } = require('./pool');

const table = (name, columns) => pgTable(name, { id: serial().primaryKey(), ...columns });
const artists = table('artists', { name: varchar() });
const albums = table('albums', { title: varchar(), artistId: integer() });
const genres = table('genres', { name: varchar() });
const tracks = table('tracks', {
  name: varchar(),
  mediaTypeId: integer(),
  composer: varchar(),
  milliseconds: integer(),
  bytes: integer(),
  unitPrice: numeric(),
  albumId: integer(),
  genreId: integer(),
});
const sales = table('sales', {
  invoiceId: integer(),
  unitPrice: numeric(),
  quantity: integer(),
  trackId: integer(),
});
const listings = table('listings', { playlistId: integer(), trackId: integer() });
const reviews = table('reviews', { trackId: integer(), stars: integer(), body: varchar() });

const toOne = (one, target, field) => one(target, { fields: [field], references: [target.id] });
const schema = {
  ...{ artists, albums, genres, tracks, sales, listings, reviews },
  artistRelations: relations(artists, ({ many }) => ({ albums: many(albums) })),
  albumRelations: relations(albums, ({ one, many }) => ({
    artist: toOne(one, artists, albums.artistId),
    tracks: many(tracks),
  })),
  trackRelations: relations(tracks, ({ one, many }) => ({
    album: toOne(one, albums, tracks.albumId),
    genre: toOne(one, genres, tracks.genreId),
    sales: many(sales),
    listings: many(listings),
  })),
  saleRelations: relations(sales, ({ one }) => ({ track: toOne(one, tracks, sales.trackId) })),
  listingRelations: relations(listings, ({ one }) => ({ track: toOne(one, tracks, listings.trackId) })),
};

module.exports = (prepared) =>
  async function open({ url }) {
    const pool = new Pool({ connectionString: url, ...POOL });
    const db = drizzle(pool, { schema, casing: 'snake_case' });
    let statements = 0;
    /** Builds the query on each call, or once with placeholders for its values. */
    const query = (build) => {
      if (!prepared) return build;
      const statement = build(new Proxy({}, { get: (_values, name) => sql.placeholder(name) })).prepare(
        `statement${statements++}`,
      );
      return (values) => statement.execute(values);
    };
    const byKey = query(({ id }) => db.select().from(tracks).where(eq(tracks.id, id)));
    const page = query(({ genreId }) =>
      db
        .select()
        .from(tracks)
        .where(eq(tracks.genreId, genreId))
        .orderBy(desc(tracks.milliseconds))
        .limit(20)
        .offset(20),
    );
    const insert = query(({ trackId, stars, body }) =>
      db.insert(reviews).values({ trackId, stars, body }).returning(),
    );
    const genre = query(({ id }) => db.select().from(genres).where(eq(genres.id, id)));
    const rename = query(({ id, name }) => db.update(genres).set({ name }).where(eq(genres.id, id)));
    const fifty = query(({ after }) =>
      db.select().from(tracks).where(gt(tracks.id, after)).orderBy(asc(tracks.id)).limit(50),
    );
    const album = query(({ id }) => db.select().from(albums).where(eq(albums.id, id)));

    return {
      byKey: async (id) => (await byKey({ id }))[0],
      page: (genreId) => page({ genreId }),
      all: query(() => db.select().from(tracks).orderBy(asc(tracks.id))),
      toOne: query(() =>
        db.query.tracks.findMany({
          with: { album: { with: { artist: true } }, genre: true },
          orderBy: asc(tracks.id),
          limit: 100,
        }),
      ),
      nested: query(() =>
        db.query.artists.findMany({
          with: { albums: { with: { tracks: true } } },
          orderBy: asc(artists.id),
          limit: 20,
        }),
      ),
      siblings: query(() =>
        db.query.tracks.findMany({
          with: { sales: true, listings: true },
          orderBy: asc(tracks.id),
          limit: 50,
        }),
      ),
      insert: async (review) => (await insert(review))[0],
      bulkInsert: async (rows) =>
        (await db.insert(reviews).values(rows).returning({ id: reviews.id })).map(({ id }) => id),
      async edit({ id, name }) {
        const [found] = await genre({ id });
        await rename({ id, name });
        return { ...found, name };
      },
      // A statement that was prepared on the pool cannot run in a transaction.
      transaction: (review) =>
        db.transaction(async (tx) => {
          const [track] = await tx.select().from(tracks).where(eq(tracks.id, review.trackId));
          return (
            await tx
              .insert(reviews)
              .values({ ...review, body: track.name })
              .returning()
          )[0];
        }),
      resolvers: async (after) =>
        await Promise.all(
          (await fifty({ after })).map(async (track) => (await album({ id: track.albumId }))[0]),
        ),
      sleep: (seconds) => db.execute(sql`SELECT pg_sleep(${seconds})::text`),
      close: () => pool.end(),
    };
  };
