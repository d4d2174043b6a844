const { col, DataTypes, fn, Op, where } = require('@rowan-orm/core');
const { SchemaEngine } = require('@rowan-orm/core/schema');
const { expect } = require('@rowan-orm/test-harness');
const { serverOf } = require('../dist/server');
const { onEachServer } = require('./support/servers');

const point = (longitude, latitude) => ({ type: 'Point', coordinates: [longitude, latitude] });

onEachServer('what MySQL 8 changed', (open) => {
  async function openSince(test, version) {
    const sequelize = open();
    if (!serverOf(await sequelize.databaseVersion()).since(version, null)) test.skip();
    return sequelize;
  }

  it('takes the first coordinate for the longitude, in a system that names latitude first', async function () {
    const sequelize = await openSince(this, '8.0.12');
    const City = sequelize.define('city', { place: DataTypes.GEOMETRY('POINT', 4326) });
    await City.sync();
    const tokyo = point(139.7, 35.7);
    await City.create({ place: tokyo });
    await City.bulkCreate([{ place: tokyo }, { place: point(-70.6, -33.4) }]);
    await sequelize.query("INSERT INTO cities (place) VALUES (ST_GeomFromText('POINT(35.7 139.7)', 4326))");

    const found = await City.findAll({
      attributes: ['place', [fn('ST_Longitude', col('place')), 'longitude']],
      where: where(fn('ST_Latitude', col('place')), { [Op.gt]: 0 }),
      raw: true,
    });
    expect(found).to.eql(Array(3).fill({ place: tokyo, longitude: 139.7 }));
  });

  it('keeps the clauses that the server writes in comments when a column changes', async function () {
    const sequelize = await openSince(this, '8.0.23');
    await sequelize.query(`CREATE TABLE notes (
      place POINT NOT NULL SRID 4326,
      body VARCHAR(9) DEFAULT (concat('a', 'b')) INVISIBLE,
      KEY low ((lower(body)) DESC),
      CONSTRAINT filled CHECK (body <> '') NOT ENFORCED
    )`);
    const read = async () => (await SchemaEngine.open(sequelize)).readTable({ name: 'notes' });
    const before = await read();
    expect(before.columns.map(({ extra }) => extra)).to.eql(['SRID 4326', 'INVISIBLE']);

    const queryInterface = sequelize.getQueryInterface();
    await queryInterface.changeColumn('notes', 'place', {
      type: DataTypes.GEOMETRY('POINT'),
      comment: 'here',
    });
    await queryInterface.changeColumn('notes', 'body', DataTypes.STRING(20));
    const [place, body] = before.columns;
    expect(await read()).to.eql({
      ...before,
      columns: [
        { ...place, comment: 'here' },
        { ...body, type: 'VARCHAR(20)' },
      ],
    });
  });

  it("keeps a required include's condition inside an optional one, where the server would materialize", async function () {
    const sequelize = await openSince(this, '8.0.16');
    const [Ant, Bee, Cod] = ['ant', 'bee', 'cod'].map((name) =>
      sequelize.define(name, { size: DataTypes.INTEGER }),
    );
    Ant.hasMany(Bee);
    Bee.hasMany(Cod);
    await sequelize.sync();
    await Ant.create({ id: 1 });
    await Bee.bulkCreate([1, 2].map((id) => ({ id, antId: 1 })));
    await Cod.bulkCreate([1, 2].map((id) => ({ beeId: id, size: id })));
    // The optimizer chooses by cost, so it is left no other strategy.
    await sequelize.query("SET optimizer_switch = 'firstmatch=off,loosescan=off,duplicateweedout=off'");

    const large = { model: Cod, where: { size: 2 }, required: true, separate: true };
    const [ant] = await Ant.findAll({ include: { model: Bee, required: false, include: [large] } });
    expect(ant.bees.map(({ id }) => id)).to.eql([2]);
  });

  it('leaves the optimizer few join orders to weigh, however many includes are required', async function () {
    const sequelize = await openSince(this, '8.0.16');
    const Node = sequelize.define('node', {});
    const names = ['left', 'middle', 'right'];
    for (const as of names) Node.hasMany(Node, { as, foreignKey: `${as}Id` });
    await Node.sync();
    await Node.create({ id: 1, leftId: 1, middleId: 1, rightId: 1 });
    await Node.bulkCreate([{ id: 2, leftId: 1 }, { id: 3, rightId: 2 }, { id: 4 }]);
    const below = (depth) =>
      depth === 0
        ? []
        : names.map((association) => ({ association, required: true, include: below(depth - 1) }));

    expect(await Node.count({ include: below(2), distinct: true })).to.equal(1);
    const { Value } = await sequelize.query("SHOW STATUS LIKE 'Last_query_partial_plans'", { plain: true });
    expect(Number(Value)).to.be.within(1, 2000);
  });

  it('gives each row its own key while other connections insert', async () => {
    const sequelize = open({ pool: { max: 6 } });
    const Note = sequelize.define('note', { body: DataTypes.STRING });
    await Note.sync();
    const batch = (_batch, number) =>
      Note.bulkCreate(Array.from({ length: 200 }, (_note, at) => ({ body: `${number}.${at}` })));
    const made = (await Promise.all(Array.from({ length: 24 }, batch))).flat();
    const byId = made.map((note) => note.get()).sort((left, right) => left.id - right.id);
    expect(byId).to.eql(await Note.findAll({ order: ['id'], raw: true }));
  });
});
