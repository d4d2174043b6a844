const { DataTypes, DatabaseError, literal, UnsupportedFeatureError } = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { drift, has, hasNo, objectsIn, plan, valueOf } = require('./support/objects');

const { DATE, INTEGER, STRING, TEXT } = DataTypes;
const INVALID = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };
const KEY = { type: INTEGER, primaryKey: true };

const table = (sequelize, name, attributes, options) =>
  sequelize.define(name, attributes, { tableName: name, timestamps: false, ...options });

chapter('objects beside tables', () => {
  setup(({ open }) => {
    /** An application's state, as an instance of its own on the database. */
    const state = (define, ...args) => {
      const sequelize = open();
      define(sequelize, ...args);
      return sequelize;
    };
    return {
      state,
      /** Syncs one state, and checks that the way to the other and back arrives at each. `arrived` looks in between. */
      async travel(define, from, to, arrived = () => {}) {
        const [first, second] = [state(define, from), state(define, to)];
        await first.sync();
        expect(await drift(first)).to.eql([]);
        const way = await plan(second);
        expect(way.steps).to.not.eql([]);
        await way.up();
        expect(await drift(second)).to.eql([]);
        await arrived(second);
        await way.down();
        expect(await drift(first)).to.eql([]);
        return way;
      },
    };
  });

  test('are checked as they are defined', async ({ sequelize }) => {
    await rejection(() => sequelize.defineObject('widget', 'w'), INVALID, 'no kind of object');
    await rejection(() => sequelize.defineObject('view', ''), INVALID, 'Give it as text');
    await rejection(
      () => sequelize.defineObject('trigger', 't', { table: 'a' }),
      INVALID,
      'needs the option fires',
    );
    await rejection(() => sequelize.defineObject('sequence', 's', { step: 2 }), INVALID, 'the option step');
  });

  for (const [kind, definition] of Object.entries({
    extension: {},
    sequence: {},
    domain: { type: INTEGER },
    function: { returns: 'INTEGER', body: '1' },
    policy: { table: 'a' },
    virtualTable: { using: 'fts5(a)' },
  }))
    test(`of the kind ${kind} are refused by name`, { needs: [hasNo(kind)] }, async ({ sequelize }) => {
      await rejection(
        sequelize.getQueryInterface().createObject(kind, 'a', definition),
        UnsupportedFeatureError,
        kind,
      );
      sequelize.defineObject(kind, 'a', definition);
      await rejection(sequelize.sync(), UnsupportedFeatureError, kind);
    });

  section('functions', { needs: [has('function'), ability('addingFunction')] }, () => {
    test('are replaced under the views that call them', async ({ travel, abilities }) => {
      const define = (sequelize, amount) => {
        sequelize.defineObject('view', 'sums', {
          query: `SELECT ${abilities.addingFunction(0).call}(1) AS n`,
        });
        sequelize.defineObject('function', 'plus', abilities.addingFunction(amount).definition);
      };
      await travel(define, 1, 2, async (sequelize) =>
        expect(await valueOf(sequelize, 'SELECT n FROM sums')).to.equal(3),
      );
    });

    test('are made again when their result changes', async ({ travel, abilities }) => {
      const { call, definition } = abilities.addingFunction(1);
      const define = (sequelize, returns) => {
        sequelize.defineObject('view', 'sums', { query: `SELECT ${call}(1) AS n` });
        sequelize.defineObject('function', 'plus', { ...definition, returns });
      };
      const { steps } = await travel(define, 'int', 'bigint');
      expect(steps.join()).to.contain('create function plus');
    });
  });

  section('triggers', { needs: [has('trigger'), ability('copyingTrigger')] }, () => {
    const defineWith = (abilities) => (sequelize, text) => {
      table(sequelize, 'things', { n: INTEGER });
      table(sequelize, 'log', { n: INTEGER, note: STRING });
      if (text) abilities.copyingTrigger(sequelize, sequelize.escape(text));
    };

    test('act, and change with their text', async ({ travel, abilities }) => {
      await travel(defineWith(abilities), "it's", "It's", async ({ models }) => {
        await models.things.create({ n: 5 });
        expect(await models.log.findAll({ attributes: ['n', 'note'], raw: true })).to.eql([
          { n: 5, note: "It's" },
        ]);
      });
    });

    test('are missed when dropped, and left alone by models that define none', async ({
      state,
      abilities,
    }) => {
      const sequelize = state(defineWith(abilities), 'a');
      await sequelize.sync();
      await sequelize.sync({ force: true });
      expect(await drift(state(defineWith(abilities)))).to.eql([]);
      const other = state(defineWith(abilities));
      if (abilities.addingFunction)
        other.defineObject('function', 'plus', abilities.addingFunction(1).definition);
      expect((await drift(other)).filter((step) => step.startsWith('drop'))).to.eql([]);
      await sequelize.getQueryInterface().dropObject('trigger', 'copying', { table: 'things' });
      expect(await drift(sequelize)).to.eql(['create trigger copying on things']);
    });
  });

  section('sequences', { needs: [has('sequence')] }, () => {
    const define = (sequelize, increment) => {
      const { next } = sequelize.defineSequence('numbers', { start: 100, increment, cache: 1 });
      for (const name of ['invoices', 'receipts'])
        table(sequelize, name, { id: { ...KEY, defaultValue: next } });
    };

    test('number the rows of several tables, and keep their place when changed', async ({
      state,
      travel,
    }) => {
      const first = state(define, 1);
      await first.sync();
      const ids = [(await first.models.invoices.create()).id, (await first.models.receipts.create()).id];
      expect(ids).to.eql([100, 101]);
      const { losses } = await travel(define, 1, 10, async ({ models }) => {
        expect((await models.invoices.create()).id).to.be.within(102, 111);
      });
      expect(losses).to.eql([]);
      await first.sync({ force: true });
      expect((await first.models.receipts.create()).id).to.equal(100);
    });

    test('are dropped only with a warning', async ({ state }) => {
      await state((each) => each.defineSequence('old')).sync();
      const { losses } = await plan(state((each) => each.defineSequence('new')));
      expect(losses).to.eql(['the position of the sequence old is lost']);
    });

    test('refuse a number that has been rounded', async ({ sequelize }) => {
      sequelize.defineSequence('s', { max: 2 ** 60 });
      await rejection(sequelize.sync(), INVALID, 'a whole number');
    });
  });

  section('domains', { needs: [has('domain')] }, () => {
    const define = (sequelize, { most = 100, type = INTEGER, ...more }) => {
      const Percent = sequelize.defineDomain('Per cent', {
        type,
        check: `value between 0 and ${most}`,
        ...more,
      });
      table(sequelize, 'marks', { score: Percent, earlier: DataTypes.ARRAY(Percent) });
    };

    test("are an attribute's type, whose values they check", async ({ state }) => {
      const sequelize = state(define, { defaultValue: 50 });
      await sequelize.sync();
      await sequelize.sync({ force: true });
      expect((await sequelize.models.marks.create({ score: 7 })).score).to.equal(7);
      await rejection(sequelize.models.marks.create({ score: 101 }), DatabaseError, 'Per cent_check');
      expect(await drift(sequelize)).to.eql([]);
    });

    test('change in place', async ({ travel }) => {
      const named = (sequelize, definition) =>
        table(sequelize, 'marks', {
          code: sequelize.defineDomain('code', { type: STRING(5), ...definition }),
        });
      const checks = { known: "VALUE IN ('a', 'b')", short: 'length(VALUE) < 3' };
      const { steps } = await travel(
        named,
        { check: "VALUE <> ''" },
        { checks, allowNull: false, defaultValue: 'a' },
      );
      expect(steps).to.have.length(1);
    });

    test('are never dropped to get another type', async ({ state }) => {
      await state(define, {}).sync();
      await rejection(
        state(define, { type: DataTypes.BIGINT }).sync({ alter: true }),
        UnsupportedFeatureError,
        'another name',
      );
    });
  });

  section('partitions', { needs: [has('partition')] }, () => {
    const define = (sequelize, { end = '2025-01-01', partitionBy = 'range (at)', others = true }) => {
      const Event = table(
        sequelize,
        'events',
        { id: KEY, at: { type: DATE, primaryKey: true } },
        { partitionBy, indexes: [{ fields: ['at'] }] },
      );
      sequelize.defineObject('partition', 'events_2024', {
        table: Event,
        bound: `for values from ('2024-01-01') to ('${end}')`,
        indexes: [{ fields: ['id'] }],
        constraints: { positive: 'CHECK (id > 0)' },
      });
      if (others) sequelize.defineObject('partition', 'events_other', { table: Event, bound: 'DEFAULT' });
    };

    test('keep their rows when their bounds move', async ({ state, travel }) => {
      const sequelize = state(define, {});
      await sequelize.sync();
      await sequelize.models.events.create({ id: 1, at: '2024-06-01' });
      expect(await travel(define, {}, { end: '2024-07-01' })).to.deep.include({ losses: [] });
      expect(await valueOf(sequelize, 'SELECT id FROM events_2024')).to.equal(1);
    });

    test('are dropped only with a warning, and never by sync', async ({ state }) => {
      await state(define, {}).sync();
      const fewer = state(define, { others: false });
      await fewer.sync({ alter: true });
      expect((await plan(fewer)).losses).to.eql(['every row of the partition events_other is deleted']);
    });

    test('refuse another key', async ({ state }) => {
      await state(define, {}).sync();
      const other = state(define, { partitionBy: 'RANGE (id)' });
      expect(await drift(other)).to.eql(['change partitioning of events: partitionBy']);
      await rejection(other.sync({ alter: true }), UnsupportedFeatureError, 'copy the rows');
    });

    test('are made before a foreign key that refers to one', async ({ state }) => {
      const sequelize = state((each) => {
        table(each, 'notes', { partId: { type: INTEGER, references: { model: 'parts_all', key: 'id' } } });
        table(each, 'parts', { id: KEY }, { partitionBy: 'LIST (id)' });
        each.defineObject('partition', 'parts_all', { table: 'parts', bound: "FOR VALUES IN (1, '2')" });
      });
      const { up, down } = await plan(sequelize);
      await up();
      expect(await drift(sequelize)).to.eql([]);
      await down();
      await sequelize.sync();
      await sequelize.sync({ force: true });
      expect(await drift(sequelize)).to.eql([]);
    });
  });

  test(
    'partitions that are part of their table change with its rows in place',
    { needs: [has('partitioning'), hasNo('partition')] },
    async ({ travel }) => {
      const define = (sequelize, end) =>
        table(
          sequelize,
          'events',
          { id: KEY },
          {
            partitionBy: `range (id) (partition early values less than (${end}), partition late values less than maxvalue)`,
          },
        );
      await travel(define, 10, 20);
    },
  );

  test(
    'a table that inherits gains a column together with its parent',
    { needs: [has('inheritance')] },
    async ({ travel }) => {
      const define = (sequelize, more) => {
        table(sequelize, 'cities', { id: KEY, ...more });
        table(sequelize, 'capitals', { id: KEY, country: STRING, ...more });
        sequelize.defineObject('inheritance', 'capitals', { table: 'cities' });
      };
      await travel(define, {}, { people: INTEGER }, async ({ models }) => {
        await models.capitals.create({ id: 1, people: 5 });
        expect(await models.cities.sum('people')).to.equal(5);
      });
    },
  );

  test(
    'policies follow their conditions and their columns',
    { needs: [has('policy')] },
    async ({ travel }) => {
      const define = (sequelize, { type, tenants }) => {
        const Note = table(sequelize, 'notes', { tenant: type });
        sequelize.defineObject('rowSecurity', 'notes', { force: tenants.length > 1 });
        sequelize.defineObject('policy', 'reading', {
          table: Note,
          command: 'SELECT',
          using: { tenant: tenants },
        });
        sequelize.defineObject('policy', 'writing', {
          table: Note,
          restrictive: true,
          withCheck:
            "tenant = current_setting('app.tenant', true) and exists (select from notes n where n.id = notes.id)",
        });
      };
      const first = { type: STRING(5), tenants: ['a'] };
      const { steps } = await travel(define, first, { ...first, tenants: ['a', 'b'] });
      expect(steps).to.eql(['change policy reading on notes: using', 'change row security of notes: force']);
      await travel(define, first, { ...first, type: TEXT });
    },
  );

  test(
    'aggregates, rules and overloads are told apart',
    { needs: [has('aggregate'), has('rule')] },
    async ({ travel }) => {
      const define = (sequelize, start) => {
        table(sequelize, 'things', { n: INTEGER, state: STRING });
        sequelize.defineObject('aggregate', 'total', {
          parameters: 'int',
          body: `sfunc = step, initcond = ${start}, stype = int4`,
        });
        sequelize.defineObject('function', 'step', {
          parameters: 'a int, b int = 1',
          returns: 'int4',
          body: 'RETURN a + b',
        });
        sequelize.defineObject('function', 'step', {
          parameters: 'varchar(5), OUT n double precision, out tags text[]',
          returns: 'record',
          characteristics: 'strict volatile set search_path = public, pg_temp security definer',
          body: "SELECT 1.5::float8, ARRAY['$body$']",
        });
        sequelize.defineObject('rule', 'kept', {
          table: 'things',
          fires: 'delete',
          action: `where old.state in ('a', 'b') and old.n > ${start} do instead nothing`,
        });
      };
      await travel(define, 0, 10, async (sequelize) =>
        expect(await valueOf(sequelize, 'SELECT total(1)')).to.equal(11),
      );
    },
  );

  test(
    'a function comes before the table whose default calls it, even if it reads that table',
    { needs: [has('domain')] },
    async ({ travel }) => {
      const define = (sequelize, name) => {
        table(sequelize, 'things', { place: { type: INTEGER, defaultValue: literal(`${name}()`) } });
        sequelize.defineObject('function', name, {
          returns: 'int',
          body: 'SELECT count(*)::int FROM things',
        });
        sequelize.defineObject('function', 'all_things', { returns: 'SETOF things', body: 'TABLE things' });
      };
      await travel(define, 'first_place', 'next_place');
    },
  );

  test('a view that is made again keeps its grants', { needs: [has('policy')] }, async ({ state }) => {
    const define = (sequelize, query) => sequelize.defineObject('view', 'v', { query });
    const sequelize = state(define, 'SELECT 1 AS a, 2 AS gone');
    await sequelize.sync();
    await sequelize.query('GRANT SELECT ON v TO PUBLIC; GRANT UPDATE (gone) ON v TO PUBLIC');
    await state(define, "SELECT 'b' AS a").sync({ alter: true });
    expect(await valueOf(sequelize, "SELECT has_table_privilege('public', 'v', 'SELECT')")).to.equal(true);
  });

  test(
    "an extension's own objects are never touched, and nor are other extensions",
    { needs: [has('extension')] },
    async ({ sequelize, defer }) => {
      defer(() => sequelize.query('DROP EXTENSION IF EXISTS pg_trgm CASCADE'));
      sequelize.defineObject('extension', 'pg_trgm');
      sequelize.defineObject('function', 'one', { returns: 'int', body: 'SELECT 1' });
      table(
        sequelize,
        'words',
        { text: TEXT },
        { indexes: [{ fields: ['text'], using: 'gin', operator: 'gin_trgm_ops' }] },
      );
      await sequelize.sync();
      expect(await drift(sequelize)).to.eql([]);
      await sequelize.drop();
      expect(await objectsIn(sequelize)).to.eql([]);
      expect(await valueOf(sequelize, "SELECT similarity('a', 'a')")).to.equal(1);
    },
  );

  test(
    'a virtual table can have a model, and loses its rows only with a warning',
    { needs: [has('virtualTable')] },
    async ({ state }) => {
      const define = (sequelize, using) => {
        sequelize.defineObject('virtualTable', 'pages', { using });
        table(sequelize, 'pages', { body: TEXT }).removeAttribute('id');
      };
      const sequelize = state(define, 'fts5(body)');
      await sequelize.sync();
      await sequelize.sync({ force: true });
      await sequelize.models.pages.create({ body: 'a rowan tree' });
      expect(await drift(sequelize)).to.eql([]);

      const wider = state(define, 'fts5(body, title)');
      expect((await plan(wider)).losses).to.eql(['every row of the virtual table pages is deleted']);
      await rejection(wider.sync({ alter: true }), INVALID, 'deletes its rows');
      expect(await sequelize.models.pages.count({ where: literal("pages MATCH 'rowan'") })).to.equal(1);
    },
  );
});
