const { col, DataTypes, fn, Op, UniqueConstraintError, UnsupportedFeatureError } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { named, names, pluck, valuesOf } = require('../support/rows');

/** Fails if an instance carries a key that is not its own row's. */
async function expectOwnKeys(Model, instances) {
  const idByName = new Map((await Model.findAll()).map(({ id, name }) => [name, id]));
  for (const { id, name } of instances) if (id != null) expect(id, name).to.equal(idByName.get(name));
}

const LONG_AGO = new Date('2001-01-01T00:00:00Z');

async function sowMore({ Seed }) {
  await Seed.bulkCreate(named('pea', 'bean'));
}

chapter('bulk work', () => {
  setup(async ({ sequelize }) => {
    const Seed = sequelize.define('seed', {
      name: { type: DataTypes.STRING(40), unique: true, field: 'seed_name' },
      packets: { type: DataTypes.INTEGER, defaultValue: 1, field: 'packet_count' },
      note: DataTypes.STRING,
    });
    await sequelize.sync();
    await Seed.bulkCreate([
      { name: 'kale', packets: 5, note: 'hardy', createdAt: LONG_AGO, updatedAt: LONG_AGO },
    ]);
    return { Seed };
  });

  section('bulkCreate', () => {
    test('gives saved instances with their keys, in order', async ({ Seed }) => {
      const seeds = await Seed.bulkCreate(named('pea', 'bean', 'leek'));
      expect(seeds.map(({ id, name, isNewRecord }) => [id, name, isNewRecord])).to.eql([
        [2, 'pea', false],
        [3, 'bean', false],
        [4, 'leek', false],
      ]);
      expect(seeds[0].createdAt).to.be.instanceOf(Date);
      await expectOwnKeys(Seed, seeds);
    });

    test('takes rows with different keys', async ({ Seed }) => {
      await Seed.bulkCreate([
        { name: 'pea', packets: 3 },
        { name: 'bean', note: 'tall' },
        { name: 'leek', packets: null },
      ]);
      expect(await valuesOf(Seed, 'packets')).to.eql([5, 3, 1, null]);
      expect(await valuesOf(Seed, 'note')).to.eql(['hardy', null, 'tall', null]);
    });

    test('takes a given key in some rows and not in others', async ({ Seed }) => {
      const seeds = await Seed.bulkCreate([{ name: 'pea' }, { id: 50, name: 'bean' }, { name: 'leek' }]);
      expect(seeds[1].id).to.equal(50);
      expect(await Seed.count()).to.equal(4);
      await expectOwnKeys(Seed, seeds);
    });

    test('stores only the fields named', async ({ Seed }) => {
      await Seed.bulkCreate([{ name: 'pea', note: 'x' }], { fields: ['name'] });
      expect(await valuesOf(Seed, 'note')).to.eql(['hardy', null]);
    });

    test('of nothing sends nothing', async ({ Seed, record }) => {
      expect(await record(async () => expect(await Seed.bulkCreate([])).to.eql([]))).to.eql([]);
    });

    test(
      'beyond the limit on parameters is all or nothing',
      { timeout: 60_000 },
      async ({ Seed, capabilities }) => {
        const rows = Array.from({ length: Math.ceil(capabilities.maxParameters / 4) }, (_, index) => ({
          name: `s${index}`,
          packets: index,
          note: 'n',
        }));
        await rejection(Seed.bulkCreate([...rows, { name: 'kale' }]), UniqueConstraintError);
        expect(await Seed.count()).to.equal(1);

        const seeds = await Seed.bulkCreate(rows);
        expect(await Seed.count()).to.equal(rows.length + 1);
        expect(pluck(seeds, 'id')).not.to.include(null);
        await expectOwnKeys(Seed, seeds);
      },
    );

    test(
      'ignoreDuplicates skips a row, and hands out no wrong key',
      { needs: ['ignoreDuplicates'] },
      async ({ Seed }) => {
        const seeds = await Seed.bulkCreate(named('pea', 'kale', 'bean', 'pea', 'leek'), {
          ignoreDuplicates: true,
        });
        expect(names(seeds)).to.eql(['pea', 'kale', 'bean', 'pea', 'leek']);
        expect(await valuesOf(Seed, 'packets')).to.eql([5, 1, 1, 1]);
        await expectOwnKeys(Seed, seeds);
      },
    );

    test(
      'ignoreDuplicates is refused where there is none',
      { needs: [lacks('ignoreDuplicates')] },
      ({ Seed }) =>
        rejection(
          Seed.bulkCreate(named('kale'), { ignoreDuplicates: true }),
          UnsupportedFeatureError,
          'ignoreDuplicates',
        ),
    );

    test(
      'ignoreDuplicates stores no value in place of a missing one',
      { needs: ['ignoreDuplicates'] },
      async ({ sequelize }) => {
        const Pot = sequelize.define('pot', { size: { type: DataTypes.INTEGER, allowNull: false } });
        await Pot.sync();
        await Pot.bulkCreate([{ size: null }, { size: null }], { ignoreDuplicates: true }).catch((error) => {
          expect(error.name).to.match(/^Sequelize/);
        });
        expect(await Pot.count()).to.equal(0);
      },
    );

    test(
      'ignoreDuplicates keeps a made-up key only for a row that was stored',
      { needs: ['ignoreDuplicates'] },
      async ({ sequelize }) => {
        const Tray = sequelize.define('tray', {
          id: { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },
          name: { type: DataTypes.STRING(40), unique: true },
        });
        await Tray.sync();
        const options = { ignoreDuplicates: true };
        const fresh = await Tray.bulkCreate(named('a', 'b'), options);
        expect(pluck(fresh, 'id')).to.have.members(await valuesOf(Tray, 'id'));
        await expectOwnKeys(Tray, await Tray.bulkCreate(named('b', 'c'), options));
        await expectOwnKeys(Tray, [await Tray.create({ name: 'a' }, options)]);
      },
    );

    test('a key given as 0 ends as the stored one', async ({ Seed }) => {
      const seeds = await Seed.bulkCreate([
        { id: 50, name: 'okra' },
        { id: 0, name: 'yam' },
      ]);
      expect(pluck(seeds, 'id')).not.to.include(null);
      await expectOwnKeys(Seed, seeds);
    });

    test('updateOnDuplicate changes only the attributes named', { needs: ['upsert'] }, async ({ Seed }) => {
      const seeds = await Seed.bulkCreate(
        [
          { name: 'pea', packets: 2 },
          { name: 'kale', packets: 9, note: 'x' },
        ],
        { updateOnDuplicate: ['packets'] },
      );
      expect(await valuesOf(Seed, 'packets')).to.eql([9, 2]);
      expect(await valuesOf(Seed, 'note')).to.eql(['hardy', null]);
      await expectOwnKeys(Seed, seeds);
    });

    test('conflictAttributes chooses the key', { needs: ['conflictTarget'] }, async ({ Seed }) => {
      await Seed.bulkCreate([{ id: 1, name: 'chard' }], {
        updateOnDuplicate: ['name'],
        conflictAttributes: ['id'],
      });
      expect(await valuesOf(Seed, 'name')).to.eql(['chard']);
    });
  });

  section('update', () => {
    setup(sowMore);

    test('counts the rows that matched', async ({ Seed }) => {
      expect(await Seed.update({ note: 'low' }, { where: { packets: { [Op.lt]: 5 } } })).to.eql([2]);
      expect(await Seed.update({ note: 'none' }, { where: { packets: 0 } })).to.eql([0]);
      expect(await valuesOf(Seed, 'note')).to.eql(['hardy', 'low', 'low']);
    });

    test('takes expressions and fields', async ({ Seed }) => {
      await Seed.update({ note: fn('upper', col('seed_name')), packets: 0 }, { where: {}, fields: ['note'] });
      expect(await valuesOf(Seed, 'note')).to.eql(['KALE', 'PEA', 'BEAN']);
      expect(await Seed.sum('packets')).to.equal(7);
    });

    test('with nothing to write changes nothing', async ({ Seed }) => {
      expect(await Seed.update({ colour: 'red', note: undefined }, { where: {} })).to.eql([0]);
      expect((await Seed.findByPk(1)).updatedAt).to.eql(LONG_AGO);
    });

    test('takes a limit', async ({ Seed }) => {
      expect(await Seed.update({ packets: 0 }, { where: { packets: 1 }, limit: 1 })).to.eql([1]);
      expect(await Seed.sum('packets')).to.equal(6);
    });

    test('gives the rows on request', { needs: ['returning.update'] }, async ({ Seed }) => {
      const [count, [seed]] = await Seed.update({ packets: 8 }, { where: { name: 'kale' }, returning: true });
      expect(seed).to.be.instanceOf(Seed);
      expect([count, seed.packets, seed.note]).to.eql([1, 8, 'hardy']);
    });
  });

  section('destroy', () => {
    setup(sowMore);

    test('counts the rows that it deleted', async ({ Seed }) => {
      expect(await Seed.destroy({ where: { packets: 1 } })).to.equal(2);
      expect(await valuesOf(Seed, 'name')).to.eql(['kale']);
    });

    test('takes a limit', async ({ Seed }) => {
      expect(await Seed.destroy({ where: { packets: 1 }, limit: 1 })).to.equal(1);
      expect(await Seed.sum('packets')).to.equal(6);
    });

    test('a truncation is undone with its transaction', async ({ sequelize, Seed }) => {
      const before = await Seed.count();
      const transaction = await sequelize.transaction();
      await Seed.truncate({ transaction });
      expect(await Seed.count({ transaction })).to.equal(0);
      await transaction.rollback();
      expect(await Seed.count())
        .to.equal(before)
        .and.be.above(0);
    });

    test('truncates in both spellings', async ({ Seed }) => {
      await Seed.destroy({ truncate: true });
      expect(await Seed.count()).to.equal(0);
      await Seed.create({ name: 'leek' });
      await Seed.truncate();
      expect(await Seed.count()).to.equal(0);
    });
  });

  section('upsert', { needs: ['upsert'] }, () => {
    test('inserts a new row', async ({ Seed }) => {
      const [seed, created] = await Seed.upsert({ name: 'pea' });
      expect(created).to.be.oneOf([true, null]);
      expect((await Seed.findByPk(seed.id)).get()).to.include({ name: 'pea', packets: 1 });
    });

    for (const [key, values] of [
      ['primary', { id: 1 }],
      ['unique', { name: 'kale' }],
    ]) {
      test(`updates by the ${key} key, and only what it was given`, async ({ Seed }) => {
        const [seed, created] = await Seed.upsert({ ...values, note: 'curly' });
        expect(created).to.be.oneOf([false, null]);
        expect([seed.id, seed.isNewRecord]).to.eql([1, false]);
        const [row, ...others] = await Seed.findAll();
        expect(others).to.eql([]);
        expect(row.get()).to.deep.include({ name: 'kale', packets: 5, note: 'curly', createdAt: LONG_AGO });
        expect(row.updatedAt).to.be.above(LONG_AGO);
      });
    }

    test('gives the stored key, not one that it generated', async ({ sequelize }) => {
      const Bed = await sequelize
        .define('bed', {
          id: { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },
          name: { type: DataTypes.STRING(20), unique: true },
          width: DataTypes.INTEGER,
        })
        .sync();
      const [first] = await Bed.upsert({ name: 'south', width: 1 });
      const [second] = await Bed.upsert({ name: 'south', width: 2 });
      expect((await Bed.findAll()).map(({ id, width }) => [id, width])).to.eql([[first.id, 2]]);
      expect(second.id).to.equal(first.id);
    });

    test('matches on a composite unique key', async ({ sequelize }) => {
      const part = { type: DataTypes.INTEGER, unique: 'place' };
      const Spot = await sequelize.define('spot', { x: part, y: part, name: DataTypes.STRING }).sync();
      for (const [x, y, name] of [
        [1, 1, 'a'],
        [1, 2, 'b'],
        [1, 1, 'c'],
      ])
        await Spot.upsert({ x, y, name });
      expect(await valuesOf(Spot, 'name')).to.eql(['c', 'b']);
    });

    test('conflictWhere finds a partial index', { needs: ['conflictWhere'] }, async ({ sequelize }) => {
      const current = { retired: false };
      const attributes = { name: DataTypes.STRING, retired: DataTypes.BOOLEAN, size: DataTypes.INTEGER };
      const Tool = await sequelize
        .define('tool', attributes, { indexes: [{ unique: true, fields: ['name'], where: current }] })
        .sync();
      await Tool.bulkCreate([true, false].map((retired) => ({ name: 'hoe', retired, size: 1 })));
      await Tool.upsert(
        { name: 'hoe', retired: false, size: 2 },
        { conflictFields: ['name'], conflictWhere: current },
      );
      expect(await valuesOf(Tool, 'size')).to.eql([1, 2]);
    });
  });
});
