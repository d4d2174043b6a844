const { execFile } = require('node:child_process');
const { setTimeout: sleep } = require('node:timers/promises');
const { inspect, promisify } = require('node:util');
const Rowan = require('@rowan-orm/core');
const {
  ability,
  chapter,
  expect,
  rejection,
  section,
  SERVER,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const { freePort } = require('@rowan-orm/test-harness/servers');
const { connectionsInUse, defineNote, listen, withNotes } = require('./support/fixtures');

const { Sequelize, ConnectionManager } = Rowan;
const server = { needs: [SERVER] };
const pooled = { needs: [SEVERAL_CONNECTIONS] };

chapter('connecting', () => {
  test('opens nothing before the first query', async ({ sequelize }) => {
    expect(sequelize.connectionManager.statistics()[0].opened).to.equal(0);
    await sequelize.authenticate();
    expect(sequelize.connectionManager.statistics()[0]).to.include({ opened: 1, using: 0, available: 1 });
  });

  test("learns the server's version", async ({ sequelize }) => {
    const inItsOwnWords = await sequelize.databaseVersion();
    expect(sequelize.options.databaseVersion).to.match(/^\d+\.\d+\.\d+$/);
    expect(inItsOwnWords).to.include(sequelize.options.databaseVersion.split('.')[0]);
  });

  test('takes a URL', server, async ({ database, connectionOptions, defer }) => {
    const { dialect, dialectOptions } = connectionOptions();
    const url = typeof dialect === 'string' ? database.url.replace(/^\w+/, dialect) : database.url;
    const sequelize = new Sequelize(url, { dialect, dialectOptions, logging: false });
    defer(() => sequelize.close());
    await sequelize.authenticate();
    expect(sequelize.getDatabaseName()).to.equal(database.options.database);
  });

  test('names a refused connection', server, async ({ open }) => {
    const sequelize = open({ host: '127.0.0.1', port: await freePort() });
    await rejection(sequelize.authenticate(), Rowan.ConnectionRefusedError);
  });

  test('shows a wrong password nowhere', server, async ({ open }) => {
    const error = await rejection(open({ password: 'not-the-secret' }).authenticate(), Rowan.ConnectionError);
    expect(inspect(error, { depth: 10 })).not.to.include('not-the-secret');
  });

  test('lets beforeConnect supply the password', server, async ({ open, database }) => {
    const sequelize = open({ password: 'not-the-secret' });
    sequelize.beforeConnect(async (config) => (config.password = database.options.password));
    await sequelize.authenticate();
    expect(sequelize.config.password).to.equal('not-the-secret');
  });

  test("runs the connection hooks in order, with the driver's connection", async ({ sequelize }) => {
    const order = [
      'beforePoolAcquire',
      'beforeConnect',
      'afterConnect',
      'afterPoolAcquire',
      'beforeDisconnect',
      'afterDisconnect',
    ];
    const calls = [];
    for (const type of order) sequelize.addHook(type, (first) => calls.push([type, first]));
    const connection = await sequelize.connectionManager.getConnection({ type: 'write' });
    sequelize.connectionManager.releaseConnection(connection);
    await sequelize.close();
    expect(calls.map(([type]) => type)).to.deep.equal(order);
    expect(calls.slice(2).every(([, first]) => first === connection)).to.equal(true);
  });

  test('recovers after a hook has refused a connection', async ({ sequelize }) => {
    sequelize.afterConnect('refuse', () => Promise.reject(new Error('not this one')));
    await rejection(sequelize.authenticate(), /not this one/);
    sequelize.removeHook('afterConnect', 'refuse');
    await sequelize.authenticate();
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  section('the pool', () => {
    setup(withNotes);

    test('is reached through the prototype of ConnectionManager', async ({ Note, defer }) => {
      const { getConnection } = ConnectionManager.prototype;
      let calls = 0;
      defer(() => Object.assign(ConnectionManager.prototype, { getConnection }));
      ConnectionManager.prototype.getConnection = function (request) {
        calls++;
        return getConnection.call(this, request);
      };
      await Note.count();
      expect(calls).to.equal(1);
    });

    test('serves many callers with no more than pool.max', async ({ open }) => {
      const sequelize = open({ pool: { max: 2 } });
      await Promise.all(Array.from({ length: 30 }, () => sequelize.authenticate()));
      expect(sequelize.connectionManager.statistics()[0].opened).to.be.within(1, 2);
    });

    test('says what holds the connections when it times out', async ({ open }) => {
      const sequelize = open({ pool: { max: 1, acquire: 1000 } });
      const holder = await sequelize.transaction();
      await sequelize.query("SELECT 'private' AS word", { transaction: holder });
      const error = await rejection(sequelize.transaction(), Rowan.ConnectionAcquireTimeoutError);
      await holder.rollback();
      expect(error.message).to.include(`transaction ${holder.id}`).and.include('idle after SELECT');
      expect(error.message).not.to.include('private');
      await sequelize.transaction(async () => {});
      expect(sequelize.connectionManager.statistics()[0]).to.include({ timeouts: 1, using: 0, waiting: 0 });
    });

    test('replaces a connection after maxUses', pooled, async ({ open }) => {
      const sequelize = open({ pool: { max: 1, maxUses: 2 } });
      const connections = new Set();
      for (let use = 0; use < 4; use++)
        await sequelize.transaction(async (t) => connections.add(t.connection));
      expect(connections.size).to.equal(2);
    });

    test('never lends a destroyed connection again', server, async ({ open }) => {
      const { connectionManager } = open({ pool: { max: 1 } });
      const first = await connectionManager.getConnection();
      await connectionManager.destroyConnection(first);
      const second = await connectionManager.getConnection();
      connectionManager.releaseConnection(second);
      expect(second).not.to.equal(first);
    });

    test('takes a connection back when afterPoolAcquire fails', async ({ open }) => {
      const sequelize = open({ pool: { max: 1, acquire: 5000 } });
      await sequelize.authenticate();
      sequelize.addHook('afterPoolAcquire', 'refuse', () => Promise.reject(new Error('Not now')));
      await rejection(sequelize.authenticate(), 'Not now');
      sequelize.removeHook('afterPoolAcquire', 'refuse');
      await sequelize.transaction((transaction) => sequelize.authenticate({ transaction }));
    });

    test('closes connections that stay idle', pooled, async ({ open }) => {
      const sequelize = open({ pool: { idle: 20, evict: 10 } });
      const closed = new Promise((resolve) => sequelize.afterDisconnect(resolve));
      await sequelize.transaction(async () => {});
      await Promise.all([closed, sleep(100)]);
      expect(sequelize.connectionManager.pool.size).to.equal(0);
    });

    test('publishes what it does', async ({ open, defer }) => {
      const events = listen('rowan:pool', defer);
      const sequelize = open();
      await sequelize.transaction(async () => {});
      await sequelize.close();
      const own = events.filter((each) => each.sequelize === sequelize);
      expect(own.map(({ event }) => event)).to.deep.equal(['connect', 'acquire', 'release', 'disconnect']);
    });
  });

  section('closing', () => {
    setup(withNotes);

    test('lets running work finish', pooled, async ({ open, bodies }) => {
      const sequelize = open();
      const Note = defineNote(sequelize);
      const work = Promise.all([
        Note.create({ body: 'a' }).then(() => Note.create({ body: 'b' })),
        sequelize.transaction(async (transaction) => {
          await sleep(50);
          await Note.create({ body: 'c' }, { transaction });
        }),
      ]);
      await sequelize.close();
      expect(await bodies()).to.deep.equal(['a', 'b', 'c']);
      await work;
    });

    test('does not wait for ever for a forgotten transaction', pooled, async ({ open, bodies }) => {
      const sequelize = open({ pool: { acquire: 1000 } });
      const transaction = await sequelize.transaction();
      await defineNote(sequelize).create({ body: 'forgotten' }, { transaction });
      await sequelize.close();
      await rejection(transaction.commit(), Rowan.TransactionRolledBackError);
      expect(await bodies()).to.deep.equal([]);
    });

    test('refuses later queries, and can be done twice', async ({ sequelize, Note }) => {
      await sequelize.close();
      await rejection(Note.count(), /after the connection manager was closed/);
      await sequelize.close();
    });

    test('can be undone with initPools', pooled, async ({ sequelize, Note }) => {
      await sequelize.close();
      sequelize.connectionManager.initPools();
      expect(await Note.count()).to.equal(0);
    });

    test('lets the process exit', { needs: [ability('anotherProcess')] }, async ({ connectionOptions }) => {
      const program = `
        const [core, options] = JSON.parse(process.env.SETTINGS);
        const sequelize = new (require(core))(options);
        sequelize.transaction((transaction) => sequelize.authenticate({ transaction, timeout: 60000 }))
          .then(() => sequelize.close()).then(() => console.log('closed'));`;
      const options = connectionOptions({ logging: false, pool: { min: 1, idle: 60_000 } });
      const env = { ...process.env, SETTINGS: JSON.stringify([require.resolve('@rowan-orm/core'), options]) };
      const { stdout } = await promisify(execFile)(process.execPath, ['-e', program], {
        env,
        timeout: 15_000,
      });
      expect(stdout).to.equal('closed\n');
    });
  });
});
