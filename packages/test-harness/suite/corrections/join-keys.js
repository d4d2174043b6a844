const { chapter, expect, test } = require('@rowan-orm/test-harness');
const { SchemaEngine } = require('@rowan-orm/core/schema');
const { DataTypes } = require('@rowan-orm/core');
const { withReports } = require('./support/reports');

/** Syncs a join model that has a unique index on its two references, and counts the keys that its table gets on them. */
async function uniqueKeysOfLinks(sequelize) {
  const define = (name, attributes, options) =>
    sequelize.define(name, attributes, { timestamps: false, ...options });
  const [Bee, Flower] = [define('bee', {}), define('flower', {})];
  const id = { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true };
  const indexes = [{ name: 'once_each', unique: true, fields: ['beeId', 'flowerId'] }];
  Bee.belongsToMany(Flower, { through: define('visit', { id }, { indexes }) });
  await sequelize.sync();
  const tables = await (await SchemaEngine.open(sequelize)).readDatabase();
  const table = tables.find(({ name }) => name.name === 'visits');
  return (
    table.constraints.filter(({ kind }) => kind === 'unique').length +
    table.indexes.filter(({ unique }) => unique).length
  );
}

chapter('the correction singleJoinKey', () => {
  for (const [singleJoinKey, keys, reported] of [
    [true, 1, []],
    [false, 2, []],
    ['report', 2, ['singleJoinKey']],
  ]) {
    test(`${singleJoinKey} gives a join table with a unique index ${keys} of that key`, async ({ open }) => {
      const { result, names } = await withReports(() =>
        uniqueKeysOfLinks(open({ corrections: { singleJoinKey } })),
      );
      expect([result, names]).to.eql([keys, reported]);
    });
  }
});
