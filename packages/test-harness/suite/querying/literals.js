const { DataTypes, Op, col, fn, json, literal, sql, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const ids = (rows) => rows.map((row) => row.id);

chapter('SQL that the application wrote', () => {
  setup(async ({ sequelize }) => {
    const define = (name, attributes) => sequelize.define(name, attributes, { timestamps: false });
    const Boat = define('boat', { berths: DataTypes.INTEGER, name: DataTypes.STRING });
    const Oar = define('oar', { inches: DataTypes.INTEGER });
    const Mast = define('mast', { feet: DataTypes.INTEGER });
    Boat.hasMany(Oar);
    Boat.hasOne(Mast);
    await sequelize.sync();
    for (const [berths, name, feet] of [
      [2, null, 30],
      [4, 'x', 10],
      [4, 'Tern', 40],
      [8, 'Skua', 20],
    ]) {
      const oars = [{ inches: 60 }, { inches: 70 }, { inches: 80 }];
      await Boat.create({ berths, name, oars, mast: { feet } }, { include: [Oar, Mast] });
    }
    const filter = [{ model: Oar, attributes: [], required: true }];
    const pageWith = (expression) =>
      Boat.findAll({
        attributes: { include: [[expression, 'extra']] },
        include: filter,
        order: ['id'],
        limit: 3,
      });
    return { Boat, Mast, filter, pageWith };
  });

  section('leaves a page of roots whole', () => {
    const forms = {
      'a string': () => literal("'Total (net), sum(x)'"),
      'a comment': () => literal('berths /* max(berths) */'),
      'a comment at the end': () => literal('berths -- count(*)'),
      'an aggregate in a subquery': () => sql`(SELECT ${fn('max', col('m.feet'))} FROM masts m)`,
      'a subquery in a function': () => fn('coalesce', literal('(SELECT count(*) FROM oars)'), 0),
    };
    for (const [name, make] of Object.entries(forms)) {
      test(`with ${name}`, async ({ pageWith }) => {
        expect(ids(await pageWith(make()))).to.deep.equal([1, 2, 3]);
      });
    }

    test(
      'with a window, which sees every root once',
      { needs: ['windowFunctions'] },
      async ({ pageWith }) => {
        for (const window of [
          sql`${fn('count', col('*'))} OVER ()`,
          literal('count(*) /* all */ OVER () + (SELECT 0)'),
        ]) {
          const page = await pageWith(window);
          expect(page.map((boat) => `${boat.id}:${boat.get('extra')}`)).to.deep.equal(['1:4', '2:4', '3:4']);
        }
      },
    );

    test('with a function that is only named like an aggregate', ({ Boat, filter }) => {
      // No database has them all, so the statement is compared with that of a plain function.
      const sqlWith = (call) =>
        Boat.toSql({ attributes: { include: [[call, 'extra']] }, include: filter, limit: 3 }).sql;
      const args = [col('berths'), 3];
      for (const name of ['max', 'min', 'std_size', 'variant', 'price_agg']) {
        for (const write of [(each) => fn(each, ...args), (each) => literal(`${each}(berths, 3)`)])
          expect(sqlWith(write(name))).to.equal(sqlWith(write('nullif')).replace('nullif', name));
      }
    });
  });

  section('folds rows', () => {
    test('with an aggregate beside a subquery or the word over', async ({ Boat, filter }) => {
      for (const text of ['sum(inches) + (SELECT 0)', "sum(CASE WHEN 'over' <> '' THEN inches END)"]) {
        const row = await Boat.findOne({ attributes: [[literal(text), 'n']], include: filter, raw: true });
        expect(Number(row.n), text).to.equal(840);
      }
    });

    test('with a function that shows by its form that it is an aggregate', ({ Boat, filter }) => {
      const sqlWith = (text) =>
        Boat.toSql({ attributes: [[literal(text), 'n']], include: filter, limit: 1 }).sql;
      for (const call of [
        'mine(ALL inches)',
        'mine(*)',
        'mine(inches) FILTER (WHERE 1 = 1)',
        'my_agg(inches)',
      ])
        expect(sqlWith(call)).to.equal(sqlWith('sum(inches)').replace('sum(inches)', call));
    });
  });

  section('names a table', () => {
    test('without quotes, and the database cuts the page', async ({ Boat, Mast, record }) => {
      for (const text of ['mast.feet', "mast.feet + length('from mast') /* join mast */"]) {
        const options = { include: Mast, order: [[literal(text), 'ASC']], limit: 2 };
        expect(ids(await Boat.findAll(options))).to.deep.equal([2, 4]);
        const [statement] = await record(() => Boat.findAll(options));
        expect(statement).to.match(/\b(LIMIT|FETCH|TOP)\b/);
      }
    });

    test("by a column's alias, and the database cuts the page", async ({ sequelize, Boat, record }) => {
      const quoted = (name) => sequelize.getQueryInterface().quoteIdentifier(name);
      for (const [order, expected] of [
        [[literal(quoted('mast.feet'))], [2, 4]],
        [[literal(`${quoted('mast.feet')} DESC`)], [3, 1]],
        [[[literal(quoted('mast.feet')), 'DESC']], [3, 1]],
        [[literal(`${quoted('oars.id')} desc`)], [4, 3]],
      ]) {
        const options = { include: ['mast', 'oars'], order, limit: 2 };
        const boats = await Boat.findAll(options);
        expect(ids(boats)).to.deep.equal(expected);
        expect(boats.map(({ oars }) => oars.length)).to.deep.equal([3, 3]);
        const [statement] = await record(() => Boat.findAll(options));
        expect(statement).to.match(/\b(LIMIT|FETCH|TOP)\b/);
      }
    });

    test('beside a subquery with a table of that name', async ({ Boat, Mast }) => {
      const include = [{ model: Mast, attributes: [] }];
      for (const tallest of ['mast.feet', 'feet']) {
        const condition = literal(`${tallest} = (SELECT max(mast.feet) FROM masts AS mast)`);
        expect(ids(await Boat.findAll({ include, where: condition }))).to.deep.equal([3]);
        expect(await Boat.count({ include, where: condition })).to.equal(1);
      }
    });

    test('not in a string or a comment', ({ Boat, Mast }) => {
      const condition = literal("name <> 'mast.feet' /* feet */");
      expect(Boat.toSql({ include: [{ model: Mast, attributes: [] }], where: condition }).sql).not.to.match(
        /JOIN/,
      );
    });
  });

  test('cannot comment out the clauses after it', async ({ Boat }) => {
    const options = { where: literal('berths > 2 -- roomy'), order: [['id', 'DESC']], limit: 1 };
    expect(ids(await Boat.findAll(options))).to.deep.equal([4]);
  });

  test("is a condition of its own under an attribute's logical operators", async ({ Boat }) => {
    const found = async (name) => ids(await Boat.findAll({ where: { name }, order: ['id'] }));
    const four = where(col('berths'), 4);
    expect(await found({ [Op.or]: [null, four] })).to.deep.equal([1, 2, 3]);
    expect(await found({ [Op.and]: [{ [Op.ne]: 'x' }, four] })).to.deep.equal([3]);
    expect(await found({ [Op.not]: four })).to.deep.equal([1, 4]);
    expect(await found({ [Op.not]: [four, null] })).to.deep.equal([4]);
    expect(await found({ [Op.or]: ['x', { [Op.not]: four }] })).to.deep.equal([1, 2, 4]);
  });

  section('that holds a value', () => {
    const roomy = () => sql`CASE WHEN berths > ${3} THEN 1 ELSE 0 END`;

    test('can be selected, grouped by and sorted by', async ({ Boat }) => {
      for (const [write, bind] of [
        [roomy],
        [() => literal('CASE WHEN berths > $1 THEN 1 ELSE 0 END'), [3]],
      ]) {
        const rows = await Boat.findAll({
          attributes: [
            [write(), 'roomy'],
            [fn('count', col('*')), 'n'],
          ],
          group: [write()],
          order: [[write(), 'DESC']],
          bind,
          raw: true,
        });
        expect(rows.map((row) => `${row.roomy}:${row.n}`)).to.deep.equal(['1:3', '0:1']);
      }
    });

    test('can be distinct and sorted by', async ({ Boat }) => {
      const options = { attributes: [[sql`DISTINCT ${roomy()}`, 'roomy']], order: [roomy()], raw: true };
      expect((await Boat.findAll(options)).map((row) => Number(row.roomy))).to.deep.equal([0, 1]);
    });

    test('sends a plain object as JSON, unless it has operators', async ({ Boat }) => {
      await Boat.update({ name: sql`${{ a: [1] }}` }, { where: { id: 1 } });
      await Boat.update({ name: literal('$doc') }, { where: { id: 2 }, bind: { doc: { b: 2 } } });
      const boats = await Boat.findAll({ order: ['id'], limit: 2 });
      expect(boats.map((boat) => boat.name)).to.deep.equal(['{"a":[1]}', '{"b":2}']);
      await rejection(Boat.findAll({ where: sql`id = ${{ [Op.gt]: 1 }}` }), /has operators/);
    });
  });
});

chapter('a part of a JSON attribute', { needs: [DataTypes.JSON] }, () => {
  setup(async ({ sequelize }) => {
    const Race = await sequelize.define('race', { result: DataTypes.JSON }, { timestamps: false }).sync();
    const results = [
      [9, '9'],
      [120, '120'],
      [-1.5, '030'],
      [30, '30'],
      [30, '31'],
    ];
    await Race.bulkCreate(results.map(([laps, code]) => ({ result: { laps, code } })));
    return { Race };
  });

  test('sorts numbers as numbers, and strings as text', async ({ Race }) => {
    const sorted = async (term, options) => ids(await Race.findAll({ order: [term, 'id'], ...options }));
    expect(await sorted('result.laps')).to.deep.equal([3, 1, 4, 5, 2]);
    expect(await sorted([json('result.laps'), 'DESC'], { limit: 2 })).to.deep.equal([2, 4]);
    expect(await sorted('laps', { attributes: ['id', ['result.laps', 'laps']] })).to.deep.equal([
      3, 1, 4, 5, 2,
    ]);
    expect(await sorted('result.code')).to.deep.equal([3, 2, 4, 5, 1]);
  });

  test('sorts a missing part and a null as NULL', async ({ Race }) => {
    await Race.bulkCreate([{ result: {} }, { result: { laps: null } }]);
    const order = [['result.laps', 'DESC NULLS LAST'], 'id'];
    expect(ids(await Race.findAll({ order }))).to.deep.equal([2, 4, 5, 1, 3, 6, 7]);
  });

  test('sorts the groups that it makes', async ({ Race }) => {
    const attributes = [['result.laps', 'laps']];
    const rows = await Race.findAll({ attributes, group: ['laps'], order: ['laps'], raw: true });
    expect(rows.map((row) => Number(row.laps))).to.deep.equal([-1.5, 9, 30, 120]);
  });

  test("is a condition of its own under another attribute's Op.or", async ({ Race }) => {
    const condition = { id: { [Op.or]: [1, json('result.code', '120')] } };
    expect(ids(await Race.findAll({ where: condition, order: ['id'] }))).to.deep.equal([1, 2]);
  });
});
