const { DataTypes, fn } = require('@rowan-orm/core');
const { chapter, expect, rejection, test } = require('@rowan-orm/test-harness');

const many = (make) => Array.from({ length: 40 }, (_row, at) => make(at));

// From 16 rows up, an insert may travel as one array for each column.
chapter('an insert of many rows', () => {
  test('stores its own values when batches of one size follow each other, and when the size changes', async ({
    sequelize,
  }) => {
    const types = { text: DataTypes.STRING, count: DataTypes.INTEGER, at: DataTypes.DATE };
    const Seed = await sequelize.define('seed', types, { timestamps: false }).sync();
    const given = [];
    const ids = [];
    for (const size of [20, 20, 20, 20, 17, 20, 20, 20]) {
      const batch = Array.from({ length: size }, (_row, at) => given.length + at).map((count) => ({
        text: count % 7 === 0 ? null : `'?${count}`,
        count,
        at: new Date(Date.UTC(2030, 1, 3, 4, 5, count)),
      }));
      given.push(...batch);
      ids.push(...(await Seed.bulkCreate(batch)).map(({ id }) => id));
    }
    const stored = await Seed.findAll({ order: ['count'] });
    expect(stored.map((seed) => seed.toJSON())).to.deep.equal(
      given.map((row, at) => ({ id: ids[at], ...row })),
    );
  });

  test('stores each type as a single insert does, and gives each row its id', async ({ sequelize }) => {
    const { BIGINT, BLOB, BOOLEAN, DATE, DATEONLY, DECIMAL, DOUBLE, ENUM, STRING, UUID } = DataTypes;
    const types = {
      text: STRING,
      big: BIGINT,
      flag: BOOLEAN,
      at: DATE(3),
      day: DATEONLY,
      cost: DECIMAL(8, 2),
      real: DOUBLE,
      kind: ENUM('a b', 'NULL'),
      bytes: BLOB,
      uuid: UUID,
    };
    const Seed = await sequelize.define('seed', types, { timestamps: false }).sync();
    const rows = many((at) => ({
      text: ['NULL', '{"a",b}', "\\'?$1", '', null][at % 5],
      big: at % 2 ? '9007199254740993' : null,
      flag: at % 3 === 0,
      at: new Date(Date.UTC(2030, 1, 3, 4, 5, at, 678)),
      day: '2030-02-03',
      cost: '12.50',
      real: at / 3,
      kind: at % 2 ? 'a b' : 'NULL',
      bytes: Buffer.from([0, at, 92, 255]),
      uuid: '0f8fad5b-d9cb-469f-a165-70867728950e',
    }));
    const made = await Seed.bulkCreate(rows);
    for (const row of rows.slice(0, 10)) await Seed.create(row);
    const stored = await Seed.findAll({ order: ['id'], raw: true });
    const withoutId = (list) => list.map((row) => ({ ...row, id: 0 }));
    expect(withoutId(stored.slice(0, 10))).to.deep.equal(withoutId(stored.slice(40)));
    expect(made.map(({ id, real }) => [id, real])).to.deep.equal(
      stored.slice(0, 40).map(({ id, real }) => [id, real]),
    );
  });

  test("writes to the column's own type, whatever the model says", async ({ sequelize }) => {
    await sequelize.define('seed', { tag: DataTypes.UUID }).sync();
    const Seed = sequelize.define('seed', { tag: DataTypes.STRING });
    await Seed.bulkCreate(many(() => ({ tag: '0f8fad5b-d9cb-469f-a165-70867728950e' })));
    expect(await Seed.count()).to.equal(40);
  });

  test(
    'takes expressions, skips duplicates, and stores none if one fails',
    { needs: ['ignoreDuplicates'] },
    async ({ sequelize }) => {
      const Seed = await sequelize
        .define('seed', { name: { type: DataTypes.STRING(9), unique: true } })
        .sync();
      await Seed.bulkCreate(many((at) => ({ name: at === 20 ? fn('lower', 'N20') : `n${at}` })));
      await rejection(Seed.bulkCreate(many((at) => ({ name: `n${at + 39}` }))), /Validation error/);
      expect(await Seed.count()).to.equal(40);
      await Seed.bulkCreate(
        many((at) => ({ name: `n${at + 20}` })),
        { ignoreDuplicates: true },
      );
      expect(await Seed.count()).to.equal(60);
    },
  );
});
