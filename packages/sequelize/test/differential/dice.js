const fc = require('fast-check');

/** More numbers than any program uses. */
const ROLLS = 4000;

/** Seeded choices. The same seed always draws the same program. */
function diceFor(seed) {
  const rolls = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: ROLLS });
  const below = (count) => rolls.pop() % count;
  const chance = (percent) => below(100) < percent;
  const pick = (choices) => choices[below(choices.length)];
  return {
    chance,
    pick,
    between: (least, most) => least + below(most - least + 1),
    /** Calls one of some functions. */
    oneOf: (...draws) => pick(draws)(),
    some: (choices, percent = 50) => choices.filter(() => chance(percent)),
    /** The text, or nothing. */
    maybe: (percent, text) => (chance(percent) ? (typeof text === 'function' ? text() : text) : undefined),
  };
}

const present = (parts) => parts.filter(Boolean).join(', ');

/** The source of an object or an array, without the parts that were not drawn. */
const object = (...parts) => `{ ${present(parts)} }`;
const array = (...parts) => `[${present(parts)}]`;
const quoted = (text) => `'${text}'`;
const times = (count, draw) => Array.from({ length: count }, (_, index) => draw(index));

module.exports = { array, diceFor, object, quoted, times };
