// npm run bench -- [--suite postgres,features,concurrent,mariadb,sqlite] [--job byKey] [--only Rowan,pg] [--rounds 11]
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { findDatabase } = require('../../packages/test-harness/dist/servers');
const contenders = require('./contenders');
const { fillDatabase } = require('./data');
const { JOBS } = require('./jobs');
const { race } = require('./race');
const { chart, table } = require('./report');

const SAME_API = ['Rowan', 'Rowan compat', 'Sequelize'];
const SUITES = {
  postgres: { title: 'PostgreSQL', dialect: 'postgres', names: Object.keys(contenders) },
  features: {
    title: 'PostgreSQL, with hooks, scopes and timestamps',
    dialect: 'postgres',
    names: ['pg', ...SAME_API],
    features: true,
  },
  concurrent: {
    title: 'PostgreSQL, 50 callers on 10 connections',
    dialect: 'postgres',
    names: Object.keys(contenders),
    callers: 50,
    rounds: 5,
    warmUps: 2,
  },
  mariadb: { title: 'MariaDB, on the mariadb driver', dialect: 'mariadb', names: SAME_API },
  sqlite: { title: 'SQLite, on the sqlite3 driver', dialect: 'sqlite', names: SAME_API },
};

async function databaseFor(dialect) {
  if (dialect === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'rowan-bench-'));
    return {
      options: { dialect, storage: join(folder, 'shop.sqlite'), dialectModulePath: 'sqlite3' },
      stop: () => rmSync(folder, { recursive: true }),
    };
  }
  const server = await findDatabase(dialect);
  return { url: server.url, options: { ...server.options, dialect }, stop: () => server.stop() };
}

async function runSuite({ title, dialect, names, features, callers, rounds = 11, warmUps = 8 }, asked) {
  const { url, options, stop } = await databaseFor(dialect);
  let admin;
  try {
    admin = await fillDatabase(options);
    await admin.query(
      dialect === 'mariadb' ? 'ANALYZE TABLE artists, albums, genres, tracks, sales, listings' : 'ANALYZE',
    );
    const times = await race({
      names: names.filter((name) => asked.only?.split(',').includes(name) ?? true),
      settings: { url, options, features },
      jobs: asked.job?.split(',') ?? Object.keys(JOBS),
      rounds: Number(asked.rounds ?? rounds),
      warmUps,
      callers,
      tidy: () => admin.models.review.truncate(),
    });
    console.log(`\n### ${title}\n\n${table(times)}`);
    return times;
  } finally {
    await admin?.close();
    await stop();
  }
}

async function main() {
  const text = { type: 'string' };
  const { values: asked } = parseArgs({ options: { suite: text, job: text, only: text, rounds: text } });
  for (const name of asked.suite?.split(',') ?? Object.keys(SUITES)) {
    if (!SUITES[name])
      throw new Error(`There is no suite "${name}". The suites are: ${Object.keys(SUITES).join(', ')}.`);
    const times = await runSuite(SUITES[name], asked);
    if (name === 'postgres' && !asked.job && !asked.only)
      writeFileSync(join(__dirname, '../../docs/performance.svg'), chart(times));
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
