const { inspect } = require('node:util');
const { DataTypes, fn, InstanceError, literal } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { asJson, names, stored, valuesOf } = require('../support/rows');

chapter('instances', () => {
  setup(async ({ sequelize }) => {
    const Jam = sequelize.define(
      'jam',
      {
        name: DataTypes.STRING,
        jars: { type: DataTypes.INTEGER, defaultValue: 1 },
        price: { type: DataTypes.INTEGER, field: 'price_cents' },
        madeAt: DataTypes.DATE,
      },
      { tableName: 'jams', timestamps: false },
    );
    await sequelize.sync();
    const jam = await Jam.create({
      name: 'plum',
      jars: 10,
      price: 300,
      madeAt: new Date('2020-09-01T00:00:00Z'),
    });
    return { Jam, jam, rows: (...columns) => stored(sequelize, 'jams', columns) };
  });

  test('values that are not an object are refused, and nothing is written', async ({ Jam, jam, rows }) => {
    await rejection(jam.update('name', 'fig'), TypeError, /update takes .*an object.*a string/);
    await rejection(jam.update([{ name: 'fig' }]), TypeError, /an array/);
    await rejection(Jam.update('name', { where: {} }), TypeError, /a string/);
    await rejection(Jam.create([{ name: 'fig' }]), TypeError, /create takes .*an array/);
    await rejection(Jam.upsert('fig'), TypeError, /upsert takes/);
    await rejection(Jam.bulkCreate([{ name: 'fig' }, 5]), TypeError, /bulkCreate takes .*a number/);
    expect(await rows('name')).to.eql([{ name: 'plum' }]);
  });

  test('null in place of options stands for none', async ({ sequelize, Jam, jam, rows }) => {
    const Lid = sequelize.define('lid', {});
    Jam.hasMany(Lid);
    await Lid.sync(null);
    await jam.update({ jars: 2 }, null);
    await jam.increment('jars', null);
    expect((await jam.reload(null)).jars).to.equal(3);
    await jam.setLids([await Lid.create({}, null)], null);
    expect([await jam.countLids(null), (await jam.getLids(null)).length]).to.eql([1, 1]);
    await jam.setLids(null, null);
    await Jam.bulkCreate([{ name: 'fig' }], null);
    expect([await Jam.count(null), await Jam.max('jars', null)]).to.eql([2, 3]);
    await jam.destroy(null);
    expect(await rows('name')).to.eql([{ name: 'fig' }]);
  });

  test('a model is logged as its name, without its connection', ({ Jam }) => {
    expect(inspect({ model: Jam, scoped: Jam.unscoped() })).to.equal('{ model: jam, scoped: jam }');
  });

  section('building and creating', () => {
    test('build stores nothing until save', async ({ Jam }) => {
      const jam = Jam.build({ name: 'fig' });
      expect([jam.isNewRecord, jam.id, jam.jars, await Jam.count()]).to.eql([true, null, 1, 1]);
      expect(await jam.save()).to.equal(jam);
      expect([jam.isNewRecord, jam.id]).to.eql([false, 2]);
      expect(await valuesOf(Jam, 'name')).to.eql(['plum', 'fig']);
    });

    test('new and a list build too', ({ Jam }) => {
      expect(new Jam({ name: 'fig' }).toJSON()).to.eql({ id: null, name: 'fig', jars: 1 });
      expect(Jam.build([{ name: 'a' }, { name: 'b' }]).map((jam) => jam.name)).to.eql(['a', 'b']);
    });

    test('an unknown key is dropped', async ({ Jam }) => {
      expect((await Jam.create({ name: 'fig', colour: 'brown' })).toJSON()).not.to.have.property('colour');
    });

    test('fields limits what create stores', async ({ Jam }) => {
      const { id } = await Jam.create({ name: 'fig', price: 1 }, { fields: ['name'] });
      expect((await Jam.findByPk(id)).get()).to.include({ name: 'fig', price: null, jars: 1 });
    });

    test('a key can be given', async ({ Jam }) => {
      expect((await Jam.create({ id: 40, name: 'fig' })).id).to.equal(40);
      expect(await valuesOf(Jam, 'id')).to.eql([1, 40]);
    });

    test('a row can have nothing but its key', async ({ sequelize }) => {
      const Token = await sequelize.define('token', {}, { timestamps: false }).sync();
      await Token.create();
      await Token.bulkCreate([{}, {}]);
      expect(await valuesOf(Token, 'id')).to.eql([1, 2, 3]);
    });

    test('rows created at once each get their own key', async ({ Jam }) => {
      const jams = await Promise.all([...'abcdefgh'].map((name) => Jam.create({ name })));
      for (const { id, name } of jams) expect((await Jam.findByPk(id)).name).to.equal(name);
    });

    test(
      'what the database computed is read back',
      { needs: ['returnsRowsByDefault'] },
      async ({ Jam, jam }) => {
        expect((await Jam.create({ name: fn('upper', 'fig') })).name).to.equal('FIG');
        expect((await jam.increment('jars')).jars).to.equal(11);
      },
    );
  });

  section('saving', () => {
    test('writes only what changed', async ({ Jam, jam, rows }) => {
      await Jam.update({ price: 350 }, { where: {} });
      jam.name = 'damson';
      await jam.save();
      expect(await rows('name', 'price_cents')).to.eql([{ name: 'damson', price_cents: 350 }]);
    });

    test('sends nothing when nothing changed', async ({ jam, record }) => {
      jam.set({ name: 'plum', madeAt: new Date('2020-09-01T00:00:00Z') });
      expect(await record(() => jam.save())).to.eql([]);
    });

    test('fields leaves the other changes pending', async ({ jam, rows }) => {
      await jam.set({ name: 'damson', jars: 2 }).save({ fields: ['jars'] });
      expect(await rows('name', 'jars')).to.eql([{ name: 'plum', jars: 2 }]);
      expect(jam.changed()).to.eql(['name']);
    });

    test('update writes its own values and no earlier change', async ({ jam, rows }) => {
      jam.name = 'damson';
      expect(await jam.update({ jars: 2, price: undefined })).to.equal(jam);
      expect(await rows('name', 'jars', 'price_cents')).to.eql([{ name: 'plum', jars: 2, price_cents: 300 }]);
    });

    test('takes null, zero and the empty string', async ({ jam, rows }) => {
      await jam.update({ name: '', jars: 0, price: null });
      expect(await rows('name', 'jars', 'price_cents')).to.eql([{ name: '', jars: 0, price_cents: null }]);
    });

    test('takes an expression', async ({ jam, rows }) => {
      await jam.update({ jars: literal('jars * 2') });
      expect(await rows('jars')).to.eql([{ jars: 20 }]);
    });

    test('never moves a stored row’s key', async ({ jam, rows }) => {
      await jam.update({ id: 7, jars: 2 });
      expect(await rows('id', 'jars')).to.eql([{ id: 1, jars: 2 }]);
    });

    test('omitNull leaves null out', { options: { omitNull: true } }, async ({ jam, rows }) => {
      await jam.update({ name: null, jars: 2 });
      expect(await rows('name', 'jars')).to.eql([{ name: 'plum', jars: 2 }]);
    });

    test(
      'omitNull still clears what is named like a key',
      { options: { omitNull: true } },
      async ({ sequelize }) => {
        const Lid = await sequelize.define('lid', { makerId: DataTypes.INTEGER }).sync();
        await (await Lid.create({ makerId: 1 })).update({ makerId: null });
        expect(await stored(sequelize, 'lids', ['makerId'])).to.eql([{ makerId: null }]);
      },
    );

    test('a failed save keeps its changes for the next try', async ({ Jam, jam, rows }) => {
      Jam.beforeUpdate('refuse', () => Promise.reject(new Error('Refused')));
      await rejection(jam.update({ jars: 2 }), 'Refused');
      Jam.removeHook('beforeUpdate', 'refuse');
      await jam.save();
      expect(await rows('jars')).to.eql([{ jars: 2 }]);
    });

    test('a key beyond 2^53 addresses its own row', async ({ sequelize }) => {
      const Grain = await sequelize
        .define('grain', { id: { type: DataTypes.BIGINT, primaryKey: true }, name: DataTypes.STRING })
        .sync();
      await Grain.bulkCreate(
        [0, 1, 2].map((digit) => ({ id: `115292150460684697${digit}`, name: `n${digit}` })),
      );
      const grain = await Grain.findOne({ where: { name: 'n1' } });
      expect(String(grain.id)).to.equal('1152921504606846971');
      await grain.update({ name: 'edited' });
      await (await Grain.findByPk(1152921504606846972n)).destroy();
      expect(await valuesOf(Grain, 'name')).to.eql(['n0', 'edited']);
    });

    test('a row without a primary key is found by its values', async ({ sequelize }) => {
      const Note = sequelize.define(
        'note',
        { name: DataTypes.STRING(10), stars: DataTypes.INTEGER },
        { timestamps: false },
      );
      Note.removeAttribute('id');
      await Note.sync();
      await Note.bulkCreate([
        { name: 'a', stars: 1 },
        { name: 'b', stars: 1 },
      ]);
      await (await Note.findOne({ where: { name: 'a' } })).update({ name: 'c' });
      await (await Note.findOne({ where: { name: 'b' } })).destroy();
      expect(names(await Note.findAll())).to.eql(['c']);
    });

    test('a hook’s change to an unchanged row moves updatedAt', async ({ sequelize }) => {
      const Note = sequelize.define('note', { stars: DataTypes.INTEGER });
      await Note.sync();
      const updatedAt = new Date('2001-01-01T00:00:00Z');
      const note = await Note.create({ stars: 1, updatedAt }, { silent: true });
      Note.beforeSave((row) => void (row.stars = 2));
      await note.save();
      await note.reload();
      expect([note.stars, note.updatedAt > updatedAt]).to.eql([2, true]);
    });
  });

  section('tracking changes', () => {
    test('changed and previous follow set and save', async ({ Jam }) => {
      const jam = await Jam.findOne();
      expect([jam.changed(), jam.previous('name')]).to.eql([false, 'plum']);
      jam.name = 'damson';
      expect([jam.changed(), jam.changed('name'), jam.changed('jars')]).to.eql([['name'], true, false]);
      expect([jam.previous('name'), jam.previous()]).to.eql(['plum', { name: 'plum' }]);
      await jam.save();
      expect([jam.changed(), jam.previous('name')]).to.eql([false, 'damson']);
    });

    test('a change can be declared', async ({ jam, rows }) => {
      jam.dataValues.name = 'damson';
      jam.changed('name', true);
      await jam.save();
      expect(await rows('name')).to.eql([{ name: 'damson' }]);
    });

    section('of JSON', { needs: [DataTypes.JSON] }, () => {
      setup(async ({ sequelize }) => {
        const Recipe = await sequelize.define('recipe', { steps: DataTypes.JSON }).sync();
        await Recipe.create({ steps: { boil: { minutes: 5 } } });
        return { recipe: await Recipe.findOne(), storedSteps: async () => (await Recipe.findOne()).steps };
      });

      test('a copy of an object that was edited in place is stored', async ({ recipe, storedSteps }) => {
        recipe.steps.boil.minutes = 9;
        await recipe.update({ steps: { ...recipe.steps, cool: undefined } });
        expect(await storedSteps()).to.eql({ boil: { minutes: 9 } });
        recipe.steps.boil.minutes = 12;
        await recipe.update({ steps: structuredClone(recipe.steps) });
        expect(await storedSteps()).to.eql({ boil: { minutes: 12 } });
      });

      test('a path can be set', async ({ recipe, storedSteps }) => {
        await recipe.set('steps.boil.minutes', 7).save();
        expect(await storedSteps()).to.eql({ boil: { minutes: 7 } });
      });
    });
  });

  section('values', () => {
    test('get, toJSON and JSON.stringify give the attributes', ({ jam }) => {
      expect(asJson(jam)).to.eql({
        id: 1,
        name: 'plum',
        jars: 10,
        price: 300,
        madeAt: '2020-09-01T00:00:00.000Z',
      });
      expect(jam.get({ plain: true })).to.eql(jam.toJSON());
      expect(jam.dataValues).to.eql(jam.toJSON());
    });

    test('toJSON gives a copy', ({ jam }) => {
      const copy = jam.toJSON();
      copy.name = 'x';
      expect(jam.name).to.equal('plum');
    });

    test('equals compares keys', async ({ Jam, jam }) => {
      const [same, other] = [await Jam.findByPk(1), await Jam.create({ name: 'plum' })];
      expect([jam.equals(same), jam.equals(other), jam.equalsOneOf([other, same])]).to.eql([
        true,
        false,
        true,
      ]);
      expect(jam.where()).to.eql({ id: 1 });
    });
  });

  test('reload takes the stored values and drops pending changes', async ({ Jam, jam }) => {
    await Jam.update({ jars: 3 }, { where: {} });
    jam.name = 'damson';
    expect(await jam.reload()).to.equal(jam);
    expect([jam.name, jam.jars, jam.changed()]).to.eql(['plum', 3, false]);
  });

  test('destroy deletes that row only, after which reload fails', async ({ Jam, jam }) => {
    await Jam.create({ name: 'fig' });
    await jam.destroy();
    expect(await valuesOf(Jam, 'name')).to.eql(['fig']);
    await rejection(jam.reload(), InstanceError);
  });

  section('increment and decrement', () => {
    test('take a name, a list or amounts', async ({ jam, rows }) => {
      await jam.increment('jars');
      await jam.increment(['jars', 'price'], { by: 5 });
      await jam.decrement({ jars: 2, price: -10 });
      await jam.decrement('price', { by: 0 });
      expect(await rows('jars', 'price_cents')).to.eql([{ jars: 14, price_cents: 315 }]);
    });

    test('lose nothing when they overlap', async ({ jam, rows }) => {
      await Promise.all(Array.from({ length: 10 }, () => jam.increment('jars')));
      expect(await rows('jars')).to.eql([{ jars: 20 }]);
    });

    test('work on a model, with a where', async ({ Jam }) => {
      await Jam.create({ name: 'fig' });
      await Jam.decrement('jars', { by: 4, where: { price: 300 } });
      expect(await valuesOf(Jam, 'jars')).to.eql([6, 1]);
      await rejection(() => Jam.increment('jars', {}), /where/);
    });
  });
});
