const { PGlite } = require('@electric-sql/pglite');
const { btree_gist } = require('@electric-sql/pglite/contrib/btree_gist');
const { citext } = require('@electric-sql/pglite/contrib/citext');
const { hstore } = require('@electric-sql/pglite/contrib/hstore');
const { pg_trgm } = require('@electric-sql/pglite/contrib/pg_trgm');
const { dialect } = require('.');

const extensions = { btree_gist, citext, hstore };

/** The extensions are in `pg_catalog`, so every schema can go. */
const EMPTY = `ROLLBACK; RESET ALL; DISCARD TEMP;
DO $$ DECLARE name text; BEGIN
  FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
    EXECUTE format('DROP SCHEMA %I CASCADE', name);
  END LOOP;
END $$;
CREATE SCHEMA public`;

const ONE_INSTANCE = 'With one session, the lock holds only within one Sequelize instance';

let client;

/** @type {import('@rowan-orm/test-harness').Target} */
module.exports = {
  name: 'pglite',
  dialect,
  // PGlite takes seconds to start, so one database serves every test.
  async embedded() {
    // A test creates `pg_trgm` by itself.
    client = await PGlite.create({ extensions: { ...extensions, pg_trgm } });
    for (const name of Object.keys(extensions))
      await client.exec(`CREATE EXTENSION ${name} SCHEMA pg_catalog`);
    return { dialectOptions: { client } };
  },
  async empty() {
    await client.exec(EMPTY);
  },
  missingTypes: async () => ['VECTOR'],
  knownFailures: {
    'corners of the corrections > with every correction off, findOrCreate looks for the row in its way outside its transaction':
      'With one session, that second look falls inside the failed transaction',
    'corrections of raw queries > uniformRawAnswers: the list of tables':
      "This driver does not imitate the raw answers of Sequelize's PostgreSQL dialect",
    'the schema engine > the lock > lets one holder in at a time, on a pool of one': ONE_INSTANCE,
    'the schema engine > the lock > is released by a failure, and gives up after its timeout': ONE_INSTANCE,
  },
  finish: () => client.close(),
};
