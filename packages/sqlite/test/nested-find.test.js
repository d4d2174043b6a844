// A find that is resolved inside another, run on the embedded database.
const { DataTypes, literal, Op, QueryTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');
const { planFind, resolveFind, resolveNestedFind, shapeOf } = require('../../core/dist/internals');

describe('a nested find', () => {
  let sequelize, Tree, Nest, Grove;

  before(async () => {
    sequelize = new Sequelize('sqlite::memory:', { logging: false, define: { timestamps: false } });
    Grove = sequelize.define('grove', { altitude: DataTypes.INTEGER });
    Tree = sequelize.define('tree', { height: DataTypes.INTEGER });
    Nest = sequelize.define('nest', { treeId: DataTypes.INTEGER, eggs: DataTypes.INTEGER });
    Tree.belongsTo(Grove);
    await sequelize.sync();
    await Grove.bulkCreate([{ altitude: 2 }, { altitude: 5 }]);
    await Tree.bulkCreate([3, 5, 7].map((height, at) => ({ height, groveId: at < 2 ? 1 : 2 })));
    await Nest.bulkCreate([
      { treeId: 1, eggs: 2 },
      { treeId: 2, eggs: 5 },
      { treeId: 3, eggs: 5 },
    ]);
  });
  after(() => sequelize.close());

  /** Counts the trees for which a find has a row. A count joins only the includes that its condition names. */
  function treesWith(model, where) {
    const include = { association: Tree.associations.grove, model: Grove, as: 'grove', include: [] };
    const options = { attributes: [[sequelize.fn('count', 1), 'count']], raw: true };
    const { request, bindings } = resolveFind(Tree, options, [include], { fold: 'roots' });
    const tables = new Map([
      ['', request.root],
      ['grove', request.root.includes[0]],
    ]);
    const nested = resolveNestedFind(
      { bindings, table: request.root, tables },
      'exists',
      model,
      { where },
      [],
    );
    return { request: { ...request, root: { ...request.root, where: nested } }, bindings };
  }

  async function count(model, where) {
    const { request, bindings } = treesWith(model, where);
    const { sql, parameters } = planFind(bindings.engine, request).statement.bind(bindings.values);
    const [row] = await sequelize.query(sql, { bind: parameters, type: QueryTypes.SELECT });
    return Object.values(row)[0];
  }

  const own = { treeId: { [Op.col]: 'tree.id' } };

  it('names the outer row', async () => {
    expect(await count(Nest, { ...own, eggs: 5 })).to.equal(2);
    expect(await count(Nest, { ...own, eggs: { [Op.col]: 'height' } })).to.equal(1);
  });

  it('keeps an outer include joined, when a column or a literal names it', async () => {
    expect(await count(Nest, { ...own, eggs: { [Op.col]: 'grove.altitude' } })).to.equal(2);
    expect(await count(Nest, { ...own, eggs: { [Op.eq]: literal('grove.altitude') } })).to.equal(2);
  });

  it('gives a table that the outer find reads too an alias of its own', async () => {
    expect(await count(Tree, { height: { [Op.gt]: literal('tree.height') } })).to.equal(2);
  });

  it('is part of the shape, without its values', () => {
    const shape = (where) => shapeOf(treesWith(Nest, where).request);
    expect(shape({ eggs: 1 })).to.have.ordered.members(shape({ eggs: 2 }));
    expect(shape({ eggs: 1 })).to.not.have.ordered.members(shape({ treeId: 1 }));
  });
});
