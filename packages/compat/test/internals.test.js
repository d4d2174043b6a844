const Sequelize = require('@rowan-orm/compat');
const { expect } = require('chai');

const { DataTypes, Op, Utils } = Sequelize;

describe("Sequelize 6's internals", () => {
  let sequelize, Boat, Dock;

  beforeEach(async () => {
    sequelize = new Sequelize('sqlite::memory:', { logging: false, define: { timestamps: false } });
    Boat = sequelize.define('boat', { name: { type: DataTypes.STRING(12), field: 'boat_name' } });
    Dock = sequelize.define('dock', {});
    Boat.belongsTo(Dock, { as: 'home' });
    Boat.belongsToMany(Dock, { as: 'stops', through: 'calls' });
    await sequelize.sync();
  });

  afterEach(() => sequelize.close());

  it("has Sequelize 6's defaults, which core does not take over", () => {
    const core = new (require('@rowan-orm/core'))('sqlite::memory:');
    expect([sequelize.options.rangeFormat, core.options.rangeFormat]).to.deep.equal(['bounds', undefined]);
    expect(sequelize.Sequelize).to.equal(Sequelize);
    expect(Sequelize.prototype.query).to.have.length(2);
    expect(sequelize.dialect).to.include({ name: 'sqlite' });
    expect(sequelize.dialect.supports).to.include({ JSON: true, schemas: false, upserts: true });
    expect([Sequelize.Model.attributes, Boat.modelDefinition, Sequelize.Model.queryGenerator]).to.deep.equal([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('writes a subquery with selectQuery, keeping text as text', async () => {
    await Boat.bulkCreate([{ name: "O'Neil" }, { name: 'Tern' }]);
    const options = { attributes: ['id'], where: { name: "O'Neil" } };
    const subquery = sequelize.dialect.queryGenerator.selectQuery('boats', options, Boat).slice(0, -1);
    const boats = await Boat.findAll({ where: { id: { [Op.notIn]: Sequelize.literal(`(${subquery})`) } } });
    expect(boats.map((boat) => boat.name)).to.deep.equal(['Tern']);
  });

  it('quotes names and conditions', () => {
    const { queryGenerator } = Boat;
    expect(queryGenerator.quoteIdentifier('a`b')).to.equal('`a``b`');
    expect(queryGenerator.quoteIdentifiers('a.b.c')).to.equal('`a->b`.`c`');
    expect(queryGenerator.quoteTable('boats', 'b')).to.equal('`boats` AS `b`');
    expect(queryGenerator.whereQuery({ name: 'x' }, { model: Boat })).to.equal("WHERE `boat_name` = 'x'");
  });

  it('writes values, expressions and conditions as text', () => {
    const { queryGenerator } = sequelize.getQueryInterface();
    expect(queryGenerator.dialect).to.equal('sqlite');
    expect(queryGenerator.escape("it's")).to.equal("'it''s'");
    expect(queryGenerator.handleSequelizeMethod(Sequelize.fn('lower', "A'"))).to.equal("lower('A''')");
    expect(queryGenerator.getWhereConditions({ name: 'Ark' }, 'b', Boat)).to.equal("`b`.`boat_name` = 'Ark'");
  });

  it('answers as the helpers of Sequelize 6 do', () => {
    const theirs = require('sequelize').Utils;
    const where = { name: 'Ark', [Op.or]: [{ id: 1 }], [Symbol('other')]: 1 };
    const calls = [
      ['getOperators', where],
      ['getComplexKeys', where],
      ['cloneDeep', { list: [{ id: 1 }] }],
      ['cloneDeep', undefined],
      ...['a', 1, true, null, {}].map((value) => ['isPrimitive', value]),
      ...['$a.b$', 'a', 1].map((value) => ['isColString', value]),
      ...[{}, where, { [Op.or]: [] }].map((value) => ['isWhereEmpty', value]),
      ['generateEnumName', 'boats', 'kind'],
      ['combineTableNames', 'docks', 'Boats'],
      ['combineTableNames', 'boats', 'Docks'],
    ];
    for (const [name, ...args] of calls) expect(Utils[name](...args), name).to.eql(theirs[name](...args));
    expect(Utils.now()).to.be.a('date');
  });

  it('lets a custom type set an option under its private name', () => {
    const type = Object.assign(new DataTypes.STRING(3), { _length: 9 });
    expect([type._length, new DataTypes.STRING(3)._length]).to.eql([9, 3]);
  });

  it('shows changes under their private names', async () => {
    const boat = await Boat.create({ name: 'Tern' });
    boat.name = 'Skua';
    expect([[...boat._changed], boat._previousDataValues.name]).to.deep.equal([['name'], 'Tern']);
  });

  it("includes a join table through the association's legs", async () => {
    await Boat.create({ stops: [{}, {}] }, { include: 'stops' });
    const boat = await Boat.findOne({ include: Boat.associations.stops.manyFromSource });
    expect(boat.calls.map((call) => call.dockId)).to.have.members([1, 2]);
  });

  it('shows a hook the stored timestamp among the previous values', async () => {
    const Log = sequelize.define('log', { text: DataTypes.STRING }, { timestamps: true });
    await Log.sync();
    const log = await Log.create({ updatedAt: new Date(0) }, { silent: true });
    let seen;
    Log.afterUpdate((row) => (seen = row._previousDataValues.updatedAt));
    await log.update({ text: 'calm' });
    expect(seen).to.deep.equal(new Date(0));
  });

  it('has the namespace of useCLS as _cls', () => {
    const namespace = { get() {}, set() {}, run() {}, bind() {} };
    try {
      expect(Sequelize.useCLS(namespace)._cls).to.equal(namespace);
    } finally {
      Sequelize._cls = undefined;
    }
    expect(Sequelize.cls).to.equal(undefined);
  });

  it('orders models by their references', () => {
    const names = [];
    sequelize.modelManager.forEachModel((model) => names.push(model.name));
    expect(names).to.deep.equal(['dock', 'boat', 'calls']);
  });

  it('has the options of types and the helpers of Utils', () => {
    expect([Boat.rawAttributes.name.type._length, DataTypes.DECIMAL(6, 2)._scale]).to.deep.equal([12, 2]);
    expect(Utils.addTicks("a'b", "'")).to.equal("'ab'");
    expect(Utils.mapValueFieldNames({ name: 'x', id: 1 }, ['name'], Boat)).to.deep.equal({ boat_name: 'x' });
  });

  it('takes other rules of inflection', () => {
    Sequelize.useInflection({ pluralize: (name) => `${name}en`, singularize: (name) => name });
    try {
      expect(sequelize.define('box', {}).tableName).to.equal('boxen');
    } finally {
      Sequelize.useInflection(require('inflection'));
    }
  });
});
