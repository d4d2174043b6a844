// SQL Server may give the rows of OUTPUT in any order. Babelfish never does, so such an answer is made up here.
const { DataTypes, fn } = require('@rowan-orm/core');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

describe('the rows that a bulk insert returns', () => {
  const reversed = {
    columns: ['code', 'shelf'],
    rows: [
      ['b', 2],
      ['a', 1],
    ],
    affectedRows: 2,
  };
  let sequelize, statements, Part;

  beforeEach(() => {
    ({ sequelize, statements } = recorder(({ sql }) => (sql.includes('OUTPUT') ? reversed : undefined)));
    const attributes = { code: { type: DataTypes.STRING, primaryKey: true }, shelf: DataTypes.INTEGER };
    Part = sequelize.define('part', attributes, { timestamps: false });
  });
  afterEach(() => sequelize.close());

  for (const options of [{}, { ignoreDuplicates: true }, { updateOnDuplicate: ['shelf'] }]) {
    it(`go to their own instances, with ${JSON.stringify(options)}`, async () => {
      const parts = await Part.bulkCreate([{ code: 'a' }, { code: 'b' }], options);
      expect(parts.map((part) => part.toJSON())).to.eql([
        { code: 'a', shelf: 1 },
        { code: 'b', shelf: 2 },
      ]);
    });
  }

  it('come one at a time when only the database knows their keys', async () => {
    await Part.bulkCreate([{ code: fn('NEWID') }, { code: fn('NEWID') }]);
    expect(statements.filter((sql) => sql.startsWith('INSERT'))).to.have.length(2);
  });
});
