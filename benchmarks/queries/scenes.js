// What each scene measures. The first of its contenders is the one that ratios refer to.
const { race, raceFromCold } = require('./race');
const { chart, coldTables, oneCallerTables, serviceTables } = require('./report');

const ROWAN = ['core', 'compat', 'drop-in'];
const PEERS = ['drizzle-prepared', 'drizzle', 'kysely'];
const SMALL_JOBS = ['byKey', 'page', 'toOne', 'nested', 'siblings', 'insert', 'edit'];

const ONE_CALLER = {
  jobs: ['byKey', 'page', 'all', 'toOne', 'nested', 'siblings', 'insert', 'bulkInsert', 'edit'],
  rounds: 7,
  warmUps: 6,
  run: race,
  tables: oneCallerTables,
};

const onSqlite = (driver, more) => ({
  ...ONE_CALLER,
  title: `SQLite, on ${driver}`,
  dialect: 'sqlite',
  driver,
  names: ['sqlite', ...ROWAN],
  warmUps: 12,
  ...more,
});

const SCENES = {
  service: {
    title: 'PostgreSQL, 50 callers on 10 connections, 1 ms away',
    dialect: 'postgres',
    names: [
      ...['pg', 'pg-pipeline', 'postgres-js'],
      ...ROWAN,
      ...ROWAN.map((name) => `${name}-pipeline`),
      ...PEERS,
      ...['prisma', 'mikro-orm', 'sequelize'],
    ],
    jobs: [...SMALL_JOBS, 'transaction', 'resolvers', 'amongSlow'],
    callers: 50,
    delay: 1,
    rounds: 5,
    warmUps: 3,
    run: race,
    tables: serviceTables,
    chart,
  },
  postgres: {
    ...ONE_CALLER,
    title: 'PostgreSQL, one caller',
    dialect: 'postgres',
    names: ['pg', ...ROWAN, ...PEERS, 'typeorm', 'sequelize'],
  },
  features: {
    ...ONE_CALLER,
    title: 'PostgreSQL, one caller, with hooks, scopes and timestamps',
    dialect: 'postgres',
    names: ['pg', ...ROWAN, 'sequelize'],
    features: true,
  },
  mariadb: {
    ...ONE_CALLER,
    title: 'MariaDB, on the mariadb driver',
    dialect: 'mariadb',
    names: ['mariadb', ...ROWAN, 'sequelize'],
  },
  sqlite3: onSqlite('sqlite3', { names: ['sqlite', ...ROWAN, 'sequelize'], warmUps: 6 }),
  'better-sqlite3': onSqlite('better-sqlite3'),
  libsql: onSqlite('libsql'),
  'node-sqlite': onSqlite('node:sqlite', { needsNode: '22.16' }),
  cold: {
    title: 'PostgreSQL, a new process',
    dialect: 'postgres',
    names: ['pg', 'postgres-js', ...ROWAN, 'drizzle', 'kysely', 'prisma', 'mikro-orm', 'sequelize'],
    jobs: [...SMALL_JOBS, 'transaction'],
    calls: 100,
    rounds: 5,
    run: raceFromCold,
    tables: coldTables,
  },
};

module.exports = { SCENES };
