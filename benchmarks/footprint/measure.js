const { setImmediate: nextTurn } = require('node:timers/promises');
const { defineModels } = require('../queries/models');

const [name, library, json] = process.argv.slice(2);
const { options, what, count } = JSON.parse(json);

function heap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

function defineMany(sequelize, { DataTypes }, count) {
  const models = [];
  for (let at = 0; at < count; at++) {
    const attributes = {
      name: DataTypes.STRING,
      note: DataTypes.TEXT,
      rank: DataTypes.INTEGER,
      due: DataTypes.DATE,
      done: DataTypes.BOOLEAN,
    };
    models.push(sequelize.define(`thing${at}`, attributes));
    if (at === 0) continue;
    models[at].belongsTo(models[at - 1]);
    models[at - 1].hasMany(models[at]);
  }
  return models;
}

async function connected(work) {
  const Sequelize = require(library);
  const sequelize = new Sequelize(options);
  try {
    return await work(sequelize, Sequelize);
  } finally {
    await sequelize.close();
  }
}

/** The best time of several runs, and the memory that one run's result holds. */
async function cost(work) {
  const held = [];
  const run = async () => void held.push(await work());
  let time = Infinity;
  for (let tries = 0; tries < 5; tries++) {
    held.length = 0;
    const start = performance.now();
    await run();
    time = Math.min(time, performance.now() - start);
  }
  await nextTurn();
  const before = heap();
  await run();
  await nextTurn();
  const bytes = heap() - before;
  return { time, bytes: typeof held[0] === 'object' ? bytes : 0 };
}

const MEASUREMENTS = {
  startUp() {
    const start = performance.now();
    const Sequelize = require(library);
    defineMany(new Sequelize(options), Sequelize, 100);
    return performance.now() - start;
  },

  instance: () =>
    connected(async (sequelize, Sequelize) => {
      const { Track } = defineModels(sequelize, Sequelize);
      await Track.findAll();
      const before = heap();
      const loaded = [];
      for (let run = 0; run < 10; run++) loaded.push(await Track.findAll());
      return (heap() - before) / loaded.flat().length;
    }),

  growth: () =>
    connected(async (sequelize, Sequelize) => {
      if (what === 'models') return await cost(() => defineMany(new Sequelize(options), Sequelize, count));
      const Crate = sequelize.define('crate', {}, { timestamps: false });
      const [Apple, Pear] = ['apple', 'pear'].map((fruit) =>
        sequelize.define(fruit, { name: Sequelize.STRING }, { timestamps: false }),
      );
      Crate.hasMany(Apple);
      Crate.hasMany(Pear);
      await sequelize.sync({ force: true });
      await Crate.bulkCreate(Array.from({ length: 10 }, (_crate, at) => ({ id: at + 1 })));
      for (const table of what === 'children' ? ['apples', 'pears'] : ['apples']) {
        await sequelize.query(
          `INSERT INTO ${table} (name, "crateId") SELECT 'number ' || n, 1 + n % 10 FROM generate_series(1, ${count}) AS n`,
        );
      }
      await sequelize.query('ANALYZE');
      const id = Array.from({ length: count }, (_key, at) => at + 1);
      const work = {
        rows: () => Apple.findAll(),
        children: () => Crate.findAll({ include: [Apple, Pear] }),
        keys: () => Apple.count({ where: { id } }),
      };
      if (what !== 'rows through pg alone') return await cost(work[what]);
      const client = await sequelize.connectionManager.getConnection();
      const measured = await cost(() => client.query('SELECT * FROM apples'));
      sequelize.connectionManager.releaseConnection(client);
      return measured;
    }),

  /** Each alias makes a new plan, a new hydrator and a new statement. */
  shapes: () =>
    connected(async (sequelize, Sequelize) => {
      const { Genre } = defineModels(sequelize, Sequelize);
      const heaps = [];
      let made = 0;
      for (let stage = 1; stage <= 5; stage++) {
        const caller = async () => {
          while (made < stage * 200_000) await Genre.findByPk(1, { attributes: [['name', `name${made++}`]] });
        };
        await Promise.all(Array.from({ length: 4 }, caller));
        heaps.push(heap());
      }
      return heaps;
    }),
};

Promise.resolve(MEASUREMENTS[name]()).then((result) => console.log(JSON.stringify(result)));
