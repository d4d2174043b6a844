const { DataTypes, UniqueConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');

chapter('an instance does not pass for saved', () => {
  setup(async ({ sequelize }) => {
    const name = { type: DataTypes.STRING(20), unique: true };
    const Hive = sequelize.define('hive', { name }, { paranoid: true });
    const Bee = sequelize.define('bee', { name });
    Hive.hasMany(Bee);
    Bee.belongsTo(Hive);
    await sequelize.sync();
    await Bee.create({ name: 'taken' });
    const homes = async () =>
      (await Bee.findAll({ include: [Hive], order: ['name'] })).map((bee) => [bee.name, bee.hive?.name]);
    return { Hive, Bee, homes };
  });

  section('after a nested save that was rolled back', () => {
    test('so the owner and its children can be saved again', async ({ Hive, Bee, homes }) => {
      Hive.beforeCreate((hive) => void (hive.name += '!'));
      const hive = Hive.build({ name: 'east', bees: [{ name: 'a' }, { name: 'taken' }] }, { include: [Bee] });
      await rejection(hive.save(), UniqueConstraintError);
      expect([hive.isNewRecord, hive.id]).to.eql([true, null]);
      hive.bees[1].name = 'b';
      await hive.save();
      expect(await homes()).to.eql([
        ['a', 'east!'],
        ['b', 'east!'],
        ['taken', undefined],
      ]);
    });

    test('so a row and its parent can be saved again', async ({ Hive, Bee, homes }) => {
      const bee = Bee.build({ name: 'taken', hive: { name: 'west' } }, { include: [Hive] });
      await rejection(bee.save(), UniqueConstraintError);
      await bee.update({ name: 'a' });
      expect(await homes()).to.eql([
        ['a', 'west'],
        ['taken', undefined],
      ]);
    });
  });

  for (const isNew of [true, false]) {
    test(`in a value that is set during ${isNew ? 'an insert' : 'an update'}`, async ({ Hive }) => {
      const hive = isNew ? Hive.build() : await Hive.create();
      hive.name = 'sent';
      await hive.save({ logging: () => (hive.name = 'later') });
      expect([hive.name, hive.changed()]).to.eql(['later', ['name']]);
      await hive.save();
      expect((await Hive.findByPk(hive.id)).name).to.equal('later');
    });
  }

  test('as deleted, if its row has been restored since', async ({ Hive, record }) => {
    const hive = await Hive.create();
    await hive.destroy();
    await Hive.restore({ where: {} });
    await hive.destroy();
    expect(await Hive.count()).to.equal(0);
    expect((await record(() => hive.destroy())).join()).to.not.match(/UPDATE /);
  });
});
