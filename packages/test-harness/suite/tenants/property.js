// Two tenants make every kind of call at once, with drawn arguments and in a drawn order. Each must get the answers,
// and leave the rows, that models without filters give in a database that holds only that tenant's rows.
const { literal, Op } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test, TRANSACTIONS } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { CALLS } = require('./support/calls');
const { defineTracker, idOf, otherThan, ROWS, rowsOf, stock, stockedTracker } = require('./support/tracker');

// ROWAN_PROPERTY_RUNS and ROWAN_PROPERTY_SEED make a longer or another run.
const RUNS = Number(process.env.ROWAN_PROPERTY_RUNS ?? 1);
const SEED = Number(process.env.ROWAN_PROPERTY_SEED ?? 1618);
/** It makes no call, so its rows show any write that goes astray. */
const BYSTANDER = 3;

const CONDITIONS = [
  () => ({}),
  ({ ids }) => ({ id: ids }),
  ({ orgId }) => ({ orgId: otherThan(orgId) }),
  ({ id }) => ({ [Op.or]: [{ id }, { orgId: { [Op.gt]: 0 } }] }),
  () => ({ points: { [Op.gt]: 2 } }),
  () => literal('1 = 0 OR 1 = 1'),
  // Only beside a filter does an operand's `OR` get parentheses, so the twins are given what it then means.
  ({ isTwin }) => (isTwin ? literal('1 = 1') : { points: { [Op.between]: [0, literal('1 OR 1 = 1')] } }),
];

const anyId = fc
  .tuple(fc.integer({ min: 1, max: BYSTANDER }), fc.nat(ROWS - 1))
  .map((parts) => idOf(...parts));
const argumentsOfCall = fc.record({
  id: anyId,
  ids: fc.uniqueArray(anyId, { minLength: 2, maxLength: 6 }),
  condition: fc.nat(CONDITIONS.length - 1),
  row: fc.nat(ROWS - 1),
});

/** Every call once. */
function programsOf(calls) {
  const every = { minLength: calls.length, maxLength: calls.length };
  return fc
    .tuple(fc.shuffledSubarray([...calls.keys()], every), fc.array(argumentsOfCall, every))
    .map(([order, drawn]) => order.map((index, at) => ({ index, ...drawn[at] })));
}

/** What a call is given. `inTenant` runs the reads that only prepare it. */
function argumentsFor(m, orgId, step, at, inTenant = (work) => work()) {
  const isTwin = !m.Project.options.filters;
  let made = 0;
  const fresh = () => {
    const id = orgId * 100_000 + at * 10 + made++;
    return { id, name: `n${id}`, points: 1, ...(isTwin && { orgId }) };
  };
  const own = async (Model) => {
    const rows = await inTenant(() => Model.findAll({ order: [['id', 'ASC']] }));
    return rows[step.row % rows.length];
  };
  const theirs = m.Project.build(rowsOf(otherThan(orgId)).Project[step.row], {
    isNewRecord: false,
    raw: true,
  });
  return {
    ...step,
    o: {},
    where: CONDITIONS[step.condition]({ ...step, orgId, isTwin }),
    theirs,
    fresh,
    own,
  };
}

/** An answer without what may differ: the order of rows and of members, times, and the names of the twins. */
function comparable(answer) {
  const tidy = (key, value) => {
    if (key.endsWith('deletedAt')) return value !== null;
    if (Array.isArray(value))
      return value
        .map((item) => JSON.stringify(item))
        .sort()
        .map((item) => JSON.parse(item ?? 'null'));
    return value && typeof value === 'object' ? Object.fromEntries(Object.entries(value).sort()) : value;
  };
  return JSON.parse(JSON.stringify({ answer }).replaceAll('twin', ''), tidy).answer;
}

/** Two tenants' locks can meet in one index, and the database then undoes one of the calls. */
async function despiteDeadlocks(work) {
  for (let tries = 1; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (!error.retryable || tries === 10) throw error;
    }
  }
}

async function restock(m, orgId, name, options) {
  await m[name].destroy({ ...options, where: {}, force: true });
  await m[name].bulkCreate(rowsOf(orgId)[name], options);
}

async function storedRows({ tables }, orgId) {
  const options = { where: { orgId }, paranoid: false, filters: false };
  const entries = [];
  for (const [name, Model] of Object.entries(tables)) entries.push([name, await Model.findAll(options)]);
  return comparable(Object.fromEntries(entries));
}

