const { setTimeout: sleep } = require('node:timers/promises');
const { DataTypes, QueryTypes } = require('@rowan-orm/core');
const { withLock } = require('@rowan-orm/core/schema');
const { ability, chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

const LOST = /The lock "migrations" was lost/;

/** The lock has an instance of its own, which takes over the hooks of this one. */
function beforeLocking(sequelize, work) {
  let done = false;
  sequelize.addHook('beforeQuery', async (given, query) => {
    if (query.sequelize === sequelize || done) return;
    done = true;
    // The options of the lock's own statement put another on the same connection.
    await work((sql, options) => query.sequelize.query(sql, { ...given, ...options }));
  });
}

chapter('a lock on a server with timeouts', { needs: [ability('shortSessionTimeouts')] }, () => {
  test('outlasts them', async ({ sequelize, abilities, open }) => {
    beforeLocking(sequelize, (query) => query(abilities.shortSessionTimeouts()));
    await withLock(sequelize, {}, async () => {
      await sleep(1600);
      await rejection(
        withLock(open(), { timeout: 0 }, async () => {}),
        /has held the lock/,
      );
    });
  });
});

chapter('a lock whose connection ends', { needs: [ability('sessionId'), ability('killSession')] }, () => {
  setup(async ({ sequelize, open, abilities }) => {
    const Step = sequelize.define('step', { name: DataTypes.STRING });
    await Step.sync();
    let lockSession;
    beforeLocking(sequelize, async (query) => {
      [lockSession] = Object.values(
        await query(abilities.sessionId(), { type: QueryTypes.SELECT, plain: true }),
      );
    });
    const endConnection = async () => {
      await abilities.killSession(lockSession);
      await sleep(100);
    };
    return { Step, endConnection, isFree: () => withLock(open(), { timeout: 5000 }, async () => true) };
  });

  test('stops the writes that follow', async ({ sequelize, Step, endConnection, isFree }) => {
    const run = withLock(sequelize, {}, async () => {
      await Step.create({ name: 'before' });
      await endConnection();
      await rejection(Step.create({ name: 'after' }), LOST);
      await sequelize.getQueryInterface().dropTable('steps');
    });
    await rejection(run, LOST);
    expect(await Step.count()).to.equal(1);
    expect(await isFree()).to.equal(true);
  });

  test('keeps a transaction from committing', async ({ sequelize, Step, endConnection }) => {
    const migrate = (transaction) => Step.create({ name: 'a' }, { transaction }).then(endConnection);
    await rejection(
      withLock(sequelize, {}, () => sequelize.transaction(migrate)),
      LOST,
    );
    expect(await Step.count()).to.equal(0);
  });

  test("is reported at the end, and leaves the instance's other work alone", async ({
    sequelize,
    Step,
    endConnection,
  }) => {
    let ended;
    const outside = new Promise((resolve) => (ended = resolve)).then(() => Step.create({ name: 'a' }));
    await rejection(
      withLock(sequelize, {}, () =>
        endConnection()
          .then(ended)
          .then(() => outside),
      ),
      LOST,
    );
    expect(await Step.count()).to.equal(1);
  });
});
