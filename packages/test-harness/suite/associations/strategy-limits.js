// The finds for which a strategy for large tables must give way to a plainer one.
const { DataTypes } = require('@rowan-orm/core');
const { ability, chapter, expect, test } = require('@rowan-orm/test-harness');

const range = (length, make) => Array.from({ length }, (_item, at) => make(at + 1));
const idsOf = (rows) => rows.map(({ id }) => id);
const quietly = { returning: false, logging: false };

async function shelves({ sequelize }, count, shelfAt = () => ({})) {
  const Shelf = sequelize.define(
    'shelf',
    { note: DataTypes.TEXT, label: DataTypes.BLOB },
    { timestamps: false },
  );
  const Jar = sequelize.define(
    'jar',
    { size: DataTypes.INTEGER },
    { timestamps: false, indexes: [{ fields: ['shelfId'] }] },
  );
  Shelf.hasMany(Jar);
  await sequelize.sync();
  await Shelf.bulkCreate(
    range(count, (id) => ({ id, ...shelfAt(id) })),
    quietly,
  );
  await Jar.bulkCreate(
    range(2 * count, (id) => ({ id, shelfId: Math.ceil(id / 2), size: (id * 7) % (2 * count) })),
    quietly,
  );
  return { Shelf, Jar };
}

chapter('limits of the strategies for includes', { timeout: 60_000 }, () => {
  test('a long condition is not repeated for each of many parents', async (context) => {
    const { Shelf, Jar } = await shelves(context, 100);
    const include = [
      { model: Jar, where: { size: range(300, (at) => at - 1) }, order: [['id', 'DESC']], limit: 1 },
    ];
    // The find for few parents comes first, so that its plan is there to be wrongly reused.
    for (const limit of [3, 100]) {
      let length = 0;
      const logging = (sql) => (length += sql.length);
      const found = await Shelf.findAll({ include, order: ['id'], limit, logging });
      expect(found.map(({ jars }) => idsOf(jars))).to.eql(range(limit, (id) => [2 * id]));
      expect(length).to.be.within(1, 15_000);
    }
  });

  test('pages by texts that differ only far from their start add up to the whole', async (context) => {
    const textOf = (id) => `${'x'.repeat(1500)}${100 + ((id * 11) % 30)}`;
    const { Shelf, Jar } = await shelves(context, 30, (id) => ({
      note: textOf(id),
      label: Buffer.from(textOf(id)),
    }));
    for (const column of ['note', 'label']) {
      for (const direction of ['ASC', 'DESC']) {
        const options = {
          include: [Jar],
          order: [
            [column, direction],
            [Jar, 'size', 'ASC'],
          ],
        };
        const paged = [];
        for (const offset of [0, 10, 20])
          paged.push(...(await Shelf.findAll({ ...options, limit: 10, offset })));
        expect(idsOf(paged), `${column} ${direction}`).to.eql(idsOf(await Shelf.findAll(options)));
      }
    }
  });

  test(
    "a many-to-many limit does not walk the target's index for each parent",
    { needs: [ability('rowsRead'), 'windowFunctions'] },
    async ({ sequelize, abilities }) => {
      const [CLUBS, PLAYERS] = [50, 4000];
      const model = (name, attributes, ...fields) =>
        sequelize.define(name, attributes, {
          timestamps: false,
          indexes: fields.map((field) => ({ fields: [field] })),
        });
      const Club = model('club', {});
      const Player = model('player', { rating: DataTypes.INTEGER }, 'rating');
      const Membership = model('membership', {}, 'playerId');
      Club.belongsToMany(Player, { through: Membership });
      await sequelize.sync();
      await Club.bulkCreate(
        range(CLUBS, (id) => ({ id })),
        quietly,
      );
      await Player.bulkCreate(
        range(PLAYERS, (id) => ({ id, rating: id })),
        quietly,
      );
      // Each club's players lie together in the index, most of them far from its start.
      const size = PLAYERS / CLUBS;
      await Membership.bulkCreate(
        range(PLAYERS, (id) => ({ playerId: id, clubId: Math.ceil(id / size) })),
        quietly,
      );

      let clubs;
      const include = [{ model: Player, order: [['rating', 'DESC']], limit: 1 }];
      const read = await abilities.rowsRead(sequelize, async (more) => {
        clubs = await Club.findAll({ include, order: ['id'], ...more });
      });
      expect(clubs.map(({ players }) => idsOf(players))).to.eql(range(CLUBS, (id) => [id * size]));
      expect(read).to.be.within(1, 12 * PLAYERS);
    },
  );
});
