const { col, DataTypes, fn, json, Op, QueryTypes, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const {
  boxOf,
  columnType,
  filledBox,
  idsWhere,
  matching,
  readBack,
  storedTexts,
} = require('./support/boxes');

const { HSTORE, JSONB, TSVECTOR } = DataTypes;

chapter('documents', () => {
  section('given as text', { needs: [JSONB, Op.contains] }, () => {
    setup(async ({ sequelize }) => ({
      Box: await filledBox(sequelize, JSONB, [{ tags: ['x', 'y'] }, { tags: ['["x"]'] }]),
    }));

    test('are documents beside col()', async ({ Box }) => {
      expect(await idsWhere(Box, where(col('value'), Op.contains, '{"tags":["x"]}'))).to.eql([1]);
      expect(await idsWhere(Box, where(col('value'), { [Op.contains]: '{"tags":["x"]}' }))).to.eql([1]);
      expect(await idsWhere(Box, where(col('value'), Op.contains, { tags: ['x'] }))).to.eql([1]);
    });

    test('are strings at a path, but documents under sequelizeQuirks', async ({ Box, sequelize }) => {
      const holding = (text) => matching(Box, { tags: { [Op.contains]: text } });
      expect(await holding('["x"]')).to.eql([2]);
      sequelize.options.sequelizeQuirks = true;
      expect([await holding('["x"]'), await holding('y')]).to.eql([[1], [1]]);
    });
  });

  for (const type of [DataTypes.JSON, JSONB]) {
    section(type.key, { needs: [type] }, () => {
      test('keeps every kind of document', async ({ sequelize }) => {
        const Box = await boxOf(sequelize, type);
        expect(await columnType(Box)).to.match(/JSON|LONGTEXT|VARCHAR\(MAX\)/);
        for (const value of [{ a: [1, { b: null }] }, [], 'text', '12', '{"a":1}', '', 0, 1.5, true, false]) {
          expect(await readBack(Box, value)).to.deep.equal(value);
        }
      });

      test('stores null as NULL', async ({ sequelize }) => {
        expect(await matching(await filledBox(sequelize, type, [null, {}]), null)).to.deep.equal([1]);
      });

      section('paths', () => {
        setup(async ({ sequelize }) => ({
          Box: await filledBox(sequelize, type, [
            {
              name: 'Ada',
              size: { height: 9 },
              tags: ['x', 'y'],
              tall: false,
              seen: '2024-01-01T10:00:00.000Z',
            },
            { name: 'Bo', size: { height: 10.5 }, tags: ['y'], tall: true, seen: '2024-06-01T10:00:00.000Z' },
            { name: null },
          ]),
        }));

        test('are nested objects, dotted keys or json()', async ({ Box }) => {
          expect(await matching(Box, { name: 'Ada' })).to.deep.equal([1]);
          expect(await idsWhere(Box, { 'value.size.height': 10.5 })).to.deep.equal([2]);
          expect(await idsWhere(Box, json('value.tags[1]', 'y'))).to.deep.equal([1]);
        });

        test('compare by the type of the value', async ({ Box }) => {
          expect(await matching(Box, { size: { height: { [Op.gt]: 9.5 } } })).to.deep.equal([2]);
          expect(await matching(Box, { size: { height: { [Op.in]: [9, 11] } } })).to.deep.equal([1]);
          expect(await matching(Box, { tall: false })).to.deep.equal([1]);
          expect(await matching(Box, { seen: { [Op.gt]: new Date('2024-03-01') } })).to.deep.equal([2]);
          expect(await matching(Box, { name: { [Op.like]: 'B%' } })).to.deep.equal([2]);
        });

        test('take a JSON null or a missing part for NULL', async ({ Box }) => {
          expect(await matching(Box, { name: null })).to.deep.equal([3]);
          expect(await matching(Box, { size: { height: null } })).to.deep.equal([3]);
        });
      });
    });
  }

  test(
    'JSONB is searched by containment and by keys',
    { needs: [JSONB, Op.contains] },
    async ({ sequelize }) => {
      const Box = await filledBox(sequelize, JSONB, [{ a: 1, b: { c: [1, 2] } }, { a: 2 }, ['a']]);
      expect(await matching(Box, { [Op.contains]: { a: 1 } })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.contains]: ['a'] })).to.deep.equal([3]);
      expect(await matching(Box, { [Op.contained]: { a: 2, z: 0 } })).to.deep.equal([2]);
      expect(await matching(Box, { b: { c: { [Op.contains]: [2] } } })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.anyKeyExists]: ['b', 'z'] })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.allKeysExist]: ['a'] })).to.deep.equal([1, 2, 3]);
    },
  );

  section('HSTORE', { needs: [HSTORE] }, () => {
    test('stores text as it is', async ({ sequelize }) => {
      const Box = await boxOf(sequelize, HSTORE);
      const read = await readBack(Box, { a: "it's", bb: 2, ccc: null, dddd: 'NULL' });
      expect(read).to.deep.equal({ a: "it's", bb: '2', ccc: null, dddd: 'NULL' });
      expect(await storedTexts(Box)).to.deep.equal([`"a"=>"it's", "bb"=>"2", "ccc"=>NULL, "dddd"=>"NULL"`]);
      expect(await sequelize.query('SELECT value FROM boxes', { type: QueryTypes.SELECT })).to.deep.equal([
        { value: read },
      ]);
    });

    test('is compared whole or by containment', async ({ sequelize }) => {
      const Box = await filledBox(sequelize, HSTORE, [{ a: '1' }, { a: '1', b: '2' }]);
      expect(await matching(Box, { a: '1' })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.contains]: { b: '2' } })).to.deep.equal([2]);
    });

    test('refuses a nested object', async ({ sequelize }) => {
      await rejection(readBack(await boxOf(sequelize, HSTORE), { a: { b: 1 } }), /key "a".*JSONB/);
    });
  });

  test('TSVECTOR is searched with Op.match', { needs: [TSVECTOR, Op.match] }, async ({ sequelize }) => {
    const Box = await filledBox(sequelize, TSVECTOR, [
      'oak elm',
      fn('to_tsvector', 'english', 'Growing rowans'),
    ]);
    expect(await columnType(Box)).to.equal('TSVECTOR');
    expect((await Box.findByPk(1)).value).to.equal("'elm' 'oak'");
    expect(await matching(Box, { [Op.match]: fn('to_tsquery', 'english', 'rowan & grow') })).to.deep.equal([
      2,
    ]);
    expect(await matching(Box, { [Op.match]: 'oak & elm' })).to.deep.equal([1]);
  });
});
