// npm run differential -- DATABASE [--programs N] [--from SEED] [--seeds A,B] [--only reads|writes|migrations]
//   [--url URL]... [--report] [--shrink] [--excused]
// Each database that a URL names is emptied, and several run programs side by side. `--shrink` prints the shortest
// program that shows each difference, and `--excused` each step that allowed.js lets pass.
const { parseArgs } = require('node:util');
const { findDatabase } = require('@rowan-orm/test-harness/servers');
const { NOT_COMPARED } = require('./allowed');
const { compareSeeds, describeDifference, shrink } = require('./compare');
const { DATABASES, openDatabases } = require('./databases');
const { times } = require('./dice');
const { drawProgram } = require('./draw-program');

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    programs: { type: 'string', default: '100' },
    from: { type: 'string', default: '1' },
    only: { type: 'string' },
    seeds: { type: 'string' },
    url: { type: 'string', multiple: true },
    excused: { type: 'boolean' },
    report: { type: 'boolean' },
    shrink: { type: 'boolean' },
  },
});

async function main([name = 'sqlite']) {
  if (!DATABASES[name])
    throw new Error(`There is no "${name}". Choose ${Object.keys(DATABASES).join(', ')}.`);
  const server = name === 'sqlite' || flags.url ? undefined : await findDatabase(name);
  const databases = await openDatabases(name, flags.url ?? (server ? [server.url] : []));
  const seeds =
    flags.seeds?.split(',').map(Number) ?? times(Number(flags.programs), (at) => Number(flags.from) + at);
  const options = flags.report ? { corrections: 'report' } : {};
  const { agreed, excuses, differences } = await compareSeeds(databases, {
    seeds,
    only: flags.only,
    options,
    onDifference: (difference) => console.log(describeDifference(difference)),
    onExcused: (step) => flags.excused && console.log(`Excused: ${step.excuse}. ${describeDifference(step)}`),
  });
  for (const difference of flags.shrink ? differences : []) {
    const { setup, steps } = await shrink(
      databases[0],
      drawProgram(difference.seed, flags.only),
      difference,
      options,
    );
    console.log(`\n// Seed ${difference.seed}\n${[...setup, ...steps].join('\n')}`);
  }
  for (const what of flags.excused ? NOT_COMPARED : []) console.log(`Not compared: ${what}`);
  for (const [reason, count] of Object.entries(excuses)) console.log(`${count} steps excused: ${reason}`);
  console.log(
    `${seeds.length} programs on ${name}: ${agreed} steps agree, ${differences.length} programs differ`,
  );
  for (const database of databases) await database.close();
  await server?.stop();
  process.exitCode = differences.length > 0 ? 1 : 0;
}

main(positionals);
