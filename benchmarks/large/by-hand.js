// What `large --composed` does: times composed queries beside hand-written SQL.
const { ratioOf, timeOf, wholeNumber } = require('../side-by-side/command');
const { Comparison, differ, isSlow } = require('../side-by-side/comparison');
const { DATABASES, eachDatabase } = require('../side-by-side/databases');
const { load } = require('../side-by-side/load');
const { printStatements } = require('../side-by-side/statements');

function faultOf(byHand, rowan) {
  if (byHand.error) return `the hand-written SQL failed: ${byHand.error.slice(0, 300)}`;
  if (rowan.error) return `Rowan failed: ${rowan.error.slice(0, 300)}`;
  if (!differ(rowan, byHand)) return rowan.answer?.size === 0 ? 'no row was found.' : undefined;
  const shown = ({ answer }) => `${answer.size} rows, ${answer.start}`;
  return `the answers differ.\n  By hand: ${shown(byHand)}\n  Rowan: ${shown(rowan)}`;
}

function jobLine(name, byHand, rowan) {
  if (!rowan) return `| ${name} | failed | | |`;
  const ratio = ratioOf(rowan, byHand)?.text ?? '';
  return `| ${name} | ${timeOf(byHand)} | ${timeOf(rowan)} | ${isSlow(rowan, byHand) ? `**${ratio}**` : ratio} |`;
}

/** Gives the faults that it found. */
async function runOn(database, names, asked) {
  const { title } = DATABASES[database.dialect];
  await load(database, require('./suite')({ shrink: wholeNumber('shrink', asked.shrink ?? '1') }));
  const comparison = await Comparison.open(database, require.resolve('./composed-suite'), {}, asked);
  const results = [];
  console.log(
    `\n### Composed queries on ${title}\n\n| Job | By hand | Rowan | Ratio |\n| --- | ---: | ---: | ---: |`,
  );
  try {
    for (const name of names) {
      const { sequelize: byHand, rowan } = await comparison.measure(name);
      results.push({ name, byHand, rowan });
      console.log(jobLine(name, byHand, rowan));
    }
  } finally {
    comparison.close();
  }
  const timed = results.filter(({ rowan }) => rowan);
  console.log(
    `\nOver the bar: ${timed.filter(({ byHand, rowan }) => isSlow(rowan, byHand)).length} of ${timed.length}.`,
  );
  for (const { name, byHand, rowan } of asked.sql || asked.plans ? timed : []) {
    console.log(`\n#### ${name}`);
    await printStatements(database, 'By hand', byHand, asked.plans);
    await printStatements(database, 'Rowan', rowan, asked.plans);
  }
  return results.flatMap(({ name, byHand, rowan }) => {
    const fault = faultOf(byHand, rowan);
    return fault ? `${title}: ${name}: ${fault}` : [];
  });
}

/** Gives whether all answers agreed. */
async function compareWithHandWritten(names, asked) {
  const faults = [];
  for await (const database of eachDatabase(asked)) faults.push(...(await runOn(database, names, asked)));
  console.log('\nTimes are milliseconds. Bold is over the bar: twice the time by hand plus 5 ms.');
  for (const fault of faults) console.error(`\n${fault}`);
  return faults.length === 0;
}

module.exports = { compareWithHandWritten };
