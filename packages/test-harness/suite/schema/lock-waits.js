const { setTimeout: sleep } = require('node:timers/promises');
const { DataTypes, TimeoutError } = require('@rowan-orm/core');
const { LiveEngine } = require('@rowan-orm/core/schema');
const {
  chapter,
  expect,
  rejection,
  setup,
  SEVERAL_CONNECTIONS,
  test,
  when,
} = require('@rowan-orm/test-harness');

const ddlLock = { timeout: 50, pause: 20 };
const NEEDS = ['boundedLockWaits', SEVERAL_CONNECTIONS];
const CONCURRENT_INDEXES = when('concurrent indexes', ({ indexOptions }) =>
  indexOptions.includes('concurrently'),
);

/** Whether a promise is still pending after longer than any server takes to give up on a limit of 50 ms. */
const outlastsLimit = (promise) => Promise.race([promise.then(() => false), sleep(1400, true)]);

chapter('the option ddlLock', () => {
  test('takes whole numbers alone', async ({ open }) => {
    for (const bad of [
      400,
      {},
      { timeout: 0 },
      { timeout: '400' },
      { timeout: 1, tries: 0 },
      { timeout: 1, retries: 2 },
    ])
      await rejection(() => open({ ddlLock: bad }), { code: 'ROWAN_INVALID_CONFIG' });
  });
});

chapter('a change that has to wait for its lock', { needs: NEEDS }, () => {
  setup(async ({ sequelize, open, defer }) => {
    const schema = sequelize.getQueryInterface();
    await schema.createTable('books', {
      id: { type: DataTypes.INTEGER, primaryKey: true },
      pages: DataTypes.INTEGER,
    });
    await schema.bulkInsert('books', [{ id: 1 }]);
    const other = open();
    const transaction = await other.transaction();
    await other.getQueryInterface().bulkUpdate('books', { pages: null }, { id: 1 }, { transaction });
    const release = async () => transaction.finished || transaction.commit();
    defer(release);
    const columns = async () => Object.keys(await schema.describeTable('books'));
    return { schema, release, columns };
  });

  const CHANGES = {
    'one statement': (schema) => schema.addColumn('books', 'title', DataTypes.STRING),
    'several statements': (schema) =>
      schema.addColumn('books', 'title', { type: DataTypes.ENUM('a'), comment: 'b' }),
  };
  for (const [title, change] of Object.entries(CHANGES)) {
    test(`lets writers by, and tries again: ${title}`, async ({ open, schema, release, columns }) => {
      const limited = open({ ddlLock });
      const waits = [];
      const live = await LiveEngine.open(limited);
      const changing = live.reportingLockWaits(
        ({ tries }) => waits.push(tries),
        () => change(limited.getQueryInterface()),
      );
      while (waits.length === 0) await Promise.race([changing, sleep(30)]);
      // Without a limit, this would queue behind the change until the holder is released.
      await schema.bulkInsert('books', [{ id: 2 }]);
      await release();
      await changing;
      expect(waits[0]).to.equal(1);
      expect(await columns()).to.include('title');
    });
  }

  test('gives up after its tries, and leaves no limit on the connection', async ({
    open,
    release,
    columns,
  }) => {
    const limited = open({ ddlLock: { ...ddlLock, tries: 2 }, pool: { max: 1 } });
    const schema = limited.getQueryInterface();
    await schema.createTable('shelves', { id: DataTypes.INTEGER });
    await rejection(schema.removeColumn('books', 'pages'), TimeoutError, /within 50 ms on any of 2 tries/);
    expect(await columns()).to.include('pages');
    const writing = schema.bulkUpdate('books', { pages: 3 }, { id: 1 });
    expect(await outlastsLimit(writing)).to.equal(true);
    await release();
    await writing;
  });

  test(
    "is bounded in the caller's transaction, for its own statement only",
    { needs: ['transactionalDdl'] },
    async ({ open, release }) => {
      const limited = open({ ddlLock });
      const schema = limited.getQueryInterface();
      await rejection(
        limited.transaction((transaction) =>
          schema.addColumn('books', 'title', DataTypes.STRING, { transaction }),
        ),
        TimeoutError,
        /Run this transaction again/,
      );
      const writing = limited.transaction(async (transaction) => {
        await schema.createTable('shelves', { id: DataTypes.INTEGER }, { transaction });
        await schema.bulkUpdate('books', { pages: 3 }, { id: 1 }, { transaction });
      });
      expect(await outlastsLimit(writing)).to.equal(true);
      await release();
      await writing;
    },
  );

  test(
    'is not cut short if it is a concurrent index build',
    { needs: [CONCURRENT_INDEXES] },
    async ({ open, schema, release }) => {
      const limited = open({ ddlLock: { ...ddlLock, tries: 1 } });
      const building = limited.getQueryInterface().addIndex('books', ['pages'], { concurrently: true });
      expect(await outlastsLimit(building)).to.equal(true);
      await release();
      await building;
      expect((await schema.showIndex('books')).map(({ name }) => name)).to.include('books_pages');
    },
  );

  test('is bounded if it is a batch of a backfill', async ({ open }) => {
    const limited = open({ ddlLock: { ...ddlLock, tries: 1 } });
    await rejection(limited.getQueryInterface().backfill('books', 'pages', 1), TimeoutError, /within 50 ms/);
  });

  test('waits as long as it takes without the option', async ({ schema, release }) => {
    const changing = schema.addColumn('books', 'title', DataTypes.STRING);
    expect(await outlastsLimit(changing)).to.equal(true);
    await release();
    await changing;
  });
});
