const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway } = require('../support/railway');
const { valuesOf } = require('../support/rows');

chapter('the rows that a write reaches', () => {
  setup(async ({ sequelize }) => {
    const options = { paranoid: true, defaultScope: { limit: 2 } };
    const Log = await sequelize.define('log', { rings: DataTypes.INTEGER }, options).sync();
    await Log.bulkCreate([5, 9, 1, 7].map((rings) => ({ rings })));
    const rings = async () => (await Log.unscoped().findAll({ order: ['id'] })).map((log) => log.rings);
    return { Log, rings };
  });

  test('are chosen by order under a limit', async ({ Log, rings }) => {
    const thickest = { where: {}, order: [['rings', 'DESC']], limit: 1 };
    await Log.destroy(thickest);
    await Log.update({ rings: 0 }, thickest);
    expect(await rings()).to.deep.equal([5, 1, 0]);
  });

  test("are not limited by the default scope's page size", async ({ Log, rings }) => {
    await Log.update({ rings: 3 }, { where: {} });
    expect(await rings()).to.deep.equal([3, 3, 3, 3]);
  });

  test('must be known: a change to a row without its key is refused', async ({ Log }) => {
    const log = Log.build({ id: null, rings: 1 }, { isNewRecord: false, raw: true });
    await rejection(log.update({ rings: 2 }), /does not know its primary key/);
  });

  section('through an include', () => {
    setup(buildRailway);

    test('a bulk write reaches the rows that a condition on an include names', async ({ Line, Train }) => {
      const chosen = { include: Line, where: { [Op.or]: [{ '$line.name$': 'coast' }] } };
      expect(await Train.update({ seats: 0 }, chosen)).to.eql([2]);
      expect(await valuesOf(Train, 'name', { where: { seats: 0 } })).to.eql(['arrow', 'bolt']);
    });
  });
});
