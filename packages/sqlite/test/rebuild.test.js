const { DataTypes, QueryTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');

const WAYS = {
  'outside a transaction': (sequelize, work) => work({}),
  'inside a transaction': (sequelize, work) => sequelize.transaction((transaction) => work({ transaction })),
};

for (const [way, run] of Object.entries(WAYS)) {
  describe(`rebuilding a table ${way}`, () => {
    let sequelize;
    const select = (sql) => sequelize.query(sql, { type: QueryTypes.SELECT });
    const definition = async () => (await select("SELECT sql FROM sqlite_master WHERE name = 't'"))[0].sql;
    const change = (column, to) =>
      run(sequelize, (options) => sequelize.getQueryInterface().changeColumn('t', column, to, options));
    const given = async (...statements) => {
      for (const sql of statements) await sequelize.query(sql);
    };

    beforeEach(() => {
      sequelize = new Sequelize('sqlite::memory:', { logging: false });
    });
    afterEach(() => sequelize.close());

    it('is not stopped by a foreign key that could not be checked before', async () => {
      await given('CREATE TABLE t (code TEXT)', 'CREATE TABLE child (code TEXT REFERENCES t (code))');
      await change('code', { type: DataTypes.TEXT, unique: true });
      await given("INSERT INTO t VALUES ('a')", "INSERT INTO child VALUES ('a')");
      expect(await select('PRAGMA foreign_key_check')).to.eql([]);
    });

    it("keeps the words of the column's own foreign key", async () => {
      const key = 'REFERENCES up MATCH FULL ON DELETE SET NULL DEFERRABLE';
      await given('CREATE TABLE up (id INTEGER PRIMARY KEY)', `CREATE TABLE t (v INT ${key})`);
      await change('v', DataTypes.BIGINT);
      expect(await definition()).to.include(`v BIGINT ${key}`);
    });

    it('is refused for a virtual table, which can still be described', async () => {
      await given('CREATE VIRTUAL TABLE t USING fts5(body)');
      expect(await sequelize.getQueryInterface().describeTable('t')).to.have.keys('body');
      const error = await change('body', DataTypes.INTEGER).catch((caught) => caught);
      expect(error.message).to.include('Changing a virtual table');
    });

    it('keeps the words of everything else', async () => {
      const kept =
        'k MY_TYPE(3) CONSTRAINT present NOT NULL ON CONFLICT FAIL /* why */, g AS (v * 2) STORED -- twice\n';
      const rest = 'PRIMARY KEY (k COLLATE NOCASE DESC), CHECK (t.v > 0)) WITHOUT ROWID';
      await given(
        `CREATE TABLE t (${kept}, v INT CHECK (v < 9) DEFAULT 1, ${rest}`,
        "INSERT INTO t (k, v) VALUES ('a', 2)",
      );
      await change('v', DataTypes.BIGINT);
      expect(await definition()).to.contain(`(${kept}, v BIGINT CHECK (v < 9) DEFAULT 1, ${rest}`);
      expect(await select('SELECT * FROM t')).to.eql([{ k: 'a', g: 4, v: 2 }]);
    });

    it('keeps row numbers that no column holds', async () => {
      await given('CREATE TABLE t (v TEXT)', "INSERT INTO t (rowid, v) VALUES (7, 'a')");
      await change('v', DataTypes.STRING);
      expect(await select('SELECT rowid, v FROM t')).to.eql([{ rowid: 7, v: 'a' }]);
    });

    it('keeps rows that refer to their own table', async () => {
      await given(
        'CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT, up REFERENCES t ON DELETE CASCADE)',
        "INSERT INTO t VALUES (1, 'a', 2), (2, 'b', NULL)",
      );
      await change('v', DataTypes.STRING);
      expect(await select('SELECT id, up FROM t')).to.eql([
        { id: 1, up: 2 },
        { id: 2, up: null },
      ]);
    });

    it("fires none of a child's triggers", async () => {
      await given(
        'CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT)',
        'CREATE TABLE child (up NOT NULL REFERENCES t ON DELETE SET NULL)',
        "CREATE TRIGGER guard BEFORE DELETE ON child BEGIN SELECT RAISE(ABORT, 'guarded'); END",
        "INSERT INTO t VALUES (1, 'a')",
        'INSERT INTO child VALUES (1)',
      );
      await change('v', DataTypes.STRING);
      expect(await select('SELECT * FROM child')).to.eql([{ up: 1 }]);
      expect(await sequelize.query('DELETE FROM child').catch((error) => error.message)).to.contain(
        'guarded',
      );
    });

    it('is not stopped by a reference that was broken before', async () => {
      await given(
        'PRAGMA foreign_keys = OFF',
        'CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT, up REFERENCES t)',
        "INSERT INTO t VALUES (1, 'a', 9)",
        'PRAGMA foreign_keys = ON',
      );
      await change('v', DataTypes.STRING);
      expect(await definition()).to.contain('VARCHAR(255)');
    });

    it('leaves the connection as it was, after a failure too', async () => {
      await given('CREATE TABLE t (v TEXT)', 'INSERT INTO t VALUES (NULL)');
      expect(await change('v', { allowNull: false }).catch((error) => error)).to.be.an('error');
      await change('v', DataTypes.STRING);
      expect(await select('SELECT * FROM pragma_foreign_keys, pragma_legacy_alter_table')).to.eql([
        { foreign_keys: 1, legacy_alter_table: 0 },
      ]);
      expect(await select('SELECT name FROM sqlite_master')).to.eql([{ name: 't' }]);
    });
  });
}
