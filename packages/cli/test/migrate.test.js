const { Sequelize } = require('@rowan-orm/core');
const { engineOf } = require('@rowan-orm/core/dialect');
const { expect } = require('chai');
const { MigrationError, Migrator } = require('..');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { migration, tableMigration } = require('./support/project');

const THREE = {
  'migrations/1-a.js': tableMigration('a'),
  'migrations/2-b.js': tableMigration('b'),
  'migrations/3-c.js': tableMigration('c'),
};

onEachDatabase('rowan migrate', (bench) => {
  const states = async () =>
    (await bench.project.json('migrate', 'status')).migrations.map(({ state }) => state);

  it('applies, lists and undoes, as far as it is told', async () => {
    const { project } = bench;
    project.write(THREE);
    expect(await states()).to.eql(['pending', 'pending', 'pending']);
    expect(await bench.queryInterface.tableExists('SequelizeMeta')).to.equal(false);
    expect(await project.json('migrate', '--to', '2-b')).to.eql({ applied: ['1-a.js', '2-b.js'] });
    expect(await states()).to.eql(['applied', 'applied', 'pending']);
    await project.fail(3, 'migrate', 'status', '--exit-code');
    expect(await project.json('migrate')).to.eql({ applied: ['3-c.js'] });
    expect(await project.json('migrate')).to.eql({ applied: [] });
    expect(await bench.tables()).to.eql(['a', 'b', 'c']);

    expect(await project.json('migrate', 'undo')).to.eql({ undone: ['3-c.js'] });
    expect(await project.json('migrate', 'undo', '--to', '1-a.js')).to.eql({ undone: ['2-b.js', '1-a.js'] });
    expect(await bench.tables()).to.eql([]);
    expect(await bench.history()).to.eql([]);
  });

  it('prints the SQL of a dry run and changes nothing', async () => {
    const { project } = bench;
    const second = `await q.renameColumn('a', 'n', 'm'); await q.bulkInsert('a', [{ m: 4711 }]);`;
    project.write({
      'migrations/1-a.js': tableMigration('a'),
      'migrations/2-b.js': migration(second, `await q.dropTable('a')`),
    });
    expect(await project.succeed('migrate', '--dry-run')).to.match(
      /^-- 1-a.js\nCREATE TABLE[^]*-- 2-b.js\nALTER TABLE[^]*INSERT INTO[^]*4711/,
    );
    expect(await bench.engine.readDatabase()).to.eql([]);
    await project.succeed('migrate');
    expect(await project.succeed('migrate', '--dry-run', 'undo')).to.match(/^-- 2-b.js\n[^]*DROP TABLE/);
    expect(await bench.rows('a')).to.eql([{ m: 4711 }]);
    expect(await bench.history()).to.have.length(2);
  });

  it('commits a migration and its record together', async function () {
    if (!bench.capabilities.transactionalDdl) this.skip();
    const broken = `await q.createTable('b', { n: Sequelize.INTEGER });\nawait q.addColumn('nowhere', 'n', Sequelize.INTEGER);`;
    bench.project.write({ ...THREE, 'migrations/2-b.js': migration(broken) });
    expect(await bench.project.fail(1, 'migrate')).to.match(/2-b\.js:2 failed: .*nowhere[^]*rolled back/);
    expect(await bench.tables()).to.eql(['a']);
    expect(await bench.history()).to.eql(['1-a.js']);
  });

  describe('outside a transaction', () => {
    const steps = (table) =>
      migration(
        `await q.addColumn('a', 'm', Sequelize.INTEGER);
        await q.bulkInsert('a', [{ n: 1 }]);
        await q.sequelize.query('UPDATE a SET n = n + 1');
        await q.addColumn('${table}', 'k', Sequelize.INTEGER);`,
        '',
        'transaction: false,',
      );
    let message;

    beforeEach(async () => {
      bench.project.write({
        'migrations/1-a.js': tableMigration('a'),
        'migrations/2-b.js': steps('nowhere'),
      });
      message = await bench.project.fail(1, 'migrate');
      bench.project.write({ 'migrations/2-b.js': steps('a') });
    });

    it('says which steps of a failed migration are applied, and goes on after them', async () => {
      expect(message).to.match(
        /are applied:\n {2}- addColumn a, m\n {2}- bulkInsert a\n {2}- UPDATE a SET n = n \+ 1\nMend/,
      );
      expect(await states()).to.eql(['applied', 'partial']);
      await bench.project.succeed('migrate');
      expect(await bench.rows('a')).to.eql([{ n: 2, m: null, k: null }]);
      expect(await bench.tables()).to.eql(['a']);
      expect(await states()).to.eql(['applied', 'applied']);
    });

    it('skips no step that may have been undone by hand', async () => {
      await bench.queryInterface.removeColumn('a', 'm');
      await bench.queryInterface.bulkDelete('a', {});
      expect(await bench.project.fail(1, 'migrate')).to.match(/changed since[^]*--resume[^]*--restart/);
      await bench.project.succeed('migrate', '--restart');
      expect(await bench.rows('a')).to.eql([{ n: 2, m: null, k: null }]);
    });

    it('goes on after a change by hand when told to', async () => {
      await bench.queryInterface.addColumn('a', 'other', 'INTEGER');
      await bench.project.succeed('migrate', '--resume');
      expect(await bench.rows('a')).to.eql([{ n: 2, m: null, other: null, k: null }]);
    });
  });

  describe('a migration that was written for sequelize-cli', () => {
    const runs = async (up, files = {}) => {
      bench.project.write({
        'migrations/1-a.js': migration(`await q.createTable('a', { n: Sequelize.INTEGER }); ${up}`),
        ...files,
      });
      const { status, stderr } = await bench.project.run('migrate');
      expect(status, stderr).to.equal(0);
      expect(await bench.history()).to.eql(['1-a.js']);
      return (await bench.rows('a')).map(({ n }) => n);
    };

    it('may start transactions of its own', async () => {
      const rows = await runs(`
        await q.sequelize.transaction((transaction) =>
          Promise.all(['x', 'y'].map((name) => q.addColumn('a', name, Sequelize.TEXT, { transaction }))));
        for (const [n, end] of [[1, 'commit'], [2, 'rollback']]) {
          const transaction = await q.sequelize.transaction({ isolationLevel: 'SERIALIZABLE' });
          await q.bulkInsert('a', [{ n }], { transaction });
          await transaction[end]();
        }`);
      expect(rows).to.eql([1]);
      expect(await bench.columns('a')).to.have.members(['n', 'x', 'y']);
    });

    it('may keep a temporary table across a failure', async () => {
      const up = (last) => `await q.createTable('b', { n: Sequelize.INTEGER });
        for (const sql of ['CREATE TEMPORARY TABLE t (n INTEGER)', 'INSERT INTO t VALUES (4)', '${last}']) await q.sequelize.query(sql);`;
      bench.project.write({ 'migrations/1.js': migration(up('INSERT INTO nowhere SELECT n FROM t')) });
      await bench.project.fail(1, 'migrate', '--no-transaction');
      bench.project.write({ 'migrations/1.js': migration(up('INSERT INTO b SELECT n FROM t')) });
      await bench.project.succeed('migrate');
      expect(await bench.rows('b')).to.eql([{ n: 4 }]);
    });

    it('may build an index concurrently', async () => {
      await runs(`await q.addIndex('a', ['n'], { concurrently: true });`);
      expect((await bench.schema())[0].indexes.map(({ name }) => name)).to.eql(['a_n']);
    });

    it('may go on after an error that it caught', async () => {
      const rows = await runs(
        `await q.sequelize.query('SELECT * FROM nowhere').catch(() => {}); await q.bulkInsert('a', [{ n: 1 }]);`,
      );
      expect(rows).to.eql([1]);
    });

    it("may use the application's models, which have a connection of their own", async () => {
      const models = `const { Sequelize } = require('@rowan-orm/core');
        exports.sequelize = new Sequelize(${JSON.stringify(bench.url)}, { logging: false });
        exports.A = exports.sequelize.define('a', { n: { type: Sequelize.INTEGER, primaryKey: true } }, { tableName: 'a', timestamps: false });`;
      const up = `const { A, sequelize } = require('../models'); await A.create({ n: 7 }); await sequelize.close();`;
      expect(await runs(up, { 'models/index.js': models })).to.eql([7]);
    });
  });

  it('keeps timestamps in a history that has them', async () => {
    bench.project.write(THREE);
    await bench.project.succeed('db:migrate', '--to', '1-a.js');
    await bench.project.succeed('db:migrate:schema:timestamps:add');
    await bench.project.succeed('db:migrate');
    const stamps = (await bench.rows('SequelizeMeta')).flatMap(({ createdAt, updatedAt }) => [
      createdAt,
      updatedAt,
    ]);
    expect(stamps.filter(Boolean)).to.have.length(6);
  });

  it('creates and drops the database', async () => {
    const url = `${bench.url}_2`;
    const connects = async () =>
      (await bench.project.run('pull', '--url', url)).stderr.includes('has no tables');
    expect(await connects()).to.equal(false);
    await bench.project.succeed('db', 'create', '--url', url);
    expect(await connects()).to.equal(true);
    await bench.project.succeed('db:drop', '--url', url);
    expect(await connects()).to.equal(false);
  });
});

