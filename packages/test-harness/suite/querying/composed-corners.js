// What the drawn queries once found, each in its smallest form.
const {
  attrs,
  col,
  cte,
  DataTypes,
  derivedTable,
  exists,
  expr,
  fn,
  outer,
  unionAll,
} = require('@rowan-orm/core');
const { chapter, expect, setup, test, when } = require('@rowan-orm/test-harness');

const UNION_ALL = when('unionAll', ({ setOperators }) => !!setOperators?.includes('unionAll'));
const column = (rows, name) => rows.map((row) => row[name]);

chapter('corners of composed queries', { options: { pool: { max: 1 } } }, () => {
  setup(async ({ sequelize }) => {
    const Crate = sequelize.define(
      'crate',
      { shelf: DataTypes.INTEGER, weight: DataTypes.INTEGER },
      { timestamps: false },
    );
    await sequelize.sync();
    await Crate.bulkCreate(
      [
        [1, 2],
        [1, 7],
        [2, 3],
        [2, 4],
        [null, 5],
      ].map(([shelf, weight]) => ({ shelf, weight })),
    );
    return { Crate, crate: attrs(Crate) };
  });

  test('a condition inside an expression names the attribute, also beside an alias like it', async ({
    Crate,
    crate,
  }) => {
    const hasTwo = expr.count({ where: { weight: 2 } });
    const shelves = await Crate.findAll({
      attributes: [crate.weight.sum().as('weight')],
      group: ['shelf'],
      having: hasTwo.gt(0),
      raw: true,
    });
    expect(shelves).to.deep.equal([{ weight: 9 }]);

    const crates = await Crate.findAll({
      attributes: [crate.weight.plus(1).as('weight')],
      order: [expr.when({ weight: 4 }, 0).else(1).asc(), 'id'],
      raw: true,
    });
    expect(column(crates, 'weight')).to.deep.equal([5, 3, 8, 4, 6]);
  });

  test(
    'whole numbers stay numbers in a union with a sum',
    { needs: [UNION_ALL] },
    async ({ Crate, crate }) => {
      const weights = unionAll(
        Crate.subquery({ attributes: ['weight'], where: { shelf: 1 } }),
        Crate.subquery({ attributes: [crate.weight.sum().as('weight')] }),
      );
      expect(column(await weights.findAll({ order: ['weight'] }), 'weight')).to.deep.equal([2, 7, 21]);
    },
  );

  test(
    'distinctOn keeps the columns that a page of few attributes needs',
    { needs: ['windowFunctions'] },
    async ({ Crate, crate }) => {
      const heaviest = await Crate.findAll({
        attributes: [crate.id.times(10).as('code')],
        distinctOn: [crate.shelf.coalesce(0)],
        order: [['weight', 'DESC']],
        limit: 2,
        raw: true,
      });
      expect(heaviest).to.deep.equal([{ code: 20 }, { code: 50 }]);
    },
  );

  test('an order by a grouped expression can place NULL', async ({ Crate, crate }) => {
    const aisle = crate.shelf.plus(10);
    const sorted = async (term) =>
      column(
        await Crate.findAll({ attributes: [aisle.as('aisle')], group: [aisle], order: [term], raw: true }),
        'aisle',
      );
    expect(await sorted(aisle.asc('last'))).to.deep.equal([11, 12, null]);
    expect(await sorted(aisle.desc('first'))).to.deep.equal([null, 12, 11]);
  });

  test('a subquery can name the row of a grouped table on every call', async ({ Crate, crate }) => {
    const shelves = derivedTable(
      'shelves',
      Crate.subquery({ attributes: ['shelf', crate.weight.sum().as('total')], group: ['shelf'] }),
    );
    const holding = async (weight) => {
      const inside = Crate.subquery({ attributes: ['weight'], where: { shelf: outer(shelves).shelf } });
      const where = attrs(shelves).total.minus(weight).in(inside);
      return column(await shelves.findAll({ where }), 'total');
    };
    expect([await holding(2), await holding(3), await holding(7)]).to.deep.equal([[9], [7], [9]]);
  });

  test("an order by an aggregate's alias can place NULL", async ({ Crate, crate }) => {
    const sorted = async (attribute, direction) => {
      const options = { attributes: [attribute], group: ['weight'], order: [['top', direction]], raw: true };
      return column(await Crate.findAll(options), 'top');
    };
    for (const attribute of [crate.shelf.max().as('top'), [fn('MAX', col('shelf')), 'top']]) {
      expect(await sorted(attribute, 'ASC NULLS LAST')).to.deep.equal([1, 1, 2, 2, null]);
      expect(await sorted(attribute, 'DESC NULLS FIRST')).to.deep.equal([null, 2, 2, 1, 1]);
    }
  });

  test('a grouped find can test a subquery that selects another, on every call', async ({
    Crate,
    crate,
    sequelize,
  }) => {
    const Label = sequelize.define('label', { shelf: DataTypes.INTEGER }, { timestamps: false });
    await Label.sync();
    await Label.bulkCreate([1, 1, 2, 2, null].map((shelf) => ({ shelf })));
    const Tally = sequelize.define('tally', { labelId: DataTypes.INTEGER }, { timestamps: false });
    await Tally.sync();
    await Tally.bulkCreate([1, 1, 2, 2, null].map((labelId) => ({ labelId })));
    const tallies = Tally.subquery({
      attributes: [expr.count().as('count')],
      where: { labelId: outer(Label).id },
    });
    const counts = Label.subquery({
      attributes: [[tallies, 'tallies']],
      where: { shelf: outer(Crate).shelf },
    });
    const matching = async (spare) => {
      const where = crate.weight.minus(spare).in(counts);
      return column(
        await Crate.findAll({ attributes: ['id'], where, group: ['id'], order: ['id'], raw: true }),
        'id',
      );
    };
    expect([await matching(3), await matching(2), await matching(5)]).to.deep.equal([[3], [], [2]]);
  });

  test(
    "a subquery can test the column of a query's table that a window reads",
    { needs: ['windowFunctions', 'commonTables'] },
    async ({ Crate }) => {
      for (const make of [derivedTable, cte]) {
        const stock = make('stock', Crate.subquery({ attributes: ['shelf', 'weight'] }));
        const { shelf } = attrs(stock);
        const totals = async (where) =>
          column(await stock.findAll({ attributes: [shelf.sum().over({}).as('total')], where }), 'total');
        const heavy = Crate.subquery({ attributes: ['shelf'], where: { weight: 7 } });
        const beside = Crate.subquery({ where: { shelf: outer(stock).shelf, weight: 7 } });
        expect(await totals(shelf.in(heavy))).to.deep.equal([2, 2]);
        expect(await totals(shelf.notIn(heavy))).to.deep.equal([4, 4]);
        expect(await totals(exists(beside))).to.deep.equal([2, 2]);
      }
    },
  );
});
