const { AsyncLocalStorage } = require('node:async_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const { DataTypes, DatabaseError, Sequelize, TransactionRolledBackError } = require('@rowan-orm/core');
const {
  chapter,
  expect,
  rejection,
  section,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { connectionsInUse, defineNote, gate } = require('./support/fixtures');

function giveUp() {
  throw new Error('give up');
}

async function withOrders({ sequelize }) {
  const Note = defineNote(sequelize);
  const Order = sequelize.define('order', { code: DataTypes.STRING(20) }, { timestamps: false });
  const Line = sequelize.define('line', { item: DataTypes.STRING(20) }, { timestamps: false });
  Order.hasMany(Line);
  await sequelize.sync();
  const valuesOf = (code) => ({ code, lines: [{ item: 'tea' }] });
  return {
    Note,
    Order,
    Line,
    place: (options) => Order.create(valuesOf('a'), { include: [Line], ...options }),
    placeAll: (codes) => Order.bulkCreate(codes.map(valuesOf), { include: [Line], individualHooks: true }),
    stored: async () => ({
      orders: await Order.count(),
      notes: (await Note.findAll({ order: ['body'] })).map(({ body }) => body),
    }),
  };
}

function useNamespace({ defer }) {
  const storage = new AsyncLocalStorage();
  Sequelize.useCLS({
    run: (callback) => storage.run(new Map(storage.getStore()), callback),
    get: (key) => storage.getStore()?.get(key),
    set: (key, value) => storage.getStore().set(key, value),
  });
  defer(() => (Sequelize.cls = undefined));
}

function transactionsOfHooks() {
  test('is a savepoint, whatever its options', async ({ sequelize, Note, Order, place, stored }) => {
    const options = { isolationLevel: 'SERIALIZABLE', retryOnConflict: true };
    Order.afterCreate(async ({ id }) => {
      await sequelize.transaction(options, async (transaction) => {
        const { code } = await Order.findByPk(id, { transaction });
        await sequelize.transaction((inner) => Note.create({ body: code }, { transaction: inner }));
      });
      const undone = (transaction) => Note.create({ body: 'undone' }, { transaction }).then(giveUp);
      await rejection(sequelize.transaction(undone), /give up/);
    });
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: ['a'] });
    expect(connectionsInUse(sequelize)).to.equal(0);
  });

  test('is undone with the operation', async ({ sequelize, Note, Order, place, stored }) => {
    Order.afterCreate(() =>
      sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction })).then(giveUp),
    );
    await rejection(place(), /give up/);
    expect(await stored()).to.eql({ orders: 0, notes: [] });
  });

  test('is run again after a conflict', async ({ sequelize, Note, Order, place, stored }) => {
    let tries = 0;
    const conflict = Object.assign(new DatabaseError(new Error('conflict')), { retryable: true });
    Order.afterCreate(() =>
      sequelize.transaction({ retryOnConflict: true }, async (transaction) => {
        await Note.create({ body: `try ${++tries}` }, { transaction });
        if (tries === 1) throw conflict;
      }),
    );
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: ['try 2'] });
  });

  test('takes turns with those of other rows', async ({ sequelize, Note, Order, placeAll, stored }) => {
    Order.afterCreate(async ({ code }) => {
      const transaction = await sequelize.transaction();
      await Note.create({ body: code }, { transaction });
      await Order.count();
      await sleep(10);
      await (code === 'a' || code === 'c' ? transaction.rollback() : transaction.commit());
    });
    await placeAll(['a', 'b', 'c', 'd']);
    expect(await stored()).to.eql({ orders: 4, notes: ['b', 'd'] });
  });

  test('can be open beside another of the same hook', async ({ sequelize, Note, Order, place, stored }) => {
    Order.afterCreate(async () => {
      const [first, second] = [await sequelize.transaction(), await sequelize.transaction()];
      await Note.create({ body: 'a' }, { transaction: first });
      await Note.create({ body: 'b' }, { transaction: second });
      await first.commit();
      await second.commit();
    });
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: ['a', 'b'] });
  });

  test('can be committed after the operation', async ({ sequelize, Note, Order, place, stored }) => {
    let transaction;
    Order.afterCreate(async () => {
      transaction = await sequelize.transaction();
      await Note.create({ body: 'a' }, { transaction });
    });
    await place();
    await Note.create({ body: 'b' }, { transaction });
    await transaction.commit();
    expect(await stored()).to.eql({ orders: 1, notes: ['a', 'b'] });
  });

  test('fails the operation if its rollback undoes rows of that', async ({
    sequelize,
    Order,
    place,
    stored,
  }) => {
    let transaction;
    Order.beforeCreate(async () => void (transaction = await sequelize.transaction()));
    Order.afterCreate(() => transaction.rollback());
    await rejection(place(), TransactionRolledBackError, /other work was written/);
    expect(await stored()).to.eql({ orders: 0, notes: [] });
  });

  test('runs after the operation if it is not awaited', async ({ sequelize, Note, Order, place, stored }) => {
    const placed = gate();
    let late;
    Order.afterCreate(() => {
      late = sequelize.transaction((transaction) =>
        placed.then(() => Note.create({ body: 'a' }, { transaction })),
      );
    });
    Order.afterCreate(giveUp);
    await rejection(place(), /give up/);
    placed.open();
    await late;
    expect(await stored()).to.eql({ orders: 0, notes: ['a'] });
  });

  test('can be begun by one hook and awaited by the next', async ({
    sequelize,
    Note,
    Order,
    place,
    stored,
  }) => {
    let early;
    Order.beforeCreate(() => {
      early = sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction }));
    });
    Order.afterCreate(() => early);
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: ['a'] });
  });
}

