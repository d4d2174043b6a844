const { DataTypes, UniqueConstraintError, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { outline } = require('../support/railway');
const { named, valuesOf } = require('../support/rows');

chapter('creating with associations', () => {
  setup(async ({ sequelize }) => {
    const name = { type: DataTypes.STRING(40), unique: true, validate: { notEmpty: true } };
    const models = ['film', 'person', 'poster', 'scene', 'shot', 'genre'].map((model) =>
      sequelize.define(model, { name }),
    );
    const [Film, Person, Poster, Scene, Shot, Genre] = models;
    const Listing = sequelize.define('listing', { weight: DataTypes.INTEGER });
    const director = Film.belongsTo(Person, { as: 'director' });
    Film.hasOne(Poster);
    Film.hasMany(Scene);
    Scene.hasMany(Shot);
    Film.belongsToMany(Genre, { through: Listing });
    await sequelize.sync();

    const include = [director, Poster, { model: Scene, include: [Shot] }, Genre];
    const films = async (...path) => outline(await Film.findAll({ include, order: ['id'] }), ...path);
    const rowCount = async () =>
      (await Promise.all(models.map((Model) => Model.count()))).reduce((a, b) => a + b);
    return { Film, Scene, Shot, Listing, include, films, rowCount };
  });

  const whole = (shots = named('wide', 'close')) => ({
    name: 'dawn',
    director: { name: 'ada' },
    poster: { name: 'red' },
    scenes: [{ name: 'one', shots }, { name: 'two' }],
    genres: named('noir', 'farce'),
  });

  const ways = {
    create: (Film, values, options) => Film.create(values, options),
    'build and save': (Film, values, options) => Film.build(values, options).save(options),
    bulkCreate: async (Film, values, options) => (await Film.bulkCreate([values], options))[0],
  };
  for (const [way, create] of Object.entries(ways)) {
    test(`${way} stores every kind, at any depth`, async ({ Film, Shot, include, films }) => {
      const film = await create(Film, whole(), { include });
      expect([await films('director'), await films('poster'), await films('genres')]).to.eql([
        'dawn(ada)',
        'dawn(red)',
        'dawn(farce noir)',
      ]);
      expect(await films('scenes', 'shots')).to.equal('dawn(one(close wide) two())');

      const [shot] = film.scenes[0].shots;
      expect(shot).to.be.instanceOf(Shot);
      expect([shot.isNewRecord, shot.sceneId, film.directorId]).to.eql([
        false,
        film.scenes[0].id,
        film.director.id,
      ]);
    });

    test(`${way} leaves nothing when a deep row is refused`, async ({ Film, include, rowCount }) => {
      await rejection(create(Film, whole(named('wide', 'wide')), { include }), UniqueConstraintError);
      expect(await rowCount()).to.equal(0);
    });
  }

  test('a nested row is validated', async ({ Film, include, rowCount }) => {
    await rejection(Film.create(whole(named('')), { include }), ValidationError);
    expect(await rowCount()).to.equal(0);
  });

  test('a failure inside a transaction undoes only itself', async ({ sequelize, Film, include, films }) => {
    await sequelize.transaction(async (transaction) => {
      await Film.create({ name: 'before' }, { transaction });
      await rejection(
        Film.create(whole(named('wide', 'wide')), { include, transaction }),
        UniqueConstraintError,
      );
      await Film.create({ name: 'after' }, { transaction });
    });
    expect(await films()).to.equal('before after');
  });

  test('several can share one transaction at once', async ({ sequelize, Film, include, films }) => {
    const outcomes = await sequelize.transaction((transaction) =>
      Promise.allSettled(
        [
          ['a', 'x'],
          ['b', ''],
          ['c', 'y'],
        ].map(([name, scene]) => Film.create({ name, scenes: named(scene) }, { include, transaction })),
      ),
    );
    expect(outcomes.map(({ status }) => status)).to.eql(['fulfilled', 'rejected', 'fulfilled']);
    expect(outcomes[1].reason).to.be.instanceOf(ValidationError);
    expect((await films('scenes')).split(' ')).to.have.members(['a(x)', 'c(y)']);
  });

  test('bulkCreate keeps each parent’s children apart', async ({ Film, include, films }) => {
    await Film.bulkCreate(
      [{ name: 'a', scenes: named('x', 'y') }, { name: 'b' }, { name: 'c', scenes: named('z') }],
      { include },
    );
    expect(await films('scenes')).to.equal('a(x y) b() c(z)');
  });

  test('the through row takes values', async ({ Film, Listing, include }) => {
    await Film.create({ name: 'dawn', genres: [{ name: 'noir', listing: { weight: 3 } }] }, { include });
    expect(await valuesOf(Listing, 'weight')).to.eql([3]);
  });

  test('only what is included is stored', async ({ Film, Scene, rowCount }) => {
    await Film.create(whole(), { include: Scene });
    expect(await rowCount()).to.equal(3);
  });

  test('nested rows run their hooks', async ({ Film, Shot, include }) => {
    Shot.beforeCreate((shot) => shot.set('name', `${shot.name}!`));
    await Film.create(whole(named('wide')), { include });
    expect(await valuesOf(Shot, 'name')).to.eql(['wide!']);
  });
});
