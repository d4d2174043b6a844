const { DataTypes, QueryTypes, Sequelize } = require('@rowan-orm/core');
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
  after(async () => {
    await sequelize?.close();
    await database?.stop();
  });

  it('makes views again with all that they had', async () => {
    await sequelize.query(`CREATE TABLE t (id int, v varchar(5)); INSERT INTO t VALUES (1, 'a');
      CREATE VIEW plain WITH (security_barrier) AS SELECT * FROM t WHERE id > 0 WITH CHECK OPTION;
      COMMENT ON VIEW plain IS 'it''s'; COMMENT ON COLUMN plain.v IS 'why'; ALTER VIEW plain ALTER id SET DEFAULT 4;
      GRANT SELECT, UPDATE (v) ON plain TO PUBLIC; CREATE RULE kept AS ON DELETE TO plain DO INSTEAD NOTHING;
      CREATE MATERIALIZED VIEW stored AS SELECT * FROM plain; CREATE UNIQUE INDEX one ON stored (id)`);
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
    expect(await select('SELECT v, pg_typeof(v)::text AS type FROM stored')).to.eql([
      { v: 'a', type: 'text' },
    ]);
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