function queriesOfHooks() {
  test('may fail and be caught', async ({ sequelize, Note, Order, place, stored }) => {
    await Note.create({ body: 'a' });
    Order.afterCreate(async (_order, { transaction }) => {
      await Promise.all([
        rejection(Note.create({ body: 'a' }), Sequelize.UniqueConstraintError),
        rejection(Note.create({ body: 'a' }, { transaction }), Sequelize.UniqueConstraintError),
        rejection(sequelize.query('SELECT * FROM nowhere'), DatabaseError),
        Note.create({ body: `b${await Order.count()}` }),
      ]);
    });
    await place();
    await Order.findOrCreate({ where: { code: 'b' } });
    await sequelize.transaction((transaction) => place({ transaction }));
    expect(await stored()).to.eql({ orders: 3, notes: ['a', 'b1', 'b2', 'b3'] });
  });

  test('may fail and be caught while a transaction of the hook is open', async (context) => {
    const { sequelize, Note, Order, place, stored } = context;
    Order.afterCreate(async () => {
      const transaction = await sequelize.transaction();
      await rejection(sequelize.query('SELECT * FROM nowhere'), DatabaseError);
      await Note.create({ body: 'a' }, { transaction });
      await transaction.commit();
    });
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: ['a'] });
  });

  test('may be streams that fail and are caught', async ({ sequelize, Line, Order, place, stored }) => {
    const items = async (options) => {
      const found = [];
      for await (const { item } of Line.stream({ batchSize: 1, ...options })) found.push(item);
      return found;
    };
    Order.afterCreate(async () => {
      await rejection(items({ where: sequelize.literal('nowhere = 1') }), DatabaseError);
      expect(await items()).to.eql(['tea']);
    });
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: [] });
  });

  test('leave nothing of a nested create that failed', async ({ Order, Line, place, stored }) => {
    Line.beforeCreate(({ item }) => item === 'bad' && giveUp());
    Order.afterCreate((_order, options) =>
      rejection(Order.create({ lines: [{ item: 'bad' }] }, { ...options, include: [Line] }), /give up/),
    );
    await place();
    expect(await stored()).to.eql({ orders: 1, notes: [] });
  });

  test('are not lost if they are not awaited', async ({ Note, Order, place, stored }) => {
    const late = [];
    const afterTicks = async (ticks) => {
      while (ticks-- > 0) await null;
    };
    Order.afterCreate(({ id }, { transaction }) => {
      const delays = [...[0, 3, 10, 20, 40].map(afterTicks), ...[0, 2, 30].map((time) => sleep(time))];
      for (const [index, delay] of delays.entries()) {
        const write = async (name, options) => {
          const { code } = await delay.then(() => Order.findByPk(id, options));
          await Note.findOrCreate({ where: { body: `${code} ${name} ${index}` }, ...options });
        };
        late.push(write('bare'), write('given', { transaction }));
        late.push(delay.then(() => Note.create({ body: `plain ${index}` })));
      }
    });
    await place();
    await Promise.all(late);
    expect((await stored()).notes).to.have.length(24);
  });

  test('run after a rollback, unless they name the transaction', async ({ Note, Order, place, stored }) => {
    const failed = gate();
    let late;
    Note.beforeCreate(() => failed);
    Order.afterCreate((_order, { transaction }) => {
      const named = rejection(Note.create({ body: 'b' }, { transaction }), /rollback has been called/);
      late = Promise.all([Note.create({ body: 'a' }), named]);
      giveUp();
    });
    await rejection(place(), /give up/);
    failed.open();
    await late;
    expect(await stored()).to.eql({ orders: 0, notes: ['a'] });
  });
}

