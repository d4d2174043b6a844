const { DataTypes } = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, SERVER, setup, test } = require('@rowan-orm/test-harness');

// A raw BEGIN holds for later statements only where they all get the same connection.
const options = { pool: { max: 1, acquire: 5000 } };

chapter('a transaction begun in raw SQL', { needs: ['savepoints', ability('rawBegin')], options }, () => {
  setup(async ({ sequelize }) => {
    const Shelf = sequelize.define('shelf', { name: { type: DataTypes.STRING(20), unique: true } });
    const Book = sequelize.define('book', { title: DataTypes.STRING(20) });
    Shelf.hasMany(Book, { onDelete: 'CASCADE' });
    await sequelize.sync();
    const shelve = (name) => Shelf.create({ name, books: [{ title: name }] }, { include: [Book] });
    const titles = async () => (await Book.findAll({ order: ['title'] })).map(({ title }) => title);
    return { Shelf, Book, shelve, titles };
  });

  test('is not committed by an operation of several statements', async ({ sequelize, Shelf, shelve }) => {
    await sequelize.query('BEGIN');
    await Shelf.create({ name: 'a' });
    await Promise.all([shelve('b'), shelve('c'), Shelf.findOrCreate({ where: { name: 'd' } })]);
    expect(await Shelf.count()).to.equal(4);
    await sequelize.query('ROLLBACK');
    expect(await Shelf.count()).to.equal(0);
  });

  test('outlives an operation that fails', async ({ sequelize, Shelf, Book, shelve, titles }) => {
    Book.afterCreate(({ title }) => title === 'b' && Shelf.create({ name: 'a' }));
    await sequelize.query('BEGIN');
    await shelve('a');
    await Promise.all([rejection(shelve('b'), /Validation error/), shelve('c')]);
    await sequelize.query('COMMIT');
    await shelve('d');
    expect(await titles()).to.eql(['a', 'c', 'd']);
  });

  test(
    "does not keep a transaction's commit from saving",
    { needs: [SERVER] },
    async ({ sequelize, Book, titles }) => {
      await sequelize.query('BEGIN');
      await sequelize.transaction((transaction) => Book.create({ title: 'a' }, { transaction }));
      await sequelize.query('ROLLBACK');
      expect(await titles()).to.eql(['a']);
    },
  );

  test('is not taken to be open because a statement has failed', async ({ Shelf, Book, shelve, titles }) => {
    Book.afterCreate(({ title }) => title === 'b' && Shelf.create({ name: 'a' }));
    await shelve('a');
    await rejection(Shelf.create({ name: 'a' }), /Validation error/);
    await rejection(shelve('b'), /Validation error/);
    await rejection(Shelf.create({ name: 'a' }), /Validation error/);
    await shelve('c');
    expect(await titles()).to.eql(['a', 'c']);
  });

  test('is not committed by a truncate', async ({ sequelize, Book, shelve, titles }) => {
    await shelve('a');
    await sequelize.query('BEGIN');
    await Book.truncate();
    await sequelize.query('ROLLBACK');
    expect(await titles()).to.eql(['a']);
  });

  test(
    'holds a change of a column',
    { needs: ['transactionalDdl'] },
    async ({ sequelize, shelve, titles }) => {
      const queryInterface = sequelize.getQueryInterface();
      const type = async () => (await queryInterface.describeTable('shelves')).name.type;
      await shelve('a');
      await sequelize.query('BEGIN');
      await queryInterface.changeColumn('shelves', 'name', { type: DataTypes.STRING(30) });
      expect(await type()).to.match(/30/);
      expect(await titles()).to.eql(['a']);
      await sequelize.query('ROLLBACK');
      expect(await type()).to.match(/20/);
    },
  );
});
