const { randomUUID } = require('node:crypto');
const { EventEmitter, once } = require('node:events');
const { Sequelize, UnsupportedFeatureError } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip, startProxy } = require('@rowan-orm/test-harness/servers');

describe('listening', function () {
  this.timeout(120_000);
  const ends = [];
  afterEach(async () => {
    for (const end of ends.splice(0).reverse()) await end();
  });

  function open(url, options) {
    const sequelize = new Sequelize(url, { logging: false, ...options });
    ends.push(() => sequelize.close());
    return sequelize;
  }

  it('notices a network that drops everything in silence', async function () {
    const database = await findDatabaseOrSkip('postgres', this);
    ends.push(() => database.stop());
    const proxy = await startProxy(database.options);
    ends.push(() => proxy.stop());
    const sequelize = open(database.url);
    const events = new EventEmitter();
    await sequelize.listen('news', (payload) => events.emit('news', payload), {
      server: proxy.address,
      heartbeat: 1000,
      onError: (error) => events.emit('lost', error),
      onReconnect: () => events.emit('back'),
    });
    proxy.stall();
    const [error] = await once(events, 'lost');
    expect(error.message).to.match(/did not answer within 1000 ms/);
    proxy.resume();
    await once(events, 'back');
    const [[payload]] = await Promise.all([once(events, 'news'), sequelize.notify('news', 'again')]);
    expect(payload).to.equal('again');
  });

  it("behind PgBouncer, needs the database's own address", async function () {
    const pooler = await findDatabaseOrSkip('pgbouncer', this);
    ends.push(() => pooler.stop());
    const sequelize = open(pooler.url);
    await rejection(
      sequelize.listen('news', () => {}),
      UnsupportedFeatureError,
      /pooler.*option server/,
    );

    const { port } = await sequelize.query('SHOW port', { plain: true });
    const server = { port, username: 'rowan_listener', password: randomUUID() };
    await sequelize.query('CREATE ROLE rowan_listener LOGIN PASSWORD :password', { replacements: server });
    const events = new EventEmitter();
    await sequelize.listen('news', (payload) => events.emit('news', payload), { server });
    const [[payload]] = await Promise.all([
      once(events, 'news'),
      sequelize.notify('news', 'through the pooler'),
    ]);
    expect(payload).to.equal('through the pooler');
  });
});
