const { setTimeout: sleep } = require('node:timers/promises');
const { BaseError, DatabaseError, DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { NoDatabaseError } = require('@rowan-orm/test-harness/servers');
const { startGalera, untilSynced } = require('./support/galera');

// The tests run in order: the last takes a node away.
describe('a Galera cluster of three nodes', function () {
  this.timeout(120_000);
  const nodes = [];
  const opened = [];

  function open(dialect, node, options) {
    const sequelize = new Sequelize({ ...node.options, dialect, logging: false, ...options });
    opened.push(sequelize);
    const attributes = {
      label: { type: DataTypes.STRING(40), unique: true },
      total: { type: DataTypes.INTEGER, defaultValue: 0 },
    };
    return { sequelize, Entry: sequelize.define('entry', attributes, { timestamps: false }) };
  }

  const idsByLabel = (entries) => Object.fromEntries(entries.map(({ label, id }) => [label, id]));

  before(async function () {
    try {
      await startGalera(nodes, 3);
    } catch (error) {
      if (error instanceof NoDatabaseError && process.env.ROWAN_REQUIRE_SERVERS !== '1') this.skip();
      throw error;
    }
  });
  beforeEach(() => open('mariadb', nodes[0]).Entry.sync({ force: true }));
  afterEach(() => Promise.all(opened.splice(0).map((sequelize) => sequelize.close())));
  after(() => Promise.all(nodes.map((node) => node.stop())));

  for (const dialect of ['mariadb', 'mysql']) {
    describe(`through the dialect ${dialect}`, () => {
      const ways = { 'read back': {}, 'counted, as before RETURNING': { databaseVersion: '10.4.0' } };
      for (const [way, options] of Object.entries(ways)) {
        it(`gives each row its own key, ${way}, while every node inserts`, async () => {
          const fill = async (node, at) => {
            const { Entry } = open(dialect, node, options);
            const made = [];
            for (let round = 0; round < 5; round++) {
              const rows = [1, 2, 3, 4].map((row) => ({ label: `${at} ${round} ${row}` }));
              made.push(...(await Entry.bulkCreate(rows)), await Entry.create({ label: `${at} ${round}` }));
            }
            return made;
          };
          const made = (await Promise.all(nodes.map(fill))).flat();
          expect(made[1].id - made[0].id, 'the step between keys').to.equal(3);
          expect(idsByLabel(await open(dialect, nodes[1]).Entry.findAll())).to.deep.equal(idsByLabel(made));
        });
      }

      it('rejects the loser of a conflict with an error that says to try again', async () => {
        const [here, there] = [open(dialect, nodes[0]), open(dialect, nodes[1])];
        const { id } = await here.Entry.create({ label: 'shared' });
        const losing = here.sequelize.transaction(async (transaction) => {
          await here.Entry.increment({ total: 1 }, { where: { id }, transaction });
          await there.Entry.findByPk(id);
          await there.Entry.increment({ total: 10 }, { where: { id } });
        });
        expect((await rejection(losing, DatabaseError)).retryable).to.equal(true);
        expect((await here.Entry.findByPk(id)).total).to.equal(10);
      });

      it('counts every increment once under retryOnConflict', async () => {
        const { Entry } = open(dialect, nodes[0]);
        const { id } = await Entry.create({ label: 'shared' });
        let tries = 0;
        const count = async (node) => {
          const own = open(dialect, node);
          for (let round = 0; round < 10; round++) {
            await own.sequelize.transaction({ retryOnConflict: 100 }, async (transaction) => {
              tries++;
              const entry = await own.Entry.findByPk(id, { transaction, lock: true });
              await sleep(5);
              await entry.update({ total: entry.total + 1 }, { transaction });
            });
          }
        };
        await Promise.all(nodes.map(count));
        expect((await Entry.findByPk(id)).total).to.equal(30);
        expect(tries, 'the tries, with those that lost').to.be.above(30);
      });
    });
  }

  describe('when the node in use is killed', () => {
    it('loses no acknowledged write', async () => {
      const replication = { write: nodes.map((node) => node.options), read: [] };
      const acknowledged = [];
      let wanted = Infinity;
      const write = async (dialect, worker) => {
        const { sequelize, Entry } = open(dialect, nodes[0], { replication });
        for (let round = 0; acknowledged.length < wanted; round++) {
          const create = (transaction) => Entry.create({ label: `${worker} ${round}` }, { transaction });
          try {
            acknowledged.push(await (round % 2 ? sequelize.transaction(create) : create()));
          } catch (error) {
            expect(error).to.be.instanceOf(BaseError);
            await sleep(50);
          }
        }
      };
      const writing = Promise.all(['mariadb', 'mysql', 'mariadb', 'mysql'].map(write));
      while (acknowledged.length < 200) await Promise.race([writing, sleep(10)]);
      await nodes[0].stop();
      wanted = acknowledged.length + 200;
      await writing;

      for (const node of nodes.slice(1)) {
        await untilSynced(node, 2);
        expect(idsByLabel(await open('mariadb', node).Entry.findAll())).to.include(idsByLabel(acknowledged));
      }
    });
  });
});