chapter("an operation's own transaction", { needs: ['savepoints'] }, () => {
  const pool = { max: 1, acquire: 5000 };
  const modes = [
    ['by default', { pool }],
    ['under implicitTransactions', { pool, implicitTransactions: true }],
    ['under useCLS', { pool }, useNamespace],
  ];
  for (const [mode, options, prepare] of modes) {
    section(mode, { options }, () => {
      if (prepare) setup(prepare);
      setup(withOrders);
      section("a hook's transaction", transactionsOfHooks);
      section("a hook's queries", queriesOfHooks);
    });
  }

  test(
    'takes in the transactions and caught errors of a validator',
    { options: { pool } },
    async ({ sequelize }) => {
      const known = async () => {
        await sequelize.transaction((transaction) => sequelize.authenticate({ transaction }));
        await rejection(sequelize.query('SELECT * FROM nowhere'), DatabaseError);
      };
      const Tag = sequelize.define('tag', { name: { type: DataTypes.STRING, validate: { known } } });
      await Tag.sync();
      await Tag.findOrCreate({ where: { name: 'a' } });
      expect(await Tag.count()).to.equal(1);
    },
  );

  section('with the usual pool', () => {
    setup(withOrders);

    test('keeps exactly what its hooks meant to keep, in any mix', async (context) => {
      const { sequelize, Note, Order, Line, placeAll, stored } = context;
      const write = (body, delay, transaction) =>
        Note.create({ body }, { transaction }).then(() => sleep(delay));
      const byHand = (ending) => async (body, delay) => {
        const transaction = await sequelize.transaction();
        await write(body, delay, transaction);
        await transaction[ending]();
      };
      const keeping = {
        query: write,
        caught: (body, delay) => write(body, delay).then(() => rejection(write(body, 0), /Validation error/)),
        findOrCreate: (body) => Note.findOrCreate({ where: { body } }),
        managed: (body, delay) => sequelize.transaction((own) => write(body, delay, own)),
        unmanaged: byHand('commit'),
      };
      const actions = {
        ...keeping,
        managedUndone: (body, delay) =>
          rejection(
            sequelize.transaction((own) => write(body, delay, own).then(giveUp)),
            /give up/,
          ),
        unmanagedUndone: byHand('rollback'),
      };
      const step = fc.record({
        action: fc.constantFrom(...Object.keys(actions)),
        awaited: fc.boolean(),
        before: fc.nat(3),
        inside: fc.nat(3),
      });
      let steps;
      const running = [];
      Order.afterCreate(({ code }) => {
        const { action, awaited, before, inside } = steps[code];
        running.push(sleep(before).then(() => actions[action](code, inside)));
        return awaited ? running.at(-1) : undefined;
      });
      const property = fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 6 }), async (drawn) => {
        steps = drawn;
        for (const model of [Line, Order, Note]) await model.destroy({ where: {} });
        const codes = Object.keys(steps);
        await placeAll(codes);
        await Promise.all(running.splice(0));
        const notes = codes.filter((code) => steps[code].action in keeping);
        expect(await stored()).to.eql({ orders: steps.length, notes });
      });
      await fc.assert(property, { seed: 6, numRuns: 30 });
    });

    test('sends no savepoint for a hook that has no query', async ({ Order, place, record }) => {
      Order.afterCreate(() => sleep(1));
      expect((await record(place)).filter((sql) => /SAVE/.test(sql))).to.eql([]);
    });

    test(
      'is left with transaction: null',
      { needs: [SEVERAL_CONNECTIONS] },
      async ({ sequelize, Order, place }) => {
        let parent = 'unknown';
        Order.afterCreate(() =>
          sequelize.transaction({ transaction: null }, (own) => void (parent = own.parent)),
        );
        await place();
        expect(parent).to.equal(undefined);
      },
    );

    test('does not take an unrelated write down with it', async ({ Note, Order, place, stored }) => {
      const entered = gate();
      Order.afterCreate(() => (entered.open(), sleep(150).then(giveUp)));
      await Promise.all([rejection(place(), /give up/), entered.then(() => Note.create({ body: 'a' }))]);
      expect(await stored()).to.eql({ orders: 0, notes: ['a'] });
    });
  });
});
