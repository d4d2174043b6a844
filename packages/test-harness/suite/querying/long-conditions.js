const { DataTypes, Op } = require('@rowan-orm/core');
const { ability, chapter, expect, setup, test } = require('@rowan-orm/test-harness');

const idsOf = (rows) => rows.map((row) => row.id);
const times = (length, make) => Array.from({ length }, (_item, at) => make(at));

chapter('long conditions', { timeout: 60_000 }, () => {
  setup(async ({ sequelize }) => {
    const { INTEGER, STRING } = DataTypes;
    const Hall = sequelize.define('hall', {}, { timestamps: false });
    const Seat = sequelize.define(
      'seat',
      { line: INTEGER, place: INTEGER, code: { type: STRING(10), field: 'seat_code' } },
      { timestamps: false, indexes: [{ fields: ['line', 'place'] }] },
    );
    Hall.hasMany(Seat);
    await sequelize.sync();
    await Hall.create();
    const seats = times(600, (at) => ({
      id: at + 1,
      line: at % 11 === 0 ? null : at % 300,
      place: at % 7 === 0 ? null : at % 5,
      code: String(at),
      hallId: 1,
    }));
    await Seat.bulkCreate(seats);
    const found = async (where) => idsOf(await Seat.findAll({ where, order: ['id'] }));
    return { Hall, Seat, seats, found };
  });

  const FORMS = {
    'one column': (at) => ({ line: at * 2 }),
    'two columns in turn': (at) => (at % 2 ? { line: at * 3 } : { code: String(at * 5) }),
    pairs: (at) => ({ line: at, place: at % 3 }),
    'pairs with NULLs': (at) => ({ line: at, place: at % 9 ? at % 3 : null }),
    ranges: (at) => ({ id: { [Op.between]: [at * 4, at * 4 + 1] } }),
    'mixed terms': (at) =>
      [
        { line: at, place: { [Op.gt]: 2 } },
        { id: { [Op.gte]: at * 2, [Op.lt]: at * 2 + 1 } },
        { code: { [Op.like]: `${at}_` } },
      ][at % 3],
  };

  for (const [name, term] of Object.entries(FORMS)) {
    test(`of ${name} find what their parts find`, async ({ Hall, Seat, seats, found }) => {
      const terms = times(360, term);
      const [matching, failing] = [new Set(), new Set(idsOf(seats))];
      for (let start = 0; start < terms.length; start += 20) {
        const part = { [Op.or]: terms.slice(start, start + 20) };
        for (const id of await found(part)) matching.add(id);
        const others = new Set(await found({ [Op.not]: part }));
        for (const id of failing) if (!others.has(id)) failing.delete(id);
      }
      const where = { [Op.or]: terms };
      expect(matching.size).to.be.within(50, 550);
      expect(await found(where)).to.have.members([...matching]);
      expect(await found({ [Op.not]: where })).to.deep.equal([...failing]);
      expect(await found(terms.map((each) => ({ [Op.not]: each })))).to.deep.equal([...failing]);
      const [hall] = await Hall.findAll({ include: { model: Seat, where } });
      expect(idsOf(hall.seats)).to.have.members([...matching]);
      expect(await Seat.destroy({ where })).to.equal(matching.size);
    });
  }

  test('on one column become one list', ({ Seat }) => {
    const values = times(2000, (at) => at);
    const sqlOf = (where) => Seat.toSql({ where });
    expect(sqlOf({ [Op.or]: values.map((line) => ({ line })) })).to.deep.equal(sqlOf({ line: values }));
    expect(sqlOf({ line: { [Op.or]: values } })).to.deep.equal(sqlOf({ line: values }));
    expect(sqlOf({ [Op.and]: values.map((value) => ({ line: { [Op.ne]: value } })) })).to.deep.equal(
      sqlOf({ line: { [Op.notIn]: values } }),
    );
  });

  test('of over a thousand unlike terms keep their values', async ({ found }) => {
    const where = times(1100, (at) => ({ [Op.or]: [{ id: { [Op.lt]: 4 + at } }, { code: `x${at}` }] }));
    expect(await found(where)).to.deep.equal([1, 2, 3]);
  });

  test(
    'search an index for each term',
    { needs: [ability('rowsRead')] },
    async ({ sequelize, abilities, Seat }) => {
      await Seat.bulkCreate(times(30_000, (at) => ({ id: 1000 + at, line: 1000 + at, place: 1 })));
      for (const name of ['one column', 'pairs', 'ranges']) {
        const where = { [Op.or]: times(300, FORMS[name]) };
        const read = await abilities.rowsRead(sequelize, (options) =>
          Seat.findAll({ ...options, where, order: ['id'] }),
        );
        expect(read, name).to.be.below(10_000);
      }
    },
  );
});
