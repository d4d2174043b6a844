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

  it('copies the shape of a table through attributesToSQL', async () => {
    const { queryInterface } = sequelize;
    const columns = queryInterface.queryGenerator.attributesToSQL({
      id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
      name: { type: DataTypes.STRING(3), field: 'tag', allowNull: false, defaultValue: "O'N", unique: true },
      dockId: { type: 'INTEGER', references: { model: 'docks', key: 'id' }, onDelete: 'cascade' },
      seen: { type: DataTypes.DATE, defaultValue: DataTypes.NOW },
    });
    expect(columns).to.deep.equal({
      id: 'INTEGER PRIMARY KEY AUTOINCREMENT',
      tag: "VARCHAR(3) NOT NULL DEFAULT 'O''N' UNIQUE",
      dockId: 'INTEGER REFERENCES `docks` (`id`) ON DELETE CASCADE',
      seen: 'DATETIME',
    });
    await queryInterface.createTable('buoys', columns);
    const buoys = await queryInterface.describeTable('buoys');
    await queryInterface.createTable('copies', queryInterface.queryGenerator.attributesToSQL(buoys));
    expect(await queryInterface.describeTable('copies')).to.deep.equal(buoys);
    const badAction = { a: { type: 'INTEGER', references: { model: 'docks' }, onDelete: 'vanish' } };
    expect(() => queryInterface.queryGenerator.attributesToSQL(badAction)).to.throw(/cannot be "vanish"/);
  });

  it('writes UNIQUE on a primary key that is said to be unique, and such a table can be made', async () => {
    const { queryInterface } = sequelize;
    for (const type of ['UUID', 'INTEGER']) {
      const key = { type, primaryKey: true, unique: true };
      const columns = queryInterface.queryGenerator.attributesToSQL({ key });
      expect(columns).to.deep.equal({ key: `${type} UNIQUE PRIMARY KEY` });
      await queryInterface.createTable(`moorings_${type}`, columns);
      expect((await queryInterface.describeTable(`moorings_${type}`)).key.primaryKey).to.equal(true);
    }
  });

  it('has the association classes on Association', () => {
    for (const name of ['BelongsTo', 'BelongsToMany', 'HasMany', 'HasOne'])
      expect(Sequelize.Association[name]).to.equal(Sequelize[name]).and.be.a('function');
  });

  it("lists the hooks as Sequelize's lib/hooks does", () => {
    expect(require('@rowan-orm/compat/lib/hooks').hooks).to.deep.equal(require('sequelize/lib/hooks').hooks);
  });

  it('warns through lib/utils/logger', () => {
    const { logger } = require('@rowan-orm/compat/lib/utils/logger');
    const { warn } = console;
    const lines = [];
    console.warn = (line) => lines.push(line);
    try {
      logger.warn(logger.inspect({ a: { b: { c: 1 } } }));
    } finally {
      console.warn = warn;
    }
    expect(lines).to.deep.equal(['(sequelize) Warning: { a: { b: [Object] } }']);
  });

  it('tells what a row has loaded, and how its attributes are read and set', async () => {
    await Boat.create({ name: 'Ark' });
    const boat = await Boat.findOne({ attributes: ['id'], include: 'home' });
    expect(boat._options).to.deep.include({ attributes: ['id'], includeNames: ['home'] });
    Boat._attributeManipulation.name.set.call(boat, 'Auk');
    expect([Boat._attributeManipulation.name.get.call(boat), boat.changed()]).to.deep.equal([
      'Auk',
      ['name'],
    ]);
    Boat.belongsTo(Dock, { as: 'yard' });
    expect(Boat._attributeManipulation).to.have.all.keys('id', 'name', 'homeId', 'yardId');
  });

  it('takes in an attribute that was written into rawAttributes, with the next association', async () => {
    Dock.rawAttributes.depth = { type: DataTypes.INTEGER };
    Dock.belongsTo(Dock, { as: 'outer' });
    await Dock.sync({ force: true });
    await Dock.create({ depth: 7 });
    expect((await Dock.findOne()).depth).to.equal(7);
  });

  it('gives a page for each key with groupedLimit', async () => {
    const docks = await Dock.bulkCreate([{}, {}, {}]);
    const boats = await Boat.bulkCreate([1, 1, 1, 2, 3].map((homeId, at) => ({ name: 'abcde'[at], homeId })));
    await Promise.all(boats.map((boat) => boat.addStop(docks[boat.homeId - 1])));
    const found = async (groupedLimit, where) =>
      (await Boat.findAll({ groupedLimit, where, order: [['name', 'DESC']] }))
        .map(({ name }) => name)
        .join('');
    expect(await found({ on: 'homeId', values: [1, 2], limit: 2 })).to.equal('cbd');
    expect(await found({ on: 'homeId', values: [1, 2], limit: [1, 1] })).to.equal('b');
    expect(await found({ on: 'homeId', values: [1, 2], limit: 1 }, { name: ['a', 'b'] })).to.equal('b');
    expect(await found({ on: Boat.associations.stops, values: [1, 3], limit: 2 })).to.equal('cbe');
    const refused = await found({ on: Boat.associations.home, values: [1], limit: 1 }).catch(
      (error) => error,
    );
    expect(refused.message).to.match(/groupedLimit.on must be/);
  });

  it('has what sequelize-fixtures takes from Sequelize.Promise', async () => {
    const { method, promisifyAll } = Sequelize.Promise;
    const scale = promisifyAll({
      factor: 3,
      times(number, done) {
        done(null, number * this.factor);
      },
    });
    expect(await scale.timesAsync(2)).to.equal(6);
    expect(await method(JSON.parse)('{').catch((error) => error)).to.be.instanceOf(SyntaxError);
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
