// What SQL Server refuses in an order, which its grammar lets by.
const { expect } = require('chai');
const { col, DataTypes, fn, literal } = require('@rowan-orm/core');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

async function sqlOf(work) {
  const { sequelize, statements } = recorder();
  const Gig = sequelize.define(
    'gig',
    { hall: DataTypes.STRING, fee: DataTypes.DECIMAL(8, 2) },
    { timestamps: false },
  );
  await work(Gig).finally(() => sequelize.close());
  const sql = statements.at(-1);
  expect(syntaxErrors(sql), sql).to.eql([]);
  return sql;
}
const find = (options) => sqlOf((Gig) => Gig.findAll({ limit: 5, raw: true, ...options }));
const orderOf = async (options) => (await find(options)).replace(/.*ORDER BY |;$/g, '');

describe('an order in T-SQL', function () {
  this.timeout(60_000);

  it('names the key once, however the application spelled it', async () => {
    for (const written of ['id DESC', '[GIG].[ID]', 'COALESCE(hall, fee), gig.id'])
      expect(await orderOf({ order: literal(written) })).to.equal(written);
    expect(await orderOf({ order: [col('ID')] })).to.equal('[ID]');
    expect(await orderOf({ attributes: [['id', 'code']], order: [col('code')] })).to.equal('[code]');
  });

  it('still ends with the key where the application named something else', async () => {
    for (const written of ['id % 2', 'COALESCE(fee, id, 0)', 'hall /* , id */'])
      expect(await orderOf({ order: literal(written) })).to.equal(`${written}, [gig].[id]`);
    expect(await orderOf({ attributes: [['hall', 'id']], order: literal('id') })).to.equal('id, [gig].[id]');
  });
});

describe('an order by two tables in T-SQL', function () {
  this.timeout(60_000);

  it("keeps an included table's column beside the result's of the same name", async () => {
    const sql = await sqlOf((Gig) => {
      const band = Gig.belongsTo(Gig.sequelize.define('band', {}));
      return Gig.findAll({ include: [band], order: [literal('id'), [band, 'id']] });
    });
    expect(sql).to.match(/ORDER BY id, \[band\]\.\[id\];$/);
  });
});

describe('DISTINCT in T-SQL', function () {
  this.timeout(60_000);

  it('comes before TOP', async () => {
    for (const distinct of [literal('DISTINCT [hall]'), fn('DISTINCT', col('hall'))])
      expect(await find({ attributes: [[distinct, 'hall']] })).to.match(
        /^SELECT DISTINCT TOP \(5\) (\[gig\]\.)?\[hall\] (AS \[hall\] )?FROM/,
      );
  });

  it('is ordered from outside by a DECIMAL, which it selects as text', async () => {
    const sql = await find({
      attributes: [[fn('DISTINCT', col('hall')), 'hall'], 'fee'],
      order: [['fee', 'DESC']],
    });
    expect(sql).to.include(
      'FROM (SELECT DISTINCT [gig].[hall] AS [c0], [gig].[fee] AS [c1] FROM [gigs] AS [gig]) AS',
    );
    expect(sql).to.match(
      /CONVERT\(VARCHAR\(41\), \[rowan\$distinct\]\.\[c1\], 2\) AS \[fee\].* ORDER BY \[rowan\$distinct\]\.\[c1\] DESC;$/,
    );
  });
});

describe('a cascading truncate in T-SQL', function () {
  this.timeout(60_000);

  it('restarts the identity only if the rows have gone', async () => {
    const sql = await sqlOf((Gig) => Gig.truncate({ cascade: true, restartIdentity: true }));
    expect(sql).to.match(/IF NOT EXISTS \(SELECT 1 FROM \[gigs\]\) AND .* DBCC CHECKIDENT/);
  });
});
