// SQL Server cannot be run here, so the statements are checked against what its manual requires.
const { DataTypes, TimeoutError } = require('@rowan-orm/core');
const { LiveEngine } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

const ADD = 'ALTER TABLE [parts] ADD [note] INTEGER NULL;';
const TRY = ['SET LOCK_TIMEOUT 300;', ADD, 'SET LOCK_TIMEOUT -1;'];

/** Adds a column on a server that refuses the lock so many times. */
async function addColumn(refusals, tries) {
  const origins = new Set();
  const { sequelize, queryInterface, statements } = recorder(({ sql, origin }) => {
    if (sql.startsWith('SET')) origins.add(origin);
    if (sql === ADD && refusals-- > 0)
      throw Object.assign(new Error('Lock request time out period exceeded.'), { number: 1222 });
  });
  sequelize.options.ddlLock = { timeout: 300, pause: 0, tries };
  const error = await queryInterface.addColumn('parts', 'note', DataTypes.INTEGER).catch((thrown) => thrown);
  await sequelize.close();
  return { error, origins: [...origins], sent: statements.filter((sql) => !/^\s*SELECT/.test(sql)) };
}

describe('the option ddlLock', () => {
  it('sets a limit around each try, in a batch, since a setting ends with sp_executesql', async () => {
    expect(await addColumn(1, 3)).to.eql({ error: undefined, origins: ['session'], sent: [...TRY, ...TRY] });
  });

  it('lifts the limit when it gives up', async () => {
    const { error, sent } = await addColumn(5, 2);
    expect(error).to.be.instanceOf(TimeoutError);
    expect(sent).to.eql([...TRY, ...TRY]);
  });
});

describe('hazards', () => {
  it('are found for an index and a new type, but not for a longer text', async () => {
    const { sequelize, queryInterface } = recorder();
    const live = await LiveEngine.open(sequelize);
    const steps = [];
    await live.collectSteps(steps, async () => {
      await queryInterface.changeColumn('parts', 'code', DataTypes.STRING(40));
      await queryInterface.addIndex('parts', ['state']);
      await queryInterface.changeColumn('parts', 'stock', DataTypes.BIGINT);
    });
    const findings = await live.review().of(steps, false);
    await sequelize.close();
    expect(findings.map(({ hazards }) => hazards.map(({ kind }) => kind))).to.eql([
      ['scans', 'blocks-writes'],
      ['rewrites', 'blocks-reads'],
    ]);
  });
});
