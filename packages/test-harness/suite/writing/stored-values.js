const { DataTypes, fn, literal, Op, UniqueConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { pluck, valuesOf } = require('../support/rows');

const all = { where: {} };

chapter('what a write stores', () => {
  section('when a hook touches an attribute that was not loaded', () => {
    setup(async ({ sequelize }) => {
      const Member = sequelize.define(
        'member',
        {
          email: DataTypes.STRING,
          pin: DataTypes.STRING,
          hash: DataTypes.STRING,
          role: { type: DataTypes.STRING, defaultValue: 'guest' },
        },
        { paranoid: true },
      );
      await sequelize.sync();
      await Member.create({ email: 'ada@example.org', pin: '1', hash: '#1', role: 'admin' });
      const stored = () => Member.findByPk(1, { paranoid: false, hooks: false, raw: true });
      return { Member, stored, partly: () => Member.findByPk(1, { attributes: ['id'] }) };
    });

    const tidy = (member) => {
      member.email = String(member.email).trim();
    };
    const hooks = 'afterFind beforeValidate afterValidate beforeUpdate beforeSave afterUpdate beforeDestroy';
    for (const hook of `${hooks} afterDestroy beforeRestore`.split(' ')) {
      test(`${hook} stores nothing in it`, async ({ Member, stored, partly }) => {
        Member.addHook(hook, tidy);
        const member = await partly();
        await member.update({ pin: '2' });
        await member.set('pin', '3').save();
        await member.destroy();
        await member.restore();
        expect(await stored()).to.include({ email: 'ada@example.org', pin: '3' });
        expect(member.toJSON()).not.to.have.property('email');
      });
    }

    test('Model.update stores nothing made from it, nor from its default', async ({ Member, stored }) => {
      Member.beforeValidate(tidy);
      Member.beforeValidate((member) =>
        member.set({ role: member.role.toUpperCase(), hash: `#${member.email}` }),
      );
      await Member.update({ pin: '2' }, all);
      expect(await stored()).to.include({ email: 'ada@example.org', pin: '2', hash: '#1', role: 'admin' });
    });

    for (const hook of ['beforeValidate', 'beforeUpdate']) {
      test(`what ${hook} makes of the given values is stored`, async ({ Member, stored, partly }) => {
        Member.addHook(hook, (member) => member.set('hash', `#${member.pin}`));
        await (await partly()).update({ pin: '2' });
        expect((await stored()).hash).to.equal('#2');
        await Member.update({ pin: '3' }, { ...all, individualHooks: hook === 'beforeUpdate' });
        expect((await stored()).hash).to.equal('#3');
      });
    }
  });

  section('in a part of a JSON value', { needs: [DataTypes.JSON, 'jsonEdits'] }, () => {
    setup(async ({ sequelize }) => {
      const Ticket = await sequelize
        .define('ticket', {
          facts: { type: DataTypes.JSON, field: 'the_facts', defaultValue: { fresh: true } },
        })
        .sync();
      await Ticket.create({ facts: { os: 'mac', tags: ['a', { b: 1 }], size: 3 } });
      return { Ticket, facts: async () => (await Ticket.findByPk(1)).facts };
    });

    for (const [way, options] of Object.entries({
      'Model.update': {},
      'Model.update without validation': { validate: false },
      'Model.update with individualHooks': { individualHooks: true },
      'Model.update with fields': { fields: ['facts'] },
    })) {
      test(`${way} keeps the rest`, async ({ Ticket, facts }) => {
        const parts = {
          'facts.tags.1.c': null,
          'facts.tags.2': '7',
          'facts.size.cm': 1.5,
          'facts.by.0.name': 'O\'Hara "\\" é',
          "facts.it's a $key": { on: [true] },
          'facts.open': false,
        };
        expect((await Ticket.update(parts, { ...all, ...options }))[0]).to.equal(1);
        expect(await facts()).to.eql({
          os: 'mac',
          tags: ['a', { b: 1, c: null }, '7'],
          size: { cm: 1.5 },
          by: { 0: { name: 'O\'Hara "\\" é' } },
          "it's a $key": { on: [true] },
          open: false,
        });
      });
    }

    test('NULL counts as an empty object, and a part can be an expression', async ({ Ticket, facts }) => {
      await Ticket.update({ facts: null }, all);
      await Ticket.update({ 'facts.a.b': literal('1 + 1') }, all);
      expect(await facts()).to.eql({ a: { b: 2 } });
    });

    test('racing updates of different parts all hold', async ({ Ticket, facts }) => {
      const keys = ['a', 'b', 'c', 'd', 'e', 'f'];
      await Promise.all(
        keys.map((key, at) =>
          Ticket.update({ [`facts.${key}`]: 1 }, { ...all, individualHooks: at % 2 === 0 }),
        ),
      );
      expect(await facts()).to.include.keys('os', ...keys);
    });

    test('an instance that has not loaded the value keeps the rest', async ({ Ticket, facts }) => {
      Ticket.beforeUpdate((ticket) => ticket.set('facts', { ...ticket.facts }));
      const ticket = await Ticket.findByPk(1, { attributes: ['id'] });
      await ticket.update({ 'facts.size': 4 });
      expect(await facts()).to.include({ os: 'mac', size: 4 });
      expect(ticket.facts).to.eql(await facts());
    });

    test('an upsert keeps the rest of a stored row', { needs: ['upsert'] }, async ({ Ticket, facts }) => {
      await Ticket.upsert({ id: 1, 'facts.size': 4 });
      expect(await facts()).to.include({ os: 'mac', size: 4 });
      const [fresh] = await Ticket.upsert({ id: 2, 'facts.size': 5 });
      expect(fresh.facts).to.eql({ fresh: true, size: 5 });
    });

    test('a path too long to write is refused', ({ Ticket }) =>
      rejection(Ticket.update({ [`facts${'.0'.repeat(7)}`]: 1 }, all), RangeError, /larger part/));
  });

  section('is what its instance holds', () => {
    setup(async ({ sequelize }) => {
      const Plan = sequelize.define('plan', {
        code: { type: DataTypes.STRING(20), unique: true },
        name: DataTypes.STRING,
        seats: { type: DataTypes.INTEGER, defaultValue: 1 },
      });
      await sequelize.sync();
      return { Plan, plan: await Plan.create({ code: 'pro', name: 'Old', seats: 50 }) };
    });

    test('after an update by an expression, and already in the hook', async ({ Plan, plan }) => {
      const seen = [];
      Plan.afterUpdate(({ seats }) => void seen.push(seats));
      await plan.update({ seats: literal('seats + 1') });
      const [, [each]] = await Plan.update(
        { seats: literal('seats + 1') },
        { ...all, individualHooks: true },
      );
      expect([plan.seats, plan.changed(), each.seats, seen]).to.eql([51, false, 52, [51, 52]]);
    });

    test('after create and bulkCreate with an expression', async ({ Plan }) => {
      expect((await Plan.create({ name: fn('upper', 'a') })).name).to.equal('A');
      const plans = await Plan.bulkCreate([{ name: fn('upper', 'b') }, { name: 'c' }]);
      expect(pluck(plans, 'name')).to.eql(['B', 'c']);
    });

    test('after an increment, unless its guard failed', async ({ Plan, plan }) => {
      await Plan.update({ seats: 60 }, all);
      plan.name = 'Unsaved';
      await plan.decrement('seats', { where: { seats: { [Op.gt]: 99 } } });
      expect(plan.seats).to.equal(50);
      await plan.increment('seats');
      expect([plan.seats, plan.name, plan.changed()]).to.eql([61, 'Unsaved', ['name']]);
    });

    test('after an upsert or updateOnDuplicate', { needs: ['upsert'] }, async ({ Plan }) => {
      const [plan] = await Plan.upsert({ code: 'pro', name: 'New' });
      expect(plan.get()).to.eql((await Plan.findByPk(1)).get());
      const rows = ['pro', 'lite'].map((code) => ({ code, name: 'Newer' }));
      const plans = await Plan.bulkCreate(rows, { updateOnDuplicate: ['name'] });
      expect([pluck(plans, 'seats'), plans[0].id]).to.eql([[50, 1], 1]);
    });
  });

  test('an upsert matches on a partial index', { needs: ['conflictWhere'] }, async ({ sequelize }) => {
    const indexes = [{ unique: true, fields: ['code'], where: { deleted_at: null } }];
    const Seat = await sequelize
      .define(
        'seat',
        { code: DataTypes.STRING, holder: DataTypes.STRING },
        { paranoid: true, underscored: true, indexes },
      )
      .sync();
    await (await Seat.create({ code: 'A', holder: 'gone' })).destroy();
    for (const holder of ['Kim', 'Lee']) await Seat.upsert({ code: 'A', holder });
    expect(await valuesOf(Seat, 'holder')).to.eql(['Lee']);
    await Seat.bulkCreate([{ code: 'A', holder: 'Mo' }], { updateOnDuplicate: ['holder'] });
    expect(pluck(await Seat.findAll({ paranoid: false, order: ['id'] }), 'holder')).to.eql(['gone', 'Mo']);
  });

  test('restartIdentity starts the keys again, and needs none', async ({ sequelize }) => {
    const Word = await sequelize
      .define('word', { text: { type: DataTypes.STRING(9), primaryKey: true } })
      .sync();
    await Word.truncate({ restartIdentity: true });
    const Meal = await sequelize.define('meal', {}).sync();
    await Meal.bulkCreate([{}, {}]);
    await Meal.truncate({ restartIdentity: true });
    expect((await Meal.create()).id).to.equal(1);
  });

  test('a broken composite key reports each value whole', async ({ sequelize }) => {
    const part = () => ({ type: DataTypes.STRING(40), unique: 'place' });
    const Slot = await sequelize.define('slot', { room: part(), name: part() }).sync();
    const values = { room: 'north-wing, 2', name: 'a-b, c' };
    await Slot.create(values);
    const { errors } = await rejection(Slot.create(values), UniqueConstraintError);
    expect(errors.map(({ path, value }) => [path, value])).to.eql(Object.entries(values));
  });
});
