const { DataTypes } = require('@rowan-orm/core');
const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { migration } = require('./support/project');

const sql = (text) => `await q.sequelize.query(${JSON.stringify(text)});`;
const DROP = "await q.removeColumn('books', 'pages');";

async function makeBooks({ queryInterface }) {
  const id = { type: DataTypes.INTEGER, primaryKey: true };
  await queryInterface.createTable('books', { id, pages: DataTypes.INTEGER, title: DataTypes.STRING(20) });
  await queryInterface.bulkInsert('books', [{ id: 1, pages: 5, title: 'Emma' }]);
}

/** The kinds of hazard in a migration that is the only one. */
async function hazardsIn({ project }, up, more) {
  project.write({ 'migrations/1.js': migration(up, '', more) });
  const { stdout, stderr } = await project.run('migrate', 'lint', '--json');
  expect(stdout, stderr).to.match(/^\{/);
  return JSON.parse(stdout).migrations[0].findings.flatMap(({ hazards }) => hazards.map(({ kind }) => kind));
}

onEachDatabase('rowan migrate lint', (bench) => {
  beforeEach(() => makeBooks(bench));

  it('exits with 3 for a harmful step, and changes nothing', async () => {
    const before = await bench.schema();
    const up = `${DROP} await q.bulkUpdate('books', { title: 'Lost' }, {}); ${sql('DELETE FROM books')}`;
    bench.project.write({ 'migrations/1.js': migration(up) });
    const said = await bench.project.fail(3, 'migrate', 'lint');
    expect(said)
      .to.contain('1.js\n  - drop column books.pages\n    HAZARD on books (1 row):')
      .and.contain('acceptHazards');
    expect(await bench.engine.readDatabase()).to.eql(before);
    expect(await bench.rows('books')).to.eql([{ id: 1, pages: 5, title: 'Emma' }]);
  });

  it('finds no harm in a table that a pending migration makes', async () => {
    bench.project.write({
      'migrations/1.js': migration(
        `await q.createTable('notes', { n: Sequelize.INTEGER }); ${sql('CREATE TABLE tags (n INTEGER)')}`,
      ),
      'migrations/2.js': migration(`
        await q.changeColumn('notes', 'n', Sequelize.BIGINT);
        await q.renameTable('notes', 'memos');
        await q.addColumn('memos', 'm', { type: Sequelize.INTEGER, allowNull: false });
        ${sql('CREATE INDEX by_n ON tags (n); UPDATE tags SET n = 1; DROP TABLE memos')}`),
    });
    expect((await bench.project.json('migrate', 'lint')).migrations.map(({ findings }) => findings)).to.eql([
      [],
      [],
    ]);
  });

  it('follows a table with rows through a rename', async () => {
    const up =
      "await q.renameTable('books', 'works'); await q.changeColumn('works', 'pages', Sequelize.BIGINT);";
    expect(await hazardsIn(bench, up)).to.include.members(['breaks-code', 'rewrites']);
  });

  it('says the same of common SQL as of the calls that stand for it', async () => {
    const PAIRS = {
      'CREATE UNIQUE INDEX by_pages ON books (pages)': "q.addIndex('books', ['pages'], { unique: true })",
      'alter table books add column rank2 integer not null':
        "q.addColumn('books', 'rank2', { type: 'INTEGER', allowNull: false })",
      'ALTER TABLE books DROP COLUMN pages': "q.removeColumn('books', 'pages')",
      'ALTER TABLE books RENAME COLUMN pages TO leaves': "q.renameColumn('books', 'pages', 'leaves')",
      'ALTER TABLE books ADD CONSTRAINT c CHECK (pages > 0)':
        "q.addConstraint('books', { type: 'check', fields: ['pages'], where: { pages: 1 } })",
      'ALTER TABLE books ADD FOREIGN KEY (pages) REFERENCES books (id)':
        "q.addConstraint('books', { type: 'foreign key', fields: ['pages'], references: { table: 'books', field: 'id' } })",
      'ALTER TABLE books ALTER COLUMN pages TYPE BIGINT': "q.changeColumn('books', 'pages', 'BIGINT')",
      'ALTER TABLE books MODIFY pages INTEGER NOT NULL':
        "q.changeColumn('books', 'pages', { allowNull: false })",
      '/* all; of it */ UPDATE books SET pages = 1': "q.bulkUpdate('books', { pages: 1 }, {})",
      'DROP TABLE IF EXISTS books': "q.dropTable('books')",
    };
    for (const [text, call] of Object.entries(PAIRS)) {
      const expected = await hazardsIn(bench, `await ${call};`);
      expect(await hazardsIn(bench, sql(text)), text).to.eql(expected).and.not.be.empty;
    }
  });

  it('passes what touches few rows, and reports what it cannot read', async () => {
    const harmless = `await q.addColumn('books', 'note', Sequelize.TEXT); await q.bulkUpdate('books', { pages: 2 }, { id: 1 });
      ${sql("INSERT INTO books (id, title) VALUES (2, 'DROP TABLE books; --')")}`;
    expect(await hazardsIn(bench, harmless)).to.eql([]);
    for (const text of [
      'CLUSTER books',
      'ALTER TABLE books SET TABLESPACE fast',
      'ALTER TABLE books ADD',
      'TRUNCATE books',
    ])
      expect(await hazardsIn(bench, sql(text)), text).to.eql(['not-understood']);
    expect(await hazardsIn(bench, `${DROP} ${sql('SELECT n FROM nowhere')}`)).to.include.members([
      'breaks-code',
      'not-understood',
    ]);
  });

  it('minds a view that is dropped, unless its transaction makes it again', async () => {
    const drop = "await q.dropObject('view', 'thin');";
    const create = "await q.createObject('view', 'thin', { query: 'SELECT id FROM books' });";
    expect(await hazardsIn(bench, drop)).to.eql(['breaks-code']);
    expect(await hazardsIn(bench, create + drop)).to.eql([]);
    expect(await hazardsIn(bench, drop + create)).to.eql(
      bench.capabilities.transactionalDdl ? [] : ['breaks-code'],
    );
    expect(await hazardsIn(bench, drop + create, 'transaction: false,')).to.eql(['breaks-code']);
  });

  it('sees a lock that the transaction still holds during a later scan', async function () {
    if (!bench.capabilities.notValidConstraints.check) this.skip();
    const up = `${sql('ALTER TABLE books ADD CONSTRAINT c CHECK (pages IS NOT NULL) NOT VALID')}
      await q.validateConstraint('books', 'c'); await q.changeColumn('books', 'pages', { allowNull: false });`;
    expect(await hazardsIn(bench, up)).to.eql(['scans', 'blocks-reads', 'may-fail', 'may-fail']);
    expect(await hazardsIn(bench, up, 'transaction: false,')).to.eql(['scans', 'may-fail', 'may-fail']);
    const concurrent = sql('CREATE INDEX CONCURRENTLY ON books (pages)');
    expect(await hazardsIn(bench, concurrent)).to.eql(['scans']);
    expect(await hazardsIn(bench, concurrent, 'transaction: true,')).to.eql(['fails']);
  });
});

onOneDatabase('accepting a hazard', (bench) => {
  beforeEach(() => makeBooks(bench));
  const accepting = (list) =>
    bench.project.write({
      'migrations/1.js': migration(
        "await q.dropTable('books');",
        '',
        `acceptHazards: ${JSON.stringify(list)},`,
      ),
    });

  it('is done by kind, or by kind and table, in the file or with a flag', async () => {
    for (const list of [['breaks-code'], ['breaks-code:books']]) {
      accepting(list);
      expect(await bench.project.succeed('migrate', 'lint')).to.contain('(accepted)');
    }
    accepting(['breaks-code:authors', 'blocks-reads']);
    await bench.project.fail(3, 'migrate', 'lint');
    await bench.project.succeed('migrate', 'lint', '--accept', 'breaks-code');
  });

  it('refuses a kind that there is not', async () => {
    accepting(['breaks']);
    expect(await bench.project.fail(2, 'migrate', 'lint'))
      .to.contain('acceptHazards of 1.js')
      .and.contain('breaks-code');
  });
});
