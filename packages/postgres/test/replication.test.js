const { setTimeout: sleep } = require('node:timers/promises');
const { ConnectionError, DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { NoDatabaseError, standbyOf, startProxy, startServer } = require('@rowan-orm/test-harness/servers');

const WHERE_AM_I = 'SELECT inet_server_port() AS port';

async function eventually(holds) {
  while (!(await holds())) await sleep(20);
}

// The tests run in order: the last two take servers away.
describe('streaming replication', function () {
  this.timeout(120_000);
  const cleanUps = [];
  let primary, first, second;

  before(async function () {
    try {
      primary = await startServer('postgres');
    } catch (error) {
      if (error instanceof NoDatabaseError && process.env.ROWAN_REQUIRE_SERVERS !== '1') this.skip();
      throw error;
    }
    await open().Note.sync();
    first = await startServer(standbyOf(primary.options));
    second = await startServer(standbyOf(primary.options));
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0)) await cleanUp();
  });
  after(() => Promise.all([primary, first, second].map((server) => server?.stop())));

  function open(replication) {
    const sequelize = new Sequelize(primary.url, { logging: false, replication });
    cleanUps.push(() => sequelize.close());
    const Note = sequelize.define('note', { body: DataTypes.STRING }, { timestamps: false });
    const portOf = async (options) => (await sequelize.query(WHERE_AM_I, { plain: true, ...options })).port;
    const readers = async () => new Set([await portOf(), await portOf(), await portOf(), await portOf()]);
    return { sequelize, Note, portOf, readers };
  }

  const ports = (...servers) => new Set(servers.map((server) => server.options.port));
  const usual = () => open({ write: primary.url, read: [first.url, { port: second.options.port }] });

  it('tells a locking clause from the same words in a string or a comment', async () => {
    const { sequelize } = usual();
    const portOf = async (rest) => (await sequelize.query(`${WHERE_AM_I} ${rest}`, { plain: true })).port;
    expect(await portOf(", 'due for update' /* FOR SHARE */")).not.to.equal(primary.options.port);
    expect(
      await portOf('FROM (SELECT 1) AS one LEFT JOIN notes ON false FOR /* it */ UPDATE OF one'),
    ).to.equal(primary.options.port);
  });

  it('spreads reads over the replicas, which come to see a write', async () => {
    const { Note, readers } = usual();
    expect(await readers()).to.deep.equal(ports(first, second));
    const { id } = await Note.create({ body: 'a' });
    await eventually(() => Note.findByPk(id));
  });

  it('sends transactions, locking reads and useMaster to the primary', async () => {
    const { sequelize, Note, portOf } = usual();
    const attributes = [[sequelize.fn('inet_server_port'), 'port']];
    const seen = [
      await portOf({ useMaster: true }),
      await sequelize.transaction((transaction) => portOf({ transaction })),
      (await Note.findOne({ attributes, lock: true, raw: true })).port,
      (await sequelize.query(`${WHERE_AM_I} FROM notes FOR UPDATE`, { plain: true })).port,
      (await sequelize.query(WHERE_AM_I))[0][0].port,
    ];
    expect(new Set(seen)).to.deep.equal(ports(primary));
  });

  it('sends a readOnly transaction to a replica', async () => {
    const { sequelize, portOf } = usual();
    expect([...ports(first, second)]).to.include(
      await sequelize.transaction({ readOnly: true }, (transaction) => portOf({ transaction })),
    );
  });

  it('replaces a connection whose server has stopped taking writes', async () => {
    const { sequelize, Note } = usual();
    await sequelize.query('SET default_transaction_read_only = on');
    expect(await Note.update({ body: 'a' }, { where: {} })).to.deep.equal([1]);
    expect(sequelize.statistics().pools[0].opened).to.equal(2);
  });

  it('leaves out a replica that cannot be reached, and takes it back', async () => {
    const proxy = await startProxy(first.options);
    const { sequelize, Note, readers } = open({
      write: primary.url,
      read: [proxy.address, second.url],
      recheck: 50,
    });
    cleanUps.push(proxy.stop);
    await readers();
    proxy.refuse();
    for (let read = 0; read < 4; read++) expect(await Note.count()).to.equal(1);
    expect(await readers()).to.deep.equal(ports(second));
    expect(sequelize.connectionManager.statistics().map(({ healthy }) => healthy)).to.deep.equal([
      true,
      false,
      true,
    ]);
    proxy.resume();
    await eventually(async () => (await readers()).has(first.options.port));
  });

  it('reads from the primary when every replica is dead', async () => {
    const { Note, readers } = open({ write: primary.url, read: second.url });
    await readers();
    await second.stop();
    expect(await Note.count()).to.equal(1);
    expect(await readers()).to.deep.equal(ports(primary));
  });

  it('follows a promotion', async () => {
    const { Note, portOf } = open({ write: [first.url, primary.url], read: first.url });
    expect(await portOf({ useMaster: true })).to.equal(primary.options.port);
    const { id } = await Note.create({ body: 'before' });
    await eventually(() => Note.findByPk(id));

    await primary.stop();
    await rejection(Note.create({ body: 'between' }), ConnectionError);
    await Note.sequelize.query('SELECT pg_promote()', { type: 'SELECT' });
    await Note.create({ body: 'after' });
    expect((await Note.findAll({ order: ['id'] })).map((note) => note.body)).to.deep.equal([
      'a',
      'before',
      'after',
    ]);
  });
});
