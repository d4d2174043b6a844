// npm run bench -- large [--database postgres,mariadb,mysql,sqlite] [--url URL] [--composed [--shrink N]] [--job PATTERN] [--sql] [--plans]
const { command } = require('../side-by-side/command');
const { Comparison } = require('../side-by-side/comparison');
const { DATABASES, eachDatabase } = require('../side-by-side/databases');
const { printStatements } = require('../side-by-side/statements');
const { compareWithHandWritten } = require('./by-hand');
const { faultsOf, jobLine, JOBS_HEAD, summary } = require('./report');

const suite = require('./suite')();

async function runJobs(database, names, asked) {
  const comparison = await Comparison.open(database, require.resolve('./suite'), {}, asked);
  const results = [];
  console.log(`\n### Large tables on ${DATABASES[database.dialect].title}\n\n${JOBS_HEAD}`);
  try {
    for (const name of names) {
      const { loose, written } = suite.job(name);
      // The option is a find's, so a write is not tried with it.
      const alsoWith = loose && !written ? { stableOrder: false } : undefined;
      results.push({ name, loose, written, ...(await comparison.measure(name, alsoWith)) });
      console.log(jobLine(results.at(-1)));
    }
  } finally {
    comparison.close();
  }
  return results;
}

async function printDetails(database, { name, loose, sequelize, rowan, variant }, withPlans) {
  console.log(`\n#### ${name}${loose ? `\n\n† ${loose}.` : ''}`);
  const outcomes = { Sequelize: sequelize, Rowan: rowan, 'Rowan, stableOrder: false': variant };
  for (const [title, outcome] of Object.entries(outcomes))
    if (outcome) await printStatements(database, title, outcome, withPlans);
}

const OPTIONS = {
  job: { type: 'string', default: '' },
  list: { type: 'boolean' },
  composed: { type: 'boolean' },
  shrink: { type: 'string' },
};

command(OPTIONS, async (asked) => {
  const chosen = asked.composed ? require('./composed-suite')() : suite;
  const names = chosen.names.filter((name) => new RegExp(asked.job, 'i').test(name));
  if (names.length === 0) throw new Error(`No job's name matches "${asked.job}". --list gives the names.`);
  if (asked.list) {
    console.log(names.join('\n'));
    return true;
  }
  if (asked.composed) return compareWithHandWritten(names, asked);
  if (asked.shrink)
    throw new Error('--shrink needs --composed: the other jobs name rows of the full tables.');
  const runs = [];
  for await (const database of eachDatabase(asked)) {
    const results = await runJobs(database, names, asked);
    runs.push({ title: DATABASES[database.dialect].title, results });
    if (asked.sql || asked.plans)
      for (const result of results) await printDetails(database, result, asked.plans);
  }
  console.log(`\n### Large tables\n\n${summary(runs)}`);
  console.log("\nTimes are milliseconds. Bold is over the bar: twice Sequelize's time plus 5 ms.");
  console.log("† Sequelize's answer is open or wrong, and is not compared.");
  const faults = runs.flatMap(({ title, results }) =>
    results.flatMap(faultsOf).map((fault) => `${title}: ${fault}`),
  );
  for (const fault of faults) console.error(`\n${fault}`);
  return faults.length === 0;
});
