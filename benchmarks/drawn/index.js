// npm run bench -- drawn [--database postgres,mariadb,mysql,sqlite] [--url URL] [--seed 1,2] [--finds 80] [--find 17]
const { inspect } = require('node:util');
const { Op } = require('../../packages/core');
const { command, ratioOf, timeOf, wholeNumber } = require('../side-by-side/command');
const { Comparison, differ, isSlow } = require('../side-by-side/comparison');
const { DATABASES, eachDatabase } = require('../side-by-side/databases');
const { printStatements } = require('../side-by-side/statements');
const suiteOf = require('./suite');

function printWorld({ name, world }) {
  for (const { source, kind, target, as } of world.links)
    console.log(`- ${source.name} ${kind} ${target.name} as ${as}`);
  console.log(`\nThe names of its tables start with ${name}_.`);
}

function remarkOn({ rowan, sequelize }) {
  if (!rowan) return `Sequelize failed: ${sequelize.error}`;
  if (rowan.error) return `Rowan failed: ${rowan.error}`;
  const times = `Rowan ${timeOf(rowan)} ms, Sequelize ${timeOf(sequelize)} ms, ratio ${ratioOf(rowan, sequelize)?.text ?? 'unknown'}`;
  if (!rowan.answer || !sequelize.answer) return `${times}, answers not compared`;
  return `${times}, ${differ(rowan, sequelize) ? 'other answers' : 'same answer'}`;
}

async function printFind(database, seed, job, result, withPlans) {
  console.log(`\n#### --seed ${seed} --find ${job.name}: ${remarkOn(result)}`);
  const options = inspect(job.options(Op), { depth: null, breakLength: 140, compact: 6 });
  console.log(`\n\`\`\`js\n${job.call}(${options.replace(/\[?Symbol\((\w+)\)\]?/g, '[Op.$1]')})\n\`\`\``);
  await printStatements(database, 'Sequelize', result.sequelize, withPlans);
  if (result.rowan) await printStatements(database, 'Rowan', result.rowan, withPlans);
}

function tally(results) {
  const both = results.filter(({ rowan }) => rowan && !rowan.error);
  const slow = both.filter(({ rowan, sequelize }) => isSlow(rowan, sequelize));
  const among = (some, test) => some.filter(({ rowan, sequelize }) => test(rowan, sequelize)).length;
  return [
    `${results.length} drawn`,
    `${among(results, (rowan) => !rowan)} failed on Sequelize`,
    `${among(results, (rowan) => rowan?.error)} failed on Rowan`,
    `${among(both, (rowan, sequelize) => rowan.stopped && sequelize.stopped)} stopped on both`,
    `${slow.length} over the bar (${among(slow, differ)} of them with other answers)`,
  ].join(', ');
}

async function runWorld(database, seed, numbers, asked) {
  const suite = suiteOf({ seed });
  const comparison = await Comparison.open(database, require.resolve('./suite'), { seed }, asked);
  const title = `${DATABASES[database.dialect].title}, seed ${seed}`;
  const results = [];
  console.log(`\n### Drawn finds on ${title}\n`);
  printWorld(suite);
  try {
    for (const number of numbers) {
      const result = await comparison.measure(number);
      const { rowan, sequelize } = result;
      results.push(result);
      if (asked.find || asked.sql || (rowan && (rowan.error || isSlow(rowan, sequelize))))
        await printFind(database, seed, suite.job(number), result, asked.plans);
    }
  } finally {
    comparison.close();
  }
  console.log(`\n${title}: ${tally(results)}.`);
  return !results.some(({ rowan }) => rowan?.error);
}

const OPTIONS = {
  seed: { type: 'string', default: '1,2' },
  finds: { type: 'string', default: '80' },
  find: { type: 'string' },
};

command(OPTIONS, async (asked) => {
  const listed = (option) => asked[option]?.split(',').map((text) => wholeNumber(option, text));
  const seeds = listed('seed');
  const numbers =
    listed('find') ?? Array.from({ length: wholeNumber('finds', asked.finds) }, (_find, at) => at + 1);
  const outcomes = [];
  for await (const database of eachDatabase(asked))
    for (const seed of seeds) outcomes.push(await runWorld(database, seed, numbers, asked));
  return outcomes.every(Boolean);
});
