const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');

/** Builds shelves, with a key of two columns, and books, which have these attributes and options. */
async function build({ project }, books, more = '') {
  project.write({
    'models/index.js': `module.exports = (sequelize, { INTEGER }) => {
      const { Op } = sequelize.Sequelize;
      const define = (name, attributes, options) => sequelize.define(name, attributes, { tableName: name, timestamps: false, ...options });
      const key = () => ({ type: INTEGER, primaryKey: true });
      const author = (more) => ({ type: INTEGER, references: { model: 'authors', key: 'id' }, ...more });
      define('authors', {});
      const Shelf = define('shelves', { room: key(), place: key() });
      const Book = define('books', ${books});
      ${more}
    };`,
  });
  await project.succeed('migrate', 'generate');
  await project.succeed('migrate');
}

onEachDatabase('rowan check, on foreign keys', (bench) => {
  let makesIndexes;
  // Some servers index each foreign key unasked, and leave nothing to note.
  beforeEach(async () => {
    const { queryInterface } = bench;
    await queryInterface.createTable('parents', { id: { type: 'INTEGER', primaryKey: true } });
    await queryInterface.createTable('children', {
      parent: { type: 'INTEGER', references: { model: 'parents', key: 'id' } },
    });
    makesIndexes = (await queryInterface.showIndex('children')).length > 0;
    await queryInterface.dropAllTables();
  });

  async function expectNoted(wanted) {
    const { unindexedForeignKeys } = await bench.project.json('check');
    expect(unindexedForeignKeys.map(({ columns }) => columns.join())).to.have.members(
      makesIndexes ? [] : wanted,
    );
  }

  it('notes one without an index, and exits as it would have', async function () {
    if (makesIndexes) this.skip();
    const { project, queryInterface } = bench;
    await build(bench, '{ writer: author() }');
    expect(await project.succeed('check'))
      .to.include('agrees with the models')
      .and.include('1 foreign key without an index:\n  - books (writer), which refers to authors');
    expect(await project.json('check')).to.eql({
      agree: true,
      differences: [],
      unindexedForeignKeys: [{ table: 'books', columns: ['writer'], referencedTable: 'authors' }],
    });
    expect(await project.succeed('check', '--ignore', 'books')).not.to.include('index');
    await queryInterface.addColumn('books', 'pages', 'INTEGER');
    expect(await project.fail(3, 'check'))
      .to.include('1 difference')
      .and.include('books (writer)');
  });

  it('takes an index or a key only for its leading column', async () => {
    await build(
      bench,
      `{ first: author(key()), second: author(key()), sole: author({ unique: true }), ahead: author(), behind: author() },
      { indexes: [{ fields: ['ahead', 'behind'] }] }`,
    );
    await expectNoted(['second', 'behind']);
  });

  it('wants all the columns of a composite key, in any order', async () => {
    await build(
      bench,
      `{ a: INTEGER, b: INTEGER, c: INTEGER, d: INTEGER }, { indexes: [{ fields: ['b', 'a'] }, { fields: ['c', 'a', 'd'] }] }`,
      `Book.belongsTo(Shelf, { as: 'home', foreignKey: ['a', 'b'] });
      Book.belongsTo(Shelf, { as: 'display', foreignKey: ['c', 'd'] });`,
    );
    await expectNoted(['c,d']);
  });

  it('takes a partial index only if it has every row that refers to something', async function () {
    if (!bench.capabilities.indexOptions.includes('where')) this.skip();
    await build(
      bench,
      `{ writerId: author(), editorId: author(), pages: INTEGER }, { indexes: [
        { fields: ['writerId'], where: { writerId: { [Op.ne]: null } } },
        { fields: ['editorId'], where: { editorId: { [Op.ne]: null }, pages: { [Op.ne]: null } } },
      ] }`,
    );
    await expectNoted(['editorId']);
  });

  it('reads a table in another schema', async function () {
    if (!bench.capabilities.schemas) this.skip();
    const { project, queryInterface } = bench;
    await queryInterface.createSchema('annex');
    try {
      await build(bench, `{ writer: author() }, { schema: 'annex' }`);
      const { unindexedForeignKeys } = await project.json('check');
      expect(unindexedForeignKeys.map(({ table }) => table)).to.eql(makesIndexes ? [] : ['annex.books']);
    } finally {
      await queryInterface.dropTable({ tableName: 'books', schema: 'annex' });
      await queryInterface.dropSchema('annex');
    }
  });
});
