const { DataTypes, literal, QueryTypes, Sequelize } = require('@rowan-orm/core');
const { LiveEngine } = require('@rowan-orm/core/schema');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');

const { BIGINT, DATE, DECIMAL, ENUM, INTEGER, STRING, TEXT, UUID } = DataTypes;

const CHANGES = [
  ['addColumn', 'x', { type: INTEGER, allowNull: false, defaultValue: 1 }],
  ['addColumn', 'x', { type: DATE, defaultValue: literal('now()') }],
  ['addColumn', 'x', { type: DATE, defaultValue: literal('clock_timestamp()') }],
  ['addColumn', 'x', { type: UUID, defaultValue: literal('gen_random_uuid()') }],
  ['addColumn', 'x', { type: STRING, defaultValue: literal("CAST(upper('a') AS varchar(5))") }],
  ['addColumn', 'x', { type: INTEGER, autoIncrement: true }],
  ['addColumn', 'x', { type: INTEGER, unique: true }],
  ['removeColumn', 'n'],
  ['changeColumn', 'n', BIGINT],
  ['changeColumn', 'n', { allowNull: false }],
  ['changeColumn', 'proven', { allowNull: false }],
  ['changeColumn', 'n', { defaultValue: 3 }],
  ['changeColumn', 'name', STRING(40)],
  ['changeColumn', 'name', STRING(10)],
  ['changeColumn', 'name', TEXT],
  ['changeColumn', 'checked', STRING(40)],
  ['changeColumn', 'price', DECIMAL(12, 2)],
  ['changeColumn', 'price', DECIMAL(12, 3)],
  ['changeColumn', 'state', ENUM('c', 'a', 'b')],
  ['changeColumn', 'state', ENUM('b', 'a')],
  ['addIndex', ['n']],
  ['addConstraint', { type: 'check', fields: ['n'], where: { n: 1 } }],
  ['addConstraint', { type: 'check', fields: ['n'], where: { n: 1 }, notValid: true }],
];

describe('changes to a PostgreSQL table that is in use', function () {
  this.timeout(60_000);
  let database, sequelize, schema;
  const open = (options) => new Sequelize(database.url, { logging: false, searchPath: 'in_use', ...options });

  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
    sequelize = open({ implicitTransactions: true });
    schema = sequelize.getQueryInterface();
    await sequelize.query(`CREATE SCHEMA in_use; CREATE TYPE enum_t_state AS ENUM ('a', 'b');
      CREATE TABLE t (n int, proven int CHECK (proven IS NOT NULL), name varchar(20), checked varchar(20) CHECK (checked <> ''),
        price numeric(10, 2), state enum_t_state);
      INSERT INTO t VALUES (1, 1, 'a', 'a', 1, 'a')`);
  });
  after(async () => {
    await sequelize?.dropSchema('in_use');
    await sequelize?.close();
    await database?.stop();
  });

  /** The table's file, how often it has been scanned, and this transaction's locks on it. */
  const observe = () =>
    sequelize.query(
      `SELECT pg_relation_filenode('t') AS file, pg_stat_get_xact_numscans('t'::regclass) AS scans,
        ARRAY(SELECT mode FROM pg_locks WHERE relation = 't'::regclass AND pid = pg_backend_pid()) AS locks`,
      { type: QueryTypes.SELECT, plain: true },
    );

  /** The hazards that a change turns out to have. It is rolled back. */
  async function hazardsSeen(change) {
    const seen = [];
    const undo = new Error('undo');
    const trial = sequelize.transaction(async () => {
      const before = await observe();
      await change();
      const { file, scans, locks } = await observe();
      if (file !== before.file || scans !== before.scans)
        seen.push(
          file === before.file ? 'scans' : 'rewrites',
          locks.includes('AccessExclusiveLock') ? 'blocks-reads' : 'blocks-writes',
        );
      throw undo;
    });
    await trial.catch((error) => error === undo || Promise.reject(error));
    return seen;
  }

  it('rewrite, scan and lock just as the dialect says', async () => {
    const live = await LiveEngine.open(sequelize);
    for (const [method, ...args] of CHANGES) {
      const change = () => schema[method]('t', ...args);
      const steps = [];
      await live.collectSteps(steps, change);
      const said = (await live.review().of(steps)).flatMap(({ hazards }) => hazards.map(({ kind }) => kind));
      expect(
        said.filter((kind) => /^(rewrites|scans|blocks)/.test(kind)),
        `${method} ${JSON.stringify(args)}`,
      ).to.eql(await hazardsSeen(change));
    }
  });

  it('wait out a vacuum under a lock that blocks nobody, for as long as autovacuum takes to give way', async () => {
    const limited = open({ ddlLock: { timeout: 50, tries: 1 } });
    const transaction = await sequelize.transaction();
    await sequelize.query('LOCK TABLE t IN SHARE UPDATE EXCLUSIVE MODE', { transaction });
    const vacuum = sequelize
      .query('SELECT pg_sleep(0.6)', { transaction })
      .finally(() => transaction.commit());
    try {
      await limited.getQueryInterface().addColumn('t', 'later', INTEGER);
      expect(await schema.describeTable('t')).to.have.property('later');
    } finally {
      await vacuum;
      await limited.close();
    }
  });
});
