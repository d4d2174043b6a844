const { DataTypes, Op, UnsupportedFeatureError } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, test } = require('@rowan-orm/test-harness');
const { boxOf, columnType, filledBox, matching, readBack } = require('./support/boxes');

const { BIGINT, BLOB, BOOLEAN, CHAR, DECIMAL, DOUBLE, ENUM, FLOAT, INTEGER, REAL, STRING, TEXT, UUID } =
  DataTypes;

const ID = '6ba7b810-9dad-11d1-80b4-00c04fd430c8';
const BYTES = Buffer.from([0, 39, 92, 255]);

/** How each type is written, the family of column that it must get, a value, and how to compare what is read. */
const EXAMPLES = [
  ['STRING', STRING, /(CHAR|VARYING)\(255\)/, 'Blåbær 🌳'],
  ['STRING(1234)', STRING(1234), /(CHAR|VARYING)\(1234\)/, 'x'.repeat(1234)],
  [
    'STRING.BINARY',
    STRING.BINARY,
    /BINARY|BYTEA|VARCHAR/,
    'Rowan',
    (value) => String(value).replace(/\0+$/, ''),
  ],
  ['CHAR(2)', CHAR(2), /CHAR(ACTER)?\(2\)/, 'no'],
  ['TEXT', TEXT, /TEXT|MAX/, 'line\n'.repeat(10_000)],
  ["TEXT('tiny')", TEXT('tiny'), /TEXT|NVARCHAR/, 'short'],
  ['CITEXT', DataTypes.CITEXT, /TEXT|USER-DEFINED/, 'MiXed'],
  ['TINYINT', DataTypes.TINYINT, /TINYINT/, 127],
  ['SMALLINT', DataTypes.SMALLINT, /SMALLINT/, -32_768],
  ['MEDIUMINT', DataTypes.MEDIUMINT, /INT/, 8_388_607],
  ['INTEGER', INTEGER, /^INT/, -2_147_483_648],
  ['INTEGER.UNSIGNED', INTEGER.UNSIGNED, /^INT/, 7],
  ['INTEGER(11).UNSIGNED', INTEGER(11).UNSIGNED, /^INT/, 7],
  ['INTEGER(11).ZEROFILL', INTEGER(11).ZEROFILL, /^INT/, 7],
  ['INTEGER(11).ZEROFILL.UNSIGNED', INTEGER(11).ZEROFILL.UNSIGNED, /^INT/, 7],
  ['INTEGER(11).UNSIGNED.ZEROFILL', INTEGER(11).UNSIGNED.ZEROFILL, /^INT/, 7],
  ['BIGINT', BIGINT, /BIGINT/, '-9223372036854775808'],
  ['BIGINT(11)', BIGINT(11), /BIGINT/, '9007199254740993'],
  ['FLOAT', FLOAT, /FLOAT|DOUBLE/, 1.5],
  ['FLOAT(11)', FLOAT(11), /FLOAT|REAL/, 1.5],
  ['FLOAT(12, 11)', FLOAT(12, 11), /FLOAT|DOUBLE/, 1.5],
  ['REAL', REAL, /REAL|DOUBLE/, -0.25],
  ['REAL(12, 11)', REAL(12, 11), /REAL|DOUBLE/, -0.25],
  ['DOUBLE', DOUBLE, /DOUBLE|FLOAT/, Math.PI],
  ['DOUBLE(12, 11)', DOUBLE(12, 11), /DOUBLE|FLOAT/, 1.5],
  ['DECIMAL', DECIMAL, /DECIMAL|NUMERIC/, 12, Number],
  ['DECIMAL(10, 2)', DECIMAL(10, 2), /DECIMAL|NUMERIC/, '12345678.91', String],
  ['BOOLEAN', BOOLEAN, /TINYINT\(1\)|BOOLEAN|BIT/, false],
  ['DATE', DataTypes.DATE, /DATETIME|TIMESTAMP WITH TIME ZONE/, new Date('2024-03-09T14:05:07Z')],
  ['DATE(6)', DataTypes.DATE(6), /DATETIME|TIMESTAMP/, new Date('2024-03-09T14:05:07.089Z')],
  ['DATEONLY', DataTypes.DATEONLY, /^DATE$/, '2024-02-29'],
  ['TIME', DataTypes.TIME, /^TIME/, '23:59:58'],
  ['ENUM', ENUM('value 1', 'value 2'), /ENUM|USER-DEFINED|TEXT|VARCHAR/, 'value 2'],
  ['BLOB', BLOB, /BLOB|BYTEA|VARBINARY/, BYTES],
  ["BLOB('tiny')", BLOB('tiny'), /TINYBLOB|BYTEA|VARBINARY/, BYTES],
  ['UUID', UUID, /UUID|CHAR\(36\)/, ID],
  ['CIDR', DataTypes.CIDR, /CIDR/, '10.1.0.0/16'],
  ['INET', DataTypes.INET, /INET/, '2001:db8::1'],
  ['MACADDR', DataTypes.MACADDR, /MACADDR/, '08:00:2b:01:02:03'],
];

