const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, test } = require('@rowan-orm/test-harness');
const { expectModes, outcomeOf, storedValues } = require('./support/modes');

function users(sequelize, options) {
  const User = sequelize.define(
    'user',
    {
      name: DataTypes.STRING,
      slug: { type: DataTypes.STRING, field: 'the_slug', validate: { len: [1, 5] } },
    },
    options,
  );
  return {
    User,
    fill: () => User.create({ name: 'Ann', slug: 'old' }, { hooks: false }),
    load: (find) => User.findByPk(1, find),
    slugs: () => storedValues(User, 'slug'),
  };
}

const setSlug = (values) => void (values.slug = 'new');

/** Replaces a method of the query interface. `around` is given its arguments, and a function to call it with. */
function wrap(sequelize, method, around) {
  const queryInterface = sequelize.getQueryInterface();
  const original = queryInterface[method];
  queryInterface[method] = (...args) => around(args, () => original.apply(queryInterface, args));
}

chapter('corrections of hooks', () => {
  for (const [hook, edit, write] of [
    ['beforeUpsert', setSlug, (User) => User.upsert({ id: 1, name: 'Bo' })],
    ['beforeValidate', setSlug, async (User) => (await User.findByPk(1)).update({ name: 'Bo' })],
    ['afterValidate', setSlug, (User) => User.update({ name: 'Bo' }, { where: {} })],
    [
      'beforeBulkUpdate',
      ({ attributes }) => setSlug(attributes),
      (User) => User.update({ name: 'Bo' }, { where: {} }),
    ],
  ]) {
    test(`hookWrites: ${hook}`, { needs: ['upsert'] }, (context) =>
      expectModes(
        context,
        'hookWrites',
        (sequelize) => {
          const { User, fill, slugs } = users(sequelize);
          return {
            fill,
            ordinary: () => write(User),
            act: () => write(User.addHook(hook, edit)).then(slugs),
          };
        },
        { off: ['old'], on: ['new'] },
      ),
    );
  }

  test('unloadedAttributeGuard', (context) =>
    expectModes(
      context,
      'unloadedAttributeGuard',
      (sequelize) => {
        const { User, fill, load, slugs } = users(sequelize);
        User.beforeUpdate((user) => void (user.slug = user.slug ?? 'none'));
        return {
          fill,
          ordinary: async () => (await load()).update({ name: 'Bo' }),
          act: async () => (await load({ attributes: ['id', 'name'] })).update({ name: 'Cy' }).then(slugs),
        };
      },
      { off: ['none'], on: ['old'] },
    ));

  test('singleValidation: an update', (context) =>
    expectModes(
      context,
      'singleValidation',
      (sequelize) => {
        const { User, fill, load } = users(sequelize);
        return {
          fill,
          ordinary: async () => (await load()).update({ name: 'Bo' }),
          async act() {
            User.beforeValidate((user) => void (user.name += '!'));
            await (await load()).update({ name: 'Cy' });
            return await storedValues(User, 'name');
          },
        };
      },
      { off: ['Cy!!'], on: ['Cy!'] },
    ));

  test('singleValidation: what beforeCreate sets', (context) =>
    expectModes(
      context,
      'singleValidation',
      (sequelize) => {
        const { User } = users(sequelize);
        User.beforeCreate((user) => void (user.slug = user.name));
        return {
          ordinary: () => User.create({ name: 'Ann' }),
          act: () => outcomeOf(User.create({ name: 'Annabel' })),
        };
      },
      { off: 'resolved', on: 'SequelizeValidationError' },
    ));

  test('unsavedHookChanges', (context) =>
    expectModes(
      context,
      'unsavedHookChanges',
      (sequelize) => {
        const { User } = users(sequelize);
        User.afterCreate(setSlug);
        return {
          ordinary: () => User.create({ slug: 'new' }),
          act: async () => (await User.create({ slug: 'old' })).changed(),
        };
      },
      { off: false, on: ['slug'] },
    ));

  test('plainHookArguments', (context) =>
    expectModes(
      context,
      'plainHookArguments',
      (sequelize) => {
        const { User, fill } = users(sequelize, { paranoid: true });
        const rename = () => User.update({ name: 'Bo' }, { where: { id: 1 } });
        return {
          fill,
          ordinary: rename,
          async act() {
            const seen = [];
            User.beforeBulkUpdate(({ where }) => seen.push(where[Op.and]?.length ?? where));
            User.afterCreate((user) => seen.push(user.changed('id')));
            await rename();
            return [...seen, (await User.create()).changed(), seen[1]];
          },
        };
      },
      { off: [2, false, !context.capabilities.returnsRowsByDefault], on: [{ id: 1 }, false, false] },
    ));

  test('retestedRowHooks', (context) =>
    expectModes(
      context,
      'retestedRowHooks',
      (sequelize) => {
        const { User, fill, slugs } = users(sequelize);
        return {
          fill: () => fill().then(fill),
          ordinary: () => User.update({ name: 'Bo' }, { where: { id: 2 }, individualHooks: true }),
          act() {
            User.beforeDestroy(() => User.create({ name: 'Bo', slug: 'late' }));
            return User.destroy({ where: { name: 'Bo' }, individualHooks: true }).then(slugs);
          },
        };
      },
      { off: ['old'], on: ['old', 'late'] },
    ));

  test('directWrites: which methods are called', { needs: ['upsert'] }, (context) =>
    expectModes(
      context,
      'directWrites',
      (sequelize) => {
        const { User, slugs } = users(sequelize);
        const methods = [
          'insert',
          'update',
          'increment',
          'bulkInsert',
          'bulkUpdate',
          'upsert',
          'bulkDelete',
          'delete',
        ];
        return {
          ordinary: () => User.bulkCreate([{ slug: 'a' }]),
          async act() {
            const called = [];
            for (const method of methods)
              wrap(sequelize, method, (_args, call) => called.push(method) && call());
            const user = await User.create({ slug: 'b' });
            await user.update({ slug: 'c' });
            await User.increment('id', { by: 10, where: { id: 1 } });
            await User.bulkCreate([{ id: 20, slug: 'd' }, { id: 21 }]);
            const [count] = await User.update({ slug: 'e' }, { where: { slug: 'd' } });
            await User.upsert({ id: 11, slug: 'f' });
            await User.destroy({ where: { id: 21 } });
            const stored = await slugs();
            await user.destroy();
            return [
              called.join() === methods.join() ? 'each' : called,
              user.id,
              count,
              stored,
              await User.count(),
            ];
          },
        };
      },
      { off: ['each', 2, 1, ['c', 'f', 'e'], 2], on: [[], 2, 1, ['c', 'f', 'e'], 2] },
    ),
  );

  test('directWrites: a replaced method can change the write, and make others with its options', (context) =>
    expectModes(
      context,
      'directWrites',
      (sequelize) => {
        const { User, fill, slugs } = users(sequelize);
        const Entry = sequelize.define('entry', { about: DataTypes.INTEGER }, { timestamps: false });
        return {
          fill,
          async act() {
            wrap(sequelize, 'insert', async ([user, table, values, options], call) => {
              if (table !== 'users') return await call();
              values.the_slug += '!';
              const answer = await call();
              await sequelize.getQueryInterface().insert(null, 'entries', { about: user.id }, options);
              return answer;
            });
            await User.create({ slug: 'a' });
            return [await slugs(), await storedValues(Entry, 'about')];
          },
        };
      },
      { off: [['old', 'a!'], [2]], on: [['old', 'a'], []] },
    ));

  test('directWrites: a stub takes the write', (context) =>
    expectModes(
      context,
      'directWrites',
      (sequelize) => {
        const { User, fill, slugs } = users(sequelize);
        return {
          fill,
          async act() {
            wrap(sequelize, 'bulkDelete', async () => 7);
            return [await User.destroy({ where: {} }), await slugs()];
          },
        };
      },
      { off: [7, ['old']], on: [1, []] },
    ));
});
