const fs = require('node:fs');
const { dirname, relative, join } = require('node:path');
const { Sequelize } = require('@rowan-orm/core');
const { skipWithout } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { migration, tableMigration, TestProject } = require('./support/project');

const REAL = relative(join(__dirname, '../..'), dirname(require.resolve('sequelize/package.json')));
const BEFORE_THE_SWITCH = { sequelize: REAL, '@rowan-orm/sequelize': 'sequelize' };
const AFTER_THE_SWITCH = { sequelize: 'sequelize', 'real-sequelize': REAL };

/** Within a migration, whether it is running on Rowan. */
const ON_ROWAN = '(Sequelize.defaultCorrections === false)';

/** The real Sequelize has no other driver for SQLite. */
function needsRealSequelize(bench) {
  beforeEach(function () {
    if (bench.url.startsWith('sqlite:')) skipWithout('sqlite3', this);
  });
}

function projectOf(bench, files, packages = BEFORE_THE_SWITCH) {
  return new TestProject({ 'config/config.json': { development: { url: bench.url } }, ...files }, packages);
}

async function differing(project, ...args) {
  const { status, stdout, stderr } = await project.run('compare-migrations', '--json', ...args);
  expect(status, stdout + stderr).to.equal(3);
  return JSON.parse(stdout);
}

async function canConnect(url, database) {
  const sequelize = new Sequelize(Object.assign(new URL(url), { pathname: database }).href, {
    logging: false,
  });
  const connected = await sequelize.authenticate().then(
    () => true,
    () => false,
  );
  await sequelize.close();
  return connected;
}

const HISTORY = {
  'migrations/1-tables.js': migration(`
    const id = { type: Sequelize.INTEGER, primaryKey: true, autoIncrement: true };
    await q.createTable('authors', { id, name: { type: Sequelize.STRING, unique: true }, mood: Sequelize.ENUM('calm', 'wild') });
    await q.createTable('books', {
      id,
      title: { type: Sequelize.STRING, allowNull: false, defaultValue: 'none' },
      blurb: { type: Sequelize.TEXT, defaultValue: '' },
      score: { type: Sequelize.DOUBLE, defaultValue: 1 },
    });
    await q.addColumn('books', 'authorId', { type: Sequelize.INTEGER, references: { model: 'authors' }, onDelete: 'CASCADE' });
    await q.addIndex('books', ['score', 'title'], { indicesType: 'UNIQUE' });`),
  'migrations/2-changes.js': migration(`
    await q.changeColumn('books', 'title', { type: Sequelize.STRING(80) });
    await q.changeColumn('authors', 'name', { type: Sequelize.STRING(80), unique: true });
    await q.renameColumn('books', 'blurb', 'summary');
    await q.removeColumn('books', 'score');`),
};

onEachDatabase('compare-migrations', (bench) => {
  needsRealSequelize(bench);

  it("finds the drop-in's schema equal, and leaves the project's database alone", async () => {
    const project = projectOf(bench, {
      ...HISTORY,
      'db.js': `module.exports = new (require('sequelize'))(${JSON.stringify(bench.url)}, { logging: false });`,
      'migrations/3-own-instance.js': migration(`
        const own = require('../db.js');
        await own.define('note', { body: Sequelize.TEXT }).sync();
        await q.addIndex('notes', ['createdAt']);
        require('node:fs').appendFileSync('places', (own.options.storage ?? own.config.database) + '\\n');`),
    });
    expect(await project.succeed('compare-migrations')).to.equal(
      'After 3 migrations the schemas are the same.\n',
    );
    expect(await bench.queryInterface.showAllTables()).to.eql([]);

    const places = project.read('places').trim().split('\n');
    expect(new Set(places).size).to.equal(2);
    for (const place of places) {
      if (bench.sequelize.config.storage) expect(fs.existsSync(place)).to.equal(false);
      else expect(await canConnect(bench.url, place)).to.equal(false);
    }
  });

  it('names what the corrections would change, and the migration that does it', async () => {
    const project = projectOf(bench, {
      ...HISTORY,
      'config/config.json': { development: { url: bench.url, corrections: true } },
    });
    const { replayed, differences } = await differing(project);
    expect(replayed).to.equal(2);
    expect(differences.map(({ since }) => since)).to.include('2-changes.js');
    expect(differences.map(({ name }) => name).join('\n')).to.match(/^column books\.(title|id)$/m);
  });

  it("starts from the models' tables with --sync", async () => {
    const project = projectOf(bench, {
      'models/index.js': `const Sequelize = require('sequelize');
        const sequelize = new Sequelize(${JSON.stringify(bench.url)}, { logging: false });
        sequelize.define('note', { body: Sequelize.TEXT, ...(${ON_ROWAN} && { extra: Sequelize.TEXT }) });
        module.exports = { sequelize };`,
      'migrations/1.js': migration("await q.addColumn('notes', 'title', Sequelize.TEXT);"),
    });
    const { status, stderr } = await project.run('compare-migrations');
    expect([status, stderr.includes('give --sync')]).to.eql([1, true]);

    const { replayed, differences } = await differing(project, '--sync');
    expect(replayed).to.equal(1);
    expect(differences.find(({ name }) => name === 'column notes.extra')).to.include({
      sequelize: null,
      since: 'sync()',
    });
    expect(await bench.queryInterface.showAllTables()).to.eql([]);
  });

  it('sees what raw SQL makes on one side', async () => {
    const project = projectOf(bench, {
      'migrations/1-raw.js': migration(`
        await q.sequelize.query('CREATE TABLE counts (n INTEGER, CONSTRAINT positive CHECK (n > ' + Number(${ON_ROWAN}) + '))');
        if (!${ON_ROWAN}) await q.sequelize.query('CREATE VIEW totals AS SELECT n FROM counts');`),
    });
    const { differences } = await differing(project);
    expect(differences.map(({ name }) => name)).to.eql(['constraint counts.positive', 'view totals']);
    expect(differences[0].sequelize).to.contain('> 0');
    expect(differences[0].rowan).to.contain('> 1');
    expect(differences[1].rowan).to.equal(null);
  });
});