chapter('single values', () => {
  for (const [title, type, column, value, shown = (read) => read] of EXAMPLES) {
    test(`${title} has its column and keeps a value and NULL`, { needs: [type] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, type);
      expect(await columnType(Box)).to.match(column);
      expect(shown(await readBack(Box, value))).to.deep.equal(value);
      expect(await readBack(Box, null)).to.equal(null);
      expect(await matching(Box, value)).to.deep.equal([1]);
      expect(await matching(Box, [value, value])).to.deep.equal([1]);
    });
  }

  for (const type of [
    DataTypes.TINYINT,
    DataTypes.HSTORE,
    DataTypes.GEOMETRY,
    DataTypes.RANGE,
    DataTypes.ARRAY(TEXT),
  ]) {
    test(`a missing ${type.key} is refused by name`, { needs: [lacks(type)] }, async ({ sequelize }) => {
      await rejection(boxOf(sequelize, type), UnsupportedFeatureError, new RegExp(type.key));
    });
  }

  test('a BLOB takes a string and gives a Buffer', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, BLOB);
    expect(await readBack(Box, 'blå')).to.deep.equal(Buffer.from('blå'));
    expect(await readBack(Box, new Uint8Array([1, 2, 3]).subarray(1))).to.deep.equal(Buffer.from([2, 3]));
    expect(await readBack(Box, Buffer.alloc(0))).to.deep.equal(Buffer.alloc(0));
  });

  test('a BOOLEAN takes the spellings of forms', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, BOOLEAN, ['true', '0', 1, 'false']);
    expect(await matching(Box, true)).to.deep.equal([1, 3]);
    expect(await matching(Box, 'false')).to.deep.equal([2, 4]);
  });

  test('a number meets a STRING as its text', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, STRING, ['word', 0, 12n]);
    expect(await matching(Box, 0)).to.deep.equal([2]);
    expect(await matching(Box, [0, 12])).to.deep.equal([2, 3]);
    expect((await Box.findByPk(2)).value).to.equal('0');
  });

  test('CITEXT ignores case', { needs: [DataTypes.CITEXT] }, async ({ sequelize }) => {
    const Box = await filledBox(sequelize, DataTypes.CITEXT, ['Rowan', 'Birch']);
    expect(await matching(Box, 'ROWAN')).to.deep.equal([1]);
    expect(await matching(Box, ['birch', 'elm'])).to.deep.equal([2]);
  });

  test('an ENUM takes its labels from the attribute', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, ENUM, { values: ['active', 'pending', 'deleted'] });
    expect(await readBack(Box, 'pending')).to.equal('pending');
    expect(Box.getAttributes().value.type.values).to.deep.equal(['active', 'pending', 'deleted']);
  });

  for (const [generator, version] of [
    [DataTypes.UUIDV1, '1'],
    [DataTypes.UUIDV4, '4'],
  ]) {
    test(`${generator.key} makes a new id for each row`, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, UUID, { defaultValue: generator });
      await Box.bulkCreate([{}, {}]);
      const ids = (await Box.findAll()).map((box) => box.value);
      expect(ids.map((id) => id[14])).to.deep.equal([version, version]);
      expect(ids[0]).not.to.equal(ids[1]);
    });
  }

  section('exact numbers', () => {
    test('neighbouring BIGINTs stay apart on every path', async ({ sequelize }) => {
      const Box = await filledBox(sequelize, BIGINT, ['9007199254740992', 9007199254740993n]);
      expect(await matching(Box, 9007199254740993n)).to.deep.equal([2]);
      expect(await matching(Box, ['9007199254740993', 5])).to.deep.equal([2]);
      expect(await matching(Box, { [Op.gt]: '9007199254740992' })).to.deep.equal([2]);
      await Box.increment('value', { by: 2, where: { id: 2 } });
      expect((await Box.findByPk(2, { raw: true })).value).to.equal('9007199254740995');
      expect(String(await Box.max('value'))).to.equal('9007199254740995');
    });

    test('a BIGINT that does not fit is refused', async ({ sequelize }) => {
      const Box = await boxOf(sequelize, BIGINT);
      await rejection(Box.create({ value: 2n ** 64n + 1n }), /range|64 bits|overflow|convert/i);
      expect(await Box.count()).to.equal(0);
    });

    test('a long DECIMAL is kept whole, or refused', async ({ sequelize }) => {
      const long = '12345678901234567890.0123456789';
      const Box = await boxOf(sequelize, DECIMAL(30, 10));
      const outcome = await readBack(Box, long).catch((error) => error);
      if (outcome instanceof Error) expect(outcome.message).to.match(/would round this value/);
      else expect(outcome).to.equal(long);
    });

    test("a DECIMAL takes a decimal library's object", async ({ sequelize }) => {
      class Money {
        toString() {
          return '19.99';
        }
      }
      expect(String(await readBack(await boxOf(sequelize, DECIMAL(10, 2)), new Money()))).to.equal('19.99');
    });

    test('an INTEGER can be compared with a number that it could not hold', async ({ sequelize }) => {
      const Box = await filledBox(sequelize, INTEGER, [1, 2]);
      expect(await matching(Box, { [Op.gt]: 1.5 })).to.deep.equal([2]);
      expect(await matching(Box, { [Op.between]: [0.5, 1.5] })).to.deep.equal([1]);
      expect(await matching(Box, { [Op.lt]: 2 ** 40 })).to.deep.equal([1, 2]);
      expect(await matching(Box, [2, 1.5, 2 ** 40])).to.deep.equal([2]);
      expect(await Box.findByPk(99_999_999_999)).to.equal(null);
    });
  });
});
