const { DataTypes, literal, Op } = require('@rowan-orm/core');
const { chapter, expect, SEVERAL_CONNECTIONS, setup, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

const SEED = 20_240_613;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

// No drawn write makes a row start to match another's condition. Below SERIALIZABLE, not even a database's own
// statements are serial then.
const VERBS = {
  update: {
    matches: (job) => !job.gone && job.fuel === 2,
    apply: (job, worker) => ({ ...job, fuel: 0, worker }),
    run: async (Job, options, worker) =>
      (await Job.update({ fuel: 0, worker }, { ...options, where: { ...options.where, fuel: 2 } }))[0],
  },
  decrement: {
    matches: (job) => !job.gone && job.fuel > 0,
    apply: (job) => ({ ...job, fuel: job.fuel - 1 }),
    run: async (Job, options) => {
      const where = { ...options.where, fuel: { [Op.gt]: 0 }, deletedAt: null };
      return (await Job.decrement('fuel', { ...options, where }))[0][1];
    },
  },
  increment: {
    matches: (job) => !job.gone && job.fuel > 0 && job.tries < 1,
    apply: (job) => ({ ...job, tries: job.tries + 1 }),
    run: async (Job, options) => {
      const where = { ...options.where, fuel: { [Op.gt]: 0 }, tries: { [Op.lt]: 1 }, deletedAt: null };
      return (await Job.increment('tries', { ...options, where }))[0][1];
    },
  },
  'instance.decrement': {
    matches: (job) => !job.gone && job.fuel > 0,
    apply: (job) => ({ ...job, fuel: job.fuel - 1 }),
    run: async (Job, { where: { id } }) => {
      const job = Job.build({ id }, { isNewRecord: false, raw: true });
      await job.decrement('fuel', { where: { fuel: { [Op.gt]: 0 }, deletedAt: null } });
      return job.fuel === undefined ? 0 : 1;
    },
  },
  destroy: {
    matches: (job) => !job.gone && job.fuel === 2,
    apply: (job) => ({ ...job, gone: true }),
    run: (Job, options) => Job.destroy({ ...options, where: { ...options.where, fuel: 2 } }),
  },
  'destroy for good': {
    matches: (job) => job.fuel > 0,
    apply: () => undefined,
    run: (Job, options) =>
      Job.destroy({ ...options, force: true, where: { ...options.where, fuel: { [Op.gt]: 0 } } }),
  },
  restore: {
    matches: (job) => job.gone && job.fuel === 0,
    apply: (job) => ({ ...job, gone: false }),
    run: (Job, options) =>
      Job.restore({ ...options, where: { ...options.where, fuel: 0, deletedAt: { [Op.ne]: null } } }),
  },
};

const drawnWrite = (verbs) =>
  fc
    .record({
      verb: fc.constantFrom(...verbs),
      scoped: fc.boolean(),
      individualHooks: fc.boolean(),
      id: fc.constantFrom(undefined, undefined, undefined, 1, 2),
      limit: fc.constantFrom(undefined, 1, 1, 2),
      direction: fc.constantFrom(undefined, 'ASC', 'DESC'),
    })
    .map((write) => (write.verb === 'instance.decrement' ? { verb: write.verb, id: write.id ?? 1 } : write));

const drawnRace = fc
  .constantFrom(Object.keys(VERBS), ...Object.keys(VERBS).map((verb) => [verb]))
  .chain((verbs) => fc.tuple(fc.boolean(), fc.constant(verbs)))
  .chain(([mixed, verbs]) =>
    fc.array(drawnWrite(mixed ? Object.keys(VERBS) : verbs), { minLength: 3, maxLength: 4 }),
  );

/** Five jobs to work on and three to restore. The third of each is on another organisation's board. */
const JOBS = times(8, (at) => ({
  id: at + 1,
  boardId: at % 5 === 2 ? 2 : 1,
  fuel: at < 5 ? 2 : 0,
  tries: 0,
  worker: null,
  gone: at >= 5,
}));

function subsets(items, size) {
  if (size === 0) return [[]];
  return items.flatMap((item, at) => subsets(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]));
}

