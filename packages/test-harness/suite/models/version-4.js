const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { DataTypes, Sequelize, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { plantTrees } = require('../support/orchard');
const { named, names, pluck, valuesOf } = require('../support/rows');

const yew = { where: { name: 'yew' } };

chapter('forms from Sequelize 4', () => {
  section('queries', () => {
    setup(plantTrees);

    test('results have Bluebird’s methods, all down a chain', async ({ Tree, sequelize }) => {
      const seen = [];
      const name = await Tree.findOrCreate(yew)
        .spread((tree, created) => tree.update({ height: created ? 0 : 7 }))
        .then((tree) => [tree])
        .tap(([tree]) => seen.push(tree.height))
        .map((tree) => tree.name);
      expect([name, seen]).to.eql([['yew'], [7]]);
      const caught = sequelize
        .query('NONSENSE')
        .catch(ValidationError, () => 'validation')
        .catch(Sequelize.DatabaseError, () => 'database');
      expect(await caught).to.equal('database');
    });

    test('the finders answer to their old names', async ({ Tree }) => {
      expect(names([await Tree.findById(5), await Tree.findByPrimary(5), await Tree.find(yew)])).to.eql([
        'yew',
        'yew',
        'yew',
      ]);
      expect(names(await Tree.all(yew))).to.eql(['yew']);
      expect((await Tree.findAndCount(yew)).count).to.equal(1);
      expect((await Tree.findOrInitialize({ where: { name: 'oak' } }))[0].isNewRecord).to.equal(true);
    });

    test('updateAttributes updates', async ({ Tree }) => {
      await (await Tree.findOne(yew)).updateAttributes({ height: 3 });
      expect(await valuesOf(Tree, 'height', yew)).to.eql([3]);
    });

    test('insertOrUpdate answers with the flag alone', { needs: ['upsert'] }, async ({ Tree }) => {
      expect(await Tree.insertOrUpdate({ name: 'yew', height: 3 })).to.be.oneOf([false, undefined]);
      expect(await valuesOf(Tree, 'height', yew)).to.eql([3]);
    });

    for (const option of ['updateOnDuplicate', 'updatesOnDuplicate']) {
      test(`${option}: true updates every attribute`, { needs: ['upsert'] }, async ({ Tree }) => {
        await Tree.bulkCreate([{ name: 'yew', family: 'taxus', height: 3 }], { [option]: true });
        expect((await Tree.findOne(yew)).get()).to.include({ id: 5, family: 'taxus', height: 3 });
      });
    }

    test('order and group take plain names in a string', async ({ Tree, found }) => {
      expect(await found({ order: 'name DESC', limit: 2 })).to.equal('yew rowan');
      expect(
        await Tree.findAll({ attributes: ['family', 'native'], group: 'family, native', raw: true }),
      ).to.have.length(4);
    });

    test('an order string is never SQL', ({ found }) =>
      rejection(found({ order: 'abs(id) DESC' }), Sequelize.DatabaseError));

    test('asIs and condition are literal and where', async ({ matching }) => {
      expect(await matching(Sequelize.condition(Sequelize.asIs('height_m'), 8))).to.equal('hazel');
    });

    test(
      'operators as text work once they have aliases',
      { options: { operatorsAliases: { $gt: Sequelize.Op.gt, $or: Sequelize.Op.or } } },
      async ({ matching }) => {
        expect(await matching({ $or: [{ height: { $gt: 15 } }, { name: 'yew' }] })).to.equal('alder yew');
      },
    );

    test('hooks answer to their old names', async ({ sequelize, Tree }) => {
      const calls = [];
      Tree.hook('beforeDelete', () => calls.push('before'));
      Tree.afterDelete(() => calls.push('after'));
      sequelize.hook('beforeBulkDelete', () => calls.push('bulk'));
      await (await Tree.findOne(yew)).destroy();
      await Tree.destroy({ where: {} });
      expect(calls).to.eql(['before', 'after', 'bulk']);
    });
  });

  test('import loads a model from a file, once', async ({ sequelize, defer }) => {
    const folder = temporaryFolder('import');
    defer(folder.remove);
    const file = join(folder.path, 'owl.js');
    writeFileSync(
      file,
      "module.exports = (sequelize, types) => sequelize.define('owl', { name: types.STRING });",
    );
    const Owl = sequelize.import(file);
    expect(sequelize.import(file)).to.equal(Owl);
    await sequelize.sync();
    await Owl.create({ name: 'barn' });
    expect(await valuesOf(Owl, 'name')).to.eql(['barn']);
  });

  test('import takes a function, and a path relative to the caller', ({ sequelize }) => {
    const Owl = sequelize.import('owl', (given, types) => given.define('owl', { name: types.STRING }));
    expect(sequelize.import(join(__dirname, 'owl'))).to.equal(Owl);
  });

  test('NONE is VIRTUAL', ({ sequelize }) => {
    const Owl = sequelize.define('owl', { mood: Sequelize.NONE }, { timestamps: false });
    expect(Owl.tableAttributes).to.have.keys('id');
  });

  test('the instance carries the classes', ({ sequelize }) => {
    for (const name of ['Utils', 'Transaction', 'Deferrable', 'Model', 'ValidationError', 'Promise']) {
      expect(sequelize[name], name).to.equal(Sequelize[name]).and.not.equal(undefined);
    }
  });

  test('options that no longer mean anything are accepted', async ({ open }) => {
    const sequelize = open({ autocommit: true, syncOnAssociation: false, language: 'en' });
    expect(await (await sequelize.define('owl', {}).sync()).count()).to.equal(0);
  });

  test('a bulk validation error is also a list, and an item has __raw', async ({ sequelize }) => {
    const refusal = new Error('No');
    const Owl = sequelize.define('owl', {
      name: { type: DataTypes.STRING, validate: { never: () => Promise.reject(refusal) } },
    });
    const error = await rejection(
      Owl.bulkCreate(named('barn', 'snowy'), { validate: true }),
      Sequelize.AggregateError,
    );
    expect(names(pluck(Array.from(error), 'record'))).to.eql(['barn', 'snowy']);
    expect(error[0].errors).to.be.instanceOf(ValidationError);
    expect(error[0].errors.errors[0].__raw).to.equal(refusal);
  });

  test('add and set take the through row’s values as options', async ({ sequelize }) => {
    const [Owl, Barn] = ['owl', 'barn'].map((name) => sequelize.define(name, {}));
    const Perch = sequelize.define('perch', { beam: DataTypes.INTEGER });
    Owl.belongsToMany(Barn, { through: Perch });
    await sequelize.sync();
    const [owl, barn] = [await Owl.create(), await Barn.create()];
    await owl.addBarn(barn, { beam: 2 });
    expect(await valuesOf(Perch, 'beam')).to.eql([2]);
    await owl.setBarns([barn], { beam: 3 });
    expect(await valuesOf(Perch, 'beam')).to.eql([3]);
  });
});
