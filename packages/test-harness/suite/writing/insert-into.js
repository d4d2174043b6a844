const {
  attrs,
  cte,
  DataTypes,
  expr,
  insertInto,
  unionAll,
  UniqueConstraintError,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');

chapter('insertInto', () => {
  setup(async ({ sequelize }) => {
    const { BOOLEAN, DATE, ENUM, INTEGER, NOW, STRING } = DataTypes;
    const Order = sequelize.define(
      'order',
      { item: STRING, size: INTEGER, state: ENUM('open', 'sent') },
      { paranoid: true },
    );
    const Copy = sequelize.define(
      'copy',
      {
        label: { type: STRING, field: 'copy_label', unique: true },
        size: INTEGER,
        state: { type: ENUM('open', 'sent', 'lost'), defaultValue: 'lost' },
        checked: { type: BOOLEAN, defaultValue: false },
        copiedAt: { type: DATE, defaultValue: NOW },
      },
      { version: true },
    );
    await sequelize.sync();
    await Order.bulkCreate([
      { item: 'rope', size: 3, state: 'sent', createdAt: new Date('2020-01-01T00:00:00Z') },
      { item: 'map', size: 1, state: 'open' },
      { item: 'tent', size: 2, state: 'sent' },
      { item: 'gone', size: 9, state: 'sent', deletedAt: new Date() },
    ]);
    const orders = (options) => Order.subquery({ attributes: [['item', 'label'], 'size'], ...options });
    const labels = async () => (await Copy.findAll({ order: ['label'] })).map(({ label }) => label);
    return { Order, Copy, orders, labels };
  });

  section('where the database can', { needs: ['insertSelect'] }, () => {
    test('writes the rows in one statement, with timestamps and defaults', async ({
      Copy,
      orders,
      record,
    }) => {
      const before = Date.now() - 1000;
      const statements = await record(async () => {
        expect(await insertInto(Copy, orders({ where: { state: 'sent' } }))).to.equal(2);
      });
      expect(statements).to.have.length(1);
      const [rope, tent] = await Copy.findAll({ order: ['label'] });
      expect(rope.toJSON()).to.include({ label: 'rope', size: 3, state: 'lost', checked: false, version: 0 });
      for (const time of [tent.createdAt, tent.updatedAt, tent.copiedAt])
        expect(time.getTime()).to.be.within(before, Date.now() + 1000);
    });

    test('takes a key, a timestamp and an enum from the query', async ({ Order, Copy }) => {
      const attributes = [attrs(Order).id.plus(10).as('id'), 'createdAt', 'state'];
      await insertInto(Copy, Order.subquery({ attributes, where: { item: 'rope' } }));
      const copy = await Copy.findByPk(11);
      expect([copy.state, copy.createdAt.toISOString()]).to.eql(['sent', '2020-01-01T00:00:00.000Z']);
    });

    test('reads groups, a page and its own table', async ({ Order, Copy, orders, labels }) => {
      const attributes = ['state', expr.count().as('size'), attrs(Order).item.min().as('label')];
      expect(await insertInto(Copy, Order.subquery({ attributes, group: ['state'] }))).to.equal(2);
      expect(await insertInto(Copy, orders({ order: ['size'], limit: 1, offset: 1 }))).to.equal(1);
      const again = Copy.subquery({
        attributes: [attrs(Copy).label.concat('2').as('label')],
        where: { size: 1 },
      });
      expect(await insertInto(Copy, again)).to.equal(1);
      expect(await insertInto(Copy, orders({ where: { size: 0 } }))).to.equal(0);
      expect(await labels()).to.eql(['map', 'map2', 'rope', 'tent']);
    });

    test(
      'reads a common table and a set operation',
      { needs: ['commonTables'] },
      async ({ Copy, orders, labels }) => {
        const all = cte('all', orders());
        await insertInto(
          Copy,
          unionAll(all.subquery({ where: { size: 1 } }), all.subquery({ where: { size: 2 } })),
        );
        expect(await labels()).to.eql(['map', 'tent']);
      },
    );

    test('writes nothing if a row breaks a key, or the transaction is rolled back', async ({
      sequelize,
      Copy,
      orders,
      labels,
    }) => {
      await Copy.create({ label: 'tent' });
      await rejection(insertInto(Copy, orders()), UniqueConstraintError);
      const transaction = await sequelize.transaction();
      expect(await insertInto(Copy, orders({ where: { size: 1 } }), { transaction })).to.equal(1);
      await transaction.rollback();
      expect(await labels()).to.eql(['tent']);
    });

    test('skips a bulk hook only when told to', async ({ Copy, orders }) => {
      Copy.beforeBulkCreate(() => expect.fail('The hook ran.'));
      await rejection(
        insertInto(Copy, orders()),
        { code: 'ROWAN_CONFLICTING_OPTIONS' },
        /beforeBulkCreate.*hooks: false/,
      );
      expect(await insertInto(Copy, orders(), { hooks: false })).to.equal(3);
    });

    test('refuses what it cannot honour', async ({ sequelize, Order, Copy, orders, labels }) => {
      for (const option of ['validate', 'individualHooks', 'returning', 'ignoreDuplicates'])
        await rejection(
          insertInto(Copy, orders(), { [option]: true }),
          { code: 'ROWAN_INVALID_OPTION' },
          option,
        );
      await rejection(insertInto(Copy, Order.subquery()), { code: 'ROWAN_INVALID_ATTRIBUTES' }, /"item"/);
      const Ticket = sequelize.define('ticket', {
        size: DataTypes.INTEGER,
        code: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4 },
      });
      await rejection(insertInto(Ticket, orders({ attributes: ['size'] })), /default of ticket.code/);
      expect(await labels()).to.eql([]);
    });
  });

  test('is refused by name', { needs: [lacks('insertSelect')] }, async ({ Copy, orders }) => {
    await rejection(insertInto(Copy, orders()), UnsupportedFeatureError, /insertInto/);
  });
});
