const { col, DataTypes, fn, Op } = require('@rowan-orm/core');
const { chapter, expect, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway } = require('../support/railway');
const { names, pluck, quote } = require('../support/rows');

chapter('names that the application has quoted', () => {
  setup(buildRailway);
  setup(({ sequelize }) => ({ quoted: (...steps) => steps.map((step) => quote(sequelize, step)).join('.') }));

  test('serve in order and group', async ({ Line, Train, quoted }) => {
    expect(names(await Train.findAll({ order: [[quoted('seat_count'), 'DESC']], limit: 2 }))).to.eql([
      'arrow',
      'comet',
    ]);
    const lines = await Line.findAll({
      attributes: ['name', [fn('count', col(quoted('trains', 'id'))), 'fleet']],
      include: { model: Train, attributes: [] },
      group: [quoted('line', 'id'), quoted('line', 'name')],
      order: [[quoted('fleet'), 'DESC'], quoted('line', 'id')],
      raw: true,
    });
    expect(lines.map(({ name, fleet }) => `${name} ${fleet}`)).to.eql([
      'coast 2',
      'hill 1',
      'vale 1',
      'marsh 0',
    ]);
  });

  test('serve in conditions, and in a page with a collection', async ({ Line, Train, quoted }) => {
    const page = (where) =>
      Line.findAll({ where, include: Train, order: [[Train, quoted('name'), 'DESC']], limit: 1 });
    expect(names(await page({ [quoted('name')]: 'hill' }))).to.eql(['hill']);
    expect(names(await page({ [`$${quoted('trains', 'name')}$`]: 'bolt' }))).to.eql(['coast']);
    expect(names(await page({ id: { [Op.col]: quoted('trains', 'id') } }))).to.eql(['vale']);
  });

  test('keep their marks where a column has them in its name', async ({ sequelize, quoted }) => {
    const marked = quoted('size');
    const Crate = sequelize.define('crate', { size: DataTypes.INTEGER, [marked]: DataTypes.INTEGER });
    await Crate.sync();
    await Crate.bulkCreate([
      { size: 1, [marked]: 2 },
      { size: 2, [marked]: 1 },
    ]);
    expect(pluck(await Crate.findAll({ order: [col(marked)] }), 'size')).to.eql([2, 1]);
    expect(pluck(await Crate.findAll({ where: { [marked]: 1 } }), 'size')).to.eql([2]);
  });
});
