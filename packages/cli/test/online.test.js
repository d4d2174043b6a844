const { setTimeout: sleep } = require('node:timers/promises');
const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { migration } = require('./support/project');

const SERVERS = (process.env.ROWAN_CLI_DATABASES ?? 'postgres,mariadb')
  .split(',')
  .filter((name) => name !== 'sqlite');
const ROWS = 2500;

/** With `DIE_AT`, a runner kills itself just before or after a statement that matches, once it has seen so many. */
const mortalConfig = (url) => `
  const [hook, times, pattern] = JSON.parse(process.env.DIE_AT ?? '["afterQuery", 1, "$^"]');
  let seen = 0;
  const die = (options, { sql }) => new RegExp(pattern).test(sql) && ++seen === times && process.kill(process.pid, 'SIGKILL');
  module.exports = { url: ${JSON.stringify(url)}, ddlLock: { timeout: 100, pause: 50 }, hooks: { [hook]: die } };`;

const models = (attributes = '', options = '') => ({
  'models/shop.js': `module.exports = (sequelize, DataTypes) => {
    const { literal } = sequelize.Sequelize;
    sequelize.define('shelf', {}, { tableName: 'shelves', timestamps: false });
    return sequelize.define(
      'book',
      { shelf: DataTypes.INTEGER, pages: DataTypes.INTEGER, code: DataTypes.INTEGER, ${attributes} },
      { timestamps: false, ${options} },
    );
  };`,
});

/** Applies the plain models, and gives the books their rows. */
async function stock({ project, queryInterface }, rows = ROWS, options = '') {
  project.write(models('', options));
  await project.succeed('migrate', 'generate', 'start');
  await project.succeed('migrate');
  await queryInterface.bulkInsert('shelves', [{ id: 1 }]);
  await queryInterface.bulkInsert(
    'books',
    Array.from({ length: rows }, (_, code) => ({ shelf: 1, pages: 5, code })),
  );
}

const lastFile = (project) => project.read('migrations', project.list('migrations').at(-1));
const kindsOf = ({ hazards = [] }) => hazards.map(({ kind }) => kind);

function limitLocks({ project, url }, ddlLock) {
  project.write({ 'config/config.json': { development: { url, ddlLock } } });
}

/** Runs `work` while another session has a write to a table open. */
async function holding({ url }, table, work) {
  const other = new Sequelize(url, { logging: false });
  const transaction = await other.transaction();
  await other.query(`UPDATE ${table} SET id = id WHERE id = 1`, { transaction });
  try {
    return await work(() => transaction.commit());
  } finally {
    if (!transaction.finished) await transaction.rollback();
    await other.close();
  }
}

/** Resolves when a runner has said something, and fails if it ends first. */
function saying({ child, ended }, pattern) {
  return new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => pattern.test(text) && resolve());
    ended.then(({ stderr }) => reject(new Error(`It ended first:\n${stderr}`)));
  });
}

