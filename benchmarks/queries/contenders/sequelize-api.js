// Rowan's three packages and Sequelize run the very same code, with default options unless `extra` has others.
const { defineModels } = require('../models');
const { POOL } = require('./pool');

module.exports = (Sequelize, extra) =>
  async function open({ options, features }) {
    const pool = { max: POOL.max, idle: POOL.idleTimeoutMillis };
    const sequelize = new Sequelize({ ...options, logging: false, pool, ...extra });
    const { Artist, Album, Genre, Track, Sale, Listing, Review } = defineModels(
      sequelize,
      Sequelize,
      features,
    );
    const byId = [['id', 'ASC']];
    // A default scope with a condition would make the include required.
    const tracks = features ? { model: Track, required: false } : Track;
    return {
      byKey: (id) => Track.findByPk(id),
      page: (genreId) =>
        Track.findAll({ where: { genreId }, order: [['milliseconds', 'DESC']], limit: 20, offset: 20 }),
      all: () => Track.findAll({ order: byId }),
      toOne: () =>
        Track.findAll({ include: [{ model: Album, include: [Artist] }, Genre], order: byId, limit: 100 }),
      nested: () =>
        Artist.findAll({ include: [{ model: Album, include: [tracks] }], order: byId, limit: 20 }),
      siblings: () => Track.findAll({ include: [Sale, Listing], order: byId, limit: 50 }),
      insert: (review) => Review.create(review),
      bulkInsert: async (reviews) => (await Review.bulkCreate(reviews)).map((review) => review.id),
      async edit({ id, name }) {
        const genre = await Genre.findByPk(id);
        genre.name = name;
        return await genre.save();
      },
      transaction: (review) =>
        sequelize.transaction(async (transaction) => {
          const track = await Track.findByPk(review.trackId, { transaction });
          return await Review.create({ ...review, body: track.name }, { transaction });
        }),
      async resolvers(after) {
        const found = await Track.findAll({
          where: { id: { [Sequelize.Op.gt]: after } },
          order: byId,
          limit: 50,
        });
        return await Promise.all(found.map((track) => track.getAlbum()));
      },
      sleep: (seconds) => sequelize.query('SELECT pg_sleep($1)::text', { bind: [seconds] }),
      close: () => sequelize.close(),
    };
  };
