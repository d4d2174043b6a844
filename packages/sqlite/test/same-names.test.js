const { once } = require('node:events');
const { existsSync, mkdirSync, readdirSync, renameSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { ConnectionError, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const fc = require('fast-check');
const { describeEachDriver, describeWith, DRIVERS } = require('./support/drivers');

const [READONLY, READWRITE] = [1, 2];
const WRITE = 'CREATE TABLE t (a)';

function inEmptyFolder() {
  const start = process.cwd();
  let folder;
  beforeEach(() => process.chdir((folder = temporaryFolder('names')).path));
  afterEach(() => (process.chdir(start), folder.remove()));
}

const open = (dialectModulePath, storage, mode) =>
  new Sequelize({ dialect: 'sqlite', dialectModulePath, storage, dialectOptions: { mode }, logging: false });

async function runOn(sequelize, sql) {
  try {
    return await sequelize.query(sql, { type: 'SELECT' });
  } finally {
    await sequelize.close();
  }
}

describeEachDriver("A database's name", function (driver) {
  this.timeout(30_000);
  inEmptyFolder();
  const run = (storage, sql, mode) => runOn(open(driver, storage, mode), sql);
  const fileOf = async (storage) => (await run(storage, 'PRAGMA database_list'))[0].file;

  it('is the same file as a path and as a URI, whatever its characters', async () => {
    const name = fc
      .string({ unit: fc.constantFrom(...'a %?#&=:é+', '%41', 'mode=ro') })
      .map((s) => `${s}.db`);
    const property = fc.asyncProperty(name, async (file) => {
      const path = join(process.cwd(), file);
      const escaped = encodeURIComponent(file);
      const uris = [`file:${escaped}?cache=private#end`, `file://localhost${process.cwd()}/${escaped}`];
      for (const storage of [file, path, pathToFileURL(path).href, ...uris])
        expect(await fileOf(storage), storage).to.equal(path);
    });
    await fc.assert(property, { seed: 21, numRuns: 15 });
  });

  it('is a file though it looks like the URL of a server', async () => {
    for (const scheme of ['libsql', 'http', 'https'])
      expect(await fileOf(`${scheme}://127.0.0.1:1`)).to.equal(join(process.cwd(), `${scheme}:/127.0.0.1:1`));
  });

  it('leaves no file for a database in memory or a temporary one', async () => {
    for (const storage of [':memory:', '', 'file::memory:', 'file:named?mode=memory', 'file:']) {
      const sequelize = open(driver, storage);
      await sequelize.query(WRITE);
      await sequelize.transaction((transaction) =>
        sequelize.query('INSERT INTO t VALUES (1)', { transaction }),
      );
      expect(await runOn(sequelize, 'SELECT a FROM t'), storage).to.deep.equal([{ a: 1 }]);
    }
    expect(readdirSync('.')).to.deep.equal([]);
  });

  it('is opened only for reading when the mode says so', async () => {
    await run('a.db', 'CREATE TABLE kept (a)');
    for (const [storage, mode] of [['a.db', READONLY], ['file:a.db?mode=ro'], [':memory:', READONLY]])
      await rejection(run(storage, WRITE, mode), 'SQLITE_READONLY: attempt to write a readonly database');
    expect(await run('file:a.db?mode=ro', 'SELECT * FROM kept')).to.deep.equal([]);
  });

  it('is refused with the same error when it cannot be opened', async () => {
    mkdirSync('folder');
    const cannotOpen = 'SQLITE_CANTOPEN: unable to open database file';
    for (const [storage, mode, message] of [
      ['absent.db', READWRITE, cannotOpen],
      ['absent.db', READONLY, cannotOpen],
      ['file:absent.db?mode=rw', undefined, cannotOpen],
      ['file:absent/a.db', undefined, cannotOpen],
      ['folder', undefined, cannotOpen],
      ['file:a.db?mode=rwc', READONLY, 'SQLITE_PERM: access mode not allowed: rwc'],
      ['file:a.db?mode=all', undefined, 'SQLITE_ERROR: no such access mode: all'],
      ['file://elsewhere/a.db', undefined, 'SQLITE_ERROR: invalid uri authority: elsewhere'],
    ])
      expect((await rejection(run(storage, WRITE, mode), ConnectionError)).message, storage).to.equal(
        message,
      );
    expect(readdirSync('.')).to.deep.equal(['folder']);
  });
});

describeWith(['better-sqlite3'], 'better-sqlite3, which is built without URIs', () => {
  inEmptyFolder();
  const run = (storage, sql) => runOn(open('better-sqlite3', storage), sql);

  it('refuses what it cannot honour', async () => {
    await rejection(run('file:a.db?immutable=1', WRITE), ConnectionError, '"immutable"');
    await rejection(run('file::memory:?cache=shared', WRITE), ConnectionError, '"cache=shared"');
    await rejection(run('a.db ', WRITE), ConnectionError, 'ends in a space');
  });

  it('still opens a file that was named after a URI', async () => {
    await run('old.db', WRITE);
    renameSync('old.db', 'file:old.db');
    const [[warning], rows] = await Promise.all([
      once(process, 'warning'),
      run('file:old.db', 'SELECT a FROM t'),
    ]);
    expect([rows, existsSync('old.db')]).to.deep.equal([[], false]);
    expect(warning.message).to.contain('Rename it to "old.db"');
  });
});

describe('One file through two drivers', () => {
  inEmptyFolder();

  it('gets a warning', async function () {
    if (DRIVERS.length < 2) this.skip();
    const [first, second] = DRIVERS.map((driver) => open(driver, 'a.db'));
    await first.query(WRITE);
    const [[warning]] = await Promise.all([once(process, 'warning'), runOn(second, 'SELECT 1')]);
    await first.close();
    expect(warning.message).to.contain(`open through both ${DRIVERS[0]} and ${DRIVERS[1]}`);
  });
});
