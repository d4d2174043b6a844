// Times the load of a million rows, and finds its peak memory. Each way runs in a process of its own.
// node benchmarks/bulk-load.js [postgres | mariadb | mysql | sqlite] [rows] [ways, with commas between]
const { execFileSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { DataTypes, Sequelize } = require('@rowan-orm/core');

function* readings(count) {
  for (let n = 0; n < count; n++)
    yield {
      sensor: `sensor ${n % 100}`,
      value: n / 7,
      level: n % 1000,
      takenAt: new Date(1.7e12 + n * 1000),
    };
}

const WAYS = {
  bulkLoad: (Reading, count) => Reading.bulkLoad(readings(count)),
  // A query hook keeps Rowan to INSERT.
  'bulkLoad-by-insert': (Reading, count) => {
    Reading.sequelize.addHook('beforeQuery', () => {});
    return Reading.bulkLoad(readings(count));
  },
  'bulkCreate-no-returning': (Reading, count) =>
    Reading.bulkCreate([...readings(count)], { returning: false }),
  bulkCreate: (Reading, count) => Reading.bulkCreate([...readings(count)]),
};

async function measure(way, count) {
  const sequelize = new Sequelize(process.env.ROWAN_BENCH_URL, { logging: false });
  const { STRING, DOUBLE, INTEGER, DATE } = DataTypes;
  const attributes = { sensor: STRING, value: DOUBLE, level: INTEGER, takenAt: DATE };
  const Reading = sequelize.define('reading', attributes, { timestamps: false });
  await Reading.sync({ force: true });
  const [cpu, start] = [process.cpuUsage(), performance.now()];
  await WAYS[way](Reading, count);
  const [{ user, system }, time] = [process.cpuUsage(cpu), performance.now() - start];
  const stored = await Reading.count();
  await Reading.drop();
  await sequelize.close();
  if (stored !== count) throw new Error(`${way} stored ${stored} rows of ${count}.`);
  const figures = [
    `${(time / 1000).toFixed(1)} s`,
    `client CPU ${((user + system) / 1e6).toFixed(1)} s`,
    `peak memory ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`,
  ];
  console.log(`${way.padEnd(24)} ${figures.join(', ')}`);
}

async function openDatabase(kind) {
  if (kind !== 'sqlite') return await require('@rowan-orm/test-harness/servers').findDatabase(kind);
  const folder = mkdtempSync(join(tmpdir(), 'rowan-bulk-load-'));
  return {
    url: `sqlite:${join(folder, 'readings.sqlite')}`,
    stop: () => rmSync(folder, { recursive: true }),
  };
}

async function main([kind = 'postgres', count = '1000000', ways = Object.keys(WAYS).join()]) {
  if (process.env.ROWAN_BENCH_URL) return await measure(ways, Number(count));
  const database = await openDatabase(kind);
  const env = { ...process.env, ROWAN_BENCH_URL: database.url };
  try {
    for (const way of ways.split(','))
      execFileSync(process.execPath, [__filename, kind, count, way], { env, stdio: 'inherit' });
  } finally {
    await database.stop();
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
