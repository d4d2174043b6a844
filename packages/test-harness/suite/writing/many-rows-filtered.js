const { attrs, DataTypes, proposed } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

chapter('writes of many rows under a filter', () => {
  setup(async ({ sequelize }) => {
    const filters = { tenant: ({ orgId }) => ({ orgId }) };
    const define = (name) =>
      sequelize.define(name, { orgId: DataTypes.INTEGER, n: DataTypes.INTEGER }, { paranoid: true, filters });
    const [List, Item] = [define('list'), define('item')];
    List.hasMany(Item, { softCascade: true });
    Item.belongsTo(List);
    await sequelize.sync();
    await List.bulkCreate(
      [101, 102].map((id) => ({ id, orgId: id - 100, n: 0 })),
      { filters: false },
    );
    // The other tenant's item refers to this one's list.
    await Item.bulkCreate(
      [101, 102].map((id) => ({ id, orgId: id - 100, n: 0, listId: 101 })),
      { filters: false },
    );
    const theirs = () =>
      Promise.all([List, Item].map((Model) => Model.findByPk(102, { filters: false, raw: true })));
    const before = await theirs();
    const asFirst = async (work) => {
      await sequelize.withContext({ orgId: 1 }, work);
      expect(await theirs()).to.eql(before);
    };
    return { List, Item, asFirst };
  });

  test('bulkUpdate reaches and keeps only its own rows', async ({ Item, asFirst }) => {
    const rows = [
      { id: 101, n: 1 },
      { id: 102, n: 2 },
    ];
    await rejection(Item.bulkUpdate(rows), /needs a context/);
    await asFirst(async () => {
      for (const individualHooks of [false, true])
        expect(await Item.bulkUpdate(rows, { individualHooks })).to.equal(1);
      await rejection(
        Item.bulkUpdate([
          { id: 101, orgId: 2 },
          { id: 102, orgId: 1 },
        ]),
        /outside the filter/,
      );
    });
    expect(await Item.bulkUpdate(rows, { filters: false })).to.equal(2);
  });

  test('saveGraph stamps new rows, and finds no others', ({ List, Item, asFirst }) =>
    asFirst(async () => {
      const include = { association: 'items', adopt: true, orphans: 'destroy' };
      const { items } = await List.saveGraph({ id: 101, items: [{ n: 1 }] }, { include });
      expect((await items[0].reload()).orgId).to.equal(1);
      await rejection(List.saveGraph({ id: 102, n: 1 }), { code: 'ROWAN_ROW_NOT_FOUND' });
      await rejection(List.saveGraph({ id: 101, items: [{ id: 102 }] }, { include }), {
        code: 'ROWAN_FOREIGN_ROW',
      });
      await rejection(List.saveGraph({ id: 101, items: [{ orgId: 2 }] }, { include }), /outside the filter/);
      await rejection(Item.saveGraph({ listId: 102 }, { include: 'list' }), { code: 'ROWAN_ROW_NOT_FOUND' });
    }));

  test('a cascade stays within it', ({ List, Item, asFirst }) =>
    asFirst(async () => {
      await List.destroy({ where: {} });
      expect(await Item.count()).to.equal(0);
    }));

  test(
    'an upsert that meets a row outside it fails, whatever its condition',
    { needs: ['guardedConflicts', 'conditionalUpsert'] },
    ({ Item, asFirst }) =>
      asFirst(async () => {
        const updateWhere = proposed(Item).n.gt(attrs(Item).n);
        for (const n of [-1, 1])
          await rejection(Item.upsert({ id: 102, n }, { updateWhere }), /outside its filters/);
        for (const [n, stored] of [
          [-1, 0],
          [1, 1],
        ])
          expect((await Item.upsert({ id: 101, n }, { updateWhere }))[0].n).to.equal(stored);
        await rejection(
          Item.upsert({ id: 101 }, { updateValues: { orgId: attrs(Item).orgId.plus(1) } }),
          /outside the filter/,
        );
      }),
  );
});
