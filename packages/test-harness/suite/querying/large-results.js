const { DataTypes, Op, QueryError, literal } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test, when } = require('@rowan-orm/test-harness');

const idsOf = (rows) => rows.map((row) => row.id);

async function collect(iterable) {
  const rows = [];
  for await (const row of iterable) rows.push(row);
  return rows;
}

chapter('large results', () => {
  setup(async ({ sequelize }) => {
    const Hive = sequelize.define('hive', {
      rank: DataTypes.INTEGER,
      name: { type: DataTypes.STRING(20), field: 'hive_name' },
      mood: DataTypes.ENUM('calm', 'busy', 'angry'),
      weight: DataTypes.DOUBLE,
      seenAt: DataTypes.DATE(6),
    });
    const Bee = sequelize.define('bee', { stripes: DataTypes.INTEGER });
    Hive.hasMany(Bee);
    await sequelize.sync();
    const hives = Array.from({ length: 11 }, (_hive, at) => ({
      rank: at % 4 === 0 ? null : at % 3,
      name: at % 5 === 0 ? null : ['oak', 'ash'][at % 2],
      mood: ['calm', 'busy', 'angry', null][at % 4],
      weight: (at % 4) / 10,
      seenAt: new Date(Date.UTC(2030, 0, 1, 0, 0, at % 3)),
    }));
    await Hive.bulkCreate(hives);
    await Bee.bulkCreate([1, 1, 1, 1, 1, 2, 4, 4].map((hiveId, stripes) => ({ hiveId, stripes })));
    return { Hive, Bee };
  });

  section('Model.stream', () => {
    test('keeps a root whole when its rows span batches', async ({ Hive, Bee }) => {
      const hives = await collect(
        Hive.stream({ include: Bee, order: ['id', [Bee, 'stripes', 'DESC']], limit: 4, batchSize: 2 }),
      );
      expect(hives.map((hive) => hive.bees.map((bee) => bee.stripes))).to.deep.equal([
        [4, 3, 2, 1, 0],
        [5],
        [],
        [7, 6],
      ]);
    });

    test('loads a separate include for each batch, and runs the find hooks', async ({ Hive, Bee }) => {
      const batches = [];
      Hive.beforeFind((options) => (options.where = { id: { [Op.lte]: 4 } }));
      Hive.afterFind((rows) => batches.push(rows.length));
      const hives = await collect(
        Hive.stream({ include: { model: Bee, limit: 2 }, order: ['id'], batchSize: 3 }),
      );
      expect(hives.map((hive) => hive.bees.length)).to.deep.equal([2, 1, 0, 2]);
      expect(batches).to.deep.equal([3, 1]);
    });

    test(
      'frees its connection when the loop leaves or throws',
      { options: { pool: { max: 1, acquire: 3000 } } },
      async ({ Hive }) => {
        for await (const hive of Hive.stream({ batchSize: 2, raw: true })) if (hive.id) break;
        const failing = async () => {
          for await (const hive of Hive.stream({ batchSize: 2 })) throw new Error(`stung in ${hive.id}`);
        };
        await rejection(failing, /stung/);
        expect(await Hive.count()).to.equal(11);
      },
    );
  });

  section('Model.paginate', () => {
    async function walk(model, options) {
      const pages = [await model.paginate(options)];
      while (pages.at(-1).next && pages.length < 20)
        pages.push(await model.paginate({ ...options, after: pages.at(-1).next }));
      const back = [pages.at(-1)];
      while (back[0].previous && back.length < 20)
        back.unshift(await model.paginate({ ...options, before: back[0].previous }));
      expect(back.map(({ rows }) => idsOf(rows))).to.deep.equal(pages.map(({ rows }) => idsOf(rows)));
      return pages.flatMap(({ rows }) => rows);
    }

    const orders = [
      [],
      [['rank', 'ASC']],
      [
        ['rank', 'DESC'],
        ['name', 'ASC'],
      ],
      [
        ['name', 'DESC NULLS LAST'],
        ['rank', 'ASC NULLS FIRST'],
      ],
      [
        ['rank', 'ASC NULLS LAST'],
        ['name', 'DESC NULLS FIRST'],
      ],
      [
        ['mood', 'ASC'],
        ['weight', 'DESC'],
      ],
      [
        ['seenAt', 'DESC'],
        ['mood', 'DESC'],
      ],
    ];
    for (const order of orders) {
      test(`walks both ways by ${JSON.stringify(order)}`, async ({ Hive }) => {
        const whole = await Hive.findAll({ order, limit: 100 });
        expect(idsOf(await walk(Hive, { order, limit: 3 }))).to.deep.equal(idsOf(whole));
      });
    }

    test('tells apart times within one millisecond', async ({ Hive, supports }) => {
      // A database that stores dates as text keeps Sequelize's form of it, with an offset.
      const offset = supports(when('dates with a zone', ({ millisecondsByDefault }) => millisecondsByDefault))
        ? ' +00:00'
        : '';
      for (const [id, digits] of [
        [1, '300'],
        [2, '100'],
        [3, '200'],
      ]) {
        await Hive.update(
          { seenAt: literal(`'2031-01-01 00:00:00.001${digits}${offset}'`) },
          { where: { id } },
        );
      }
      expect(
        idsOf(await walk(Hive, { where: { id: [1, 2, 3] }, order: ['seenAt'], limit: 1 })),
      ).to.deep.equal([2, 3, 1]);
    });

    test('pages roots with includes, and shows only the attributes asked for', async ({ Hive, Bee }) => {
      const hives = await walk(Hive, {
        attributes: ['id'],
        include: { model: Bee, attributes: ['stripes'], required: true },
        order: ['seenAt'],
        limit: 2,
      });
      expect(hives.map((hive) => [hive.id, hive.bees.length])).to.deep.equal([
        [1, 5],
        [4, 2],
        [2, 1],
      ]);
      expect(hives[2].toJSON()).to.deep.equal({ id: 2, bees: [{ stripes: 5 }] });
    });

    test('is not shifted by a write before the cursor', async ({ Hive }) => {
      const { next, previous } = await Hive.paginate({ limit: 4 });
      await Hive.destroy({ where: { id: [3, 4] } });
      expect(previous).to.equal(null);
      expect(idsOf((await Hive.paginate({ limit: 2, after: next })).rows)).to.deep.equal([5, 6]);
    });

    test('refuses a cursor that is damaged or of another order, and what it cannot page', async ({
      Hive,
      Bee,
    }) => {
      const { next } = await Hive.paginate({ limit: 2, order: ['rank'] });
      for (const after of ['', 'nonsense', next.slice(0, -2), { id: 1 }, [next]]) {
        await rejection(Hive.paginate({ limit: 2, order: ['rank'], after }), QueryError, /cursor in "after"/);
      }
      await rejection(Hive.paginate({ limit: 2, order: ['name'], before: next }), /another model or order/);
      await rejection(Hive.paginate({ limit: 2, offset: 2 }), /cannot take offset/);
      await rejection(Hive.paginate({}), /needs a limit/);
      await rejection(
        Hive.paginate({ limit: 2, include: Bee, order: [[Bee, 'stripes']] }),
        /own scalar attributes/,
      );
    });
  });

  test('takes 100,000 keys in one list', { timeout: 120_000 }, async ({ Hive }) => {
    const keys = Array.from({ length: 100_000 }, (_key, at) => at + 10);
    expect(idsOf(await Hive.findAll({ where: { id: keys }, order: ['id'] }))).to.deep.equal([10, 11]);
    expect(await Hive.count({ where: { name: { [Op.notIn]: ['oak', ...keys.map(String)] } } })).to.equal(4);
    expect(await Hive.destroy({ where: { id: keys } })).to.equal(2);
  });
});
