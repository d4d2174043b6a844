const { DataTypes } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { chapter, expect, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { drift, has, plan, stored } = require('./support/objects');

const RUNS = Number(process.env.ROWAN_SCHEMA_RUNS ?? 8);
const SEED = Number(process.env.ROWAN_SEED ?? 11);
const VIEWS = ['inner view', `it's a "view"`, '木'];

const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
const small = fc.integer({ min: 1, max: 3 });
const drawnState = fc.record({
  type: fc.constantFrom('INTEGER', 'BIGINT'),
  extraColumn: fc.boolean(),
  domain: sometimes(small),
  sequence: sometimes(small),
  routine: sometimes(fc.record({ amount: small, returns: fc.constantFrom('int', 'bigint') })),
  trigger: sometimes(fc.constantFrom('a', "b'", '\\')),
  policy: sometimes(small),
  views: fc.tuple(
    ...VIEWS.map(() =>
      sometimes(
        fc.record({
          source: fc.nat(2),
          least: small,
          star: fc.boolean(),
          calls: fc.boolean(),
          kept: fc.boolean(),
        }),
      ),
    ),
  ),
});

function defineViews(sequelize, { views }, kinds, call) {
  const quote = (name) => sequelize.getQueryInterface().quoteIdentifier(name);
  // The outer ones are defined first, so that their order has to be worked out.
  for (const [at, view] of [...views.entries()].reverse()) {
    if (!view) continue;
    const source = view.source < at && views[view.source] ? VIEWS[view.source] : 'things';
    const least = view.calls && call ? `${call}(${view.least})` : view.least;
    const query = `select ${view.star ? '*' : 'n'} from ${quote(source)} where n > ${least}`;
    sequelize.defineObject(
      view.kept && kinds.includes('materializedView') ? 'materializedView' : 'view',
      VIEWS[at],
      { query },
    );
  }
}

/** Defines as much of a drawn state as the database has. */
function define(sequelize, state, { capabilities: { objectKinds: kinds }, abilities }) {
  const wants = (kind, drawn) => drawn !== undefined && kinds.includes(kind);
  const plain = { freezeTableName: true, timestamps: false };
  const { INTEGER, STRING } = DataTypes;
  const attributes = { n: DataTypes[state.type], ...(state.extraColumn && { extra: INTEGER }) };
  if (wants('domain', state.domain))
    attributes.mark = sequelize.defineDomain('mark', {
      type: INTEGER,
      check: `VALUE in (0, ${state.domain})`,
    });
  if (wants('sequence', state.sequence))
    attributes.place = {
      type: INTEGER,
      defaultValue: sequelize.defineSequence('places', { increment: state.sequence }).next,
    };
  const Thing = sequelize.define('things', attributes, plain);
  sequelize.define('log', { n: INTEGER, note: STRING }, plain);

  const adding = wants('function', state.routine) && abilities.addingFunction?.(state.routine.amount);
  if (adding)
    sequelize.defineObject('function', 'plus', { ...adding.definition, returns: state.routine.returns });
  if (wants('trigger', state.trigger)) abilities.copyingTrigger?.(sequelize, sequelize.escape(state.trigger));
  if (wants('policy', state.policy))
    sequelize.defineObject('policy', 'some', { table: Thing, using: `n != ${state.policy}` });
  defineViews(sequelize, state, kinds, adding?.call);
  return sequelize;
}

chapter('drawn objects', { needs: [has('view')] }, () => {
  test(
    'go up to no difference, come back down exactly, and keep the rows',
    { timeout: RUNS * 10_000 },
    async (context) => {
      const engine = await SchemaEngine.open(context.sequelize);
      const empty = await stored(engine);
      const differenceFrom = async (wanted) =>
        engine.diffDatabase(await stored(engine), wanted, { exact: true });

      const property = fc.asyncProperty(drawnState, drawnState, async (from, to) => {
        const [first, second] = [from, to].map((state) => define(context.open(), state, context));
        await first.sync();
        await first.models.things.create({ n: 7 });
        expect(await drift(first)).to.eql([]);
        const original = await stored(engine);

        // A kind that the second state lacks would be left alone, and might then stand in the way.
        const later = await SchemaEngine.open(second);
        const wanted = await later.describeObjects();
        const isUnsaid = ({ kind, implicit }) =>
          !implicit && kind !== 'extension' && !wanted.some((each) => each.kind === kind);
        if (!original.objects.some((object) => isUnsaid(object) && /view/i.test(object.kind))) {
          const { up, down } = await plan(second);
          await up();
          expect(await drift(second)).to.eql([]);
          await down();
        }
        expect((await differenceFrom(original)).map(summarizeChange)).to.eql([]);
        expect(Number(await first.models.things.sum('n'))).to.equal(7);
        await engine.apply(await differenceFrom(empty));
        await Promise.all([first.close(), second.close()]);
      });
      await fc.assert(property, {
        seed: SEED,
        numRuns: RUNS,
        endOnFailure: true,
        includeErrorInReport: true,
      });
    },
  );
});
