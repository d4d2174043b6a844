const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');

const models = (body) => ({
  'models/index.js': `module.exports = (sequelize, DataTypes) => {
    const define = (name, attributes, options) => sequelize.define(name, attributes, { tableName: name, timestamps: false, ...options });
    ${body}
  };`,
});
const BOOKS = models(`define('books', { title: DataTypes.STRING, pages: DataTypes.INTEGER });`);
const RENAMED = models(`define('the.works', { 'na=me': DataTypes.STRING, pages: DataTypes.INTEGER });`);

async function startWithBooks({ project, queryInterface }) {
  project.write(BOOKS);
  await project.succeed('migrate', 'generate');
  await project.succeed('migrate');
  await queryInterface.bulkInsert('books', [{ title: 'Silva', pages: 120 }]);
}

onEachDatabase('rowan migrate generate', (bench) => {
  it('renames only when told to, and then keeps the data', async () => {
    const { project } = bench;
    await startWithBooks(bench);
    project.write(RENAMED);
    expect(await project.fail(2, 'migrate', 'generate'))
      .to.include('every row of books is deleted')
      .and.include('--rename-table books=the.works');
    const table = ['--rename-table', 'books=the.works'];
    expect(await project.fail(2, 'migrate', 'generate', ...table)).to.include(
      '--rename-column the.works.title=na=me',
    );
    expect(project.list('migrations')).to.have.length(1);

    await project.succeed('migrate', 'generate', ...table, '--rename-column', 'the.works.title=na=me');
    await project.succeed('migrate');
    expect(await bench.rows('the.works')).to.eql([{ id: 1, 'na=me': 'Silva', pages: 120 }]);
    await project.succeed('migrate', 'undo');
    expect(await bench.rows('books')).to.eql([{ id: 1, title: 'Silva', pages: 120 }]);
  });

  it('builds tables that refer to each other, with keys of several columns', async () => {
    const { project } = bench;
    const key = '{ type: DataTypes.INTEGER, primaryKey: true }';
    project.write(
      models(`const [Hen, Egg] = [define('hens', {}), define('eggs', { size: { type: DataTypes.ENUM('S', 'L'), defaultValue: 'L' } })];
      Hen.belongsTo(Egg); Egg.belongsTo(Hen);
      const Nest = define('nests', { row: ${key}, place: ${key} });
      Nest.hasMany(Egg, { foreignKey: ['row', 'place'] });
      Hen.belongsToMany(Hen, { as: 'friends', through: 'friendships' });`),
    );
    await project.succeed('migrate', 'generate');
    await project.succeed('migrate');
    await project.succeed('check');
    expect(await project.json('migrate', 'generate')).to.eql({ path: null, changes: [] });
    await project.succeed('migrate', 'undo');
    expect(await bench.tables()).to.eql([]);
  });

  it('puts a foreign key back unchecked if it was', async function () {
    const { project, capabilities, queryInterface } = bench;
    if (!capabilities.enumTypes) this.skip();
    const write = (type) =>
      project.write(
        models(
          `define('shelves', {}); define('jars', { shelf: { type: DataTypes.${type}, references: { model: 'shelves' } } });`,
        ),
      );
    const run = (sql) => queryInterface.sequelize.query(sql, { plain: true });
    await run(`CREATE TABLE shelves (id serial PRIMARY KEY); CREATE TABLE jars (id serial PRIMARY KEY, shelf int);
      INSERT INTO jars (shelf) VALUES (7); ALTER TABLE jars ADD FOREIGN KEY (shelf) REFERENCES shelves NOT VALID`);
    write('BIGINT');
    await project.succeed('migrate', 'generate');
    await project.succeed('migrate');
    expect((await queryInterface.describeTable('jars')).shelf.type).to.equal('BIGINT');
    expect(await run("SELECT convalidated FROM pg_constraint WHERE conname = 'jars_shelf_fkey'")).to.eql({
      convalidated: false,
    });
  });

  it('writes as SQL a change that no call can make', async function () {
    const { project, capabilities } = bench;
    if (!capabilities.comments) this.skip();
    await startWithBooks(bench);
    const comment = async () => (await bench.schema())[0].options.comment;
    project.write(
      models(`define('books', { title: DataTypes.STRING, pages: DataTypes.INTEGER }, { comment: "Ann's" });`),
    );
    await project.succeed('migrate', 'generate');
    await project.succeed('migrate');
    expect(await comment()).to.equal("Ann's");
    await project.succeed('migrate', 'undo');
    expect(await comment()).to.equal(undefined);
  });

  it('brings back, going down, what no model says', async () => {
    const { project, queryInterface, sequelize } = bench;
    await startWithBooks(bench);
    const columns = { b: 'INTEGER NOT NULL', a: 'INTEGER NOT NULL', price: 'NUMERIC(7,3) DEFAULT 1.5' };
    await queryInterface.createTable('old', columns, { comment: 'Of old' });
    await queryInterface.addConstraint('old', { type: 'primary key', fields: ['a', 'b'] });
    await queryInterface.addConstraint('old', {
      type: 'check',
      name: 'cheap',
      fields: [],
      where: sequelize.literal('price < 10'),
    });
    const references = { table: 'books', field: 'id' };
    await queryInterface.addConstraint('old', {
      type: 'foreign key',
      name: 'of_book',
      fields: ['b'],
      references,
      onDelete: 'CASCADE',
    });
    await queryInterface.addIndex('old', [{ name: 'price', order: 'DESC' }]);
    const original = await bench.schema();

    await project.succeed('migrate', 'generate', '--allow-data-loss');
    await project.succeed('migrate');
    expect(await bench.tables()).to.eql(['books']);
    await project.succeed('migrate', 'undo');
    expect(await bench.engine.diff(await bench.schema(), original, { exact: true })).to.eql([]);
  });

  it('builds a table in another schema, and keeps a history there', async function () {
    if (!bench.capabilities.schemas) this.skip();
    const { project, queryInterface } = bench;
    const schema = `rowan_cli_other_${process.pid}`;
    project.write({
      'config/config.json': { url: bench.url, migrationStorageTableSchema: schema },
      ...models(`define('notes', {}, { schema: '${schema}' }).hasMany(define('books', {}));`),
    });
    try {
      await project.succeed('migrate', 'generate');
      await project.succeed('migrate');
      expect(await project.succeed('check')).to.include('2 tables');
      expect(await bench.rows({ tableName: 'SequelizeMeta', schema })).to.have.length(1);
    } finally {
      await queryInterface.dropTable('books');
      await queryInterface.dropSchema(schema);
    }
  });

  it('is reported by check, table by table and column by column', async () => {
    await startWithBooks(bench);
    bench.project.write(
      models(
        `define('books', { title: { type: DataTypes.STRING, allowNull: false }, isbn: DataTypes.STRING }); define('shops', {});`,
      ),
    );
    await bench.queryInterface.createTable('logs', { line: 'TEXT' });
    const { differences } = JSON.parse(await bench.project.fail(3, 'check', '--json'));
    expect(differences.map(({ message }) => message)).to.have.members([
      'table logs is in the database, but not in the models',
      'table shops is in the models, but not in the database',
      'column books.isbn is in the models, but not in the database',
      'column books.pages is in the database, but not in the models',
      'the models change column books.title: nullable from true to false',
    ]);
    expect(differences.find(({ change }) => change === 'dropColumn')).to.include({
      table: 'books',
      column: 'pages',
    });
    expect(await bench.project.fail(3, 'check', '--ignore', 'logs')).not.to.include('logs');
  });
});

