const { QueryTypes } = require('@rowan-orm/core');

const name = (identifier) => `\`${identifier.replaceAll('`', '``')}\``;

/** Drops every routine, view and table. A session that a test left in a transaction would keep them locked. */
async function empty(admin) {
  const select = (sql) => admin.query(sql, { type: QueryTypes.SELECT });
  const routines = await select(
    'SELECT ROUTINE_NAME AS name, ROUTINE_TYPE AS type FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE()',
  );
  for (const routine of routines) await admin.query(`DROP ${routine.type} ${name(routine.name)}`);
  const all = await select(
    'SELECT TABLE_NAME AS name, TABLE_TYPE AS type FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()',
  );
  if (all.length === 0) return;
  await admin.transaction(async (transaction) => {
    const run = (sql) => admin.query(sql, { transaction });
    await run('SET foreign_key_checks = 0');
    for (const noun of ['VIEW', 'TABLE']) {
      const names = all
        .filter(({ type }) => (type === 'VIEW') === (noun === 'VIEW'))
        .map((each) => name(each.name));
      if (names.length > 0) await run(`DROP ${noun} IF EXISTS ${names.join(', ')}`);
    }
    await run('SET foreign_key_checks = 1');
  });
}

/** The handler's counters include the rows of temporary tables. */
async function rowsRead(sequelize, work) {
  const tables = await sequelize.getQueryInterface().showAllTables();
  const names = tables.map((table) => name(table.tableName ?? table));
  await sequelize.query(`ANALYZE TABLE ${names.join(', ')}`, { logging: false });
  return await sequelize.transaction({ logging: false }, async (transaction) => {
    const total = async () => {
      const options = { transaction, type: QueryTypes.SELECT, logging: false };
      const counters = await sequelize.query("SHOW SESSION STATUS LIKE 'Handler_read%'", options);
      return counters.reduce((sum, { Value }) => sum + Number(Value), 0);
    };
    const before = await total();
    await work({ transaction });
    return (await total()) - before;
  });
}

const abilities = ({ admin }) => ({
  rowsRead,
  anotherProcess() {},
  followedRenames() {},
  sequelizeSchemas() {},
  collatedText: () => 'VARCHAR(20) COLLATE utf8mb4_swedish_ci',
  readOnlySession: () => 'SET SESSION TRANSACTION READ ONLY',
  addingFunction: (amount) => ({
    call: 'plus',
    definition: {
      parameters: 'n integer',
      returns: 'int',
      characteristics: 'deterministic no sql',
      body: `RETURN n + ${amount}`,
    },
  }),
  copyingTrigger: (sequelize, note) =>
    sequelize.defineObject('trigger', 'copying', {
      table: 'things',
      fires: 'after insert',
      action: `for each row begin insert into log (n, note) values (new.n, ${note}); end`,
    }),
  auditTrigger: (table, column, log) => [
    `CREATE TRIGGER audit AFTER UPDATE ON ${table} FOR EACH ROW
      INSERT INTO ${log} (${column}) SELECT NEW.${column} FROM DUAL WHERE NOT NEW.${column} <=> OLD.${column}`,
  ],
  // A bare SLEEP that is interrupted answers 1 instead of failing.
  sleep: (seconds) => `SELECT SLEEP(part) FROM (SELECT ${seconds} AS part UNION ALL SELECT 0) AS parts`,
  otherBackslashMode: () => "SET sql_mode = CONCAT(@@sql_mode, ',NO_BACKSLASH_ESCAPES')",
  rawBegin() {},
  shortSessionTimeouts: () => 'SET SESSION wait_timeout = 1',
  sessionId: () => 'SELECT CONNECTION_ID()',
  killSession: (id) => admin.query(`KILL ${Number(id)}`),
});

// From MySQL 8, a first login without TLS needs the server's key. The test servers are our own, on loopback.
const options = { dialectOptions: { allowPublicKeyRetrieval: true } };

const KNOWN_ON_MYSQL_5 = {
  'any change of schema > goes up to no difference, comes back down, and keeps the rows':
    'MySQL 5.7 refuses some changes to a column that a generated column reads',
  'views > as models > come from a find, with its values, joins and groups':
    'On MySQL 5.7, this view is taken to differ from its model',
};

const knownFailures = (version) => (version.startsWith('5.7') ? KNOWN_ON_MYSQL_5 : {});

/** @type {import('@rowan-orm/test-harness').Target[]} */
module.exports = [
  { name: 'mariadb', dialect: 'mariadb', server: 'mariadb', empty, abilities },
  { name: 'mariadb-mysql2', dialect: 'mysql', server: 'mariadb', empty, abilities },
  { name: 'mysql', dialect: 'mysql', server: 'mysql', options, empty, abilities, knownFailures },
  { name: 'mysql-mariadb', dialect: 'mariadb', server: 'mysql', options, empty, abilities, knownFailures },
];
