// The test by which a MERGE fails if it meets a row outside its model's filters, recorded and checked against the grammar.
const { expect } = require('chai');
const { attrs, DatabaseError, DataTypes, proposed } = require('@rowan-orm/core');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

const GUARD =
  /CAST\(CASE WHEN \[gigs\]\.\[org_id\] = @(\d+) THEN '1' ELSE 'rowan_outside_filter' END AS INTEGER\) = 1/;

/** The parts of the one MERGE that `work` sends for the tenant 7. With `failure`, that is the server's answer to it. */
async function mergeOf(work, failure) {
  const merges = [];
  const { sequelize } = recorder((request) => {
    if (!request.sql.includes('MERGE')) return undefined;
    merges.push(request);
    if (failure) throw new Error(failure);
    return undefined;
  });
  const Gig = sequelize.define(
    'gig',
    {
      orgId: { type: DataTypes.INTEGER, field: 'org_id' },
      code: { type: DataTypes.STRING, primaryKey: true },
      sold: DataTypes.INTEGER,
    },
    { timestamps: false, filters: { tenant: ({ orgId }) => ({ orgId }) } },
  );
  await sequelize.withContext({ orgId: 7 }, () => work(Gig)).finally(() => sequelize.close());
  expect(merges).to.have.length(1);
  const [{ sql, parameters }] = merges;
  expect(syntaxErrors(sql), sql).to.eql([]);
  const [, on, matched] = sql.match(/ ON \((.*)\) WHEN MATCHED (.*)THEN UPDATE SET/);
  const valueOf = (number) => parameters[number - 1]?.value ?? parameters[number - 1];
  return { on, matched, tenant: valueOf(matched.match(GUARD)?.[1]), test: matched.replace(GUARD, 'guard') };
}

describe('upserts of a model with filters in T-SQL', function () {
  this.timeout(60_000);
  const row = { code: 'a', sold: 2 };

  for (const [name, work] of Object.entries({
    upsert: (Gig) => Gig.upsert(row),
    bulkCreate: (Gig) => Gig.bulkCreate([row, { code: 'b', sold: 3 }], { updateOnDuplicate: ['sold'] }),
  })) {
    it(`tests the tenant of the row that ${name} has matched by its key alone`, async () => {
      const { on, test, tenant } = await mergeOf(work);
      expect(on).to.include('[code]').and.not.include('org_id');
      expect([test, tenant]).to.eql(['AND guard ', 7]);
    });
  }

  it('tests the tenant before updateWhere', async () => {
    const { test, tenant } = await mergeOf((Gig) =>
      Gig.upsert(row, { updateWhere: proposed(Gig).sold.gt(attrs(Gig).sold) }),
    );
    expect(test).to.match(
      /^AND CASE WHEN guard THEN CASE WHEN \[\S+\.sold\] > \[gigs\]\.\[sold\] THEN 1 (ELSE 0 )?END END = 1 $/,
    );
    expect(tenant).to.equal(7);
  });

  it('has no test where the filter is lifted', async () => {
    const { matched } = await mergeOf((Gig) => Gig.upsert(row, { filters: false }));
    expect(matched).to.equal('');
  });

  it('takes only the failure of that test for a refusal', async () => {
    const failureOf = (text) =>
      mergeOf(
        (Gig) => Gig.upsert(row),
        `Conversion failed when converting the varchar value '${text}' to data type int.`,
      ).catch((error) => error);
    expect(await failureOf('rowan_outside_filter')).to.include({ code: 'ROWAN_OUTSIDE_FILTER' });
    expect(await failureOf('many')).to.be.instanceOf(DatabaseError);
  });
});
