const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { migration, tableMigration, TestProject } = require('./support/project');

const models = (body) => ({
  'models/index.js': `module.exports = (sequelize, DataTypes) => {
    const define = (name, attributes) => sequelize.define(name, attributes, { tableName: name, timestamps: false });
    ${body}
  };`,
});
const BOOKS = models(`define('books', { title: { type: DataTypes.STRING, unique: true } });`);

async function generateAndApply(project, files, ...flags) {
  project.write(files);
  await project.succeed('migrate', 'generate', ...flags);
  await project.succeed('migrate');
  await project.succeed('check');
}

const summaries = ({ changes }) => changes.map(({ summary }) => summary.split(':')[0]);

onEachDatabase('a name that is taken over', (bench) => {
  beforeEach(async () => {
    await generateAndApply(bench.project, BOOKS);
    await bench.queryInterface.bulkInsert('books', [{ title: 'Silva' }]);
  });

  it('goes to a new column, while the data goes with the rename', async () => {
    const { project } = bench;
    const unique = (type) => `{ type: DataTypes.${type}, unique: true }`;
    const both = models(`define('books', { title: ${unique('INTEGER')}, heading: ${unique('STRING')} });`);
    await generateAndApply(project, both, '--rename-column', 'books.title=heading');
    expect(await bench.rows('books')).to.eql([{ id: 1, heading: 'Silva', title: null }]);
    await project.succeed('migrate', 'undo');
    expect(await bench.rows('books')).to.eql([{ id: 1, title: 'Silva' }]);
  });

  it('goes to a new table', async () => {
    const { project } = bench;
    const title = 'title: { type: DataTypes.STRING, unique: true }';
    const both = models(`define('books', { ${title} }); define('works', { ${title} });`);
    await generateAndApply(project, both, '--rename-table', 'books=works');
    expect([await bench.rows('works'), await bench.rows('books')]).to.eql([[{ id: 1, title: 'Silva' }], []]);
    await project.succeed('migrate', 'undo');
    expect(await bench.rows('books')).to.eql([{ id: 1, title: 'Silva' }]);
  });
});

onEachDatabase('rowan migrate generate --shadow', (bench) => {
  const WITH_PAGES = models(
    `define('books', { title: { type: DataTypes.STRING, unique: true }, pages: DataTypes.INTEGER });`,
  );

  it("compares with the migrations, whatever the developer's database holds", async () => {
    const { project, queryInterface, url } = bench;
    await generateAndApply(project, BOOKS);
    await queryInterface.addColumn('books', 'pages', 'INTEGER');
    await queryInterface.createTable('experiments', { n: 'INTEGER' });
    project.write(WITH_PAGES);
    const before = await bench.schema();
    expect(summaries(await project.json('migrate', 'generate', '--shadow', url))).to.eql([
      'add column books.pages',
    ]);
    expect(await project.json('migrate', 'generate', '--shadow', url)).to.eql({ path: null, changes: [] });
    expect(await bench.schema()).to.eql(before);
    expect(await bench.history()).to.have.length(1);
  });

  it("stops a migration that would reach the developer's database", async () => {
    const { project, url } = bench;
    const own = `const own = new Sequelize('${url}', { logging: false });
      try { await own.query('CREATE TABLE strays (n INTEGER)'); } finally { await own.close(); }`;
    project.write({ ...BOOKS, 'migrations/1.js': migration(own) });
    expect(await project.fail(1, 'migrate', 'generate', '--shadow', url)).to.include('instance of its own');
    expect(await bench.tables()).to.eql([]);
  });
});

onEachDatabase('an applied migration that is edited', (bench) => {
  const edited = async () =>
    (await bench.project.json('migrate', 'status')).migrations
      .filter((each) => each.edited)
      .map(({ name }) => name);
  const edit = (name, change = (text) => `${text}// Later.\n`) =>
    bench.project.write({ [`migrations/${name}`]: change(bench.project.read('migrations', name)) });

  beforeEach(() =>
    bench.project.write({
      'migrations/1.js': `${tableMigration('a')}\n`,
      'migrations/2.js': tableMigration('b'),
    }),
  );

  it('is named until it is accepted, and the history keeps its form', async () => {
    const { project } = bench;
    await project.succeed('migrate');
    edit('1.js', (text) => text.replaceAll('\n', '\r\n'));
    expect(await edited()).to.eql([]);
    edit('1.js');
    edit('2.js');
    expect(await project.succeed('migrate', 'status', '--exit-code')).to.include('1.js (edited since');
    await project.fail(3, 'migrate', 'status', '--fail-on-edits');
    project.write({ 'migrations/3.js': tableMigration('c') });
    await project.succeed('migrate');
    expect(await edited()).to.eql(['1.js', '2.js']);
    expect(await project.fail(2, 'migrate', 'accept', '3')).to.include('not an applied file that was edited');
    expect(await project.json('migrate', 'accept', '2')).to.eql({ accepted: ['2.js'] });
    expect(await edited()).to.eql(['1.js']);
    expect(await bench.columns('SequelizeMeta')).to.eql(['name']);
  });

  it('is in order once it has been undone and applied again', async () => {
    const { project } = bench;
    await project.succeed('migrate');
    edit('2.js');
    await project.succeed('migrate', 'undo');
    await project.succeed('migrate');
    await project.succeed('migrate', 'status', '--fail-on-edits');
  });

  it('is noticed although it was applied without a checksum, or before a failure', async () => {
    const { project, url } = bench;
    project.write({ 'plain.json': { url, migrationChecksums: false } });
    await project.succeed('migrate', '--to', '1', '--config', 'plain.json');
    expect(await bench.queryInterface.tableExists('SequelizeMetaChecksums')).to.equal(false);
    project.write({ 'migrations/3.js': migration("throw new Error('no')") });
    await project.fail(1, 'migrate');
    for (const name of ['1.js', '2.js', '3.js']) edit(name);
    expect(await edited()).to.eql(['1.js', '2.js']);
  });
});

