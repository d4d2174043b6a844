// The forms that T-SQL has for the paging strategies, recorded and checked against its grammar.
const { expect } = require('chai');
const { DataTypes } = require('@rowan-orm/core');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

/** The last select that `work` sends. */
async function lastSelect(work) {
  const { sequelize, statements } = recorder();
  const model = (name, attributes, ...indexes) =>
    sequelize.define(name, attributes, { timestamps: false, indexes: indexes.map((fields) => ({ fields })) });
  const { INTEGER } = DataTypes;
  const key = () => ({ type: INTEGER, primaryKey: true });
  const Band = model('band', { fee: INTEGER, size: INTEGER }, ['fee']);
  const Gig = model('gig', { sold: INTEGER }, ['bandId', 'sold'], ['sold']);
  const Seat = model('seat', { row: key(), place: key() });
  const Stub = model('stub', {}, ['seatRow', 'seatPlace']);
  const gigs = Band.hasMany(Gig);
  const stubs = Seat.hasMany(Stub, { foreignKey: ['seatRow', 'seatPlace'] });
  await work({ Band, Gig, Seat, gigs, stubs }).finally(() => sequelize.close());
  for (const sql of statements) expect(syntaxErrors(sql), sql).to.eql([]);
  return { sql: statements.at(-1), statements };
}

describe('paging in T-SQL', function () {
  this.timeout(60_000);

  it('takes the roots that tie with a page by TOP WITH TIES', async () => {
    const { sql } = await lastSelect(({ Band, Gig }) =>
      Band.findAll({ include: [Gig], order: ['fee', [Gig, 'sold']], limit: 3 }),
    );
    expect(sql).to.include(
      '(SELECT TOP (3) WITH TIES [band].[id] AS [rowan_key0] FROM [bands] AS [band] ORDER BY [band].[fee]',
    );
  });

  it('binds the end of a later page', async () => {
    const { sql } = await lastSelect(({ Band, Gig }) =>
      Band.findAll({ include: [Gig], order: ['size', [Gig, 'sold']], limit: 3, offset: 2 }),
    );
    expect(sql).to.match(/TOP \(@\d\) WITH TIES .* ORDER BY \[band\]\.\[size\]/);
  });

  it('tries the first joined rows for an order by a child', async () => {
    const { statements } = await lastSelect(({ Band, Gig }) =>
      Band.findAll({ include: [{ model: Gig, required: true }], order: [[Gig, 'sold']], limit: 3 }),
    );
    expect(statements.at(-2)).to.include('TOP (112) WITH TIES');
    expect(statements.at(-1)).to.not.include('WITH TIES');
  });

  it('limits the children of each parent by CROSS APPLY', async () => {
    const { sql } = await lastSelect(({ Band, gigs }) =>
      gigs.get([Band.build({ id: 1 }), Band.build({ id: 2 })], { order: ['sold'], limit: 2 }),
    );
    expect(sql).to.include(
      '(VALUES (@1), (@2)) AS [rowan_keys] ([rowan_value0]) CROSS APPLY (SELECT TOP (2) ',
    );
    expect(sql).to.include('WHERE [gig].[bandId] = [rowan_keys].[rowan_value0] ORDER BY [gig].[sold]');
  });

  it('does so for a composite key', async () => {
    const { sql } = await lastSelect(({ Seat, stubs }) =>
      stubs.get([Seat.build({ row: 1, place: 2 }), Seat.build({ row: 3, place: 4 })], { limit: 2 }),
    );
    expect(sql).to.include(
      '(VALUES (@1, @2), (@3, @4)) AS [rowan_keys] ([rowan_value0], [rowan_value1]) CROSS APPLY',
    );
  });
});
