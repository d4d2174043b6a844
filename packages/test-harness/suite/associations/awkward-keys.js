const { DataTypes, InstanceError, literal } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { KEY_KINDS, spellingsOf } = require('./support/key-kinds');

const ranks = (rows) => rows.map((row) => row.rank);
const byRank = { order: ['rank'] };

/** Three owners and six items. Item n is owner n % 2's, by key and by link, in each spelling in turn. */
async function fill(sequelize, kind, abilities) {
  const spellings = await spellingsOf(sequelize, kind, abilities);
  const spell = (n, turn) => spellings[turn % spellings.length](n);
  const define = (name, attributes, options) =>
    sequelize.define(name, attributes, { createdAt: false, updatedAt: false, ...options });
  const keyed = () => ({
    code: { type: kind.type(abilities), primaryKey: true },
    rank: DataTypes.INTEGER,
    size: DataTypes.INTEGER,
  });
  const Owner = define('owner', keyed(), { paranoid: true });
  const Item = define('item', keyed());
  const Link = define('link', { note: DataTypes.INTEGER });
  const constraints = false;
  const items = Owner.hasMany(Item, { foreignKey: 'ownerCode', constraints });
  const owner = Item.belongsTo(Owner, { foreignKey: 'ownerCode', constraints });
  Owner.hasOne(Item, { as: 'pick', foreignKey: 'pickerCode', constraints });
  const liked = Owner.belongsToMany(Item, { as: 'likes', through: Link, otherKey: 'itemCode', constraints });
  await sequelize.sync();
  const six = [0, 1, 2, 3, 4, 5];
  await Owner.bulkCreate([0, 1, 2].map((n) => ({ code: spell(n, 0), rank: n, size: 0 })));
  await Item.bulkCreate(
    six.map((n) => ({ code: spell(n, 0), rank: n, ownerCode: spell(n % 2, 1 + (n >> 1)) })),
  );
  await Link.bulkCreate(
    six.map((n) => ({ itemCode: spell(n, n), note: n, ownerCode: spell(n % 2, 1 + (n >> 1)) })),
  );
  const [owners, rows] = [await Owner.findAll(byRank), await Item.findAll(byRank)];
  /** Item n's key in every spelling. */
  const keysOf = (n) => [rows[n].code, ...spellings.slice(1).map((other) => other(n))];
  return { Owner, Item, Link, items, owner, liked, owners, rows, keysOf };
}

