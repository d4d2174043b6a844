const { DataTypes } = require('@rowan-orm/core');
const { expect, test, when } = require('@rowan-orm/test-harness');
const { withReports } = require('./reports');

const BORN = new Date('2001-09-09T01:46:40Z');

function defineModels(sequelize) {
  const define = (name, attributes, options) =>
    sequelize.define(name, attributes, { timestamps: false, ...options });
  const Hill = define('hill', {
    name: { type: DataTypes.STRING, field: 'label' },
    rank: DataTypes.INTEGER,
    open: DataTypes.BOOLEAN,
    seen: DataTypes.DATE,
    day: DataTypes.DATEONLY,
    facts: DataTypes.JSON,
    stones: DataTypes.BIGINT,
  });
  const Path = define('path', { km: DataTypes.INTEGER });
  const Gate = define('gate', { width: DataTypes.INTEGER });
  const Hut = define(
    'hut',
    { beds: DataTypes.INTEGER },
    { timestamps: true, createdAt: false, updatedAt: false, paranoid: true },
  );
  Hill.hasMany(Path);
  Path.belongsTo(Hill);
  Path.hasMany(Gate);
  Hill.hasMany(Hut);
  return { sequelize, Hill, Path, Gate, Hut };
}

/** Hill 1 has three paths and three huts, of which one is deleted. Hill 3 has one path, and path 5 has no hill. */
async function fill({ sequelize, Hill, Path, Gate, Hut }) {
  await sequelize.sync();
  await Hill.bulkCreate([
    { name: 'a_b', rank: 1, open: true, seen: BORN, facts: { m: 120, 'a.b': 1 }, stones: '9007199254740993' },
    { name: 'axb', rank: 2, open: false, facts: { m: 30, a: { b: 1 } }, stones: 2 },
    { name: 'c', rank: 2 },
  ]);
  await Path.bulkCreate([3, 1, 2, 9, 5].map((km, at) => ({ km, hillId: [1, 1, 1, 3, null][at] })));
  await Gate.create({ width: 2, pathId: 4 });
  await Hut.bulkCreate([1, 2, 3].map((beds) => ({ beds, hillId: 1, deletedAt: beds === 3 ? BORN : null })));
}

const plain = (value) => (Array.isArray(value) ? value.map(plain) : (value?.get?.({ plain: true }) ?? value));

/** What a call gives, or the code of its error, or else its name. */
async function outcome(call, models) {
  try {
    return plain(await call(models));
  } catch (error) {
    if (!error.code?.startsWith('ROWAN_') && error.name !== 'SequelizeEmptyResultError') throw error;
    return error.code?.startsWith('ROWAN_') ? error.code : error.name;
  }
}

/**
 * Tests one call with a correction on, off and reported. The report must come again once the plan is remembered.
 * `ordinary` is a like call that the correction would not change, and that must make no report.
 */
function corrects(name, title, { needs = [], options, prepare, call, on, off, ordinary }) {
  test(`${name}: ${title}`, { needs: [DataTypes.JSON, ...needs] }, async ({ sequelize, open }) => {
    await fill(defineModels(sequelize));
    const under = async (mode) => {
      const models = defineModels(await open({ ...options, corrections: { [name]: mode } }));
      prepare?.(models);
      return models;
    };
    for (const [mode, expected] of [
      [true, on],
      [false, off],
    ]) {
      const models = await under(mode);
      const { result, names } = await withReports(() => outcome(call, models));
      expect({ mode, result, names }).to.deep.equal({ mode, result: expected, names: [] });
    }
    const watched = await under('report');
    for (const run of [1, 2]) {
      const { result, names } = await withReports(() => outcome(call, watched));
      expect({ run, result, names }).to.deep.equal({ run, result: off, names: [name] });
    }
    expect((await withReports(() => ordinary(watched))).names).to.deep.equal([]);
  });
}

const habit = (name) =>
  when(
    `a database on which Sequelize has the habit ${name}`,
    ({ sequelizeHabits }) => !!sequelizeHabits?.includes(name),
  );

const idsOf = async (model, options) =>
  (await model.findAll({ order: ['id'], ...options })).map(({ id }) => id);

module.exports = { BORN, corrects, defineModels, fill, habit, idsOf };
