const { execFileSync } = require('node:child_process');
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { skipWithout } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');

// Each copy announces itself as it loads, and then stands for the real library.
const DRIVERS = [
  { name: 'sqlite3', url: 'sqlite::memory:', fit: ['5.1.5', '5.1.10', '6.0.1'], unfit: ['5.1.4', '7.0.0'] },
  { name: 'pg', url: 'postgres://127.0.0.1', fit: ['8.11.3'], unfit: ['8.0.3'] },
  { name: 'mysql2', url: 'mysql://127.0.0.1', fit: ['3.11.5'], unfit: ['2.3.3'] },
  { name: 'mariadb', url: 'mariadb://127.0.0.1', fit: ['3.5.5'], unfit: ['3.4.0'] },
  { name: 'tedious', url: 'mssql://127.0.0.1', fit: ['19.2.2'], unfit: ['18.6.1'] },
];

describe("an application's own copy of a driver", function () {
  this.timeout(60_000);
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'rowan-own-driver-'))));
  afterEach(() => rmSync(folder, { recursive: true, force: true }));

  /** What an application prints as it connects. A server's part is played by a socket of its own that hangs up. */
  function connect({ name, url }, version, body = '', options = '{}') {
    const copy = join(folder, 'node_modules', name);
    mkdirSync(copy, { recursive: true });
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ name, version, exports: './index.js' }));
    const real = `require(${JSON.stringify(require.resolve(name))})`;
    writeFileSync(join(copy, 'index.js'), `console.log('own'); module.exports = ${real}; ${body}`);
    writeFileSync(
      join(folder, 'app.js'),
      `const Sequelize = require(${JSON.stringify(require.resolve('@rowan-orm/core'))});
      const server = require('node:net').createServer((socket) => socket.destroy()).listen(0, '127.0.0.1', async () => {
        const url = '${url}'.replace('127.0.0.1', 'me:secret@127.0.0.1:' + server.address().port + '/none');
        const sequelize = new Sequelize(url, { logging: false, retry: { max: 1 }, ...${options} });
        console.log(await sequelize.authenticate().then(() => 'connected', (error) => /too old/.test(error.message) ? error.message : 'failed'));
        process.exit();
      });`,
    );
    return execFileSync(process.execPath, [join(folder, 'app.js')], { encoding: 'utf8' })
      .trim()
      .split('\n');
  }

  for (const driver of DRIVERS) {
    const outcome = driver.name === 'sqlite3' ? 'connected' : 'failed';
    for (const version of driver.fit) {
      it(`is used if it is ${driver.name} ${version}`, function () {
        skipWithout(driver.name, this);
        expect(connect(driver, version)).to.deep.equal(['own', outcome]);
      });
    }
    for (const version of driver.unfit) {
      it(`is not even loaded if it is ${driver.name} ${version}`, function () {
        skipWithout(driver.name, this);
        expect(connect(driver, version)).to.deep.equal([outcome]);
      });
    }
  }

  const [sqlite3, pg] = DRIVERS;

  it("gives way to the dialect's if it does not load", function () {
    skipWithout('sqlite3', this);
    expect(connect(sqlite3, '5.1.7', "throw new Error('Not built.');")).to.deep.equal(['own', 'connected']);
  });

  it('gives way to dialectModule', function () {
    skipWithout('sqlite3', this);
    const options = `{ dialectModulePath: ${JSON.stringify(require.resolve('sqlite3'))} }`;
    expect(connect(sqlite3, '5.1.7', '', options)).to.deep.equal(['connected']);
  });

  it('is not a pg that would pass over channel binding', () => {
    const binding = "dialectOptions: { channel_binding: 'require' }";
    expect(connect(pg, '8.11.3', '', `{ ${binding} }`)).to.deep.equal(['failed']);
    const unaware = 'module.exports = { ...module.exports, Client: class {} };';
    expect(connect(pg, '8.11.3', unaware, `{ ${binding}, dialectModule: require('pg') }`)[1]).to.contain(
      'too old for channel_binding=require',
    );
  });
});
