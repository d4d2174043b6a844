const { col, DataTypes, DatabaseError, fn, Op, UnsupportedFeatureError } = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { drift, has, hasNo, objectsIn, plan, valueOf } = require('./support/objects');
const { ddlIn, schemaTools } = require('./support/schema');

const { INTEGER, STRING } = DataTypes;
const INVALID = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };

function library(sequelize, bookAttributes) {
  const plain = { timestamps: false, underscored: true };
  const Author = sequelize.define('author', { name: STRING }, plain);
  const Book = sequelize.define('book', { title: STRING, price: INTEGER, ...bookAttributes }, plain);
  Author.hasMany(Book);
  Book.belongsTo(Author);
  return { Author, Book };
}

async function fill({ Author, Book }) {
  await Author.bulkCreate([{ name: 'Austen' }, { name: 'Borges' }]);
  await Book.bulkCreate([
    { title: 'Emma', price: 4, authorId: 1 },
    { title: "It's \\ $1 ?", price: 6, authorId: 1 },
    { title: 'Ficciones', price: 9, authorId: 2 },
  ]);
}

const cheap = (sequelize, below, more) =>
  sequelize.defineView(
    'cheap',
    { id: INTEGER, title: STRING },
    { tableName: 'cheap', query: `select id, title from books where price < ${below}`, ...more },
  );

const titles = async (View) => (await View.findAll({ order: ['id'] })).map(({ title }) => title);

