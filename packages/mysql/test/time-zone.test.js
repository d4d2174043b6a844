const { col, DataTypes, fn, Op, where } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { onEachServer } = require('./support/servers');

const timezone = 'Europe/Oslo';
const WINTER = new Date('2024-01-15T12:00:00Z');
const SUMMER = new Date('2024-07-15T12:00:00Z');
/** Oslo's clocks show 02:30 at both. */
const TWICE = [new Date('2024-10-27T00:30:00Z'), new Date('2024-10-27T01:30:00Z')];
const MOMENTS = [WINTER, SUMMER, ...TWICE];

const seconds = (date) => date.getTime() / 1000;
const ids = (rows) => rows.map(({ id }) => id);

function defineVisit(sequelize) {
  return sequelize.define('visit', {
    id: { type: DataTypes.INTEGER, primaryKey: true },
    arrived: { type: DataTypes.DATE, field: 'Arrived_At' },
    seen: DataTypes.DATE,
  });
}

async function createVisits(sequelize) {
  await sequelize.query(
    'CREATE TABLE visits (id INTEGER PRIMARY KEY, arrived_at TIMESTAMP NULL, seen DATETIME)',
  );
  return defineVisit(sequelize);
}

async function stored(sequelize, expression = 'UNIX_TIMESTAMP(arrived_at) + 0e0') {
  const [rows] = await sequelize.query(`SELECT ${expression} AS value FROM visits ORDER BY id`);
  return rows.map(({ value }) => value);
}

// These hold whether or not the server has its time zone tables. The servers that the tests start have none.
onEachServer('a time zone with daylight saving', (open) => {
  it('stores the moment in a TIMESTAMP and the local clock in a DATETIME', async () => {
    const sequelize = open({ timezone });
    const Visit = await createVisits(sequelize);
    await Visit.bulkCreate([WINTER, SUMMER].map((at, id) => ({ id, arrived: at, seen: at })));
    expect(await stored(sequelize)).to.eql([WINTER, SUMMER].map(seconds));
    expect(await stored(sequelize, 'CAST(seen AS CHAR)')).to.eql([
      '2024-01-15 13:00:00',
      '2024-07-15 14:00:00',
    ]);
    const visits = await Visit.findAll({ order: ['id'] });
    expect(visits.flatMap(({ arrived, seen }) => [arrived, seen])).to.eql([WINTER, WINTER, SUMMER, SUMMER]);
  });

  it('holds in every kind of write', async () => {
    const sequelize = open({ timezone });
    const Visit = await createVisits(sequelize);
    for (const arrived of [WINTER, SUMMER]) {
      await Visit.truncate();
      await Visit.bulkCreate([{ id: 1 }, { id: 2 }]);
      await Visit.update({ arrived }, { where: { id: 1 } });
      await Visit.upsert({ id: 2, arrived });
      await Visit.create({ id: 3, arrived: arrived.toISOString() });
      await sequelize.getQueryInterface().bulkInsert('visits', [{ id: 4, arrived_at: arrived }]);
      expect(await stored(sequelize)).to.eql(Array(4).fill(seconds(arrived)));
    }
  });

  it('holds in conditions, includes, streams and pages', async function () {
    const sequelize = open({ timezone });
    const Visit = await createVisits(sequelize);
    const [[{ known }]] = await sequelize.query(`SELECT CONVERT_TZ(NOW(), '+00:00', '${timezone}') AS known`);
    // A session that has the zone itself cannot tell the repeated hour apart.
    const moments = known === null ? MOMENTS : [WINTER, SUMMER];
    const same = Visit.belongsTo(Visit, { as: 'same', foreignKey: 'id', constraints: false });
    await defineVisit(open()).bulkCreate(moments.map((arrived, id) => ({ id, arrived })));
    for (const [id, arrived] of moments.entries()) {
      const finds = [
        { where: { arrived } },
        { where: { arrived: [arrived] } },
        { where: { arrived: { [Op.between]: [arrived, arrived] } } },
        { where: where(col('arrived_at'), arrived) },
        { include: [{ association: same, where: { arrived } }] },
        { attributes: ['id'], group: ['id'], having: where(fn('max', col('arrived_at')), arrived) },
      ];
      for (const options of finds)
        expect(ids(await Visit.findAll(options)), Visit.toSql(options).sql).to.eql([id]);
      const streamed = [];
      for await (const visit of Visit.stream({ where: { arrived } })) streamed.push(visit.arrived);
      expect(streamed).to.eql([arrived]);
      const { next } = await Visit.paginate({ order: ['arrived'], limit: id + 1 });
      if (next)
        expect(ids((await Visit.paginate({ order: ['arrived'], limit: 1, after: next })).rows)).to.eql([
          id + 1,
        ]);
      expect(await Visit.max('arrived', { where: { id } })).to.eql(arrived);
    }
  });

  it('holds for a date in JSON', async () => {
    const Note = open({ timezone }).define('note', { body: DataTypes.JSON });
    await Note.sync();
    await Note.bulkCreate([WINTER, SUMMER].map((at) => ({ body: { at } })));
    for (const at of [WINTER, SUMMER]) expect(await Note.count({ where: { 'body.at': at } })).to.equal(1);
  });

  it('names a row by a TIMESTAMP with microseconds', async () => {
    const sequelize = open({ timezone });
    await sequelize.query("CREATE TABLE ticks (at TIMESTAMP(6) DEFAULT '2000-01-01' PRIMARY KEY, n INTEGER)");
    await open().query(
      "INSERT INTO ticks VALUES ('2024-01-15 12:00:00.000123', 0), ('2024-07-15 12:00:00.000123', 0)",
    );
    const Tick = sequelize.define('tick', {
      at: { type: DataTypes.DATE(6), primaryKey: true },
      n: DataTypes.INTEGER,
    });
    for (const tick of await Tick.findAll()) await tick.update({ n: 1 });
    expect(await Tick.sum('n')).to.equal(2);
  });

  it('follows a column that changes its type', async () => {
    const sequelize = open({ timezone });
    const Visit = await createVisits(sequelize);
    const visits = [WINTER, SUMMER].map((seen, id) => ({ id, seen }));
    await Visit.bulkCreate(visits);
    await Visit.truncate();
    await sequelize.getQueryInterface().changeColumn('visits', 'seen', 'TIMESTAMP');
    await Visit.bulkCreate(visits);
    expect(await stored(sequelize, 'UNIX_TIMESTAMP(seen) + 0e0')).to.eql([WINTER, SUMMER].map(seconds));
  });

  it('holds for the first statement under databaseVersion', async () => {
    const sequelize = open();
    await createVisits(sequelize);
    const Visit = defineVisit(open({ timezone, databaseVersion: '5.7.0' }));
    await Visit.bulkCreate([WINTER, SUMMER].map((arrived, id) => ({ id, arrived })));
    expect(await stored(sequelize)).to.eql([WINTER, SUMMER].map(seconds));
  });
});
