const { DataTypes, literal, Op } = require('@rowan-orm/core');
const { chapter, expect, setup, test, TRANSACTIONS } = require('@rowan-orm/test-harness');

chapter('a bulk write whose rows others write too', () => {
  setup(async ({ sequelize }) => {
    const Bin = sequelize.define('bin', { stock: DataTypes.INTEGER }, { timestamps: false });
    await Bin.sync();
    return { Bin, fill: (count, stock) => Bin.bulkCreate(Array.from({ length: count }, () => ({ stock }))) };
  });

  test(
    'shows its hooks the values that it stored itself',
    { needs: [TRANSACTIONS] },
    async ({ Bin, fill }) => {
      await fill(2, 3);
      const seen = [];
      Bin.afterUpdate(({ stock }) => void seen.push(stock));
      const options = { where: { stock: { [Op.gt]: 0 } }, individualHooks: true };
      await Promise.all([1, 2, 3, 4].map(() => Bin.update({ stock: literal('stock - 1') }, options)));
      expect(seen.sort()).to.eql([0, 0, 1, 1, 2, 2]);
    },
  );

  test('fills its limit however often it loses a row', async ({ Bin, fill }) => {
    await fill(40, 0);
    let toLose = 34;
    // At each try, the last of the chosen rows is taken away.
    Bin.beforeUpdate(async ({ id }) => {
      if (id > 2 && toLose-- > 0) await Bin.update({ stock: 1 }, { where: { id } });
    });
    const options = { where: { stock: 0 }, order: ['id'], limit: 3, individualHooks: true };
    const [count, rows] = await Bin.update({ stock: 2 }, options);
    expect([count, rows.map(({ id }) => id)]).to.eql([3, [1, 2, 37]]);
    expect(await Bin.count({ where: { stock: 2 } })).to.equal(3);
  });
});
