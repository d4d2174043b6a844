const { once } = require('node:events');
const { connect, createServer } = require('node:net');
const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip, NoDatabaseError, startServer } = require('@rowan-orm/test-harness/servers');

/** A relay on loopback that keeps what clients send. Like ProxySQL, it can greet them with ids of its own. */
async function startRelay({ host, port }, { ownIds }) {
  const sockets = [];
  let sent = '';
  const server = createServer((client) => {
    const upstream = connect(port, host);
    sockets.push(client, upstream);
    for (const socket of [client, upstream]) socket.on('error', () => {});
    upstream.once('data', (greeting) => {
      // The id follows the packet's header, the protocol's number and the version's text.
      if (ownIds) greeting.writeUInt32LE(1_000_000 + sockets.length, greeting.indexOf(0, 5) + 1);
      client.write(greeting);
      upstream.pipe(client);
    });
    client.on('data', (bytes) => (sent += bytes.toString('latin1'))).pipe(upstream);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    address: { host: '127.0.0.1', port: server.address().port },
    sent: () => sent,
    stop() {
      for (const socket of sockets) socket.destroy();
      return once(server.close(), 'close');
    },
  };
}

describe('hosted servers', function () {
  this.timeout(180_000);
  const closing = [];
  let writer;
  let reader;

  before(async function () {
    writer = await findDatabaseOrSkip('mariadb', this);
    try {
      reader = await startServer('mariadb', { args: ['--innodb-read-only', '--default-time-zone=+00:00'] });
    } catch (error) {
      if (error instanceof NoDatabaseError && process.env.ROWAN_REQUIRE_SERVERS !== '1') this.skip();
      throw error;
    }
  });
  afterEach(async () => {
    for (const close of closing.splice(0).reverse()) await close();
  });
  after(() => Promise.all([writer?.stop(), reader?.stop()]));

  for (const dialect of ['mariadb', 'mysql']) {
    describe(`through the dialect ${dialect}`, () => {
      function open(server, options) {
        const sequelize = new Sequelize({ ...server.options, dialect, logging: false, ...options });
        closing.push(() => sequelize.close());
        return sequelize;
      }
      async function openThroughRelay(server, options, ownIds = false) {
        const relay = await startRelay(server.options, { ownIds });
        closing.push(relay.stop);
        return { relay, sequelize: open(server, { ...relay.address, ...options }) };
      }
      const placeOf = ({ options: { host, port, username, password } }) => ({
        host,
        port,
        username,
        password,
      });

      it('passes over a writer that has only innodb_read_only on', async () => {
        const write = [placeOf(reader), placeOf(writer)];
        const sequelize = open(writer, { replication: { write, read: [placeOf(writer)] } });
        const Note = sequelize.define('hosted_note', { body: DataTypes.STRING });
        await Note.sync({ force: true });
        await Note.create({ body: 'kept' });
        expect(await Note.count()).to.equal(1);
        await Note.drop();
      });

      it('calls a write that such a server refuses retryable, and gives up the connection', async () => {
        const sequelize = open(reader, { replication: { write: placeOf(reader), read: [placeOf(reader)] } });
        const session = () =>
          sequelize.query('SELECT CONNECTION_ID() AS id', { plain: true, useMaster: true });
        for (const sql of [
          'DELETE FROM mysql.innodb_table_stats WHERE n_rows > 0',
          'CREATE TABLE t (n INT)',
        ]) {
          const before = await session();
          const error = await rejection(sequelize.query(sql), /read.only/i);
          expect(error.retryable, sql).to.equal(true);
          expect(await session()).not.to.eql(before);
        }
      });

      it('sets the time zone only if the session has another', async () => {
        const same = await openThroughRelay(reader);
        await same.sequelize.authenticate();
        expect(same.relay.sent())
          .to.match(/SELECT VERSION/)
          .and.not.to.match(/SET time_zone/);

        const other = await openThroughRelay(reader, { timezone: '+02:00' });
        expect(await other.sequelize.query('SELECT @@time_zone AS zone', { plain: true })).to.eql({
          zone: '+02:00',
        });
      });

      it('stops a statement with KILL through a relay that leaves the ids alone', async () => {
        const { sequelize, relay } = await openThroughRelay(writer);
        await sequelize.authenticate();
        await rejection(sequelize.query('SELECT SLEEP(20)', { timeout: 300 }), /longer than|timed? ?out/i);
        expect(relay.sent()).to.match(/KILL QUERY/);
      });

      it('closes the connection in place of KILL behind a proxy that has ids of its own', async () => {
        const { sequelize, relay } = await openThroughRelay(writer, { pool: { max: 1 } }, true);
        const session = () => sequelize.query('SELECT CONNECTION_ID() AS id', { plain: true });
        const before = await session();
        await rejection(sequelize.query('SELECT SLEEP(20)', { timeout: 300 }), /longer than|timed? ?out/i);
        expect(await session()).not.to.eql(before);
        expect(relay.sent()).not.to.match(/KILL/);
      });
    });
  }
});
