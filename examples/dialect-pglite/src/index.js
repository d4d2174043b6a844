const { dialect: postgres } = require('@rowan-orm/postgres');
const { createDriver } = require('./driver');

/**
 * PGlite is PostgreSQL, so its SQL, types and schema work are PostgreSQL's. Only the driver is new.
 *
 * @type {import('@rowan-orm/core/dialect').Dialect}
 */
const dialect = {
  ...postgres,
  name: 'pglite',
  title: 'PGlite',
  defaultPort: undefined,
  createDriver,

  /** With one session there is nobody to lock rows against or to notify, and no way to reach a second database. */
  capabilities: {
    ...postgres.capabilities,
    rowLocks: false,
    keyLocks: false,
    lockOf: false,
    skipLocked: false,
    databases: false,
    notifications: false,
  },

  /** PostGIS is not part of PGlite. Without a mapping, a type is refused by name. */
  createTypes(context) {
    const types = postgres.createTypes(context);
    return { ...types, mappings: { ...types.mappings, GEOMETRY: undefined, GEOGRAPHY: undefined } };
  },

  /** `pglite://` is a database in memory, and `pglite://./data` one in a folder. */
  parseUrl: (url) => ({ storage: decodeURIComponent(url.replace(/^pglite:(\/\/)?/, '')) || undefined }),
};

module.exports = { dialect };
