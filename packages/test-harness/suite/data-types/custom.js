const { DataTypes, Op, QueryTypes, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, test } = require('@rowan-orm/test-harness');
const { boxOf, columnType, filledBox, matching, readBack } = require('./support/boxes');

class Colour extends DataTypes.ABSTRACT {
  static parse(text) {
    return { hex: text.slice(1) };
  }

  toSql() {
    return 'VARCHAR(7)';
  }

  validate(value) {
    if (!/^[\da-f]{6}$/.test(value.hex)) throw new ValidationError('That is no colour');
  }

  _sanitize(value) {
    return typeof value === 'string' ? { hex: value.toLowerCase() } : value;
  }

  _stringify(value) {
    return `#${value.hex}`;
  }
}
Colour.prototype.key = Colour.key = 'COLOUR';

chapter('custom types', () => {
  test('declare, sanitize, store and parse their values', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, Colour);
    expect(await columnType(Box)).to.match(/\(7\)/);
    expect(Box.build({ value: 'FF8800' }).value).to.deep.equal({ hex: 'ff8800' });
    expect(await readBack(Box, 'FF8800')).to.deep.equal({ hex: 'ff8800' });
    expect(await sequelize.query('SELECT value FROM boxes', { type: QueryTypes.SELECT })).to.deep.equal([
      { value: '#ff8800' },
    ]);
    expect(await matching(Box, 'FF8800')).to.deep.equal([1]);
    expect(await matching(Box, { [Op.in]: ['000000', 'FF8800'] })).to.deep.equal([1]);
  });

  test('validate under typeValidation', { options: { typeValidation: true } }, async ({ sequelize }) => {
    await rejection(readBack(await boxOf(sequelize, Colour), 'teal'), ValidationError, /no colour/);
  });

  test('inherit from a built-in type what they leave out', async ({ sequelize }) => {
    class WholeHour extends DataTypes.DATE {
      _sanitize(value, settings) {
        return new Date(Math.floor(super._sanitize(value, settings) / 3_600_000) * 3_600_000);
      }
    }
    const Box = await boxOf(sequelize, WholeHour);
    expect(await readBack(Box, '2024-03-09T14:59:00Z')).to.deep.equal(new Date('2024-03-09T14:00:00Z'));
  });

  test('are elements of arrays', { needs: [DataTypes.ARRAY(DataTypes.TEXT)] }, async ({ sequelize }) => {
    const Box = await boxOf(sequelize, DataTypes.ARRAY(Colour));
    expect(await readBack(Box, ['FF8800', null])).to.deep.equal([{ hex: 'ff8800' }, null]);
  });

  test('cannot turn escaping off', async ({ sequelize }) => {
    class Unescaped extends Colour {
      static escape = false;
    }
    await rejection(readBack(await boxOf(sequelize, Unescaped), '000000'), /escape = false/);
  });

  test('can be a column type as text', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, 'VARCHAR(12)', ['Rowan']);
    expect(await columnType(Box)).to.match(/\(12\)/);
    expect(await matching(Box, 'Rowan')).to.deep.equal([1]);
  });
});
