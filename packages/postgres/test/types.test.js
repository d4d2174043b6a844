const Rowan = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const pg = require('pg');
const Sequelize6 = require('sequelize');
const [target] = require('../harness.config');

const { DataTypes, QueryTypes } = Rowan;
const MOMENT = new Date('2024-03-09T14:05:07.089Z');
const POINT = { type: 'Point', coordinates: [10.75, 59.91] };

/** Each column's type, the type that the server must report, and a value. */
const columnsOf = (T) => ({
  string: [T.STRING, 'character varying(255)', "it's \\"],
  binary: [T.STRING.BINARY, 'bytea', Buffer.from([0, 255])],
  char: [T.CHAR(3), 'character(3)', 'a'],
  text: [T.TEXT, 'text', '🌳'],
  citext: [T.CITEXT, 'citext', 'Aa'],
  mood: [T.ENUM('calm', "it's"), 'enum_samples_mood', "it's"],
  bigint: [T.BIGINT, 'bigint', '9007199254740993'],
  float: [T.FLOAT, 'double precision', 0.1],
  short: [T.FLOAT(11), 'real', 0.5],
  double: [T.DOUBLE, 'double precision', -Infinity],
  decimal: [T.DECIMAL(30, 2), 'numeric(30,2)', '12345678901234567890.10'],
  boolean: [T.BOOLEAN, 'boolean', true],
  date: [T.DATE(3), 'timestamp with time zone', MOMENT],
  day: [T.DATEONLY, 'date', '2024-02-29'],
  time: [T.TIME, 'time without time zone', '23:59:58'],
  blob: [T.BLOB, 'bytea', 'bytes'],
  json: [T.JSON, 'json', { b: 1, a: [null] }],
  jsonb: [T.JSONB, 'jsonb', 'text'],
  hstore: [T.HSTORE, 'hstore', { 'a"': "b''\\", c: null }],
  tsvector: [T.TSVECTOR, 'tsvector', 'oak elm'],
  point: [T.GEOMETRY('POINT', 4326), 'geometry(Point,4326)', POINT],
  place: [T.GEOGRAPHY, 'geography', POINT],
  span: [T.RANGE(T.DATE), 'tstzrange', [MOMENT, Infinity]],
  spans: [T.ARRAY(T.RANGE(T.INTEGER)), 'int4range[]', [[1, 5], []]],
  moods: [T.ARRAY(T.ENUM('calm', 'a,b')), 'enum_samples_moods[]', ['a,b']],
  prices: [T.ARRAY(T.DECIMAL), 'numeric[]', ['0.10']],
  days: [T.ARRAY(T.DATEONLY), 'date[]', ['2024-02-29']],
  stores: [T.ARRAY(T.HSTORE), 'hstore[]', [{ a: 'b' }]],
});

let missingTypes = [];

function part(Library, position) {
  return Object.fromEntries(
    Object.entries(columnsOf(Library.DataTypes))
      .filter(([, [type]]) => !missingTypes.includes(type.key))
      .map(([name, parts]) => [name, parts[position]]),
  );
}

