const { DataTypes } = require('@rowan-orm/core');

/** A synced model whose one attribute, `value`, has a type. */
async function boxOf(sequelize, type, attribute = {}) {
  const Box = sequelize.define('box', { value: { type, ...attribute } }, { timestamps: false });
  await Box.sync();
  return Box;
}

/** What a fresh read gives after a value is saved. */
async function readBack(Box, value) {
  const { id } = await Box.create({ value });
  return (await Box.findByPk(id)).value;
}

/** The database's own text for each stored value, which no codec has touched. */
async function storedTexts(Box) {
  const { sequelize } = Box;
  const attributes = [[sequelize.cast(sequelize.col('value'), DataTypes.TEXT), 'text']];
  return (await Box.findAll({ attributes, order: ['id'], raw: true })).map((row) => row.text);
}

async function columnType(Box) {
  return (await Box.describe()).value.type;
}

/** The ids of the rows whose value meets a condition. Rows count from 1 in the order they were saved. */
async function matching(Box, condition) {
  return idsWhere(Box, { value: condition });
}

async function idsWhere(Box, where) {
  return (await Box.findAll({ where, attributes: ['id'], order: ['id'] })).map((box) => box.id);
}

async function filledBox(sequelize, type, values) {
  const Box = await boxOf(sequelize, type);
  await Box.bulkCreate(values.map((value) => ({ value })));
  return Box;
}

/** Runs work while the process is in another time zone. */
async function inProcessZone(zone, work) {
  const before = process.env.TZ;
  process.env.TZ = zone;
  try {
    return await work();
  } finally {
    if (before === undefined) delete process.env.TZ;
    else process.env.TZ = before;
  }
}

/** Options for fast-check. `ROWAN_FUZZ_RUNS` makes a long run. */
function seeded(numRuns) {
  return {
    seed: Number(process.env.ROWAN_FUZZ_SEED ?? 1984),
    numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? numRuns),
  };
}

/** The time that a property test may take. */
const FUZZ_TIMEOUT = process.env.ROWAN_FUZZ_RUNS ? 3_600_000 : undefined;

module.exports = {
  boxOf,
  columnType,
  filledBox,
  FUZZ_TIMEOUT,
  idsWhere,
  inProcessZone,
  matching,
  readBack,
  seeded,
  storedTexts,
};
