const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');

describe("SQLite's plans", () => {
  it('compute the leading values of an order once, not for each joined row', async () => {
    const sequelize = new Sequelize('sqlite::memory:', { logging: false, define: { timestamps: false } });
    const Shop = sequelize.define('shop', {});
    const indexes = [{ fields: ['shopId'] }, { fields: ['fee'] }];
    const Licence = sequelize.define('licence', { fee: DataTypes.INTEGER }, { indexes });
    Shop.hasOne(Licence);
    await sequelize.sync();
    const ids = Array.from({ length: 5000 }, (_id, at) => at + 1);
    await Shop.bulkCreate(ids.map((id) => ({ id })));
    await Licence.bulkCreate(ids.map((id) => ({ shopId: id, fee: id % 4 || null })));
    await sequelize.query('ANALYZE');

    const [plan] = await Shop.explain({
      include: [{ model: Licence, required: true }],
      order: [[Licence, 'fee', 'DESC'], 'id'],
      limit: 3,
    });
    await sequelize.close();
    expect(plan.text).to.include('MATERIALIZE rowan_leading');
  });
});
