const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { existsSync, readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { connect } = require('node:net');
const { delimiter, join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const {
  findDatabase,
  findDatabaseOrSkip,
  freePort,
  HarnessError,
  NoDatabaseError,
  SERVERS,
  temporaryFolder,
} = require('@rowan-orm/test-harness/servers');

/** Stands in for Docker: it notes each call, and answers as an engine on this machine would. */
const FAKE_DOCKER = `#!/bin/sh
echo "$*" >>"$0.log"
case "$*" in
  context*) echo "unix://$0" ;;
  *" up "*broken) echo "container is unhealthy"; exit 1 ;;
  *" port "*) echo "127.0.0.1:$ROWAN_PORT" ;;
esac`;

/** Starts a server that does nothing but listen, prints its port, and waits. */
const OWNER = `require(${JSON.stringify(require.resolve('@rowan-orm/test-harness/servers'))})
  .startLocalServer('idle', async (folder, { host, port }) => ({
    command: process.execPath,
    args: ['-e', \`require('net').createServer().listen(\${port}, '\${host}', () => console.log('up'))\`],
    readyWhen: /up/,
  }))
  .then(({ address }) => console.log(address.port));`;

function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

describe('a free port', () => {
  it('is given once, though nothing listens on it yet', async () => {
    // Enough that ports drawn at random, with no lock, would repeat.
    const ports = [];
    while (ports.length < 400) ports.push(await freePort());
    expect(new Set(ports).size).to.equal(ports.length);
    expect(await isListening(ports[0])).to.equal(false);
  });

  it('is not one that the system hands to outgoing connections', async function () {
    const setting = '/proc/sys/net/ipv4/ip_local_port_range';
    if (!existsSync(setting)) this.skip();
    const [lowest] = readFileSync(setting, 'utf8').split(/\s+/).map(Number);
    if (lowest < 32768) this.skip();
    expect(await freePort()).to.be.below(lowest);
  });
});

describe('finding a database', () => {
  const environment = { ...process.env };
  let folder;

  beforeEach(() => {
    folder = temporaryFolder('servers-test');
    for (const name of ['ROWAN_DISPOSABLE', 'ROWAN_POSTGRES_URL']) delete process.env[name];
    process.env.ROWAN_DOCKER = '0';
  });

  afterEach(() => {
    for (const name of Object.keys(process.env)) delete process.env[name];
    Object.assign(process.env, environment);
    folder.remove();
  });

  it('takes a URL from the environment only once it is declared disposable', async () => {
    const port = await freePort();
    process.env.ROWAN_POSTGRES_URL = `postgres://me:s%40cret@127.0.0.1:${port}/shop`;
    const error = await rejection(findDatabase('postgres'), HarnessError, /"shop".*--disposable/);
    expect(error.message).not.to.include('cret');

    process.env.ROWAN_DISPOSABLE = '1';
    const { source, options } = await findDatabase('postgres');
    expect([source, options]).to.eql([
      'url',
      { host: '127.0.0.1', port, username: 'me', password: 's@cret', database: 'shop' },
    ]);
  });

  it('refuses a malformed URL without quoting it', async () => {
    const error = await rejection(
      findDatabase('postgres', { url: 'postgres://me:sec#ret@/', disposable: true }),
      /malformed/,
    );
    expect(error.message).not.to.include('sec#');
  });

  it('says how to get a server that is missing', () =>
    rejection(
      findDatabase({ protocol: 'abacus', installHint: 'buy one' }),
      NoDatabaseError,
      /buy one.*ROWAN_ABACUS_URL/,
    ));

  describe('through a stand-in for Docker', () => {
    const calls = () => readFileSync(join(folder.path, 'docker.log'), 'utf8').trim().split('\n');
    const kind = (service) => ({
      ...SERVERS.postgres,
      compose: { ...SERVERS.postgres.compose, file: __filename, service },
    });

    beforeEach(() => {
      writeFileSync(join(folder.path, 'docker'), FAKE_DOCKER, { mode: 0o755 });
      process.env.PATH = folder.path + delimiter + process.env.PATH;
      delete process.env.ROWAN_DOCKER;
    });

    it('waits for the service, and takes it down again', async () => {
      const database = await findDatabase(kind('postgres'));
      expect(database.source).to.equal('docker');
      expect(database.url).to.match(/^postgres:\/\/rowan:rowan@127\.0\.0\.1:\d+\/rowan_test$/);
      expect(calls().at(-2)).to.match(/up --detach --wait postgres$/);
      await database.stop();
      expect(calls().at(-1)).to.match(/down --volumes/);
    });

    it('takes down a service that did not come up', async () => {
      await rejection(findDatabase(kind('broken')), /unhealthy/);
      expect(calls().at(-1)).to.match(/down --volumes/);
    });
  });

  for (const server of ['postgres', 'mariadb']) {
    it(`starts ${server} from local binaries, and restarts it with its data`, async function () {
      const database = await findDatabaseOrSkip(server, this.timeout(180_000), {
        variable: 'ROWAN_UNSET_URL',
      });
      const query = async (sql) => {
        const sequelize = new Sequelize(database.url, { logging: false });
        return sequelize.query(sql).finally(() => sequelize.close());
      };
      try {
        await query('CREATE TABLE kept AS SELECT 7 AS n');
        await database.restart();
        expect((await query('SELECT n FROM kept'))[0]).to.eql([{ n: 7 }]);
      } finally {
        await database.stop();
      }
      expect(await isListening(database.options.port)).to.equal(false);
    });
  }

  for (const signal of ['SIGINT', 'SIGKILL']) {
    it(`leaves no server and no folder after ${signal}`, async () => {
      const owner = spawn(process.execPath, ['-e', OWNER], { env: { ...process.env, TMPDIR: folder.path } });
      const port = Number(await once(owner.stdout, 'data'));
      const leftovers = async () => [await isListening(port), readdirSync(folder.path).length];
      expect(await leftovers()).to.eql([true, 1]);

      owner.kill(signal);
      for (let tries = 0; tries < 100 && (await leftovers()).some(Boolean); tries++) await sleep(100);
      expect(await leftovers()).to.eql([false, 0]);
    });
  }
});
