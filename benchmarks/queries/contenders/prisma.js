// Prisma's client on its `pg` adapter. It joins the calls of `findUnique` that are made in one tick.
const { PrismaPg } = require('@prisma/adapter-pg');
const { PrismaClient } = require('../../node_modules/.prisma-shop');
const { POOL } = require('./pool');

module.exports = function open({ url }) {
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url, ...POOL }) });
  const orderBy = { id: 'asc' };
  return {
    byKey: (id) => prisma.track.findUnique({ where: { id } }),
    page: (genreId) =>
      prisma.track.findMany({ where: { genreId }, orderBy: { milliseconds: 'desc' }, take: 20, skip: 20 }),
    all: () => prisma.track.findMany({ orderBy }),
    toOne: () =>
      prisma.track.findMany({
        include: { album: { include: { artist: true } }, genre: true },
        orderBy,
        take: 100,
      }),
    nested: () =>
      prisma.artist.findMany({ include: { albums: { include: { tracks: true } } }, orderBy, take: 20 }),
    siblings: () => prisma.track.findMany({ include: { sales: true, listings: true }, orderBy, take: 50 }),
    insert: (data) => prisma.review.create({ data }),
    bulkInsert: async (data) =>
      (await prisma.review.createManyAndReturn({ data, select: { id: true } })).map(({ id }) => id),
    async edit({ id, name }) {
      const found = await prisma.genre.findUnique({ where: { id } });
      return await prisma.genre.update({ where: { id: found.id }, data: { name } });
    },
    transaction: (review) =>
      prisma.$transaction(
        async (tx) => {
          const track = await tx.track.findUnique({ where: { id: review.trackId } });
          return await tx.review.create({ data: { ...review, body: track.name } });
        },
        // A busy machine must not make a call give up.
        { maxWait: 60_000, timeout: 60_000 },
      ),
    async resolvers(after) {
      const tracks = await prisma.track.findMany({ where: { id: { gt: after } }, orderBy, take: 50 });
      return await Promise.all(
        tracks.map((track) => prisma.album.findUnique({ where: { id: track.albumId } })),
      );
    },
    sleep: (seconds) => prisma.$queryRaw`SELECT pg_sleep(${seconds})::text`,
    close: () => prisma.$disconnect(),
  };
};
