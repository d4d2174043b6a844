// Uses the plugin that is named on the command line, on SQLite, and prints what it gave as JSON.
const Sequelize = require('sequelize');

const { DataTypes } = Sequelize;
const statements = [];
const sequelize = new Sequelize('sqlite::memory:', {
  logging: (sql) => statements.push(sql),
  define: { timestamps: false },
});
const names = (rows) => rows.map((row) => row.name);
const messageOf = async (work) => {
  try {
    await work();
  } catch (error) {
    return error.message;
  }
};

/** Three boats in two ports, of which the first two have a sailor each. */
async function fleet(more = {}) {
  const Port = sequelize.define('port', { name: DataTypes.STRING });
  const Boat = sequelize.define('boat', { name: { type: DataTypes.STRING(20), allowNull: false }, ...more });
  const Sailor = sequelize.define('sailor', { name: DataTypes.STRING });
  Port.hasMany(Boat);
  Boat.belongsTo(Port);
  Boat.belongsToMany(Sailor, { through: 'berths' });
  Sailor.belongsToMany(Boat, { through: 'berths' });
  await sequelize.sync();
  await Port.bulkCreate([{ name: 'Hull' }, { name: 'Cork' }]);
  const boats = await Boat.bulkCreate([
    { name: 'Ark', portId: 1 },
    { name: 'Tern', portId: 1 },
    { name: 'Wren', portId: 2 },
  ]);
  await boats[0].createSailor({ name: 'Ada' });
  await boats[1].createSailor({ name: 'Bo' });
  return { Port, Boat, Sailor };
}

