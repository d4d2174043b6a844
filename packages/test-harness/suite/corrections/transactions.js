const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, SERVER, test } = require('@rowan-orm/test-harness');
const { expectModes, outcomeOf } = require('./support/modes');

function orders(sequelize) {
  const Order = sequelize.define('order', { code: { type: DataTypes.STRING, unique: true } });
  const Line = sequelize.define('line', { item: { type: DataTypes.STRING, allowNull: false } });
  const Event = sequelize.define('event', {});
  Order.hasMany(Line);
  return { Order, Line, Event };
}

chapter('corrections of transactions', () => {
  test("atomicWrites: a nested create, and its hooks' queries", (context) =>
    expectModes(
      context,
      'atomicWrites',
      (sequelize) => {
        const { Order, Line, Event } = orders(sequelize);
        Line.afterCreate(() => Event.create());
        const order = (...items) =>
          Order.create({ lines: items.map((item) => ({ item })) }, { include: [Line] });
        return {
          ordinary: () => order('tea'),
          act: async () => [await outcomeOf(order('jam', null)), await Order.count(), await Event.count()],
        };
      },
      { off: ['SequelizeValidationError', 2, 2], on: ['SequelizeValidationError', 1, 1] },
    ));

  test('atomicWrites: an accessor', (context) =>
    expectModes(
      context,
      'atomicWrites',
      (sequelize) => {
        const { Order, Line } = orders(sequelize);
        Line.beforeBulkUpdate(
          ({ attributes }) => attributes.orderId && Promise.reject(new RangeError('Full.')),
        );
        return {
          fill: () =>
            Order.create().then(() => Line.bulkCreate([{ item: 'tea', orderId: 1 }, { item: 'jam' }])),
          async act() {
            const order = await Order.findByPk(1);
            return [await outcomeOf(order.setLines([2])), await order.countLines()];
          },
        };
      },
      { off: ['RangeError', 0], on: ['RangeError', 1] },
    ));

  test("atomicWrites: a hook's write outlives a failed findOrCreate", { needs: [SERVER] }, (context) =>
    expectModes(
      context,
      'atomicWrites',
      (sequelize) => {
        const { Order, Event } = orders(sequelize);
        Order.afterCreate(() => Event.create().then(() => Promise.reject(new RangeError('Closed.'))));
        return {
          act: async () => [
            await outcomeOf(Order.findOrCreate({ where: { code: 'a' } })),
            await Order.count(),
            await Event.count(),
          ],
        };
      },
      { off: ['RangeError', 0, 1], on: ['RangeError', 0, 0] },
    ),
  );

  test('an insert of several statements stays whole, as the one of Sequelize is', async ({
    open,
    capabilities,
  }) => {
    const sequelize = open({ corrections: false });
    const { Order } = orders(sequelize);
    await sequelize.sync();
    const count = Math.min(capabilities.maxInsertRows, Math.ceil(capabilities.maxParameters / 3)) + 1;
    const rows = Array.from({ length: count + 1 }, (_, at) => ({ code: String(at % count) }));
    expect(await outcomeOf(Order.bulkCreate(rows))).to.equal('SequelizeUniqueConstraintError');
    expect(await Order.count()).to.equal(0);
  });

  test('outermostAfterCommit', { needs: ['savepoints'] }, (context) =>
    expectModes(
      context,
      'outermostAfterCommit',
      (sequelize) => ({
        ordinary: () =>
          sequelize.transaction((transaction) => sequelize.transaction({ transaction }, () => {})),
        async act() {
          const seen = [];
          await sequelize.transaction(async (transaction) => {
            await sequelize.transaction({ transaction }, (inner) =>
              inner.afterCommit(() => seen.push('callback')),
            );
            seen.push('released');
          });
          return seen;
        },
      }),
      { off: ['callback', 'released'], on: ['released', 'callback'] },
    ),
  );

  test('enforcedReadOnly', { needs: ['readOnlyTransactions'] }, (context) =>
    expectModes(
      context,
      'enforcedReadOnly',
      (sequelize) => {
        const { Event } = orders(sequelize);
        const reading = (work) =>
          sequelize.transaction({ readOnly: true }, (transaction) => work({ transaction }));
        return {
          ordinary: () => reading((options) => Event.count(options)),
          act: () => outcomeOf(reading((options) => Event.create({}, options))),
        };
      },
      { off: 'resolved', on: 'SequelizeDatabaseError' },
    ),
  );
});
