const { DataTypes } = require('@rowan-orm/core');
const { names } = require('./rows');

const TREES = [
  ['alder', 'birch', 20, true, '2001-03-01T00:00:00Z'],
  ['apple', 'rose', 5, false, '2010-04-01T00:00:00Z'],
  ['hazel', 'birch', 8, true, '2015-05-01T00:00:00Z'],
  ['rowan', 'rose', 15, true, '2020-06-01T00:00:00Z'],
  ['yew', null, null, null, null],
];

/** Five trees, with ids in the order of their names. The yew has NULL in every other column. */
async function plantTrees({ sequelize }) {
  const Tree = sequelize.define(
    'tree',
    {
      name: { type: DataTypes.STRING(40), unique: true },
      family: DataTypes.STRING(40),
      height: { type: DataTypes.INTEGER, field: 'height_m' },
      native: DataTypes.BOOLEAN,
      plantedAt: { type: DataTypes.DATE, field: 'planted_at' },
    },
    { timestamps: false },
  );
  await sequelize.sync();
  await Tree.bulkCreate(
    TREES.map(([name, family, height, native, date]) => ({
      name,
      family,
      height,
      native,
      plantedAt: date && new Date(date),
    })),
  );
  /** The names that a query finds, as one string. */
  const found = async (options) => names(await Tree.findAll({ order: ['id'], ...options })).join(' ');
  return { Tree, found, matching: (where) => found({ where }) };
}

module.exports = { plantTrees };