const USES = {
  async 'connect-session-sequelize'(plugin) {
    const store = new (plugin(require('express-session').Store))({ db: sequelize });
    store.stopExpiringSessions();
    await store.sync();
    await store.set('a', { cookie: {}, user: 1 });
    await store.set('a', { cookie: {}, user: 2 });
    await store.clearExpiredSessions();
    const kept = await store.get('a');
    await store.destroy('a');
    return [kept.user, await store.length()];
  },

  async 'sequelize-fixtures'(plugin) {
    const { Boat } = await fleet();
    const data = { name: 'Kite', port: { name: 'Cork' }, sailors: [{ name: 'Bo' }] };
    await plugin.loadFixtures([{ model: 'boat', data }], sequelize.models, { log() {} });
    const kite = await Boat.findByPk(4, { include: { all: true } });
    return [kite.port.name, names(kite.sailors)];
  },

  async '@forestadmin/datasource-sequelize'({ SequelizeDataSource }) {
    const {
      Aggregation,
      Filter,
      PaginatedFilter,
      Projection,
      ConditionTreeLeaf,
      Sort,
    } = require('@forestadmin/datasource-toolkit');
    await fleet();
    const boats = new SequelizeDataSource(sequelize).getCollection('boat');
    const conditionTree = new ConditionTreeLeaf('port:name', 'Equal', 'Hull');
    const sort = new Sort({ field: 'name', ascending: false });
    const byPort = new Aggregation({ operation: 'Count', groups: [{ field: 'port:name' }] });
    await boats.update({}, new Filter({ conditionTree: new ConditionTreeLeaf('id', 'Equal', 1) }), {
      name: 'Auk',
    });
    return [
      Object.keys(boats.schema.fields).sort(),
      await boats.list({}, new PaginatedFilter({ conditionTree, sort }), new Projection('name', 'port:name')),
      await boats.aggregate({}, new Filter({}), byPort),
    ];
  },

  async 'graphql-sequelize'({ attributeFields, defaultListArgs, resolver }) {
    const { graphql, GraphQLList, GraphQLObjectType, GraphQLSchema } = require('graphql');
    const { Port, Boat } = await fleet();
    const boat = new GraphQLObjectType({ name: 'Boat', fields: attributeFields(Boat) });
    const boats = {
      type: new GraphQLList(boat),
      args: defaultListArgs(),
      resolve: resolver(Port.associations.boats),
    };
    const port = new GraphQLObjectType({ name: 'Port', fields: { ...attributeFields(Port), boats } });
    const fields = { ports: { type: new GraphQLList(port), resolve: resolver(Port) } };
    const schema = new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', fields }) });
    return await graphql(schema, '{ ports { name boats(limit: 1, order: "reverse:name") { name } } }');
  },

  async 'odata-sequelize'(parse) {
    const { Boat } = await fleet();
    return names(
      await Boat.findAll(parse("$filter=name eq 'Ark' or id gt 2&$orderby=name desc&$top=5", Sequelize)),
    );
  },

  async 'feathers-sequelize'({ SequelizeService }) {
    const { Boat } = await fleet();
    const service = new SequelizeService({ Model: Boat, multi: true, paginate: { default: 2 } });
    await service.create([{ name: 'Kite' }]);
    await service.patch(null, { portId: 2 }, { query: { name: { $in: ['Kite', 'Ark'] } } });
    await service.update(2, { name: 'Auk', portId: 2 });
    await service.remove(3);
    return await service.find({ query: { portId: 2, $sort: { name: -1 }, $select: ['name'] } });
  },

  async 'finale-rest'(finale) {
    const express = require('express');
    const { Boat } = await fleet();
    const app = express().use(express.json());
    finale.initialize({ app, sequelize });
    finale.resource({ model: Boat, endpoints: ['/boats', '/boats/:id'], associations: true });
    const server = app.listen(0, '127.0.0.1');
    await require('node:events').once(server, 'listening');
    const ask = async (method, path, body) => {
      const headers = { 'content-type': 'application/json', connection: 'close' };
      const url = `http://127.0.0.1:${server.address().port}/boats${path}`;
      return await (await fetch(url, { method, headers, body: JSON.stringify(body) })).json();
    };
    try {
      await ask('POST', '', { name: 'Kite' });
      await ask('PUT', '/1', { name: 'Auk' });
      return [
        names(await ask('GET', '?sort=-name&count=3')),
        (await ask('GET', '/1/port')).name,
        names(await ask('GET', '/2/sailors')),
      ];
    } finally {
      server.close();
    }
  },

  async 'dataloader-sequelize'({ createContext, EXPECTED_OPTIONS_KEY }) {
    const { Port, Boat } = await fleet();
    const [ports, boats] = [await Port.findAll(), await Boat.findAll()];
    const batched = async (rows, load) => {
      const options = { [EXPECTED_OPTIONS_KEY]: createContext(sequelize) };
      statements.length = 0;
      return [await Promise.all(rows.map((row) => load(row, { ...options }))), statements.length];
    };
    return [
      await batched([1, 3], async (id, options) => (await Boat.findByPk(id, options)).name),
      await batched(boats, async (boat, options) => (await boat.getPort(options)).name),
      await batched(ports, async (port, options) => names(await port.getBoats(options))),
      (
        await batched(ports, async (port, options) =>
          names(await port.getBoats({ ...options, limit: 1, order: [['name', 'DESC']] })),
        )
      )[0],
      await batched(boats, async (boat, options) => names(await boat.getSailors(options))),
      (await batched(ports, (port, options) => port.countBoats(options)))[0],
    ];
  },

  async 'sequelize-encrypted'(plugin) {
    const fields = plugin(Sequelize, 'ab'.repeat(32));
    const Safe = sequelize.define('safe', { vault: fields.vault('vault'), code: fields.field('code') });
    await Safe.sync();
    await (await Safe.create({ code: 'first' })).update({ code: 'second' });
    const safe = await Safe.findOne();
    return [safe.code, safe.getDataValue('vault').includes('second')];
  },

  async '@alt3/sequelize-to-json-schemas'({ JsonSchemaManager, OpenApi3Strategy }) {
    const { Boat } = await fleet({ rig: DataTypes.ENUM('yawl', 'ketch'), draft: DataTypes.DOUBLE });
    const { properties, required } = new JsonSchemaManager().generate(Boat, new OpenApi3Strategy());
    return [properties.name, properties.rig, properties.draft, properties.port, required];
  },

  async 'sequelize-cursor-pagination'({ makePaginate }) {
    const { Boat } = await fleet();
    Boat.paginate = makePaginate(Boat);
    const first = await Boat.paginate({ limit: 2, order: [['name', 'DESC']] });
    const second = await Boat.paginate({
      limit: 2,
      order: [['name', 'DESC']],
      after: first.pageInfo.endCursor,
    });
    return [first.totalCount, names([...first.edges, ...second.edges].map(({ node }) => node))];
  },

  async 'sequelize-hierarchy-next'(plugin) {
    plugin(Sequelize);
    // It adds its hooks to the instances that are made after it.
    const later = new Sequelize('sqlite::memory:', { logging: false });
    const Rank = later.define('rank', { name: DataTypes.STRING });
    Rank.isHierarchy();
    await later.sync();
    await Rank.create({ name: 'captain' });
    await Rank.create({ name: 'mate', parentId: 1 });
    await (await Rank.create({ name: 'cook', parentId: 1 })).update({ parentId: 2 });
    const [top] = await Rank.findAll({ hierarchy: true });
    const below = names(await top.getDescendents()).sort();
    await later.close();
    return [top.children[0].children[0].name, below];
  },

  async 'sequelize-slugify'(plugin) {
    const { Boat } = await fleet({ slug: { type: DataTypes.STRING, unique: true } });
    plugin.slugifyModel(Boat, { source: ['name'] });
    const [one, other] = [await Boat.create({ name: 'Sea Mew' }), await Boat.create({ name: 'Sea Mew' })];
    await one.update({ name: 'Sea Pie' });
    return [(await one.reload()).slug, other.slug];
  },

  async 'node-sequelize-stream'(plugin) {
    const { Boat } = await fleet();
    plugin(sequelize, 2, true);
    return (await (await Boat.findAllWithStream({ order: ['id'] })).toArray()).flat().map(({ name }) => name);
  },

  async 'sequelize-noupdate-attributes'(plugin) {
    plugin(sequelize);
    const { Boat } = await fleet({ keel: { type: DataTypes.STRING, noUpdate: true } });
    const boat = await (await Boat.findByPk(1)).update({ keel: 'oak' });
    return [await messageOf(() => boat.update({ keel: 'elm' })), (await boat.reload()).keel];
  },

  async 'sequelize-strict-attributes'(plugin) {
    const { Port, Boat } = await fleet();
    plugin(sequelize);
    const boat = await Boat.findByPk(1, {
      attributes: ['id', 'portId'],
      include: { model: Port, attributes: ['id'] },
    });
    const most = await Boat.findByPk(1, { attributes: { exclude: ['portId'] } });
    const whole = await Boat.findByPk(1, { include: Port });
    const reads = [
      () => boat.name,
      () => boat.port.name,
      () => most.portId,
      () => most.name,
      () => whole.get('port').name,
    ];
    const messages = await Promise.all(reads.map(messageOf));
    boat.name = 'Auk';
    await boat.save();
    return [messages, boat.get('port').id, (await whole.reload()).name];
  },

  async 'sequelize-paginate'(plugin) {
    const { Boat } = await fleet();
    plugin.paginate(Boat);
    const { docs, pages, total } = await Boat.paginate({ page: 2, paginate: 2, order: [['name', 'ASC']] });
    return [names(docs), pages, total];
  },

  async 'casbin-sequelize-adapter'({ SequelizeAdapter }) {
    const adapter = await SequelizeAdapter.newAdapter({
      dialect: 'sqlite',
      storage: ':memory:',
      logging: false,
    });
    const model = require('casbin').newModel();
    model.addDef('p', 'p', 'sub, obj');
    await adapter.addPolicies('p', 'p', [
      ['ada', 'helm'],
      ['bo', 'galley'],
    ]);
    await adapter.removePolicy('p', 'p', ['bo', 'galley']);
    await adapter.loadPolicy(model);
    await adapter.close();
    return model.getPolicy('p', 'p');
  },
};

const name = process.argv[2];
USES[name](require(name))
  .then((answer) => console.log(JSON.stringify(answer)))
  .finally(() => sequelize.close());
