const { existsSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');
const { migration, tableMigration } = require('./support/project');

const SERVERS = (process.env.ROWAN_CLI_DATABASES ?? 'postgres,mariadb')
  .split(',')
  .filter((name) => name !== 'sqlite');

const models = (body) => ({
  'models/index.js': `module.exports = (sequelize, { INTEGER, BIGINT }) => {
    const define = (name, attributes, options) =>
      sequelize.define(name, attributes, { tableName: name, timestamps: false, ...options });
    const key = { type: INTEGER, primaryKey: true };
    const required = { type: INTEGER, allowNull: false };
    ${body}
  };`,
});

async function start({ project }, body) {
  project.write(models(body));
  await project.succeed('migrate', 'generate', 'start');
  await project.succeed('migrate');
}

/** A config with a hook, whose body sees the statement as `sql`. */
const hooked = (url, hook, body) => ({
  'config/config.js': `module.exports = { url: ${JSON.stringify(url)}, hooks: { async ${hook}(options, { sql }) { ${body} } } };`,
});

onEachDatabase(
  'a key that a migration replaces',
  (bench) => {
    /** After each change of the schema, another connection tries a row that both the old rule and the new forbid. */
    const intruding = (row) =>
      hooked(
        bench.url,
        'afterQuery',
        `if (!/^(ALTER|CREATE UNIQUE|DROP INDEX)/.test(sql)) return;
        const other = new (require('@rowan-orm/core').Sequelize)(${JSON.stringify(bench.url)}, { logging: false });
        try {
          await other.getQueryInterface().bulkInsert('books', [${JSON.stringify(row)}]);
          console.error('let in after', sql);
        } catch (error) {
          console.error('kept out by', error.name);
        } finally {
          await other.close();
        }`,
      );

    const shelved = (action, shelf = '') => `define('shelves', { ${shelf} });
      define('books', { a: required, b: required, shelf: { type: INTEGER, references: { model: 'shelves' }, onDelete: '${action}' } });`;
    const indexed = (...fields) =>
      `define('books', { a: required, b: required }, { indexes: [{ name: 'once', unique: true, fields: ${JSON.stringify(fields)} }] });`;
    const counter = 'id: { ...key, autoIncrement: true }';
    const CASES = {
      'a primary key': [`define('books', { a: key, b: required });`, `define('books', { a: key, b: key });`],
      'a primary key with a counter': [
        `define('books', { ${counter}, a: required, b: required });`,
        `define('books', { ${counter}, a: key, b: required });`,
        { id: 1, a: 1, b: 1 },
      ],
      'a unique key': [
        `define('books', { a: { ...required, unique: true }, b: required });`,
        `define('books', { a: { ...required, unique: 'once' }, b: { ...required, unique: 'once' } });`,
      ],
      'a unique index': [indexed('a'), indexed('a', 'b')],
      'a unique index that becomes a key': [
        indexed('a'),
        `define('books', { a: required, b: required }, { uniqueKeys: { once: { fields: ['a', 'b'] } } });`,
      ],
    };
    for (const [title, [before, after, row = { a: 1, b: 1 }]] of Object.entries(CASES)) {
      it(`lets no duplicate in under --online: ${title}`, async () => {
        const { project, queryInterface } = bench;
        await start(bench, before);
        await queryInterface.bulkInsert('books', [row]);
        project.write({ ...models(after), ...intruding(row) });
        expect(await project.succeed('migrate', 'generate', '--online')).not.to.contain('HAZARD');
        await project.succeed('migrate', 'lint');
        for (const command of [['migrate'], ['migrate', 'undo']]) {
          const { status, stderr } = await project.start(command).ended;
          expect(status, stderr).to.equal(0);
          expect(stderr).to.contain('kept out by SequelizeUniqueConstraintError').and.not.contain('let in');
          await (command.length === 1 ? project.succeed('check') : project.fail(3, 'check'));
        }
        project.write(models(before));
        await project.succeed('check');
      });
    }

    it('can be a primary key with a counter, without --online', async () => {
      const { project } = bench;
      const [before, after] = CASES['a primary key with a counter'];
      await start(bench, before);
      project.write(models(after));
      await project.succeed('migrate', 'generate');
      await project.succeed('migrate');
      await project.succeed('check');
      await project.succeed('migrate', 'undo');
    });

    it('stays while other columns of the table that it refers to change', async () => {
      const { project } = bench;
      await start(bench, shelved('SET NULL', 'width: INTEGER'));
      project.write(models(shelved('CASCADE', 'width: required')));
      const text = await project.succeed('migrate', 'generate', '--online', '--dry-run');
      const calls = text.split('async down')[0].match(/\w+(?=\(\s*'(books|shelves)')/g);
      expect(calls.slice(-3)).to.eql(['removeConstraint', 'addConstraint', 'validateConstraint']);
      expect(text).not.to.contain('unguarded');
    });

    it('is marked where it has to be missing for a while', async () => {
      const { project } = bench;
      await start(bench, indexed('a'));
      project.write(models(indexed('a', 'b').replace('a: required', 'a: { ...required, type: BIGINT }')));
      expect(await project.succeed('migrate', 'generate', '--online'))
        .to.contain('[unguarded]')
        .and.contain('Stop the writes');
      expect(await project.fail(3, 'migrate', 'lint')).to.contain('[unguarded]');
    });
  },
  SERVERS,
);

onEachDatabase(
  'a view that steps aside outside a transaction',
  (bench) => {
    const AROUND_VIEW = migration(
      `await q.dropObject('view', 'thin', { keepRights: true });
       await q.addColumn('books', 'b', Sequelize.INTEGER);
       await q.createObject('view', 'thin', { query: 'SELECT a FROM books' });`,
      '',
      'transaction: false,',
    );
    const DEATHS = {
      'just after its drop': ['afterQuery', '^DROP VIEW'],
      'between its drop and its return': ['afterQuery', '^ALTER TABLE .books'],
      'just after its return': ['beforeQuery', '^UPDATE .SequelizeMetaSteps', '^CREATE .*VIEW'],
    };
    // The next test's tables cannot be emptied under a view.
    afterEach(async () => {
      const own = new Sequelize(bench.url, { logging: false });
      await own.getQueryInterface().dropObject('view', 'thin');
      await own.close();
    });

    for (const [title, [hook, pattern, after = '']] of Object.entries(DEATHS)) {
      it(`comes back with its grants if the runner is killed ${title}`, async () => {
        const { project, queryInterface, sequelize, capabilities } = bench;
        await queryInterface.createTable('books', { a: 'INTEGER' });
        await queryInterface.createObject('view', 'thin', { query: 'SELECT a FROM books' });
        // Where DDL commits by itself, the server keeps the grants under the view's name.
        const losesGrants = capabilities.transactionalDdl;
        if (losesGrants) await sequelize.query('GRANT SELECT ON thin TO PUBLIC');
        const die = `globalThis.isArmed ||= /${after || '^'}/.test(sql);
          if (process.env.DIE && globalThis.isArmed && /${pattern}/.test(sql)) process.kill(process.pid, 'SIGKILL');`;
        project.write({ ...hooked(bench.url, hook, die), 'migrations/1.js': AROUND_VIEW });
        project.env.DIE = '1';
        expect((await project.start(['migrate']).ended).signal).to.equal('SIGKILL');
        delete project.env.DIE;
        await project.succeed('migrate');
        expect(await bench.rows('thin')).to.eql([]);
        if (!losesGrants) return;
        const [grants] = await sequelize.query(
          "SELECT privilege_type FROM information_schema.table_privileges WHERE table_name = 'thin' AND grantee = 'PUBLIC'",
        );
        expect(grants).to.eql([{ privilege_type: 'SELECT' }]);
      });
    }
  },
  SERVERS,
);

onEachDatabase('the replay of generate --shadow', (bench) => {
  const BOOKS = models(`define('books', {});`);
  const raw = (sql) => migration(`await q.sequelize.query(${JSON.stringify(sql)});`);
  const generate = (status) => bench.project.fail(status, 'migrate', 'generate', '--shadow', bench.url);
  const schemasAreDatabases = async () =>
    (await bench.queryInterface.showAllSchemas()).includes(bench.sequelize.config.database);

  it('sends no statement that would change another database, or the server', async () => {
    const { project, queryInterface, sequelize } = bench;
    const { storage, database } = sequelize.config;
    await queryInterface.createTable('kept', { n: 'INTEGER' });
    await queryInterface.bulkInsert('kept', [{ n: 1 }]);
    const statements = storage
      ? [`ATTACH '${storage}' AS own`, `VACUUM INTO '${storage}.copy'`]
      : [`/* gone */ drop database ${database}_none`, `SELECT 1; DROP ROLE ${database}_none`];
    if (await schemasAreDatabases())
      statements.push(
        `DELETE FROM ${database}.kept`,
        `DROP TABLE IF EXISTS \`${database}\`.\`kept\``,
        `USE ${database}`,
      );
    for (const sql of statements) {
      project.write({ ...BOOKS, 'migrations/1.js': raw(sql) });
      expect(await generate(1)).to.contain('more than the shadow database');
    }
    expect(await bench.rows('kept')).to.eql([{ n: 1 }]);
  });

  it('takes a table that has the name of a database', async () => {
    const name = bench.sequelize.config.storage ? 'main_' : bench.sequelize.config.database;
    const up = `await q.createTable('${name}', { n: 'INTEGER' }); await q.sequelize.query('UPDATE ${name} SET n = ${name}.n');`;
    bench.project.write({ ...BOOKS, 'migrations/1.js': migration(up) });
    await bench.project.succeed('migrate', 'generate', '--dry-run', '--shadow', bench.url);
  });

  it('keeps its history to itself, and refuses a model of another database', async function () {
    if (!(await schemasAreDatabases())) this.skip();
    const { project, url, sequelize } = bench;
    const schema = sequelize.config.database;
    project.write({
      ...models(`define('books', {}, { schema: '${schema}' });`),
      'config/config.json': { url, migrationStorageTableSchema: schema },
      'migrations/1.js': tableMigration('a'),
    });
    expect(await generate(2)).to.contain('in a database of its own');
    expect(await bench.tables()).to.eql([]);
    expect(await bench.queryInterface.tableExists('SequelizeMeta')).to.equal(false);
  });

  it('leaves no scratch database when it is interrupted', async function () {
    if (process.platform === 'win32') this.skip();
    const { project, url, sequelize } = bench;
    const waiting = `const { database, storage } = q.sequelize.config;
      const signalled = require('node:events').once(process, 'SIGINT');
      const timer = setInterval(() => {}, 1000);
      require('node:fs').writeFileSync('place.tmp', storage ?? database);
      require('node:fs').renameSync('place.tmp', 'place');
      await signalled;
      clearInterval(timer);`;
    project.write({ ...BOOKS, 'migrations/1.js': migration(waiting), 'migrations/2.js': raw('nonsense') });
    const { child, ended } = project.start(['migrate', 'generate', '--shadow', url]);
    while (!project.has('place') && child.exitCode === null) await sleep(50);
    child.kill('SIGINT');
    expect((await ended).stderr).to.contain('interrupted');
    const place = project.read('place');
    if (sequelize.config.storage) return expect(existsSync(place)).to.equal(false);
    const scratch = new Sequelize(Object.assign(new URL(url), { pathname: place }).href, { logging: false });
    const failure = await scratch.authenticate().catch((error) => error);
    await scratch.close();
    expect(failure?.message).to.contain(place);
  });
});
