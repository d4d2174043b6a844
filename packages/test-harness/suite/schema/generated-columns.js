const { col, DataTypes, fn, literal, UnsupportedFeatureError } = require('@rowan-orm/core');
const { dataLossOf, invertChanges, SchemaEngine } = require('@rowan-orm/core/schema');
const {
  chapter,
  expect,
  lacks,
  rejection,
  section,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const { schemaTools } = require('./support/schema');

const INVALID = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };

function defineLine(sequelize, total, options, price = DataTypes.INTEGER) {
  const attributes = {
    price,
    quantity: { type: DataTypes.INTEGER, defaultValue: 1 },
    total: { type: DataTypes.INTEGER, generatedAs: literal('price * quantity'), ...total },
  };
  return sequelize.define('line', attributes, { timestamps: false, ...options });
}

chapter('generated columns', () => {
  setup(schemaTools);

  test('are refused by name', { needs: [lacks('generatedColumns.stored')] }, async ({ sequelize }) => {
    await rejection(defineLine(sequelize).sync(), UnsupportedFeatureError, /generated column/);
  });

  test("may be an option of the application's own", async ({ sequelize }) => {
    const Line = await defineLine(sequelize, { generatedAs: 'the nightly job' }).sync();
    await Line.create({ price: 2, total: 7 });
    expect((await Line.findOne()).total).to.equal(7);
  });

  test(
    'can be computed as they are read',
    { needs: ['generatedColumns.virtual'] },
    async ({ sequelize, column, drift }) => {
      const Line = defineLine(sequelize, { generatedColumn: 'VIRTUAL' });
      const refusal = await Line.sync().then(
        () => undefined,
        (error) => error,
      );
      // A dialect whose capabilities hold for every version refuses on a server that is too old, and says so.
      if (refusal)
        return void (await rejection(
          Promise.reject(refusal),
          UnsupportedFeatureError,
          /VIRTUAL.* before \d+/,
        ));
      expect((await Line.create({ price: 2, quantity: 3 })).total).to.equal(6);
      expect([(await column('lines', 'total')).generated.stored, await drift()]).to.eql([false, []]);
      await defineLine(sequelize).sync({ alter: true });
      expect([(await column('lines', 'total')).generated.stored, await drift()]).to.eql([true, []]);
    },
  );

  section('in writes', { needs: ['generatedColumns.stored'] }, () => {
    setup(async ({ sequelize }) => ({ Line: await defineLine(sequelize, { allowNull: false }).sync() }));

    test('are read back by each write of an instance', async ({ Line }) => {
      const line = await Line.create({ price: 2, quantity: 3 });
      expect(line.total).to.equal(6);
      expect((await line.update({ price: 5 })).total).to.equal(15);
      line.quantity = 4;
      expect((await line.save()).total).to.equal(20);
      expect((await line.increment('price')).total).to.equal(24);
      expect(line.changed()).to.equal(false);
    });

    test('are read back by bulk writes', async ({ Line }) => {
      const totals = (lines) => lines.map(({ total }) => total);
      expect(totals(await Line.bulkCreate([{ price: 2 }, { price: 3 }], { validate: true }))).to.eql([2, 3]);
      const [, lines] = await Line.update({ quantity: 10 }, { where: {}, individualHooks: true });
      expect(totals(lines)).to.have.members([20, 30]);
    });

    test('are read back by an upsert', { needs: ['upsert'] }, async ({ Line }) => {
      expect((await Line.upsert({ id: 1, price: 2, total: 0 }))[0].total).to.equal(2);
      expect((await Line.upsert({ id: 1, price: 3, total: 0 }))[0].total).to.equal(3);
      const [line] = await Line.bulkCreate([{ id: 1, price: 4 }], { updateOnDuplicate: ['price', 'total'] });
      expect(line.total).to.equal(4);
    });

    test('are never written, whoever gives them a value', async ({ Line }) => {
      const seen = [];
      Line.beforeSave((line) => line.setDataValue('total', -1));
      Line.beforeBulkCreate((lines) => lines.forEach((line) => line.setDataValue('total', -1)));
      Line.beforeBulkUpdate(({ attributes }) => void (attributes.total = -1));
      Line.afterSave(({ total }) => void seen.push(total));
      const line = await Line.create({ price: 2, total: -1 });
      await line.update({ price: 3, total: -1 });
      line.total = -1;
      expect([line.total, line.changed(), seen]).to.eql([3, false, [2, 3]]);
      await Line.bulkCreate([{ price: 4, total: -1 }], { fields: ['price', 'quantity', 'total'] });
      await Line.update({ quantity: 2, total: -1 }, { where: {} });
      await Line.findOrCreate({ where: { price: 5, total: 5 } });
      expect((await Line.findAll({ order: ['id'] })).map(({ total }) => total)).to.eql([6, 8, 5]);
      await rejection(line.increment('total'), { code: 'ROWAN_INVALID_ARGUMENT' }, /total is generated/);
    });

    test('are not read back under returning: false', async ({ Line, record }) => {
      const line = await Line.create({ price: 2 });
      expect(await record(() => line.update({ price: 3 }, { returning: false }))).to.have.length(1);
      expect(line.total).to.equal(2);
    });

    test("follow each caller's own write in a race", { needs: [SEVERAL_CONNECTIONS] }, async ({ Line }) => {
      const { id } = await Line.create({ price: 0 });
      const copies = await Promise.all(Array.from({ length: 12 }, () => Line.findByPk(id)));
      await Promise.all(copies.map((line, at) => line.update({ price: at + 1 })));
      expect(copies.map(({ total }) => total)).to.eql(copies.map(({ price }) => price));
    });

    test('can be the key of an upsert', { needs: ['upsert'] }, async ({ sequelize, capabilities }) => {
      const folded = { type: DataTypes.STRING(40), generatedAs: fn('lower', col('email')), unique: true };
      const User = await sequelize
        .define('user', { email: DataTypes.STRING(40), folded }, { timestamps: false })
        .sync();
      const [first] = await User.upsert({ email: 'Ada@example.com' });
      const [second] = await User.upsert({ email: 'ADA@example.com' });
      expect(await User.count()).to.equal(1);
      expect(first.folded).to.equal('ada@example.com');
      // A second statement could find the row only by the key that it is yet to learn.
      const answers = capabilities.returning.upsert && !capabilities.returningHidesCreated;
      expect([second.id, second.folded]).to.eql(answers ? [first.id, first.folded] : [null, undefined]);
    });
  });

  section('in the schema', { needs: ['generatedColumns.stored'] }, () => {
    const indexes = [{ name: 'by_total', fields: ['total'] }];

    test('differ in a grouping, and are left alone by a model that says nothing', async ({
      sequelize,
      drift,
    }) => {
      await defineLine(sequelize, { generatedAs: literal('(price + 1) * quantity') }).sync();
      for (const [generatedAs, agrees] of [
        [literal('((PRICE+1)*(quantity))'), true],
        [undefined, true],
        [literal('price + (1 * quantity)'), false],
        [null, false],
      ]) {
        defineLine(sequelize, { generatedAs });
        expect((await drift()).length === 0, String(generatedAs?.val)).to.equal(agrees);
      }
    });

    test('change their expression and keep their index, there and back', async ({ sequelize, drift }) => {
      const Line = await defineLine(sequelize, {}, { indexes }).sync();
      await Line.create({ price: 2, quantity: 3 });
      defineLine(sequelize, { generatedAs: literal('price + quantity') }, { indexes });
      const engine = await SchemaEngine.open(sequelize);
      const changes = await engine.diff(await engine.readDatabase(), await engine.describeModels());
      expect(changes.flatMap((change) => dataLossOf(change) ?? [])).to.eql([]);
      await engine.apply(changes);
      expect([await drift(), (await Line.findOne()).total]).to.eql([[], 5]);
      await engine.apply(invertChanges(changes));
      expect((await Line.findOne()).total).to.equal(6);
    });

    test('let a column that they read change its type', async ({ sequelize, drift }) => {
      await (await defineLine(sequelize, {}, { indexes }, DataTypes.SMALLINT).sync()).create({ price: 2 });
      const Line = await defineLine(sequelize, {}, { indexes }).sync({ alter: true });
      expect([await drift(), (await Line.findOne()).total]).to.eql([[], 2]);
    });

    test('are added and changed by the query interface', async ({ queryInterface, rows }) => {
      const twice = (text) => ({ type: DataTypes.INTEGER, generatedAs: literal(text) });
      await queryInterface.createTable('lines', { id: DataTypes.INTEGER });
      await queryInterface.bulkInsert('lines', [{ id: 4 }]);
      await queryInterface.addColumn('lines', 'more', twice('id * 2'));
      expect(await rows('lines')).to.eql([{ id: 4, more: 8 }]);
      await queryInterface.changeColumn('lines', 'more', twice('id * 3'));
      expect(await rows('lines')).to.eql([{ id: 4, more: 12 }]);
    });

    test('take no default, and one of two kinds', async ({ sequelize }) => {
      await rejection(defineLine(sequelize, { defaultValue: 0 }).sync(), INVALID, /total is generated/);
      await rejection(
        defineLine(sequelize, { generatedColumn: 'lazy' }).sync(),
        INVALID,
        /'STORED' or 'VIRTUAL'/,
      );
    });
  });
});
