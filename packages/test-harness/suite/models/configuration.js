const { DataTypes, Op, OptimisticLockError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { columnsOf, named, stored, valuesOf } = require('../support/rows');

const LONG_AGO = new Date('2001-01-01T00:00:00Z');

chapter('model configuration', () => {
  section('table names', () => {
    const cases = [
      ['are plural', 'person', {}, 'people'],
      ['keep their capitals', 'FieldMouse', {}, 'FieldMice'],
      ['can be frozen', 'person', { freezeTableName: true }, 'person'],
      ['can be given', 'person', { tableName: 'staff list' }, 'staff list'],
      ['are underscored on request', 'FieldMouse', { underscored: true }, 'field_mice'],
    ];
    for (const [title, name, options, table] of cases) {
      test(title, async ({ sequelize }) => {
        const Thing = sequelize.define(name, {}, options);
        await sequelize.sync();
        await Thing.create();
        expect(Thing.getTableName()).to.equal(table);
        expect(await stored(sequelize, table, ['id'])).to.eql([{ id: 1 }]);
      });
    }
  });

  section('columns', () => {
    const cases = [
      ['timestamps: false', { timestamps: false }, ['id', 'nickName']],
      [
        'one timestamp off, one renamed',
        { createdAt: false, updatedAt: 'touched' },
        ['id', 'nickName', 'touched'],
      ],
      ['paranoid', { paranoid: true }, ['createdAt', 'deletedAt', 'id', 'nickName', 'updatedAt']],
      [
        'paranoid, renamed',
        { paranoid: true, deletedAt: 'gone' },
        ['createdAt', 'gone', 'id', 'nickName', 'updatedAt'],
      ],
      [
        'underscored',
        { underscored: true, paranoid: true },
        ['created_at', 'deleted_at', 'id', 'nick_name', 'updated_at'],
      ],
    ];
    for (const [title, options, columns] of cases) {
      test(title, async ({ sequelize }) => {
        const Cat = sequelize.define('cat', { nickName: DataTypes.STRING }, options);
        await sequelize.sync();
        await (await Cat.create({ nickName: 'a' })).update({ nickName: 'b' });
        expect(await columnsOf(sequelize, 'cats')).to.eql(columns);
        expect(await valuesOf(Cat, 'nickName')).to.eql(['b']);
      });
    }

    test(
      'options for the whole application give way to the model',
      { options: { define: { timestamps: false, freezeTableName: true } } },
      async ({ sequelize }) => {
        sequelize.define('cat', {});
        sequelize.define('dog', {}, { timestamps: true });
        await sequelize.sync();
        expect(await columnsOf(sequelize, 'cat')).to.eql(['id']);
        expect(await columnsOf(sequelize, 'dog')).to.eql(['createdAt', 'id', 'updatedAt']);
      },
    );
  });

  section('timestamps', () => {
    setup(async ({ sequelize }) => {
      const Cat = sequelize.define('cat', { name: DataTypes.STRING, lives: DataTypes.INTEGER });
      await sequelize.sync();
      await Cat.bulkCreate([{ name: 'tib', lives: 9, createdAt: LONG_AGO, updatedAt: LONG_AGO }]);
      return { Cat, cat: await Cat.findOne() };
    });

    const writes = {
      'instance.update': ({ cat }, options) => cat.update({ lives: 8 }, options),
      'instance.decrement': ({ cat }, options) => cat.decrement('lives', options),
      'Model.update': ({ Cat }, options) => Cat.update({ lives: 8 }, { where: {}, ...options }),
    };
    for (const [name, write] of Object.entries(writes)) {
      test(`${name} moves updatedAt and not createdAt`, async (context) => {
        await write(context);
        const { createdAt, updatedAt } = await context.Cat.findOne();
        expect(createdAt).to.eql(LONG_AGO);
        expect(updatedAt.getTime()).to.be.closeTo(Date.now(), 60_000);
      });

      test(`${name} can be silent`, async (context) => {
        await write(context, { silent: true });
        expect((await context.Cat.findOne()).get()).to.deep.include({ lives: 8, updatedAt: LONG_AGO });
      });
    }

    test('createdAt cannot be set on a stored row', async ({ cat }) => {
      await cat.update({ createdAt: new Date(), name: 'tab' });
      expect((await cat.reload()).createdAt).to.eql(LONG_AGO);
    });
  });

  section('paranoid', () => {
    setup(async ({ sequelize }) => {
      const Cat = sequelize.define('cat', { name: DataTypes.STRING }, { paranoid: true, underscored: true });
      await sequelize.sync();
      const [tib, tom] = await Cat.bulkCreate(named('tib', 'tom'));
      await tib.destroy();
      return { Cat, tib, tom };
    });

    test('destroy hides the row and keeps it', async ({ Cat, tib }) => {
      expect(tib.deletedAt).to.be.instanceOf(Date);
      expect(tib.isSoftDeleted()).to.equal(true);
      expect(await valuesOf(Cat, 'name')).to.eql(['tom']);
      expect(await valuesOf(Cat, 'name', { paranoid: false })).to.eql(['tib', 'tom']);
    });

    test('every finder hides it', async ({ Cat, tib }) => {
      expect(await Cat.findByPk(tib.id)).to.equal(null);
      expect([await Cat.count(), await Cat.count({ paranoid: false })]).to.eql([1, 2]);
      expect(await Cat.min('id')).to.equal(2);
      expect(await valuesOf(Cat, 'name', { where: { [Op.or]: named('tib', 'tom') } })).to.eql(['tom']);
    });

    test('Model.update leaves it alone unless told', async ({ Cat }) => {
      expect(await Cat.update({ name: 'x' }, { where: {} })).to.eql([1]);
      expect(await Cat.update({ name: 'y' }, { where: {}, paranoid: false })).to.eql([2]);
    });

    test('Model.destroy counts only the rows that it hid', async ({ Cat }) => {
      expect(await Cat.destroy({ where: {} })).to.equal(1);
      expect([await Cat.count(), await Cat.count({ paranoid: false })]).to.eql([0, 2]);
    });

    test('restore brings it back', async ({ Cat, tib, tom }) => {
      await tib.restore();
      expect(tib.deletedAt).to.equal(null);
      await tom.destroy();
      expect(await valuesOf(Cat, 'name')).to.eql(['tib']);
      await Cat.restore({ where: { name: 'tom' } });
      expect(await valuesOf(Cat, 'name')).to.eql(['tib', 'tom']);
    });

    test('force really deletes', async ({ sequelize, Cat, tom }) => {
      await tom.destroy({ force: true });
      expect(await stored(sequelize, 'cats', ['name'])).to.eql(named('tib'));
      await Cat.destroy({ where: { name: 'tib' }, force: true });
      expect(await stored(sequelize, 'cats', ['name'])).to.eql([]);
    });

    test('restore is refused on any other model', ({ sequelize }) =>
      rejection(() => sequelize.define('dog', {}).restore({ where: {} }), /not paranoid/));
  });

  section('optimistic locking', () => {
    for (const [version, attribute] of [
      [true, 'version'],
      ['revision', 'revision'],
    ]) {
      test(`version: ${version} refuses a stale save`, async ({ sequelize }) => {
        const Page = sequelize.define('page', { text: DataTypes.STRING }, { version });
        await sequelize.sync();
        const mine = await Page.create({ text: 'draft' });
        const theirs = await Page.findByPk(mine.id);
        expect(mine[attribute]).to.equal(0);

        await theirs.update({ text: 'theirs' });
        expect(theirs[attribute]).to.equal(1);
        const error = await rejection(mine.update({ text: 'mine' }), OptimisticLockError);
        expect(error.modelName).to.equal('page');
        expect(await stored(sequelize, 'pages', ['text', attribute])).to.eql([
          { text: 'theirs', [attribute]: 1 },
        ]);

        await (await mine.reload()).update({ text: 'mine' });
        expect(await stored(sequelize, 'pages', ['text', attribute])).to.eql([
          { text: 'mine', [attribute]: 2 },
        ]);
      });
    }

    test('increment raises the version, and a save without changes does not', async ({ sequelize }) => {
      const Page = sequelize.define('page', { views: DataTypes.INTEGER }, { version: true });
      await sequelize.sync();
      const page = await Page.create({ views: 0 });
      await page.save();
      await page.increment('views');
      expect(await stored(sequelize, 'pages', ['views', 'version'])).to.eql([{ views: 1, version: 1 }]);
    });
  });

  section('legacy tables', () => {
    test('a key and columns under other names work in every operation', async ({ sequelize }) => {
      const Part = sequelize.define(
        'part',
        {
          id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true, field: 'PART NO' },
          name: { type: DataTypes.STRING, field: 'select' },
          stock: { type: DataTypes.INTEGER, field: 'Qty' },
        },
        { tableName: 'tbl_parts', timestamps: false },
      );
      await sequelize.sync();
      const [bolt, nut] = await Part.bulkCreate([
        { name: 'bolt', stock: 1 },
        { name: 'nut', stock: 2 },
      ]);
      await bolt.update({ name: 'screw' });
      await bolt.increment({ stock: 4 });
      await nut.destroy();
      expect(await stored(sequelize, 'tbl_parts', ['PART NO', 'select', 'Qty'])).to.eql([
        { 'PART NO': 1, select: 'screw', Qty: 5 },
      ]);
      expect((await Part.findByPk(1)).toJSON()).to.eql({ id: 1, name: 'screw', stock: 5 });
    });

    test('two attributes can have each other’s names as columns', async ({ sequelize }) => {
      const Pair = sequelize.define('pair', {
        a: { type: DataTypes.INTEGER, field: 'b' },
        b: { type: DataTypes.INTEGER, field: 'a' },
      });
      await sequelize.sync();
      await Pair.create({ a: 1, b: 2 });
      await Pair.update({ a: 3 }, { where: { a: 1 } });
      expect(await stored(sequelize, 'pairs', ['a', 'b'])).to.eql([{ a: 2, b: 3 }]);
      expect((await Pair.findOne({ where: { b: 2 } })).get()).to.include({ a: 3, b: 2 });
    });

    test('a composite key addresses one row', async ({ sequelize }) => {
      const key = { type: DataTypes.INTEGER, primaryKey: true };
      const Cell = sequelize.define('cell', { x: key, y: key, name: DataTypes.STRING });
      await sequelize.sync();
      const [first, second] = await Cell.bulkCreate([
        { x: 1, y: 1, name: 'a' },
        { x: 1, y: 2, name: 'b' },
        { x: 2, y: 1, name: 'c' },
      ]);
      await first.update({ name: 'edited' });
      await second.destroy();
      expect(await valuesOf(Cell, 'name')).to.eql(['edited', 'c']);
    });

    test('a table can have no key at all', async ({ sequelize }) => {
      const Event = sequelize.define('event', { name: DataTypes.STRING }, { timestamps: false });
      Event.removeAttribute('id');
      await sequelize.sync();
      await Event.bulkCreate(named('tick', 'tick', 'tock'));
      await Event.create({ name: 'tick' });
      expect(await columnsOf(sequelize, 'events')).to.eql(['name']);
      expect(await Event.findAll({ where: { name: 'tick' } })).to.have.length(3);
      expect(await Event.destroy({ where: { name: 'tock' } })).to.equal(1);
    });

    test('an instance without its key is never saved over other rows', async ({ sequelize }) => {
      const Cat = sequelize.define('cat', { name: DataTypes.STRING });
      await sequelize.sync();
      await Cat.bulkCreate(named('tib', 'tom'));
      const cat = await Cat.findOne({ attributes: ['name'] });
      await rejection(cat.update({ name: 'x' }), /primary key/);
      await rejection(cat.destroy(), { code: 'ROWAN_ATTRIBUTE_NOT_LOADED' });
      expect(await valuesOf(Cat, 'name')).to.eql(['tib', 'tom']);
    });
  });

  test('Model.schema gives the same model on another table', async ({ defer, sequelize, capabilities }) => {
    const Cat = sequelize.define('cat', { name: DataTypes.STRING });
    if (capabilities.schemas) await sequelize.createSchema('barn');
    defer(() => sequelize.dropSchema('barn'));
    const BarnCat = Cat.schema('barn');
    await Cat.sync();
    await BarnCat.sync();
    await Cat.create({ name: 'tib' });
    await (await BarnCat.create({ name: 'tom' })).update({ name: 'mouser' });
    expect([await valuesOf(Cat, 'name'), await valuesOf(BarnCat, 'name')]).to.eql([['tib'], ['mouser']]);
  });
});