onEachDatabase('the hazards of a generated migration', (bench) => {
  it('are marked in the file and in the terminal, with the size of the table', async () => {
    const { project } = bench;
    await stock(bench, 3);
    project.write(
      models(
        'pages: DataTypes.BIGINT, code: DataTypes.VIRTUAL, title: { type: DataTypes.TEXT, allowNull: false }, note: DataTypes.TEXT',
      ),
    );
    const { changes } = await project.json('migrate', 'generate', '--dry-run');
    const of = (text) => kindsOf(changes.find(({ summary }) => summary.includes(text)));
    expect(of('books.title')).to.include.members([
      bench.capabilities.alterClauses ? 'invents-values' : 'fails',
      'breaks-code',
    ]);
    expect(of('books.pages')).to.include('rewrites').and.include.oneOf(['blocks-reads', 'blocks-writes']);
    expect(of('books.code')).to.include('breaks-code');
    expect(of('books.note')).to.eql([]);
    const said = await project.succeed('migrate', 'generate', '--allow-data-loss');
    expect(said).to.contain('HAZARD on books (3 rows):').and.contain('--online writes');
    expect(lastFile(project)).to.contain('// HAZARD on books (3 rows):\n    //   [rewrites]');
  });

  it('come with the way to expand and contract, where --online has no safe form', async () => {
    const { project } = bench;
    await stock(bench, 3);
    project.write(models('pages: DataTypes.BIGINT'));
    expect(await project.succeed('migrate', 'generate', '--online', '--allow-data-loss')).to.contain(
      'NO SAFE FORM',
    );
    expect(lastFile(project)).to.match(/NO SAFE FORM.*\n.*Expand: add a new column.*\n.*Contract:/);
  });

  it('include a view that is missing while its table changes outside a transaction', async function () {
    if (!bench.capabilities.indexOptions.includes('concurrently')) this.skip();
    const { project } = bench;
    const withView = (column, { 'models/shop.js': text }) => {
      const view = `sequelize.defineView('thin', { ${column}: DataTypes.INTEGER }, { query: 'SELECT ${column} FROM books' });`;
      return { 'models/shop.js': text.replace('return sequelize', `${view} return sequelize`) };
    };
    await stock(bench, 3);
    project.write(withView('pages', models()));
    await project.succeed('migrate', 'generate');
    await project.succeed('migrate');
    project.write(withView('code', models('', "indexes: [{ fields: ['code'] }]")));
    const mark = '//   [breaks-code] breaks running code that relies on the view thins';
    const generate = (...flags) => project.succeed('migrate', 'generate', '--dry-run', ...flags);
    expect(await generate())
      .to.contain("dropObject('view', 'thins'")
      .and.not.contain(mark);
    expect(await generate('--online')).to.contain(mark);
  });

  it("keep a model's concurrent index, outside a transaction", async function () {
    if (!bench.capabilities.indexOptions.includes('concurrently')) this.skip();
    const { project } = bench;
    await stock(bench, 3);
    project.write(models('', "indexes: [{ fields: ['pages'], concurrently: true }, { fields: ['code'] }]"));
    await project.succeed('migrate', 'generate');
    expect(lastFile(project).match(/concurrently: true|transaction: false/g)).to.eql([
      'transaction: false',
      'concurrently: true',
      'concurrently: true',
    ]);
    await project.succeed('migrate');
    await project.succeed('migrate', 'undo');
  });
});

onOneDatabase('the flags of an online migration', (bench) => {
  it('are refused when they would come to nothing', async () => {
    const { project } = bench;
    await stock(bench, 1);
    project.write(models('title: DataTypes.TEXT'));
    const generate = (...flags) => project.fail(2, 'migrate', 'generate', ...flags);
    expect(await generate('--backfill', 'books.title=1')).to.contain('needs --online');
    expect(await generate('--online', '--backfill', 'books.titel=1')).to.contain('  - books.title');
    expect(await generate('--online', '--backfill', 'books.title=1')).to.contain('cannot be filled');
    expect(project.list('migrations')).to.have.length(1);
  });
});