/** Each set of rows that a write may reach when it runs alone. */
function choices(jobs, { verb, scoped, id, limit, direction }) {
  const matching = jobs.filter(
    (job) => VERBS[verb].matches(job) && (!scoped || job.boardId === 1) && (!id || job.id === id),
  );
  if (limit === undefined) return [matching];
  if (!direction) return subsets(matching, Math.min(limit, matching.length));
  return [(direction === 'DESC' ? matching.toReversed() : matching).slice(0, limit)];
}

/** Whether the writes, one after another in some order, give the counts, the hooks and the rows that were seen. */
function isSerial(jobs, pending, final) {
  if (pending.length === 0) return JSON.stringify(jobs) === JSON.stringify(final);
  return pending.some((write) =>
    choices(jobs, write).some((chosen) => {
      if (chosen.length !== write.count) return false;
      if (write.hooked && String(chosen.map(({ id }) => id).sort()) !== String(write.hooked.toSorted()))
        return false;
      const next = jobs.flatMap((job) =>
        chosen.includes(job) ? (VERBS[write.verb].apply(job, write.worker) ?? []) : job,
      );
      return isSerial(
        next,
        pending.filter((other) => other !== write),
        final,
      );
    }),
  );
}

chapter('racing conditional writes', { timeout: 60_000 }, () => {
  setup(async ({ sequelize }) => {
    const Board = sequelize.define('board', { org: DataTypes.INTEGER }, { timestamps: false });
    const Job = sequelize.define(
      'job',
      { fuel: DataTypes.INTEGER, tries: DataTypes.INTEGER, worker: DataTypes.INTEGER },
      { paranoid: true },
    );
    const board = Job.belongsTo(Board);
    Job.addScope('own', { include: [{ association: board, where: { org: 1 }, attributes: [] }] });
    for (const hook of ['afterUpdate', 'afterDestroy', 'afterRestore'])
      Job.addHook(hook, (job, { hooked }) => void hooked?.push(job.id));
    await sequelize.sync();
    await Board.bulkCreate([{ org: 1 }, { org: 2 }]);
    // With the connections open, the workers start together.
    await Promise.all(times(5, () => Job.count()));
    return { Job, queue: (count) => Job.bulkCreate(times(count, () => ({ fuel: 2, tries: 0, boardId: 1 }))) };
  });

  test('end as some serial order of them would', async ({ Job }) => {
    const perform = async (write, worker) => {
      const { verb, scoped, individualHooks, id, limit, direction } = write;
      const hooked = individualHooks && !verb.endsWith('crement') ? [] : undefined;
      const order = direction && [['id', direction]];
      const options = { where: id ? { id } : {}, individualHooks, limit, order, hooked };
      return {
        ...write,
        worker,
        hooked,
        count: await VERBS[verb].run(scoped ? Job.scope('own') : Job, options, worker),
      };
    };
    const race = async (writes) => {
      await Job.destroy({ where: {}, force: true });
      await Job.bulkCreate(JOBS.map((job) => ({ ...job, deletedAt: job.gone ? new Date() : null })));
      const outcomes = await Promise.allSettled(writes.map(perform));
      // A database may end a deadlock by refusing a write, which then must have changed nothing.
      for (const { reason } of outcomes) if (reason && !reason.retryable) throw reason;
      const done = outcomes.flatMap(({ value }) => value ?? []);
      const final = (await Job.findAll({ paranoid: false, order: ['id'] })).map(
        ({ id, boardId, fuel, tries, worker, deletedAt }) => ({
          id,
          boardId,
          fuel,
          tries,
          worker,
          gone: !!deletedAt,
        }),
      );
      expect(isSerial(JOBS, done, final), JSON.stringify({ done, final })).to.equal(true);
    };
    await fc.assert(fc.asyncProperty(drawnRace, race), { seed: SEED, numRuns: 120, endOnFailure: true });
  });

  const CLAIMS = {
    'a limit': { limit: 1 },
    'an order': { limit: 1, order: [['id', 'ASC']] },
    individualHooks: { limit: 1, individualHooks: true },
    'an include': { limit: 1, scope: 'own' },
  };
  for (const [form, { scope, ...options }] of Object.entries(CLAIMS)) {
    const claim = async (Job, worker, transaction) =>
      (await Job.scope(scope).update({ worker }, { ...options, where: { worker: null }, transaction }))[0];

    test(`sixty claims with ${form} take sixty jobs`, async ({ Job, queue, statements }) => {
      await queue(60);
      expect(await Promise.all(times(60, (worker) => claim(Job, worker)))).to.eql(times(60, () => 1));
      expect(await Job.count({ distinct: true, col: 'worker' })).to.equal(60);
      // Losing again in every round would take about ten thousand.
      expect(statements.length).to.be.below(2500);
    });

    test(
      `claims with ${form} move on inside transactions that have read before`,
      { needs: [SEVERAL_CONNECTIONS, 'rowLocks'] },
      async ({ sequelize, Job, queue }) => {
        await queue(8);
        // A server that holds a transaction to its snapshot refuses the losers instead, and they begin again.
        const work = (worker) =>
          sequelize.transaction({ retryOnConflict: 20 }, async (transaction) => {
            await Job.count({ transaction });
            return claim(Job, worker, transaction);
          });
        expect(await Promise.all(times(8, work))).to.eql(times(8, () => 1));
        expect(await Job.count({ distinct: true, col: 'worker' })).to.equal(8);
      },
    );
  }

  test('a row that has lost its place in the order is not taken again', async ({ Job, queue }) => {
    await queue(6);
    const leastTried = { where: {}, order: [['tries', 'ASC']], limit: 1 };
    await Promise.all(times(6, () => Job.increment('tries', leastTried)));
    expect(await Job.count({ where: { tries: 1 } })).to.equal(6);
  });

  test('a guarded decrement through a scope does not overdraw', async ({ Job, queue }) => {
    const [job] = await queue(1);
    await Promise.all(
      times(6, () => Job.scope('own').decrement('fuel', { where: { fuel: { [Op.gte]: 1 } } })),
    );
    expect((await job.reload()).fuel).to.equal(0);
  });

  test('only rows that had their hooks and still match are written', async ({ Job, queue }) => {
    await queue(3);
    await Job.update({ fuel: 0 }, { where: { id: 3 } });
    Job.beforeUpdate(async ({ id }) => {
      if (id !== 1) return;
      await Job.update({ fuel: literal('2 - fuel') }, { where: { id: [2, 3] }, transaction: null });
    });
    const hooked = [];
    const [count, jobs] = await Job.update(
      { worker: 7 },
      { where: { fuel: 2 }, individualHooks: true, hooked },
    );
    expect([count, jobs.map(({ id }) => id), hooked]).to.eql([1, [1], [1]]);
    expect(await Job.count({ where: { worker: 7 } })).to.equal(1);
  });

  test("a row that has left the scope's include is not written", async ({ Job, queue }) => {
    await queue(1);
    Job.beforeDestroy(() => Job.update({ boardId: 2 }, { where: {} }));
    expect(await Job.scope('own').destroy({ where: {}, individualHooks: true })).to.equal(0);
    expect(await Job.count()).to.equal(1);
  });

  test('rows are chosen by a composite key, however many, or by none', async ({ sequelize }) => {
    const part = () => ({ type: DataTypes.INTEGER, primaryKey: true });
    const Cell = sequelize.define(
      'cell',
      { x: part(), y: part(), n: DataTypes.INTEGER },
      { timestamps: false },
    );
    const Tally = sequelize.define(
      'tally',
      { n: DataTypes.INTEGER, note: DataTypes.STRING },
      { timestamps: false },
    );
    Tally.removeAttribute('id');
    await sequelize.sync();
    await Cell.bulkCreate(times(1100, (x) => ({ x, y: 1, n: 0 })));
    await Tally.bulkCreate([{ n: 1 }, { n: 1 }, { n: 1 }, { n: 2 }]);
    const each = { where: {}, individualHooks: true };

    expect((await Cell.update({ n: 1 }, each))[0]).to.equal(1100);
    expect((await Tally.update({ n: 5 }, { ...each, where: { n: 1 }, limit: 2 }))[0]).to.equal(2);
    expect(await Tally.sum('n')).to.equal(13);
    expect(await Tally.destroy(each)).to.equal(4);
  });
});
