const rowan = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test, when } = require('@rowan-orm/test-harness');

const { attrs, cte, DataTypes, derivedTable, except, exists, expr, innerJoin, instancesOf, intersect } =
  rowan;
const { leftJoin, Op, outer, recursiveCte, sql, union, unionAll, UnsupportedFeatureError } = rowan;

const combines = (operator) => when(operator, ({ setOperators }) => !!setOperators?.includes(operator));
const column = (rows, name) => rows.map((row) => row[name]);
const CONFLICT = { code: 'ROWAN_CONFLICTING_OPTIONS' };
const BAD_COLUMNS = { code: 'ROWAN_INVALID_ATTRIBUTES' };

chapter('queries as tables', () => {
  setup(async ({ sequelize }) => {
    const { BOOLEAN, DATE, DATEONLY, DECIMAL, INTEGER, STRING } = DataTypes;
    const Hill = sequelize.define(
      'hill',
      { name: { type: STRING(20), field: 'hill_name' }, height: INTEGER, open: BOOLEAN, surveyed: DATE },
      { paranoid: true, scopes: { open: { where: { open: true } } } },
    );
    const Walk = sequelize.define(
      'walk',
      { name: STRING(40), km: INTEGER, fee: DECIMAL(6, 2), day: DATEONLY },
      { timestamps: false },
    );
    const walks = Hill.hasMany(Walk);
    const hill = Walk.belongsTo(Hill);
    await sequelize.sync();
    await Hill.bulkCreate([
      { id: 1, name: 'Conic', height: 361, open: true, surveyed: new Date('2020-02-03T04:05:06Z') },
      { id: 2, name: 'Ledi', height: 879, open: false },
      { id: 3, name: 'Venue', height: 729, open: true },
      { id: 4, name: 'Gone', height: 100, open: true, deletedAt: new Date() },
    ]);
    await Walk.bulkCreate([
      { id: 1, hillId: 1, name: 'Shore', km: 4, fee: '1.50', day: '2024-05-01' },
      { id: 2, hillId: 1, name: 'Ledi', km: 9, fee: '2.25' },
      { id: 3, hillId: 2, name: 'Ridge', km: 11, fee: '0.00' },
      { id: 4, hillId: 4, name: 'Shore', km: 2, fee: '9.00' },
    ]);
    const totals = Walk.subquery({
      attributes: ['hillId', attrs(Walk).km.sum().as('km'), expr.count().as('walks')],
      group: ['hillId'],
    });
    return { Hill, Walk, walks, hill, totals };
  });

  for (const [make, needs] of [
    [derivedTable, []],
    [cte, ['commonTables']],
  ]) {
    section(make === cte ? 'a common table' : 'a derived table', { needs }, () => {
      test('is filtered, sorted and paged', async ({ totals }) => {
        const table = make('totals', totals);
        const options = { where: { km: { [Op.gt]: 2 } }, order: [['km', 'DESC']] };
        expect(await table.findAll(options)).to.eql([
          { hillId: 1, km: 13, walks: 2 },
          { hillId: 2, km: 11, walks: 1 },
        ]);
        expect(await table.findAll({ ...options, attributes: ['hillId'], limit: 1, offset: 1 })).to.eql([
          { hillId: 2 },
        ]);
        expect(await table.findOne({ order: ['km'] })).to.eql({ hillId: 4, km: 2, walks: 1 });
        expect(await table.findOne({ where: { km: 0 } })).to.equal(null);
        expect(await table.count(options)).to.equal(2);
      });

      test('is grouped again', async ({ totals }) => {
        const table = make('totals', totals);
        const attributes = ['walks', attrs(table).km.max().as('most')];
        expect(await table.findAll({ attributes, group: ['walks'], order: ['walks'] })).to.eql([
          { walks: 1, most: 11 },
          { walks: 2, most: 13 },
        ]);
      });

      test('decodes and compares values as the model does', async ({ Hill, Walk }) => {
        for (const [model, where] of [
          [Hill, { open: true, surveyed: new Date('2020-02-03T04:05:06Z') }],
          [Walk, { day: '2024-05-01' }],
        ]) {
          const expected = await model.findOne({ where, rejectOnEmpty: true });
          expect(await make('all', model.subquery()).findAll({ where })).to.eql([expected.toJSON()]);
        }
      });

      test('is joined to a model, and a model to it', async ({ Hill, totals }) => {
        const table = make('totals', totals);
        const toHill = { hillId: attrs(Hill).id };
        const options = { attributes: ['name', attrs(table).km.as('km')], order: ['id'], raw: true };
        const walked = [
          { name: 'Conic', km: 13 },
          { name: 'Ledi', km: 11 },
        ];
        expect(await Hill.findAll({ ...options, join: [innerJoin(table, toHill)] })).to.eql(walked);
        expect(await Hill.findAll({ ...options, join: leftJoin(table, toHill) })).to.eql([
          ...walked,
          { name: 'Venue', km: null },
        ]);
        const fromTable = (join) =>
          table.findAll({ attributes: [attrs(Hill).name.as('name'), 'km'], join, order: ['hillId'] });
        const toTable = { id: attrs(table).hillId };
        expect(await fromTable(innerJoin(Hill, toTable))).to.eql(walked);
        expect(column(await fromTable(leftJoin(Hill.scope('open'), toTable)), 'name')).to.eql([
          'Conic',
          null,
          null,
        ]);
        expect(column(await fromTable(innerJoin(Hill, toTable, { paranoid: false })), 'name')).to.include(
          'Gone',
        );
      });

      test('is read twice, and through another', async ({ totals }) => {
        const table = make('totals', totals);
        const longest = table.subquery({ attributes: [attrs(table).km.max().as('km')] });
        const best = make('best', table.subquery({ where: { km: longest } }));
        expect(await best.findAll({ attributes: ['hillId'] })).to.eql([{ hillId: 1 }]);
        const longer = table.subquery({ where: { km: { [Op.gt]: outer(table).km } } });
        expect(await table.count({ where: exists(longer) })).to.equal(2);
      });

      test('may have the name of a stored table, or of another table', async ({ Walk }) => {
        const ids = (where) => make('walks', Walk.subquery({ attributes: ['id'], where }));
        const where = [{ id: { [Op.notIn]: ids({ km: 4 }) } }, { id: { [Op.in]: ids({ hillId: 1 }) } }];
        expect(column(await Walk.findAll({ where }), 'id')).to.eql([2]);
      });

      test('chooses the rows of a write', async ({ Hill, totals }) => {
        const long = make('totals', totals).subquery({
          attributes: ['hillId'],
          where: { km: { [Op.gt]: 10 } },
        });
        const where = { id: { [Op.in]: long } };
        expect(await Hill.update({ height: 0 }, { where })).to.eql([2]);
        expect(await Hill.destroy({ where: [where, { open: false }], force: true })).to.equal(1);
        expect(column(await Hill.findAll({ order: ['id'] }), 'height')).to.eql([0, 729]);
      });

      test('is planned once, though it is made anew with other values', async ({ sequelize, Walk }) => {
        const find = (km) =>
          make('long', Walk.subquery({ where: { km: { [Op.gt]: km } } })).findAll({ order: ['id'] });
        expect(column(await find(4), 'id')).to.eql([2, 3]);
        const { misses } = sequelize.statistics().planCache;
        expect(column(await find(9), 'id')).to.eql([3]);
        expect(sequelize.statistics().planCache.misses).to.equal(misses);
      });

      test('streams, and keeps odd names as text', async ({ Walk }) => {
        const name = 'a"b`c] $1 ?';
        const found = [];
        for await (const row of make(name, Walk.subquery({ attributes: [['km', name]] })).stream({
          order: [name],
        }))
          found.push(row[name]);
        expect(found).to.eql([2, 4, 9, 11]);
      });

      test('refuses a scope that leads back to it', async ({ Walk }) => {
        const table = make('own', Walk.subquery({ attributes: ['id'] }));
        Walk.addScope('defaultScope', { where: { id: { [Op.in]: table } } });
        await rejection(Walk.findAll(), { code: 'ROWAN_TOO_DEEP' }, /contains itself/);
      });
    });
  }

  test(
    'a ranking over groups is filtered by its rank',
    { needs: ['windowFunctions'] },
    async ({ totals }) => {
      const table = derivedTable('totals', totals);
      const place = expr.rank().over({ order: [attrs(table).walks.desc()] });
      const ranked = derivedTable('ranked', table.subquery({ attributes: ['hillId', place.as('place')] }));
      expect(await ranked.findAll({ where: { place: 2 }, order: ['hillId'] })).to.eql([
        { hillId: 2, place: 2 },
        { hillId: 4, place: 2 },
      ]);
    },
  );

  test('a common table is refused by name', { needs: [lacks('commonTables')] }, async ({ totals }) => {
    await rejection(cte('totals', totals).findAll(), UnsupportedFeatureError, /common table.*derivedTable/);
  });

  test('what a table cannot do is refused', async ({ Walk, totals }) => {
    const table = derivedTable('totals', totals);
    await rejection(table.findAll({ include: [Walk] }), { code: 'ROWAN_INVALID_INCLUDE' });
    await rejection(table.findAll({ lock: true }), CONFLICT, /cannot be locked/);
    await rejection(table.findAll({ where: attrs(table).fee.isNull() }), /no stored attribute "fee"/);
    await rejection(derivedTable('all', Walk.subquery({ attributes: ['*'] })).findAll(), BAD_COLUMNS);
    await rejection(() => derivedTable(totals), { code: 'ROWAN_INVALID_ARGUMENT' }, /a name/);
    await rejection(() => cte('walks', Walk), { code: 'ROWAN_INVALID_ARGUMENT' }, /needs a query/);
  });

  section('the option join', () => {
    test('gives, counts and pages a row for each match', async ({ Hill, Walk }) => {
      const join = [innerJoin(Walk, { hillId: attrs(Hill).id })];
      const options = { attributes: ['id', attrs(Walk).name.as('name')], join, order: [['name', 'DESC']] };
      const { count, rows } = await Hill.findAndCountAll({
        ...options,
        order: [attrs(Walk).km.asc()],
        limit: 2,
      });
      expect(count).to.equal(3);
      expect(column(rows, 'id')).to.eql([1, 1]);
      expect(column(await Hill.findAll(options), 'name')).to.eql(['Shore', 'Ridge', 'Ledi']);
      expect(await Hill.findAll({ join, where: { id: 1 }, limit: 1 })).to.have.length(1);
    });

    test('joins a model to itself under another name', async ({ Hill }) => {
      const higher = derivedTable('higher', Hill.subquery());
      const rows = await Hill.findAll({
        attributes: ['name', expr.count(attrs(higher).id).as('above')],
        join: leftJoin(higher, { height: { [Op.gt]: attrs(Hill).height } }),
        group: ['name'],
        order: ['name'],
        raw: true,
      });
      expect(column(rows, 'above')).to.eql([2, 0, 1]);
      await rejection(
        Hill.findAll({ join: innerJoin(Hill, {}) }),
        { code: 'ROWAN_NAME_CONFLICT' },
        /derivedTable/,
      );
    });

    test('goes with includes, whose columns its condition can name', async ({
      Hill,
      Walk,
      hill,
      walks,
      totals,
    }) => {
      const join = innerJoin(derivedTable('totals', totals), { hillId: attrs(hill).id, walks: 2 });
      const found = await Walk.findAndCountAll({ include: [hill], join, order: ['id'], limit: 5 });
      expect([found.count, ...found.rows.map((walk) => walk.hill.name)]).to.eql([2, 'Conic', 'Conic']);
      const busy = innerJoin(derivedTable('totals', totals), { hillId: attrs(Hill).id, walks: 2 });
      const [conic] = await Hill.findAll({ include: [{ association: walks, separate: true }], join: busy });
      expect(conic.walks).to.have.length(2);
      await rejection(Hill.findAll({ include: [walks], join: busy }), CONFLICT, /separate: true/);
    });

    test('is refused where it would be ignored', async ({ Hill, Walk, hill }) => {
      const join = innerJoin(Walk, { hillId: attrs(Hill).id });
      await rejection(Hill.destroy({ where: {}, join }), CONFLICT, /option join/);
      await rejection(Walk.findAll({ include: [{ association: hill, join }] }), CONFLICT, /option join/);
      await rejection(Hill.paginate({ join, limit: 1 }), CONFLICT, /join/);
      await rejection(
        Hill.findAll({ join: innerJoin(Walk.scope({ limit: 1 }), {}) }),
        CONFLICT,
        /scope of walk has limit/,
      );
      expect(await Hill.count()).to.equal(3);
    });

    test("is the application's own when it holds no join", async ({ Hill, Walk, walks }) => {
      const seen = [];
      Walk.beforeFind(({ join }) => void seen.push(join));
      expect(
        await Hill.findAll({ join: ['mine'], include: [{ association: walks, separate: true }] }),
      ).to.have.length(3);
      expect(seen).to.eql([['mine']]);
    });
  });

  section('set operations', () => {
    const names = (model, options) => model.subquery({ attributes: ['name'], ...options });
    const EXPECTED = [
      [union, 'union', ['Conic', 'Ledi', 'Ridge', 'Shore', 'Venue']],
      [unionAll, 'unionAll', ['Conic', 'Ledi', 'Ledi', 'Ridge', 'Shore', 'Shore', 'Venue']],
      [intersect, 'intersect', ['Ledi']],
      [except, 'except', ['Ridge', 'Shore']],
    ];
    for (const [combine, operator, expected] of EXPECTED) {
      test(`${operator} gives its rows`, { needs: [combines(operator)] }, async ({ Hill, Walk }) => {
        const table = combine(names(Walk), names(Hill));
        expect(column(await table.findAll({ order: ['name'] }), 'name')).to.eql(expected);
        expect(await table.count()).to.equal(expected.length);
      });

      test(
        `${operator} is refused by name`,
        { needs: [lacks(combines(operator))] },
        async ({ Hill, Walk }) => {
          await rejection(combine(names(Walk), names(Hill)).findAll(), UnsupportedFeatureError, operator);
        },
      );
    }

    test(
      'have an order and a limit on the whole and on each part',
      { needs: [combines('union')] },
      async ({ Hill, Walk }) => {
        const table = union(
          names(Hill, { order: [['height', 'DESC']], limit: 1, offset: 1 }),
          names(Walk, { order: ['km'], limit: 1 }),
          names(Hill, { order: ['id'], where: { id: 1 } }),
        );
        expect(column(await table.findAll({ order: [['name', 'DESC']], limit: 2 }), 'name')).to.eql([
          'Venue',
          'Shore',
        ]);
        expect(await table.count()).to.equal(3);
      },
    );

    test('nest as they are written', { needs: [combines('intersect')] }, async ({ Hill, Walk }) => {
      const [hills, walks, ledi] = [names(Hill), names(Walk), names(Hill, { where: { id: 2 } })];
      expect(await intersect(union(hills, walks), ledi).count()).to.equal(1);
      expect(await union(hills, intersect(walks, ledi)).count()).to.equal(3);
      expect(await except(walks, except(hills, ledi)).count()).to.equal(3);
    });

    test(
      'match columns by name, and read each by its widest type',
      { needs: [combines('unionAll')] },
      async ({ Hill, Walk }) => {
        const rows = await unionAll(
          Hill.subquery({
            attributes: [expr.value('hill').as('kind'), ['height', 'size'], 'open'],
            where: { id: 2 },
          }),
          Walk.subquery({
            attributes: [expr.value(true).as('open'), ['fee', 'size'], expr.value('walk').as('kind')],
            where: { id: 2 },
          }),
        ).findAll({ order: ['size'] });
        expect(rows.map(({ kind, size, open }) => [kind, Number(size), open])).to.eql([
          ['walk', 2.25, true],
          ['hill', 879, false],
        ]);
      },
    );

    test(
      'put the enums of two models in one column, as text',
      { needs: [combines('union')] },
      async ({ sequelize }) => {
        const grade = DataTypes.ENUM('low', 'high');
        const models = ['crag', 'gully'].map((name) => sequelize.define(name, { grade }));
        await sequelize.sync();
        await models[0].create({ grade: 'low' });
        await models[1].create({ grade: 'high' });
        const grades = union(...models.map((model) => model.subquery({ attributes: ['grade'] })));
        expect(column(await grades.findAll({ order: ['grade'] }), 'grade')).to.eql(['high', 'low']);
      },
    );

    test('stand under Op.in', { needs: [combines('union')] }, async ({ Hill, Walk }) => {
      const id = {
        [Op.in]: union(
          Walk.subquery({ attributes: ['id'], where: { km: 9 } }),
          Hill.subquery({ attributes: ['id'], where: { height: 729 } }),
        ),
      };
      expect(column(await Hill.findAll({ where: { id }, order: ['id'] }), 'id')).to.eql([2, 3]);
    });

    test('refuse columns that differ', async ({ Hill, Walk }) => {
      const beside = (attributes) => union(names(Hill), Walk.subquery({ attributes })).findAll();
      await rejection(beside(['km']), BAD_COLUMNS, '(name) and another (km)');
      await rejection(beside(['name', 'km']), BAD_COLUMNS, '(name, km)');
      await rejection(
        beside([['km', 'name']]),
        BAD_COLUMNS,
        /name of union\(\) is STRING in one query and INTEGER/,
      );
      await rejection(() => union(names(Hill)), { code: 'ROWAN_INVALID_ARGUMENT' });
    });
  });

  section('a recursive table', { needs: ['commonTables'] }, () => {
    const countTo = (Walk, last) =>
      recursiveCte('numbers', Walk.subquery({ attributes: [['id', 'n']], where: { id: 1 } }), (previous) =>
        previous.subquery({
          attributes: [attrs(previous).n.plus(1).as('n')],
          where: { n: { [Op.lt]: last } },
        }),
      );

    test("goes on beyond the server's usual limit", async ({ Walk }) => {
      expect(await countTo(Walk, 2500).count()).to.equal(2500);
    });

    test('goes as far inside a subquery and a write', async ({ Hill, Walk }) => {
      const numbers = countTo(Walk, 2500);
      const last = numbers.subquery({ attributes: [attrs(numbers).n.max().as('last')] });
      expect(await Hill.update({ height: last }, { where: { id: 1 } })).to.eql([1]);
      expect(column(await Hill.findAll({ where: { height: last } }), 'height')).to.eql([2500]);
      expect(await Hill.destroy({ where: { height: { [Op.in]: numbers } }, force: true })).to.equal(4);
    });

    test('is explained', { needs: ['queryPlans.estimated'] }, async ({ Walk }) => {
      const [plan] = await countTo(Walk, 3).explain();
      expect(plan.text).to.match(/recursive/i);
    });

    test('has room for text and sums that grow', async ({ Walk }) => {
      const walk = attrs(Walk);
      const first = Walk.subquery({ attributes: ['id', ['name', 'route'], 'fee'], where: { id: 1 } });
      const tour = recursiveCte('tour', first, (previous) =>
        Walk.subquery({
          attributes: [
            walk.fee.times(10_000).plus(attrs(previous).fee).as('fee'),
            attrs(previous).route.concat('-'.repeat(30), walk.name).as('route'),
            'id',
          ],
          join: innerJoin(previous, { id: walk.id.minus(1) }),
        }),
      );
      const { route, fee } = await tour.findOne({ where: { id: 4 } });
      expect(route).to.equal(['Shore', 'Ledi', 'Ridge', 'Shore'].join('-'.repeat(30)));
      expect(Number(fee)).to.equal(112_501.5);
    });

    const ring = (Walk) =>
      recursiveCte(
        'ring',
        Walk.subquery({ attributes: ['id'], where: { id: 1 } }),
        (previous) => previous.subquery({ attributes: [attrs(previous).id.plus(1).remainder(3).as('id')] }),
        { distinct: true },
      );

    test('ends on a cycle under distinct', { needs: ['distinctRecursion'] }, async ({ Walk }) => {
      expect(column(await ring(Walk).findAll({ order: ['id'] }), 'id')).to.eql([0, 1, 2]);
    });

    test('has distinct refused by name', { needs: [lacks('distinctRecursion')] }, async ({ Walk }) => {
      await rejection(ring(Walk).findAll(), UnsupportedFeatureError, /drops repeated rows/);
    });

    test('refuses a step that no database would run', async ({ Walk }) => {
      const ids = Walk.subquery({ attributes: ['id'] });
      const run = (step) => recursiveCte('chain', ids, step).findAll();
      await rejection(
        run(() => ids),
        /exactly once/,
      );
      await rejection(
        run((chain) => Walk.subquery({ attributes: ['id'], where: { id: { [Op.in]: chain } } })),
        /exactly once/,
      );
      await rejection(
        run((chain) => chain.subquery({ limit: 1 })),
        CONFLICT,
        /limit/,
      );
      await rejection(
        run((chain) => chain.subquery({ attributes: [['id', 'other']] })),
        BAD_COLUMNS,
      );
      await rejection(
        run((chain) => chain.subquery({ attributes: [attrs(chain).id.dividedBy(2).as('id')] })),
        BAD_COLUMNS,
        /Cast/,
      );
      await rejection(
        run((chain) => derivedTable('again', chain).subquery()),
        { code: 'ROWAN_TOO_DEEP' },
      );
    });

    test(
      "goes as far in the application's own SQL",
      { needs: ['distinctRecursion'] },
      async ({ sequelize, Walk }) => {
        const [{ n }] = await sequelize.query(
          sql`SELECT MAX(n) AS n FROM ${countTo(Walk, 2500)} AS numbers`,
          { type: 'SELECT' },
        );
        expect(Number(n)).to.equal(2500);
      },
    );
  });

  section('instancesOf', () => {
    test('gives instances with includes, which save and reload', async ({ Hill, walks }) => {
      const lowest = instancesOf(Hill, Hill.subquery({ order: ['height'], limit: 2 }));
      const found = await lowest.findAll({ include: [walks], order: [['name', 'DESC']], limit: 5 });
      expect(found.map((hill) => [hill.name, hill.walks.length])).to.eql([
        ['Venue', 0],
        ['Conic', 2],
      ]);
      await found[0].update({ height: 2000 });
      expect((await found[0].reload()).height).to.equal(2000);
      expect(await lowest.count({ include: [{ association: walks, required: true }] })).to.equal(2);
      expect((await lowest.findOne({ where: { open: false } })).name).to.equal('Ledi');
      expect(column((await lowest.paginate({ order: ['id'], limit: 5 })).rows, 'id')).to.eql([1, 2]);
    });

    test("runs find hooks, whose own queries see the model's table", async ({ Hill }) => {
      const counts = [];
      Hill.beforeFind(async (options) => {
        counts.push(await Hill.count(options));
        options.where = { open: true };
      });
      const all = Hill.subquery({ where: { id: [2, 3, 4] }, paranoid: false });
      expect(column(await instancesOf(Hill, all).findAll(), 'name')).to.eql(['Venue']);
      expect(counts).to.eql([3]);
    });

    test('reads a set operation', { needs: [combines('union')] }, async ({ Hill }) => {
      const ends = ['ASC', 'DESC'].map((way) => Hill.subquery({ order: [['height', way]], limit: 1 }));
      const { count, rows } = await instancesOf(Hill, union(...ends)).findAndCountAll({ order: ['id'] });
      expect([count, ...column(rows, 'name')]).to.eql([2, 'Conic', 'Ledi']);
    });

    test('refuses a query that lacks attributes', async ({ Walk }) => {
      const some = Walk.subquery({ attributes: { exclude: ['km'] } });
      await rejection(instancesOf(Walk, some).findAll(), BAD_COLUMNS, /lacks km/);
    });
  });
});
