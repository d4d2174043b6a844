const { setTimeout: sleep } = require('node:timers/promises');
const { DataTypes, literal, Op, Sequelize, where } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const fc = require('fast-check');
const pg = require('pg');

const SEEDED = { seed: 5, numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? 60) };

/** A data type, a value, and column types that each do something else with it. */
const FAMILIES = [
  [DataTypes.STRING, '00501', ['int', 'numeric(9,2)', 'char(8)', 'text']],
  [DataTypes.STRING, 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', ['uuid', 'text']],
  [DataTypes.DOUBLE, 0.1 + 0.2, ['real', 'float8', 'numeric', 'int']],
  [DataTypes.DECIMAL, '12345678901234567.89', ['float8', 'numeric', 'bigint', 'text']],
  [DataTypes.DATE, new Date('2024-03-09T14:05:06.789Z'), ['date', 'timestamp', 'timestamptz', 'text']],
  [DataTypes.JSON, { zz: 1, a: 2 }, ['json', 'jsonb', 'text']],
];

describe("a prepared statement's values", function () {
  this.timeout(120_000);
  let database, other;
  const instances = [];
  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
    // Through `pg` itself, so that Rowan cannot know what it does.
    other = new pg.Client(database.url);
    await other.connect();
  });
  beforeEach(() => other.query('DROP TABLE IF EXISTS places, zones CASCADE'));
  afterEach(() => Promise.all(instances.splice(0).map((each) => each.close())));
  after(async () => {
    await other?.query('DROP TABLE IF EXISTS places, zones CASCADE');
    await other?.end();
    await database?.stop();
  });

  function open(options) {
    instances.push(
      new Sequelize(database.url, {
        logging: false,
        pool: { max: 1 },
        define: { timestamps: false },
        ...options,
      }),
    );
    return instances.at(-1);
  }
  async function thrice(work) {
    for (let turn = 0; turn < 3; turn++) await work();
  }
  const stored = async (table = 'places') =>
    (await other.query(`SELECT zip::text FROM ${table} ORDER BY id`)).rows.map(({ zip }) => zip);
  const namesIn = async (sequelize) =>
    (await sequelize.query('SELECT name FROM pg_prepared_statements', { type: 'SELECT' })).map(
      ({ name }) => name,
    );

  it('are those of an unprepared one, however another client retypes the column', async () => {
    const pair = [open(), open({ preparedStatements: false })];
    const operations = {
      create: (Place, zip) => Place.create({ id: 2, zip }),
      'create, returning nothing': (Place, zip) => Place.create({ id: 2, zip }, { returning: false }),
      bulkCreate: (Place, zip) =>
        Place.bulkCreate([
          { id: 2, zip },
          { id: 3, zip },
        ]),
      upsert: (Place, zip) => Place.upsert({ id: 1, zip }),
      update: (Place, zip) => Place.update({ zip }, { where: { id: 1 } }),
      destroy: (Place, zip) => Place.destroy({ where: { zip: { [Op.eq]: zip } } }),
      count: (Place, zip) => Place.count({ where: { zip: { [Op.in]: [zip] } } }),
      findAll: (Place, zip) => Place.findAll({ where: { zip: { [Op.gte]: zip } } }),
      'findAll of other columns': (Place, zip) =>
        Place.findAll({ attributes: ['id'], where: { zip: { [Op.eq]: zip } } }),
    };
    const drawn = fc
      .constantFrom(...FAMILIES)
      .chain(([type, zip, columns]) =>
        fc.tuple(
          fc.constant([type, zip]),
          fc.shuffledSubarray(columns, { minLength: 2, maxLength: 2 }),
          fc.constantFrom(...Object.keys(operations)),
        ),
      );
    const property = fc.asyncProperty(drawn, async ([[type, zip], [before, after], name]) => {
      const outcomes = [];
      for (const sequelize of pair) {
        const Place = sequelize.define('place', { zip: type });
        const run = async () => {
          await other.query('DELETE FROM places; INSERT INTO places VALUES (1)');
          await other.query('UPDATE places SET zip = $1', [zip]).catch(() => {});
          const answer = await operations[name](Place, zip).then(JSON.stringify, (error) => error.message);
          return [answer, await stored()];
        };
        await sequelize.query(
          `DROP TABLE IF EXISTS places; CREATE TABLE places (id int PRIMARY KEY, zip ${before})`,
        );
        await thrice(run);
        await other.query(`ALTER TABLE places ALTER zip TYPE ${after} USING NULL`);
        outcomes.push(await run());
      }
      expect(outcomes[0]).to.deep.equal(outcomes[1]);
    });
    await fc.assert(property, SEEDED);
  });

  it("follow the search path, by the option, by the application's SET and by its role", async () => {
    await other.query(`CREATE TABLE places (id int, zip int); INSERT INTO places VALUES (1);
      CREATE ROLE tenant; CREATE SCHEMA AUTHORIZATION tenant;
      CREATE TABLE tenant.places (id int, zip text); INSERT INTO tenant.places VALUES (1);
      GRANT UPDATE (zip), SELECT (id) ON tenant.places TO tenant`);
    try {
      for (const [sql, searchPath] of [
        ['SELECT 1', 'tenant'],
        ['SET search_path TO tenant'],
        ['SET ROLE tenant'],
      ]) {
        const sequelize = open();
        const Place = sequelize.define('place', { zip: DataTypes.STRING });
        await thrice(() => Place.update({ zip: '1' }, { where: { id: 1 } }));
        await sequelize.query(sql);
        for (const zip of ['01', '02', '03', '04']) {
          await Place.update({ zip }, { where: { id: 1 }, searchPath });
          expect(await stored('tenant.places'), sql).to.deep.equal([zip]);
        }
        // On a busy machine a run looks slow, and the next ones go unprepared.
        for (let run = 0; run < 5000 && (await namesIn(sequelize)).length === 0; run++)
          await Place.update({ zip: '04' }, { where: { id: 1 }, searchPath });
        expect(await namesIn(sequelize), sql).to.not.be.empty;
        expect(await stored('tenant.places'), sql).to.deep.equal(['04']);
      }
    } finally {
      await other.query('DROP SCHEMA tenant CASCADE; DROP ROLE tenant');
    }
  });

  it('follow a change that commits while the statement waits for it, and cause it no deadlock', async () => {
    await other.query('CREATE TABLE places (id int, zip int); INSERT INTO places VALUES (1)');
    const Place = open().define('place', { zip: DataTypes.STRING });
    await thrice(() => Place.update({ zip: '1' }, { where: { id: 1 } }));
    await other.query('BEGIN; CREATE INDEX ON places (id)');
    const writing = Place.update({ zip: '00501' }, { where: { id: 1 } });
    while ((await other.query('SELECT 1 FROM pg_locks WHERE NOT granted')).rowCount === 0) await sleep(5);
    await other.query('ALTER TABLE places ALTER zip TYPE text; COMMIT');
    await writing;
    expect(await stored()).to.deep.equal(['00501']);
  });

  it("follow a table that only an include or a literal's subquery uses", async () => {
    await other.query(`CREATE TABLE places (id int); INSERT INTO places VALUES (1);
      CREATE TABLE zones (id int, "placeId" int, zip int); INSERT INTO zones VALUES (1, 1, 501)`);
    const sequelize = open();
    const Place = sequelize.define('place', {});
    const Zone = Place.hasOne(sequelize.define('zone', { zip: DataTypes.STRING }));
    const counts = async () => [
      await Place.count({ include: { association: Zone, where: { zip: '00501' } } }),
      await Place.count({ where: where(literal('(SELECT zip FROM zones)'), Op.eq, '00501') }),
    ];
    await thrice(counts);
    await other.query('ALTER TABLE zones ALTER zip TYPE numeric USING 501');
    expect(await counts()).to.deep.equal([1, 1]);
    await thrice(counts);
    await other.query('ALTER TABLE zones ALTER zip TYPE text');
    expect(await counts()).to.deep.equal([0, 0]);
  });

  it("do not hold a literal's 'now' still", async () => {
    await other.query('CREATE TABLE places (id int); INSERT INTO places VALUES (1)');
    const Place = open().define('place', {});
    const attributes = [[literal("'now'::timestamptz = now()"), 'fresh']];
    await thrice(async () =>
      expect(await Place.findOne({ attributes, raw: true })).to.deep.equal({ fresh: true }),
    );
  });

  it('need no guard where the result shows every column that is named', async () => {
    await other.query('CREATE TABLE places (id serial, zip text, unused text)');
    const sequelize = open();
    const Place = sequelize.define('place', { zip: DataTypes.STRING });
    await thrice(async () => Place.findByPk((await Place.create({ zip: '1' })).id));
    expect(await namesIn(sequelize)).to.have.length(2);
  });

  it('reach tables that together are too wide for a guard', async () => {
    const columns = Array.from({ length: 900 }, (_, at) => `c${at} int`);
    await other.query(
      `CREATE TABLE places (id int, ${columns}); CREATE TABLE zones (id int, "placeId" int, ${columns})`,
    );
    const sequelize = open();
    const Place = sequelize.define('place', {});
    const include = Place.hasOne(sequelize.define('zone', {}));
    await thrice(async () => expect(await Place.count({ include, where: { id: 1 } })).to.equal(0));
  });
});
