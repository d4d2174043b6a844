const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const Rowan = require('@rowan-orm/compat');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { findDatabaseOrSkip, skipWithout } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');
const Sequelize6 = require('sequelize');

const WHEN = new Date('2021-03-04T05:06:07.000Z');
const POINT = { type: 'Point', coordinates: [10.5, 59.25] };
const bounds = (low, high) => [
  { value: low, inclusive: true },
  { value: high, inclusive: false },
];

/** A type, a value, and the default if there is one, for each column. */
const EVERYWHERE = (types) => ({
  string: [types.STRING, 'it\'s é名 \\ "', "d'fault"],
  sized: [types.STRING(9), '007', null],
  char: [types.CHAR(3), 'abc', 'xyz'],
  text: [types.TEXT, 'two\nlines', 'text'],
  tinyText: [types.TEXT('tiny'), ''],
  enum: [types.ENUM('a', 'b c'), 'b c', 'a'],
  uuid: [types.UUID, '0f8fad5b-d9cb-469f-a165-70867728950e', types.UUIDV4],
  boolean: [types.BOOLEAN, true, false],
  smallint: [types.SMALLINT, -7, 0],
  integer: [types.INTEGER, 2147483647, -3],
  unsigned: [types.INTEGER.UNSIGNED, 5],
  bigint: [types.BIGINT, 9007199254740991, 1],
  float: [types.FLOAT, 0.5, 1.5],
  real: [types.REAL, 0.25],
  double: [types.DOUBLE, -1.125],
  decimal: [types.DECIMAL(10, 2), 12.25, 1.5],
  date: [types.DATE, WHEN, WHEN],
  precise: [types.DATE(3), new Date(WHEN.getTime() + 89), types.NOW],
  day: [types.DATEONLY, '2021-03-04', '2000-01-01'],
  time: [types.TIME, '05:06:07'],
  blob: [types.BLOB, Buffer.from([0, 255, 39])],
  json: [types.JSON, { a: [1, null, "'"] }, { b: 1 }],
});

const DATABASES = {
  sqlite: (types) => ({
    citext: [types.CITEXT, 'Mixed'],
    tinyint: [types.TINYINT, 3],
    mediumint: [types.MEDIUMINT, 4],
    binary: [types.STRING.BINARY, 'Ab'],
  }),
  postgres: (types) => ({
    citext: [types.CITEXT, 'Mixed'],
    jsonb: [types.JSONB, { b: { c: true } }, { z: 1, a: 2 }],
    hstore: [types.HSTORE, { 'a b': 'c"d' }],
    inet: [types.INET, '10.1.2.3'],
    cidr: [types.CIDR, '10.1.0.0/16'],
    macaddr: [types.MACADDR, '08:00:2b:01:02:03'],
    tsvector: [types.TSVECTOR, "'cat' 'fat'"],
    strings: [types.ARRAY(types.STRING), ['a,b', '"'], []],
    integers: [types.ARRAY(types.INTEGER), [1, 2], [3]],
    enums: [types.ARRAY(types.ENUM('x', 'y')), ['y', 'x'], ['x']],
    range: [types.RANGE(types.INTEGER), bounds(1, 5), [1, 2]],
    period: [types.RANGE(types.DATE), bounds(new Date(0), WHEN)],
    periods: [types.ARRAY(types.RANGE(types.DATEONLY)), [bounds('2020-01-01', '2020-02-01')]],
    geometry: [types.GEOMETRY('POINT'), POINT],
    geography: [types.GEOGRAPHY, POINT],
  }),
  mariadb: (types) => ({
    tinyint: [types.TINYINT, 3],
    mediumint: [types.MEDIUMINT.UNSIGNED, 4],
    zerofill: [types.INTEGER(5).ZEROFILL, 42],
    binary: [types.STRING.BINARY, 'Ab'],
    longBlob: [types.BLOB('long'), Buffer.from('long')],
    geometry: [types.GEOMETRY('POINT'), POINT],
  }),
};

/** Sequelize 6 leaves the default of a TEXT or JSON column to the model, where Rowan also declares it. */
const KNOWN_DIFFERENCES = {
  mariadb: [
    "change column Samples.text: default from none to 'text'",
    `change column Samples.json: default from none to '{"b":1}'`,
  ],
};

