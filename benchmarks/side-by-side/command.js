// The options and the wording that both commands have.
const { parseArgs } = require('node:util');

const COMMON = {
  database: { type: 'string' },
  url: { type: 'string', multiple: true },
  limit: { type: 'string', default: '5' },
  rounds: { type: 'string', default: '5' },
  sql: { type: 'boolean' },
  plans: { type: 'boolean' },
};

function wholeNumber(option, text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${option} takes a whole number above 0, not "${text}".`);
}

/** Runs `main` with the options given. It returns whether all was well. */
async function command(options, main) {
  try {
    const { values } = parseArgs({ options: { ...COMMON, ...options } });
    const limit = wholeNumber('limit', values.limit) * 1000;
    if (!(await main({ ...values, limit, rounds: wholeNumber('rounds', values.rounds) })))
      process.exitCode = 1;
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}

const figure = (number) => Number(number.toPrecision(3)).toLocaleString('en');

function timeOf({ time, stopped, error }) {
  if (error) return 'failed';
  return (stopped ? '> ' : '') + figure(time);
}

/** A ratio is only a bound where one library was stopped, and unknown where both were. */
function ratioOf(own, baseline) {
  if (!own || own.error || baseline.error || (own.stopped && baseline.stopped)) return undefined;
  const value = own.time / baseline.time;
  return { value, text: `${own.stopped ? '> ' : ''}${baseline.stopped ? '< ' : ''}${figure(value)}` };
}

module.exports = { command, figure, ratioOf, timeOf, wholeNumber };
