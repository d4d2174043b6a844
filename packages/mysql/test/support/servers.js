const { Sequelize } = require('@rowan-orm/core');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

const PAIRS = [
  ['mariadb', 'mariadb'],
  ['mariadb', 'mysql'],
  ['mysql', 'mysql'],
  ['mysql', 'mariadb'],
];

/** Defines the same tests for each server and dialect. `open` gives an instance with one connection. */
function onEachServer(title, define) {
  describe(title, function () {
    this.timeout(180_000);
    const databases = new Map();
    after(() => Promise.all([...databases.values()].map((database) => database.stop())));

    for (const [server, dialect] of PAIRS) {
      describe(`on ${server}, through the dialect ${dialect}`, () => {
        const opened = [];
        function open(options) {
          const { options: address } = databases.get(server);
          const settings = { logging: false, pool: { max: 1 }, define: { timestamps: false } };
          // From MySQL 8, a first login without TLS needs the server's key. This server is our own.
          const dialectOptions = { allowPublicKeyRetrieval: true, ...options?.dialectOptions };
          opened.push(new Sequelize({ ...address, dialect, ...settings, ...options, dialectOptions }));
          return opened.at(-1);
        }

        before(async function () {
          if (!databases.has(server)) databases.set(server, await findDatabaseOrSkip(server, this));
        });
        afterEach(async () => {
          await open().getQueryInterface().dropAllTables();
          await Promise.all(opened.splice(0).map((sequelize) => sequelize.close()));
        });
        define(open, dialect);
      });
    }
  });
}

module.exports = { onEachServer };
