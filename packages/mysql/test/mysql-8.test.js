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
