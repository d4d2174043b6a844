const { inspect } = require('node:util');
const { DatabaseError } = require('@rowan-orm/core');
const { chapter, expect, rejection, SERVER, setup, test } = require('@rowan-orm/test-harness');
const { listen, withNotes } = require('./support/fixtures');

async function logged(work) {
  const calls = [];
  await work((...args) => calls.push(args));
  return calls;
}

chapter('logging and tracing', () => {
  setup(withNotes);

  test('logs each statement with its options, and without its values', async ({ Note }) => {
    const [[message, options], ...more] = await logged((logging) =>
      Note.create({ body: 'private' }, { logging, tag: 7 }),
    );
    expect(more).to.deep.equal([]);
    expect(message)
      .to.match(/^Executing \(default\): .*INSERT/)
      .and.not.include('private');
    expect(options).to.include({ tag: 7, type: 'INSERT', model: Note });
  });

  test('shows values under logQueryParameters', async ({ sequelize, Note }) => {
    sequelize.options.logQueryParameters = true;
    const [[message]] = await logged((logging) => Note.findAll({ where: { body: 'shown' }, logging }));
    expect(message).to.match(/; "shown"$/);
  });

  test('gives the time taken under benchmark', async ({ Note }) => {
    const [[message, milliseconds]] = await logged((logging) => Note.count({ logging, benchmark: true }));
    expect(message).to.match(/^Executed \(default\): SELECT/);
    expect(milliseconds).to.be.a('number').and.at.least(0);
  });

  test('is silenced for one query by false', async ({ Note, record }) => {
    expect(await record(() => Note.count({ logging: false }))).to.deep.equal([]);
  });

  test("names a statement's transaction", async ({ sequelize, Note }) => {
    await sequelize.transaction(async (transaction) => {
      const [[message]] = await logged((logging) => Note.count({ transaction, logging }));
      expect(message).to.include(`(${transaction.id})`);
    });
  });

  test(
    'keeps the password out of the options that it is given',
    { needs: [SERVER] },
    async ({ sequelize }) => {
      const calls = await logged((logging) => sequelize.transaction({ logging }, async () => {}));
      expect(inspect(calls, { depth: 10 }))
        .to.include('Transaction')
        .and.not.include('password');
    },
  );

  test('frees the connection when the logger throws', async ({ open }) => {
    const sequelize = open({ pool: { max: 1 } });
    const logging = (message) => {
      if (/COMMIT|ROLLBACK/.test(message)) throw new Error('the log is full');
    };
    await rejection(
      sequelize.transaction({ logging }, async () => {}),
      /the log is full/,
    );
    expect(await sequelize.transaction(async () => 'works')).to.equal('works');
  });

  test('passes every statement through sequelize.query', async ({ sequelize, Note, record }) => {
    const seen = [];
    const { query } = sequelize;
    sequelize.query = function (sql, options) {
      seen.push(sql);
      return query.call(this, sql, { ...options });
    };
    const statements = await record(() =>
      sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction })),
    );
    expect(seen).to.deep.equal(statements).and.have.length.of.at.least(3);
    expect(query).to.have.length(2);
  });

  test('runs the text that a wrapper of sequelize.query gives', async ({ sequelize, Note, record }) => {
    await Note.create({ body: 'a' });
    const { query } = sequelize;
    sequelize.query = (sql, options) => query.call(sequelize, `/* route */ ${sql}`, options);
    const [statement] = await record(async () =>
      expect(await Note.count({ where: { body: 'a' } })).to.equal(1),
    );
    expect(statement).to.match(/^\/\* route \*\/ SELECT/);
  });

  test('runs the query hooks around a statement that fails too', async ({ sequelize }) => {
    const calls = [];
    sequelize.beforeQuery((options, { sql }) => calls.push(`before ${options.type} ${sql}`));
    sequelize.afterQuery((options, { sql }) => calls.push(`after ${options.type} ${sql}`));
    await rejection(sequelize.query('SELECT * FROM absent'), DatabaseError);
    expect(calls).to.deep.equal(['before RAW SELECT * FROM absent', 'after RAW SELECT * FROM absent']);
  });

  test('lets a query hook run a statement in the same transaction', async ({ sequelize, Note, bodies }) => {
    sequelize.beforeQuery(async (options) => {
      if (options.type === 'INSERT')
        await sequelize.query("INSERT INTO notes (body) VALUES ('audit')", {
          ...options,
          type: 'RAW',
          bind: undefined,
        });
    });
    await sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction }));
    expect(await bodies()).to.deep.equal(['a', 'audit']);
  });

  test('publishes queries, without their values unless asked', async ({ sequelize, Note, defer }) => {
    const [starts, ends] = [listen('rowan:query:start', defer), listen('rowan:query:end', defer)];
    await Note.create({ body: 'a' });
    await Note.findAll({ where: { body: 'a' }, logQueryParameters: true });
    const error = await rejection(sequelize.query('SELECT * FROM absent'), DatabaseError);
    expect(starts.map(({ type }) => type)).to.deep.equal(['INSERT', 'SELECT', 'RAW']);
    expect(ends.map(({ parameters }) => parameters)).to.deep.equal([undefined, ['a'], undefined]);
    expect(ends[1]).to.include({ model: Note, rowCount: 1 });
    expect(ends[1].duration).to.be.above(0);
    expect(ends[2].error).to.equal(error);
  });

  test('counts connections and remembered plans', async ({ sequelize, Note }) => {
    const before = sequelize.statistics().planCache;
    for (const id of [1, 2, 3]) await Note.findByPk(id);
    const { pools, planCache } = sequelize.statistics();
    expect([planCache.misses - before.misses, planCache.hits - before.hits]).to.deep.equal([1, 2]);
    expect(pools.map(({ role, using }) => [role, using])).to.deep.equal([['primary', 0]]);
  });

  test('publishes transactions', async ({ sequelize, defer }) => {
    const events = listen('rowan:transaction', defer);
    await sequelize.transaction(async () => {});
    await (await sequelize.transaction()).rollback();
    expect(events.map(({ event }) => event)).to.deep.equal(['begin', 'commit', 'begin', 'rollback']);
  });
});
