const { DataTypes, json } = require('@rowan-orm/core');
const { chapter, expect, setup, test } = require('@rowan-orm/test-harness');
const { valuesOf } = require('../support/rows');

chapter('paths into JSON', { needs: [DataTypes.JSON] }, () => {
  setup(async ({ sequelize }) => {
    const Pot = sequelize.define('pot', { name: DataTypes.STRING(10), data: DataTypes.JSON });
    await Pot.sync();
    await Pot.bulkCreate([
      { name: 'clay', data: { soil: { kind: 'loam' }, herbs: ['dill', 'sage'] } },
      { name: 'tin', data: { soil: { kind: 'sand' }, herbs: ['sage', 'dill'] } },
    ]);
    return { Pot };
  });

  for (const path of ["data->'soil'->>'kind'", "data#>>'{soil, kind}'", "data->>'$.soil.kind'"]) {
    test(`${path} means the same everywhere`, async ({ Pot }) => {
      expect(await valuesOf(Pot, 'name', { where: json(path, 'sand') })).to.eql(['tin']);
    });
  }

  test('an arrow takes a position', async ({ Pot }) => {
    expect(await valuesOf(Pot, 'name', { where: json("data->'herbs'->>1", 'sage') })).to.eql(['clay']);
  });

  test('a path can be selected', async ({ Pot }) => {
    const rows = await Pot.findAll({
      attributes: [[json('data.soil.kind'), 'kind']],
      order: ['id'],
      raw: true,
    });
    expect(rows).to.eql([{ kind: 'loam' }, { kind: 'sand' }]);
  });
});
