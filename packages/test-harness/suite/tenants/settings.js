// The options `role` and `settings`, as row-level security sees them.
const { DatabaseError, DataTypes, UnsupportedFeatureError } = require('@rowan-orm/core');
const {
  ability,
  chapter,
  expect,
  lacks,
  rejection,
  section,
  setup,
  test,
} = require('@rowan-orm/test-harness');

/** It is built in since PostgreSQL 14, so no test makes a role, which would outlive its database. Policies apply to it. */
const READER = 'pg_read_all_data';
const INVALID = { code: 'ROWAN_INVALID_OPTION' };
const of = (orgId) => ({ role: READER, settings: { 'app.org_id': orgId } });

chapter('roles and settings', () => {
  test('are refused by name', { needs: [lacks('localSettings')] }, async ({ sequelize }) => {
    await rejection(
      sequelize.transaction({ role: 'member' }, () => {}),
      UnsupportedFeatureError,
      /option role/,
    );
    await rejection(
      () => sequelize.withContext({}, { settings: { 'a.b': 1 } }, () => {}),
      UnsupportedFeatureError,
      /option settings/,
    );
  });

  test('name the correction that gives them back to the application', async ({ sequelize }) => {
    for (const own of [{ role: { name: 'editor' } }, { settings: { audit: { user: 1 } } }]) {
      await rejection(
        sequelize.transaction(own, () => {}),
        /corrections: \{ transactionSettings: false \}/,
      );
    }
  });

  test(
    "are the application's own options while transactionSettings is off",
    { options: { corrections: { transactionSettings: false } } },
    async ({ sequelize }) => {
      const role = await sequelize.transaction({ role: 'no such role' }, async (transaction) => {
        await sequelize.query('SELECT 1', { transaction });
        return transaction.options.role;
      });
      expect(role).to.equal('no such role');
    },
  );

  section('under row-level security', { needs: ['localSettings'], options: { pool: { max: 2 } } }, () => {
    setup(async ({ sequelize }) => {
      const Page = sequelize.define('page', { orgId: DataTypes.INTEGER }, { timestamps: false });
      await sequelize.sync();
      await Page.bulkCreate([1, 1, 1, 2, 2, 3].map((orgId) => ({ orgId })));
      await sequelize.query(`
        ALTER TABLE pages ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON pages USING ("orgId"::text = current_setting('app.org_id', true))`);
      const value = async (sql, options) =>
        (await sequelize.query(`SELECT ${sql} AS v`, { ...options, plain: true })).v;
      /** The tenant's setting, and whether the role is in force. */
      const state = (options) =>
        value(
          `concat(current_setting('app.org_id', true), CASE WHEN current_user = '${READER}' THEN ' reader' END)`,
          options,
        );
      return { Page, value, state, as: (orgId, work) => sequelize.withContext({}, of(orgId), work) };
    });

    test('hold in a transaction, and end with it', async ({ sequelize, Page, state }) => {
      expect(await sequelize.transaction(of(2), (transaction) => Page.count({ transaction }))).to.equal(2);
      const transaction = await sequelize.transaction(of(1));
      expect(await state({ transaction })).to.equal('1 reader');
      await transaction.rollback();
      expect(await Promise.all([state(), state(), Page.count()])).to.deep.equal(['', '', 6]);
    });

    for (const pipeline of [undefined, true]) {
      test(
        `keep contexts apart on a small pool${pipeline ? ', with pipeline' : ''}`,
        { needs: pipeline ? [ability('batches')] : [], options: { pipeline, pool: { max: 2 } } },
        async ({ sequelize, Page }) => {
          const look = async () => {
            const [{ count }, ...found] = await Promise.all([
              Page.findAndCountAll(),
              Page.findByPk(1),
              Page.findByPk(4),
            ]);
            return [count, ...found.map(Boolean)];
          };
          const orgIds = [1, 2, undefined, 3, 1, undefined, 2];
          const seen = await Promise.all(
            orgIds.map((orgId) => (orgId ? sequelize.withContext({}, of(orgId), look) : look())),
          );
          const expected = {
            1: [3, true, false],
            2: [2, false, true],
            3: [1, false, false],
            undefined: [6, true, true],
          };
          expect(seen).to.deep.equal(orgIds.map((orgId) => expected[orgId]));
        },
      );
    }

    test('end with a savepoint, however that ends', async ({ sequelize, state }) => {
      await sequelize.transaction({ settings: { 'app.org_id': 1 } }, async (transaction) => {
        const inner = { transaction, ...of(2) };
        expect(await sequelize.transaction(inner, () => state({ transaction }))).to.equal('2 reader');
        expect(await state({ transaction })).to.equal('1');
        await rejection(
          sequelize.transaction(inner, () => sequelize.query('SELECT 1/0', { transaction })),
          /division/,
        );
        expect(await state({ transaction })).to.equal('1');
        expect(
          await sequelize.transaction({ ...inner, nestMode: 'reuse' }, () => state({ transaction })),
        ).to.equal('2 reader');
        expect(await state({ transaction })).to.equal('1');
      });
    });

    test('are set again after a rollback has undone them', async ({ sequelize, state }) => {
      await sequelize.transaction(of(1), async (transaction) => {
        const savepoint = await sequelize.transaction({ transaction });
        await state({ transaction: savepoint });
        await savepoint.rollback();
        expect(await state({ transaction })).to.equal('1 reader');
      });
      await sequelize.transaction(of(1), async (transaction) => {
        await sequelize.query('SAVEPOINT mine', { transaction });
        await rejection(sequelize.query('SELECT 1/0', { transaction }), /division/);
        await sequelize.query('ROLLBACK TO SAVEPOINT mine', { transaction });
        expect(await state({ transaction })).to.equal('1 reader');
      });
    });

    test('follow the contexts that take turns in one transaction', async ({ sequelize, state, as }) => {
      await sequelize.transaction(async (transaction) => {
        const look = () => state({ transaction });
        await sequelize.query("SET LOCAL app.org_id = 'before'", { transaction });
        const inner = () => sequelize.withContext({}, { settings: { 'APP.org_id': 3 } }, look);
        const seen = await Promise.all([as(1, look), look(), as(2, look), as(1, inner), look()]);
        expect(seen).to.deep.equal(['1 reader', 'before', '2 reader', '3 reader', 'before']);
      });
    });

    test("go from a context to its transactions, under the transaction's own", async ({
      sequelize,
      state,
      as,
    }) => {
      const transaction = await as(1, () => sequelize.transaction());
      expect(await state({ transaction })).to.equal('1 reader');
      await transaction.commit();
      const own = { settings: { 'app.org_id': 2 } };
      expect(await as(1, () => sequelize.transaction(own, (transaction) => state({ transaction })))).to.equal(
        '2 reader',
      );
    });

    test('hold for a stream until it is closed', async ({ sequelize, Page, state, as }) => {
      const read = async (stream, between) => {
        const orgIds = [];
        for await (const { orgId } of stream) orgIds.push(orgId, ...(between ? [await between()] : []));
        return orgIds;
      };
      const stream = as(1, () => Page.stream({ batchSize: 1 }));
      expect(await as(2, () => read(stream, state))).to.deep.equal([
        1,
        '2 reader',
        1,
        '2 reader',
        1,
        '2 reader',
      ]);
      expect(await read(as(2, () => sequelize.stream('SELECT * FROM pages')))).to.deep.equal([2, 2]);
      for await (const page of as(1, () => Page.stream({ batchSize: 1 }))) if (page) break;
      await rejection(read(as(1, () => sequelize.stream('SELECT 1/0'))), /division/);
      await sequelize.transaction(async (transaction) => {
        const inside = as(2, () => Page.stream({ batchSize: 1, transaction }));
        expect(await read(inside, () => Page.count({ transaction }))).to.deep.equal([2, 6, 2, 6]);
      });
      expect(await Promise.all([state(), state()])).to.deep.equal(['', '']);
    });

    test('leave nothing behind after a failure', async ({ sequelize, Page, state, as }) => {
      await rejection(
        as(1, () => Page.create({ orgId: 1 })),
        DatabaseError,
        /permission denied/,
      );
      await rejection(
        sequelize.withContext({}, { role: 'no such role' }, () => Page.count()),
        /no such role/,
      );
      await rejection(
        sequelize.transaction({ role: 'no such role' }, (transaction) => Page.count({ transaction })),
        /no such role/,
      );
      expect(await Promise.all([state(), state(), Page.count()])).to.deep.equal(['', '', 6]);
    });

    test('save a write outside a transaction, or say why not', async ({ sequelize, Page }) => {
      await sequelize.query(`
        ALTER TABLE pages ALTER "orgId" SET DEFAULT current_setting('app.org_id')::int,
          ADD code int UNIQUE DEFERRABLE INITIALLY DEFERRED`);
      await sequelize.withContext({}, { settings: { 'app.org_id': 9 } }, async () => {
        await sequelize.query('INSERT INTO pages (code) VALUES (1)');
        await rejection(sequelize.query('INSERT INTO pages (code) VALUES (1)'), /Validation error/);
        await Page.create();
        await Page.bulkLoad([{}, {}]);
      });
      expect(await Page.count({ where: { orgId: 9 } })).to.equal(4);
    });

    test('go together with a search path', async ({ value, state, as }) => {
      const options = { searchPath: 'pg_catalog' };
      expect(
        await as(1, () => Promise.all([state(options), value('current_schema()', options)])),
      ).to.deep.equal(['1 reader', 'pg_catalog']);
      expect(await Promise.all([state(), value('current_schema()')])).to.deep.equal(['', 'public']);
    });

    test("hold inside a test's transaction, and end there too", async ({ sequelize, Page, state, as }) => {
      await sequelize.beginTestTransaction();
      try {
        expect(
          await Promise.all([as(1, () => Page.count()), Page.count(), as(2, () => Page.count())]),
        ).to.deep.equal([3, 6, 2]);
        expect(await sequelize.transaction(of(3), (transaction) => Page.count({ transaction }))).to.equal(1);
        expect(await state()).to.equal('');
      } finally {
        await sequelize.rollbackTestTransaction();
      }
    });

    test('keep text as text', async ({ sequelize, value }) => {
      const text = "it's \\'); $1 ? :a -- é";
      const read = () => value("current_setting('app.user')");
      expect(await sequelize.withContext({}, { settings: { 'app.user': text } }, read)).to.equal(text);
      await rejection(sequelize.withContext({}, { role: text }, read), DatabaseError, /does not exist/);
    });

    test('are refused if they would be lost', async ({ sequelize }) => {
      const settings = [{ 'a.b': undefined }, { 'a.b': {} }, { 'a.b': 'x\0' }, { ROLE: READER }, 'a.b'];
      for (const session of [
        { role: undefined },
        { role: 'none' },
        ...settings.map((each) => ({ settings: each })),
      ]) {
        await rejection(
          sequelize.transaction(session, () => {}),
          INVALID,
        );
        await rejection(() => sequelize.withContext({}, session, () => {}), INVALID);
      }
      await rejection(
        () => sequelize.withContext({}, { setting: {} }, () => {}),
        INVALID,
        /no option setting/,
      );
      await rejection(() => sequelize.withContext(of(1), () => {}), INVALID, /not sent to the database/);
    });
  });
});
