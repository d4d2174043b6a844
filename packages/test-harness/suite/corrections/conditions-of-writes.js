const { cast, col, DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, test } = require('@rowan-orm/test-harness');
const { storedValues } = require('./support/modes');

async function threeBells(open) {
  const sequelize = open({ corrections: false });
  const Bell = sequelize.define(
    'bell',
    { name: DataTypes.STRING, rings: DataTypes.INTEGER },
    { paranoid: true },
  );
  await sequelize.sync();
  const gone = new Date('2020-01-01T00:00:00Z');
  await Bell.bulkCreate([
    { name: 'a', rings: 5 },
    { name: 'b', rings: 6 },
    { name: 'c', rings: 7, deletedAt: gone },
  ]);
  return Bell;
}

chapter('bad conditions of writes with every correction off', () => {
  for (const [title, where] of [
    ['an empty or under an attribute', { id: { [Op.or]: [] } }],
    ['the negation of one', { [Op.not]: { id: { [Op.or]: [] } } }],
    ['an empty list to search for', { name: { [Op.substring]: [] } }],
    ['an empty list as a bound', { name: { [Op.gt]: [] } }],
    ['a cast that no row equals', { id: cast('9', 'INTEGER') }],
    ['a column that no row equals', { id: col('rings') }],
  ])
    test(`${title} reaches no row`, async ({ open }) => {
      const Bell = await threeBells(open);
      const hooked = [];
      for (const hook of ['beforeUpdate', 'beforeDestroy', 'beforeRestore'])
        Bell.addHook(hook, (bell) => void hooked.push(bell.id));
      for (const options of [{ where }, { where, individualHooks: true }]) {
        await Bell.update({ rings: 0 }, options);
        await Bell.increment('rings', options);
        await Bell.restore(options);
        await Bell.destroy(options);
        await Bell.destroy({ ...options, force: true });
      }
      expect(await storedValues(Bell, 'rings')).to.deep.equal([5, 6, 7]);
      expect(await Bell.count()).to.equal(2);
      expect(hooked).to.deep.equal([]);
    });

  test('the query interface is held to the same, and a find is not', async ({ open }) => {
    const Bell = await threeBells(open);
    const where = { id: { [Op.or]: [] } };
    await Bell.sequelize.getQueryInterface().bulkUpdate('bells', { rings: 0 }, where);
    await Bell.sequelize.getQueryInterface().bulkDelete('bells', where);
    expect(await storedValues(Bell, 'rings')).to.deep.equal([5, 6, 7]);
    expect(await Bell.count({ where })).to.equal(2);
  });

  test('the other alternatives still reach their rows', async ({ open }) => {
    const Bell = await threeBells(open);
    await Bell.update({ rings: 0 }, { where: { [Op.or]: [{ id: { [Op.or]: [] } }, { name: 'b' }] } });
    expect(await storedValues(Bell, 'rings')).to.deep.equal([5, 0, 7]);
  });
});
