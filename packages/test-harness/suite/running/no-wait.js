const { LockNotAvailableError, UnsupportedFeatureError } = require('@rowan-orm/core');
const {
  chapter,
  expect,
  lacks,
  rejection,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');

chapter('noWait', () => {
  setup(async ({ sequelize }) => {
    const Seat = sequelize.define('seat', {});
    await sequelize.sync();
    await Seat.bulkCreate([{ id: 1 }, { id: 2 }]);
    return { Seat };
  });

  test(
    'rejects at once on a locked row, and takes a free one',
    { needs: ['noWait', SEVERAL_CONNECTIONS] },
    async ({ sequelize, Seat, record }) => {
      const holder = await sequelize.transaction();
      try {
        await Seat.findByPk(1, { lock: true, transaction: holder });
        for (const lock of ['UPDATE', 'SHARE']) {
          const take = (id) =>
            sequelize.transaction((transaction) => Seat.findByPk(id, { lock, noWait: true, transaction }));
          await rejection(take(1), LockNotAvailableError, /noWait/);
          expect((await take(2)).id).to.equal(2);
        }
        const tries = await record(() =>
          rejection(Seat.findByPk(1, { lock: true, noWait: true }), LockNotAvailableError),
        );
        expect(tries).to.have.length(1);
      } finally {
        await holder.rollback();
      }
    },
  );

  test('cannot go with skipLocked', async ({ Seat }) => {
    await rejection(Seat.findAll({ lock: true, noWait: true, skipLocked: true }), {
      code: 'ROWAN_CONFLICTING_OPTIONS',
    });
  });

  test('is refused by name', { needs: [lacks('noWait')] }, async ({ Seat }) => {
    await rejection(Seat.findAll({ lock: true, noWait: true }), UnsupportedFeatureError, /noWait/);
  });
});
