// Primary and foreign keys of which the tenant's id is a part.
const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { TENANT } = require('./support/tracker');

const { INTEGER } = DataTypes;

chapter("keys with a tenant's id", () => {
  setup(async ({ sequelize }) => {
    const key = () => ({ type: INTEGER, primaryKey: true });
    const define = (name, more) =>
      sequelize.define(
        name,
        { orgId: key(), id: key(), rank: INTEGER, ...more },
        { timestamps: false, filters: TENANT },
      );
    const [Board, Card] = [define('board'), define('card', { boardId: INTEGER })];
    const tie = { foreignKey: ['orgId', 'boardId'], constraints: false };
    Board.hasMany(Card, tie);
    Card.belongsTo(Board, tie);
    const Note = sequelize.define(
      'note',
      { orgId: { type: INTEGER, allowNull: false }, boardId: INTEGER },
      { timestamps: false, filters: TENANT },
    );
    Note.belongsTo(Board, tie);
    await sequelize.sync();
    const as = (orgId, work) => sequelize.withContext({ orgId }, work);
    for (const orgId of [1, 2])
      await as(orgId, () => Board.create({ id: 1, rank: 0, cards: [{ id: 1, rank: 0 }] }, { include: Card }));
    const ranks = async (Model) =>
      (await Model.findAll({ filters: false, order: ['orgId', 'id'] })).map(({ rank }) => rank);
    return { Board, Card, Note, as, ranks };
  });

  test('need not give it to bulkUpdate', async ({ Card, as, ranks }) => {
    expect(await as(2, () => Card.bulkUpdate([{ id: 1, rank: 5 }]))).to.equal(1);
    expect(await ranks(Card)).to.eql([0, 5]);
    await rejection(
      as(2, () => Card.bulkUpdate([{ id: 1, rank: 6 }], { filters: false })),
      /lacks its primary key/,
    );
  });

  test('need not give it to saveGraph', async ({ Board, Card, as, ranks }) => {
    const cards = [1, 2].map((id) => ({ id, rank: 5 + id }));
    await as(2, async () => {
      await Board.saveGraph({ id: 1, rank: 5, cards }, { include: Card });
      await Card.saveGraph({ id: 3, rank: 8, board: { id: 1 } }, { include: Board });
      expect(await Card.count({ where: { boardId: 1 } })).to.equal(3);
    });
    expect(await ranks(Board)).to.eql([0, 5]);
    expect(await ranks(Card)).to.eql([0, 6, 7, 8]);
  });

  test('keep it when a belongsTo is set to null', ({ Note, as }) =>
    as(1, async () => {
      const note = await Note.create({ boardId: 1 });
      await note.setBoard(null);
      expect((await note.reload()).get()).to.include({ orgId: 1, boardId: null });
    }));
});
