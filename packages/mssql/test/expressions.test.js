// Subqueries and typed expressions in T-SQL, recorded and checked against its grammar.
const { expect } = require('chai');
const { attrs, DataTypes, expr, Op, UnsupportedFeatureError } = require('@rowan-orm/core');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

/** The last statement that `work` sends. */
async function sqlOf(work) {
  const { sequelize, statements } = recorder();
  const { INTEGER, DECIMAL, STRING, DATE, DATEONLY } = DataTypes;
  const Band = sequelize.define('band', { name: STRING }, { timestamps: false });
  const attributes = { sold: INTEGER, fee: DECIMAL(8, 2), hall: STRING, at: DATE, due: DATEONLY };
  const Gig = sequelize.define('gig', attributes, { timestamps: false });
  const select = (...values) => Gig.findAll({ attributes: values.map((value, at) => value.as(`v${at}`)) });
  await work({ Band, Gig, gigs: Band.hasMany(Gig), g: attrs(Gig), select }).finally(() => sequelize.close());
  for (const sql of statements) expect(syntaxErrors(sql), sql).to.eql([]);
  return statements.at(-1);
}

describe('composed queries in T-SQL', function () {
  this.timeout(60_000);

  it('lets NULL fail every, without IS NOT TRUE', async () => {
    const sql = await sqlOf(({ Band, gigs }) => Band.findAll({ where: gigs.every({ hall: 'Usher' }) }));
    expect(sql).to.include(
      'NOT (EXISTS (SELECT 1 FROM [gigs] AS [gig] WHERE (CAST(CASE WHEN [gig].[hall] = @1',
    );
    expect(sql).to.include('END AS BIT) IS NULL) AND [band].[id] = [gig].[bandId]');
  });

  it("names a written row by its table's name", async () => {
    const sql = await sqlOf(({ Band, gigs }) => Band.destroy({ where: gigs.none() }));
    expect(sql).to.include('WHERE [bands].[id] = [gig].[bandId]');
  });

  it('selects a condition as a bit, and a page under IN with TOP', async () => {
    const sql = await sqlOf(({ Band, Gig, gigs }) =>
      Band.findAll({
        attributes: [gigs.some().as('busy')],
        where: { id: { [Op.in]: Gig.subquery({ attributes: ['bandId'], order: ['id'], limit: 3 }) } },
        order: [gigs.countOf().desc()],
      }),
    );
    expect(sql).to.include('THEN 1 ELSE 0 END AS BIT) AS [busy]');
    expect(sql).to.include('IN (SELECT TOP (3) [gig');
  });

  it('joins texts without a limit on their length', async () => {
    const sql = await sqlOf(({ select, g }) => select(g.hall.join(', ', { order: [g.at.desc()] })));
    expect(sql).to.include(
      'STRING_AGG(CAST([gig].[hall] AS NVARCHAR(MAX)), @1) WITHIN GROUP (ORDER BY [gig].[at] DESC)',
    );
  });

  it('sums in 64 bits, and filters with CASE', async () => {
    const sql = await sqlOf(({ g, select }) => select(g.sold.sum({ where: g.hall.isNull() }), g.fee.avg()));
    expect(sql).to.include('SUM(CAST(CASE WHEN [gig].[hall] IS NULL THEN [gig].[sold] END AS BIGINT))');
  });

  it('gives a row number the order that it needs', async () => {
    const sql = await sqlOf(({ g, select }) =>
      select(expr.rowNumber().over(), g.sold.max().over({ order: [g.id], rows: [-1, null] })),
    );
    expect(sql).to.include('ROW_NUMBER() OVER (ORDER BY (SELECT NULL))');
    expect(sql).to.include('ROWS BETWEEN 1 PRECEDING AND UNBOUNDED FOLLOWING');
  });

  it('refuses a range with a distance', async () => {
    const work = ({ g, select }) => select(g.sold.max().over({ order: [g.id], range: [-1, 0] }));
    const error = await sqlOf(work).catch((caught) => caught);
    expect(error).to.be.instanceOf(UnsupportedFeatureError);
    expect(error.message).to.include('range');
  });

  it('spells numbers and text', async () => {
    const sql = await sqlOf(({ g, select }) =>
      select(
        g.sold.quotient(2).remainder(3),
        g.fee.times('1.5').round(1).toText(),
        g.sold.dividedBy(g.sold).round(2).floor(),
        g.hall.trim().concat('!').substring(2).length(),
      ),
    );
    expect(sql).to.include('AS DECIMAL(20, 1))');
    expect(sql).to.include('LTRIM(RTRIM([gig].[hall])) + @');
  });

  it("takes dates apart at the instance's offset", async () => {
    const sql = await sqlOf(({ g, select }) =>
      select(
        g.at.month(),
        g.at.startOf('hour'),
        g.due.startOf('week'),
        g.due.add(1, 'year').since(g.due, 'day'),
      ),
    );
    expect(sql).to.include("DATEPART(month, SWITCHOFFSET([gig].[at], '+00:00'))");
  });
});
