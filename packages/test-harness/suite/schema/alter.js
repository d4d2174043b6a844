const { DataTypes, literal, UniqueConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { ddlIn, indexOption, schemaTools } = require('./support/schema');

const bare = { timestamps: false };

const TYPES_AND_DEFAULTS = [
  [DataTypes.STRING, "it's"],
  [DataTypes.STRING(9), ''],
  [DataTypes.STRING(9), null],
  [DataTypes.STRING(9), '007'],
  [DataTypes.STRING.BINARY],
  [DataTypes.CHAR(3), 'ab'],
  [DataTypes.TEXT, 'text'],
  [DataTypes.TEXT('long')],
  [DataTypes.CITEXT, 'Text'],
  [DataTypes.ENUM('a', "b'c"), "b'c"],
  [DataTypes.UUID, DataTypes.UUIDV4],
  [DataTypes.UUID, '00000000-0000-4000-8000-00000000000A'],
  [DataTypes.BOOLEAN, false],
  [DataTypes.SMALLINT, 0],
  [DataTypes.INTEGER, -3],
  [DataTypes.INTEGER, '4'],
  [DataTypes.INTEGER.UNSIGNED],
  [DataTypes.BIGINT, '9007199254740993'],
  [DataTypes.FLOAT, 0.5],
  [DataTypes.FLOAT(11)],
  [DataTypes.REAL, 1],
  [DataTypes.DOUBLE, -1.25],
  [DataTypes.DECIMAL],
  [DataTypes.DECIMAL(7)],
  [DataTypes.DECIMAL(10, 2), 1.5],
  [DataTypes.DATE, new Date('2020-02-03T04:05:06Z')],
  [DataTypes.DATE, literal('CURRENT_TIMESTAMP')],
  [DataTypes.DATE(3), DataTypes.NOW],
  [DataTypes.DATEONLY, '2020-02-03'],
  [DataTypes.TIME, '04:05:06'],
  [DataTypes.BLOB, Buffer.from('ab')],
  [DataTypes.JSON, { b: [1], a: "'" }],
  [DataTypes.JSONB, { b: [1], a: "'" }],
  [DataTypes.HSTORE, { a: 'b' }],
  [DataTypes.INET, '10.0.0.1'],
  [DataTypes.ARRAY(DataTypes.STRING), []],
  [DataTypes.ARRAY(DataTypes.INTEGER), [1, 2]],
  [DataTypes.ARRAY(DataTypes.ENUM('a', 'b')), ['b']],
  [DataTypes.RANGE(DataTypes.INTEGER), [1, 2]],
  [DataTypes.GEOMETRY],
  [DataTypes.GEOMETRY('POINT', 4326)],
  [DataTypes.GEOGRAPHY],
  [DataTypes.GEOGRAPHY('POINT')],
];

chapter('sync with alter', () => {
  setup(schemaTools);

  test('finds nothing to change, whatever the types and defaults', async ({
    sequelize,
    supports,
    record,
    drift,
  }) => {
    const columns = TYPES_AND_DEFAULTS.filter(([type]) => supports(type));
    sequelize.define(
      'all',
      Object.fromEntries(columns.map(([type, defaultValue], n) => [`c${n}`, { type, defaultValue }])),
    );
    await sequelize.sync();
    expect(await drift()).to.eql([]);
    expect(ddlIn(await record(() => sequelize.sync({ alter: true })))).to.eql([]);
  });

  test('applies the difference once, and keeps the rows', async ({ sequelize, record, drift, rows }) => {
    const Old = sequelize.define(
      'book',
      {
        title: DataTypes.STRING(9),
        pages: { type: DataTypes.INTEGER, defaultValue: 1 },
        gone: DataTypes.STRING,
      },
      { ...bare, indexes: [{ fields: ['gone', 'title'] }] },
    );
    await sequelize.sync();
    await Old.create({ title: 'Emma', gone: 'x' });

    const Author = sequelize.define('author', {}, bare);
    const Book = sequelize.define(
      'book',
      {
        title: { type: DataTypes.STRING(90), allowNull: false, unique: true },
        pages: { type: DataTypes.INTEGER, defaultValue: 2 },
        shelf: { type: DataTypes.STRING, allowNull: false, defaultValue: 'A' },
        authorId: { type: DataTypes.INTEGER, references: { model: Author }, onDelete: 'CASCADE' },
      },
      { ...bare, indexes: [{ fields: ['shelf'] }] },
    );
    await sequelize.sync({ alter: true });

    expect(await rows('books')).to.eql([{ id: 1, title: 'Emma', pages: 1, shelf: 'A', authorId: null }]);
    await rejection(Book.create({ title: 'Emma' }), UniqueConstraintError);
    expect(await drift()).to.eql([]);
    expect(ddlIn(await record(() => sequelize.sync({ alter: true })))).to.eql([]);
  });

  test('with drop: false only adds', async ({ sequelize, read }) => {
    await sequelize.define('book', { title: DataTypes.STRING(90), gone: DataTypes.STRING }, bare).sync();
    await sequelize
      .define('book', { title: DataTypes.STRING(9), shelf: DataTypes.STRING }, bare)
      .sync({ alter: { drop: false } });
    const { columns } = await read('books');
    expect(columns.map(({ name }) => name)).to.eql(['id', 'title', 'gone', 'shelf']);
    expect(columns[1].type).to.contain('90');
  });

  test('replaces a foreign key whose action has changed', async ({ sequelize, constraints }) => {
    const Author = sequelize.define('author', {});
    for (const onDelete of ['SET NULL', 'CASCADE']) {
      sequelize.define('book', {
        authorId: { type: DataTypes.INTEGER, references: { model: Author }, onDelete },
      });
      await sequelize.sync({ alter: true });
      expect((await constraints('books', 'foreignKey')).map((key) => key.onDelete)).to.eql([onDelete]);
    }
  });

  test(
    'replaces an index whose definition has changed',
    { needs: [indexOption('where')] },
    async ({ sequelize, read }) => {
      for (const pages of [1, 2]) {
        const indexes = [{ name: 'thin', fields: ['pages'], where: { pages } }];
        await sequelize.define('book', { pages: DataTypes.INTEGER }, { indexes }).sync({ alter: true });
        expect((await read('books')).indexes.map(({ where }) => /\d/.exec(where)[0])).to.eql([String(pages)]);
      }
    },
  );

  test('leaves alone the indexes and constraints that migrations added', async ({
    sequelize,
    queryInterface,
    record,
  }) => {
    await sequelize.define('book', { title: DataTypes.STRING, pages: DataTypes.INTEGER }).sync();
    await queryInterface.addIndex('books', ['pages']);
    await queryInterface.addConstraint('books', { type: 'unique', fields: ['title'] });
    expect(ddlIn(await record(() => sequelize.sync({ alter: true })))).to.eql([]);
  });

  test(
    'changes a table wholly or not at all',
    { needs: ['transactionalDdl'] },
    async ({ sequelize, read }) => {
      const Book = await sequelize
        .define('book', { title: DataTypes.STRING, gone: DataTypes.STRING }, bare)
        .sync();
      await Book.bulkCreate([{ title: 'twin' }, { title: 'twin' }]);
      const before = await read('books');
      sequelize.define(
        'book',
        { title: { type: DataTypes.STRING, unique: true }, fresh: DataTypes.STRING },
        bare,
      );
      await rejection(sequelize.sync({ alter: true }), UniqueConstraintError);
      expect(await read('books')).to.eql(before);
    },
  );

  test("understands a type in the database's own words", async ({ sequelize, drift, column }) => {
    sequelize.define('book', { code: "VARCHAR(7) NOT NULL DEFAULT 'none'", price: 'NUMERIC(6, 1)' });
    await sequelize.sync();
    expect(await column('books', 'code')).to.include({ nullable: false });
    expect(await drift()).to.eql([]);
  });
});
