const { DataTypes, EagerLoadingError, col, literal, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

const titles = (rows) => rows.map((row) => row.title).sort();
const names = (rows) => rows.map((row) => row.name).sort();

chapter('one association included twice', () => {
  setup(async ({ sequelize }) => {
    const define = (name, attributes, options) =>
      sequelize.define(name, attributes, { timestamps: false, ...options });
    const Dish = define('dish', { title: DataTypes.STRING });
    const scopes = { named: (name) => ({ where: { name } }) };
    const Herb = define('herb', { name: DataTypes.STRING, fresh: DataTypes.BOOLEAN }, { scopes });
    const Cook = define('cook', { name: DataTypes.STRING });
    const Shift = define('shift', { day: DataTypes.INTEGER });
    Dish.hasMany(Herb);
    Herb.belongsTo(Dish);
    Dish.belongsToMany(Cook, { through: Shift });
    await sequelize.sync();
    const dishes = { soup: ['dill', 'mint', 'sage'], stew: ['mint'], pie: ['dill'], tea: ['dill', 'mint'] };
    for (const [title, herbs] of Object.entries(dishes)) {
      const rows = herbs.map((name) => ({ name, fresh: title !== 'tea' || name === 'mint' }));
      await Dish.create({ title, herbs: rows }, { include: Herb });
    }
    await Cook.bulkCreate([{ name: 'Ann' }, { name: 'Bo' }]);
    const shifts = [
      [1, 1, 1],
      [1, 2, 2],
      [2, 1, 2],
    ];
    await Shift.bulkCreate(shifts.map(([dishId, cookId, day]) => ({ dishId, cookId, day })));
    const both = (options) => ['dill', 'mint'].map((name) => ({ model: Herb, where: { name }, ...options }));
    return { Dish, Herb, Cook, both };
  });

  test('narrows by each condition', async ({ Dish, both }) => {
    const include = both({ attributes: [] });
    expect(titles(await Dish.findAll({ include }))).to.deep.equal(['soup', 'tea']);
    expect(titles(await Dish.findAll({ include, raw: true }))).to.deep.equal(['soup', 'tea']);
    const { count, rows } = await Dish.findAndCountAll({ include, order: ['id'], limit: 1, offset: 1 });
    expect([count, titles(rows)]).to.deep.equal([2, ['tea']]);
  });

  test('loads the rows that either asks for, again on reload', async ({ Dish, both }) => {
    const dishes = await Dish.findAll({ include: both(), order: ['id'] });
    expect(titles(dishes)).to.deep.equal(['soup', 'tea']);
    expect(names(dishes[0].herbs)).to.deep.equal(['dill', 'mint']);
    expect(names((await dishes[0].reload()).herbs)).to.deep.equal(['dill', 'mint']);
    const optional = await Dish.findAll({ include: both({ required: false }), order: ['id'] });
    expect(optional.map((dish) => dish.herbs.length)).to.deep.equal([2, 1, 1, 2]);
  });

  test('filters by some, and loads by another', async ({ Dish, Herb, both }) => {
    const include = [...both({ attributes: [] }), { model: Herb, where: { name: 'sage' }, required: false }];
    const dishes = await Dish.findAll({ include, order: ['id'] });
    expect(dishes.map((dish) => names(dish.herbs))).to.deep.equal([['sage'], []]);
  });

  test('lets each name its own table', async ({ Dish, Herb }) => {
    const conditions = [literal("herbs.name = 'dill'"), where(col('herbs.name'), 'mint')];
    const include = conditions.map((condition) => ({ model: Herb, where: condition, attributes: [] }));
    expect(titles(await Dish.findAll({ include }))).to.deep.equal(['soup', 'tea']);
  });

  test('holds for scoped models, nested lists, join tables and a parent', async ({
    Dish,
    Herb,
    Cook,
    both,
  }) => {
    const scoped = ['dill', 'mint'].map((name) => Herb.scope({ method: ['named', name] }));
    expect(titles(await Dish.findAll({ include: scoped }))).to.deep.equal(['soup', 'tea']);
    const nested = both({ attributes: [] }).map((include) => ({ model: Dish, required: true, include }));
    expect(await Herb.count({ include: nested })).to.equal(5);
    const days = [1, 2].map((day) => ({
      model: Cook,
      attributes: [],
      required: true,
      through: { where: { day } },
    }));
    expect(titles(await Dish.findAll({ include: days }))).to.deep.equal(['soup']);
    const parents = [
      ['soup', 'pie'],
      ['pie', 'tea'],
    ].map((title) => ({ model: Dish, where: { title } }));
    expect((await Herb.findAll({ include: parents })).map((herb) => herb.dish.title)).to.deep.equal(['pie']);
  });

  test('holds after a hook has seen the list', async ({ Dish, both }) => {
    Dish.addHook('beforeFind', () => {});
    Dish.addHook('beforeFindAfterOptions', () => {});
    expect(titles(await Dish.findAll({ include: both() }))).to.deep.equal(['soup', 'tea']);
  });

  test("merges with a scope's include, which a call overrides key by key", async ({ Dish, Herb, both }) => {
    const Scoped = Dish.scope({ include: [{ model: Herb, where: { name: 'sage', fresh: true } }] });
    const include = [{ model: Herb, where: { name: 'mint' } }];
    expect(titles(await Scoped.findAll({ include }))).to.deep.equal(['soup', 'stew', 'tea']);
    expect(titles(await Scoped.findAll({ include: both({ attributes: [] }) }))).to.deep.equal(['soup']);
  });

  test('creates nested rows once', async ({ Dish, Herb, both }) => {
    const { id } = await Dish.create({ title: 'dip', herbs: [{ name: 'dill' }] }, { include: both() });
    expect(await Herb.count({ where: { dishId: id } })).to.equal(1);
  });

  test('is refused where two sets of rows cannot be loaded as one', async ({ Dish, Cook }) => {
    const include = [1, 2].map((day) => ({ model: Cook, through: { where: { day } } }));
    await rejection(Dish.findAll({ include }), EagerLoadingError, /cooks is included twice/);
  });
});