/** The answers of a program's calls. Those that aim outside the tenant must be refused, and are left out for twins. */
async function run(m, orgId, calls, program, isFiltered) {
  const answers = [];
  for (const [at, step] of program.entries()) {
    const { title, refused, empties, run: send } = calls[step.index];
    const make = () => despiteDeadlocks(() => send(m, argumentsFor(m, orgId, step, at)));
    try {
      if (!refused) answers.push({ title, step, answer: comparable(await make()) });
      else if (isFiltered) await rejection(make(), { code: 'ROWAN_OUTSIDE_FILTER' });
    } catch (error) {
      throw new Error(`${title}, with ${JSON.stringify(step)}: ${error.message}`, { cause: error });
    }
    if (empties) await despiteDeadlocks(() => restock(m, orgId, empties));
  }
  return answers;
}

chapter('tenants, in drawn calls', { timeout: 120_000 * RUNS }, () => {
  setup(async ({ sequelize, supports }) => ({
    m: await stockedTracker(sequelize, [1, 2, BYSTANDER]),
    calls: CALLS.filter(({ needs }) => needs.every((need) => supports(need))),
  }));

  test("never read or change each other's rows", async ({ sequelize, m, calls }) => {
    let alone;
    const twins = defineTracker(sequelize, () => alone);
    const untouched = await storedRows(m, BYSTANDER);

    async function keepApart(...programs) {
      await stock(m, [1, 2, BYSTANDER]);
      const outcomes = await Promise.allSettled(
        programs.map((program, at) =>
          sequelize.withContext({ orgId: at + 1 }, () => run(m, at + 1, calls, program, true)),
        ),
      );
      for (const { reason } of outcomes) if (reason) throw reason;
      expect(await storedRows(m, BYSTANDER)).to.deep.equal(untouched);
      const left = [await storedRows(m, 1), await storedRows(m, 2)];
      for (const [at, program] of programs.entries()) {
        alone = at + 1;
        await stock(twins, [alone]);
        const expected = await run(twins, alone, calls, program, false);
        outcomes[at].value.forEach(({ title, step, answer }, index) =>
          expect(answer, `${title}, with ${JSON.stringify(step)}`).to.deep.equal(expected[index].answer),
        );
        expect(left[at]).to.deep.equal(await storedRows(twins, alone));
      }
    }

    const property = fc.asyncProperty(programsOf(calls), programsOf(calls), keepApart);
    const { failed, errorInstance } = await fc.check(property, {
      seed: SEED,
      numRuns: RUNS,
      endOnFailure: true,
    });
    if (failed) throw errorInstance;
  });

  const STEP = { id: idOf(1, 1), ids: [idOf(1, 0), idOf(1, 3)], condition: 1, row: 1 };
  const outsideContext = (m, at) =>
    argumentsFor(m, 1, STEP, at, (work) => m.sequelize.withContext({ orgId: 1 }, work));

  test('all fail without a context, and change nothing', { needs: [TRANSACTIONS] }, async ({ m, calls }) => {
    const before = await storedRows(m, 1);
    for (const [at, { title, run: send }] of calls.entries()) {
      const outcome = await (async () => send(m, outsideContext(m, at)))().catch((error) => error);
      expect(outcome?.code, title).to.equal('ROWAN_MISSING_CONTEXT');
    }
    expect(await storedRows(m, 1)).to.deep.equal(before);
  });

  test('need no context for any of their statements once the filter is lifted', async ({ m, calls }) => {
    const o = { filters: { tenant: false } };
    const failures = [];
    for (const [at, { title, refused, empties, run: send }] of calls.entries()) {
      if (refused) continue;
      const drawn = outsideContext(m, at);
      const fresh = () => ({ ...drawn.fresh(), orgId: 1 });
      const linking = title.startsWith('BelongsToMany') && !/get|count|has/.test(title);
      const options = linking ? { ...o, through: { orgId: 1 } } : o;
      await (async () => send(m, { ...drawn, fresh, o: options }))().catch((error) =>
        failures.push(`${title}: ${error.message}`),
      );
      if (empties) await restock(m, 1, empties, { filters: false });
    }
    expect(failures).to.deep.equal([]);
  });
});
