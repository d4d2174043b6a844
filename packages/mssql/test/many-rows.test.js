// bulkUpdate, computed upserts and soft cascades in T-SQL, recorded and checked against its grammar.
const { expect } = require('chai');
const { attrs, DataTypes, proposed, UnsupportedFeatureError } = require('@rowan-orm/core');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

/** The statements that `work` sends. */
async function sqlOf(work, reply) {
  const { sequelize, statements } = recorder(reply);
  const options = { paranoid: true, createdAt: false, updatedAt: false };
  const Band = sequelize.define('band', {}, options);
  const Gig = sequelize.define(
    'gig',
    { sold: DataTypes.INTEGER, hall: DataTypes.STRING, rider: DataTypes.JSON },
    options,
  );
  Band.hasMany(Gig, { softCascade: true });
  await work({ Band, Gig }).finally(() => sequelize.close());
  return statements;
}

function checked(sql) {
  expect(syntaxErrors(sql), sql).to.eql([]);
  return sql;
}

describe('writes of many rows in T-SQL', function () {
  this.timeout(60_000);

  it('joins an update to its rows', async () => {
    const sent = await sqlOf(({ Gig }) =>
      Gig.bulkUpdate([
        { id: 1, sold: 5, hall: 'Usher' },
        { id: 2, sold: 6 },
      ]),
    );
    expect(checked(sent.at(-1))).to.equal(
      'UPDATE [gigs] SET [sold] = [rowan_rows].[rowan_1], [hall] = CASE WHEN [rowan_rows].[rowan_3] = 1 THEN [rowan_rows].[rowan_2] ELSE [hall] END ' +
        'FROM [gigs] CROSS JOIN (VALUES (@1, @2, @3, 1), (@4, @5, NULL, 0)) AS [rowan_rows] ([rowan_0], [rowan_1], [rowan_2], [rowan_3]) ' +
        'WHERE [id] = [rowan_rows].[rowan_0] AND [deletedAt] IS NULL;',
    );
  });

  it('keeps each statement within the parameter limit', async () => {
    const rows = Array.from({ length: 1500 }, (_none, id) => ({ id, sold: id }));
    const sent = await sqlOf(({ Gig }) => Gig.bulkUpdate(rows));
    const parameters = sent.filter((sql) => sql.startsWith('UPDATE')).map((sql) => sql.match(/@\d+/g).length);
    expect(parameters).to.eql([2048, 952]);
    expect(sent.at(-1)).to.match(/^COMMIT/);
  });

  it('puts the condition of an upsert on the match', async () => {
    const sent = await sqlOf(({ Gig }) => {
      const [stored, fresh] = [attrs(Gig), proposed(Gig)];
      const options = {
        updateValues: { hall: stored.hall.coalesce(fresh.hall) },
        updateWhere: fresh.sold.gt(stored.sold),
      };
      return Gig.upsert({ id: 1, sold: 2, hall: 'Usher' }, options);
    });
    expect(checked(sent.find((sql) => sql.includes('MERGE')))).to.match(
      /WHEN MATCHED AND \[\S+\.sold\] > \[gigs\]\.\[sold\] THEN UPDATE SET .*\[hall\] = COALESCE\(\[gigs\]\.\[hall\], \[\S+\.hall\]\)/,
    );
  });

  it('restores the children that have the time of their parent', async () => {
    const reply = ({ sql }) =>
      sql.includes('UPDLOCK') ? { columns: ['id'], rows: [[1]], affectedRows: 1 } : undefined;
    const sent = await sqlOf(({ Band }) => Band.restore({ where: { id: 1 } }), reply);
    const [children, parents] = sent.filter((sql) => sql.startsWith('UPDATE')).map(checked);
    expect(children).to.match(/^UPDATE \[gigs\] .*\[band\]\.\[deletedAt\] = \[gigs\]\.\[deletedAt\]/);
    expect(parents).to.match(/^UPDATE \[bands\]/);
  });

  it('refuses to change a part of a JSON value', async () => {
    const error = await sqlOf(({ Gig }) =>
      Gig.update({ rider: attrs(Gig).rider.jsonRemove('drinks') }, { where: {} }),
    ).catch((thrown) => thrown);
    expect(error).to.be.instanceOf(UnsupportedFeatureError);
  });
});
