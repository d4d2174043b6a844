const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

describe("a test's transaction", function () {
  this.timeout(120_000);
  let database, sequelize;
  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
    sequelize = new Sequelize(database.url, { logging: false, pipeline: true });
  });
  after(async () => {
    await sequelize?.close();
    await database?.stop();
  });
  beforeEach(() => sequelize.beginTestTransaction({ patience: 0 }));
  afterEach(() => sequelize.rollbackTestTransaction());

  const SETTINGS = `SELECT current_user AS role, current_setting('TimeZone') AS zone, current_setting('work_mem') AS memory,
    coalesce(current_setting('app.org', true), '') AS org`;
  const settings = (transaction) => sequelize.query(SETTINGS, { plain: true, transaction });

  it('takes statements that would be pipelined or copied', async () => {
    const Note = await sequelize.define('note', { stars: { type: DataTypes.INTEGER, unique: true } }).sync();
    const outcomes = await Promise.allSettled(
      [1, 2, 1, 3, 4, 5, 6, 7].map((stars) => Note.create({ stars })),
    );
    expect(outcomes.filter(({ status }) => status === 'rejected')).to.have.length(1);
    await Note.bulkLoad(Array.from({ length: 2000 }, (_, at) => ({ stars: 10 + at })));
    expect(await Promise.all(Array.from({ length: 12 }, () => Note.count()))).to.deep.equal(
      Array(12).fill(2007),
    );
  });

  it('keeps local settings to their own transaction', async () => {
    await sequelize.query('CREATE ROLE rowan_visitor');
    const before = await settings();
    await sequelize.transaction(async (transaction) => {
      await sequelize.query("SET LOCAL TIME ZONE 'Asia/Tokyo'; SET LOCAL work_mem = '9MB'", { transaction });
      await sequelize.query("SET LOCAL app.org = '6'", { transaction });
      await sequelize.query('SELECT set_config($1, lower($2), true)', {
        transaction,
        bind: ['app.org', '7'],
      });
      await sequelize.query('SET LOCAL ROLE rowan_visitor', { transaction });
      expect(await settings()).to.deep.equal(before);
      expect(await settings(transaction)).to.deep.equal({
        role: 'rowan_visitor',
        zone: 'Asia/Tokyo',
        memory: '9MB',
        org: '7',
      });
    });
    expect(await settings()).to.deep.equal(before);
  });
});