onEachDatabase(
  'an online migration',
  (bench) => {
    /** A required column that differs for each row, a required old one, a key of each kind, an index and a check. */
    function grownModels() {
      const { alterClauses, notValidConstraints } = bench.capabilities;
      const random = alterClauses ? '(uuid())' : 'gen_random_uuid()';
      return models(
        `token: { type: DataTypes.UUID, allowNull: false, defaultValue: literal('${random}') },
         pages: { type: DataTypes.INTEGER, allowNull: false },
         code: { type: DataTypes.INTEGER, unique: true },
         shelf: { type: DataTypes.INTEGER, references: { model: 'shelves', key: 'id' } }`,
        `indexes: [{ fields: ['pages'] }], ${notValidConstraints.check ? "checks: [{ name: 'has_pages', where: literal('pages > 0') }]" : ''}`,
      );
    }

    async function expectGrown() {
      await bench.project.succeed('check');
      const books = await bench.rows('books');
      expect(new Set(books.map(({ token }) => token)).size).to.equal(books.length);
      expect(JSON.stringify(await bench.schema())).not.to.match(/NOT VALID|notValid|"invalid"|_filled/);
    }

    it('has no harmful step, runs beside writers, and can be undone', async () => {
      const { project, queryInterface } = bench;
      await stock(bench);
      const before = await bench.schema();
      limitLocks(bench, { timeout: 200, pause: 50 });
      project.write(grownModels());
      expect(await project.succeed('migrate', 'generate', '--online')).not.to.match(/HAZARD|NO SAFE FORM/);
      expect(await project.succeed('migrate', 'lint')).to.contain('0 hazards in 1 pending migration');

      const runner = project.start(['migrate']);
      let [written, result] = [0];
      runner.ended.then((ended) => (result = ended));
      for (; !result; await sleep(10)) {
        await queryInterface.bulkInsert('books', [{ shelf: 1, pages: 1, code: ROWS + written++ }]);
        await queryInterface.bulkUpdate('books', { pages: 9 }, { id: 1 + ((written * 37) % ROWS) });
      }
      expect(result.status, result.stderr).to.equal(0);
      expect(result.stderr).to.match(/backfill books, token: [\d,]+ filled in all/);
      expect(await bench.rows('books')).to.have.length(ROWS + written);
      await expectGrown();
      await project.succeed('migrate', 'undo');
      expect(await bench.schema()).to.eql(before);
    });

    it('goes on after being killed at every step', async () => {
      const { project } = bench;
      await stock(bench);
      project.write({ ...grownModels(), 'config/config.js': mortalConfig(bench.url) });
      await project.succeed('migrate', 'generate', '--online');
      const steps = lastFile(project)
        .split('async down')[0]
        .match(/await /g).length;
      // Half of the backfill, and then each step after it has taken effect and before the journal says so.
      const deaths = [
        ['afterQuery', 2, '^UPDATE .books'],
        ['beforeQuery', 1, '^UPDATE .SequelizeMetaSteps'],
      ];
      for (const death of deaths) {
        project.env.DIE_AT = JSON.stringify(death);
        expect((await project.start(['migrate']).ended).signal).to.equal('SIGKILL');
      }
      project.env.DIE_AT = JSON.stringify(['beforeQuery', 2, '^UPDATE .SequelizeMetaSteps']);
      let result;
      let kills = 0;
      while ((result = await project.start(['migrate']).ended).signal && kills < steps) kills++;
      expect(result.status, result.stderr).to.equal(0);
      expect(kills).to.equal(steps - 3);
      await expectGrown();
    }).timeout(300_000);

    it('builds an index again whose build failed after its runner was killed', async function () {
      if (!bench.capabilities.indexOptions.includes('concurrently')) this.skip();
      const { project, queryInterface } = bench;
      await stock(bench, 3);
      await queryInterface.bulkUpdate('books', { code: 0 }, { id: 2 });
      project.write(models('', "indexes: [{ name: 'by_code', unique: true, fields: ['code'] }]"));
      await project.succeed('migrate', 'generate', '--online');
      const index = async () => (await bench.engine.readTable({ name: 'books' })).indexes[0];
      const failed = await holding(bench, 'books', async (release) => {
        const first = project.start(['migrate']);
        while (!(await index())) await sleep(50);
        first.child.kill('SIGKILL');
        await first.ended;
        // The server is still at the first build when the second runner comes.
        const second = project.start(['migrate']);
        await saying(second, /Applying/);
        await sleep(500);
        await release();
        return second.ended;
      });
      expect(failed.status, failed.stderr).to.equal(1);
      expect(await bench.history()).to.have.length(1);
      await queryInterface.bulkUpdate('books', { code: 1 }, { id: 2 });
      await project.succeed('migrate');
      expect(await index())
        .to.include({ name: 'by_code', unique: true })
        .and.not.have.property('invalid');
    });

    it('builds an index again that raw SQL left invalid', async function () {
      if (!bench.capabilities.indexOptions.includes('concurrently')) this.skip();
      const { project, queryInterface } = bench;
      await stock(bench, 3);
      await queryInterface.bulkUpdate('books', { code: 0 }, { id: 2 });
      const sql = 'CREATE UNIQUE INDEX CONCURRENTLY IF NOT EXISTS by_code ON books (code)';
      project.write({
        'migrations/3.js': migration(`await q.sequelize.query('${sql}');`, '', 'transaction: false,'),
      });
      const index = async () => (await bench.engine.readTable({ name: 'books' })).indexes[0];
      await project.fail(1, 'migrate');
      expect(await index()).to.include({ invalid: true });
      await queryInterface.bulkUpdate('books', { code: 1 }, { id: 2 });
      await project.succeed('migrate');
      expect(await index())
        .to.include({ name: 'by_code' })
        .and.not.have.property('invalid');
    });

    it('fills a required column from --backfill, and says that old code cannot insert', async () => {
      const { project, queryInterface } = bench;
      await stock(bench, 3);
      await queryInterface.bulkUpdate('books', { pages: null }, { id: 2 });
      project.write(
        models(
          'rank: { type: DataTypes.INTEGER, allowNull: false }, pages: { type: DataTypes.INTEGER, allowNull: false }',
        ),
      );
      const { changes } = await project.json(
        'migrate',
        'generate',
        '--online',
        '--backfill',
        'books.rank=code + 1',
        '--backfill',
        'books.pages=7',
      );
      expect(changes.flatMap(kindsOf))
        .to.include('breaks-code')
        .and.not.include.oneOf(['fails', 'invents-values', 'blocks-reads', 'blocks-writes']);
      await project.succeed('migrate');
      await project.succeed('check');
      const books = (await bench.rows('books')).map(({ rank, pages }) => [rank, pages]);
      expect(books).to.have.deep.members([
        [1, 5],
        [2, 7],
        [3, 5],
      ]);
    });

    it('keeps an index until its replacement is built', async () => {
      const { project } = bench;
      await stock(bench, 3, "indexes: [{ name: 'by_size', fields: ['pages'] }]");
      const before = await bench.schema();
      project.write(models('', "indexes: [{ name: 'by_size', fields: ['pages', 'code'] }]"));
      await project.succeed('migrate', 'generate', '--online');
      expect(lastFile(project)).to.match(/addIndex[^]*by_size_next[^]*removeIndex[^]*RENAME[^]*async down/);
      await project.succeed('migrate', 'lint');
      await project.succeed('migrate');
      await project.succeed('check');
      await project.succeed('migrate', 'undo');
      expect(await bench.schema()).to.eql(before);
    });
  },
  SERVERS,
);