chapter('views', { needs: [has('view')] }, () => {
  /** A later state of the application, on the same database. */
  setup(({ open }) => ({
    later(define, bookAttributes) {
      const sequelize = open();
      define(sequelize, library(sequelize, bookAttributes));
      return sequelize;
    },
  }));

  section('as models', () => {
    test('have only their own attributes, and are read like tables', async ({ sequelize }) => {
      const models = library(sequelize);
      const Cheap = cheap(sequelize, 7);
      const Titles = sequelize.defineView('title', { title: STRING }, { query: 'SELECT title FROM books;' });
      await sequelize.sync();
      await fill(models);
      expect(Object.keys(Titles.getAttributes())).to.eql(['title']);
      expect(Cheap.primaryKeyAttributes).to.eql([]);
      expect(await Titles.count()).to.equal(3);
      expect((await Cheap.findOne({ where: { id: 1 } })).toJSON()).to.eql({ id: 1, title: 'Emma' });
    });

    test('come from a find, with its values, joins and groups', async ({ sequelize }) => {
      const { Author, Book } = library(sequelize);
      const Total = sequelize.defineView(
        'total',
        { authorName: STRING, bookCount: INTEGER },
        {
          underscored: true,
          query: Book.subquery({
            attributes: [
              [col('author.name'), 'authorName'],
              [fn('COUNT', col('book.id')), 'bookCount'],
            ],
            include: { model: Author, attributes: [], required: true },
            where: { title: { [Op.in]: ['Emma', "It's \\ $1 ?"] }, price: { [Op.gt]: 0 } },
            group: [col('author.name')],
          }),
        },
      );
      await sequelize.sync();
      await fill({ Author, Book });
      const rows = await Total.findAll();
      expect(rows.map((row) => [row.authorName, Number(row.bookCount)])).to.eql([['Austen', 2]]);
      expect(await drift(sequelize)).to.eql([]);
    });

    test('are associated and included both ways, with no foreign key', async (context) => {
      const { sequelize } = context;
      const { Author, Book } = library(sequelize);
      const Cheap = sequelize.defineView(
        'cheap',
        { id: { type: INTEGER, primaryKey: true }, title: STRING, authorId: INTEGER },
        { query: () => Book.subquery({ attributes: ['id', 'title', 'authorId'], where: { price: [4, 6] } }) },
      );
      const Note = sequelize.define('note', {}, { timestamps: false });
      Author.hasMany(Cheap, { as: 'bargains' });
      Cheap.belongsTo(Author);
      Note.belongsTo(Cheap);
      await sequelize.sync();
      await fill({ Author, Book });
      await Note.create({ cheapId: 1 });

      const authors = await Author.findAll({ include: 'bargains', order: ['id'], limit: 2 });
      expect(authors.map(({ bargains }) => bargains.length)).to.eql([2, 0]);
      const note = await Note.findOne({ include: { model: Cheap, include: Author } });
      expect(note.cheap.author.name).to.equal('Austen');
      expect(await schemaTools(context).constraints('notes', 'foreignKey')).to.eql([]);
      await rejection(authors[1].addBargain(note.cheap), { code: 'ROWAN_READ_ONLY_VIEW' });
    });

    test('refuse every write before a statement is sent', async ({ sequelize, record }) => {
      const models = library(sequelize);
      const Cheap = cheap(sequelize, 7);
      await sequelize.sync();
      await fill(models);
      const row = await Cheap.findOne();
      const all = { where: {} };
      const writes = [
        () => Cheap.create({}),
        () => Cheap.bulkCreate([{}]),
        () => Cheap.upsert({}),
        () => Cheap.findOrCreate(all),
        () => Cheap.unscoped().update({ title: '' }, all),
        () => Cheap.increment('id', all),
        () => Cheap.destroy(all),
        () => Cheap.truncate(),
        () => row.update({ title: '' }),
        () => row.save(),
        () => row.destroy(),
      ];
      const sent = await record(async () => {
        for (const write of writes)
          await rejection(write, { code: 'ROWAN_READ_ONLY_VIEW' }, 'cheap is a view');
      });
      expect(sent).to.eql([]);
    });

    test('refuse a definition that cannot work', async ({ sequelize }) => {
      const { Book } = library(sequelize);
      await rejection(() => sequelize.defineView('v', {}, {}), INVALID, 'needs the option query');
      await rejection(
        () => cheap(sequelize, 1, { indexes: [{ fields: ['id'] }] }),
        INVALID,
        'materialized: true',
      );
      await rejection(() => cheap(sequelize, 1, { withData: false }), INVALID, 'withData');
      const references = { model: cheap(sequelize, 1) };
      await rejection(() => sequelize.define('n', { to: { type: INTEGER, references } }), 'no foreign key');
      sequelize.defineView('v', { price: INTEGER }, { query: Book.subquery({ attributes: ['title'] }) });
      await rejection(sequelize.sync(), INVALID, 'has the attribute price');
    });
  });

  section('in sync', () => {
    const stack = (sequelize, below) => {
      // It is defined before the view that it reads, and has a column of the name of one that reads it.
      sequelize.defineView(
        'top',
        { n: INTEGER },
        { tableName: 'top1', query: 'SELECT cheap AS n FROM middle' },
      );
      sequelize.defineObject('view', 'middle', { query: 'SELECT COUNT(*) AS cheap, 1 AS top1 FROM cheap' });
      return cheap(sequelize, below);
    };

    test('are made in order, left alone, changed by alter and remade by force', async ({
      sequelize,
      later,
      record,
    }) => {
      const models = library(sequelize);
      stack(sequelize, 5);
      await sequelize.sync();
      await fill(models);
      expect(ddlIn(await record(() => sequelize.sync({ alter: true })))).to.eql([]);

      const next = later((each) => stack(each, 7));
      const counted = async () => Number((await next.models.top.findOne()).n);
      await next.sync();
      await next.sync({ alter: { drop: false } });
      expect(await counted()).to.equal(1);
      await next.sync({ alter: true });
      expect(await counted()).to.equal(2);
      await next.sync({ force: true });
      expect(await counted()).to.equal(0);
      await next.drop();
      expect(await objectsIn(next)).to.eql([]);
    });

    test('can be synced and dropped one by one', async ({ sequelize }) => {
      library(sequelize);
      await sequelize.sync();
      const Cheap = cheap(sequelize, 5);
      await Cheap.sync();
      await Cheap.sync({ force: true });
      expect(await objectsIn(sequelize)).to.eql(['view cheap']);
      await Cheap.drop();
      expect(await objectsIn(sequelize)).to.eql([]);
    });

    test('survive a new definition that fails, and so do those that no model knows', async ({
      sequelize,
      later,
    }) => {
      library(sequelize);
      cheap(sequelize, 5);
      await sequelize.sync();
      await sequelize.query('CREATE VIEW theirs AS SELECT title FROM cheap');
      const broken = later((each) => cheap(each, '5 AND AND'), { pages: INTEGER });
      await rejection(broken.sync({ alter: true }), DatabaseError);
      expect(await objectsIn(sequelize)).to.eql(['view cheap', 'view theirs']);
      await later((each) => cheap(each, 7), { pages: INTEGER }).sync({ alter: true });
      expect(Number(await valueOf(sequelize, 'SELECT COUNT(*) FROM theirs'))).to.equal(0);
    });
  });

  section('in a diff', () => {
    setup(async ({ sequelize }) => {
      const models = library(sequelize);
      const Cheap = cheap(sequelize, 5);
      await sequelize.sync();
      await fill(models);
      return { Cheap };
    });

    test('agree with what the server made of their text', async ({ sequelize }) => {
      const query = `SELECT b.*, name AS "who" -- any row
        FROM books b JOIN authors ON authors.id = author_id
        WHERE title != 'it''s' AND price IN (1, 2) AND price BETWEEN 0 AND 9 AND title LIKE 'E%'
          AND EXISTS (SELECT 1 FROM books WHERE price > b.price) -- the end`;
      sequelize.defineObject('view', 'wordy', { query });
      await sequelize.sync();
      expect(await drift(sequelize)).to.eql([]);
    });

    for (const [what, query] of Object.entries({
      'a constant': 'select id, title from books where price < 6',
      'an operator': 'select id, title from books where price <= 5',
      "a column's name": 'select id, title AS name from books where price < 5',
      'the order of columns': 'select title, id from books where price < 5',
      'a column that is not there yet': 'select id, title from books where pages < 5',
    }))
      test(`differ by ${what}`, async ({ later }) => {
        const steps = await drift(later((each) => cheap(each, 5, { query })));
        expect(steps.at(-1)).to.match(/view cheap/);
      });

    test('differ by their parentheses', async ({ sequelize, later }) => {
      const grouped = (condition) => later((each) => cheap(each, `5 ${condition}`));
      await grouped('AND (id = 1 OR id = 2)').sync({ alter: true });
      expect(await drift(grouped('AND id = 1 OR id = 2'))).to.not.eql([]);
      expect(await drift(sequelize)).to.not.eql([]);
    });

    test(
      'are compared by a session that cannot write',
      { needs: [ability('readOnlySession')] },
      async ({ open, abilities }) => {
        const reader = open({ pool: { max: 1 } });
        library(reader);
        await reader.query(abilities.readOnlySession());
        cheap(reader, 5);
        expect(await drift(reader)).to.eql([]);
        cheap(reader, 6);
        expect(await drift(reader)).to.not.eql([]);
      },
    );

    test('are left alone by models that define none, and dropped by those that define others', async ({
      later,
    }) => {
      expect(await drift(later(() => {}))).to.eql([]);
      const other = later((each) => each.defineObject('view', 'other', { query: 'SELECT id FROM books' }));
      expect(await drift(other)).to.eql(['drop view cheap', 'create view other']);
    });

    test('step aside while a column that they read changes, and come back on the way down', async ({
      sequelize,
      later,
      Cheap,
    }) => {
      const next = later((each) => cheap(each, 7), { title: STRING(300) });
      const { up, down, losses } = await plan(next);
      await up();
      expect(losses).to.eql([]);
      expect(await drift(next)).to.eql([]);
      expect(await titles(next.models.cheap)).to.have.length(2);
      await down();
      expect(await drift(sequelize)).to.eql([]);
      expect(await titles(Cheap)).to.eql(['Emma']);
    });

    test('take up a new column if they select every one', async ({ later }) => {
      const everything = (each) => cheap(each, 0, { query: 'SELECT * FROM books' });
      await later(everything).sync({ alter: true });
      const next = later(everything, { pages: INTEGER });
      await (await plan(next)).up();
      expect(await next.getQueryInterface().describeTable('cheap')).to.have.property('pages');
      expect(await drift(next)).to.eql([]);
    });
  });

  section('that are materialized', () => {
    const materialized = true;
    const indexes = [{ fields: ['id'], unique: true }];

    test(
      'keep their rows until they are refreshed',
      { needs: [has('materializedView')] },
      async ({ sequelize }) => {
        const models = library(sequelize);
        const Cheap = cheap(sequelize, 5, { materialized, indexes });
        await sequelize.sync();
        await fill(models);
        expect(await titles(Cheap)).to.eql([]);
        await Cheap.refresh({ concurrently: true });
        expect(await titles(Cheap)).to.eql(['Emma']);
        expect(await drift(sequelize)).to.eql([]);
      },
    );

    test(
      'gain an index in place, and lose their rows only with a warning',
      { needs: [has('materializedView')] },
      async ({ later }) => {
        await later((each) => cheap(each, 5)).sync();
        await later((each) => cheap(each, 5, { materialized })).sync({ alter: true });
        const indexed = await plan(later((each) => cheap(each, 5, { materialized, indexes })));
        expect(indexed).to.deep.include({ steps: ['change materialized view cheap: indexes'], losses: [] });
        await indexed.up();
        const { losses } = await plan(later((each) => cheap(each, 7, { materialized, indexes })));
        expect(losses).to.eql(['the rows that the materialized view cheap holds are deleted']);
      },
    );

    test(
      'are refused by name before any table is made',
      { needs: [hasNo('materializedView')] },
      async (context) => {
        library(context.sequelize);
        cheap(context.sequelize, 5, { materialized });
        await rejection(context.sequelize.sync(), UnsupportedFeatureError, 'materializedView');
        expect(await schemaTools(context).tables()).to.eql([]);
      },
    );
  });
});
