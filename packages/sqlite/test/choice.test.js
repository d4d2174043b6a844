const { execFileSync } = require('node:child_process');
const { Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { describeEachDriver, describeWith, DRIVERS } = require('./support/drivers');

/** Runs `body` in a process where the named drivers do not load, and gives what it returns. */
function without(names, body) {
  const program = `
    const names = ${JSON.stringify(names)};
    const Module = require('node:module');
    const { _load } = Module;
    Module._load = (request, ...rest) => {
      const name = names.find((each) => request === each || request.includes('/node_modules/' + each + '/'));
      if (name) throw new Error(name + ' was not built.');
      return _load(request, ...rest);
    };
    if (names.includes('node:sqlite')) process.getBuiltinModule = () => undefined;
    (${body})(require('@rowan-orm/core'), require('@rowan-orm/sqlite')).then((value) => console.log(JSON.stringify(value)));`;
  return JSON.parse(execFileSync(process.execPath, ['--no-warnings', '--eval', program], { cwd: __dirname }));
}

describe('The driver that is not asked for', function () {
  this.timeout(60_000);

  it('is the first that loads', () => {
    for (const [at, name] of DRIVERS.entries()) {
      const absent = DRIVERS.slice(0, at);
      const choice = without(absent, async ({ Sequelize }, { defaultDriver }) => {
        await new Sequelize('sqlite::memory:', { logging: false }).authenticate();
        return defaultDriver();
      });
      expect(choice.name).to.equal(name);
      expect(choice.passedOver.map((each) => each.name)).to.include.members(absent);
    }
  });

  it('gives each cause, and the command, when none loads', () => {
    const [code, message] = without(['sqlite3', 'better-sqlite3', 'node:sqlite', 'libsql'], ({ Sequelize }) =>
      new Sequelize('sqlite::memory:').authenticate().catch((error) => [error.parent.code, error.message]),
    );
    expect(code).to.equal('ROWAN_DRIVER_NOT_FOUND');
    expect(message.split('\n').slice(1, 5)).to.deep.equal([
      '  sqlite3: sqlite3 was not built.',
      '  better-sqlite3: better-sqlite3 was not built.',
      `  node:sqlite: Node ${process.version} does not have it.`,
      '  libsql: libsql was not built.',
    ]);
    expect(message).to.contain('`npm install libsql`');
  });

  it("has the common methods of sqlite3's connection", () => {
    for (const at of DRIVERS.keys()) {
      const answers = without(DRIVERS.slice(0, at), async ({ Sequelize }) => {
        const sequelize = new Sequelize('sqlite::memory:', { logging: false });
        const seen = [];
        sequelize.afterConnect(
          (db) =>
            new Promise((resolve) =>
              db.serialize(() => {
                db.exec('CREATE TABLE t (a); CREATE TABLE u (a)');
                db.run('INSERT INTO u VALUES (?), (?)', [5, 6], function (error) {
                  seen.push([error, this.lastID, this.changes]);
                });
                db.get('SELECT a FROM u WHERE a > ?', 5, (error, row) => seen.push([error, row]));
                db.all('SELECT a FROM u', (error, rows) => resolve(seen.push([error, rows])));
              }),
            ),
        );
        await sequelize.authenticate();
        return seen;
      });
      expect(answers, DRIVERS[at]).to.deep.equal([
        [null, 2, 2],
        [null, { a: 6 }],
        [null, [{ a: 5 }, { a: 6 }]],
      ]);
    }
  });
});

async function connectWith(dialectModule) {
  const sequelize = new Sequelize('sqlite::memory:', { dialectModule, logging: false });
  let native;
  sequelize.afterConnect((connection) => void (native = connection));
  await sequelize.authenticate().finally(() => sequelize.close());
  return native;
}

describeEachDriver('dialectModule', (name) => {
  it('takes what require and import give', async () => {
    const library = require(name);
    for (const module of [library, await import(name)])
      expect(await connectWith(module)).to.be.instanceOf(library.DatabaseSync ?? library.Database ?? library);
  });
});

describeWith(['libsql'], 'A dialectModule that cannot be used', () => {
  it('is refused by name', async () => {
    await rejection(connectWith({}), /not a driver for SQLite\. Give one of sqlite3, /);
    await rejection(connectWith(require('libsql/promise')), /cannot use 'libsql\/promise'/);
  });
});
