const { createTypeParsers, describeError, sessionSettings, shapeRaw } = require('@rowan-orm/postgres');
const { PGliteConnection } = require('./connection');

/** Loaded with the first connection, since it takes a while. */
function startDatabase({ storage, dialectModule, dialectOptions }) {
  const { PGlite } = dialectModule ?? require('@electric-sql/pglite');
  return PGlite.create({ dataDir: storage, ...dialectOptions });
}

/**
 * @param {import('@rowan-orm/core/dialect').DialectContext} context
 * @returns {import('@rowan-orm/core/dialect').Driver}
 */
function createDriver(context) {
  const parsers = createTypeParsers(context);
  // Kept between connections, or a database in memory would be lost whenever Rowan replaced one.
  let database;

  return {
    describeError,
    shapeRaw,
    poolPolicy: () => 'single',

    async connect(config) {
      const borrowed = config.dialectOptions?.client;
      if (!database || database.closed) database = borrowed ?? (await startDatabase(config));
      const connection = new PGliteConnection(database, parsers, { ownsDatabase: !borrowed });
      const sql = sessionSettings(context.settings, config).join('; ');
      await connection.query({ sql, parameters: [], reusable: false });
      return connection;
    },
  };
}

module.exports = { createDriver };