onOneDatabase("the application's own settings", (bench) => {
  const FACTORY = `module.exports = (sequelize, DataTypes) => sequelize.define('book', { pageCount: DataTypes.INTEGER });`;
  const DEFINE = { underscored: true, timestamps: false };
  const instance = () => `const { Sequelize } = require('@rowan-orm/core');
    exports.sequelize = new Sequelize('${bench.url}', { define: ${JSON.stringify(DEFINE)} });`;

  async function expectUnderscored(files, ...flags) {
    bench.project.write({ 'models/book.js': FACTORY, ...files });
    await bench.project.succeed('migrate', 'generate', ...flags);
    await bench.project.succeed('migrate', ...flags);
    expect(await bench.columns('books')).to.eql(['id', 'page_count']);
  }

  it('reach a factory from the config, under --url too', () =>
    expectUnderscored(
      { 'config/config.json': { url: 'sqlite:other.db', define: DEFINE } },
      '--url',
      bench.url,
    ));

  it('reach a factory from an instance among the models', () =>
    expectUnderscored({ 'models/database.js': instance() }));

  it('reach a factory from an instance that is given as the config', () =>
    expectUnderscored({ 'src/database.js': instance() }, '--config', 'src/database.js'));

  it('include the paths of tsconfig.json', async () => {
    const { project } = bench;
    project.write({
      'tsconfig.json': '{ /* As tsc reads it. */ "extends": "./base.json", }',
      'base.json': { compilerOptions: { paths: { '@app/*': ['./src/*'] } } },
      'src/names.ts': "export const TABLE: string = 'trees';",
      'migrations/1.ts':
        "import { TABLE } from '@app/names.js'; export const up = (q) => q.createTable(TABLE, { n: 'INTEGER' });",
    });
    await project.succeed('migrate');
    expect(await bench.tables()).to.eql(['trees']);
  });

  it('may include a tsconfig.json that cannot be read', async () => {
    bench.project.write({
      'tsconfig.json': { extends: '@absent/base' },
      'migrations/1.js': tableMigration('a'),
    });
    await bench.project.succeed('migrate');
  });
});

describe('a project without its database or its dialect', function () {
  this.timeout(60_000);

  it('is told by migrate status that the file is missing', async () => {
    const project = new TestProject({ 'migrations/1.js': tableMigration('a') });
    const url = `sqlite:${project.path('absent.db')}`;
    expect(await project.succeed('migrate', 'status', '--url', url)).to.include(
      'There is no database file absent.db',
    );
    expect(project.has('absent.db')).to.equal(false);
    await project.succeed('migrate', '--url', url);
    expect(await project.json('migrate', 'status', '--url', url)).not.to.have.property('missingDatabase');
  });

  /** In this repository every dialect can be found, so the others are hidden from the command's process. */
  async function initWith(dialect) {
    const project = new TestProject({
      'hide.js': `const Module = require('node:module');
        const resolve = Module._resolveFilename;
        Module._resolveFilename = (name, ...rest) =>
          resolve(/^@rowan-orm\\/(?!core|${dialect})/.test(name) ? 'not-installed' : name, ...rest);`,
    });
    const { stdout } = await project.start(['init'], ['--require', './hide.js']).ended;
    return { stdout, config: project.read('config/config.js') };
  }

  it('gets from init a config for the dialect that it has', async () => {
    const { stdout, config } = await initWith('postgres');
    expect(config).to.include('postgres://').and.not.include('sqlite');
    expect(stdout).to.include('Set DATABASE_URL');
  });

  it('is told by init that it has none', async () => {
    const { stdout, config } = await initWith('none');
    expect(config).not.to.include('url:');
    expect(stdout).to.include('No dialect is installed');
  });
});
