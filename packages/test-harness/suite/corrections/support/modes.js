const { expect } = require('@rowan-orm/test-harness');
const { withReports } = require('./reports');

/**
 * Runs a scenario with one correction off, on and reported, each time on new tables. `prepare` defines the models and
 * gives `{ fill, act, ordinary }`: `act` is to be reported, and `ordinary`, which runs first, is not.
 */
async function expectModes({ open }, name, prepare, { off, on, reported = true }) {
  for (const [mode, expected] of [
    [false, off],
    [true, on],
    ['report', off],
  ]) {
    const sequelize = open({ corrections: { [name]: mode } });
    const { fill, act, ordinary } = prepare(sequelize);
    await sequelize.sync({ force: true });
    await fill?.();
    const label = `${name}: ${mode}`;
    if (ordinary) expect((await withReports(ordinary)).names, `an ordinary call, ${label}`).to.deep.equal([]);
    const { result, names } = await withReports(act);
    expect(result, label).to.deep.equal(expected);
    expect(names, `the reports, ${label}`).to.deep.equal(mode === 'report' && reported ? [name] : []);
  }
}

/** The name of the error with which a promise rejects, or `'resolved'`. */
function outcomeOf(promise) {
  return promise.then(
    () => 'resolved',
    (error) => error.name,
  );
}

/** One attribute of each stored row, in the order of their ids. */
async function storedValues(model, name) {
  const rows = await model.unscoped().findAll({ order: ['id'], paranoid: false, hooks: false });
  return rows.map((row) => row.get(name));
}

module.exports = { expectModes, outcomeOf, storedValues };
