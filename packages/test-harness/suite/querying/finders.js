const {
  col,
  DatabaseError,
  DataTypes,
  EmptyResultError,
  fn,
  literal,
  Op,
  Transaction,
  UniqueConstraintError,
} = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');
const { asJson, names, pluck, quote } = require('../support/rows');

const planted = { family: { [Op.ne]: null } };

chapter('finders', () => {
  setup(plantTrees);

  test('findByPk gives the instance, or null', async ({ Tree }) => {
    const tree = await Tree.findByPk(4);
    expect(tree).to.be.instanceOf(Tree);
    expect(tree.isNewRecord).to.equal(false);
    expect(tree.toJSON()).to.eql({
      id: 4,
      name: 'rowan',
      family: 'rose',
      height: 15,
      native: true,
      plantedAt: new Date('2020-06-01T00:00:00Z'),
    });
    expect((await Tree.findByPk('4')).name).to.equal('rowan');
    for (const key of [99, null, undefined]) expect(await Tree.findByPk(key)).to.equal(null);
  });

  test('findOne gives the first match, or null', async ({ Tree }) => {
    expect((await Tree.findOne({ where: { family: 'rose' }, order: [['height', 'DESC']] })).name).to.equal(
      'rowan',
    );
    expect((await Tree.findOne({ order: ['name'], offset: 2 })).name).to.equal('hazel');
    expect(await Tree.findOne({ where: { name: 'oak' } })).to.equal(null);
  });

  test('rejectOnEmpty throws its own error or the one given', async ({ Tree }) => {
    const mine = new Error('No oak');
    await rejection(Tree.findByPk(99, { rejectOnEmpty: true }), EmptyResultError);
    await rejection(Tree.findAll({ where: { name: 'oak' }, rejectOnEmpty: true }), EmptyResultError);
    expect(await rejection(Tree.findOne({ where: { name: 'oak' }, rejectOnEmpty: mine }), 'No oak')).to.equal(
      mine,
    );
  });

  test('raw gives plain objects under the attributes’ names', async ({ Tree }) => {
    const [row] = await Tree.findAll({ attributes: ['name', 'height'], where: { id: 1 }, raw: true });
    expect(row).to.eql({ name: 'alder', height: 20 });
    expect(Object.getPrototypeOf(row)).to.equal(Object.prototype);
  });

  test('findAndCountAll gives the page and the total', async ({ Tree }) => {
    const { count, rows } = await Tree.findAndCountAll({
      where: planted,
      order: ['name'],
      offset: 1,
      limit: 2,
    });
    expect([count, names(rows)]).to.eql([4, ['apple', 'hazel']]);
    expect(await Tree.findAndCountAll({ limit: 2, offset: 10 })).to.eql({ count: 5, rows: [] });
  });

  test('the same query with other values gives other rows', async ({ found }) => {
    const page = (family, limit) => found({ where: { family }, limit });
    expect([
      await page('rose', 1),
      await page('birch', 2),
      await page(null, 2),
      await page(['rose'], 2),
    ]).to.eql(['apple', 'alder hazel', 'yew', 'apple rowan']);
  });

  test('frozen options are enough', async ({ Tree }) => {
    const { freeze } = Object;
    const options = freeze({
      where: freeze({ height: 8 }),
      attributes: freeze(['name', 'height']),
      order: freeze([freeze(['height', 'ASC'])]),
    });
    expect((await Tree.findOne(options)).name).to.equal('hazel');
    expect((await Tree.findAndCountAll(options)).count).to.equal(1);
  });

  section('findOrCreate', () => {
    test('finds without applying the defaults', async ({ Tree }) => {
      const [tree, created] = await Tree.findOrCreate({ where: { name: 'rowan' }, defaults: { height: 1 } });
      expect([tree.id, tree.height, created]).to.eql([4, 15, false]);
    });

    for (const method of ['findOrCreate', 'findCreateFind']) {
      test(`${method} creates from where and defaults`, async ({ Tree }) => {
        const [tree, created] = await Tree[method]({ where: { name: 'oak' }, defaults: { height: 30 } });
        expect(created).to.equal(true);
        expect((await Tree.findByPk(tree.id)).get()).to.include({ name: 'oak', height: 30 });
      });
    }

    test('findOrBuild stores nothing', async ({ Tree }) => {
      const [tree, built] = await Tree.findOrBuild({ where: { name: 'oak' }, defaults: { height: 30 } });
      expect([built, tree.isNewRecord, tree.name, tree.height, await Tree.count()]).to.eql([
        true,
        true,
        'oak',
        30,
        5,
      ]);
    });

    test('a clash on another key is an error that spares the transaction', async ({ sequelize, Tree }) => {
      await sequelize.transaction(async (transaction) => {
        await rejection(
          Tree.findOrCreate({ where: { height: 99 }, defaults: { name: 'yew' }, transaction }),
          UniqueConstraintError,
        );
        await Tree.create({ name: 'oak' }, { transaction });
      });
      expect(await Tree.count()).to.equal(6);
    });

    test('racing callers all get the one row, whatever its key holds', async ({ sequelize }) => {
      const key = { type: DataTypes.STRING(40), unique: 'spot' };
      const Plot = sequelize.define('plot', { field: key, row: key });
      await Plot.sync();
      Plot.beforeCreate(() => new Promise((resolve) => setTimeout(resolve, 50)));
      const where = { field: 'low-lying, (wet)', row: "it's 3-b" };
      const results = await Promise.all(Array.from({ length: 4 }, () => Plot.findOrCreate({ where })));
      const ids = pluck(await Plot.findAll(), 'id');
      expect(ids).to.have.length(1);
      expect(results.map(([plot]) => plot.id)).to.eql(Array(4).fill(ids[0]));
      expect(pluck(results, 1).sort()).to.eql([false, false, false, true]);
    });

    test('needs a where', ({ Tree }) => rejection(Tree.findOrCreate({ defaults: { name: 'oak' } }), /where/));
  });

  section('aggregates', () => {
    test('count counts rows, values or distinct values', async ({ Tree }) => {
      expect(await Tree.count()).to.equal(5);
      expect(await Tree.count({ where: { height: { [Op.gt]: 10 } } })).to.equal(2);
      expect(await Tree.count({ col: 'family' })).to.equal(4);
      expect(await Tree.count({ col: 'family', distinct: true })).to.equal(2);
    });

    test('count ignores order and paging', async ({ Tree }) => {
      expect(await Tree.count({ order: ['name'], limit: 1, offset: 3 })).to.equal(5);
    });

    test('count with a group gives a row for each', async ({ Tree }) => {
      const counts = await Tree.count({ where: planted, group: ['family'] });
      expect(counts).to.have.deep.members([
        { family: 'birch', count: 2 },
        { family: 'rose', count: 2 },
      ]);
    });

    test('min, max and sum answer in the attribute’s type', async ({ Tree }) => {
      expect([await Tree.min('height'), await Tree.max('height'), await Tree.sum('height')]).to.eql([
        5, 20, 48,
      ]);
      expect(await Tree.sum('height', { where: { family: 'rose' } })).to.equal(20);
      expect(await Tree.max('name')).to.equal('yew');
      expect(await Tree.min('plantedAt')).to.eql(new Date('2001-03-01T00:00:00Z'));
    });

    test('over no rows they give null, and count gives 0', async ({ Tree }) => {
      const none = { where: { name: 'oak' } };
      expect([await Tree.max('height', none), await Tree.sum('height', none), await Tree.count(none)]).to.eql(
        [null, null, 0],
      );
    });

    test('aggregate takes any function', async ({ Tree }) => {
      expect(await Tree.aggregate('height', 'avg', { dataType: DataTypes.FLOAT })).to.equal(12);
    });
  });

  section('attributes', () => {
    setup(({ Tree }) => ({ select: async (attributes) => asJson(await Tree.findByPk(1, { attributes })) }));

    test('can be chosen and renamed', async ({ select }) => {
      expect(await select(['height', ['name', 'label']])).to.eql({ height: 20, label: 'alder' });
    });

    test('can be computed', async ({ select }) => {
      expect(
        await select([
          [fn('upper', col('name')), 'loud'],
          [literal('height_m + 1'), 'next'],
        ]),
      ).to.eql({ loud: 'ALDER', next: 21 });
    });

    test('can be added and left out', async ({ select }) => {
      const attributes = {
        include: [[fn('upper', col('name')), 'loud']],
        exclude: ['native', 'plantedAt', 'height'],
      };
      expect(await select(attributes)).to.eql({ id: 1, name: 'alder', family: 'birch', loud: 'ALDER' });
    });

    test('can hold a correlated subquery', async ({ sequelize, select }) => {
      const kin = literal(
        `(SELECT max(other.height_m) FROM trees other WHERE other.id > ${quote(sequelize, 'tree')}.id)`,
      );
      expect(await select([[kin, 'tallestLater']])).to.eql({ tallestLater: 15 });
    });

    test('keep any alias whole', async ({ select }) => {
      const aliases = ['with space', 'a"b`c]d', 'größe', `${'long'.repeat(40)}1`, `${'long'.repeat(40)}2`];
      expect(await select(aliases.map((alias) => ['name', alias]))).to.eql(
        Object.fromEntries(aliases.map((alias) => [alias, 'alder'])),
      );
    });
  });

  section('order', () => {
    setup(({ found }) => ({ ordered: (order) => found({ where: planted, order }) }));

    test('takes attributes and directions', async ({ ordered }) => {
      expect(await ordered(['height'])).to.equal('apple hazel rowan alder');
      expect(await ordered([['height', 'desc']])).to.equal('alder rowan hazel apple');
      expect(await ordered([['family', 'DESC'], 'plantedAt'])).to.equal('apple rowan alder hazel');
    });

    test('takes expressions', async ({ ordered }) => {
      expect(await ordered(col('height_m'))).to.equal('apple hazel rowan alder');
      expect(await ordered(literal('height_m DESC'))).to.equal('alder rowan hazel apple');
      expect(await ordered([[fn('abs', literal('height_m - 9')), 'ASC']])).to.equal(
        'hazel apple rowan alder',
      );
    });

    test('takes the alias of a selected expression', async ({ sequelize, found }) => {
      const attributes = ['name', [literal('0 - height_m'), 'lowness']];
      for (const key of ['lowness', col('lowness'), literal(quote(sequelize, 'lowness'))]) {
        expect(await found({ attributes, where: planted, order: [[key, 'ASC']] })).to.equal(
          'alder rowan hazel apple',
        );
      }
    });

    test('puts NULL where it is told to', async ({ found }) => {
      expect(await found({ order: [['height', 'DESC NULLS FIRST']] })).to.equal(
        'yew alder rowan hazel apple',
      );
      expect(await found({ order: [['height', 'ASC NULLS LAST']] })).to.equal('apple hazel rowan alder yew');
      expect(await found({ order: [['height', 'ASC', 'NULLS LAST']] })).to.equal(
        'apple hazel rowan alder yew',
      );
    });

    test('otherwise puts NULL where the database does', async ({ found, capabilities }) => {
      expect(await found({ order: ['height'], limit: 1 })).to.equal(
        capabilities.nullsSort === 'first' ? 'yew' : 'apple',
      );
    });

    test('can be random', async ({ sequelize, Tree }) => {
      const firsts = new Set();
      for (let draw = 0; draw < 30 && firsts.size < 2; draw++)
        firsts.add((await Tree.findOne({ order: sequelize.random() })).id);
      expect(firsts.size).to.equal(2);
    });
  });

  section('group', () => {
    const totals = {
      attributes: ['family', [fn('max', col('height_m')), 'top']],
      where: planted,
      order: ['family'],
      raw: true,
    };

    test('gives a row for each value', async ({ Tree }) => {
      for (const group of ['family', ['family'], [col('family')]]) {
        expect(await Tree.findAll({ ...totals, group })).to.eql([
          { family: 'birch', top: 20 },
          { family: 'rose', top: 15 },
        ]);
      }
    });

    test('is filtered by having', async ({ sequelize, Tree }) => {
      const having = sequelize.where(fn('max', col('height_m')), { [Op.lt]: 18 });
      expect(await Tree.findAll({ ...totals, group: 'family', having })).to.eql([
        { family: 'rose', top: 15 },
      ]);
      expect(await Tree.findAll({ ...totals, group: 'family', having: { family: 'birch' } })).to.eql([
        { family: 'birch', top: 20 },
      ]);
    });

    test('can repeat a selected function that has a constant', async ({ Tree }) => {
      const kind = fn('coalesce', col('family'), 'other');
      const rows = await Tree.findAll({
        attributes: [[kind, 'kind']],
        group: [kind],
        order: [kind],
        raw: true,
      });
      expect(pluck(rows, 'kind')).to.eql(['birch', 'other', 'rose']);
    });
  });

  section('paging', () => {
    test('takes a limit, an offset or both', async ({ found }) => {
      expect(await found({ limit: 2 })).to.equal('alder apple');
      expect(await found({ offset: 3 })).to.equal('rowan yew');
      expect(await found({ limit: 2, offset: 1 })).to.equal('apple hazel');
    });

    test('takes digits, as a query string gives them', async ({ found }) => {
      expect(await found({ limit: '2', offset: '1' })).to.equal('apple hazel');
    });

    test('gives nothing for a limit of 0, and everything for null', async ({ Tree, found }) => {
      expect(await found({ limit: 0 })).to.equal('');
      expect(await Tree.findAll({ limit: null, offset: null })).to.have.length(5);
    });

    test('needs no order', async ({ Tree }) => {
      expect(await Tree.findAll({ limit: 3, offset: 3 })).to.have.length(2);
    });
  });

  section('locks', { needs: ['rowLocks'] }, () => {
    test('a second locker waits, and sees the first one’s write', async ({ sequelize, Tree }) => {
      const grow = () =>
        sequelize.transaction(async (transaction) => {
          const tree = await Tree.findByPk(1, { transaction, lock: transaction.LOCK.UPDATE });
          await new Promise((resolve) => setTimeout(resolve, 50));
          await tree.update({ height: tree.height + 1 }, { transaction });
        });
      await Promise.all([grow(), grow(), grow()]);
      expect((await Tree.findByPk(1)).height).to.equal(23);
    });

    test('a shared lock admits another', async ({ sequelize, Tree }) => {
      const share = (transaction) => Tree.findByPk(1, { transaction, lock: Transaction.LOCK.SHARE });
      const tree = await sequelize.transaction((first) =>
        share(first).then(() => sequelize.transaction(share)),
      );
      expect(tree.name).to.equal('alder');
    });

    test(
      'skipLocked passes over locked rows',
      { needs: ['skipLocked'] },
      async ({ sequelize, Tree, found }) => {
        await sequelize.transaction(async (first) => {
          await Tree.findByPk(1, { transaction: first, lock: true });
          const free = await sequelize.transaction((transaction) =>
            found({ transaction, lock: true, skipLocked: true, limit: 2 }),
          );
          expect(free).to.equal('apple hazel');
        });
      },
    );

    test(
      'a key share admits an update of other columns',
      { needs: ['keyLocks'] },
      async ({ sequelize, Tree }) => {
        await sequelize.transaction(async (transaction) => {
          await Tree.findByPk(1, { transaction, lock: Transaction.LOCK.KEY_SHARE });
          expect(await Tree.update({ height: 21 }, { where: { id: 1 } })).to.eql([1]);
        });
      },
    );
  });

  section('toSql', () => {
    test('gives the statement that findAll runs, and runs nothing', async ({ Tree, record }) => {
      const options = { where: { family: 'rose', height: { [Op.gt]: 7 } }, order: ['name'] };
      await Tree.findAll();
      let planned;
      expect(await record(async () => (planned = await Tree.toSql(options)))).to.eql([]);
      expect(planned.parameters.map(String)).to.eql(['rose', '7']);
      expect(planned.sql).not.to.include('rose');
      const [run] = await record(() => Tree.findAll(options));
      expect(run).to.include(planned.sql);
    });

    test('follows the scope', async ({ Tree }) => {
      expect((await Tree.scope({ where: { name: 'yew' } }).toSql()).parameters).to.eql(['yew']);
    });
  });

  test('a missing table is a DatabaseError that carries the SQL', async ({ sequelize }) => {
    const error = await rejection(sequelize.define('ghost', {}).findAll(), DatabaseError);
    expect(error.sql).to.include('ghosts');
    expect(error.original).to.be.instanceOf(Error);
    expect(error.stack).to.include(__filename);
  });
});
