const { attrs, col, DataTypes, expr, fn, Op, UnsupportedFeatureError } = require('@rowan-orm/core');
const {
  chapter,
  expect,
  lacks,
  rejection,
  section,
  SERVER,
  setup,
  test,
} = require('@rowan-orm/test-harness');

const at = (text) => new Date(`${text}Z`);

async function createSales(sequelize) {
  const options = { timestamps: false, underscored: true };
  const Shop = sequelize.define('shop', { townName: DataTypes.STRING }, options);
  const Sale = sequelize.define(
    'sale',
    {
      item: DataTypes.STRING,
      size: DataTypes.ENUM('small', 'large'),
      units: DataTypes.INTEGER,
      unitPrice: DataTypes.DECIMAL(10, 2),
      weight: DataTypes.DOUBLE,
      serial: DataTypes.BIGINT,
      paid: DataTypes.BOOLEAN,
      soldAt: DataTypes.DATE(3),
      dueOn: DataTypes.DATEONLY,
    },
    options,
  );
  const shop = Sale.belongsTo(Shop, { as: 'shop' });
  const sales = Shop.hasMany(Sale, { as: 'sales' });
  await sequelize.sync();
  await Shop.bulkCreate([{ townName: 'Oban' }, { townName: 'Wick' }, { townName: 'Ayr' }]);
  const names = [
    'shopId',
    'item',
    'size',
    'units',
    'unitPrice',
    'weight',
    'serial',
    'paid',
    'soldAt',
    'dueOn',
  ];
  const rows = [
    [
      1,
      ' Tea é ',
      'small',
      7,
      '0.10',
      2.675,
      '9007199254740993',
      true,
      at('2024-01-31T23:45:10.250'),
      '2024-01-31',
    ],
    [1, 'jam', 'large', 2, '0.20', -2.5, '2', false, at('2024-01-07T08:00:00'), '2023-12-31'],
    [2, 'jam', 'small', 2, '19.99', 1, '10', true, at('2024-02-29T12:00:00'), '2024-02-29'],
    [2, null, null, null, null, null, null, null, null, null],
  ];
  await Sale.bulkCreate(
    rows.map((row) => Object.fromEntries(names.map((name, place) => [name, row[place]]))),
  );

  /** Checks what each of some `[expression, value]` gives, by default in the first row. */
  async function gives(cases, find = { where: { id: 1 } }) {
    const attributes = cases.map(([expression], place) => expression.as(`v${place}`));
    const [row] = await Sale.findAll({ attributes, raw: true, ...find });
    expect(Object.values(row)).to.deep.equal(cases.map(([, value]) => value));
  }
  const column = async (expression, find) =>
    (await Sale.findAll({ attributes: [expression.as('value')], order: ['id'], raw: true, ...find })).map(
      ({ value }) => value,
    );
  return { Shop, Sale, shop, sales, s: attrs(Sale), gives, column };
}