onEachDatabase(
  'a migration that waits for a lock',
  (bench) => {
    beforeEach(async () => {
      for (const table of ['a', 'b']) {
        await bench.queryInterface.createTable(table, { id: { type: DataTypes.INTEGER, primaryKey: true } });
        await bench.queryInterface.bulkInsert(table, [{ id: 1 }]);
      }
      const up = `await q.addColumn('a', 'n', Sequelize.INTEGER); await q.sequelize.query('ALTER TABLE b ADD n INTEGER');`;
      bench.project.write({ 'migrations/1.js': migration(up) });
    });

    it('lets writers by between its tries, also on a table that it has changed', async () => {
      limitLocks(bench, { timeout: 100, pause: 100 });
      const { status, stderr } = await holding(bench, 'b', async (release) => {
        const runner = bench.project.start(['migrate']);
        await saying(runner, /no lock on try 1 of 60/);
        for (const table of ['a', 'b']) await bench.queryInterface.bulkInsert(table, [{ id: 2 }]);
        await release();
        return runner.ended;
      });
      expect(status, stderr).to.equal(0);
      expect([await bench.columns('a'), await bench.columns('b')]).to.eql([
        ['id', 'n'],
        ['id', 'n'],
      ]);
    });

    it('gives up after its tries, and can be run again', async () => {
      limitLocks(bench, { timeout: 50, tries: 2, pause: 0 });
      const said = await holding(bench, 'b', () => bench.project.fail(1, 'migrate'));
      expect(said).to.contain('within 50 ms on any of 2 tries').and.contain('ALTER TABLE b');
      await bench.project.succeed('migrate');
      expect(await bench.columns('b')).to.eql(['id', 'n']);
    });
  },
  SERVERS,
);
