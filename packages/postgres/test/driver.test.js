const { DataTypes, ExclusionConstraintError, Sequelize } = require('@rowan-orm/core');
const { withLock } = require('@rowan-orm/core/schema');
const { dialect } = require('@rowan-orm/postgres');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const pg = require('pg');

describe('the pg driver', function () {
  this.timeout(120_000);
  let database;
  const instances = [];
  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
  });
  afterEach(() => Promise.all(instances.splice(0).map((each) => each.close())));
  after(() => database?.stop());

  async function open(options) {
    const sequelize = new Sequelize(database.url, { logging: false, pool: { max: 1 }, ...options });
    instances.push(sequelize);
    const Note = sequelize.define(
      'note',
      { body: DataTypes.STRING, stars: DataTypes.INTEGER },
      { timestamps: false },
    );
    await Note.sync({ force: true });
    const one = async (sql, more) => Object.values(await sequelize.query(sql, { plain: true, ...more }))[0];
    return { sequelize, Note, one, prepared: () => one('SELECT count(*)::int FROM pg_prepared_statements') };
  }

  /** Through `pg` itself, so that Rowan cannot know of it. */
  async function asAnotherClient(sql) {
    const client = new pg.Client(database.url);
    await client.connect();
    await client.query(sql).finally(() => client.end());
  }

  async function thrice(work) {
    await work();
    await work();
    return await work();
  }

  it('knows every aggregate that the server has', async () => {
    const { sequelize } = await open();
    // The ordered ones are known by their WITHIN GROUP.
    const [rows] =
      await sequelize.query(`SELECT DISTINCT proname FROM pg_proc JOIN pg_aggregate ON aggfnoid = oid
      WHERE pronamespace = 'pg_catalog'::regnamespace AND aggkind = 'n'`);
    const known = ['avg', 'count', 'max', 'min', 'sum', ...dialect.syntax.aggregateFunctions];
    expect(rows.length).to.be.above(30);
    expect(known).to.include.members(rows.map(({ proname }) => proname));
  });

  it('passes over the TLS parameters of other clients that ask for nothing', async () => {
    const dialectOptions = { encrypt: false, trustServerCertificate: true, sslcompression: '0', sslsni: '1' };
    await open({ dialectOptions });
    await rejection(open({ dialectOptions: { encrypt: true } }), /encrypt is not understood/);
    await rejection(open({ dialectOptions: { trustServerCertificate: false } }), /is not understood/);
  });

  describe('prepared statements', () => {
    it('are made for a statement that repeats', async () => {
      const { Note, prepared } = await open();
      await Note.findByPk(1);
      expect(await prepared()).to.equal(0);
      await thrice(() => Note.findByPk(2));
      expect(await prepared()).to.equal(1);
    });

    it('are bounded on the server', async () => {
      const { Note, prepared } = await open({ preparedStatements: 3 });
      for (let shape = 0; shape < 10; shape++)
        await thrice(() =>
          Note.findAll({
            attributes: Array(shape + 1)
              .fill(0)
              .map((_, at) => ['id', `a${at}`]),
          }),
        );
      expect(await prepared()).to.equal(3);
    });

    it('give way to fresh plans after a slow run', async () => {
      const { sequelize, Note, one } = await open();
      await Note.create({ body: 'a', stars: 1 });
      const find = () => Note.findAll({ where: { stars: 1 } });
      const runs = () => one('SELECT sum(generic_plans + custom_plans)::int FROM pg_prepared_statements');
      await sequelize.query('ALTER TABLE notes RENAME TO stored');
      await sequelize.query(
        `CREATE TEMP VIEW notes AS SELECT stored.* FROM stored, pg_sleep(current_setting('test.delay')::float)`,
      );
      const wasPrepared = async (delay) => {
        await sequelize.query(`SET test.delay = ${delay}`);
        const before = await runs();
        await find();
        return (await runs()) > before;
      };
      // On a busy machine any run may be slow, which puts the next prepared one off.
      const comesToBePrepared = async (delay) => {
        for (let tries = 0; tries < 10; tries++) if (await wasPrepared(delay)) return true;
        return false;
      };
      expect(await comesToBePrepared(0)).to.equal(true);
      expect(await comesToBePrepared(0.5)).to.equal(true);
      expect([await wasPrepared(0), await wasPrepared(0)]).to.eql([false, false]);

      // A fresh plan that is as slow shows that the prepared one was not to blame.
      expect(await comesToBePrepared(0.6)).to.equal(true);
    });

    it('of a small page come to need no planning', async () => {
      const { sequelize, Note, one } = await open();
      await Note.bulkCreate(Array.from({ length: 5000 }, (_, stars) => ({ body: 'a', stars })));
      await sequelize.query('ANALYZE notes');
      for (let run = 0; run < 10; run++) await Note.findAll({ order: ['id'], limit: 20 });
      const plans = `SELECT custom_plans::int FROM pg_prepared_statements WHERE statement LIKE '%ORDER BY%'`;
      expect(await one(plans)).to.equal(0);
    });

    it('can be turned off', async () => {
      const { Note, prepared } = await open({ preparedStatements: false });
      await thrice(() => Note.findByPk(1));
      expect(await prepared()).to.equal(0);
    });

    for (const inTransaction of [false, true]) {
      it(`survive another client's changes ${inTransaction ? 'inside' : 'outside'} a transaction`, async () => {
        const { sequelize, Note } = await open();
        await Note.create({ body: 'a', stars: 1 });
        const find = (transaction) =>
          Note.findAll({ attributes: ['body'], where: { stars: 1 }, raw: true, transaction });
        for (const change of ['body TYPE text', 'stars TYPE text']) {
          await thrice(find);
          await asAnotherClient(`ALTER TABLE notes ALTER ${change}`);
          expect(await (inTransaction ? sequelize.transaction(find) : find())).to.deep.equal([{ body: 'a' }]);
        }
      });
    }

    it('survive being deallocated behind their back', async () => {
      const { sequelize, Note } = await open();
      await thrice(() => Note.count());
      const client = await sequelize.connectionManager.getConnection();
      await client.query('DEALLOCATE ALL');
      sequelize.connectionManager.releaseConnection(client);
      expect(await thrice(() => Note.count())).to.equal(0);
    });

    it("do not keep a parameter's old type after a change by this process", async () => {
      const [{ Note }, migrator] = [await open(), await open()];
      await Note.create({ body: 'a' });
      await asAnotherClient('ALTER TABLE notes ALTER body TYPE int USING 0');
      await thrice(() => Note.update({ body: '007' }, { where: {} }));
      await migrator.sequelize.query('ALTER TABLE notes ALTER body TYPE text');
      await Note.update({ body: '007' }, { where: {} });
      expect((await Note.findOne()).body).to.equal('007');
    });
  });

  it('builds an index concurrently while the migration lock is held', async () => {
    const { sequelize, one } = await open();
    await withLock(sequelize, {}, () =>
      sequelize.query('CREATE INDEX CONCURRENTLY by_body ON notes (body)', { timeout: 10_000 }),
    );
    expect(await one("SELECT indisvalid FROM pg_index WHERE indexrelid = 'by_body'::regclass")).to.equal(
      true,
    );
  });

  it('honours pg.types.setTypeParser', async () => {
    const { one } = await open();
    const stock = pg.types.getTypeParser(1114);
    pg.types.setTypeParser(1114, (text) => `<${text}>`);
    try {
      expect(await one("SELECT '2020-01-02 03:04'::timestamp")).to.equal('<2020-01-02 03:04:00>');
    } finally {
      pg.types.setTypeParser(1114, stock);
    }
  });

  it('sets the time zone, by offset or by name', async () => {
    for (const timezone of ['+05:30', 'Asia/Kolkata']) {
      const { one } = await open({ timezone });
      expect(await one("SELECT '2020-01-01T00:00Z'::timestamptz::text")).to.equal(
        '2020-01-01 05:30:00+05:30',
      );
    }
  });

  it("does not fall back to plain text when a URL's sslmode asks for TLS", async function () {
    const { one } = await open();
    if ((await one('SHOW ssl')) === 'on') this.skip();
    const [plain, secure] = ['disable', 'verify-full'].map(
      (mode) => new Sequelize(`${database.url}?sslmode=${mode}`, { logging: false }),
    );
    instances.push(plain, secure);
    await plain.authenticate();
    await rejection(secure.authenticate(), /does not support SSL/);
  });

  it('passes dialectOptions on', async () => {
    const { one } = await open({ dialectOptions: { application_name: 'shop' } });
    expect(await one('SHOW application_name')).to.equal('shop');
  });

  it("gives pg's own result as metadata, and a list of them for several statements", async () => {
    const { sequelize } = await open();
    const [rows, metadata] = await sequelize.query('SELECT 1 AS a');
    expect(metadata).to.include({ command: 'SELECT', rowCount: 1, rows });
    const [all, results] = await sequelize.query('SELECT 1 AS a; SELECT 2 AS b');
    expect([all, results.length]).to.deep.equal([[{ a: 1 }, { b: 2 }], 2]);
  });

  it('binds arrays and objects', async () => {
    const { one } = await open();
    expect(await one('SELECT $1::int[]', { bind: [[1, 2]] })).to.deep.equal([1, 2]);
    expect(await one('SELECT $1::jsonb', { bind: [{ a: ['b'] }] })).to.deep.equal({ a: ['b'] });
  });

  it('streams rows as the server makes them', async () => {
    const { sequelize } = await open();
    const endless = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n';
    const third = async (transaction) => {
      for await (const { i } of sequelize.stream(endless, { batchSize: 2, transaction }))
        if (i === 3) return i;
    };
    expect([await third(), await sequelize.transaction(third)]).to.deep.equal([3, 3]);
  });

  it('describes the conflict of an exclusion constraint', async () => {
    const { sequelize } = await open();
    const sql =
      "CREATE TEMP TABLE stays (nights int4range, EXCLUDE USING gist (nights WITH &&)); INSERT INTO stays VALUES ('[1,5)'), ('[2,3)')";
    const error = await rejection(sequelize.query(sql), ExclusionConstraintError);
    expect(error).to.deep.include({
      table: 'stays',
      constraint: 'stays_nights_excl',
      fields: { nights: '[2,3)' },
    });
  });
});
