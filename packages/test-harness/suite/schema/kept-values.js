const { DatabaseError, DataTypes, UniqueConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { ddlIn, id, indexOption, schemaTools } = require('./support/schema');

const { BIGINT, DATE, DATEONLY, DECIMAL, DOUBLE, ENUM, FLOAT, INTEGER, SMALLINT, STRING, TEXT } = DataTypes;
const SEED = Number(process.env.ROWAN_SEED ?? 13);

/** A value as text, without the zeros that a wider scale adds. */
const plain = (value) =>
  value instanceof Date ? value.toISOString() : String(value).replace(/^(-?\d+)(?:\.0*|(\.\d*?)0+)$/, '$1$2');

/** Each has a value that the new type holds, and one that some database would alter. */
const CHANGES = {
  'fewer decimals': [DECIMAL(10, 4), DECIMAL(10, 2), '1.2300', '1.2345'],
  'a decimal to an integer': [DECIMAL(10, 2), INTEGER, '3.00', '3.5'],
  'a double to an integer': [DOUBLE, INTEGER, 3, 3.5],
  'a double to a decimal': [DOUBLE, DECIMAL(10, 2), 1.1, 1.115],
  'a double to a float': [DOUBLE, FLOAT(24), 1.5, 1.23456789012],
  'a double to text': [DOUBLE, STRING(20), 1.5, 0.1 + 0.2],
  'a double to short text': [DOUBLE, STRING(5), 1.5, 1.23456789],
  'a big integer to a double': [BIGINT, DOUBLE, '4503599627370497', '9007199254740993'],
  'text to a decimal': [STRING, DECIMAL(30, 2), '1.50', '12345678901234567890.12345'],
  'text to a double': [STRING, DOUBLE, '0.1', '0.12345678901234567890123'],
  'text to an integer': [STRING, INTEGER, '501', '00501'],
  'text to shorter text': [STRING(10), STRING(3), 'abc', 'abc  '],
  'text to labels': [STRING, ENUM('a', 'b'), 'b', '2'],
  'labels to fewer labels': [ENUM('1', 'a', 'b'), ENUM('a', 'b'), 'b', '1'],
  'labels to an integer': [ENUM('1', '20'), INTEGER, '1', '20'],
  'an integer to labels': [INTEGER, ENUM('1', '3', '2'), 1, 2],
};

chapter('the values under a change of type', () => {
  setup(schemaTools);
  setup(({ queryInterface, rows, sequelize }) => ({
    async holding(type, value) {
      await queryInterface.dropTable('things');
      await queryInterface.createTable('things', { id: id(), value: type });
      await queryInterface.bulkInsert('things', [{ value }, { value: null }], {}, { value: { type } });
    },
    async stored() {
      // Not every driver reads a large integer exactly from a raw query.
      const text = sequelize.cast(sequelize.col('value'), 'CHAR(60)');
      const [{ value }] = await rows('things');
      if (!(Math.abs(value) > 2 ** 52 && Math.abs(value) < 2 ** 63)) return plain(value);
      const [row] = await queryInterface.select(null, 'things', {
        attributes: [[text, 'text']],
        where: { id: 1 },
      });
      return typeof value === 'number' && Number.isSafeInteger(value) ? plain(value) : plain(row.text.trim());
    },
    /** Gives the refusal, if there is one. */
    change: (type) =>
      queryInterface.changeColumn('things', 'value', type).catch((error) => {
        expect(error).to.be.instanceOf(DatabaseError);
        return error;
      }),
  }));

  for (const [title, [from, to, fitting, unfit]] of Object.entries(CHANGES)) {
    test(`stay as they were from ${title}`, async ({ holding, stored, change }) => {
      await holding(from, fitting);
      expect(await change(to)).to.equal(undefined);
      expect(await stored()).to.equal(plain(fitting));

      await holding(from, unfit);
      await change(to);
      expect(await stored()).to.equal(plain(unfit));
    });
  }

  test('keep the seventh digit of a float that becomes text', async ({ holding, stored, change }) => {
    await holding(FLOAT(24), 4.1);
    expect(await change(TEXT)).to.equal(undefined);
    expect(await stored()).to.equal('4.1');

    await holding(FLOAT(24), 1234567);
    const refused = await change(TEXT);
    if (refused) expect(await change(DOUBLE)).to.equal(undefined);
    expect(Number(await stored())).to.equal(1234567);
  });

  test('stay as they were between any two scales', async ({ holding, stored, change }) => {
    const scale = fc.integer({ min: 0, max: 4 });
    const property = fc.asyncProperty(
      fc.integer({ min: -999, max: 999 }),
      scale,
      scale,
      async (digits, used, wanted) => {
        const value = (digits / 10 ** used).toFixed(used);
        await holding(DECIMAL(12, 4), value);
        const refusal = await change(DECIMAL(12, wanted));
        expect(await stored()).to.equal(plain(value));
        if (refusal) expect(plain(value).split('.')[1]).to.have.length.above(wanted);
      },
    );
    await fc.assert(property, { seed: SEED, numRuns: 12 });
  });

  test('keep their time of day', async ({ holding, stored, change }) => {
    await holding(DATE(3), new Date('2020-01-02T03:04:05.678Z'));
    const before = await stored();
    for (const type of [DATEONLY, DataTypes.TIME, DATE]) {
      await change(type);
      expect(await stored()).to.equal(before);
    }
    await holding(DATE(3), new Date('2020-01-02T00:00:00Z'));
    expect(await change(DATEONLY)).to.equal(undefined);
    expect(await stored()).to.match(/^2020-01-02/);
  });

  test('stop sync too, with the cause and the remedy', async ({ sequelize, holding, stored, column }) => {
    await holding(STRING, '00501');
    const before = await column('things', 'value');
    const Thing = sequelize.define('thing', { value: INTEGER }, { timestamps: false });
    const error = await rejection(
      Thing.sync({ alter: true }),
      DatabaseError,
      /things\.value .*leading zeros\. Update/,
    );
    expect(await sequelize.query(error.sql, { type: 'SELECT' })).to.have.length(1);
    expect([await stored(), await column('things', 'value')]).to.eql(['00501', before]);
  });

  test('are not searched when the type only widens', async ({ holding, change, record }) => {
    for (const [from, to] of [
      [SMALLINT, BIGINT],
      [INTEGER, DECIMAL(20, 2)],
      [INTEGER, STRING],
      [DECIMAL(6, 2), DECIMAL(12, 4)],
      [FLOAT(24), DOUBLE],
      [STRING(5), STRING(50)],
      [STRING(5), TEXT],
      [ENUM('1'), ENUM('0', '1')],
    ]) {
      await holding(from, '1');
      const sent = await record(async () => expect(await change(to)).to.equal(undefined));
      expect(sent.filter((sql) => /^SELECT .* FROM \W?things\W? .*WHERE/.test(sql))).to.eql([]);
    }
  });

  test('keep the number 0 in a column that begins to count', async ({ queryInterface, rows }) => {
    await queryInterface.createTable('kinds', { id: { type: INTEGER, primaryKey: true } });
    await queryInterface.bulkInsert('kinds', [{ id: 0 }, { id: 5 }]);
    await queryInterface.changeColumn('kinds', 'id', id()).catch((error) => {
      expect(error.name).to.match(/UnsupportedFeature/);
    });
    expect(await rows('kinds')).to.eql([{ id: 0 }, { id: 5 }]);
  });

  test('are not made up for a key that is NULL', async ({ queryInterface, rows }) => {
    await queryInterface.createTable('kinds', { id: INTEGER });
    await queryInterface.bulkInsert('kinds', [{ id: null }]);
    await rejection(queryInterface.changeColumn('kinds', 'id', id()), DatabaseError);
    expect(await rows('kinds')).to.eql([{ id: null }]);
  });

  test('include defaults that the database rounds, which a second sync leaves', async ({
    sequelize,
    record,
  }) => {
    const define = (scale) =>
      sequelize.define('gauge', {
        third: { type: DECIMAL(8, scale), defaultValue: 1 / 3 },
        pi: { type: FLOAT, defaultValue: 3.14159265 },
        since: { type: DATE, defaultValue: new Date('2020-01-02T03:04:05.678Z') },
      });
    for (const scale of [2, 4]) {
      await define(scale).sync({ alter: true });
      expect(ddlIn(await record(() => sequelize.sync({ alter: true })))).to.eql([]);
    }
  });
});

chapter('what a change of schema leaves behind', () => {
  setup(schemaTools);

  section('an enum type', { needs: ['enumTypes'] }, () => {
    setup(async ({ queryInterface, column }) => {
      await queryInterface.createTable('orders', { state: ENUM('open', 'paid') });
      return { labels: async (table, name = 'state') => (await column(table, name)).enumValues };
    });

    test("is not shared with a table under its table's old name", async ({ queryInterface, labels }) => {
      await queryInterface.renameTable('orders', 'past');
      await queryInterface.createTable('orders', { state: ENUM('open', 'paid') });
      await queryInterface.changeColumn('orders', 'state', ENUM('open', 'paid', 'sent'));
      expect([await labels('past'), await labels('orders')]).to.eql([
        ['open', 'paid'],
        ['open', 'paid', 'sent'],
      ]);
      const names = (await queryInterface.pgListEnums()).map((each) => each.enum_name);
      expect(names).to.eql(['enum_orders_state', 'enum_past_state']);
    });

    test("is not shared with a column under its column's old name", async ({
      queryInterface,
      sequelize,
      labels,
    }) => {
      await queryInterface.renameColumn('orders', 'state', 'was');
      await sequelize
        .define('order', { was: ENUM('open', 'paid'), state: ENUM('new') })
        .sync({ alter: true });
      expect([await labels('orders', 'was'), await labels('orders')]).to.eql([['open', 'paid'], ['new']]);
    });

    test('can lose a label after a rename, under an index that names another', async ({
      queryInterface,
      labels,
      read,
    }) => {
      await queryInterface.addIndex('orders', { fields: ['state'], where: { state: 'open' } });
      await queryInterface.renameTable('orders', 'past');
      await queryInterface.changeColumn('past', 'state', ENUM('open'));
      expect(await labels('past')).to.eql(['open']);
      expect((await read('past')).indexes[0].where).to.include("'open'");
    });

    test('is not shared by columns whose long names begin alike', async ({ queryInterface, labels }) => {
      const [first, second] = ['a', 'b'].map((end) => `${'long'.repeat(15)}_${end}`);
      await queryInterface.createTable('forms', { [first]: ENUM('a'), [second]: ENUM('b') });
      expect([await labels('forms', first), await labels('forms', second)]).to.eql([['a'], ['b']]);
    });

    test('is shared with a column that names it', async ({ queryInterface, column }) => {
      await queryInterface.createTable('notes', {
        tone: { type: ENUM('low'), columnType: 'enum_songs_tone' },
      });
      await queryInterface.createTable('songs', { tone: ENUM('low') });
      expect((await column('notes', 'tone')).type).to.equal((await column('songs', 'tone')).type);
    });
  });

  section('a concurrent index that failed', { needs: [indexOption('concurrently')] }, () => {
    const index = { name: 'one_code', fields: ['code'], unique: true, concurrently: true };

    setup(async ({ queryInterface }) => {
      await queryInterface.createTable('tickets', { id: id(), code: STRING });
      await queryInterface.bulkInsert('tickets', [{ code: 'a' }, { code: 'a' }]);
    });

    test('is removed', async ({ queryInterface, read }) => {
      await rejection(queryInterface.addIndex('tickets', index), UniqueConstraintError);
      expect((await read('tickets')).indexes).to.eql([]);
    });

    test('is built again by sync, if it was left', async ({ sequelize, queryInterface, read }) => {
      await rejection(
        sequelize.query('CREATE UNIQUE INDEX CONCURRENTLY one_code ON tickets (code)'),
        UniqueConstraintError,
      );
      await queryInterface.bulkDelete('tickets', { id: 2 });
      expect((await read('tickets')).indexes[0].invalid).to.equal(true);
      await sequelize.define('ticket', { code: STRING }, { timestamps: false, indexes: [index] }).sync();
      expect((await read('tickets')).indexes.map(({ name, invalid }) => [name, invalid])).to.eql([
        ['one_code', undefined],
      ]);
    });
  });
});
