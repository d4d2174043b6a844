const {
  DatabaseError,
  DataTypes,
  Op,
  UnsupportedFeatureError,
  vectorDistance,
  where,
} = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { indexOption, schemaTools } = require('../schema/support/schema');

const defineNote = (sequelize, indexes) =>
  sequelize.define(
    'note',
    { title: DataTypes.STRING, embedding: { type: DataTypes.VECTOR(2), field: 'point' } },
    { timestamps: false, indexes },
  );

chapter('vectors', () => {
  setup(schemaTools);

  test('are refused by name', { needs: [lacks(DataTypes.VECTOR)] }, async ({ sequelize }) => {
    await rejection(defineNote(sequelize).sync(), UnsupportedFeatureError, /VECTOR/);
    const Plain = sequelize.define('plain', { point: DataTypes.TEXT });
    await rejection(
      Plain.findAll({ order: [vectorDistance('point', [1], 'l2')] }),
      UnsupportedFeatureError,
      /distance/,
    );
  });

  section('in a table', { needs: [DataTypes.VECTOR] }, () => {
    setup(async ({ sequelize }) => {
      const Note = await defineNote(sequelize).sync();
      await Note.bulkCreate([
        { title: 'far east', embedding: [10, 0] },
        { title: 'north east', embedding: new Float32Array([1, 1]) },
        { title: 'north', embedding: [0, 2.5] },
      ]);
      return { Note, titles: async (options) => (await Note.findAll(options)).map(({ title }) => title) };
    });

    test('are read and written as lists of numbers', async ({ Note, titles, drift }) => {
      const note = await Note.create({ title: 'new', embedding: [1e-7, -0.5] });
      expect((await note.reload()).embedding).to.eql([1e-7, -0.5]);
      await note.update({ embedding: null });
      expect((await note.reload()).embedding).to.equal(null);
      expect(await titles({ where: { embedding: [0, 2.5] } })).to.eql(['north']);
      expect(await drift()).to.eql([]);
    });

    test('take only finite numbers, as many as declared', async ({ Note }) => {
      for (const embedding of [[1, NaN], ['1', '2'], [], '[1,2]'])
        await rejection(Note.create({ embedding }), { code: 'ROWAN_INVALID_VALUE' }, /finite numbers/);
      await rejection(Note.create({ embedding: [1, 2, 3] }), DatabaseError, /dimensions/);
    });

    test('have a distance under each metric', async ({ Note, titles }) => {
      const to = (metric) => vectorDistance('embedding', [1, 0], metric);
      const distances = async (metric) =>
        (await Note.findAll({ attributes: [[to(metric), 'distance']], order: ['id'], raw: true })).map(
          ({ distance }) => Math.round(distance * 100) / 100,
        );
      expect(await distances('l2')).to.eql([9, 1, 2.69]);
      expect(await distances('l1')).to.eql([9, 1, 3.5]);
      expect(await distances('cosine')).to.eql([0, 0.29, 1]);
      expect((await distances('innerProduct')).slice(0, 2)).to.eql([-10, -1]);
      expect(await titles({ order: [to('l2')], limit: 2 })).to.eql(['north east', 'north']);
      expect(await titles({ where: where(to('cosine'), Op.lt, 0.1) })).to.eql(['far east']);
      await rejection(() => to('nearest'), { code: 'ROWAN_INVALID_EXPRESSION' }, /cosine, l2/);
    });

    test('have indexes that are compared in every part', async ({ sequelize, drift }) => {
      const index = (using, operator, parameters) => [
        { name: 'near', using, fields: [{ name: 'embedding', operator }], with: parameters },
      ];
      for (const indexes of [
        index('hnsw', 'vector_cosine_ops', { m: 8, ef_construction: 32 }),
        index('hnsw', 'vector_cosine_ops', { m: 12, ef_construction: 32 }),
        index('ivfflat', 'vector_l2_ops', { lists: 1 }),
        index('ivfflat', 'vector_ip_ops', { lists: 1 }),
      ]) {
        const Note = defineNote(sequelize, indexes);
        expect(await drift()).to.include('add index near on notes');
        await Note.sync({ alter: true });
        expect(await drift()).to.eql([]);
      }
    });

    test('are found through their index, in pages too', async ({ sequelize }) => {
      const Note = defineNote(sequelize, [
        { name: 'near', using: 'hnsw', operator: 'vector_l2_ops', fields: ['embedding'] },
      ]);
      await Note.bulkCreate(Array.from({ length: 1500 }, (_, at) => ({ embedding: [at, at % 7] })));
      await Note.sync();
      const plans = await Note.explain({ order: [vectorDistance('embedding', [3, 3], 'l2')], limit: 5 });
      expect(JSON.stringify(plans)).to.include('near');
    });
  });
});

chapter("an index's storage parameters", () => {
  setup(schemaTools);

  const define = (sequelize, parameters) =>
    sequelize.define(
      'note',
      { rank: DataTypes.INTEGER },
      { indexes: [{ fields: ['rank'], with: parameters }] },
    );

  test('are refused by name', { needs: [lacks(indexOption('with'))] }, async ({ sequelize }) => {
    await rejection(define(sequelize, { fillfactor: 70 }).sync(), UnsupportedFeatureError, /option with/);
  });

  test(
    'are compared only where the model gives them',
    { needs: [indexOption('with')] },
    async ({ sequelize, drift }) => {
      await define(sequelize, { fillfactor: 70, deduplicate_items: false }).sync();
      expect(await drift()).to.eql([]);
      define(sequelize, undefined);
      expect(await drift()).to.eql([]);
      define(sequelize, { fillfactor: 80, deduplicate_items: false });
      expect(await drift()).to.have.length(2);
      await rejection(define(sequelize, { fillfactor: '70); --' }).sync(), {
        code: 'ROWAN_INVALID_SCHEMA_DEFINITION',
      });
    },
  );
});

chapter('UUIDV7', () => {
  test('gives keys that the database sorts in the order in which they were made', async ({ sequelize }) => {
    const id = { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV7 };
    const Event = await sequelize
      .define('event', { id, position: DataTypes.INTEGER }, { timestamps: false })
      .sync();
    const positions = Array.from({ length: 300 }, (_, at) => at);
    await Event.bulkCreate(positions.map((position) => ({ position })));
    expect((await Event.findAll({ order: ['id'] })).map(({ position }) => position)).to.eql(positions);
  });
});
