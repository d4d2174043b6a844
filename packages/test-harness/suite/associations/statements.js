const { DataTypes, EagerLoadingError, ForeignKeyConstraintError, literal, Op } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

chapter('what Rowan does around associations', () => {
  setup(async ({ sequelize }) => {
    const Nest = sequelize.define('nest', { place: DataTypes.STRING(20) });
    const Egg = sequelize.define('egg', { weight: DataTypes.INTEGER });
    const Twig = sequelize.define('twig', { length: DataTypes.INTEGER });
    Nest.hasMany(Egg);
    Nest.hasMany(Twig);
    await sequelize.sync();
    return { Nest, Egg, Twig };
  });

  test(
    'a hook joins the transaction of a nested create, with one connection',
    { options: { pool: { max: 1, acquire: 3000 } } },
    async ({ Nest, Egg, Twig }) => {
      Egg.afterCreate(async (egg) => {
        await Twig.create({ nestId: egg.nestId, length: await Nest.count() });
        if (egg.weight > 9) throw new Error('too heavy');
      });
      await Nest.create({ eggs: [{ weight: 1 }] }, { include: Egg });
      await rejection(Nest.create({ eggs: [{ weight: 10 }] }, { include: Egg }), /too heavy/);
      expect((await Twig.findAll()).map((twig) => twig.length)).to.deep.equal([1]);
      expect(await Nest.count()).to.equal(1);
    },
  );

  test('a page with no order does not shuffle the collection that it joins', async ({ Nest, Egg }) => {
    await Nest.bulkCreate([{ id: 1 }, { id: 2 }]);
    const ids = Array.from({ length: 60 }, (_egg, at) => at + 1);
    await Egg.bulkCreate(ids.map((id) => ({ id, nestId: 1 + (id % 2) })).reverse());
    const nests = await Nest.findAll({ include: Egg, limit: 2 });
    expect(nests.map((nest) => nest.eggs.map((egg) => egg.id))).to.deep.equal([
      ids.filter((id) => id % 2 === 0),
      ids.filter((id) => id % 2 === 1),
    ]);
  });

  test('an accessor with one write opens no transaction', async ({ Nest, Egg, record }) => {
    const [nest, egg] = [await Nest.create(), await Egg.create()];
    expect(await record(() => nest.setEggs([egg]))).to.have.length(2);
  });

  test('siblings take a statement each, unless separate is false or a condition ties them', async ({
    Nest,
    Egg,
    Twig,
    record,
  }) => {
    await Nest.create(
      { eggs: [{ weight: 1 }, { weight: 2 }], twigs: [{ length: 2 }, { length: 3 }] },
      { include: [Egg, Twig] },
    );
    const load = async (options) => {
      let nest;
      const statements = await record(
        async () => ([nest] = await Nest.findAll({ include: [Egg, Twig], ...options })),
      );
      return [statements.length, nest.eggs.length, nest.twigs.length];
    };
    expect(await load()).to.deep.equal([2, 2, 2]);
    expect(await load({ limit: 5 })).to.deep.equal([3, 2, 2]);
    expect(await load({ limit: 5, order: [[Egg, 'weight', 'DESC']] })).to.deep.equal([2, 2, 2]);
    expect(await load({ where: { '$eggs.weight$': 1, '$twigs.length$': [2, 3] } })).to.deep.equal([2, 1, 2]);
    expect(await load({ include: [Egg, Twig].map((model) => ({ model, separate: false })) })).to.deep.equal([
      1, 2, 2,
    ]);
    expect(await load({ where: [literal('weight = length')] })).to.deep.equal([1, 1, 1]);
  });

  test(
    'a model in a schema can belong to one in the default schema',
    { needs: ['schemas'] },
    async ({ sequelize, Nest, defer }) => {
      await sequelize.createSchema('aviary');
      const Chick = sequelize.define('chick', {}, { schema: 'aviary' });
      defer(() => Chick.drop().then(() => sequelize.dropSchema('aviary')));
      Chick.belongsTo(Nest);
      await Chick.sync();
      const chicks = [
        await Chick.create({ nestId: (await Nest.create({ place: 'eaves' })).id }),
        await Chick.create(),
      ];
      expect((await Chick.associations.nest.get(chicks))[chicks[0].nestId].place).to.equal('eaves');
      await rejection(Chick.create({ nestId: 99 }), ForeignKeyConstraintError);
    },
  );

  // MariaDB's optimizer lost this row, with tests of existence three deep beside another.
  test('required collections three deep keep their root', async ({ sequelize }) => {
    const [Ant, Bee, Cod] = ['ant', 'bee', 'cod'].map((name) =>
      sequelize.define(name, { size: DataTypes.INTEGER }, { timestamps: false }),
    );
    const Visit = sequelize.define('visit', {}, { timestamps: false });
    const constraints = false;
    const near = Ant.hasMany(Cod, { as: 'near', foreignKey: 'nearId', constraints });
    const far = Ant.hasMany(Cod, { as: 'far', foreignKey: 'farId', constraints });
    const bees = Cod.hasMany(Bee, { constraints });
    const visited = Bee.belongsToMany(Cod, { as: 'visited', through: Visit });
    await sequelize.sync();
    const rows = (names, ...tuples) =>
      tuples.map((tuple) => Object.fromEntries(names.map((name, at) => [name, tuple[at]])));
    await Ant.bulkCreate(rows(['id'], [1], [2], [3], [4]));
    await Cod.bulkCreate(
      rows(['id', 'size', 'nearId', 'farId'], [1, 0, null, 1], [2, 2, 3, 3], [3, null, 1, 2], [4, 1, 1, 4]),
    );
    await Bee.bulkCreate(rows(['id', 'codId'], [1, null], [2, null], [3, 4], [4, 1]));
    await Visit.bulkCreate(rows(['beeId', 'codId'], [1, 1], [2, 1], [3, 1], [3, 2], [3, 4], [4, 3]));

    const large = { association: visited, where: { size: { [Op.ne]: 0 } } };
    const ants = await Ant.findAll({
      include: [
        { association: near, include: [{ association: bees, required: true, separate: true }] },
        {
          association: far,
          required: true,
          include: [{ association: bees, required: true, include: [large] }],
        },
      ],
    });
    expect(ants.map(({ id }) => id)).to.deep.equal([4]);
  });

  test('a virtual attribute brings the expression that it is computed from', async ({ sequelize }) => {
    const double = DataTypes.VIRTUAL(DataTypes.INTEGER, [[literal('size * 2'), 'twice']]);
    const Owl = await sequelize.define('owl', { size: DataTypes.INTEGER, twice: double }).sync();
    await Owl.create({ size: 4 });
    expect(Number((await Owl.findOne()).twice)).to.equal(8);
  });

  test(
    'under sequelizeQuirks a wrong include has its choices in the stack',
    { options: { sequelizeQuirks: true } },
    async ({ Nest }) => {
      const error = await rejection(Nest.findAll({ include: 'feathers' }), EagerLoadingError);
      expect(error.message).to.equal('Association with alias "feathers" does not exist on nest');
      expect(error.stack).to.contain('eggs (egg), twigs (twig)');
    },
  );
});
