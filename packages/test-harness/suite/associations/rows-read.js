// Each strategy for includes, held to the number of rows that the database reads for it, and to its answer.
const { inspect } = require('node:util');
const { DataTypes, Op } = require('@rowan-orm/core');
const { ability, chapter, expect, section, test, when } = require('@rowan-orm/test-harness');

const [SHOPS, SALES, TOWNS] = [4000, 12_000, 6];
/** Well below what a scan of any large table reads. */
const FEW = 2000;

const range = (length, make) => Array.from({ length }, (_item, at) => make(at + 1));
const SHOP_ROWS = range(SHOPS, (id) => ({
  id,
  // Three shops share each value.
  opened: Math.floor(((id * 7) % SHOPS) / 3),
  rating: id % 400 === 0 ? null : (id * 13) % 1009,
  name: `shop ${10_000 + ((id * 31) % SHOPS)}`,
}));
// Every tenth shop has no sale, and every eighth no licence.
const SELLERS = SHOP_ROWS.filter(({ id }) => id % 10 !== 0);
const SALE_ROWS = range(SALES, (id) => ({
  id,
  shopId: SELLERS[(id * 7) % SELLERS.length].id,
  townId: 1 + (id % (TOWNS - 1)),
  at: (id * 7919) % 12_007,
  price: (id * 101) % 1999,
}));
const LICENCE_ROWS = SHOP_ROWS.filter(({ id }) => id % 8 !== 0).map(({ id }) => ({
  id,
  shopId: id,
  fee: (id * 17) % 2003,
}));

async function load({ sequelize, abilities }) {
  const { INTEGER, STRING } = DataTypes;
  const model = (name, attributes, ...indexes) =>
    sequelize.define(name, attributes, { timestamps: false, indexes: indexes.map((fields) => ({ fields })) });
  const Shop = model('shop', { opened: INTEGER, rating: INTEGER, name: STRING(20) }, ['opened'], ['rating']);
  const Town = model('town', {});
  const Sale = model(
    'sale',
    { at: INTEGER, price: INTEGER },
    ['shopId'],
    ['townId', 'at'],
    ['at'],
    ['price'],
  );
  const Licence = model('licence', { fee: INTEGER }, ['shopId'], ['fee']);
  const Lease = model('lease', { fee: INTEGER, shopId: { type: INTEGER, unique: true } }, ['fee']);
  Shop.hasMany(Sale);
  Town.hasMany(Sale);
  Shop.hasOne(Licence);
  Shop.hasOne(Lease);
  await sequelize.sync();
  const rows = [
    [Shop, SHOP_ROWS],
    [Town, range(TOWNS, (id) => ({ id }))],
    [Sale, SALE_ROWS],
    [Licence, LICENCE_ROWS],
    [Lease, LICENCE_ROWS],
  ];
  for (const [each, own] of rows) await each.bulkCreate(own, { returning: false, logging: false });

  /** Runs a find, and checks that it read fewer rows than `most`. */
  async function within(most, target, options, method = 'findAll') {
    let found;
    const read = await abilities.rowsRead(sequelize, async (more) => {
      found = await target[method]({ ...options, ...more });
    });
    expect(read, `rows read for ${inspect(options, { depth: 3, breakLength: Infinity })}`).to.be.within(
      1,
      most,
    );
    return found;
  }
  return { Shop, Town, Sale, Licence, Lease, within };
}

const idsOf = (rows) => rows.map(({ id }) => id);
const groupedBy = (rows, key) =>
  rows.reduce((groups, row) => groups.set(row[key], [...(groups.get(row[key]) ?? []), row]), new Map());
const SALES_OF = groupedBy(SALE_ROWS, 'shopId');
const LICENCES_OF = groupedBy(LICENCE_ROWS, 'shopId');
const latestFirst = (sales = []) => sales.toSorted((one, other) => other.at - one.at);

/** The ids of the shops in the order of some values of each, and then of the id. */
function shopsBy(capabilities, direction, valuesOf, shops = SHOP_ROWS) {
  const missing = capabilities.nullsSort === 'first' ? -1 : 1e9;
  const keyed = shops.map((shop) => [...valuesOf(shop).map((value) => value ?? missing), shop.id]);
  keyed.sort((one, other) => {
    const at = one.findIndex((value, place) => value !== other[place]);
    return one[at] < other[at] === (direction === 'ASC') ? -1 : 1;
  });
  return keyed.map((values) => values.at(-1));
}

