// Generates rows of the shape and size of the Chinook sample database, the same on every run.
const Rowan = require('../../packages/core');
const { defineModels } = require('./models');

const WORDS = 'night river stone light blue road fire heart rain gold wild home song city dream'.split(' ');
const words = (seed, count) =>
  Array.from(
    { length: count },
    (_word, at) => WORDS[(seed * 7 + at * at * 3 + (seed >> 3)) % WORDS.length],
  ).join(' ');
const rows = (count, make) => Array.from({ length: count }, (_row, at) => make(at + 1));
const spread = (id, of, over) => Math.ceil((id * over) / of);

async function fillDatabase(options) {
  const sequelize = new Rowan({ ...options, logging: false });
  const { Artist, Album, Genre, Track, Sale, Listing } = defineModels(sequelize, Rowan, true);
  // The plain jobs write no timestamps.
  for (const model of Object.values(sequelize.models)) {
    model.rawAttributes.createdAt.allowNull = model.rawAttributes.updatedAt.allowNull = true;
  }
  await sequelize.sync({ force: true });
  await Artist.bulkCreate(rows(275, (id) => ({ name: words(id, 3) })));
  await Genre.bulkCreate(rows(25, (id) => ({ name: words(id, 2) })));
  await Album.bulkCreate(rows(347, (id) => ({ title: words(id, 4), artistId: spread(id, 347, 204) })));
  await Track.bulkCreate(
    rows(3503, (id) => ({
      name: words(id, 3),
      albumId: spread(id, 3503, 347),
      genreId: 1 + (spread(id, 3503, 347) % 25),
      mediaTypeId: 1 + (id % 5),
      composer: id % 4 === 0 ? null : words(id + 1, 4),
      milliseconds: 120_000 + ((id * 7919) % 300_007),
      bytes: 4_000_000 + id * 1021,
      unitPrice: id % 16 === 0 ? '1.99' : '0.99',
    })),
  );
  await Sale.bulkCreate(
    rows(2240, (id) => ({
      trackId: 1 + ((id * 1657) % 1984),
      invoiceId: spread(id, 2240, 412),
      unitPrice: '0.99',
      quantity: 1,
    })),
  );
  await Listing.bulkCreate(
    rows(8715, (id) => ({ trackId: 1 + (id % 3503), playlistId: spread(id, 8715, 18) })),
  );

  const indexes = {
    albums: ['artist_id'],
    tracks: ['album_id', 'genre_id'],
    sales: ['track_id'],
    listings: ['track_id'],
  };
  for (const [table, columns] of Object.entries(indexes)) {
    for (const column of columns) await sequelize.getQueryInterface().addIndex(table, [column]);
  }
  return sequelize;
}

module.exports = { fillDatabase };
