const { DataTypes } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { onEachServer } = require('./support/servers');

onEachServer('a write through a scope with an include', (open) => {
  it('works though a trigger writes the included table', async () => {
    const sequelize = open();
    const Till = sequelize.define('till', { shop: DataTypes.INTEGER, changes: DataTypes.INTEGER });
    const Sale = sequelize.define('sale', { items: DataTypes.INTEGER });
    Sale.belongsTo(Till);
    await sequelize.sync();
    await Till.create({ shop: 1, changes: 0 });
    await Sale.bulkCreate([1, 2].map((items) => ({ items, tillId: 1 })));
    await sequelize.query(
      'CREATE TRIGGER counts AFTER UPDATE ON sales FOR EACH ROW UPDATE tills SET changes = changes + 1',
    );

    await Sale.scope({ include: { model: Till, where: { shop: 1 } } }).increment('items', { where: {} });
    expect([await Sale.sum('items'), await Till.sum('changes')]).to.eql([5, 2]);
  });
});
