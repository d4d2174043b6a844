// The harness on Babelfish for PostgreSQL, which is run by hand. See docs/sql-server.md.
const mssql = require('../harness.config');
const { knownFailures, excluded } = require('./support/babelfish-gaps');
const { withWarmSessions } = require('./support/warm-sessions');

const { dialect, closeAll } = withWarmSessions();

/** @type {import('@rowan-orm/test-harness').Target} */
module.exports = {
  ...mssql,
  name: 'babelfish',
  dialect,
  finish: closeAll,
  server: undefined,
  slowness: 4,
  knownFailures,
  excluded,
  abilities: (context) => ({
    ...mssql.abilities(context),
    // The dialect is given as a value here, which JSON cannot carry.
    anotherProcess: undefined,
    // Babelfish has no WAITFOR.
    sleep: (seconds) => `SELECT COUNT(*) FROM pg_sleep(${seconds})`,
  }),
  options: { dialectOptions: { options: { encrypt: false } } },
};