onOneDatabase('the file of a generated migration', (bench) => {
  beforeEach(() => startWithBooks(bench));

  it('is plain calls, with a mark on each that destroys data', async () => {
    bench.project.write(
      models(
        `define('books', { title: DataTypes.STRING, state: { type: DataTypes.ENUM('new', 'read'), defaultValue: 'new' } }, { indexes: [{ fields: ['state'] }] });`,
      ),
    );
    const { path } = await bench.project.json(
      'migrate',
      'generate',
      'Track',
      'state!',
      '--allow-data-loss',
      '--language',
      'ts',
    );
    const name = bench.project.list('migrations')[1];
    expect(path)
      .to.equal(bench.project.path('migrations', name))
      .and.match(/\d{14}-Track-state\.ts$/);
    expect(bench.project.read('migrations', name)).to
      .equal(`import { DataTypes, type QueryInterface } from '@rowan-orm/core';

export async function up(queryInterface: QueryInterface): Promise<void> {
  await queryInterface.addColumn('books', 'state', {
    type: DataTypes.ENUM('new', 'read'),
    defaultValue: 'new',
  });
  // DATA LOSS: every value of books.pages is deleted.
  // HAZARD on books (1 row):
  //   [rewrites] rewrites the whole table
  //   [blocks-reads] blocks reads and writes of books meanwhile
  //   [breaks-code] breaks running code that still uses books.pages
  await queryInterface.removeColumn('books', 'pages');
  // HAZARD on books (1 row):
  //   [scans] reads every row
  //   [blocks-reads] blocks reads and writes of books meanwhile
  await queryInterface.addIndex('books', { name: 'books_state', fields: ['state'] });
}

export async function down(queryInterface: QueryInterface): Promise<void> {
  await queryInterface.removeIndex('books', 'books_state');
  await queryInterface.addColumn('books', 'pages', DataTypes.INTEGER);
  // DATA LOSS: every value of books.state is deleted.
  await queryInterface.removeColumn('books', 'state');
}
`);
  });

  it('is not written for a dry run, while another is pending, or for a rename that cannot be', async () => {
    const { project } = bench;
    project.write(RENAMED);
    expect(await project.succeed('migrate', 'generate', '--dry-run')).to.include("dropTable('books')");
    expect(await project.fail(2, 'migrate', 'generate', '--rename-table', 'books=works')).to.include(
      '- books=the.works',
    );
    expect(project.list('migrations')).to.have.length(1);
    await project.succeed('migrate', 'new', 'by-hand');
    expect(await project.fail(2, 'migrate', 'generate')).to.match(/not applied:\n.*by-hand/);
  });

  describe('at a terminal', () => {
    /** Answers each prompt as it appears. */
    async function converse(answers) {
      bench.project.write({
        ...RENAMED,
        'terminal.cjs': 'process.stdin.isTTY = process.stderr.isTTY = true;',
      });
      const { child, ended } = bench.project.start(['migrate', 'generate'], ['--require', './terminal.cjs']);
      child.stderr.on(
        'data',
        (text) => /Choose 1 to|\[y\/N\]/.test(text) && child.stdin.write(`${answers.shift()}\n`),
      );
      return ended;
    }

    it('asks about each possible rename, and again after an answer that is none', async () => {
      const { status, stdout } = await converse(['yes', '1', '1']);
      expect(stdout)
        .to.include('rename table books to the.works')
        .and.include('rename column the.works.title to na=me');
      expect(status).to.equal(0);
    });

    it('asks for consent to a loss, and takes silence for no', async () => {
      const { status, stderr } = await converse(['2', '']);
      expect(stderr).to.include('every row of books is deleted').and.include('Nothing was written');
      expect(status).to.equal(1);
      expect(bench.project.list('migrations')).to.have.length(1);
    });
  });
});