onOneDatabase('choosing migrations', (bench) => {
  beforeEach(() => bench.project.write(THREE));

  it('refuses a name that no file has, before it runs any', async () => {
    expect(await bench.project.fail(2, 'migrate', '--to', 'b')).to.include('Did you mean 2-b.js?');
    expect(await bench.tables()).to.eql([]);
  });

  it('runs none if one cannot be loaded', async () => {
    bench.project.write({ 'migrations/3-c.js': 'module.exports = {\n  up(( };' });
    expect(await bench.project.fail(2, 'migrate')).to.match(/Cannot load migrations.3-c\.js/);
    expect(await bench.tables()).to.eql([]);
  });

  it('refuses a folder that is not there', async () => {
    expect(await bench.project.fail(2, 'migrate', '--migrations-path', 'migratoins')).to.include(
      'no folder migratoins',
    );
  });

  it('refuses flags that contradict each other or mean nothing', async () => {
    expect(await bench.project.fail(2, 'migrate', 'undo', '--all', '--steps', '1')).to.include('in one way');
    expect(await bench.project.fail(2, 'migrate', '--to', '1-a', 'status')).to.include('takes no --to');
    expect(await bench.project.fail(2, 'migrate', 'udno')).to.include('too many arguments');
    expect(await bench.tables()).to.eql([]);
  });

  it('takes the record of a TypeScript file for the JavaScript compiled from it, and names a missing file', async () => {
    await bench.project.succeed('migrate', '--to', '1-a');
    await bench.queryInterface.bulkInsert('SequelizeMeta', [{ name: '2-b.ts' }, { name: '4-gone.js' }]);
    expect(await bench.project.json('migrate')).to.eql({ applied: ['3-c.js'] });
    expect(await bench.project.succeed('migrate', 'status')).to.match(/^missing +4-gone\.js$/m);
    expect(await bench.project.fail(1, 'migrate', 'undo')).to.include('4-gone.js cannot be undone');
    await bench.project.succeed('migrate', 'undo', '2-b');
    expect(await bench.history()).to.eql(['1-a.js', '3-c.js', '4-gone.js']);
  });

  it('lets a migration switch foreign keys off, so that a table rebuilt by hand keeps its children', async () => {
    const up = `
      await q.createTable('parent', { id: { type: Sequelize.INTEGER, primaryKey: true } });
      await q.createTable('child', { id: { type: Sequelize.INTEGER, references: { model: 'parent' }, onDelete: 'CASCADE' } });
      for (const table of ['parent', 'child']) await q.bulkInsert(table, [{ id: 1 }]);
      for (const sql of ['PRAGMA foreign_keys = OFF', 'DELETE FROM parent', 'DROP TABLE parent', 'PRAGMA foreign_keys = ON']) await q.sequelize.query(sql);`;
    bench.project.write({ 'migrations/4-d.js': migration(up, '', 'transaction: true,') });
    expect(await bench.project.fail(1, 'migrate')).to.include('export transaction = false');
    bench.project.write({ 'migrations/4-d.js': migration(up) });
    await bench.project.succeed('migrate');
    expect(await bench.rows('child')).to.eql([{ id: 1 }]);
  });

  it('runs from a program, on an instance in memory', async () => {
    const sequelize = new Sequelize('sqlite::memory:', { logging: false });
    bench.project.write({ 'migrations/4-d.js': migration(`throw new RangeError('no')`) });
    const migrator = new Migrator(sequelize, { path: bench.project.path('migrations') });
    const error = await migrator.up().catch((thrown) => thrown);
    expect(error).to.be.instanceOf(MigrationError).and.include({ migration: '4-d.js' });
    expect(error.cause).to.be.instanceOf(RangeError);
    expect(await migrator.down({ steps: 2 })).to.eql(['3-c.js', '2-b.js']);
    expect(await sequelize.getQueryInterface().showAllTables()).to.have.members(['SequelizeMeta', 'a']);
    expect(engineOf(sequelize).implicitTransactions.current).to.equal(undefined);
    await sequelize.close();
  });
});
