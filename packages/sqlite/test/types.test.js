const { join } = require('node:path');
const Rowan = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const Sequelize6 = require('sequelize');
const { describeEachDriver, DRIVERS } = require('./support/drivers');

/** Each column's type, the type that SQLite must report, a value, and how it must be stored. */
const columnsOf = (T) => ({
  string: [T.STRING, 'VARCHAR(255)', 1.5, "'1.5'"],
  binary: [T.STRING(9).BINARY, 'VARCHAR BINARY(9)', Buffer.from([0, 255]), "X'00FF'"],
  mood: [T.ENUM('calm'), 'TEXT', 'calm', "'calm'"],
  integer: [T.INTEGER(11), 'INTEGER(11)', '7', '7'],
  bigint: [T.BIGINT, 'BIGINT', 2 ** 40, '1099511627776'],
  float: [T.FLOAT(11, 2).UNSIGNED, 'FLOAT UNSIGNED(11,2)', NaN, "'NaN'"],
  double: [T.DOUBLE, 'DOUBLE PRECISION', -Infinity, "'-Infinity'"],
  decimal: [T.DECIMAL(10, 2), 'DECIMAL(10,2)', '1.10', '1.1'],
  boolean: [T.BOOLEAN, 'TINYINT(1)', true, '1'],
  date: [T.DATE, 'DATETIME', '2024-03-09T16:05:07.089+02:00', "'2024-03-09 14:05:07.089 +00:00'"],
  day: [T.DATEONLY, 'DATE', '2024-02-29', "'2024-02-29'"],
  time: [T.TIME, 'TIME', '23:59:58', "'23:59:58'"],
  blob: [T.BLOB('tiny'), 'TINYBLOB', 'a', "X'61'"],
  json: [T.JSON, 'JSON', { a: [null] }, `'{"a":[null]}'`],
  number: [T.JSON, 'JSON', 12, '12'],
});

function part(Library, position) {
  return Object.fromEntries(
    Object.entries(columnsOf(Library.DataTypes)).map(([name, parts]) => [name, parts[position]]),
  );
}

describeEachDriver("SQLite's types", (driver) => {
  let folder, rowan, sequelize6;
  const select = (sql) => rowan.query(sql, { type: 'SELECT' });

  beforeEach(() => {
    folder = temporaryFolder('types');
    const options = {
      dialect: 'sqlite',
      storage: join(folder.path, 'db'),
      logging: false,
      define: { timestamps: false },
    };
    rowan = new Rowan({ ...options, dialectModulePath: driver });
    sequelize6 = DRIVERS.includes('sqlite3') ? new Sequelize6(options) : undefined;
  });
  afterEach(async () => {
    await Promise.all([rowan.close(), sequelize6?.close()]);
    folder.remove();
  });

  it('are declared, stored and read as by Sequelize 6, which needs sqlite3', async function () {
    if (!sequelize6) this.skip();
    const models = [rowan.define('sample', part(Rowan, 0)), sequelize6.define('sample', part(Sequelize6, 0))];
    await models[0].sync();
    const columns = await select("SELECT name, type FROM pragma_table_info('samples') WHERE name != 'id'");
    expect(Object.fromEntries(columns.map(Object.values))).to.deep.equal(part(Rowan, 1));

    for (const Sample of models) await Sample.create(part(Rowan, 2));
    const quoted = columns.map(({ name }) => `quote("${name}") AS "${name}"`).join(', ');
    expect(await select(`SELECT ${quoted} FROM samples`)).to.deep.equal([part(Rowan, 3), part(Rowan, 3)]);
    const [ours, theirs] = await Promise.all(models.map((Sample) => Sample.findByPk(1)));
    expect(ours.get()).to.deep.equal(theirs.get());
  });

  it('read the dates that other programs write', async () => {
    const Visit = await rowan.define('visit', { at: Rowan.DataTypes.DATE }).sync();
    await rowan.query(
      "INSERT INTO visits (at) VALUES ('2024-03-09 14:05:00'), ('2024-03-09T14:05:00Z'), ('2024-03-09 16:05:00.000 +02:00'), (1709993100000)",
    );
    expect((await Visit.findAll()).map((visit) => visit.at)).to.deep.equal(
      Array(4).fill(new Date('2024-03-09T14:05:00Z')),
    );
  });

  it('search an index for a list of keys', async () => {
    const Tag = await rowan.define('tag', { name: { type: Rowan.DataTypes.STRING, unique: true } }).sync();
    for (const where of [{ id: [1, 2] }, { name: ['a', 'b'] }]) {
      const { sql, parameters } = await Tag.toSql({ where });
      const plan = await rowan.query(`EXPLAIN QUERY PLAN ${sql}`, { bind: parameters, type: 'SELECT' });
      expect(plan[0].detail).to.match(/^SEARCH tag/);
    }
  });
});
