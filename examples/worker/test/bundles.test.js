const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { findDatabaseOrSkip, skipWithout, temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { bundle } = require('../support/bundle');
const { startWorkerOrSkip } = require('../support/miniflare');

const MESSAGE_OF =
  'const messageOf = async (work) => { try { await work(); } catch (e) { return `${e.code}: ${e.message}`; } };';

describe('bundles', function () {
  this.timeout(300_000);

  /** What `body` returns in each of so many concurrent requests, and then in one more. */
  async function inWorker(test, imports, body, { requests = 0, ...options } = {}) {
    const { code, files } = await bundle(`${imports}\n${MESSAGE_OF}
      const run = async (env) => { ${body} };
      export default { fetch: (_, env) => run(env).then(Response.json, (e) => Response.json({ failed: e.stack })) };`);
    const worker = await startWorkerOrSkip(test, code, { d1Databases: ['DB'], ...options });
    try {
      const ask = async () => await (await fetch(worker.url)).json();
      const answers = await Promise.all(Array.from({ length: requests }, ask));
      return { answers, answer: await ask(), files };
    } finally {
      await worker.stop();
    }
  }

  it('have one core, however it is reached, and all of it from the main entry point', async function () {
    const { answer, files } = await inWorker(
      this,
      `import Sequelize, { DataTypes } from '@rowan-orm/core';
       import { Model } from '@rowan-orm/core/lean';
       import { dialect } from '@rowan-orm/sqlite/d1';`,
      `const required = require('@rowan-orm/core');
       const sequelize = new Sequelize({ dialect, dialectOptions: { binding: env.DB }, logging: false });
       Sequelize.Validator.extend('isShort', (text) => text.length < 3);
       const Note = sequelize.define('note', {
         id: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV1, primaryKey: true },
         text: { type: Sequelize.STRING, validate: { isShort: true, isAlpha: true } },
         bytes: DataTypes.BLOB,
         big: DataTypes.BIGINT,
       });
       await sequelize.sync();
       await Note.create({ text: 'ab', bytes: Buffer.from('xy'), big: 2n ** 62n });
       await sequelize.queryInterface.changeColumn('notes', 'text', { type: DataTypes.TEXT, allowNull: false });
       const note = await Note.findOne();
       return {
         same: [required === Sequelize, required.Model === Model, require('@rowan-orm/core/dialect').BaseError === Sequelize.Error],
         version: Sequelize.version,
         read: [note.text, String(note.bytes), note.big],
         invalid: await messageOf(() => Note.create({ text: 'abc' })),
         transaction: await messageOf(() => sequelize.transaction()),
         byName: await messageOf(() => new Sequelize('postgres://127.0.0.1/none')),
       };`,
    );
    assert.equal(answer.failed, undefined);
    assert.deepEqual(answer.same, [true, true, true]);
    assert.equal(answer.version, require('@rowan-orm/core').version);
    assert.deepEqual(answer.read, ['ab', 'xy', String(2n ** 62n)]);
    assert.match(answer.invalid, /Validation isShort on text failed/);
    assert.match(answer.transaction, /^ROWAN_NEEDS_TRANSACTION: sequelize.transaction\(\) is not supported/);
    assert.match(answer.byName, /The dialect postgres is not in this bundle.*'@rowan-orm\/postgres'/);
    assert.deepEqual(
      files.filter((file) => /core\/dist\/(?!es\/)/.test(file)),
      [],
    );
  });

  it('name what the lean entry point lacks', async function () {
    const { answer } = await inWorker(
      this,
      `import { DataTypes, Sequelize } from '@rowan-orm/core/lean';
       import { leanDialect } from '@rowan-orm/sqlite/d1';`,
      `const options = { dialect: leanDialect, dialectOptions: { binding: env.DB }, logging: false, corrections: false };
       const sequelize = new Sequelize(options);
       const Link = sequelize.define('link', { url: { type: DataTypes.STRING, validate: { isUrl: true } } }, { timestamps: false });
       await sequelize.query('CREATE TABLE links (id INTEGER PRIMARY KEY, url TEXT)');
       return [
         (await Link.create()).id,
         await messageOf(() => sequelize.sync()),
         await messageOf(() => sequelize.getQueryInterface()),
         await messageOf(() => Link.create({ url: 'x' })),
       ];`,
    );
    assert.equal(answer[0], 1, answer.failed);
    assert.match(answer[1], /^ROWAN_NOT_IN_BUNDLE: sync is not a part of/);
    assert.match(answer[2], /^ROWAN_NOT_IN_BUNDLE: The query interface is not a part of/);
    assert.match(answer[3], /^ROWAN_NOT_IN_BUNDLE: .*useValidators\(\{ isURL \}\)/);
  });

  it('reach PostgreSQL from a worker, with an instance for each request', async function () {
    const database = await findDatabaseOrSkip('postgres', this);
    try {
      const { answers, answer } = await inWorker(
        this,
        `import { DataTypes, Sequelize } from '@rowan-orm/core/lean';
         import { leanDialect } from '@rowan-orm/postgres';`,
        `const sequelize = new Sequelize(env.URL, { dialect: leanDialect, logging: false });
         const Visit = sequelize.define('visit', { at: DataTypes.DATE }, { timestamps: false });
         try {
           return await sequelize.transaction(async (transaction) => {
             await sequelize.query('CREATE TEMP TABLE visits (id serial, at timestamptz) ON COMMIT DROP', { transaction });
             await Visit.create({ at: new Date(0) }, { transaction });
             return await Visit.findAll({ transaction });
           });
         } finally {
           await sequelize.close();
         }`,
        { requests: 5, bindings: { URL: database.url }, outboundService: undefined },
      );
      assert.deepEqual([...answers, answer], Array(6).fill([{ id: 1, at: '1970-01-01T00:00:00.000Z' }]));
    } finally {
      await database.stop();
    }
  });

  /** What a bundle prints where no package is installed. */
  function inEmptyFolder(code) {
    const folder = temporaryFolder('bundle');
    const env = { ...process.env, NODE_PATH: '' };
    const { stdout, stderr } = spawnSync(process.execPath, ['--no-warnings', '-'], {
      input: code,
      cwd: folder.path,
      env,
      encoding: 'utf8',
    });
    folder.remove();
    assert.equal(stderr, '');
    return JSON.parse(stdout);
  }

  it('for Node get sqlite3 from where the bundler was told that it is', async function () {
    skipWithout('sqlite3', this);
    const elsewhere = {
      name: 'elsewhere',
      setup: ({ onResolve }) =>
        onResolve({ filter: /^sqlite3$/ }, () => ({ path: require.resolve('sqlite3'), external: true })),
    };
    const { code, files } = await bundle(
      `const { Sequelize } = require('@rowan-orm/core');
       const { dialect, defaultDriver } = require('@rowan-orm/sqlite');
       new Sequelize({ dialect, logging: false })
         .query('SELECT 7 AS n', { plain: true })
         .then((row) => console.log(JSON.stringify([defaultDriver().name, row])));`,
      { platform: 'node', plugins: [elsewhere] },
    );
    assert.deepEqual(inEmptyFolder(code), ['sqlite3', { n: 7 }]);
    assert.deepEqual(
      files.filter((file) => /node_modules.(@?libsql|better-sqlite3)/.test(file)),
      [],
    );
  });

  for (const conditions of [undefined, ['rowan-es']]) {
    it(`for Node have every validator and say that a dialect is missing, ${conditions ? 'with' : 'without'} rowan-es`, async () => {
      const { code, files } = await bundle(
        `const Sequelize = require('@rowan-orm/core');
         const { dialect } = require('@rowan-orm/postgres');
         const User = new Sequelize({ dialect }).define('user', { card: { type: Sequelize.STRING, validate: { isCreditCard: true, isEmail: true } } });
         ${MESSAGE_OF}
         Promise.all([messageOf(() => User.build({ card: '1' }).validate()), messageOf(() => new Sequelize('mysql://127.0.0.1/none'))])
           .then((messages) => console.log(JSON.stringify([...messages, Sequelize.Validator.isISBN('0306406152')])));`,
        { platform: 'node', conditions, external: ['pg-native'] },
      );
      const [invalid, byName, isIsbn] = inEmptyFolder(code);
      assert.match(invalid, /isCreditCard on card failed.*isEmail on card failed/s);
      assert.match(byName, /The dialect mysql is not in this bundle/);
      assert.equal(isIsbn, true);
      const builds = new Set(
        files.filter((file) => file.includes('core/dist/')).map((file) => file.includes('/dist/es/')),
      );
      assert.deepEqual([...builds], [!!conditions]);
    });
  }
});
