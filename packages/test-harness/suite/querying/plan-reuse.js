const { DataTypes, Op, cast, col, fn, literal, sql, where } = require('@rowan-orm/core');
const { chapter, expect, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

/** Makers of options, so that nothing but the models is shared between two calls. */
function makers(Seed, supports) {
  const types = [
    () => DataTypes.DECIMAL,
    () => DataTypes.DECIMAL(10, 2),
    () => DataTypes.DECIMAL(10, 3),
    () => DataTypes.STRING(9),
    () => DataTypes.INTEGER.UNSIGNED,
  ];
  const conditions = [
    () => ({ size: { [Op.any]: [1, 2] } }),
    () => ({ size: { [Op.gt]: { [Op.all]: [1, 2] } } }),
    () => ({ name: { [Op.like]: { [Op.any]: ['a%'] } } }),
    () => ({ size: { [Op.or]: [null, where(fn('abs', col('size')), 1)] } }),
    () => sql`size > ${1}`,
    () => literal('size > 1 -- max(size)'),
    ...types.map((type) => () => where(cast(col('size'), type()), '1')),
  ];
  if (supports(DataTypes.RANGE(DataTypes.INTEGER)))
    conditions.push(() => ({ size: { [Op.contained]: [1, 5] } }));
  if (supports(DataTypes.ARRAY(DataTypes.INTEGER))) {
    conditions.push(() => where(fn('cardinality', [1, 2]), 2));
    conditions.push(() => where(fn('cardinality', cast([], DataTypes.ARRAY(DataTypes.TEXT))), 0));
  }
  if (supports(DataTypes.JSON)) conditions.push(() => ({ 'facts.tags': { [Op.eq]: ['a'] } }));
  const constant = (value) => () => structuredClone(value);
  return {
    where: conditions,
    attributes: [constant(undefined), ...types.map((type) => () => [[cast(col('seed.size'), type()), 'n']])],
    include: [
      constant(undefined),
      () => ({ model: Seed.scope({ where: { size: { [Op.any]: [3] } } }), as: 'sprouts' }),
      () => [1, 2].map((size) => ({ association: 'sprouts', where: { size } })),
    ],
    order: [constant(undefined), constant([['size', 'DESC']]), () => [fn('abs', col('seed.size'))]],
    limit: [constant(undefined), constant(2)],
  };
}

chapter('options that are built afresh', () => {
  test('reuse the plan of the first call, and no plan of other options', async ({
    sequelize,
    open,
    supports,
  }) => {
    const define = (instance) => {
      const facts = supports(DataTypes.JSON) && { facts: DataTypes.JSON };
      const Seed = instance.define('seed', { size: DataTypes.INTEGER, name: DataTypes.STRING, ...facts });
      Seed.hasMany(Seed, { as: 'sprouts' });
      return Seed;
    };
    const forgetful = open({ planCacheSize: 0 });
    const [Seed, Fresh] = [define(sequelize), define(forgetful)];
    await Promise.all([sequelize.authenticate(), forgetful.authenticate()]);

    const statementOf = (model, choices) => {
      const entries = Object.entries(makers(model, supports));
      const options = entries.map(([name, list], at) => [name, list[choices[at] % list.length]()]);
      return model.toSql(Object.fromEntries(options)).sql;
    };
    const reuses = (choices) => {
      statementOf(Seed, choices);
      const { hits, misses } = sequelize.statistics().planCache;
      expect(statementOf(Seed, choices)).to.equal(statementOf(Fresh, choices));
      expect(sequelize.statistics().planCache).to.include({ hits: hits + 1, misses });
    };
    const choices = fc.array(fc.noBias(fc.nat(999)), { minLength: 5, maxLength: 5 });
    fc.assert(fc.property(choices, reuses), { seed: 1414, numRuns: 200 });
  });
});
