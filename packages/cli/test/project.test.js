const { Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');
const { migration, tableMigration, TestProject } = require('./support/project');

const file = (storage) => ({ dialect: 'sqlite', storage });
const databaseOf = async (project, ...flags) => (await project.json('db', 'create', ...flags)).database;

async function select(project, storage, sql) {
  const sequelize = new Sequelize({ ...file(project.path(storage)), logging: false });
  return sequelize.query(sql, { type: 'SELECT' }).finally(() => sequelize.close());
}

describe('a project', function () {
  this.timeout(60_000);

  for (const [language, manifest, extension] of [
    ['CommonJS', {}, 'js'],
    ['ES modules', { type: 'module' }, 'js'],
    ['TypeScript', { devDependencies: { typescript: '*' } }, 'ts'],
  ]) {
    it(`starts from init in ${language}`, async () => {
      const project = new TestProject({ 'package.json': manifest });
      expect((await project.json('init')).created).to.have.length(4);
      expect(await project.json('init')).to.eql({ created: [] });
      expect(project.list('config')).to.eql([`config.${extension}`]);
      for (const command of ['migrate', 'seed']) {
        await project.succeed(command, 'new', 'first');
        expect((await project.json(command)).applied[0]).to.match(
          new RegExp(`^\\d{14}-first\\.${extension}$`),
        );
        expect((await project.json(command, 'undo')).undone).to.have.length(1);
      }
      expect(await project.fail(2, 'migrate', '--env', 'production')).to.include(
        'DATABASE_URL, which is not set',
      );
    });
  }

  it('may mix every kind of module', async () => {
    const create = (name) => `q.createTable('${name}', { n: 'INTEGER' })`;
    const project = new TestProject({
      'config/config.ts': `export default async (): Promise<object> => (${JSON.stringify(file('a.db'))});`,
      'migrations/1.cjs': `exports.up = (q, Sequelize, done) => void ${create('a')}.then(() => done());`,
      'migrations/2.mjs': `await 0; export const up = (q) => ${create('b')};`,
      'migrations/3.js': `export default { up(q) { return this.other(q); }, other: (q) => ${create('c')} };`,
      'migrations/4.ts': `import { Name } from '../names.js'; export const up = (q: any) => q.createTable(Name.D, { n: 'INTEGER' });`,
      'migrations/4.d.ts': 'export {};',
      'migrations/notes.txt': '',
      'names.ts': `export enum Name { D = 'd' }`,
    });
    await project.succeed('migrate');
    expect(await select(project, 'a.db', 'SELECT * FROM a, b, c, d')).to.eql([]);
  });

  it('keeps what its files print out of the JSON', async () => {
    const project = new TestProject({
      'config/config.json': { ...file('a.db'), logging: true },
      'migrations/1.js': migration('console.log("hello")'),
    });
    expect(await project.json('migrate')).to.eql({ applied: ['1.js'] });
    expect(JSON.parse((await project.run('migrate', '--to', '2', '--json')).stdout).error).to.include(
      'no file named "2"',
    );
  });

  describe('of sequelize-cli', () => {
    const seeder = (n) =>
      migration(`await q.bulkInsert('a', [{ n: ${n} }]);`, `await q.bulkDelete('a', { n: ${n} });`);
    const existing = (settings) =>
      new TestProject(
        {
          '.sequelizerc': `const { resolve } = require('path');
            module.exports = { config: resolve('db/settings.js'), 'migrations-path': resolve('db/up'), 'seeders-path': 'db/rows', 'models-path': 'db/models' };`,
          'db/settings.js': `module.exports = ${JSON.stringify({ development: { ...file('dev.db'), ...settings }, test: file('test.db') })};`,
          'db/up/1-a.js': tableMigration('a'),
          'db/up/2-b.js': migration(
            `if (Sequelize !== require('sequelize')) throw new Error('another class');`,
          ),
          'db/rows/1.js': seeder(1),
          'db/rows/2.js': seeder(2),
          'db/models/a.js': `const { Model } = require('sequelize');
            module.exports = (sequelize, DataTypes) => {
              class A extends Model { static associate({ a }) { a.removeAttribute('id'); } }
              return A.init({ n: DataTypes.INTEGER }, { sequelize, modelName: 'a', tableName: 'a', timestamps: false });
            };`,
        },
        { sequelize: 'compat' },
      );
    const numbers = async (project) => (await select(project, 'dev.db', 'SELECT n FROM a')).map(({ n }) => n);

    it('works as it stands, with compat installed as sequelize', async () => {
      const project = existing();
      await project.succeed('db:migrate');
      expect(await select(project, 'dev.db', 'SELECT name FROM SequelizeMeta')).to.eql([
        { name: '1-a.js' },
        { name: '2-b.js' },
      ]);
      await project.succeed('db:seed', '--seed', '2.js');
      await project.succeed('db:seed:all');
      expect(await numbers(project)).to.eql([2, 1, 2]);
      await project.succeed('db:seed:undo', '--seed', '1');
      expect(await numbers(project)).to.eql([2, 2]);
      await project.succeed('db:seed:undo:all');
      expect(await numbers(project)).to.eql([]);
      await project.succeed('check');
      await project.succeed('pull', '--out', 'pulled');
      expect(project.read('pulled/a.js')).to.include("require('sequelize')");

      expect(await project.json('db:migrate:undo')).to.eql({ undone: ['2-b.js'] });
      expect(await project.json('db:migrate:undo:all')).to.eql({ undone: ['1-a.js'] });
      expect(await project.json('db:migrate', '--name', '2-b.js')).to.eql({ applied: ['2-b.js'] });
      expect(await project.succeed('db:migrate:status')).to.match(/^pending +1-a.js\napplied +2-b.js/);
      await project.succeed('migration:generate', '--name', 'next');
      expect(project.list('db/up')).to.have.length(3);
    });

    it('keeps its history where its config says', async () => {
      const project = existing({
        migrationStorage: 'json',
        migrationStoragePath: 'db/done.json',
        seederStorage: 'sequelize',
        seederStorageTableName: 'sown',
      });
      await project.succeed('db:migrate');
      expect(JSON.parse(project.read('db/done.json'))).to.eql(['1-a.js', '2-b.js']);
      await project.succeed('db:migrate:undo');
      expect(project.read('db/done.json')).to.equal('[\n  "1-a.js"\n]');
      await project.succeed('db:migrate');
      await project.succeed('db:seed:all');
      await project.succeed('db:seed:all');
      await project.succeed('db:seed:undo');
      expect(await numbers(project)).to.eql([1]);
      expect(await select(project, 'dev.db', 'SELECT name FROM sown')).to.eql([{ name: '1.js' }]);
      await project.succeed('check');
    });

    it('may have an index of models that makes its own instance', async () => {
      const project = existing();
      project.write({
        'db/models/index.js': `const Sequelize = require('sequelize');
          const sequelize = new Sequelize(require('../settings')[process.env.NODE_ENV || 'development']);
          module.exports = { a: require('./a')(sequelize, Sequelize.DataTypes), sequelize, Sequelize };`,
      });
      await project.succeed('db:migrate');
      expect(await project.fail(3, 'check')).to.include('column a.id is in the models');
    });

    it('chooses its environment by --env, then NODE_ENV', async () => {
      const project = existing();
      project.env.NODE_ENV = 'test';
      expect(await databaseOf(project)).to.equal('test.db');
      expect(await databaseOf(project, '--env', 'development')).to.equal('dev.db');
      expect(await databaseOf(project, '--url', 'sqlite:other.db')).to.equal('other.db');
      expect(await project.fail(2, '--env', 'prod', 'db:migrate')).to.include(
        'no environment "prod". It has: development, test',
      );
    });
  });

  describe('saved by another editor', () => {
    const FORMS = {
      'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
      CRLF: (text) => text.replaceAll('\n', '\r\n'),
      'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
    };
    const json = JSON.stringify({ development: file('größe.db') }, null, 2);
    const FILES = [
      ['config/config.json', json],
      ['config/config.js', `module.exports = ${json};`],
      ['.sequelizerc', `module.exports = {\nurl: 'sqlite:größe.db' };\n`],
      ['.sequelizerc', `{\n"url": "sqlite:größe.db" }\n`],
      ['.env', 'DATABASE_URL=sqlite:größe.db\nOTHER=1\n'],
    ];

    for (const [form, save] of Object.entries(FORMS)) {
      it(`is read with ${form}`, async () => {
        for (const [name, text] of FILES)
          expect(await databaseOf(new TestProject({ [name]: save(text) })), name).to.equal('größe.db');
      });
    }

    it('is refused in a code page, which cannot be told', async () => {
      for (const [name, text] of FILES) {
        const message = await new TestProject({ [name]: Buffer.from(text, 'latin1') }).fail(
          2,
          'db',
          'create',
        );
        expect(message, name).to.match(/Line \d of .* Save the file as UTF-8/);
      }
    });

    it('is refused as broken JSON by its line, without its password', async () => {
      const project = new TestProject({ 'config/config.json': '{\n"password": "hunter2",\n}' });
      expect(await project.fail(2, 'migrate'))
        .to.include('not valid JSON at line 3')
        .and.not.include('hunter2');
    });
  });

  describe('with a .env file', () => {
    it('keeps a # inside a value, and lets the real environment win', async () => {
      const project = new TestProject({ '.env': 'DATABASE_URL=sqlite:a#b.db # a comment' });
      expect(await databaseOf(project)).to.equal('a#b.db');
      expect(await project.fail(2, 'migrate', '--no-dotenv')).to.include('No database is named');
      project.env.DATABASE_URL = 'sqlite:real.db';
      expect(await databaseOf(project)).to.equal('real.db');
    });

    it('gives it to a script, unless the script chooses a file itself', async () => {
      const script = `module.exports = { dialect: 'sqlite', storage: process.env.FILE };`;
      const files = { '.env': 'FILE=live.db', '.env.test': 'FILE=test.db' };
      const own = `require(${JSON.stringify(require.resolve('dotenv'))}).config({ path: '.env.test' });`;
      expect(await databaseOf(new TestProject({ ...files, 'config/config.js': script }))).to.equal('live.db');
      expect(
        await databaseOf(new TestProject({ ...files, 'config/config.js': script }), '--dotenv', '.env.test'),
      ).to.equal('test.db');
      expect(await databaseOf(new TestProject({ ...files, 'config/config.js': own + script }))).to.equal(
        'test.db',
      );
    });
  });
});
