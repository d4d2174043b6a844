const { DataTypes, Op, SequelizeScopeError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway, outline } = require('../support/railway');
const { plantTrees } = require('../support/orchard');
const { names, sortedNames, valuesOf } = require('../support/rows');

const listed = async (Model, options) => sortedNames(await Model.findAll(options)).join(' ');

chapter('scopes', () => {
  section('on one model', () => {
    setup(plantTrees);
    setup(({ Tree }) => {
      Tree.addScope('defaultScope', { where: { native: true } }, { override: true });
      Tree.addScope('roses', { where: { family: 'rose' } });
      Tree.addScope('birches', { where: { family: 'birch' } });
      Tree.addScope('tallest', { order: [['height', 'DESC']], limit: 1 });
      Tree.addScope('above', (height = 15) => ({ where: { height: { [Op.gt]: height } } }));
    });

    test('false stands for no scope', async ({ Tree }) => {
      expect(await Tree.scope(false).count()).to.equal(5);
      expect(await listed(Tree.scope(['roses', false]))).to.equal('apple rowan');
    });

    test('the default scope applies until it is removed', async ({ Tree }) => {
      expect(await listed(Tree)).to.equal('alder hazel rowan');
      expect(await Tree.findByPk(2)).to.equal(null);
      expect([await Tree.unscoped().count(), await Tree.scope(null).count()]).to.eql([5, 5]);
    });

    test('a default scope that is a function is called for each query', async ({ Tree }) => {
      let family = 'rose';
      Tree.addScope('defaultScope', () => ({ where: { family } }), { override: true });
      expect(await listed(Tree)).to.equal('apple rowan');
      expect(await listed(Tree.scope('defaultScope', { method: ['above', 10] }))).to.equal('rowan');
      family = 'birch';
      expect(await Tree.destroy({ where: {} })).to.equal(2);
      expect(await listed(Tree.unscoped())).to.equal('apple rowan yew');
    });

    test('a default scope that gives no options is refused', async ({ Tree }) => {
      Tree.addScope('defaultScope', () => undefined, { override: true });
      await rejection(Tree.findAll(), SequelizeScopeError, /defaultScope/);
    });

    test('a named scope replaces the default unless both are named', async ({ Tree }) => {
      expect(await listed(Tree.scope('roses'))).to.equal('apple rowan');
      expect(await listed(Tree.scope('defaultScope', 'roses'))).to.equal('rowan');
      expect(await listed(Tree.scope(['defaultScope', 'roses']))).to.equal('rowan');
      expect(await listed(Tree)).to.equal('alder hazel rowan');
    });

    test('a function takes arguments, and an object is a scope too', async ({ Tree }) => {
      expect(await listed(Tree.scope('above'))).to.equal('alder');
      expect(await listed(Tree.scope({ method: ['above', 10] }))).to.equal('alder rowan');
      expect(await listed(Tree.scope({ where: { name: 'yew' } }))).to.equal('yew');
    });

    test('a later scope, and then the query, wins on the same key', async ({ Tree }) => {
      expect(await listed(Tree.scope('roses', 'birches'))).to.equal('alder hazel');
      expect(await listed(Tree.scope('roses'), { where: { family: 'birch' } })).to.equal('alder hazel');
      expect(await listed(Tree.scope('roses'), { where: { height: 5 } })).to.equal('apple');
      expect(names(await Tree.scope('roses', 'tallest').findAll({ limit: 2 }))).to.eql(['rowan', 'apple']);
    });

    test('excluded attributes add up', async ({ Tree }) => {
      const without = (...exclude) => ({ attributes: { exclude } });
      const tree = await Tree.scope(without('height', 'native'), without('plantedAt')).findOne();
      expect(tree.toJSON()).to.have.keys('id', 'name', 'family');
    });

    test('a scope is not changed by the queries that use it', async ({ Tree }) => {
      const Roses = Tree.scope('roses');
      await Roses.findAll({ where: { height: 5 }, limit: 1 });
      expect(await listed(Roses)).to.equal('apple rowan');
    });

    test('aggregates follow it', async ({ Tree }) => {
      const Roses = Tree.scope('roses');
      expect([await Roses.count(), await Roses.sum('height'), await Tree.min('height')]).to.eql([2, 20, 8]);
      expect((await Tree.scope('roses', 'tallest').findAndCountAll()).count).to.equal(2);
    });

    test('update, increment and destroy follow it', async ({ Tree }) => {
      await Tree.scope('roses').update({ height: 1 }, { where: {} });
      await Tree.increment('height', { where: {} });
      await Tree.scope('birches').destroy({ where: { height: 9 } });
      expect(await valuesOf(Tree.unscoped(), 'height')).to.eql([21, 1, 2, null]);
    });

    test('an instance outside the default scope can still be saved and destroyed', async ({ Tree }) => {
      const apple = await Tree.unscoped().findByPk(2);
      expect(apple).to.be.instanceOf(Tree);
      await apple.update({ height: 6 });
      expect((await apple.reload()).height).to.equal(6);
      await apple.destroy();
      expect(await Tree.unscoped().count()).to.equal(4);
    });

    test('an unknown scope, or a second of one name, is refused', async ({ Tree }) => {
      await rejection(() => Tree.scope('palms'), SequelizeScopeError, /palms/);
      await rejection(() => Tree.addScope('roses', {}), /roses.*override/);
    });
  });

  test('whereMergeStrategy: and keeps every condition', async ({ sequelize }) => {
    const scopes = { big: { where: { size: { [Op.gt]: 1 } } }, small: { where: { size: { [Op.lt]: 4 } } } };
    const Box = sequelize.define('box', { size: DataTypes.INTEGER }, { scopes, whereMergeStrategy: 'and' });
    await sequelize.sync();
    await Box.bulkCreate([1, 2, 3, 4].map((size) => ({ size })));
    expect(await valuesOf(Box.scope('big', 'small'), 'size')).to.eql([2, 3]);
    expect(await valuesOf(Box.scope('big', 'small'), 'size', { where: { size: [1, 2] } })).to.eql([2]);
  });

  section('with associations', () => {
    setup(buildRailway);
    setup(({ Train }) => Train.addScope('large', { where: { seats: { [Op.gte]: 200 } } }));

    test('a scope can include, and count agrees with it', async ({ Line, Train }) => {
      Line.addScope('running', { include: [{ model: Train, required: true }] });
      const { count, rows } = await Line.scope('running').findAndCountAll({ order: ['id'], limit: 2 });
      expect([count, outline(rows, 'trains')]).to.eql([3, 'coast(arrow bolt) hill(comet)']);
    });

    test('two scopes that include one model are merged', async ({ Line, Train, Driver }) => {
      Line.addScope('crewed', { include: { model: Train, include: Driver } });
      Line.addScope('small', { include: { model: Train, where: { seats: 100 } } });
      expect(outline(await Line.scope('crewed', 'small').findAll(), 'trains', 'drivers')).to.equal(
        'coast(bolt(cy))',
      );
    });

    test('an included model brings its scope, which makes it required', async ({ Line, Train }) => {
      const find = async (include) => outline(await Line.findAll({ include, order: ['id'] }), 'trains');
      expect(await find(Train.scope('large'))).to.equal('coast(arrow) hill(comet)');
      expect(await find({ model: Train.scope('large'), required: false })).to.equal(
        'coast(arrow) hill(comet) marsh() vale()',
      );
    });

    test('an association can point at a scoped model', async ({ Line, Train }) => {
      Line.hasMany(Train.scope('large'), { as: 'expresses', foreignKey: 'lineId' });
      const coast = await Line.findByPk(1, { include: 'expresses' });
      expect([names(coast.expresses), names(await coast.getExpresses())]).to.eql([['arrow'], ['arrow']]);
    });

    test('a getter takes a scope, or none', async ({ Line, Train }) => {
      Train.addScope('defaultScope', { where: { name: 'bolt' } }, { override: true });
      const coast = await Line.findByPk(1);
      expect(names(await coast.getTrains())).to.eql(['bolt']);
      expect(names(await coast.getTrains({ scope: 'large' }))).to.eql(['arrow']);
      expect(sortedNames(await coast.getTrains({ scope: null }))).to.eql(['arrow', 'bolt']);
    });
  });
});
