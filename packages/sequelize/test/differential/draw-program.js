const { diceFor, times } = require('./dice');
const { drawRead } = require('./draw-finds');
const { drawMigrations } = require('./draw-migrations');
const { drawModels } = require('./draw-models');
const { drawWrite } = require('./draw-writes');

const reading = (body) => `await read(async () => ${body});`;

/** One write in five is in a transaction, which is committed or rolled back. */
function writing(dice, body) {
  const ending = dice.maybe(20, () => `, '${dice.pick(['commit', 'commit', 'rollback'])}'`) ?? '';
  return `await write(async (T) => ${body.replaceAll(/(await stored\(\w+, \d+)\)/g, '$1, T)')}${ending});`;
}

/**
 * A program is its lines of source: a `setup` that runs whole, and `steps`, of which any can be left out.
 * `only` keeps it to `reads`, `writes` or `migrations`.
 */
function drawProgram(seed, only) {
  const dice = diceFor(seed);
  const isOfKind = (kind, percent) => (only ? only === kind : dice.chance(percent));
  if (isOfKind('migrations', 25)) {
    const steps = drawMigrations(dice).map((call) => `await write(async () => ${call});`);
    return { setup: ['const qi = sequelize.getQueryInterface();'], steps };
  }
  const { models, setup, hooks } = drawModels(dice);
  const step = () =>
    isOfKind('reads', 50) ? reading(drawRead(dice, models)) : writing(dice, drawWrite(dice, models));
  return { setup, steps: [...hooks, ...times(dice.between(4, 8), step)] };
}

module.exports = { drawProgram };