describe("PostgreSQL's types", function () {
  this.timeout(120_000);
  let database;
  const instances = [];

  function open(options, Library = Rowan) {
    instances.push(new Library(database.url, { logging: false, define: { timestamps: false }, ...options }));
    return instances.at(-1);
  }

  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
    await target.prepare(open());
    missingTypes = await target.missingTypes(open());
  });
  afterEach(async () => {
    await open().getQueryInterface().dropAllTables();
    await Promise.all(instances.splice(0).map((each) => each.close()));
  });
  after(() => database?.stop());

  for (const [maker, Maker] of Object.entries({ Rowan, 'Sequelize 6': Sequelize6 })) {
    it(`are stored and read as by Sequelize 6, in a table that ${maker} made`, async () => {
      await open({}, Maker).define('sample', part(Maker, 0)).sync();
      const read = [];
      for (const Library of [Sequelize6, Rowan]) {
        const sequelize = open({ rangeFormat: 'bounds' }, Library);
        const Sample = sequelize.define('sample', part(Library, 0));
        await Sample.create(part(Library, 2));
        const [raw] = await sequelize.query('SELECT * FROM samples WHERE id = 1', {
          type: QueryTypes.SELECT,
        });
        read.push([raw, (await Sample.findByPk(1)).get()]);
      }
      expect(read[1]).to.deep.equal(read[0]);

      const select = (sql) => open().query(sql, { type: QueryTypes.SELECT });
      expect(await select("SELECT DISTINCT to_jsonb(samples) - 'id' FROM samples")).to.have.length(1);
      const columns = await select(
        "SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'samples'::regclass AND attnum > 1",
      );
      expect(Object.fromEntries(columns.map(Object.values))).to.deep.equal(part(Rowan, 1));
    });
  }

  it('reads a timestamp without a zone in the option timezone, unless pg has been given a parser', async () => {
    const Visit = open({ timezone: '+02:00' }).define('visit', { at: 'TIMESTAMP' });
    await (await Visit.sync()).create({ at: MOMENT });
    expect((await Visit.findOne()).at).to.deep.equal(MOMENT);

    const stock = pg.types.getTypeParser(1114);
    pg.types.setTypeParser(1114, (text) => new Date(`${text}+0000`));
    try {
      expect((await Visit.findOne()).at).to.deep.equal(new Date('2024-03-09T16:05:07.089Z'));
    } finally {
      pg.types.setTypeParser(1114, stock);
    }
  });

  it('keeps dates of any century in a named zone', async () => {
    const Visit = await open({ timezone: 'Europe/Oslo' }).define('visit', { at: DataTypes.DATE }).sync();
    const dates = ['-000043-03-15', '0000-06-01', '0042-01-01', '1880-01-01', '+020000-01-01'].map(
      (day) => new Date(day),
    );
    await Visit.bulkCreate(dates.map((at) => ({ at })));
    expect((await Visit.findAll({ order: ['at'] })).map((visit) => visit.at)).to.deep.equal(dates);
  });

  it('reads a type that another connection made after the first look-up', async () => {
    const [reader, maker] = [open(), open()];
    await reader.query("SELECT 'a=>b'::hstore");
    await (
      await maker.define('sample', { tags: DataTypes.ARRAY(DataTypes.ENUM('new')) }).sync()
    ).create({ tags: ['new'] });
    expect(await reader.query('SELECT tags FROM samples', { plain: true })).to.deep.equal({ tags: ['new'] });
  });

  it('takes a variant of a type for this dialect', async () => {
    DataTypes.postgres.DECIMAL.parse = Number;
    try {
      const Sale = await open()
        .define('sale', { price: DataTypes.DECIMAL(5, 2) })
        .sync();
      await Sale.create({ price: '19.90' });
      expect((await Sale.findOne()).price).to.equal(19.9);
    } finally {
      delete DataTypes.postgres.DECIMAL;
    }
  });

  it('leaves plain names bare under quoteIdentifiers: false, and quotes the rest', async () => {
    const sequelize = open({ quoteIdentifiers: false });
    const Entry = sequelize.define('LogEntry', {
      userName: DataTypes.STRING,
      order: DataTypes.INTEGER,
      'a b': DataTypes.INTEGER,
    });
    await (await Entry.sync()).create({ userName: 'ada', order: 1, 'a b': 2 });
    expect((await Entry.findOne({ where: { userName: 'ada' } })).get()).to.deep.equal({
      id: 1,
      userName: 'ada',
      order: 1,
      'a b': 2,
    });
    expect(await sequelize.query('SELECT * FROM logentries', { plain: true })).to.have.keys(
      'id',
      'username',
      'order',
      'a b',
    );
  });

  it('limits a write to a partitioned table without a key', async () => {
    const sequelize = open();
    await sequelize.query(`CREATE TABLE hits (side integer) PARTITION BY LIST (side);
      CREATE TABLE hits1 PARTITION OF hits FOR VALUES IN (1); CREATE TABLE hits2 PARTITION OF hits FOR VALUES IN (2);
      INSERT INTO hits VALUES (1), (2)`);
    const Hit = sequelize.define('hit', { side: DataTypes.INTEGER });
    Hit.removeAttribute('id');
    expect(await Hit.destroy({ where: {}, limit: 1 })).to.equal(1);
  });
});