/** The value that a shop's first sale has, in one direction. */
function firstSale({ id }, direction) {
  return latestFirst(SALES_OF.get(id)).at(direction === 'DESC' ? 0 : -1)?.at;
}

/**
 * Where NULL comes first, the shops without a sale are found by passing those that have some. On tables of this size
 * a database may also prefer one scan of the children to their index, but it must not join them all.
 */
const nullsLead = ({ capabilities }, direction) =>
  (capabilities.nullsSort === 'first') === (direction === 'ASC');

const DIRECTIONS = ['ASC', 'DESC'];
const LIMITS_EACH_KEY = when('a subquery for each key', (can) => !!can.subqueryForEachKey);
const FINDS_TIES = when('a way to find tied rows', (can) => !!(can.limitWithTies || can.nullSafeEquality));

chapter('rows read for includes', { needs: [ability('rowsRead')], timeout: 120_000 }, () => {
  test('a scan is counted', async (context) => {
    const { Shop } = await load(context);
    const scan = (more) => Shop.findAll({ where: { name: 'none' }, ...more });
    expect(await context.abilities.rowsRead(context.sequelize, scan)).to.be.within(SHOPS, SHOPS + FEW);
  });

  section('an order', { needs: [FINDS_TIES] }, () => {
    test('by the root and then a child reads the children of the page', async (context) => {
      const { Shop, Sale, within } = await load(context);
      for (const direction of DIRECTIONS) {
        // `rating` has NULLs, and `name` no index, so that the shops are scanned and sorted.
        for (const [column, most] of Object.entries({ opened: FEW, rating: FEW, name: 4 * SHOPS + FEW })) {
          const options = {
            include: [Sale],
            order: [
              [column, direction],
              [Sale, 'at', direction],
            ],
          };
          const ids = shopsBy(context.capabilities, direction, (shop) => [
            shop[column],
            firstSale(shop, direction),
          ]);
          const page = await within(most, Shop, { ...options, limit: 10, offset: 4 });
          expect(idsOf(page), `${column} ${direction}`).to.eql(ids.slice(4, 14));
          for (const { id, sales } of page) expect(sales).to.have.length(SALES_OF.get(id)?.length ?? 0);
          expect((await within(most, Shop, options, 'findOne')).id).to.equal(ids[0]);
        }
      }
    });

    test('by a column without an index finds all of many ties', async (context) => {
      const { Shop, Sale } = await load(context);
      const names = ({ id }) => (id <= 300 ? 'a' : id <= 3800 ? null : 'z');
      for (const name of ['a', null, 'z'])
        await Shop.update(
          { name },
          { where: { id: idsOf(SHOP_ROWS.filter((shop) => names(shop) === name)) } },
        );
      for (const direction of DIRECTIONS) {
        const rank = (shop) => ({ a: 1, z: 2 })[names(shop)];
        const ids = shopsBy(context.capabilities, direction, (shop) => [
          rank(shop),
          firstSale(shop, direction),
        ]);
        const options = {
          include: [Sale],
          order: [
            ['name', direction],
            [Sale, 'at', direction],
          ],
          limit: 5,
        };
        for (const offset of [0, 198, 498, 3498, SHOPS - 2])
          expect(idsOf(await Shop.findAll({ ...options, offset }))).to.eql(ids.slice(offset, offset + 5));
      }
    });

    test('by a child alone stops early', { needs: ['windowFunctions'] }, async (context) => {
      const { Shop, Sale, within } = await load(context);
      for (const direction of DIRECTIONS) {
        for (const required of [true, false]) {
          const options = { include: [{ model: Sale, required }], order: [[Sale, 'at', direction]] };
          const shops = required ? SELLERS : SHOP_ROWS;
          const ids = shopsBy(context.capabilities, direction, (shop) => [firstSale(shop, direction)], shops);
          const page = await within(nullsLead(context, direction) ? SALES + 3000 : 3000, Shop, {
            ...options,
            limit: 5,
          });
          expect(idsOf(page), `${required} ${direction}`).to.eql(ids.slice(0, 5));
          for (const offset of [397, ids.length - 2])
            expect(idsOf(await Shop.findAll({ ...options, limit: 5, offset }))).to.eql(
              ids.slice(offset, offset + 5),
            );
        }
      }
    });

    test('by a child gives a full page when one root has all of the first rows', async (context) => {
      const { Shop, Sale } = await load(context);
      await Sale.update({ shopId: 1 }, { where: { at: { [Op.lt]: 1000 } } });
      const later = SALE_ROWS.filter(({ at }) => at >= 1000).sort((one, other) => one.at - other.at);
      const ids = [...new Set([1, ...later.map(({ shopId }) => shopId)])].slice(0, 3);
      for (const raw of [false, true]) {
        const options = { include: [{ model: Sale, required: true }], order: [[Sale, 'at']], limit: 3, raw };
        expect([...new Set(idsOf(await Shop.findAll(options)))]).to.eql(ids);
      }
    });

    test(
      'by a hasOne stops early, with a unique key or without',
      { needs: ['windowFunctions'] },
      async (context) => {
        const { Shop, Licence, Lease, within } = await load(context);
        const licensed = SHOP_ROWS.filter(({ id }) => LICENCES_OF.has(id));
        for (const direction of DIRECTIONS) {
          const ids = shopsBy(
            context.capabilities,
            direction,
            ({ id }) => [LICENCES_OF.get(id)[0].fee],
            licensed,
          );
          // With a unique key, only a database that would sort the whole join needs more than a plain limit.
          for (const model of context.capabilities.sortsWholeJoins ? [Licence, Lease] : [Licence]) {
            const options = {
              include: [{ model, required: true }],
              order: [[model, 'fee', direction]],
              limit: 5,
            };
            expect(idsOf(await within(SHOPS + FEW, Shop, options)), model.name).to.eql(ids.slice(0, 5));
          }
        }
      },
    );
  });

  section('a limit for each parent', () => {
    const latest = { order: [['at', 'DESC']], limit: 2 };

    test('reads few of many children', { needs: [LIMITS_EACH_KEY] }, async (context) => {
      const { Town, Sale, within } = await load(context);
      const salesOf = groupedBy(SALE_ROWS, 'townId');
      for (const where of [{}, { id: 2 }]) {
        const towns = await within(FEW, Town, { where, include: [{ model: Sale, ...latest, offset: 1 }] });
        expect(towns).to.have.length(where.id ? 1 : TOWNS);
        for (const { id, sales } of towns)
          expect(idsOf(sales)).to.eql(idsOf(latestFirst(salesOf.get(id)).slice(1, 3)));
      }
    });

    test('takes one statement and a few passes for very many parents', async (context) => {
      const { Shop, Sale, within } = await load(context);
      for (const limit of [500, SHOPS]) {
        const options = { include: [{ model: Sale, ...latest }], order: ['id'], limit };
        const shops = await within(40 * limit + SALES, Shop, options);
        const expected = SHOP_ROWS.slice(0, limit).map(({ id }) =>
          idsOf(latestFirst(SALES_OF.get(id)).slice(0, 2)),
        );
        expect(shops.map(({ sales }) => idsOf(sales))).to.eql(expected);
        expect(await context.record(() => Shop.findAll(options))).to.have.length(2);
      }
    });
  });

  section('a required collection', () => {
    const shopsWith = (matches) => idsOf(SELLERS.filter(({ id }) => SALES_OF.get(id).some(matches)));

    test('is tested only until the page is full', async (context) => {
      const { Shop, Sale, within } = await load(context);
      for (const [least, most] of [
        [0, FEW],
        [1000, FEW],
        [1960, SALES / 2],
      ]) {
        const ids = shopsWith(({ price }) => price >= least).slice(0, 10);
        for (const attributes of [undefined, []]) {
          const include = [{ model: Sale, attributes, where: { price: { [Op.gte]: least } } }];
          expect(idsOf(await within(most, Shop, { include, order: ['id'], limit: 10 }))).to.eql(ids);
        }
      }
    });

    test('is counted from the index on its condition', async (context) => {
      const { Shop, Sale, within } = await load(context);
      const include = [{ model: Sale, where: { price: [5, 6, 7] } }];
      const count = await within(FEW, Shop, { include }, 'count');
      expect(count).to.equal(shopsWith(({ price }) => price >= 5 && price <= 7).length);
    });
  });
});
