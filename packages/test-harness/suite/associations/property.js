const { chapter, expect, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { worldBuilder } = require('./support/built-world');
const { checkFind } = require('./support/checked-find');
const { drawCall, drawComposedWorld, formsOf } = require('./support/drawn-calls');
const { chooser, drawQuery, drawWorld } = require('./support/drawn-world');

// ROWAN_PROPERTY_QUERIES and ROWAN_PROPERTY_SEED make a longer or another run.
const QUERIES = Number(process.env.ROWAN_PROPERTY_QUERIES ?? 240);
const SEED = Number(process.env.ROWAN_PROPERTY_SEED ?? 2718);
const IS_LONG = QUERIES > 1000;
const QUERIES_PER_WORLD = IS_LONG ? 100 : 40;
const TIME = { timeout: 60_000 + QUERIES * 300 };

/** Builds one drawn world after another, and lets `ask` query each. */
async function inEachWorld(context, draw, ask) {
  const build = worldBuilder(context, SEED);
  const numbers = fc.noBias(fc.infiniteStream(fc.integer({ min: 0, max: 2 ** 30 - 1 })));
  const agrees = async (stream) => {
    const random = () => stream.next().value / 2 ** 30;
    const choose = chooser(random);
    const world = draw(choose);
    const sequelize = context.open({ logging: false, planCacheSize: choose.chance(0.3) ? 0 : undefined });
    try {
      await ask({ sequelize, world, models: await build(sequelize, world), choose, random });
      await sequelize.drop();
    } finally {
      await sequelize.close();
    }
  };
  const numRuns = Math.ceil(QUERIES / QUERIES_PER_WORLD);
  const run = await fc.check(fc.asyncProperty(numbers, agrees), { seed: SEED, numRuns, endOnFailure: true });
  if (run.failed) throw run.errorInstance;
}

/** Gives a function that makes choosers, all of which make the same choices. */
function repeatable(random) {
  const numbers = [];
  return () => {
    let at = 0;
    return chooser(() => (numbers[at++] ??= random()));
  };
}

/** Nothing is shrunk, so the run goes on after a failure, and shows the shortest. */
function expectNone(failures) {
  const shortest = failures.toSorted((left, right) => left.length - right.length).slice(0, 5);
  if (failures.length > 0) throw new Error(`${failures.length} calls failed.\n\n${shortest.join('\n\n')}`);
}

chapter('drawn queries', () => {
  test('give what a plain evaluation in memory gives', TIME, async (context) => {
    let found = 0;
    await inEachWorld(context, drawWorld, async ({ world, models, choose }) => {
      for (let done = 0; done < QUERIES_PER_WORLD; done++) {
        const query = drawQuery(choose, world);
        found += await checkFind(
          models.get(query.table),
          query,
          context.capabilities.nullsSort,
          done % 4 === 0,
        );
      }
    });
    expect(found, 'rows found').to.be.above(QUERIES / 2);
  });

  test('that are composed of others do too, also by a plan made for other values', TIME, async (context) => {
    const { capabilities } = context;
    const tally = { calls: 0, composed: 0, withRows: 0, reused: 0 };
    const uses = Object.fromEntries(formsOf(capabilities).map((form) => [form, 0]));
    const failures = [];
    await inEachWorld(context, drawComposedWorld, async ({ sequelize, world, models, choose, random }) => {
      const hits = () => sequelize.statistics().planCache.hits;
      let shapes;
      for (let done = 0; done < QUERIES_PER_WORLD; done++) {
        // Every second call has the shape of the one before it, and values of its own.
        const isRepeat = done % 2 === 1;
        if (!isRepeat) shapes = repeatable(random);
        const forms = new Set();
        const check = drawCall({ choose: shapes(), values: choose, world, models, capabilities, forms });
        const before = hits();
        try {
          if ((await check()) > 0) tally.withRows++;
        } catch (error) {
          failures.push(`Call ${tally.calls}, with ${[...forms].join(', ')}: ${error.message}`);
        }
        tally.calls++;
        if (forms.size > 0) tally.composed++;
        if (isRepeat && hits() > before) tally.reused++;
        for (const form of forms) uses[form]++;
      }
    });
    if (IS_LONG) console.log(JSON.stringify({ ...tally, uses }));
    expectNone(failures);
    expect(tally.withRows, 'calls that found rows').to.be.above(QUERIES / 3);
    expect(tally.reused, 'calls that reused a plan').to.be.above(QUERIES / 10);
    if (IS_LONG)
      expect(
        Object.keys(uses).filter((form) => !uses[form]),
        'forms never drawn',
      ).to.deep.equal([]);
  });
});
