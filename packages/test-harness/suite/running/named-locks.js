const { LockNotAvailableError, QueryAbortedError } = require('@rowan-orm/core');
const {
  chapter,
  expect,
  rejection,
  SEVERAL_CONNECTIONS,
  test,
  TRANSACTIONS,
} = require('@rowan-orm/test-harness');
const { gate, withNotes } = require('./support/fixtures');

const HELD = { code: 'ROWAN_LOCK_HELD' };

chapter('sequelize.withLock', () => {
  test(
    'callers take turns in order, and need none of the pool',
    { options: { pool: { max: 1 } } },
    async (context) => {
      const { Note } = await withNotes(context);
      const next = () =>
        context.sequelize.withLock(
          'counter',
          async () => (await Note.create({ stars: await Note.count() })).stars,
        );
      expect(await Promise.all([next(), next(), next()])).to.deep.equal([0, 1, 2]);
    },
  );

  test(
    'keeps another instance out of that name alone',
    { needs: [SEVERAL_CONNECTIONS] },
    async ({ sequelize, open }) => {
      const other = open();
      const name = `it's "a/b" ${'é'.repeat(200)}`;
      const failing = sequelize.withLock(name, async () => {
        await rejection(
          other.withLock(name, { timeout: 0 }, () => {}),
          LockNotAvailableError,
          HELD,
        );
        expect(await other.withLock(`${name}!`, { timeout: 0 }, () => 'free')).to.equal('free');
        throw new Error('failed');
      });
      await rejection(failing, 'failed');
      expect(await other.withLock(name, () => 'free')).to.equal('free');
    },
  );

  test('a timeout, a signal or close() ends the wait', { needs: [TRANSACTIONS] }, async ({ open }) => {
    const sequelize = open();
    const [taken, done] = [gate(), gate()];
    const holder = sequelize.withLock('report', () => (taken.open(), done));
    await Promise.race([taken, holder]);
    const never = () => expect.fail('It ran without the lock.');
    await rejection(sequelize.withLock('report', { timeout: 20 }, never), HELD);
    const stop = new AbortController();
    await rejection(
      sequelize.withLock('report', { signal: stop.signal, onWait: () => stop.abort() }, never),
      QueryAbortedError,
    );
    await rejection(sequelize.withLock('report', { onWait: () => void sequelize.close() }, never), {
      code: 'ROWAN_CLOSED',
    });
    done.open();
    await holder;
  });

  test('mistakes are refused', async ({ sequelize }) => {
    await rejection(
      sequelize.withLock('a', () => sequelize.withLock('a', () => {})),
      HELD,
      /wait for itself/,
    );
    await rejection(
      sequelize.withLock(7, () => {}),
      { code: 'ROWAN_INVALID_ARGUMENT' },
    );
    await rejection(
      sequelize.withLock('\ud800', () => {}),
      { code: 'ROWAN_INVALID_ARGUMENT' },
    );
    await rejection(
      sequelize.withLock('a', () => {}, { timeout: 0 }),
      /then any options, and last a function/,
    );
    await rejection(sequelize.withLock('a', {}), { code: 'ROWAN_INVALID_ARGUMENT' });
    await rejection(
      sequelize.withLock('a', { timeout: '5' }, () => {}),
      { code: 'ROWAN_INVALID_OPTION' },
    );
    await rejection(
      sequelize.withLock('a', { transaction: null }, () => {}),
      /not transaction/,
    );
  });
});
