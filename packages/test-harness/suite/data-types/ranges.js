const { DataTypes, Op, QueryTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, test } = require('@rowan-orm/test-harness');
const { boxOf, columnType, filledBox, matching, readBack, storedTexts } = require('./support/boxes');

const { ARRAY, BIGINT, DATE, DATEONLY, DECIMAL, INTEGER, RANGE } = DataTypes;

const JANUARY = new Date(Date.UTC(2016, 0, 1));
const FEBRUARY = new Date(Date.UTC(2016, 1, 1));
const FROM = '"2016-01-01 00:00:00+00"';
const TO = '"2016-02-01 00:00:00+00"';

const month = (inclusive) => Object.assign([JANUARY, FEBRUARY], { inclusive });

chapter('ranges', { needs: [RANGE] }, () => {
  for (const [element, column, range] of [
    [INTEGER, 'INT4RANGE', [1, 5]],
    [BIGINT, 'INT8RANGE', ['1', '9007199254740993']],
    [DECIMAL, 'NUMRANGE', ['0.10', '12345678901234567890.5']],
    [DATE, 'TSTZRANGE', [JANUARY, FEBRUARY]],
    [DATEONLY, 'DATERANGE', ['2016-01-01', '2016-02-01']],
  ]) {
    test(`of ${element.key} have their column and keep their bounds`, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, RANGE(element));
      expect(await columnType(Box)).to.equal(column);
      expect(await readBack(Box, range)).to.deep.equal(range);
      expect(await matching(Box, range)).to.deep.equal([1]);
      expect(await matching(Box, { [Op.contains]: range[0] })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.contains]: range[1] })).to.deep.equal([]);
    });
  }

  section('written forms', () => {
    for (const [title, written, stored, bounds, inclusive] of [
      ['a pair', [JANUARY, FEBRUARY], `[${FROM},${TO})`, [JANUARY, FEBRUARY], [true, false]],
      ['inclusive = false', month(false), `(${FROM},${TO})`, [JANUARY, FEBRUARY], [false, false]],
      ['inclusive = true', month(true), `[${FROM},${TO}]`, [JANUARY, FEBRUARY], [true, true]],
      [
        'inclusive = [false, true]',
        month([false, true]),
        `(${FROM},${TO}]`,
        [JANUARY, FEBRUARY],
        [false, true],
      ],
      [
        'inclusive = [true, false]',
        month([true, false]),
        `[${FROM},${TO})`,
        [JANUARY, FEBRUARY],
        [true, false],
      ],
      [
        'two bounds',
        [
          { value: JANUARY, inclusive: false },
          { value: FEBRUARY, inclusive: true },
        ],
        `(${FROM},${TO}]`,
        [JANUARY, FEBRUARY],
        [false, true],
      ],
      [
        'a bound and a value',
        [{ value: JANUARY, inclusive: false }, FEBRUARY],
        `(${FROM},${TO})`,
        [JANUARY, FEBRUARY],
        [false, false],
      ],
      ['empty', [], 'empty', [], []],
      ['unbounded', [null, null], '(,)', [null, null], [false, false]],
      ['unbounded below', [null, JANUARY], `(,${FROM})`, [null, JANUARY], [false, false]],
      ['infinite below', [-Infinity, JANUARY], `[-infinity,${FROM})`, [-Infinity, JANUARY], [true, false]],
    ]) {
      test(title, async ({ sequelize, open }) => {
        const Box = await boxOf(sequelize, RANGE(DATE));
        const read = await readBack(Box, written);
        expect([[...read], read.inclusive]).to.deep.equal([bounds, inclusive]);
        await Box.bulkCreate([{ value: read }]);
        expect(await storedTexts(Box)).to.deep.equal([stored, stored]);

        const Bounded = await boxOf(open({ rangeFormat: 'bounds' }), RANGE(DATE));
        expect((await Bounded.findByPk(1)).value).to.deep.equal(
          bounds.map((value, end) => ({ value, inclusive: inclusive[end] })),
        );
      });
    }
  });

  test('a change of inclusion alone is saved', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, RANGE(DATE), [month(false)]);
    await (await Box.findByPk(1)).update({ value: month(true) });
    expect(await storedTexts(Box)).to.deep.equal([`[${FROM},${TO}]`]);
  });

  test('a default keeps its inclusion', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, RANGE(DATE), { defaultValue: month(true) });
    await Box.create();
    await sequelize.query('INSERT INTO boxes DEFAULT VALUES');
    expect(await storedTexts(Box)).to.deep.equal([`[${FROM},${TO}]`, `[${FROM},${TO}]`]);
  });

  test('are read by raw queries, in arrays too', { needs: [ARRAY(RANGE)] }, async ({ sequelize }) => {
    const Box = await filledBox(sequelize, ARRAY(RANGE(DATE)), [[month(true), [], null]]);
    const [raw] = await sequelize.query('SELECT value FROM boxes', { type: QueryTypes.SELECT });
    for (const { value } of [raw, await Box.findByPk(1)]) {
      expect(value).to.deep.equal([[JANUARY, FEBRUARY], [], null]);
      expect(value[0].inclusive).to.deep.equal([true, true]);
    }
  });

  test('anything but a pair is refused', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, RANGE(INTEGER));
    for (const value of [[1], [1, 2, 3], 5, [[1], 2], [{ low: 1 }, 2]])
      await rejection(Box.create({ value }), /Invalid value/);
  });

  test('every operator finds its rows', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, RANGE(INTEGER), [
      [1, 5],
      [5, 10],
      [20, 30],
    ]);
    for (const [operator, operand, ids] of [
      [Op.contains, 4, [1]],
      [Op.contains, [6, 8], [2]],
      [Op.contained, [0, 12], [1, 2]],
      [Op.overlap, [9, 21], [2, 3]],
      [Op.adjacent, [10, 15], [2]],
      [Op.strictLeft, [8, 9], [1]],
      [Op.strictRight, [8, 9], [3]],
      [Op.noExtendRight, [0, 10], [1, 2]],
      [Op.noExtendLeft, [5, 6], [2, 3]],
      [Op.ne, [1, 5], [2, 3]],
      [
        Op.in,
        [
          [1, 5],
          [20, 30],
        ],
        [1, 3],
      ],
    ]) {
      expect(await matching(Box, { [operator]: operand }), operator.description).to.deep.equal(ids);
    }
  });

  test('a single value can be sought in a range', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, DATE, [JANUARY, FEBRUARY]);
    expect(await matching(Box, { [Op.contained]: [JANUARY, FEBRUARY] })).to.deep.equal([1]);
  });
});
