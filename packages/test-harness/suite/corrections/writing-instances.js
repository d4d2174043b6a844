const { DataTypes, literal, Op } = require('@rowan-orm/core');
const { chapter, lacks, test, when } = require('@rowan-orm/test-harness');
const { expectModes, outcomeOf, storedValues } = require('./support/modes');

const UNTYPED_COLUMNS = when('columns that take any value', (has) => has.lenientInserts && !has.coercesText);

function users(sequelize, attributes, values) {
  const User = sequelize.define('user', attributes);
  return { User, fill: () => User.create(values), load: () => User.findByPk(1) };
}

chapter('corrections of instances', () => {
  test('editsInPlace', { needs: [DataTypes.JSON] }, (context) =>
    expectModes(
      context,
      'editsInPlace',
      (sequelize) => {
        const { User, fill, load } = users(sequelize, { profile: DataTypes.JSON }, { profile: { age: 1 } });
        async function edit(age, marked) {
          const user = await load();
          user.profile = Object.assign(user.profile, { age });
          if (marked) user.changed('profile', true);
          await user.save();
          return await storedValues(User, 'profile');
        }
        return { fill, ordinary: () => edit(2, true), act: () => edit(3, false) };
      },
      { off: [{ age: 2 }], on: [{ age: 3 }] },
    ),
  );

  test('lazyPreviousValues', (context) =>
    expectModes(
      context,
      'lazyPreviousValues',
      (sequelize) => {
        const { fill, load } = users(sequelize, { name: DataTypes.STRING }, { name: 'Ann' });
        return {
          fill,
          async ordinary() {
            const [user, other] = [await load(), await load()];
            await other.update({ name: 'Bo' });
            return [other.previous('name'), (await user.reload()).previous('name')];
          },
          async act() {
            const user = await load();
            user.dataValues.name = 'Cy';
            return user.previous('name');
          },
        };
      },
      { off: 'Bo', on: 'Cy' },
    ));

  test('refreshedInstances: an expression', (context) =>
    expectModes(
      context,
      'refreshedInstances',
      (sequelize) => {
        const { fill, load } = users(sequelize, { age: DataTypes.INTEGER }, { age: 1 });
        return {
          fill,
          ordinary: async () => (await load()).update({ age: 2 }),
          async act() {
            const { age } = await (await load()).update({ age: literal('2 + 3') });
            return age.val ?? age;
          },
        };
      },
      { off: '2 + 3', on: 5 },
    ));

  test(
    'refreshedInstances: increment and upsert',
    { needs: [lacks('returnsRowsByDefault'), 'upsert'] },
    (context) =>
      expectModes(
        context,
        'refreshedInstances',
        (sequelize) => {
          const { User, fill, load } = users(
            sequelize,
            { age: DataTypes.INTEGER, name: DataTypes.STRING },
            { age: 1 },
          );
          return {
            fill,
            async act() {
              const user = await (await load()).increment('age');
              const [upserted] = await User.upsert({ id: 1, name: 'Ann' });
              return [user.age, upserted.age, upserted.changed()];
            },
          };
        },
        { off: [1, undefined, ['id', 'name']], on: [2, 2, false] },
      ),
  );

  test('wholeNewRows', (context) =>
    expectModes(
      context,
      'wholeNewRows',
      (sequelize) => {
        const { User } = users(sequelize, { name: DataTypes.STRING, age: DataTypes.INTEGER });
        return {
          ordinary: () => User.build().update({ name: 'Ann' }),
          act: () =>
            User.build({ name: 'Bo' })
              .update({ age: 7 })
              .then(() => storedValues(User, 'name')),
        };
      },
      { off: ['Ann', null], on: ['Ann', 'Bo'] },
    ));

  test('typedDefaults', (context) => {
    const noon = new Date('2020-06-01T12:00:00Z');
    return expectModes(
      context,
      'typedDefaults',
      (sequelize) => {
        const { User } = users(sequelize, {
          day: { type: DataTypes.DATEONLY, defaultValue: () => noon },
          at: { type: DataTypes.DATE, defaultValue: DataTypes.NOW },
        });
        return { ordinary: () => User.create({ day: noon }), act: async () => User.build().day };
      },
      { off: noon, on: '2020-06-01' },
    );
  });

  test('rejectOnHiddenRow', (context) =>
    expectModes(
      context,
      'rejectOnHiddenRow',
      (sequelize) => {
        const Note = sequelize.define(
          'note',
          { code: { type: DataTypes.STRING, unique: true } },
          { paranoid: true },
        );
        const get = () => Note.findCreateFind({ where: { code: 'a' } });
        return {
          ordinary: () => get().then(([note]) => note.destroy()),
          act: () => get().catch(({ name }) => name),
        };
      },
      { off: [null, false], on: 'SequelizeUniqueConstraintError' },
    ));

  test('restoredLinks', (context) =>
    expectModes(
      context,
      'restoredLinks',
      (sequelize) => {
        const { User, fill, load } = users(sequelize, {}, {});
        const Club = sequelize.define('club', {});
        User.belongsToMany(Club, { through: sequelize.define('membership', {}, { paranoid: true }) });
        return {
          fill: () => fill().then(() => Club.create()),
          async ordinary() {
            const user = await load();
            await user.addClub(1);
            await user.setClubs([]);
          },
          act: async () => outcomeOf((await load()).addClub(1)),
        };
      },
      { off: 'SequelizeUniqueConstraintError', on: 'resolved' },
    ));

  test('freshSetters', (context) =>
    expectModes(
      context,
      'freshSetters',
      (sequelize) => {
        const { User, fill, load } = users(sequelize, {}, {});
        const Card = sequelize.define('card', {});
        Card.belongsTo(User);
        User.hasOne(Card);
        async function whenStale(set) {
          await Card.update({ userId: 1 }, { where: {} });
          const card = await Card.findByPk(1);
          await Card.update({ userId: null }, { where: {} });
          await set(card);
          return (await storedValues(Card, 'userId'))[0];
        }
        return {
          fill: () => fill().then(() => Card.create({ userId: 1 })),
          ordinary: async () => (await Card.findByPk(1)).setUser(1),
          act: async () => [
            await whenStale((card) => card.setUser(1)),
            await whenStale(async (card) => (await load()).setCard(card)),
          ],
        };
      },
      { off: [null, null], on: [1, 1] },
    ));

  test('freshSetters: restore', (context) =>
    expectModes(
      context,
      'freshSetters',
      (sequelize) => {
        const Note = sequelize.define('note', {}, { paranoid: true });
        return {
          ordinary: async () => (await Note.create()).restore(),
          async act() {
            const note = await Note.findByPk(1);
            await Note.destroy({ where: {} });
            await note.restore();
            return await Note.count();
          },
        };
      },
      { off: 0, on: 1 },
    ));

  test('exactValues: NUL', { needs: [lacks('nulInText')] }, (context) =>
    expectModes(
      context,
      'exactValues',
      (sequelize) => {
        const { User, fill } = users(sequelize, { name: DataTypes.STRING }, { name: 'Ann' });
        return {
          ordinary: fill,
          act: () => outcomeOf(User.create({ name: 'a\0b' })).then(() => storedValues(User, 'name')),
        };
      },
      { off: ['Ann', 'a\\0b'], on: ['Ann'] },
    ),
  );

  test('exactValues: an invalid date and NaN', { needs: [UNTYPED_COLUMNS] }, (context) =>
    expectModes(
      context,
      'exactValues',
      (sequelize) => {
        const { User, fill } = users(
          sequelize,
          { born: DataTypes.DATE, age: DataTypes.INTEGER },
          { born: '2020-01-01', age: 1.5 },
        );
        return {
          ordinary: fill,
          async act() {
            await outcomeOf(User.create({ born: 'never', age: NaN }));
            return await sequelize.query('SELECT born, age FROM users WHERE id = 2', { type: 'SELECT' });
          },
        };
      },
      { off: [{ born: 'Invalid date', age: null }], on: [] },
    ),
  );

  test('exactValues never lets an invalid date into a condition', (context) =>
    expectModes(
      context,
      'exactValues',
      (sequelize) => {
        const { User, fill } = users(sequelize, { born: DataTypes.DATE }, { born: new Date(0) });
        const where = { born: { [Op.lt]: new Date(NaN) } };
        return { fill, act: () => outcomeOf(User.destroy({ where })).then(() => User.count()) };
      },
      { off: 1, on: 1, reported: false },
    ));

  test('exactValues: an object for a type that is given as text', (context) =>
    expectModes(
      context,
      'exactValues',
      (sequelize) => {
        const { User, fill } = users(sequelize, { profile: 'VARCHAR(50)' }, { profile: { age: 1 } });
        return { act: () => outcomeOf(fill()).then(() => storedValues(User, 'profile')) };
      },
      { off: ['{"age":1}'], on: [] },
    ));

  test('urlOptions', (context) =>
    expectModes(
      context,
      'urlOptions',
      (sequelize) => {
        const { User } = users(sequelize, {
          site: { type: DataTypes.STRING, validate: { isUrl: { require_protocol: true } } },
        });
        const check = (site) => outcomeOf(User.build({ site }).validate());
        return { ordinary: () => check('https://example.com'), act: () => check('example.com') };
      },
      { off: 'resolved', on: 'SequelizeValidationError' },
    ));

  test('preciseErrorClasses: an unknown validator', (context) =>
    expectModes(
      context,
      'preciseErrorClasses',
      (sequelize) => {
        const { fill } = users(
          sequelize,
          { name: { type: DataTypes.STRING, validate: { isNice: true } } },
          { name: 'Ann' },
        );
        return { act: () => outcomeOf(fill()) };
      },
      { off: 'SequelizeValidationError', on: 'Error' },
    ));

  test('preciseErrorClasses: NOT NULL', { needs: [UNTYPED_COLUMNS] }, (context) =>
    expectModes(
      context,
      'preciseErrorClasses',
      (sequelize) => {
        const { User } = users(sequelize, { name: { type: DataTypes.STRING, allowNull: false } });
        return { act: () => outcomeOf(User.bulkCreate([{ name: null }])) };
      },
      { off: 'SequelizeUniqueConstraintError', on: 'SequelizeDatabaseError' },
    ),
  );

  test('hiddenParameters', (context) =>
    expectModes(
      context,
      'hiddenParameters',
      (sequelize) => ({
        ordinary: () => outcomeOf(sequelize.query('SELECT * FROM nowhere')),
        act: () =>
          sequelize
            .query('SELECT $1 FROM nowhere', { bind: ['secret'] })
            .catch((error) => Object.keys(error).includes('parameters')),
      }),
      { off: true, on: false },
    ));
});