onOneDatabase('compare-migrations in a project', (bench) => {
  needsRealSequelize(bench);

  it('gives each side its own library, however a migration imports it', async () => {
    const check = (name, imported) => `
      if (${imported} !== q.sequelize.Sequelize.DataTypes.TEXT) throw new Error('the other library');
      await q.createTable('${name}', { body: ${imported} });`;
    const project = projectOf(
      bench,
      {
        '.sequelizerc': "module.exports = { 'migrations-path': 'db/steps', config: 'db/settings.js' };",
        'db/settings.js': `module.exports = { development: { url: ${JSON.stringify(bench.url)} } };`,
        'db/steps/1.js': migration(
          check('a', "require('sequelize').DataTypes.TEXT") +
            check('b', "require('sequelize/lib/data-types').TEXT"),
        ),
        'db/steps/2.mjs': `import { DataTypes } from 'sequelize'; export async function up(q) { ${check('c', 'DataTypes.TEXT')} }`,
        'db/steps/3.ts': `import { DataTypes, type QueryInterface } from 'sequelize'; export async function up(q: QueryInterface) { ${check('d', 'DataTypes.TEXT')} }`,
        'db/steps/4.js': `exports.up = async ({ context: q }) => { ${check('e', "require('sequelize').TEXT")} };`,
        'db/steps/5.js': migration(`if (${ON_ROWAN}) await q.dropTable('e');`),
      },
      AFTER_THE_SWITCH,
    );
    expect(await project.fail(2, 'compare-migrations')).to.match(
      /is @rowan-orm\/sequelize, not Sequelize itself.*--sequelize/,
    );
    const { replayed, differences } = await differing(project, '--sequelize', 'real-sequelize');
    expect(replayed).to.equal(5);
    expect(differences).to.deep.include({
      name: 'column e.body',
      sequelize: 'TEXT',
      rowan: null,
      since: '5.js',
    });
    await project.succeed('compare-migrations', '--sequelize', './node_modules/real-sequelize', '--to', '4');
  });

  it('takes a config that exports an instance of Sequelize, and a context for umzug', async () => {
    const project = projectOf(bench, {
      'db.js': `module.exports = new (require('sequelize'))(${JSON.stringify(bench.url)});`,
      'context.js': 'module.exports = (sequelize) => ({ db: sequelize });',
      'migrations/1.js': "exports.up = ({ context }) => context.db.query('CREATE TABLE a (n INTEGER)');",
    });
    await project.succeed('compare-migrations', '--config', 'db.js', '--context', 'context.js');
    expect(await bench.queryInterface.showAllTables()).to.eql([]);
  });

  it('names a migration that fails on one side, and tells it from one that fails on both', async () => {
    const failing = (condition) =>
      projectOf(bench, {
        'migrations/1.js': tableMigration('a'),
        'migrations/2.js': migration(`if (${condition}) throw new Error('no luck');`),
      });
    const oneSided = await failing(ON_ROWAN).fail(3, 'compare-migrations');
    expect(oneSided).to.match(/2\.js fails on Rowan only.*\n +Sequelize: runs it\n +Rowan: .*no luck/);
    expect(oneSided).to.contain('After 1 migration the schemas are the same.');
    expect(await failing('true').fail(1, 'compare-migrations')).to.contain('2.js fails on both');
  });

  it('does not wait for a migration that never ends, or run one on another database', async () => {
    const project = projectOf(bench, {
      'migrations/1.js': migration(
        `if (${ON_ROWAN}) await new Promise(() => {}); else new Sequelize('postgres://127.0.0.1/other');`,
      ),
    });
    expect(await project.fail(1, 'compare-migrations')).to.match(/opens another database[^]*never settled/);
  });

  it('says what is missing', async () => {
    expect(await projectOf(bench, {}).fail(2, 'compare-migrations')).to.contain('There are no migrations');
    expect(await projectOf(bench, HISTORY).fail(2, 'compare-migrations', '--to', '9')).to.contain(
      'There is no migration "9"',
    );
    expect(await projectOf(bench, HISTORY, { sequelize: REAL }).fail(2, 'compare-migrations')).to.contain(
      'The drop-in is not installed',
    );
  });
});

onEachDatabase(
  "a migration that names the project's own database",
  (bench) => {
    needsRealSequelize(bench);

    it('is not replayed there by compare-migrations', async () => {
      const { queryInterface, sequelize } = bench;
      await queryInterface.createTable('kept', { n: 'INTEGER' });
      const dropping = migration(
        `await q.sequelize.query('DROP TABLE \`${sequelize.config.database}\`.kept');`,
      );
      const project = projectOf(bench, { 'migrations/1.js': dropping });
      expect(await project.fail(1, 'compare-migrations')).to.include('names your own database');
      expect(await bench.tables()).to.eql(['kept']);
    });
  },
  ['mariadb'],
);
