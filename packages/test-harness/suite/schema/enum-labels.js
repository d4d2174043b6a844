const { DatabaseError, DataTypes, literal } = require('@rowan-orm/core');
const { invertChanges, SchemaEngine } = require('@rowan-orm/core/schema');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { id, schemaTools } = require('./support/schema');

const INVALID = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };

chapter("the steps of an enum's labels", () => {
  setup(async (context) => {
    const tools = schemaTools(context);
    const state = { type: DataTypes.ENUM('new', 'paid', 'sent'), allowNull: false, defaultValue: 'new' };
    await tools.queryInterface.createTable('orders', { id: id(), state, note: DataTypes.STRING });
    await tools.queryInterface.bulkInsert('orders', [{ state: 'new' }, { state: 'paid' }]);
    return {
      ...tools,
      labels: async () => (await tools.column('orders', 'state')).enumValues,
      states: async () => (await tools.rows('orders')).map((row) => row.state),
    };
  });

  test('add one that rows can hold, and do nothing a second time', async ({ queryInterface, states }) => {
    await queryInterface.addEnumLabel('orders', 'state', "won't \\ pay");
    await queryInterface.addEnumLabel('orders', 'state', "won't \\ pay");
    await queryInterface.bulkInsert('orders', [{ state: "won't \\ pay" }]);
    expect(await states()).to.eql(['new', 'paid', "won't \\ pay"]);
  });

  test('rename one in the rows and the default', async ({ queryInterface, states }) => {
    await queryInterface.renameEnumLabel('orders', 'state', 'new', 'open');
    await queryInterface.renameEnumLabel('orders', 'state', 'new', 'open');
    await queryInterface.renameEnumLabel('orders', 'state', 'paid', 'PAID');
    await queryInterface.bulkInsert('orders', [{ note: 'defaulted' }]);
    expect(await states()).to.eql(['open', 'PAID', 'open']);
  });

  test('need a column and a label', async ({ queryInterface }) => {
    await rejection(queryInterface.addEnumLabel('orders', 'stage', 'x'), { code: 'ROWAN_UNKNOWN_COLUMN' });
    await rejection(queryInterface.removeEnumLabel('orders', 'state'), { code: 'ROWAN_INVALID_ARGUMENT' });
    await rejection(queryInterface.addEnumLabel('orders', 'state', 'x', { before: 'new', after: 'new' }), {
      code: 'ROWAN_CONFLICTING_OPTIONS',
    });
  });

  section('where labels are enforced', { needs: ['enums'] }, () => {
    test('put each where it is asked to be, and keep the others', async ({
      queryInterface,
      labels,
      states,
    }) => {
      await queryInterface.addEnumLabel('orders', 'state', 'draft', { before: 'new' });
      await queryInterface.addEnumLabel('orders', 'state', 'packed', { after: 'paid' });
      await queryInterface.addEnumLabel('orders', 'state', 'lost', {
        after: 'a label that another branch removed',
      });
      await queryInterface.moveEnumLabel('orders', 'state', 'paid', { before: 'draft' });
      await queryInterface.renameEnumLabel('orders', 'state', 'packed', 'boxed');
      await queryInterface.removeEnumLabel('orders', 'state', 'sent');
      await queryInterface.removeEnumLabel('orders', 'state', 'sent');
      expect(await labels()).to.eql(['paid', 'draft', 'new', 'boxed', 'lost']);
      expect(await states()).to.eql(['new', 'paid']);
    });

    test('remove none that a row holds', async ({ queryInterface, labels, states }) => {
      await rejection(queryInterface.removeEnumLabel('orders', 'state', 'paid'), DatabaseError);
      expect([await labels(), await states()]).to.eql([
        ['new', 'paid', 'sent'],
        ['new', 'paid'],
      ]);
    });

    test('refuse what makes no sense', async ({ queryInterface }) => {
      await rejection(queryInterface.addEnumLabel('orders', 'note', 'x'), INVALID, /has no labels/);
      await rejection(queryInterface.moveEnumLabel('orders', 'state', 'x'), INVALID, /no label "x"/);
      await rejection(queryInterface.renameEnumLabel('orders', 'state', 'x', 'y'), INVALID, /no label "x"/);
      await rejection(queryInterface.renameEnumLabel('orders', 'state', 'new', 'paid'), INVALID, /To merge/);
    });
  });
});

