const EXTENSIONS = ['citext', 'hstore', 'btree_gist'];

/** PostGIS is a package of its own. A run that must skip no server must not skip it either, unless it has `ROWAN_REQUIRE_POSTGIS=0`. */
async function usesPostgis(admin) {
  if (process.env.ROWAN_REQUIRE_SERVERS === '1' && process.env.ROWAN_REQUIRE_POSTGIS !== '0') return true;
  return !!(await admin.query("SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'", {
    plain: true,
  }));
}

/** So is pgvector, which a run can insist on with `ROWAN_REQUIRE_PGVECTOR=1`. */
async function usesPgvector(admin) {
  if (process.env.ROWAN_REQUIRE_PGVECTOR === '1') return true;
  return !!(await admin.query("SELECT 1 FROM pg_available_extensions WHERE name = 'vector'", {
    plain: true,
  }));
}

/** Drops everything that no extension owns, in one round trip. */
const EMPTY = `DO $$
DECLARE item text;
BEGIN
  PERFORM pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND state LIKE 'idle in transaction%';
  FOREACH item IN ARRAY ARRAY(
    SELECT type || ' IF EXISTS ' || identity
    FROM (
      SELECT classid, objid FROM pg_depend
        WHERE refclassid = 'pg_namespace'::regclass AND refobjid = 'public'::regnamespace
          AND classid IN ('pg_class'::regclass, 'pg_type'::regclass, 'pg_proc'::regclass, 'pg_collation'::regclass)
      UNION ALL
      SELECT tableoid, oid FROM pg_namespace WHERE nspname !~ '^(pg_|public$|information_schema$)'
      EXCEPT
      SELECT classid, objid FROM pg_depend WHERE deptype IN ('e', 'i') AND objsubid = 0
    ) AS objects, pg_identify_object(classid, objid, 0)
  ) LOOP
    EXECUTE 'DROP ' || item || ' CASCADE';
  END LOOP;
END $$`;

/** What this session has read of tables and indexes, since it last reported its statistics. */
const ROWS_READ = `SELECT sum(pg_stat_get_xact_tuples_returned(oid)) AS total
  FROM pg_class WHERE relnamespace = 'public'::regnamespace`;

async function rowsRead(sequelize, work) {
  const tables = await sequelize.getQueryInterface().showAllTables();
  await sequelize.query(`ANALYZE ${tables.map((table) => `"${table}"`).join(', ')}`, { logging: false });
  return await sequelize.transaction({ logging: false }, async (transaction) => {
    const run = (sql) => sequelize.query(sql, { transaction, plain: true, logging: false });
    // A parallel worker's rows would not be counted. The second setting is the usual one for an SSD.
    await run('SET LOCAL max_parallel_workers_per_gather = 0');
    await run('SET LOCAL random_page_cost = 1.1');
    const before = await run(ROWS_READ);
    await work({ transaction });
    return (await run(ROWS_READ)).total - before.total;
  });
}

const ABILITIES = {
  sequelizeSchemas() {},
  rowsRead,
  anotherProcess() {},
  rawBegin() {},
  batches() {},
  collatedText: () => 'VARCHAR(20) COLLATE "C"',
  addingFunction: (amount) => ({
    call: 'plus',
    definition: {
      parameters: 'n int',
      returns: 'int',
      characteristics: 'strict immutable',
      body: `SELECT n + ${amount}`,
    },
  }),
  copyingTrigger(sequelize, note) {
    sequelize.defineObject('trigger', 'copying', {
      table: 'things',
      fires: 'after update or insert',
      action: 'for each row when (new.n in (5, 7)) execute procedure copy_row(1)',
    });
    sequelize.defineObject('function', 'copy_row', {
      returns: 'trigger',
      language: 'plpgsql',
      body: `BEGIN INSERT INTO log (n, note) VALUES (NEW.n, ${note}); RETURN NEW; END`,
    });
  },
  auditTrigger: (table, column, log) => [
    `CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN INSERT INTO ${log} (${column}) VALUES (NEW.${column}); RETURN NEW; END'`,
    `CREATE TRIGGER audit AFTER UPDATE OF ${column} ON ${table} FOR EACH ROW EXECUTE FUNCTION audit()`,
  ],
  sleep: (seconds) => `SELECT pg_sleep(${seconds})`,
};

/** @type {import('@rowan-orm/test-harness').Target} */
const postgres = {
  name: 'postgres',
  dialect: 'postgres',
  server: 'postgres',
  async prepare(admin) {
    const extensions = (await usesPostgis(admin)) ? [...EXTENSIONS, 'postgis'] : EXTENSIONS;
    for (const extension of extensions) await admin.query(`CREATE EXTENSION IF NOT EXISTS ${extension}`);
    if (await usesPgvector(admin)) await admin.query('CREATE EXTENSION IF NOT EXISTS vector');
  },
  missingTypes: async (admin) => [
    ...((await usesPostgis(admin)) ? [] : ['GEOMETRY', 'GEOGRAPHY']),
    ...((await usesPgvector(admin)) ? [] : ['VECTOR']),
  ],
  async empty(admin) {
    await admin.query(EMPTY);
  },
  abilities: ({ admin }) => ({
    ...ABILITIES,
    readOnlySession: () => 'SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY',
    otherBackslashMode: () => 'SET standard_conforming_strings TO off',
    shortSessionTimeouts: () =>
      `SELECT set_config(name, '1000', false) FROM pg_settings
       WHERE name IN ('idle_session_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')`,
    sessionId: () => 'SELECT pg_backend_pid()',
    killSession: (id) => admin.query('SELECT pg_terminate_backend($1)', { bind: [id] }),
  }),
};

// Behind a pooler, a session's id says nothing about the client's next statement.
const pgbouncer = {
  ...postgres,
  name: 'pgbouncer',
  server: 'pgbouncer',
  abilities: () => ABILITIES,
  knownFailures: {
    'the query interface > schemas and databases > a database is created and dropped':
      'PgBouncer keeps its own sessions open in the database',
  },
};

const pipelined = { ...postgres, name: 'postgres-pipeline', options: { pipeline: true } };

const pipelinedPgbouncer = {
  ...pgbouncer,
  name: 'pgbouncer-pipeline',
  options: { pipeline: true },
  chapters: [
    'running/faults',
    'transactions',
    'running/round-trips',
    'writing/races',
    'writing/contended-rows',
  ],
};

module.exports = [postgres, pgbouncer, pipelined, pipelinedPgbouncer];
