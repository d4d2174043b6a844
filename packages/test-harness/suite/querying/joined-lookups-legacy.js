// Joined lookups on tables that are not quite as their models say.
const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, section, setup, test, TRANSACTIONS, when } = require('@rowan-orm/test-harness');

const JOINING = when('reads that do not wait for writers', (can) => !can.readsWaitForWriters);
const range = (length) => Array.from({ length }, (_item, at) => at + 1);

/** What the calls give when they are made together, after checking that it is what they give alone. */
async function asAlone(items, call) {
  const answers = (batchLookups) =>
    Promise.all(items.map((item) => call(item, { batchLookups }).catch(String)));
  const together = await answers(true);
  expect(together).to.deep.equal(await answers(false));
  return together;
}

/** A model whose key is declared as one type and stored as another. Each row's `place` is its position, from 1. */
async function mistyped(sequelize, declared, stored, codes) {
  const define = (name, type) =>
    sequelize.define(
      name,
      { code: { type, primaryKey: true }, place: DataTypes.INTEGER },
      { tableName: 'parts', timestamps: false },
    );
  const Stored = await define('stored', stored).sync();
  await Stored.bulkCreate(codes.map((code, at) => ({ code, place: at + 1 })));
  const Part = define('part', declared);
  return { Part, placeOf: async (key, options) => (await Part.findByPk(key, options))?.place };
}

chapter('joined lookups on legacy tables', { needs: [JOINING] }, () => {
  section('where a column has another type than its attribute', () => {
    for (const [name, type, codes, keys] of [
      ['a decimal', () => DataTypes.DECIMAL(6, 2), ['1.50', '2.00'], ['1.50', '1.5', '2.00', '2']],
      ['a decimal that looks like another key', () => DataTypes.DECIMAL(6, 2), ['1.50'], ['1.5', '150']],
      ['a day', () => DataTypes.DATEONLY, ['2024-01-02'], ['2024-01-02', '20240102']],
      ['a time', () => DataTypes.TIME, ['10:00:00'], ['10:00:00', '10:00']],
    ]) {
      test(`find ${name} by any text that finds it alone`, async ({ sequelize }) => {
        const { placeOf } = await mistyped(sequelize, DataTypes.STRING, type(), codes);
        expect((await asAlone(keys, placeOf))[0]).to.equal(1);
      });
    }

    test('find text by a number, as a list does', async ({ sequelize }) => {
      const { Part, placeOf } = await mistyped(sequelize, DataTypes.INTEGER, DataTypes.STRING(9), ['1', '2']);
      const found = await asAlone([1, 2, 3], placeOf);
      const listed = await Part.findAll({ where: { code: { [Op.in]: [1, 2, 3] } }, order: ['place'] });
      expect(listed.map(({ place }) => place)).to.deep.equal(found.filter(Boolean));
    });
  });

  test('still share one statement where text holds whole numbers', async ({ sequelize, record }) => {
    const { placeOf } = await mistyped(sequelize, DataTypes.STRING, DataTypes.STRING(9), ['15', '26']);
    let found;
    const sent = await record(
      async () => (found = await Promise.all(['15', '37', '26'].map((key) => placeOf(key)))),
    );
    expect([found, sent.length]).to.deep.equal([[1, undefined, 2], 1]);
  });

  test('keep apart the letters that some collation takes for equal', async ({ sequelize, record }) => {
    const { placeOf } = await mistyped(sequelize, DataTypes.STRING, DataTypes.STRING(9), ['ia', 'cu']);
    for (const keys of [
      ['ia', 'ya'],
      ['cu', 'chu'],
    ])
      expect(await record(() => Promise.all(keys.map((key) => placeOf(key))))).to.have.length(2);
  });

  section('where an index is not declared', () => {
    // The first owner has two notes, which the index has in the other order than the table.
    setup(async ({ sequelize }) => {
      const Owner = sequelize.define('owner', {}, { timestamps: false });
      const attributes = { position: DataTypes.INTEGER, body: DataTypes.STRING(9) };
      const Note = sequelize.define('note', attributes, { timestamps: false });
      Owner.hasMany(Note, { constraints: false });
      Owner.hasOne(Note, { as: 'first', foreignKey: 'ownerId', constraints: false });
      await sequelize.sync();
      await sequelize.getQueryInterface().addIndex('notes', ['ownerId', 'position']);
      const owners = await Owner.bulkCreate(range(3).map((id) => ({ id })));
      await Note.bulkCreate([1, 1, 2].map((ownerId, at) => ({ id: at + 1, ownerId, position: 9 - at })));
      return { owners };
    });

    test('a hasOne that has several rows asks again by itself', async ({ owners, record }) => {
      await asAlone(owners, async (owner, options) => (await owner.getFirst(options))?.id);
      const sent = await record(() => Promise.all(owners.map((owner) => owner.getFirst())));
      expect(sent).to.have.length(2);
    });

    test('a hasOne keeps its place in a transaction', { needs: [TRANSACTIONS] }, async (context) => {
      const transaction = await context.sequelize.transaction();
      const calls = Promise.all(context.owners.map((owner) => owner.getFirst({ transaction })));
      const [found] = await Promise.all([calls, transaction.commit()]);
      expect(found.map((note) => note?.ownerId)).to.deep.equal([1, 2, undefined]);
    });

    test('a hasMany without an order is joined only on request', async ({ owners, record }) => {
      const count = async (options) =>
        (await record(() => Promise.all(owners.map((owner) => owner.getNotes(options))))).length;
      expect(await count()).to.equal(3);
      expect(await count({ batchLookups: true })).to.equal(1);
      expect(await count({ order: ['position', 'id'] })).to.equal(1);
    });
  });
});