chapter('awkward keys', () => {
  for (const kind of KEY_KINDS) {
    section(kind.name, { needs: kind.need ? [kind.need] : [] }, () => {
      setup(({ sequelize, abilities }) => fill(sequelize, kind, abilities));

      test("an instance's methods reach its row, and no other", async ({ Owner, owners: [, one, two] }) => {
        const sizes = async () => (await Owner.findAll(byRank)).map(({ size }) => size);
        await one.update({ size: 5 });
        await one.increment('size');
        expect((await one.reload()).size).to.equal(6);
        expect((await Owner.findByPk(one.code)).rank).to.equal(1);
        expect(one.equals(two)).to.equal(false);
        await one.destroy();
        expect(await sizes()).to.deep.equal([0, 0]);
        await one.restore();
        expect(await sizes()).to.deep.equal([0, 6, 0]);
        await one.destroy({ force: true });
        await one.destroy({ force: true });
        expect(ranks(await Owner.findAll({ ...byRank, paranoid: false }))).to.deep.equal([0, 2]);
      });

      test('rows that are chosen first are written', async ({ Item }) => {
        await Item.update({ size: 1 }, { where: {}, order: [['rank', 'DESC']], limit: 2 });
        await Item.update({ size: 2 }, { where: { rank: 1 }, individualHooks: true });
        expect((await Item.findAll(byRank)).map(({ size }) => size)).to.deep.equal([
          null,
          2,
          null,
          null,
          1,
          1,
        ]);
      });

      test('includes and getters find what a join finds', async ({
        Owner,
        items,
        owner,
        liked,
        owners,
        rows,
      }) => {
        const all = [[0, 2, 4], [1, 3, 5], []];
        for (const association of [items, liked]) {
          const load = async (options) =>
            (await Owner.findAll({ ...byRank, include: [{ association, ...byRank, ...options }] })).map(
              (row) => ranks(row[association.as]),
            );
          expect(await load({})).to.deep.equal(all);
          expect(await load({ separate: true })).to.deep.equal(all);
          expect(await load({ limit: 1, offset: 1 })).to.deep.equal([[2], [3], []]);
          expect(Object.values(await association.get(owners, byRank)).map(ranks)).to.have.deep.members(all);
          expect(ranks(await association.get(owners[1], byRank))).to.deep.equal(all[1]);
          expect(await association.count(owners[1])).to.equal(3);
        }
        const siblings = await Owner.findAll({ ...byRank, include: [items, liked], limit: 2 });
        expect(siblings.map((row) => [row.items.length, row.likes.length]).flat()).to.deep.equal([
          3, 3, 3, 3,
        ]);
        expect((await rows[3].getOwner()).rank).to.equal(1);
        expect(Object.values(await owner.get(rows))).to.not.include(null);
      });

      test('has, set, add and remove take a key in any spelling', async (context) => {
        const { items, liked, owners, rows, keysOf } = context;
        for (const association of [items, liked]) {
          const own = async () => ranks(await association.get(owners[0], byRank));
          expect(await association.has(owners[0], [...keysOf(2), ...keysOf(4)])).to.equal(true);
          expect(await association.has(owners[0], [...keysOf(2), ...keysOf(1)])).to.equal(false);
          await association.set(owners[0], [keysOf(2).at(-1), rows[4], ...keysOf(1)]);
          expect(await own()).to.deep.equal([1, 2, 4]);
          await association.add(owners[0], [keysOf(4).at(-1), keysOf(3).at(-1)]);
          await association.remove(owners[0], keysOf(1).at(-1));
          expect(await own()).to.deep.equal([2, 3, 4]);
        }
        expect((await owners[0].getLikes(byRank)).map(({ link }) => link.note)).to.deep.equal([2, null, 4]);
      });

      test('a setter leaves alone the row that it already has', async ({ Item, owners, rows, keysOf }) => {
        await owners[0].setPick(rows[2]);
        let writes = 0;
        Item.addHook('beforeUpdate', () => void writes++);
        Item.addHook('beforeBulkUpdate', () => void writes++);
        await owners[0].setPick(keysOf(2).at(-1));
        await owners[0].setItems([0, 2, 4].map((n) => keysOf(n).at(-1)));
        expect(writes).to.equal(0);
        expect((await owners[0].getPick()).rank).to.equal(2);
      });

      test('cursor pages give each row once, in both directions', async ({ Item }) => {
        for (const order of [[['code', 'ASC']], [['ownerCode', 'ASC']]]) {
          const pages = [await Item.paginate({ order, limit: 2 })];
          while (pages.at(-1).next && pages.length < 6)
            pages.push(await Item.paginate({ order, limit: 2, after: pages.at(-1).next }));
          const expected = order[0][0] === 'code' ? [0, 1, 2, 3, 4, 5] : [0, 2, 4, 1, 3, 5];
          expect(pages.flatMap((page) => ranks(page.rows))).to.deep.equal(expected);
          const back = await Item.paginate({ order, limit: 2, before: pages[2].previous });
          expect(ranks(back.rows)).to.deep.equal(expected.slice(2, 4));
        }
      });
    });
  }

  test('a date that is no key is compared and copied as the plain Date that it is', async ({ sequelize }) => {
    const Event = sequelize.define('event', { at: DataTypes.DATE(6) }, { timestamps: false });
    await sequelize.sync();
    await Event.bulkCreate([{ at: literal("'2024-05-01 10:00:00.123456'") }]);
    const { at } = await Event.findOne();
    expect(at).to.deep.equal(new Date('2024-05-01T10:00:00.123Z'));
    await Event.create({ at });
    expect(await Event.count({ where: { at: new Date(at.getTime()) } })).to.equal(1);
  });

  test('a key that the application has moved stands for its new moment', async ({ sequelize }) => {
    const Tick = sequelize.define(
      'tick',
      { at: { type: DataTypes.DATE(6), primaryKey: true } },
      { timestamps: false },
    );
    await sequelize.sync();
    await Tick.bulkCreate([{ at: literal("'2024-05-01 10:00:00.123456'") }]);
    const { at } = await Tick.findOne();
    at.setUTCFullYear(2025);
    expect(await Tick.findByPk(at)).to.equal(null);
  });

  test(
    'bulkCreate knows its rows by a UUID in capitals when it skips one',
    { needs: ['ignoreDuplicates', 'returning.upsert'] },
    async ({ sequelize }) => {
      const Pass = sequelize.define(
        'pass',
        { code: { type: DataTypes.UUID, unique: true } },
        { timestamps: false },
      );
      await sequelize.sync();
      const rows = [0, 1, 2].map((n) => ({ code: `5F0C1A9E-7B1D-4C3A-9E2F-ABCDEFABCDE${n}` }));
      await Pass.create(rows[1]);
      const made = await Pass.bulkCreate(rows, { ignoreDuplicates: true });
      for (const at of [0, 2]) expect(made[at].id).to.equal((await Pass.findOne({ where: rows[at] })).id);
    },
  );

  test('a write is refused if its row is there under a key that the instance holds only roughly', async ({
    sequelize,
  }) => {
    const attributes = { at: { type: DataTypes.DATE(6), primaryKey: true }, size: DataTypes.INTEGER };
    const Tick = sequelize.define('tick', attributes, { timestamps: false });
    await sequelize.sync();
    await Tick.bulkCreate([{ at: literal("'2024-05-01 10:00:00.123456'"), size: 1 }]);
    const copy = Tick.build(JSON.parse(JSON.stringify(await Tick.findOne())), {
      isNewRecord: false,
      raw: true,
    });
    for (const write of [() => copy.update({ size: 2 }), () => copy.increment('size'), () => copy.destroy()])
      await rejection(write, InstanceError, /cannot be told from its row/);
    expect((await Tick.findOne()).size).to.equal(1);
    await Tick.destroy({ where: {} });
    await copy.destroy();
  });

  test('a key that a write returns names its row', async ({ sequelize }) => {
    const attributes = { code: { type: DataTypes.FLOAT, primaryKey: true }, size: DataTypes.INTEGER };
    const Gauge = sequelize.define('gauge', attributes, { timestamps: false });
    await sequelize.sync();
    const [, second] = await Gauge.bulkCreate([{ code: 1_234_560 }, { code: 1_234_561 }], {
      returning: true,
    });
    await second.update({ size: 1 });
    expect((await Gauge.findAll({ order: ['code'] })).map(({ size }) => size)).to.deep.equal([null, 1]);
  });

  test('more than a thousand rows can be named by a composite key', async ({ sequelize }) => {
    const part = () => ({ type: DataTypes.INTEGER, primaryKey: true });
    const Hall = sequelize.define('hall', {});
    const Seat = sequelize.define('seat', { line: part(), place: part() }, { timestamps: false });
    Hall.hasMany(Seat);
    await sequelize.sync();
    const hall = await Hall.create();
    await hall.setSeats(
      await Seat.bulkCreate(Array.from({ length: 1010 }, (_seat, place) => ({ line: 1, place }))),
    );
    expect(await hall.countSeats()).to.equal(1010);
  });
});
