const { DataTypes, UnsupportedFeatureError } = require('@rowan-orm/core');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

describe('Model.explain', () => {
  const profile = {
    columns: ['Rows', 'StmtText'],
    rows: [[2, '  |--Clustered Index Scan']],
    affectedRows: 1,
  };

  it('asks for the profile in the call that runs the select', async () => {
    const { sequelize, statements } = recorder(({ sql }) =>
      sql.startsWith('SET STAT') ? profile : undefined,
    );
    const Part = sequelize.define('part', { stock: DataTypes.INTEGER });
    const [{ sql, text, data }] = await Part.explain({ where: { stock: 3 } }, { analyze: true });
    expect(statements.at(-1)).to.equal(`SET STATISTICS PROFILE ON; ${sql} SET STATISTICS PROFILE OFF;`);
    expect(text).to.equal('  |--Clustered Index Scan  (rows=2)');
    expect(data).to.deep.equal([{ Rows: 2, StmtText: '  |--Clustered Index Scan' }]);
  });

  it('refuses an estimate by name', async () => {
    const Part = recorder().sequelize.define('part', {});
    const error = await Part.explain().catch((thrown) => thrown);
    expect(error).to.be.an.instanceOf(UnsupportedFeatureError);
    expect(error.message).to.contain('analyze: true');
  });
});
