const { attrs, DataTypes, exists, outer, sql } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

const INVALID = { code: 'ROWAN_INVALID_EXPRESSION' };
const ODD = 'a"b`c] \'; -- ? $1 :x';

chapter('the parts of an sql template', () => {
  setup(async ({ sequelize }) => {
    const { INTEGER, STRING, TEXT } = DataTypes;
    const Boat = sequelize.define(
      'boat',
      {
        name: { type: STRING, field: 'Boat Name' },
        length: INTEGER,
        notes: TEXT,
        odd: { type: INTEGER, field: ODD },
      },
      { tableName: 'The Boats', timestamps: false },
    );
    const Trip = sequelize.define('trip', { miles: INTEGER }, { paranoid: true });
    Boat.hasMany(Trip);
    await sequelize.sync();
    await Boat.bulkCreate([
      { id: 1, name: 'Ada', length: 7, odd: 5 },
      { id: 2, name: ODD, length: 9 },
      { id: 3, name: 'Cy', length: 12 },
    ]);
    await Trip.bulkCreate([
      { boatId: 1, miles: 10 },
      { boatId: 3, miles: 20, deletedAt: new Date() },
    ]);
    const values = async (query) => (await sequelize.query(query, { type: 'SELECT' })).flatMap(Object.values);
    const ids = async (where) => (await Boat.findAll({ where, order: ['id'] })).map(({ id }) => id);
    return { Boat, Trip, boat: attrs(Boat), trip: attrs(Trip), values, ids };
  });

  test('a model is its table, and an attribute its column', async ({ Boat, Trip, boat, trip, values }) => {
    const from = sql`FROM ${Boat} JOIN ${Trip} ON ${trip.boatId} = ${boat.id}`;
    expect(await values(sql`SELECT ${boat.name} ${from} ORDER BY ${trip.miles}`)).to.eql(['Ada', 'Cy']);
    expect(
      await values(sql`SELECT ${Boat.getAttributes().odd} FROM ${Boat} WHERE ${boat.length.lt(8)}`),
    ).to.eql([5]);
  });

  test("a model's schema is kept", async ({ sequelize, Boat, values, supports, defer }) => {
    if (supports('schemas')) {
      await sequelize.createSchema('harbour');
      defer(() => sequelize.dropSchema('harbour'));
    }
    const Moored = Boat.schema('harbour');
    await Moored.sync();
    await Moored.create({ name: 'Dot' });
    expect(await values(sql`SELECT ${attrs(Moored).name} FROM ${Moored}`)).to.eql(['Dot']);
    await Moored.drop();
  });

  test("in a find, an attribute is of the template's own table, or else of the find's", async ({
    Boat,
    Trip,
    boat,
    trip,
    ids,
  }) => {
    expect(await ids(sql`${boat.length} > ${8}`)).to.eql([2, 3]);
    expect(await ids(sql`EXISTS (SELECT 1 FROM ${Trip} WHERE ${trip.boatId} = ${boat.id})`)).to.eql([1, 3]);
    expect(
      await ids(sql`EXISTS (SELECT 1 FROM ${Boat} WHERE ${boat.length} > ${outer(Boat).length})`),
    ).to.eql([1, 2]);
    await rejection(ids(sql`${trip.miles} > 1`), INVALID, /attrs\(trip\)/);
  });

  test('an outer row that a table hides is refused', async ({ sequelize }) => {
    const Dock = sequelize.define('dock', {}, { freezeTableName: true });
    const where = sql`EXISTS (SELECT 1 FROM ${Dock} WHERE ${attrs(Dock).id} > ${outer(Dock).id})`;
    await rejection(Dock.findAll({ where }), INVALID, /hides it/);
  });

  test('a subquery keeps its scope, and may have several columns', async ({
    Boat,
    Trip,
    boat,
    values,
    ids,
  }) => {
    const sailed = Trip.subquery({ attributes: ['boatId'] });
    expect(await ids(sql`${boat.id} IN ${sailed}`)).to.eql([1]);
    const trips = Trip.subquery({ attributes: ['miles', 'boatId'], where: { miles: 10 } });
    expect(await values(sql`SELECT * FROM ${trips} AS trips WHERE miles > ${5}`)).to.eql([10, 1]);
    const own = Trip.subquery({ where: { boatId: outer(Boat).id } });
    expect(await values(sql`SELECT ${boat.name} FROM ${Boat} WHERE ${exists(own)}`)).to.eql(['Ada']);
  });

  test('an identifier is only ever a name', async ({ Boat, values, ids }) => {
    const column = sql.identifier('The Boats', ODD);
    expect(await values(sql`SELECT ${column} FROM ${Boat} WHERE ${sql.identifier(ODD)} = ${5}`)).to.eql([5]);
    expect(await ids(sql`${sql.identifier(ODD)} = ${5}`)).to.eql([1]);
    for (const name of ['', undefined, { raw: 'id' }, 'a\0b'])
      await rejection(() => sql.identifier(name), INVALID);
  });

  test('a list binds its values, and is joined by a comma or by SQL', async ({ boat, ids, statements }) => {
    expect(await ids(sql`${boat.name} IN (${sql.join([ODD, 'Cy'])})`)).to.eql([2, 3]);
    expect(statements.at(-1)).to.not.include('Cy');
    expect(await ids(sql.join([boat.id.eq(1), sql`${boat.length} = ${12}`], sql` OR `))).to.eql([1, 3]);
    await rejection(() => sql.join([]), INVALID, /at least one/);
    await rejection(() => sql.join([1, 2], ' OR '), INVALID, /separator/);
    await rejection(() => sql.join([1, undefined]), { code: 'ROWAN_UNDEFINED_VALUE' });
  });

  test('a JSON value is bound as its text', async ({ sequelize, Boat }) => {
    for (const value of [[1, ODD], ODD, null, { a: [true] }]) {
      await sequelize.query(sql`UPDATE ${Boat} SET notes = ${sql.json(value)}`);
      expect(JSON.parse((await Boat.findByPk(1)).notes)).to.eql(value);
    }
    await rejection(() => sql.json(undefined), INVALID);
  });

  test('a JSON value is stored in a JSON column', { needs: [DataTypes.JSON] }, async ({ sequelize }) => {
    const Log = sequelize.define('log', { entry: DataTypes.JSON }, { timestamps: false });
    await Log.sync();
    await sequelize.query(sql`INSERT INTO ${Log} (entry) VALUES (${sql.json([1, { a: ODD }])})`);
    expect((await Log.findOne()).entry).to.eql([1, { a: ODD }]);
  });
});
