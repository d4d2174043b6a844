// What differs between the databases, and how a run comes by one.
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');

const MYSQL_FAMILY = {
  divide: 'DIV',
  concat: (parts) => `CONCAT(${parts.join(', ')})`,
  moment: (seconds) => `TIMESTAMP '2020-01-01 00:00:00' + INTERVAL (${seconds}) SECOND`,
  // The rows are right by construction, and a check would copy the whole table for each key.
  beforeLoad: ['SET foreign_key_checks = 0'],
  analyze: (table) => `ANALYZE TABLE ${table}`,
};
const STANDARD = { divide: '/', concat: (parts) => parts.join(' || ') };

/** `limited` gives the options that make a server give up a statement whose client has been ended. */
const DATABASES = {
  postgres: {
    ...STANDARD,
    title: 'PostgreSQL',
    moment: (seconds) => `TIMESTAMPTZ '2020-01-01 00:00:00+00' + (${seconds}) * INTERVAL '1 second'`,
    beforeLoad: [],
    analyze: (table) => `VACUUM ANALYZE ${table}`,
    limited: (milliseconds) => ({ dialectOptions: { statement_timeout: milliseconds } }),
    explain: 'EXPLAIN',
    run: async (connection, sql, values) => (await connection.query(sql, values)).rows,
  },
  mariadb: {
    ...MYSQL_FAMILY,
    title: 'MariaDB',
    limited: (milliseconds) => ({
      dialectOptions: { initSql: `SET max_statement_time = ${milliseconds / 1000}` },
    }),
    explain: 'EXPLAIN',
    run: (connection, sql, values) => connection.query(sql, values),
  },
  mysql: {
    ...MYSQL_FAMILY,
    title: 'MySQL',
    limited: (milliseconds) => ({
      hooks: {
        afterConnect: (connection) => connection.promise().query(`SET max_execution_time = ${milliseconds}`),
      },
    }),
    explain: 'EXPLAIN FORMAT=TREE',
    run: async (connection, sql, values) => (await connection.promise().query(sql, values))[0],
  },
  sqlite: {
    ...STANDARD,
    title: 'SQLite',
    moment: (seconds) => `strftime('%Y-%m-%d %H:%M:%f +00:00', 1577836800 + (${seconds}), 'unixepoch')`,
    beforeLoad: ['PRAGMA journal_mode = WAL', 'PRAGMA foreign_keys = OFF', 'PRAGMA cache_size = -200000'],
    keysAtCreation: true,
    analyze: (table) => `ANALYZE ${table}`,
    limited: () => ({}),
    explain: 'EXPLAIN QUERY PLAN',
    run: (connection, sql, values) =>
      new Promise((done, fail) =>
        connection.all(sql, values, (error, rows) => (error ? fail(error) : done(rows))),
      ),
  },
};

/** An instance of Rowan or of Sequelize. */
function connect(Library, { dialect, url, storage }, options) {
  const all = { logging: false, ...options };
  return url ? new Library(url, all) : new Library({ dialect, storage, ...all });
}

function givenDatabase(address) {
  const scheme = /^(\w+):\/\//.exec(address)?.[1].replace('postgresql', 'postgres');
  if (!scheme)
    return {
      dialect: 'sqlite',
      storage: resolve(process.env.INIT_CWD ?? '', address.replace(/^sqlite:/, '')),
    };
  if (!DATABASES[scheme] || scheme === 'sqlite')
    throw new Error('--url takes a postgres://, mariadb:// or mysql:// URL, or the path of an SQLite file.');
  return { dialect: scheme, url: address };
}

async function startDatabase(dialect) {
  if (dialect === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'rowan-bench-'));
    const database = { dialect, storage: join(folder, 'large.sqlite') };
    return { database, stop: () => rmSync(folder, { recursive: true }) };
  }
  const server = await require('../../packages/test-harness/dist/servers').findDatabase(dialect);
  return { database: { dialect, url: server.url.replace(/^\w+/, dialect) }, stop: () => server.stop() };
}

/** Gives each database in turn. One that is started here ends when the loop moves on. */
async function* eachDatabase({ url = [], database }) {
  const given = url.map(givenDatabase);
  const names = database?.split(',') ?? (given.length > 0 ? [] : ['postgres', 'mariadb', 'sqlite']);
  const unknown = names.find((name) => !DATABASES[name]);
  if (unknown !== undefined)
    throw new Error(`There is no database "${unknown}". Choose from: ${Object.keys(DATABASES).join(', ')}.`);
  yield* given;
  for (const name of names) {
    const started = await startDatabase(name);
    try {
      yield started.database;
    } finally {
      await started.stop();
    }
  }
}

module.exports = { connect, DATABASES, eachDatabase };