chapter('a named enum', () => {
  setup(schemaTools);

  const named = (...values) => DataTypes.ENUM({ values, typeName: 'Mood' });

  test('is an enum on every database', async ({ sequelize, drift }) => {
    const mood = named('calm', 'glad');
    const Cat = sequelize.define('cat', { morning: mood, evening: mood }, { timestamps: false });
    await sequelize.sync();
    await Cat.create({ morning: 'calm', evening: 'glad' });
    expect(await Cat.count({ where: { evening: 'glad' } })).to.equal(1);
    expect(await drift()).to.eql([]);
  });

  test('has one list of labels', async ({ sequelize }) => {
    sequelize.define('cat', { mood: named('calm') });
    sequelize.define('dog', { mood: named('glad') });
    await rejection(sequelize.sync(), INVALID, /mood and .*mood give the enum type Mood different labels/);
  });

  section('that is a type', { needs: ['enumTypes'] }, () => {
    setup(async ({ sequelize, queryInterface }) => {
      const define = (mood) => {
        const checks = [{ name: 'varies', where: literal('morning <> evening') }];
        const morning = { type: mood, defaultValue: 'calm' };
        const Cat = sequelize.define('cat', { morning, evening: mood }, { timestamps: false, checks });
        return [Cat, sequelize.define('dog', { moods: DataTypes.ARRAY(mood) }, { timestamps: false })];
      };
      const [Cat, Dog] = define(named('calm', 'glad', 'sad'));
      await sequelize.sync();
      await Cat.create({ evening: 'glad' });
      await Dog.create({ moods: ['glad', 'calm'] });
      const types = async () => (await queryInterface.pgListEnums()).map((each) => each.enum_name);
      return { define, Cat, Dog, types };
    });

    test('is shared by columns and arrays, and goes with the last', async ({ Cat, Dog, types }) => {
      expect(await types()).to.eql(['Mood']);
      await Cat.drop();
      expect((await Dog.findOne()).moods).to.eql(['glad', 'calm']);
      await Dog.drop();
      expect(await types()).to.eql([]);
    });

    test('changes for all of them by a step on one', async ({
      queryInterface,
      define,
      drift,
      types,
      Dog,
    }) => {
      await queryInterface.removeEnumLabel('cats', 'evening', 'sad');
      await queryInterface.addEnumLabel('dogs', 'moods', 'wild');
      await queryInterface.renameEnumLabel('cats', 'morning', 'glad', 'merry');
      await queryInterface.moveEnumLabel('dogs', 'moods', 'calm');
      expect((await Dog.findOne()).moods).to.eql(['merry', 'calm']);
      define(named('merry', 'wild', 'calm'));
      expect([await drift(), await types()]).to.eql([[], ['Mood']]);
    });

    test('follows the models there and back', async ({ sequelize, define, drift, types }) => {
      const engine = await SchemaEngine.open(sequelize);
      const before = await engine.readDatabase();
      define(named('wild', 'glad', 'calm'));
      const changes = await engine.diff(before, await engine.describeModels());
      await engine.apply(changes);
      expect([await drift(), await types()]).to.eql([[], ['Mood']]);
      await engine.apply(invertChanges(changes));
      expect(await engine.diff(await engine.readDatabase(), before, { exact: true })).to.eql([]);
    });

    test("takes the place of a column's own", async ({ sequelize, drift, types }) => {
      const define = (mood) => sequelize.define('fox', { mood }, { timestamps: false });
      await (await define(DataTypes.ENUM('calm', 'glad', 'sad')).sync()).create({ mood: 'sad' });
      const Fox = define(named('calm', 'glad', 'sad'));
      expect(await drift()).to.have.length(1);
      await Fox.sync({ alter: true });
      expect([await drift(), await types(), (await Fox.findOne()).mood]).to.eql([[], ['Mood'], 'sad']);
    });

    test('is dropped by the option dropEnums once nothing uses it', async ({ queryInterface, types }) => {
      await queryInterface.dropTable('cats', { dropEnums: true });
      expect(await types()).to.eql(['Mood']);
      await queryInterface.removeColumn('dogs', 'moods', { dropEnums: true });
      expect(await types()).to.eql([]);
    });
  });
});
