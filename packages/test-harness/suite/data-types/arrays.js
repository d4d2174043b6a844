const { DataTypes, fn, col, Op, QueryTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, test } = require('@rowan-orm/test-harness');
const { boxOf, columnType, filledBox, matching, readBack, storedTexts } = require('./support/boxes');

const { ARRAY, ENUM, INTEGER, STRING, TEXT } = DataTypes;

const POINT = {
  type: 'Point',
  coordinates: [1, 2],
  crs: { type: 'name', properties: { name: 'EPSG:4326' } },
};

chapter('arrays', { needs: [ARRAY(TEXT)] }, () => {
  for (const [element, items] of [
    [TEXT, ['a,b', '"', '\\', 'NULL', '', '{}']],
    [STRING(4), ["it's"]],
    [DataTypes.CITEXT, ['Aa']],
    [ENUM('in, out', "it's"), ["it's", 'in, out']],
    [INTEGER, [1, -2]],
    [DataTypes.BIGINT, ['9007199254740993']],
    [DataTypes.DECIMAL, ['12345678901234567890.10']],
    [DataTypes.DOUBLE, [0.1, NaN, -Infinity]],
    [DataTypes.BOOLEAN, [true, false]],
    [DataTypes.DATE, [new Date('2024-03-09T14:05:07.089Z'), Infinity]],
    [DataTypes.DATEONLY, ['2024-02-29']],
    [DataTypes.TIME, ['23:59:58']],
    [DataTypes.UUID, ['6ba7b810-9dad-11d1-80b4-00c04fd430c8']],
    [DataTypes.INET, ['10.0.0.1']],
    [DataTypes.BLOB, [Buffer.from([0, 92, 34])]],
    [DataTypes.JSON, [{ a: '"' }, [1, [2]], 'text']],
    [DataTypes.JSONB, [{ a: [1] }, 2]],
    [DataTypes.HSTORE, [{ 'a"': 'b\\', c: null }]],
    [DataTypes.GEOMETRY, [POINT, POINT]],
  ]) {
    test(`of ${element.key} keep their items`, { needs: [ARRAY(element)] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, ARRAY(element));
      const value = [...items, null];
      expect(await columnType(Box)).to.match(/ARRAY|\[\]/);
      expect(await readBack(Box, value)).to.deep.equal(value);
      expect(await readBack(Box, [])).to.deep.equal([]);
      const raw = await sequelize.query('SELECT value FROM boxes ORDER BY id', { type: QueryTypes.SELECT });
      expect(raw).to.deep.equal([{ value }, { value: [] }]);
    });
  }

  test('have as many dimensions as their values', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, ARRAY(ARRAY(INTEGER)));
    expect(
      await readBack(Box, [
        [1, 2],
        [3, null],
      ]),
    ).to.deep.equal([
      [1, 2],
      [3, null],
    ]);
    expect(await storedTexts(Box)).to.deep.equal(['{{1,2},{3,NULL}}']);
  });

  test('never cut an item to length', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, ARRAY(STRING(3)), [['abc']]);
    await rejection(Box.bulkCreate([{ value: ['abcdef'] }]), /too long/);
    expect(await matching(Box, { [Op.contains]: ['abcdef'] })).to.deep.equal([]);
  });

  test('refuse a single value, and an object as an item', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, ARRAY(TEXT));
    for (const value of ['{a}', [{ a: 1 }]]) await rejection(Box.create({ value }), /Invalid value/);
  });

  for (const element of [STRING, ENUM('a', 'b', 'c')]) {
    test(`of ${element.key} are searched by every operator`, async ({ sequelize }) => {
      const Box = await filledBox(sequelize, ARRAY(element), [['a', 'b'], ['b', 'c'], []]);
      expect(await matching(Box, ['a', 'b'])).to.deep.equal([1]);
      expect(await matching(Box, [])).to.deep.equal([3]);
      expect(await matching(Box, { [Op.contains]: ['b'] })).to.deep.equal([1, 2]);
      expect(await matching(Box, { [Op.contained]: ['c', 'b'] })).to.deep.equal([2, 3]);
      expect(await matching(Box, { [Op.overlap]: ['a'] })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.in]: [['b', 'c'], []] })).to.deep.equal([2, 3]);
    });
  }

  test('stand after ANY and ALL', { needs: ['quantifiedArrays'] }, async ({ sequelize }) => {
    const Box = await filledBox(sequelize, STRING, ['cat', 'hat', 'dog']);
    expect(await matching(Box, { [Op.any]: ['cat', 'dog'] })).to.deep.equal([1, 3]);
    expect(await matching(Box, { [Op.like]: { [Op.any]: ['c%', 'h%'] } })).to.deep.equal([1, 2]);
    expect(await matching(Box, { [Op.ne]: { [Op.all]: ['cat', 'dog'] } })).to.deep.equal([2]);
    expect(await Box.count({ where: { id: { [Op.gt]: { [Op.all]: { [Op.values]: [1, 2] } } } } })).to.equal(
      1,
    );
  });

  test('are arguments of functions, and defaults', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, ARRAY(INTEGER), { defaultValue: [1] });
    await sequelize.query('INSERT INTO boxes DEFAULT VALUES');
    await Box.update({ value: fn('array_cat', col('value'), [2, 3]) }, { where: {} });
    const box = await Box.findOne({
      attributes: ['value', [fn('cardinality', ['a', 'b']), 'size']],
      raw: true,
    });
    expect(box).to.deep.equal({ value: [1, 2, 3], size: 2 });
  });
});
