const { DatabaseError, DataTypes, QueryTypes, Sequelize } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const { expect } = require('chai');

describe("schema work on PostgreSQL's own objects", function () {
  this.timeout(60_000);
  let database, sequelize;
  const select = (sql) => sequelize.query(sql, { type: QueryTypes.SELECT });

  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
    sequelize = new Sequelize(database.url, { logging: false, searchPath: 'own_objects' });
  });
  beforeEach(() => sequelize.query('CREATE SCHEMA own_objects'));
  afterEach(() => sequelize.dropSchema('own_objects'));
  const change = (...args) => sequelize.getQueryInterface().changeColumn('t', ...args);
  const refusal = (work) =>
    work.then(
      () => expect.fail('The change went through'),
      (error) => (error instanceof DatabaseError ? error.message : Promise.reject(error)),
    );
  after(async () => {
    await sequelize?.close();
    await database?.stop();
  });

  it('makes views again with all that they had', async () => {
    await sequelize.query(`CREATE TABLE t (id int, v varchar(5)); INSERT INTO t VALUES (1, 'a');
      CREATE VIEW plain WITH (security_barrier) AS SELECT * FROM t WHERE id > 0 WITH CHECK OPTION;
      COMMENT ON VIEW plain IS 'it''s'; COMMENT ON COLUMN plain.v IS 'why'; ALTER VIEW plain ALTER id SET DEFAULT 4;
      GRANT SELECT, UPDATE (v) ON plain TO PUBLIC; CREATE RULE kept AS ON DELETE TO plain DO INSTEAD NOTHING;
      CREATE MATERIALIZED VIEW stored AS SELECT * FROM plain WITH NO DATA; CREATE UNIQUE INDEX one ON stored (id)`);
    const describeViews = () =>
      select(`SELECT relname, relkind, reloptions, relacl::text, relhasrules, obj_description(oid), col_description(oid, 2),
        ARRAY(SELECT attacl::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0) AS grants,
        ARRAY(SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = c.oid) AS defaults,
        ARRAY(SELECT rulename::text FROM pg_rewrite WHERE ev_class = c.oid ORDER BY 1) AS rules
        FROM pg_class c WHERE relnamespace = 'own_objects'::regnamespace ORDER BY 1`);
    const before = await describeViews();
    await sequelize.getQueryInterface().changeColumn('t', 'v', DataTypes.TEXT);
    expect(before)
      .to.have.length(4)
      .and.to.eql(await describeViews());
    await sequelize.query('REFRESH MATERIALIZED VIEW stored');
    expect(await select('SELECT v, pg_typeof(v)::text AS type FROM stored')).to.eql([
      { v: 'a', type: 'text' },
    ]);
  });

  it('does not refresh a materialized view', async () => {
    await sequelize.query(`CREATE TABLE t (v int); INSERT INTO t VALUES (1); CREATE VIEW plain AS SELECT * FROM t;
      CREATE MATERIALIZED VIEW stored AS SELECT * FROM plain; INSERT INTO t VALUES (2)`);
    expect(await refusal(change('v', DataTypes.BIGINT))).to.match(/materialized view stored .*WITH NO DATA/);
    expect(await select('SELECT v FROM stored')).to.eql([{ v: 1 }]);
  });

  it('gives views their own rights again, and none from default privileges', async () => {
    const [owner, lead, clerk] = ['owner', 'lead', 'clerk'].map((name) => `${name}_${process.pid}`);
    // Roles belong to the whole server, so they are rolled back.
    const transaction = await sequelize.transaction();
    const rights = () =>
      sequelize.query(
        `SELECT relname, relowner::regrole::text, COALESCE(relacl, acldefault('r', relowner))::text AS rights,
          ARRAY(SELECT attacl::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0) AS columns, current_user
          FROM pg_class c WHERE relnamespace = 'own_objects'::regnamespace AND relkind = 'v' ORDER BY 1`,
        { type: QueryTypes.SELECT, transaction },
      );
    try {
      await sequelize.query(
        `CREATE ROLE ${owner}; CREATE ROLE ${lead}; CREATE ROLE ${clerk}; GRANT ${owner}, ${lead} TO CURRENT_USER;
        GRANT ALL ON SCHEMA own_objects TO PUBLIC; CREATE TABLE t (id int, v int);
        CREATE VIEW untouched AS SELECT * FROM t; CREATE VIEW given AS SELECT * FROM untouched;
        ALTER VIEW given OWNER TO ${owner}; REVOKE DELETE ON given FROM ${owner};
        GRANT SELECT, UPDATE (id) ON given TO ${lead} WITH GRANT OPTION;
        SET LOCAL ROLE ${lead}; GRANT SELECT, UPDATE (id) ON given TO ${clerk}; RESET ROLE;
        ALTER DEFAULT PRIVILEGES IN SCHEMA own_objects GRANT SELECT ON TABLES TO PUBLIC;
        ALTER DEFAULT PRIVILEGES GRANT INSERT ON TABLES TO ${clerk}`,
        { transaction },
      );
      const before = await rights();
      await change('v', DataTypes.BIGINT, { transaction });
      expect(await rights())
        .to.eql(before)
        .and.have.length(2);
    } finally {
      await transaction.rollback();
    }
  });

  it('puts a foreign key back as it was stored', async () => {
    await sequelize.query(`CREATE TABLE up (a int, b int, PRIMARY KEY (a, b)); CREATE TABLE t (a int, "B b" int);
      INSERT INTO t VALUES (1, 1);
      ALTER TABLE t ADD CONSTRAINT k FOREIGN KEY (a, "B b") REFERENCES up MATCH FULL ON UPDATE SET NULL
        ON DELETE SET NULL ("B b") DEFERRABLE INITIALLY DEFERRED NOT VALID;
      COMMENT ON CONSTRAINT k ON t IS 'it''s'`);
    const stored = () =>
      select(`SELECT pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint') FROM pg_constraint
        WHERE conrelid = 't'::regclass AND contype = 'f'`);
    const before = await stored();
    await change('B b', DataTypes.BIGINT);
    expect(await stored())
      .to.eql(before)
      .and.have.length(1);
  });

  it('makes a new label the default without a rewrite', async () => {
    await sequelize.getQueryInterface().createTable('t', { v: DataTypes.ENUM('old') });
    const file = () => select("SELECT pg_relation_filenode('t')");
    const before = await file();
    await change('v', { type: DataTypes.ENUM('old', 'new'), defaultValue: 'new' });
    expect(await file()).to.eql(before);
    expect(await select('INSERT INTO t DEFAULT VALUES RETURNING v')).to.eql([{ v: 'new' }]);
  });

  for (const [from, to, fitting, unfit] of [
    ['numeric[]', 'numeric(6,1)[]', '{1.5}', '{1.5,1.55}'],
    ['text', 'int[]', '{1}', '{01}'],
    ['numeric', 'pence', '1.50', '1.505'],
    ['text', 'code', 'abc', 'abcd'],
    ['numeric', 'money', '1.50', '1.505'],
    ['jsonb', 'integer', '1', '1.5'],
    ['integer', 'boolean', '1', '2'],
    ['real', 'numeric(12,3)', '1234.567', '1.2345'],
    ['double precision', 'real', '1.1', '1.123456789'],
    ['varchar', 'char(5)', 'a', 'a '],
    ['timestamptz', 'timestamptz(0)', '2020-01-02 03:04:05', '2020-01-02 03:04:05.6'],
    ['time', 'time(1)', '03:04:05.6', '03:04:05.67'],
    ['timetz', 'time', '03:04+00', '03:04+02'],
    ['inet', 'cidr', '10.0.0.0/8', '10.0.0.1/8'],
    ['interval', 'interval day', '2 days', '2 days 3 hours'],
    ['text', 'date', '2020-01-02', '2020-01-02 03:04'],
    ['text', 'timestamp', '2020-01-02 03:04', '2020-01-02 03:04+05'],
    ['text', 'time', '03:04', '2020-01-02 03:04'],
    ['text', 'bytea', 'ab', '\\x41'],
    ['bytea', 'text', null, 'ab'],
  ]) {
    it(`changes ${from} to ${to} only if no value is altered`, async () => {
      await sequelize.query(
        `CREATE DOMAIN pence AS numeric(8,2); CREATE DOMAIN code AS varchar(3); CREATE TABLE t (v ${from})`,
      );
      await sequelize.query('INSERT INTO t VALUES (?)', { replacements: [unfit] });
      expect(await refusal(change('v', to))).to.match(/^Cannot change t\.v to/);
      await sequelize.query('UPDATE t SET v = ?', { replacements: [fitting] });
      await change('v', to);
    });
  }

  it('checks the values of a transaction that commits while it waits', async () => {
    await sequelize.query('CREATE TABLE t (v numeric(6,3))');
    const transaction = await sequelize.transaction();
    await sequelize.query('INSERT INTO t VALUES (1.234)', { transaction });
    const refused = refusal(change('v', DataTypes.DECIMAL(6, 1)));
    while (
      (await select("SELECT FROM pg_locks WHERE relation = 't'::regclass AND NOT granted")).length === 0
    );
    await transaction.commit();
    expect(await refused).to.match(/rounded/);
  });

  it("widens a counter's sequence with its column", async () => {
    await sequelize.query("CREATE TABLE t (id serial PRIMARY KEY); SELECT setval('t_id_seq', 2147483647)");
    await sequelize.getQueryInterface().changeColumn('t', 'id', DataTypes.BIGINT);
    expect(await select('INSERT INTO t DEFAULT VALUES RETURNING id')).to.eql([{ id: '2147483648' }]);
  });

  it('leaves a sequence that a column does not own', async () => {
    await sequelize.query(
      "CREATE SEQUENCE shared START 50; CREATE TABLE t (id int PRIMARY KEY DEFAULT nextval('shared'))",
    );
    const T = await sequelize.define('t', {}, { tableName: 't', timestamps: false }).sync({ alter: true });
    expect((await T.create({})).id).to.equal(50);
  });

  it('converts by a USING of its own', async () => {
    await sequelize.query("CREATE TABLE t (v text); INSERT INTO t VALUES ('abc')");
    await sequelize.getQueryInterface().changeColumn('t', 'v', 'INTEGER USING length(v)');
    expect(await select('SELECT v FROM t')).to.eql([{ v: 3 }]);
  });

  it('makes the same table from its description', async () => {
    await sequelize.query(`CREATE TYPE mood AS ENUM ('low', 'high'); CREATE DOMAIN pence AS int;
      CREATE TABLE t (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, m mood DEFAULT 'low', p pence, span int4range,
        s text COLLATE "C" DEFAULT lower('A'), twice int GENERATED ALWAYS AS (p * 2) STORED, up bigint,
        FOREIGN KEY (up) REFERENCES t MATCH FULL ON DELETE SET NULL DEFERRABLE, UNIQUE (p) INCLUDE (s),
        CHECK (p > 0 OR s LIKE '%)'), EXCLUDE USING gist (span WITH &&));
      CREATE INDEX odd ON t (lower(s) text_pattern_ops DESC NULLS LAST, (p + 1), s COLLATE "POSIX")
        INCLUDE (up) WITH (fillfactor = 70) WHERE m = 'high'`);
    const definitions = () =>
      select(`SELECT pg_get_constraintdef(oid) AS sql FROM pg_constraint WHERE conrelid = 't'::regclass
        UNION ALL SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = 't'::regclass ORDER BY 1`);
    const engine = await SchemaEngine.open(sequelize);
    const [before, table] = [await definitions(), await engine.readTable({ name: 't' })];
    await sequelize.query('DROP TABLE t; DROP TYPE mood');
    await engine.apply(await engine.diff([], [table]));
    expect(await definitions()).to.eql(before);
    expect(
      (await engine.diff([await engine.readTable({ name: 't' })], [table], { exact: true })).map(
        summarizeChange,
      ),
    ).to.eql([]);
  });
});
