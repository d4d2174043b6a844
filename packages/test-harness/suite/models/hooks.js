const { DataTypes, Model, Sequelize, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { named, names, valuesOf } = require('../support/rows');

const EVENTS =
  'Validate Create Update Save Destroy Restore Upsert BulkCreate BulkUpdate BulkDestroy BulkRestore Find';
const HOOKS = [
  ...EVENTS.split(' ').flatMap((event) => [`before${event}`, `after${event}`]),
  'validationFailed',
  'beforeFindAfterExpandIncludeAll',
  'beforeFindAfterOptions',
  'beforeCount',
];

const FIND = 'beforeFind beforeFindAfterExpandIncludeAll beforeFindAfterOptions afterFind';
const all = { where: {} };
const each = { ...all, individualHooks: true };

/** An operation on a model with one row, and the hooks that it runs, in order. */
const SEQUENCES = {
  create: [
    ({ Boat }) => Boat.create({ name: 'b' }),
    'beforeValidate afterValidate beforeCreate beforeSave afterCreate afterSave',
  ],
  'instance.update': [
    ({ boat }) => boat.update({ name: 'b' }),
    'beforeValidate afterValidate beforeUpdate beforeSave afterUpdate afterSave',
  ],
  'instance.destroy': [({ boat }) => boat.destroy(), 'beforeDestroy afterDestroy'],
  'instance.restore': [({ boat }) => boat.restore(), 'beforeRestore afterRestore'],
  'a failed validation': [
    ({ Boat }) => rejection(Boat.create({ name: '' }), ValidationError),
    'beforeValidate validationFailed',
  ],
  upsert: [
    ({ Boat }) => Boat.upsert({ id: 1, name: 'b' }),
    'beforeValidate afterValidate beforeUpsert afterUpsert',
  ],
  bulkCreate: [({ Boat }) => Boat.bulkCreate(named('b')), 'beforeBulkCreate afterBulkCreate'],
  'bulkCreate with individualHooks': [
    ({ Boat }) => Boat.bulkCreate(named('b'), { individualHooks: true }),
    'beforeBulkCreate beforeCreate beforeSave afterCreate afterSave afterBulkCreate',
  ],
  'Model.update': [
    ({ Boat }) => Boat.update({ name: 'b' }, all),
    'beforeValidate afterValidate beforeBulkUpdate afterBulkUpdate',
  ],
  'Model.destroy': [({ Boat }) => Boat.destroy(all), 'beforeBulkDestroy afterBulkDestroy'],
  'Model.destroy with individualHooks': [
    ({ Boat }) => Boat.destroy(each),
    `beforeBulkDestroy ${FIND} beforeDestroy afterDestroy afterBulkDestroy`,
  ],
  'Model.restore': [({ Boat }) => Boat.restore(all), 'beforeBulkRestore afterBulkRestore'],
  findAll: [({ Boat }) => Boat.findAll(), FIND],
  count: [({ Boat }) => Boat.count(), 'beforeCount'],
  'hooks: false': [({ Boat }) => Boat.create({ name: 'b' }, { hooks: false }), ''],
};

const shout = (boat) => {
  boat.name = boat.name.toUpperCase();
};

chapter('hooks', () => {
  section('on a model', () => {
    setup(async ({ sequelize }) => {
      const Boat = sequelize.define(
        'boat',
        { name: { type: DataTypes.STRING, validate: { notEmpty: true } }, note: DataTypes.STRING },
        { paranoid: true },
      );
      await sequelize.sync();
      return { Boat, boat: await Boat.create({ name: 'a' }), calls: [] };
    });

    for (const [operation, [run, sequence]] of Object.entries(SEQUENCES)) {
      test(
        `run in order for ${operation}`,
        { needs: operation === 'upsert' ? [operation] : [] },
        async (context) => {
          for (const hook of HOOKS) context.Boat.addHook(hook, () => void context.calls.push(hook));
          await run(context);
          expect(context.calls.join(' ')).to.equal(sequence);
        },
      );
    }

    test('are awaited one after another', async ({ Boat, calls }) => {
      Boat.beforeCreate(async () => {
        await new Promise(setImmediate);
        calls.push('slow');
      });
      Boat.beforeCreate(() => calls.push('quick'));
      await Boat.create({ name: 'b' });
      expect(calls).to.eql(['slow', 'quick']);
    });

    test('get the instance, the caller’s own options and the model as this', async ({ Boat, calls }) => {
      Boat.afterCreate(function (boat, options) {
        calls.push(this, boat, options.actor);
      });
      const boat = await Boat.create({ name: 'b' }, { actor: 'ada' });
      expect(calls).to.have.ordered.members([Boat, boat, 'ada']);
    });

    test('can change what is stored, even an attribute that the caller did not', async ({ Boat, boat }) => {
      Boat.beforeCreate(shout);
      Boat.beforeUpdate((instance) => instance.set('note', `was ${instance.previous('name')}`));
      await Boat.create({ name: 'b' });
      await boat.update({ name: 'c' });
      expect(await valuesOf(Boat, 'name')).to.eql(['c', 'B']);
      expect(await valuesOf(Boat, 'note')).to.eql(['was a', null]);
    });

    test('have their changes validated', async ({ Boat, boat }) => {
      Boat.beforeUpdate((instance) => instance.set('name', ''));
      await rejection(boat.update({ note: 'x' }), ValidationError);
    });

    test('see what changed until the after hooks have run', async ({ Boat, boat, calls }) => {
      Boat.afterUpdate((instance) => calls.push(instance.changed('name'), instance.previous('name')));
      await boat.update({ name: 'b' });
      expect([...calls, boat.changed()]).to.eql([true, 'a', false]);
    });

    test('stop the operation by throwing', async ({ Boat, boat }) => {
      const refusal = new Error('Not today');
      for (const hook of ['beforeCreate', 'beforeUpdate', 'beforeDestroy'])
        Boat.addHook(hook, () => Promise.reject(refusal));
      expect(await rejection(Boat.create({ name: 'b' }), 'Not today')).to.equal(refusal);
      expect(await rejection(boat.update({ name: 'b' }), 'Not today')).to.equal(refusal);
      expect(await rejection(boat.destroy(), 'Not today')).to.equal(refusal);
      expect(await valuesOf(Boat, 'name')).to.eql(['a']);
    });

    test('can replace a validation error', async ({ Boat }) => {
      Boat.validationFailed((boat, options, error) => Promise.reject(new RangeError(error.errors[0].path)));
      await rejection(Boat.create({ name: '' }), RangeError, 'name');
    });

    test('can change a query, without touching the caller’s options', async ({ Boat }) => {
      await Boat.create({ name: 'b' });
      Boat.beforeFind((options) => {
        options.where.name = 'b';
      });
      Boat.afterFind((boats) => boats.forEach(shout));
      const options = { where: {} };
      expect(names(await Boat.findAll(options))).to.eql(['B']);
      expect(options).to.eql({ where: {} });
    });

    test('can change the values and the rows of a bulk update', async ({ Boat }) => {
      await Boat.create({ name: 'b' });
      Boat.beforeBulkUpdate((options) => {
        options.attributes.note += '!';
        options.where = { name: 'b' };
      });
      await Boat.update({ note: 'hi' }, all);
      expect(await valuesOf(Boat, 'note')).to.eql([null, 'hi!']);
    });

    test('can give each row of a bulk write its own value', async ({ Boat }) => {
      Boat.beforeCreate(shout);
      Boat.beforeUpdate((boat) => boat.set('note', `${boat.note} ${boat.name}`));
      await Boat.bulkCreate(named('b'), { individualHooks: true });
      const [count, boats] = await Boat.update({ note: 'hi' }, each);
      expect([count, boats.length]).to.eql([2, 2]);
      expect(await valuesOf(Boat, 'note')).to.eql(['hi a', 'hi B']);
    });

    test('take part in the caller’s transaction', async ({ sequelize, Boat }) => {
      Boat.afterUpdate((boat, { transaction }) => Boat.create({ name: 'copy' }, { transaction }));
      const transaction = await sequelize.transaction();
      await (await Boat.findOne({ transaction })).update({ name: 'b' }, { transaction });
      expect(await Boat.count({ transaction })).to.equal(2);
      await transaction.rollback();
      expect(await valuesOf(Boat, 'name')).to.eql(['a']);
    });

    test('can be removed by name or by function', async ({ Boat, calls }) => {
      const anonymous = () => calls.push('anonymous');
      Boat.addHook('afterSave', 'audit', () => calls.push('audit')).addHook('afterSave', anonymous);
      Boat.afterSave('kept', () => calls.push('kept'));
      Boat.removeHook('afterSave', 'audit').removeHook('afterSave', anonymous);
      await Boat.create({ name: 'b' });
      expect(calls).to.eql(['kept']);
      expect([Boat.hasHook('afterSave'), Boat.hasHook('afterFind')]).to.eql([true, false]);
    });

    test('apply to a scoped model too', async ({ Boat }) => {
      const Unscoped = Boat.unscoped();
      Boat.beforeCreate(shout);
      expect((await Unscoped.create({ name: 'b' })).name).to.equal('B');
    });

    test('must be of a known type', ({ Boat }) =>
      rejection(() => Boat.addHook('beforeSink', () => {}), /beforeSink/));
  });

  section('on the instance', () => {
    test('a default hook gives way to the model’s, and a permanent one runs after it', async ({ open }) => {
      const calls = [];
      const hook = (name) => ({ beforeCreate: () => void calls.push(name) });
      const sequelize = open({ define: { hooks: hook('default') }, hooks: hook('permanent') });
      sequelize.addHook('beforeCreate', hook('added').beforeCreate);
      const Plain = sequelize.define('plain', {});
      const Special = sequelize.define('special', {}, { hooks: hook('own') });
      await sequelize.sync();
      await Plain.create();
      await Special.create();
      expect(calls).to.eql(['default', 'permanent', 'added', 'own', 'permanent', 'added']);
    });

    test('beforeDefine can change a model, and afterDefine sees it', ({ sequelize }) => {
      const defined = [];
      sequelize.beforeDefine((attributes, options) => {
        attributes.tenant = DataTypes.STRING;
        options.timestamps = false;
      });
      sequelize.afterDefine((model) => defined.push(model));
      const Boat = class Boat extends Model {}.init({}, { sequelize });
      expect(Boat.getAttributes()).to.have.keys('id', 'tenant');
      expect(defined).to.eql([Boat]);
    });

    test('beforeInit and afterInit surround the constructor', ({ open, defer }) => {
      const seen = [];
      Sequelize.beforeInit('test', (config, options) => void (options.define = { timestamps: false }));
      Sequelize.afterInit('test', (sequelize) => seen.push(sequelize));
      defer(() => ['beforeInit', 'afterInit'].forEach((hook) => Sequelize.removeHook(hook, 'test')));
      const sequelize = open();
      expect(seen).to.have.members([sequelize]);
      expect(sequelize.define('boat', {}).getAttributes()).to.have.keys('id');
    });
  });

  test('surround the making of an association', ({ sequelize }) => {
    const [Boat, Oar] = ['boat', 'oar'].map((name) => sequelize.define(name, {}));
    const calls = [];
    Boat.beforeAssociate(({ source, target }) => calls.push(source, target));
    Boat.afterAssociate(({ association }) => calls.push(association));
    const oars = Boat.hasMany(Oar, { hooks: true });
    expect(calls).to.have.ordered.members([Boat, Oar, oars]);
  });
});
