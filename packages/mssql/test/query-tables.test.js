// The forms that T-SQL has for common tables, set operations and their kin, recorded and checked against its grammar.
const { expect } = require('chai');
const rowan = require('@rowan-orm/core');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

const { attrs, cte, DataTypes, except, insertInto, Op, recursiveCte, sql, union } = rowan;

/** The last statement that `work` sends. */
async function recorded(work) {
  const { sequelize, statements } = recorder();
  const Part = sequelize.define(
    'part',
    { name: DataTypes.STRING, size: DataTypes.INTEGER },
    { timestamps: false },
  );
  const whole = Part.belongsTo(Part, { as: 'whole', foreignKey: 'wholeId' });
  const pieces = Part.hasMany(Part, { as: 'pieces', foreignKey: 'wholeId' });
  const spares = Part.belongsToMany(Part, { as: 'spares', through: 'spareParts' });
  const part = Part.build({ id: 1, wholeId: 2 }, { isNewRecord: false });
  const ids = (options) => Part.subquery({ attributes: ['id'], ...options });
  const numbers = recursiveCte('numbers', ids(), (previous) =>
    previous.subquery({ attributes: [attrs(previous).id.plus(1).as('id')], where: { id: { [Op.lt]: 500 } } }),
  );
  await work({ sequelize, Part, whole, pieces, spares, part, ids, numbers }).finally(() => sequelize.close());
  for (const text of statements) expect(syntaxErrors(text), text).to.eql([]);
  return statements.at(-1);
}

const refusalOf = (work) =>
  recorded(work).then(
    () => expect.fail('It was not refused.'),
    (error) => error,
  );

describe('queries as tables in T-SQL', function () {
  this.timeout(60_000);

  it("declares a subquery's common table at the start, without an order that chooses nothing", async () => {
    const text = await recorded(({ Part, ids }) =>
      Part.findAll({ where: { id: { [Op.in]: cte('all', ids({ order: ['size'] })) } } }),
    );
    expect(text).to.match(
      /^WITH \[rowan_all\] AS \(SELECT \[part\].\[id\] FROM \[parts\] AS \[part\]\) SELECT /,
    );
    expect(text).to.not.include('MAXRECURSION');
  });

  it('lifts the limit on a recursion in a select and in each write', async () => {
    const works = {
      SELECT: ({ numbers }) => numbers.findAll({ order: ['id'], offset: 1, limit: 2 }),
      UPDATE: ({ Part, numbers }) => Part.update({ size: 1 }, { where: { id: { [Op.in]: numbers } } }),
      DELETE: ({ Part, numbers }) => Part.destroy({ where: { id: { [Op.in]: numbers } } }),
      INSERT: ({ Part, numbers }) => insertInto(Part, numbers.subquery({ attributes: [['id', 'size']] })),
    };
    for (const [verb, work] of Object.entries(works)) {
      expect(await recorded(work)).to.match(
        new RegExp(
          `^WITH \\[rowan_numbers\\] AS \\(.* UNION ALL .*\\) ${verb} .* OPTION \\(MAXRECURSION 0\\);$`,
        ),
      );
    }
  });

  it('lets an insert from a select give the identity', async () => {
    const text = await recorded(({ Part, numbers }) => insertInto(Part, numbers));
    expect(text).to.match(
      /^SET IDENTITY_INSERT \[parts\] ON; WITH .* 0\); SET IDENTITY_INSERT \[parts\] OFF;$/,
    );
  });

  it("guards an identity with the update's common tables", async () => {
    const text = await recorded(({ Part, numbers }) =>
      Part.update({ id: 1, size: 2 }, { where: { size: { [Op.in]: numbers } } }),
    );
    expect(text).to.match(
      /^DECLARE @rowan_changes BIT; WITH .*; IF @rowan_changes = 1 THROW .*; WITH .* UPDATE /,
    );
  });

  it('pages the parts of a set operation in derived tables, and the whole outside', async () => {
    const text = await recorded(({ ids }) =>
      except(union(ids({ order: ['size'], limit: 2 }), ids({ order: ['name'] })), ids()).findAll({
        order: ['id'],
        limit: 5,
      }),
    );
    expect(text).to.match(
      /^SELECT TOP \(5\) .*\(SELECT TOP \(2\) .* AS \[rowan_part\] UNION .* EXCEPT .* ORDER BY \[except\].\[id\];$/,
    );
    expect(text).to.not.include('[name]');
  });

  it('walks a tree both ways with UNION ALL', async () => {
    const down = await recorded(({ pieces, part }) => pieces.descendants(part, { maxDepth: 3 }));
    const up = await recorded(({ whole, part }) => whole.ancestors(part));
    for (const text of [down, up])
      expect(text).to.match(/^WITH \[.* UNION ALL .* OPTION \(MAXRECURSION 0\);$/);
  });

  it('numbers rows for distinctOn, and counts them by DISTINCT', async () => {
    const found = await recorded(({ Part }) => Part.findAll({ distinctOn: ['size'], order: ['name'] }));
    expect(found).to.include('OVER (PARTITION BY [part].[size] ORDER BY [part].[name], [part].[id])');
    const counted = await recorded(({ Part }) => Part.count({ distinctOn: ['size'] }));
    expect(counted).to.include('FROM (SELECT DISTINCT [part].[size] AS [rowan_key0] FROM');
  });

  it('asks for noWait by a table hint', async () => {
    expect(await recorded(({ Part }) => Part.findAll({ lock: true, noWait: true }))).to.include(
      'WITH (UPDLOCK, ROWLOCK, NOWAIT)',
    );
  });

  it('refuses by name what it has no form for', async () => {
    const graph = await refusalOf(({ spares, part }) => spares.descendants(part));
    expect(graph)
      .to.be.instanceOf(rowan.UnsupportedFeatureError)
      .and.match(/drops repeated rows.*spares.descendants/);
    const nested = await refusalOf(({ sequelize, numbers }) =>
      sequelize.query(sql`SELECT * FROM ${numbers} AS n`),
    );
    expect(nested)
      .to.be.instanceOf(rowan.UnsupportedFeatureError)
      .and.match(/common table expression/);
  });
});
