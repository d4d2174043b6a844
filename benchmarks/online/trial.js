// One migration under traffic, in a database of its own.
const { setTimeout: sleep } = require('node:timers/promises');
const { Sequelize } = require('../../packages/core');
const { DATABASES } = require('../side-by-side/databases');
const { Project } = require('./project');

const CUSTOMERS = 1000;
/** Milliseconds between two writes of one writer. */
const THINKING_TIME = 10;

const RANDOM_UUID = { postgres: 'gen_random_uuid()', mariadb: '(uuid())', mysql: '(uuid())' };

/** The server makes the rows, a million at a time. */
async function load(sequelize, dialect, rows) {
  const names = Array.from({ length: CUSTOMERS }, (_, at) => ({ name: `Customer ${at}` }));
  await sequelize.getQueryInterface().bulkInsert('customers', names);
  for (let left = rows; left > 0; left -= CUSTOMERS ** 2) {
    await sequelize.query(
      `INSERT INTO orders (customer, total) SELECT a.id, (a.id * 31 + b.id * 17) % 500
       FROM customers a CROSS JOIN customers b LIMIT ${Math.min(left, CUSTOMERS ** 2)}`,
    );
  }
  await sequelize.query(DATABASES[dialect].analyze('orders'));
}

/** The code that is running knows nothing of the migration. It inserts an order, and updates one anywhere. */
async function write(sequelize, rows, traffic) {
  const draw = (most) => 1 + Math.floor(Math.random() * most);
  for (let turn = 0; traffic.isOn; turn++) {
    const [sql, bind] =
      turn % 2 === 0
        ? ['INSERT INTO orders (customer, total) VALUES ($1, $2)', [draw(CUSTOMERS), draw(500)]]
        : ['UPDATE orders SET total = total + 1 WHERE id = $1', [draw(rows)]];
    const started = performance.now();
    await sequelize.query(sql, { bind, retry: { max: 1 } }).catch((error) => traffic.failures.push(error));
    traffic.waits.push(performance.now() - started);
    await sleep(THINKING_TIME);
  }
}

async function underTraffic(sequelize, { rows, writers, reader }, migrate) {
  const traffic = { isOn: true, waits: [], failures: [] };
  const transaction = await sequelize.transaction();
  await sequelize.query('SELECT count(*) FROM orders', { transaction });
  const reading = sleep(reader * 1000).then(() => transaction.commit());
  const writing = Array.from({ length: writers }, () => write(sequelize, rows, traffic));
  const started = performance.now();
  try {
    await migrate();
    return { ...traffic, seconds: (performance.now() - started) / 1000 };
  } finally {
    traffic.isOn = false;
    await Promise.all([reading, ...writing]);
    traffic.waits.sort((left, right) => left - right);
  }
}

async function measure(url, settings) {
  const { dialect, rows, writers, form, verbose } = settings;
  const project = new Project(url, verbose);
  const sequelize = new Sequelize(url, { logging: false, pool: { max: writers + 1 } });
  try {
    await project.rowan('init');
    project.writeModels();
    await project.rowan('migrate', 'generate', 'start');
    await project.rowan('migrate');
    console.error(`Loading ${rows.toLocaleString('en')} rows for the ${form} migration`);
    await load(sequelize, dialect, rows);
    project.writeModels(RANDOM_UUID[dialect]);
    await project.rowan('migrate', 'generate', 'grow', ...(form === 'online' ? ['--online'] : []));
    console.error('Migrating');
    const result = await underTraffic(sequelize, settings, () => project.rowan('migrate'));
    await project.rowan('check');
    return { ...result, version: /[\d.]+/.exec(await sequelize.databaseVersion())[0] };
  } finally {
    await sequelize.close();
    project.remove();
  }
}

async function trial(settings) {
  const name = `online_bench_${process.pid}`;
  const server = new Sequelize(settings.url, { logging: false });
  try {
    await server.getQueryInterface().createDatabase(name);
    return await measure(Object.assign(new URL(settings.url), { pathname: name }).href, settings);
  } finally {
    await server
      .getQueryInterface()
      .dropDatabase(name)
      .finally(() => server.close());
  }
}

module.exports = { trial };