function defineModels(sequelize, dialect) {
  const { DataTypes, Op } = sequelize.Sequelize;
  const columns = Object.entries({ ...EVERYWHERE(DataTypes), ...DATABASES[dialect](DataTypes) });
  const attributes = columns.map(([name, [type, , ...given]]) => [
    name,
    { type, ...(given.length > 0 && { defaultValue: given[0] }) },
  ]);
  const Sample = sequelize.define('Sample', Object.fromEntries(attributes), {
    paranoid: true,
    version: true,
    indexes: [
      { fields: ['smallint', 'sized'] },
      { fields: ['day'], where: { integer: { [Op.gt]: 0 }, sized: ['a', 'b'] } },
    ],
  });
  const Keeper = sequelize.define(
    'Keeper',
    {
      badgeId: { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },
      email: { type: DataTypes.STRING, allowNull: false, unique: true, comment: "Who's who" },
      firstName: { type: DataTypes.STRING(20), unique: 'full_name' },
      lastName: { type: DataTypes.STRING(20), unique: 'full_name' },
    },
    { underscored: true, comment: 'Those who keep' },
  );
  const Tag = sequelize.define(
    'Tag',
    { id: { type: DataTypes.BIGINT, primaryKey: true, autoIncrement: true } },
    { timestamps: false },
  );
  Keeper.hasMany(Sample, { onDelete: 'CASCADE' });
  Sample.belongsTo(Sample, { as: 'original' });
  Sample.belongsToMany(Tag, { through: 'SampleTags' });
  Tag.belongsToMany(Sample, { through: 'SampleTags' });
  return Object.fromEntries(columns.map(([name, [, value]]) => [name, value]));
}

async function fill({ models: { Keeper, Sample, Tag } }, values) {
  const keeper = await Keeper.create({ email: 'ada@example.com' });
  await (await keeper.createSample({ ...values })).addTag(await Tag.create({}));
  await (await Sample.create({})).destroy();
}

async function readAll({ models: { Keeper, Sample, Tag } }) {
  const samples = await Sample.findAll({ paranoid: false, include: [Tag], order: ['id'] });
  return [...samples, ...(await Keeper.findAll())].map((row) => row.get({ plain: true }));
}

async function findStorage(dialect, context) {
  if (dialect !== 'sqlite') return findDatabaseOrSkip(dialect, context);
  const folder = mkdtempSync(join(tmpdir(), 'rowan-switching-'));
  return {
    options: { storage: join(folder, 'data.sqlite') },
    stop: () => rmSync(folder, { recursive: true }),
  };
}

for (const dialect of Object.keys(DATABASES)) {
  describe(`switching between Sequelize 6 and Rowan on ${dialect}`, function () {
    this.timeout(120_000);
    let database, old, rowan, values, logged;

    /** Sequelize 6 learns the types of enums when it first connects, so it starts again whenever it takes over. */
    async function restartOld() {
      await old?.close();
      old = new Sequelize6({ ...database.options, dialect, logging: false });
      defineModels(old, dialect);
    }

    before(async function () {
      if (dialect === 'sqlite') skipWithout('sqlite3', this);
      database = await findStorage(dialect, this);
      rowan = new Rowan({ ...database.options, dialect, logging: (sql) => logged?.push(sql) });
      if (dialect === 'postgres')
        for (const name of ['citext', 'hstore', 'postgis'])
          await rowan.query(`CREATE EXTENSION IF NOT EXISTS ${name}`);
      values = defineModels(rowan, dialect);
    });

    beforeEach(async () => {
      await rowan.drop();
      await restartOld();
    });

    after(async () => {
      await rowan?.drop();
      await Promise.all([old?.close(), rowan?.close()]);
      await database?.stop();
    });

    for (const maker of ['Sequelize 6', 'Rowan']) {
      it(`both read the same from the tables that ${maker} made and filled`, async () => {
        const sequelize = maker === 'Rowan' ? rowan : old;
        await sequelize.sync();
        await fill(sequelize, values);
        await restartOld();
        const rows = await readAll(rowan);
        expect(rows[0]).to.deep.include({
          string: values.string,
          date: WHEN,
          json: values.json,
          blob: values.blob,
        });
        expect(rows)
          .to.have.length(3)
          .and.to.eql(await readAll(old));
      });
    }

    it('both store the same values', async () => {
      await old.sync();
      const stored = [];
      for (const sequelize of [old, rowan]) {
        const { id } = await sequelize.models.Sample.create(values);
        stored.push(await old.models.Sample.findByPk(id, { attributes: Object.keys(values), raw: true }));
      }
      expect(stored[1]).to.eql(stored[0]);
    });

    it('both make the same tables, indexes and constraints', async () => {
      const engine = await SchemaEngine.open(rowan);
      const made = [];
      for (const sequelize of [old, rowan]) {
        await rowan.drop();
        await sequelize.sync();
        made.push(await engine.readDatabase());
      }
      const names = (items) => items.map(({ name }) => name);
      const outline = (tables) =>
        Object.fromEntries(
          tables.map(({ name, columns, indexes, constraints }) => [
            name.name,
            [names(columns), names([...indexes, ...constraints]).sort()],
          ]),
        );
      expect(outline(made[1])).to.include.keys('Samples', 'SampleTags').and.to.eql(outline(made[0]));
      expect((await engine.diff(made[0], made[1], { exact: true })).map(summarizeChange)).to.eql(
        KNOWN_DIFFERENCES[dialect] ?? [],
      );
    });

    it("alter finds nothing to change in Sequelize 6's tables", async () => {
      await old.sync();
      logged = [];
      await rowan.sync({ alter: true });
      expect(logged).to.not.have.length(0);
      expect(
        logged.filter((sql) => !/^Executing \([^)]*\): (SELECT|SHOW|PRAGMA|EXPLAIN|WITH)/.test(sql)),
      ).to.eql([]);
    });
  });
}
