// What the drawn calls of property.js leave out: contexts, lifting, other kinds of filter, and what is not filtered.
const {
  DataTypes,
  insertInto,
  literal,
  Op,
  UniqueConstraintError,
  withoutUndefined,
} = require('@rowan-orm/core');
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
const { has } = require('../schema/support/objects');
const { TENANT } = require('./support/tracker');

const { INTEGER, STRING } = DataTypes;
const MISSING = { code: 'ROWAN_MISSING_CONTEXT' };
const OUTSIDE = { code: 'ROWAN_OUTSIDE_FILTER' };
const names = (rows) => rows.map(({ name }) => name).sort();

/** A model whose rows a, b and c are those of the tenants 1, 2 and none. */
async function definePages(sequelize, options) {
  const attributes = { orgId: INTEGER, name: { type: STRING(20), unique: true }, level: INTEGER };
  const Page = sequelize.define('page', attributes, { timestamps: false, filters: TENANT, ...options });
  await Page.sync();
  const rows = [1, 2, null].map((orgId, at) => ({ orgId, name: 'abc'[at], level: at + 1 }));
  await Page.bulkCreate(rows, { filters: false });
  return Page;
}

chapter('filters', () => {
  setup(({ sequelize }) => ({ as: (orgId, work) => sequelize.withContext({ orgId }, work) }));

  section('of a tenant', () => {
    setup(async ({ sequelize }) => ({ Page: await definePages(sequelize) }));

    test('take their values from the innermost context', async ({ sequelize, Page, as }) => {
      await sequelize.withContext({ orgId: 1, user: 'ann' }, async () => {
        expect(names(await as(2, () => Page.findAll()))).to.deep.equal(['b']);
        expect(as(2, () => sequelize.getContext())).to.deep.equal({ orgId: 2, user: 'ann' });
        expect(names(await Page.findAll())).to.deep.equal(['a']);
      });
      expect(sequelize.getContext()).to.equal(undefined);
    });

    test('hold for work that outlives withContext, as after a middleware', async ({ sequelize, Page }) => {
      const values = { orgId: 1 };
      const later = new Promise((resolve) => {
        sequelize.withContext(values, () => void setImmediate(() => resolve(Page.findAll())));
      });
      values.orgId = 2;
      expect(names(await later)).to.deep.equal(['a']);
    });

    test("ignore another instance's context", async ({ Page, open }) => {
      await rejection(
        open().withContext({ orgId: 1 }, () => Page.findAll()),
        MISSING,
        /needs a context/,
      );
    });

    test('fail for an undefined value, before any statement', async ({ sequelize, Page, as, record }) => {
      const sent = await record(async () => {
        await rejection(
          sequelize.withContext({ org: 1 }, () => Page.count()),
          MISSING,
          /orgId. The context has org\./,
        );
        await rejection(
          as(1, () => as(undefined, () => Page.create({ name: 'd' }))),
          MISSING,
        );
      });
      expect(sent).to.deep.equal([]);
      await rejection(() => sequelize.withContext(1, () => {}), { code: 'ROWAN_INVALID_ARGUMENT' });
    });

    test('share a plan between contexts, and none of its values', async ({ sequelize, Page, as }) => {
      await as(1, () => Page.findAll());
      const { misses } = sequelize.statistics().planCache;
      expect(names(await as(2, () => Page.findAll()))).to.deep.equal(['b']);
      expect(sequelize.statistics().planCache.misses).to.equal(misses);
      expect(names(await as(null, () => Page.findAll()))).to.deep.equal(['c']);
    });

    test('keep lookups of one turn apart', async ({ Page, as }) => {
      const found = await Promise.all(
        [1, 2].flatMap((orgId) => as(orgId, () => [1, 2].map((id) => Page.findByPk(id)))),
      );
      expect(found.map((page) => page?.name)).to.deep.equal(['a', undefined, undefined, 'b']);
    });

    test('give a stream the context of its call', async ({ Page, as }) => {
      const read = async (stream) => {
        const rows = [];
        for await (const row of stream) rows.push(row);
        return names(rows);
      };
      const [first, second, third] = [as(1, () => Page.stream()), as(1, () => Page.stream()), Page.stream()];
      expect(await as(2, () => read(first))).to.deep.equal(['a']);
      expect(await read(second)).to.deep.equal(['a']);
      await rejection(
        as(2, () => read(third)),
        MISSING,
      );
    });

    test('give an afterCommit callback the context of its call', async ({ sequelize, Page, as }) => {
      const seen = [];
      const transaction = await sequelize.transaction();
      const look = async () => seen.push(await Page.findAll().then(names, ({ code }) => code));
      as(2, () => transaction.afterCommit(look));
      transaction.afterCommit(look);
      await as(1, () => transaction.commit());
      expect(seen).to.deep.equal([['b'], MISSING.code]);
    });

    test('are lifted by no scope and no hook', async ({ Page, as }) => {
      const lift = (...args) => void (args.at(-1).filters = false);
      for (const type of ['beforeFind', 'beforeCount', 'beforeBulkUpdate', 'beforeBulkDestroy', 'beforeSave'])
        Page.addHook(type, lift);
      Page.beforeBulkCreate((_rows, options) => void (options.filters.tenant = false));
      await as(1, async () => {
        expect(names(await Page.findAll())).to.deep.equal(['a']);
        expect(await Page.count()).to.equal(1);
        expect(await Page.scope({ filters: false }).max('level')).to.equal(1);
        expect(await Page.update({ level: 9 }, { where: {} })).to.deep.equal([1]);
        await rejection(Page.create({ orgId: 2 }), OUTSIDE);
        await rejection(Page.bulkCreate([{ orgId: 2 }], { filters: { other: false } }), OUTSIDE);
        expect(await Page.destroy({ where: {} })).to.equal(1);
      });
    });

    test('are lifted by no include and no subquery', async ({ Page, as }) => {
      const twin = Page.belongsTo(Page, { as: 'twin', foreignKey: 'level', constraints: false });
      const lifting = { attributes: ['id'], filters: false };
      await as(1, async () => {
        await rejection(
          Page.findAll({ include: { association: twin, ...lifting } }),
          /twin cannot lift a filter/,
        );
        await rejection(
          Page.findAll({ where: { id: { [Op.in]: Page.subquery(lifting) } } }),
          /subquery cannot lift/,
        );
      });
    });

    test("stay in a hook's own query, unless it passes the option on", async ({ Page, as }) => {
      const counts = [];
      Page.afterFind(async (_rows, { filters }) =>
        counts.push(await Page.count(), await Page.count({ filters })),
      );
      expect(await as(1, () => Page.findAll({ filters: false }))).to.have.length(3);
      expect(counts).to.deep.equal([1, 3]);
    });

    test('stamp a row before validation and hooks, and check it after them', async ({ Page, as }) => {
      const seen = [];
      Page.beforeValidate((page) => void seen.push(page.orgId));
      Page.beforeCreate((page) => void (page.name === 'moved' && (page.orgId = 1)));
      await as(2, async () => {
        await Page.create({ name: 'd' });
        await Page.create({ name: 'e', orgId: '2' });
        await Page.bulkCreate([{ name: 'f', orgId: 1 }], { fields: ['name'] });
        await rejection(Page.create({ name: 'moved' }), OUTSIDE, /Leave out orgId/);
        await rejection(Page.create({ name: 'g', orgId: null }), OUTSIDE);
        expect(names(await Page.findAll())).to.deep.equal(['b', 'd', 'e', 'f']);
      });
      expect(seen.slice(0, 2)).to.deep.equal([2, '2']);
    });

    test('let a call that lifts them move a row, after which its instance reaches nothing', async ({
      Page,
      as,
    }) => {
      const page = await as(1, () => Page.findOne());
      await rejection(
        as(2, () => page.update({ orgId: 2 })),
        OUTSIDE,
        /not that of the present context/,
      );
      const stale = await as(1, () => Page.findOne());
      await Page.update({ orgId: 2 }, { where: { name: 'a' }, filters: false });
      await as(1, () => stale.update({ level: 9 }));
      expect(await as(2, () => Page.sum('level'))).to.equal(3);
    });

    test("refuse an upsert that meets another's row, and keep none of its rows", async ({ Page, as }) => {
      const rows = [{ name: 'd' }, { name: 'a', level: 8 }, { name: 'b', level: 9 }];
      await as(1, async () => {
        for (const name of ['b', 'c'])
          await rejection(Page.upsert({ name, level: 9 }), OUTSIDE, /unique key of page/);
        await rejection(Page.bulkCreate(rows, { updateOnDuplicate: ['level'] }), OUTSIDE);
      });
      const stored = await Page.findAll({ filters: false, order: ['name'] });
      expect(stored.map(({ orgId, level }) => [orgId, level])).to.deep.equal([
        [1, 1],
        [2, 2],
        [null, 3],
      ]);
    });

    test(
      'keep none of them in a transaction that goes on',
      { needs: [lacks('errorAbortsTransaction')] },
      async ({ sequelize, Page, as }) => {
        const options = { updateOnDuplicate: ['level'] };
        await sequelize.transaction((transaction) =>
          rejection(
            as(1, () => Page.bulkCreate([{ name: 'd' }, { name: 'b' }], { ...options, transaction })),
            OUTSIDE,
          ),
        );
        expect(await Page.count({ filters: false })).to.equal(3);
      },
    );

    test('give a key to one of two tenants that race for it', async ({ Page, as }) => {
      const outcomes = await Promise.allSettled(
        [1, 2].map((orgId) => as(orgId, () => Page.upsert({ name: 'd', level: orgId }))),
      );
      const { orgId, level } = await Page.findOne({ where: { name: 'd' }, filters: false });
      expect(level).to.equal(orgId);
      expect(outcomes[2 - orgId].reason).to.include(OUTSIDE);
    });

    test("tell nothing of another's row that an insert skips or trips over", async ({ Page, as }) => {
      await as(1, async () => {
        const skipping = { ignoreDuplicates: true, returning: true };
        const skipped = [
          await Page.create({ name: 'b' }, skipping),
          ...(await Page.bulkCreate([{ name: 'b' }], skipping)),
        ];
        for (const page of skipped)
          expect([page.id, page.orgId, page.level ?? null]).to.deep.equal([null, 1, null]);
        await rejection(Page.findOrCreate({ where: { name: 'b' } }), UniqueConstraintError);
      });
    });

    test('refuse what only a whole table or a query can say', async ({ sequelize, Page, as }) => {
      await as(1, async () => {
        await rejection(Page.truncate({ cascade: true }), OUTSIDE, /option cascade/);
        await rejection(insertInto(Page, Page.subquery({ attributes: [['level', 'orgId']] })), OUTSIDE);
        await sequelize.truncate();
      });
      expect(names(await Page.findAll({ filters: false }))).to.deep.equal(['b', 'c']);
    });

    test('leave raw SQL and the query interface alone, unless that is given a model', async ({
      sequelize,
      Page,
      as,
    }) => {
      const queryInterface = sequelize.getQueryInterface();
      expect(await sequelize.query('SELECT * FROM pages', { model: Page })).to.have.length(3);
      expect(await queryInterface.select(null, 'pages')).to.have.length(3);
      await as(1, async () => {
        expect(await queryInterface.select(Page, 'pages')).to.have.length(1);
        await queryInterface.bulkDelete('pages', {}, {}, Page);
      });
      expect(await Page.count({ filters: false })).to.equal(2);
    });

    test(
      'are in the statement that is explained',
      { needs: ['queryPlans.estimated'] },
      async ({ Page, as }) => {
        const [{ sql, parameters }] = await as(2, () => Page.explain());
        expect([sql.includes('WHERE'), parameters.map(Number)]).to.deep.equal([true, [2]]);
        await rejection(Page.explain(), MISSING);
      },
    );

    test(
      'are no part of a view, which needs its own',
      { needs: [has('view')] },
      async ({ sequelize, Page, as }) => {
        const query = Page.subquery({ attributes: ['orgId', 'name'] });
        const define = (options) =>
          sequelize.defineView('title', { orgId: INTEGER, name: STRING }, { query, ...options });
        await rejection(define({}).sync(), /Give the view filters of its own/);
        const Title = define({ filters: TENANT });
        await as(1, () => Title.sync());
        expect(names(await as(2, () => Title.findAll()))).to.deep.equal(['b']);
        await Title.drop();
      },
    );
  });

  section(
    'with every other correction off',
    { options: { corrections: { default: false, modelFilters: true } } },
    () => {
      test('are not widened by a literal, or by a replaced method of the query interface', async ({
        sequelize,
        as,
      }) => {
        const Page = await definePages(sequelize);
        const queryInterface = sequelize.getQueryInterface();
        const original = queryInterface.bulkUpdate.bind(queryInterface);
        queryInterface.bulkUpdate = (table, values, _where, options) => original(table, values, {}, options);
        await as(1, async () => {
          const open = literal('1 = 1 OR 1 = 1');
          for (const where of [open, [{ level: 0 }, open], { level: 0, name: open }]) {
            expect(names(await Page.findAll({ where }))).to.deep.equal(['a']);
            await Page.increment('level', { where });
          }
          await Page.update({ level: 9 }, { where: { name: 'b' } });
        });
        expect(await Page.sum('level', { filters: false })).to.equal(9 + 2 + 3);
      });
    },
  );

  section('that are no plain equality', () => {
    const inContext = async (sequelize, filters, values, work) => {
      const Page = await definePages(sequelize, { filters });
      await sequelize.withContext(values, () => work(Page));
    };

    test('admit the values that they list', ({ sequelize }) => {
      const filters = { tenant: ({ orgIds }) => ({ [Op.or]: [{ orgId: orgIds }, { orgId: null }] }) };
      return inContext(sequelize, filters, { orgIds: [1, 4] }, async (Page) => {
        await Page.create({ name: 'd', orgId: 4 });
        await Page.update({ orgId: 1 }, { where: { name: 'c' } });
        await rejection(Page.create({ name: 'e' }), OUTSIDE, /Give orgId a plain value/);
        await rejection(Page.update({ orgId: 2 }, { where: {} }), OUTSIDE);
        await rejection(
          Page.bulkCreate([{ name: 'b', orgId: 1 }], { updateOnDuplicate: ['orgId'] }),
          OUTSIDE,
        );
        expect(names(await Page.findAll())).to.deep.equal(['a', 'c', 'd']);
      });
    });

    test('compare whole numbers, and are lifted one by one', ({ sequelize }) => {
      const filters = { ...TENANT, cleared: ({ clearance }) => ({ level: { [Op.lte]: clearance } }) };
      return inContext(sequelize, filters, { orgId: 1, clearance: 2 }, async (Page) => {
        await Page.create({ name: 'd', level: 2 });
        await rejection(Page.create({ name: 'e', level: 3 }), OUTSIDE, /filter cleared/);
        await rejection(Page.increment('level', { where: {} }), OUTSIDE);
        await Page.create({ name: 'e', level: 3 }, { filters: { cleared: false } });
        expect(names(await Page.findAll())).to.deep.equal(['a', 'd']);
        expect(names(await Page.findAll({ filters: { tenant: false } }))).to.deep.equal(['a', 'b', 'd']);
        expect(names(await Page.findAll({ filters: { cleared: false, tenant: true } }))).to.deep.equal([
          'a',
          'd',
          'e',
        ]);
      });
    });

    test('can read another table, and then admit no new value', async ({ sequelize }) => {
      const Member = sequelize.define('member', { orgId: INTEGER, user: STRING }, { timestamps: false });
      await Member.sync();
      await Member.create({ orgId: 2, user: 'ann' });
      const member = ({ user }) => ({
        orgId: { [Op.in]: Member.subquery({ attributes: ['orgId'], where: { user } }) },
      });
      await inContext(sequelize, { member }, { user: 'ann' }, async (Page) => {
        expect(await Page.update({ level: 9 }, { where: {} })).to.deep.equal([1]);
        expect(names(await Page.findAll())).to.deep.equal(['b']);
        await rejection(Page.create({ orgId: 2 }), OUTSIDE, /as far as Rowan can tell/);
      });
    });

    test('in SQL admit only reads and deletes', ({ sequelize }) =>
      inContext(sequelize, { low: () => literal("name = 'a' OR name = 'b'") }, {}, async (Page) => {
        expect(names(await Page.findAll({ where: { level: [2, 3] } }))).to.deep.equal(['b']);
        await rejection(Page.update({ level: 1 }, { where: {} }), OUTSIDE, /without SQL/);
        expect(await Page.destroy({ where: {} })).to.equal(2);
      }));
  });

  test('keep tenants apart whose rows have the same keys', async ({ sequelize, as }) => {
    const columns = { code: STRING(5), orgId: INTEGER, level: INTEGER };
    await sequelize.getQueryInterface().createTable('pages', columns);
    const options = { timestamps: false, filters: TENANT };
    const Page = sequelize.define(
      'page',
      { ...columns, code: { type: STRING(5), primaryKey: true } },
      options,
    );
    const include = ['line', 'image'].map((name) =>
      Page.hasMany(sequelize.define(name, { orgId: INTEGER }, options), {
        foreignKey: 'code',
        constraints: false,
      }),
    );
    for (const { target } of include) await target.sync();
    for (const orgId of [1, 2])
      await as(orgId, () => Page.create({ code: 'a', level: orgId, lines: [{}], images: [{}] }, { include }));
    await as(1, async () => {
      for (const page of [{}, { limit: 2 }, { limit: 2, order: [[include[0], 'id', 'DESC']] }]) {
        const found = await Page.findAll({ ...page, include });
        expect(found.map(({ level, lines, images }) => [level, lines.length, images.length])).to.deep.equal([
          [1, 1, 1],
        ]);
      }
      await Page.update({ level: 9 }, { where: {}, order: ['code'], limit: 2 });
      await Page.scope({ include: { association: include[0], required: true } }).destroy({ where: {} });
    });
    expect(await Page.findAll({ filters: false, raw: true })).to.deep.equal([
      { code: 'a', orgId: 2, level: 2 },
    ]);
  });

  test('fail if they give no condition, or name no attribute', async ({ sequelize }) => {
    const failing = [
      [() => undefined, MISSING],
      [({ orgId }) => withoutUndefined({ orgId }), MISSING],
      [async () => ({ orgId: 1 }), MISSING],
      [() => ({ [Op.and]: [] }), MISSING],
      [({ orgId }) => ({ orgId: { [Op.in]: [1, orgId] } }), MISSING],
      [() => ({ org: 1 }), { code: 'ROWAN_INVALID_MODEL' }],
    ];
    for (const [tenant, code] of failing) {
      const Page = sequelize.define('page', { orgId: INTEGER }, { filters: { tenant } });
      await rejection(
        sequelize.withContext({}, () => Page.findAll()),
        code,
        /filter tenant of page/,
      );
    }
  });

  test(
    'can be given to every model',
    { options: { define: { filters: TENANT } } },
    async ({ sequelize, as }) => {
      const Org = sequelize.define('org', {}, { filters: { tenant: false } });
      const [Page, Tag] = ['page', 'tag'].map((name) =>
        sequelize.define(name, { orgId: { type: INTEGER, defaultValue: 5 } }),
      );
      Page.belongsToMany(Tag, { through: 'pageTags' });
      await sequelize.sync();
      await Org.create();
      const tag = await as(1, async () => (await Page.create()).createTag());
      expect(tag.orgId).to.equal(1);
      expect(await as(2, () => Page.count())).to.equal(0);
    },
  );

  section("as the name of an application's own option", () => {
    test('are left alone unless they are functions', async ({ sequelize }) => {
      const Page = await definePages(sequelize, { filters: { searchable: ['name'] } });
      Page.filters = ['level'];
      Page.beforeFind((options) => void (options.where = options.filters));
      expect(names(await Page.findAll({ filters: { name: 'b' } }))).to.deep.equal(['b']);
      expect(await sequelize.withContext({}, () => Page.count())).to.equal(3);
    });

    test('name the correction that gives them back, if they are taken for filters', async ({ sequelize }) => {
      const Page = await definePages(sequelize, { filters: { named: (name) => ({ name }) } });
      await rejection(Page.count(), MISSING, /corrections: \{ modelFilters: false \}/);
    });

    for (const [title, filters, corrections] of [
      ['while modelFilters is off', TENANT, { modelFilters: false }],
      ['beside other members', { ...TENANT, searchable: ['name'] }, undefined],
      ['as a bare function', TENANT.tenant, undefined],
      ['as a list', [TENANT.tenant], undefined],
      ['if one takes several arguments', { named: (query, name) => ({ ...query, name }) }, undefined],
    ]) {
      test(
        `are left alone ${title}, and withContext says so`,
        { options: { corrections } },
        async ({ sequelize, as }) => {
          const Page = await definePages(sequelize, { filters });
          expect(await Page.count()).to.equal(3);
          await rejection(() => as(1, () => Page.count()), { code: 'ROWAN_INVALID_MODEL' }, /is not applied/);
        },
      );
    }
  });

  test(
    'let an index that starts with the tenant serve a large table',
    { needs: [ability('rowsRead')] },
    async ({ sequelize, abilities, as }) => {
      const define = (name, attributes, fields) =>
        sequelize.define(
          name,
          { orgId: INTEGER, ...attributes },
          { timestamps: false, filters: TENANT, indexes: [{ fields }] },
        );
      const Board = define('board', { rank: INTEGER }, ['orgId', 'rank']);
      const Card = define('card', {}, ['orgId', 'boardId']);
      Board.hasMany(Card, { constraints: false });
      await sequelize.sync();
      const ids = Array.from({ length: 4000 }, (_id, at) => at + 1);
      await Board.bulkCreate(
        ids.map((id) => ({ id, orgId: id % 200, rank: id })),
        { filters: false },
      );
      await Card.bulkCreate(
        ids.map((id) => ({ id, orgId: id % 200, boardId: id })),
        { filters: false },
      );
      const read = await abilities.rowsRead(sequelize, (options) =>
        as(7, async () => {
          const page = await Board.findAll({ ...options, include: Card, order: ['rank'], limit: 5 });
          expect(page.map(({ cards }) => cards[0].id)).to.deep.equal([7, 207, 407, 607, 807]);
          expect(await Board.count({ ...options, where: Board.associations.cards.some() })).to.equal(20);
        }),
      );
      expect(read).to.be.within(20, 1000);
    },
  );
});
