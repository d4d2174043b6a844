const { DataTypes, ForeignKeyConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { outline } = require('../support/railway');
const { columnsOf, named, names, sortedNames, stored } = require('../support/rows');

const ROOM = ['roomWing', 'roomNumber'];
const KEY = ['wing', 'number'];

chapter('composite foreign keys', { options: { define: { timestamps: false } } }, () => {
  // Any two of the rooms share half a key or have it reversed, so that matching on less than the whole shows.
  setup(async ({ sequelize }) => {
    const name = DataTypes.STRING;
    const part = (field) => ({ type: DataTypes.INTEGER, primaryKey: true, field });
    const Room = sequelize.define('room', { wing: part('wing_no'), number: part('room_no'), name });
    const Shift = sequelize.define('shift', { day: part('day'), slot: part('slot'), name });
    const Bed = sequelize.define('bed', { name });
    const Sign = sequelize.define('sign', { name });
    Room.hasMany(Bed, { foreignKey: ROOM, sourceKey: KEY, onDelete: 'CASCADE' });
    Bed.belongsTo(Room, { foreignKey: ROOM, targetKey: KEY, onDelete: 'CASCADE' });
    Room.hasOne(Sign, { foreignKey: ROOM });
    Room.belongsToMany(Shift, { through: 'rota', foreignKey: ROOM, otherKey: ['shiftDay', 'shiftSlot'] });
    await sequelize.sync();

    const [a, b, c] = await Room.bulkCreate([
      { wing: 1, number: 1, name: 'a' },
      { wing: 1, number: 2, name: 'b' },
      { wing: 2, number: 1, name: 'c' },
    ]);
    const rooms = async (include, key, options) =>
      outline(await Room.findAll({ include, order: ['name'], ...options }), key);
    return { Room, Shift, Bed, Sign, a, b, c, rooms };
  });

  test('make one constraint over all the columns', async ({ sequelize, Bed, b }) => {
    expect(await columnsOf(sequelize, 'beds')).to.eql(['id', 'name', 'roomNumber', 'roomWing']);
    await rejection(Bed.create({ roomWing: 2, roomNumber: 2 }), ForeignKeyConstraintError);
    await Bed.bulkCreate([
      { roomWing: 1, roomNumber: 2 },
      { roomWing: 2, roomNumber: 1 },
    ]);
    await b.destroy();
    expect(await stored(sequelize, 'beds', ROOM)).to.eql([{ roomWing: 2, roomNumber: 1 }]);
  });

  test('belongsTo sets, gets, creates and includes', async ({ Bed, Room, b }) => {
    const [x, y, z] = await Bed.bulkCreate(named('x', 'y', 'z'));
    await x.setRoom(b);
    await y.createRoom({ wing: 2, number: 2, name: 'd' });
    await z.setRoom(b);
    await z.setRoom(null);
    expect([(await x.getRoom()).name, await z.getRoom(), z.roomWing, z.roomNumber]).to.eql([
      'b',
      null,
      null,
      null,
    ]);
    expect(outline(await Bed.findAll({ include: Room, order: ['name'] }), 'room')).to.equal('x(b) y(d) z()');
  });

  test('hasOne sets, gets, creates and includes', async ({ Sign, b, c, rooms }) => {
    await b.createSign({ name: 'old' });
    await b.setSign(await Sign.create({ name: 'new' }));
    expect([(await b.getSign()).name, await c.getSign()]).to.eql(['new', null]);
    expect(await rooms(Sign, 'sign')).to.equal('a() b(new) c()');
  });

  test('hasMany has every accessor', async ({ Bed, a, b, c, rooms }) => {
    const [x, y, z] = await Bed.bulkCreate(named('x', 'y', 'z'));
    await a.setBeds([x, y]);
    await b.addBed(z);
    await c.createBed({ name: 'w' });
    await a.removeBeds([x, z]);
    expect(await rooms(Bed, 'beds')).to.equal('a(y) b(z) c(w)');
    expect([names(await b.getBeds()), await c.countBeds(), await a.hasBed(y), await a.hasBed(z)]).to.eql([
      ['z'],
      1,
      true,
      false,
    ]);
  });

  test('belongsToMany has every accessor', async ({ Shift, a, b, c, rooms }) => {
    const [x, y, z] = await Shift.bulkCreate([
      { day: 1, slot: 1, name: 'x' },
      { day: 1, slot: 2, name: 'y' },
      { day: 2, slot: 1, name: 'z' },
    ]);
    await a.setShifts([x, y]);
    await a.setShifts([y, z]);
    await b.addShifts([x, y, z]);
    await b.removeShifts([y, z]);
    await c.createShift({ day: 2, slot: 2, name: 'w' });
    expect(await rooms(Shift, 'shifts')).to.equal('a(y z) b(x) c(w)');
    expect(await rooms({ model: Shift, order: [['name', 'DESC']], limit: 1 }, 'shifts')).to.equal(
      'a(z) b(x) c(w)',
    );
    expect([
      sortedNames(await a.getShifts()),
      await b.countShifts(),
      await a.hasShifts([y, z]),
      await a.hasShift(x),
    ]).to.eql([['y', 'z'], 1, true, false]);
  });

  test('page, count and load separately by the whole key', async ({ Room, Bed, a, b, c, rooms }) => {
    for (const room of [a, b, c])
      for (const number of [1, 2]) await room.createBed({ name: room.name + number });
    expect(await rooms(Bed, 'beds', { limit: 2, offset: 1 })).to.equal('b(b1 b2) c(c1 c2)');
    expect(await rooms({ model: Bed, separate: true }, 'beds', { attributes: ['name'] })).to.equal(
      'a(a1 a2) b(b1 b2) c(c1 c2)',
    );
    expect(await rooms({ model: Bed, order: [['name', 'DESC']], limit: 1 }, 'beds')).to.equal(
      'a(a2) b(b2) c(c2)',
    );
    expect(await Room.count({ include: Bed })).to.equal(3);
  });

  test('are filled by a nested create', async ({ sequelize, Room, Bed }) => {
    await Room.create({ wing: 3, number: 4, beds: named('x') }, { include: Bed });
    await Bed.create({ room: { wing: 5, number: 6 } }, { include: Room });
    expect(await stored(sequelize, 'beds', ROOM)).to.eql([
      { roomWing: 3, roomNumber: 4 },
      { roomWing: 5, roomNumber: 6 },
    ]);
  });

  test('must have as many columns as the key', ({ Room, Sign }) =>
    rejection(() => Sign.belongsTo(Room, { foreignKey: ['x', 'y', 'z'], targetKey: KEY }), /same length/));
});
