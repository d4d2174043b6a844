const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, section, setup, test } = require('@rowan-orm/test-harness');

const names = (rows) => rows.map(({ name }) => name).sort();

chapter('options that are passed on', () => {
  setup(async ({ sequelize }) => {
    const define = (name, attributes, options) =>
      sequelize.define(
        name,
        { name: DataTypes.STRING(20), ...attributes },
        { timestamps: false, ...options },
      );
    const Shelf = define('shelf');
    const Book = define('book');
    const Label = define('label');
    const Notice = define(
      'notice',
      { shown: DataTypes.BOOLEAN },
      { defaultScope: { where: { shown: true } } },
    );
    Shelf.hasMany(Book);
    Shelf.belongsToMany(Label, { through: 'shelf_labels' });
    await sequelize.sync();
    const fill = (name, books, label) =>
      Shelf.create(
        { name, books: books.map((title) => ({ name: title })), labels: [{ name: label }] },
        { include: [Book, Label] },
      );
    const top = await fill('top', ['Emma', 'Kim'], 'novels');
    await fill('bottom', ['Odes'], 'poems');
    await Notice.bulkCreate([
      { name: 'open', shown: true },
      { name: 'draft', shown: false },
    ]);
    const shelved = async () => {
      const shelves = await Shelf.findAll({ include: { model: Book, separate: true }, order: ['id'] });
      return shelves.map(({ books }) => names(books));
    };
    return { Shelf, Book, Label, Notice, top, shelved };
  });

  section('by a hook', () => {
    for (const hook of ['beforeFind', 'afterFind']) {
      const onOptions = (model, work) => model.addHook(hook, (...args) => work(args.at(-1)));

      test(`another model that ${hook} queries has its scope, and no parents`, async (context) => {
        const { Book, Label, Notice, top, shelved } = context;
        const seen = [];
        for (const model of [Book, Label])
          onOptions(model, async (options) =>
            seen.push(names(await Notice.findAll({ ...options, where: {} }))),
          );
        expect(await shelved()).to.eql([['Emma', 'Kim'], ['Odes']]);
        expect(names(await top.getBooks())).to.eql(['Emma', 'Kim']);
        expect(names(await top.getLabels())).to.eql(['novels']);
        expect(seen).to.eql([['open'], ['open'], ['open']]);
      });

      test(`${hook} can repeat an accessor's find`, async ({ Book, Label, top }) => {
        const seen = [];
        for (const model of [Book, Label])
          onOptions(model, async (options) =>
            seen.push(names(await model.findAll({ ...options, hooks: false }))),
          );
        await top.getBooks();
        await top.getLabels();
        expect(seen).to.eql([['Emma', 'Kim'], ['novels']]);
      });

      test(`a where that ${hook} writes for its own query replaces the owner's`, async ({ Book, top }) => {
        let seen;
        onOptions(Book, async (options) => {
          seen = await Book.findAll({ ...options, hooks: false, where: { name: 'Odes' } });
        });
        expect(names(await top.getBooks())).to.eql(['Emma', 'Kim']);
        expect(names(seen)).to.eql(['Odes']);
      });

      test(`what ${hook} finds is not taken for the rows of an include`, async ({ Book, shelved }) => {
        onOptions(Book, (options) => Book.findAll({ ...options, hooks: false, where: { name: 'Kim' } }));
        expect(await shelved()).to.eql([['Emma', 'Kim'], ['Odes']]);
      });
    }

    test('another model that beforeCount counts has its scope, and no parents', async ({
      Book,
      Notice,
      top,
    }) => {
      let notices;
      Book.addHook('beforeFind', () => {});
      Book.addHook('beforeCount', async (options) => {
        notices = await Notice.count({ ...options, where: {} });
      });
      expect([await top.countBooks(), notices]).to.eql([2, 1]);
    });

    test('the hooks before and after a find are given one object', async ({ Book, shelved }) => {
      const given = [];
      Book.addHook('beforeFind', (options) => void given.push(options));
      Book.addHook('afterFind', (_rows, options) => void given.push(options));
      await shelved();
      expect(given).to.have.length(2);
      expect(given[1]).to.equal(given[0]);
    });
  });

  test('an override may copy the options', async ({ sequelize, Book, top, shelved }) => {
    for (const [owner, name] of [
      [Book, 'findAll'],
      [Book, 'aggregate'],
      [sequelize, 'query'],
    ]) {
      const method = owner[name];
      owner[name] = function copying(...args) {
        return method.call(this, ...args.slice(0, -1), args.at(-1) && { ...args.at(-1) });
      };
    }
    expect(await shelved()).to.eql([['Emma', 'Kim'], ['Odes']]);
    expect(await top.countBooks()).to.equal(2);
    delete sequelize.query;
  });

  test("an option named lease is the application's own", async ({ Shelf, Book }) => {
    const seen = [];
    Book.addHook('beforeFind', ({ lease }) => void seen.push(lease));
    await Shelf.create(
      { name: 'rented', books: [{ name: 'Ulysses' }] },
      { include: [Book], lease: 'yearly' },
    );
    const shelves = await Shelf.findAll({ include: { model: Book, separate: true }, lease: 'yearly' });
    expect([names(shelves), seen]).to.eql([['bottom', 'rented', 'top'], ['yearly']]);
  });
});