chapter('typed expressions', () => {
  setup(({ sequelize }) => createSales(sequelize));

  section('of numbers', () => {
    test('keep the fraction of a division, unless asked for the quotient', async ({ s, gives }) => {
      const negative = s.units.times(-1);
      await gives([
        [s.units.dividedBy(2), 3.5],
        [s.units.dividedBy(3), 7 / 3],
        [s.units.quotient(2), 3],
        [negative.quotient(2), -3],
        [negative.remainder(4), -3],
        [s.units.dividedBy(s.units.minus(7)), null],
        [s.units.remainder(s.units.minus(7)), null],
        [s.units.plus(1).times(s.units.minus(2)), 40],
        [s.units.times(0.5), 3.5],
        [s.units.times(2_000_000_000), 14_000_000_000],
        [expr.value(1).minus(s.units).abs(), 6],
      ]);
    });

    test('are exact for a DECIMAL and a BIGINT', async ({ s, gives, column }) => {
      await gives([
        [s.unitPrice.plus(0.2), '0.30'],
        [s.unitPrice.times(s.units), '0.70'],
        [s.unitPrice.times('1.175'), '0.11750'],
        [s.unitPrice.times(s.weight), '0.2675'],
        [s.unitPrice.plus('0.2').eq('0.3'), true],
        [s.unitPrice.times(3).toNumber(), 0.3],
        [s.serial.plus(2), '9007199254740995'],
        [s.serial.quotient(2n), '4503599627370496'],
        [s.serial.remainder(10), '3'],
        [s.units.plus(9007199254740993n), '9007199254741000'],
      ]);
      const sorted = await column(s.serial.plus(0), { where: s.serial.isNotNull(), order: ['value'] });
      expect(sorted).to.deep.equal(['2', '10', '9007199254740993']);
    });

    test('round halves away from zero', async ({ s, gives, column }) => {
      expect(await column(s.weight.round())).to.deep.equal([3, -3, 1, null]);
      expect(await column(s.weight.floor())).to.deep.equal([2, -3, 1, null]);
      expect(await column(s.unitPrice.ceil())).to.deep.equal(['1', '1', '20', null]);
      await gives([
        [s.weight.round(2), 2.68],
        [s.weight.toDecimal(1), '2.7'],
        [s.units.toDecimal(2), '7.00'],
        [s.unitPrice.times('1.25').round(2), '0.13'],
        [s.units.times(-5).round(-1), -40],
        [s.weight.times(100).round(-2), 300],
        [s.weight.ceil().remainder(2), 1],
      ]);
    });

    test('refuse a whole number that would lose digits', async ({ s, column }) => {
      await rejection(column(s.units.times(2 ** 53 - 1)), { code: 'ROWAN_INVALID_VALUE' }, /BIGINT/);
    });
  });

  test('of text', async ({ s, gives, column }) => {
    await gives([
      [s.item.length(), 7],
      [s.item.trim().concat("'? ", s.size, s.units.toText()), "Tea é'? small7"],
      [s.item.substring(2, 3).upper(), 'TEA'],
      [s.item.substring(2).lower(), 'tea é '],
      [s.item.replace(' ', '$1'), '$1Tea$1é$1'],
      [s.unitPrice.toText(), '0.10'],
      [s.dueOn.toText(), '2024-01-31'],
      [s.item.like('%Tea%'), true],
    ]);
    expect(await column(expr.value('a ').concat(s.size))).to.deep.equal([
      'a small',
      'a large',
      'a small',
      null,
    ]);
  });

  section('of dates', () => {
    test('give their parts', async ({ s, gives, column }) => {
      const parts = { year: 2024, month: 1, day: 31, hour: 23, minute: 45 };
      await gives(Object.entries(parts).map(([part, value]) => [s.soldAt[part](), value]));
      expect(await column(s.soldAt.weekday())).to.deep.equal([3, 7, 4, null]);
      expect(await column(s.dueOn.year())).to.deep.equal([2024, 2023, 2024, null]);
    });

    test('are truncated', async ({ s, gives, column }) => {
      await gives([
        [s.soldAt.startOf('year'), at('2024-01-01T00:00')],
        [s.soldAt.startOf('week'), at('2024-01-29T00:00')],
        [s.soldAt.startOf('day'), at('2024-01-31T00:00')],
        [s.soldAt.startOf('hour'), at('2024-01-31T23:00')],
        [s.soldAt.startOf('minute'), at('2024-01-31T23:45')],
        [s.soldAt.startOf('second'), at('2024-01-31T23:45:10')],
        [s.soldAt.startOf('month').eq(at('2024-01-01T00:00')), true],
        [s.soldAt.toDateOnly(), '2024-01-31'],
        [s.soldAt.toDateOnly().eq(s.dueOn), true],
        [s.dueOn.startOf('month'), '2024-01-01'],
      ]);
      expect(await column(s.dueOn.startOf('week'))).to.deep.equal([
        '2024-01-29',
        '2023-12-25',
        '2024-02-26',
        null,
      ]);
    });

    test('are moved and subtracted', async ({ s, gives }) => {
      await gives([
        [s.soldAt.add(s.units.times(30), 'minute'), at('2024-02-01T03:15:10.250')],
        [s.soldAt.add(1, 'month'), at('2024-02-29T23:45:10.250')],
        [s.dueOn.add(-2, 'month'), '2023-11-30'],
        [s.dueOn.add(1, 'year'), '2025-01-31'],
        [s.dueOn.add(-1, 'week'), '2024-01-24'],
        [s.dueOn.since('2023-12-31', 'day'), 31],
        [s.soldAt.since(at('2024-01-31T23:45:00'), 'second'), 10.25],
        [s.soldAt.since(s.soldAt.add(90, 'minute'), 'hour'), -1.5],
      ]);
    });

    test(
      'follow the time zone',
      { needs: [SERVER], options: { timezone: '+02:00' } },
      async ({ s, gives }) => {
        await gives([
          [s.soldAt.month(), 2],
          [s.soldAt.hour(), 1],
          [s.soldAt.toDateOnly(), '2024-02-01'],
          [s.soldAt.startOf('month'), at('2024-01-31T22:00')],
        ]);
      },
    );
  });

  section('that choose', () => {
    test('by conditions', async ({ s, column }) => {
      const band = expr.when(s.unitPrice.gt(1), 'dear').when({ units: { [Op.gt]: 5 } }, 'bulk');
      expect(await column(band)).to.deep.equal(['bulk', null, 'dear', null]);
      expect(await column(band.else(s.size))).to.deep.equal(['bulk', 'large', 'dear', null]);
      expect(await column(expr.when(s.paid, s.unitPrice).else(0))).to.deep.equal([
        '0.10',
        '0.00',
        '19.99',
        '0.00',
      ]);
      expect(await column(expr.when(s.paid, null).else(true))).to.deep.equal([null, true, null, true]);
    });

    test('by NULL', async ({ s, gives, column }) => {
      const date = at('2000-01-01T00:00');
      const cases = [
        [s.units.coalesce(0.5), 0.5],
        [s.unitPrice.coalesce('1.5'), '1.50'],
        [s.size.coalesce('small'), 'small'],
        [s.size.coalesce('unknown'), 'unknown'],
        [s.item.coalesce(s.size).coalesce('none'), 'none'],
        [s.soldAt.coalesce(date), date],
        [s.dueOn.coalesce('2000-01-01'), '2000-01-01'],
        [s.paid.coalesce(false), false],
        [s.units.gt(1), null],
        [s.units.isNull().or(s.paid), true],
      ];
      await gives(cases, { where: { id: 4 } });
      expect(await column(s.units.nullIf(2))).to.deep.equal([7, null, null, null]);
    });

    test('what an update writes', async ({ Sale, s, column }) => {
      const size = expr.when(s.units.gt(5), 'large').else('small');
      await Sale.update({ size, unitPrice: s.unitPrice.times('1.1').round(2) }, { where: s.paid });
      expect(await column(s.size)).to.deep.equal(['large', 'large', 'small', null]);
      expect(await column(s.unitPrice.toText())).to.deep.equal(['0.11', '0.20', '21.99', null]);
    });
  });

  section('that aggregate', () => {
    test('are decoded', async ({ s, gives }) => {
      const cases = [
        [expr.count(), 4],
        [expr.count(s.item), 3],
        [expr.count(s.item, { distinct: true }), 2],
        [expr.count({ where: s.paid }), 2],
        [s.units.sum({ distinct: true, where: { size: 'small' } }), 9],
        [s.units.sum({ where: s.units.gt(100) }), null],
        [s.units.avg(), 11 / 3],
        [s.units.avg({ where: s.units.gt(100) }), null],
        [s.weight.avg({ where: s.id.gt(1) }), -0.75],
        [s.unitPrice.sum({ where: s.shopId.eq(1) }), '0.30'],
        [s.unitPrice.max(), '19.99'],
        [s.serial.sum(), '9007199254741005'],
        [s.serial.sum().quotient(10), '900719925474100'],
        [s.soldAt.max(), at('2024-02-29T12:00')],
        [s.dueOn.min(), '2023-12-31'],
      ];
      await gives(cases, {});
    });

    test('stand in group, having and order', async ({ Sale, s }) => {
      const band = expr.when(s.units.gt(5), 'bulk').else('single');
      const total = s.unitPrice.times(s.units).sum();
      const find = { attributes: [band.as('band'), total.as('total')], raw: true };
      const expected = [
        { band: 'single', total: '40.38' },
        { band: 'bulk', total: '0.70' },
      ];
      expect(await Sale.findAll({ ...find, group: band, order: [total.desc()] })).to.deep.equal(expected);
      expect(await Sale.findAll({ ...find, group: 'band', order: [['total', 'DESC']] })).to.deep.equal(
        expected,
      );
      for (const having of [
        total.lt('5'),
        { total: { [Op.lt]: '5' } },
        expr.count().eq(1),
        band.eq('bulk'),
        { band: 'bulk' },
      ])
        expect(await Sale.findAll({ ...find, group: band, having })).to.deep.equal([expected[1]]);
    });

    test(
      'group a count, also without the corrections',
      { options: { corrections: false } },
      async ({ Sale, s }) => {
        const find = {
          attributes: [s.soldAt.month().as('month')],
          group: [s.soldAt.month()],
          where: { shopId: 1 },
        };
        expect(await Sale.count(find)).to.deep.equal([{ month: 1, count: 2 }]);
      },
    );

    test('name the attributes of included models', async ({ Shop, Sale, shop, sales, s }) => {
      const units = attrs(sales).units.sum().coalesce(0);
      const shops = await Shop.findAll({
        attributes: ['townName', units.as('units')],
        include: { association: sales, attributes: [] },
        group: ['id', 'townName'],
        order: [units.asc()],
        limit: 2,
      });
      expect(shops.map((each) => each.toJSON())).to.deep.equal([
        { townName: 'Ayr', units: 0 },
        { townName: 'Wick', units: 2 },
      ]);
      const { townName } = attrs(shop);
      const rows = await Sale.findAll({
        attributes: [townName.as('town'), s.soldAt.month().as('month'), expr.count().as('sales')],
        include: { association: shop, attributes: [] },
        where: townName.ne('Wick'),
        group: [townName, s.soldAt.month()],
        raw: true,
      });
      expect(rows).to.deep.equal([{ town: 'Oban', month: 1, sales: 2 }]);
    });

    test('fold the rows inside fn() too, whose own result stays as it was', async ({ Sale, s }) => {
      const attributes = [[fn('abs', s.units.sum()), 'units']];
      expect(Number((await Sale.findOne({ attributes, raw: true })).units)).to.equal(11);
      const stated = expr.typed(fn('count', col('id')), DataTypes.INTEGER);
      expect(await Sale.findOne({ attributes: [stated.plus(1).as('n')], raw: true })).to.deep.equal({ n: 5 });
    });
  });

  section('over a window', { needs: ['windowFunctions'] }, () => {
    test('number and rank the rows', async ({ s, column }) => {
      const order = [s.units.desc('last')];
      expect(await column(expr.rank().over({ order }))).to.deep.equal([1, 2, 2, 4]);
      expect(await column(expr.denseRank().over({ order }))).to.deep.equal([1, 2, 2, 3]);
      expect(await column(expr.ntile(3).over({ order: [s.id] }))).to.deep.equal([1, 1, 2, 3]);
      const perShop = { partitionBy: s.shopId, order: [s.id.desc()] };
      expect(await column(expr.rowNumber().over(perShop))).to.deep.equal([2, 1, 2, 1]);
      expect(await column(expr.rowNumber().over())).to.have.members([1, 2, 3, 4]);
    });

    test('give the values of other rows', async ({ s, column }) => {
      const order = [s.id];
      expect(await column(s.paid.lag().over({ order }))).to.deep.equal([null, true, false, true]);
      expect(await column(s.dueOn.lead(2).over({ order }))).to.deep.equal(['2024-02-29', null, null, null]);
      const perShop = { partitionBy: [s.shopId], order };
      expect(await column(s.unitPrice.firstValue().over(perShop))).to.deep.equal([
        '0.10',
        '0.10',
        '19.99',
        '19.99',
      ]);
      expect(await column(s.units.lastValue().over(perShop))).to.deep.equal([2, 2, null, null]);
    });

    test('aggregate a partition or a frame', async ({ s, column }) => {
      const order = [s.id];
      expect(await column(s.unitPrice.sum().over({ order }))).to.deep.equal([
        '0.10',
        '0.30',
        '20.29',
        '20.29',
      ]);
      expect(await column(s.units.avg().over({ order, rows: [-1, 0] }))).to.deep.equal([7, 4.5, 2, 2]);
      expect(await column(s.units.sum().over({ order, range: [1, null] }))).to.deep.equal([4, 2, null, null]);
      const paid = expr.count({ where: s.paid }).over({ partitionBy: s.shopId });
      expect(await column(paid)).to.deep.equal([1, 1, 1, 1]);
    });

    test('look at groups', async ({ s, column }) => {
      const units = s.units.sum();
      const find = { group: 'shopId', order: ['shopId'] };
      expect(await column(units.dividedBy(units.sum().over()).round(2), find)).to.deep.equal([0.82, 0.18]);
      expect(await column(expr.rank().over({ order: [units] }), find)).to.deep.equal([2, 1]);
    });

    test('see every root beside a page with a collection', async ({ Shop, sales }) => {
      const attributes = { include: [expr.count().over().as('all')] };
      const [first] = await Shop.findAll({ attributes, include: sales, order: ['id'], limit: 1 });
      expect([first.get('all'), first.sales.length]).to.deep.equal([3, 2]);
    });

    test('refuse a window that databases would take differently', async ({ s, column }) => {
      const order = [s.id];
      await rejection(column(expr.rank().over()), /rank\(\) needs an order/);
      await rejection(column(expr.count(s.id, { distinct: true }).over()), /distinct over a window/);
      await rejection(column(s.id.lag().over({ order, rows: [0, 1] })), /no rows or range/);
      await rejection(column(s.id.sum().over({ order, rows: [1, 0] })), /\[start, end\]/);
      await rejection(column(s.id.sum().over({ order: [s.item], range: [-1, 0] })), /one number/);
      await rejection(column(s.id.sum().over({ orderBy: order })), /no option orderBy/);
      await rejection(column(s.id.sum().over({ order: s.id.desc() })), /takes expressions/);
      await rejection(column(expr.ntile('2) --').over({ order })), /whole number/);
    });
  });

  test('over a window are refused by name', { needs: [lacks('windowFunctions')] }, async ({ column }) => {
    await rejection(column(expr.rowNumber().over()), UnsupportedFeatureError, /window function/);
  });

  test('refuse operands of the wrong kind', async ({ Sale, s, column }) => {
    const invalid = { code: 'ROWAN_INVALID_EXPRESSION' };
    await rejection(column(s.item.plus(1)), invalid, /plus\(\) takes numbers.*STRING/);
    await rejection(column(s.units.plus('1; --')), invalid, /finite numbers/);
    await rejection(column(s.units.plus(fn('abs', 1))), invalid, /expr\.typed/);
    await rejection(column(s.units.plus(undefined)), { code: 'ROWAN_UNDEFINED_VALUE' });
    await rejection(column(s.units.dividedBy(0)), invalid, /by zero/);
    await rejection(column(s.weight.quotient(2)), invalid, /whole numbers/);
    await rejection(column(s.item.concat(s.units)), invalid, /toText/);
    await rejection(column(s.units.coalesce('none')), invalid, /one kind/);
    await rejection(column(s.dueOn.hour()), invalid, /hour\(\) takes a DATE/);
    await rejection(column(s.soldAt.startOf("day') --")), invalid, /Use one of year, month/);
    await rejection(column(expr.when('paid', 1)), invalid, /takes a condition/);
    await rejection(Sale.findAll({ attributes: [s.units.sum()] }), /needs a name/);
  });
});
