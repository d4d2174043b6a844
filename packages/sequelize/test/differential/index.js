// npm run differential -- DATABASE [--programs N] [--from SEED] [--only reads|writes|migrations] [--url URL] [--report] [--shrink]
// The database that a URL names is emptied. `--shrink` prints the shortest program that shows each difference.
const { parseArgs } = require('node:util');
const { findDatabase } = require('@rowan-orm/test-harness/servers');
const { compareSeeds, describeDifference, shrink } = require('./compare');
const { DATABASES } = require('./databases');
const { drawProgram } = require('./draw-program');

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    programs: { type: 'string', default: '100' },
    from: { type: 'string', default: '1' },
    only: { type: 'string' },
    url: { type: 'string' },
    report: { type: 'boolean' },
    shrink: { type: 'boolean' },
  },
});

async function main([name = 'sqlite']) {
  if (!DATABASES[name])
    throw new Error(`There is no "${name}". Choose ${Object.keys(DATABASES).join(', ')}.`);
  const server = name === 'sqlite' || flags.url ? undefined : await findDatabase(name);
  const database = await DATABASES[name](flags.url ?? server?.url);
  const options = flags.report ? { corrections: 'report' } : {};
  const { agreed, excuses, differences } = await compareSeeds(database, {
    from: Number(flags.from),
    count: Number(flags.programs),
    only: flags.only,
    options,
    onDifference: (difference) => console.log(describeDifference(difference)),
  });
  for (const difference of flags.shrink ? differences : []) {
    const { setup, steps } = await shrink(
      database,
      drawProgram(difference.seed, flags.only),
      difference,
      options,
    );
    console.log(`\n// Seed ${difference.seed}\n${[...setup, ...steps].join('\n')}`);
  }
  for (const [reason, count] of Object.entries(excuses)) console.log(`${count} steps excused: ${reason}`);
  console.log(
    `${flags.programs} programs on ${name}: ${agreed} steps agree, ${differences.length} programs differ`,
  );
  await database.close();
  await server?.stop();
  process.exitCode = differences.length > 0 ? 1 : 0;
}

main(positionals);
