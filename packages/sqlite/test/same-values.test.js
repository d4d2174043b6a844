// Every driver is held to the same expected values, and so to each other.
const { DatabaseError, DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const fc = require('fast-check');
const { describeEachDriver } = require('./support/drivers');

const text = fc.string({
  unit: fc.oneof(
    fc.constantFrom('\0', '\x01', '"', "'", '\\', '?'),
    fc.string({ unit: 'binary', maxLength: 1 }),
  ),
});
const anyValue = fc.oneof(
  text,
  fc.integer(),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  fc.boolean(),
  fc.constant(null),
);

/** SQLite's type for a bound value, what is read back, and the digits of an integer. */
function stored(value) {
  if (value === null) return { type: 'null', value, digits: null };
  if (typeof value === 'string') return { type: 'text', value, digits: null };
  if (Buffer.isBuffer(value)) return { type: 'blob', value, digits: null };
  const isInteger = typeof value === 'bigint' || Number.isSafeInteger(Number(value));
  if (!isInteger) return { type: 'real', value: Number(value), digits: null };
  return { type: 'integer', value: Number(BigInt(value)), digits: String(BigInt(value)) };
}

const DESCRIBED = "typeof(v) AS type, v AS value, iif(typeof(v) = 'integer', CAST(v AS TEXT), NULL) digits";

describeEachDriver('Values', function (dialectModulePath) {
  this.timeout(30_000);
  let sequelize;
  const select = (sql, bind) => sequelize.query(sql, { type: 'SELECT', bind });
  async function streamed(sql) {
    const rows = [];
    for await (const row of sequelize.stream(sql, { batchSize: 2 })) rows.push(row);
    return rows;
  }
  beforeEach(async () => {
    sequelize = new Sequelize('sqlite::memory:', { dialectModulePath, logging: false });
    await sequelize.query('CREATE TABLE t (id INTEGER PRIMARY KEY, v)');
  });
  afterEach(() => sequelize.close());

  it('come back the same from a write, a select and a stream', async () => {
    const property = fc.asyncProperty(fc.array(anyValue, { minLength: 1, maxLength: 6 }), async (values) => {
      await sequelize.query('DELETE FROM t');
      const expected = values.map(stored);
      const rows = values.map((_, at) => `($${at + 1})`).join(', ');
      expect(await select(`INSERT INTO t (v) VALUES ${rows} RETURNING ${DESCRIBED}`, values)).to.deep.equal(
        expected,
      );
      expect(await select(`SELECT ${DESCRIBED} FROM t ORDER BY id DESC`)).to.deep.equal(
        expected.toReversed(),
      );
      expect(await streamed(`SELECT ${DESCRIBED} FROM t ORDER BY id -- the end`)).to.deep.equal(expected);
      expect(await select('DELETE FROM t RETURNING *, 1 AS one')).to.deep.equal(
        expected.map(({ value }, at) => ({ id: at + 1, v: value, one: 1 })),
      );
    });
    await fc.assert(property, { seed: 21, numRuns: 150 });
  });

  it("keep every digit and character in a model's attributes", async () => {
    const Thing = await sequelize.define('thing', { big: DataTypes.BIGINT, words: DataTypes.TEXT }).sync();
    const values = { big: '9223372036854775807', words: 'a\0b' };
    expect((await Thing.create(values)).get()).to.include(values);
    expect((await Thing.findOne({ where: values })).get()).to.include(values);
  });

  it('give the last of the columns that share a name', async () => {
    expect(await select('SELECT 1 AS a, 2 AS b, 3 AS a, 4 AS "0", 2 + 3')).to.deep.equal([
      { a: 3, b: 2, 0: 4, '2 + 3': 5 },
    ]);
  });

  it('are computed once', async () => {
    const sql = "SELECT iif(random() > 0, 'a' || char(0), 'b') AS v FROM json_each($1)";
    const rows = await select(sql, [JSON.stringify(Array(200).fill(0))]);
    expect(new Set(rows.map(({ v }) => v))).to.deep.equal(new Set(['a\0', 'b']));
  });

  it('stand a replacement character for bytes that are not UTF-8', async () => {
    expect(await select("SELECT CAST(x'41ff42' AS TEXT) AS v")).to.deep.equal([{ v: 'A\ufffdB' }]);
  });

  it('are read from a database in UTF-16', async () => {
    for (const encoding of ['UTF-16le', 'UTF-16be']) {
      await sequelize.close();
      sequelize = new Sequelize('sqlite::memory:', { dialectModulePath, logging: false });
      await sequelize.query(`PRAGMA encoding = '${encoding}'; CREATE TABLE t (v)`);
      await sequelize.query('INSERT INTO t VALUES ($1)', { bind: ['å\0🌳'] });
      expect(await select('SELECT v, encoding FROM t, pragma_encoding')).to.deep.equal([
        { v: 'å\0🌳', encoding },
      ]);
    }
  });

  it('follow the columns of a table that changes', async () => {
    const Any = sequelize.define('t', {}, { tableName: 't', timestamps: false });
    const all = () => Any.findOne({ attributes: [sequelize.literal('*')], raw: true });
    await sequelize.query('INSERT INTO t VALUES (1, 2)');
    expect(await all()).to.deep.equal({ id: 1, v: 2 });
    await sequelize.query('ALTER TABLE t ADD extra');
    expect(await all()).to.deep.equal({ id: 1, v: 2, extra: null });
    await sequelize.query('ALTER TABLE t RENAME v TO w');
    expect(await all()).to.deep.equal({ id: 1, w: 2, extra: null });
  });

  it('report the same counts', async () => {
    const counts = async (sql) => (await sequelize.query(sql))[1];
    expect(await counts('INSERT INTO t VALUES (7, 1), (5000000000, 1)')).to.deep.equal({
      lastID: 5e9,
      changes: 2,
    });
    expect(await counts('CREATE TABLE u (a)')).to.deep.equal({});
    expect(await counts('UPDATE t SET v = 2 WHERE 0')).to.include({ changes: 0 });
  });

  it('give the same errors', async () => {
    const failures = {
      'SELEC 1': 'SQLITE_ERROR: near "SELEC": syntax error',
      'SELECT * FROM absent': 'SQLITE_ERROR: no such table: absent',
      'SELECT abs(-9223372036854775807 - 1)': 'SQLITE_ERROR: integer overflow',
      "INSERT INTO t VALUES ('a', 1) RETURNING id": 'SQLITE_MISMATCH: datatype mismatch',
      COMMIT: 'SQLITE_ERROR: cannot commit - no transaction is active',
    };
    for (const [sql, message] of Object.entries(failures)) {
      const error = await rejection(sequelize.query(sql), DatabaseError);
      expect([error.message, error.parent.code]).to.deep.equal([message, message.split(':')[0]]);
    }
  });
});
