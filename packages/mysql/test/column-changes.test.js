const { DatabaseError, DataTypes, ForeignKeyConstraintError } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { onEachServer } = require('./support/servers');

/** The two types, a value that survives the change, and one that would not. Both are SQL. */
const CHANGES = [
  ['DATETIME(6)', 'TIMESTAMP(2)', "'2020-01-02 03:04:05.67'", "'2020-01-02 03:04:05.678'"],
  ['TIME(3)', 'TIME', "'03:04:05'", "'03:04:05.6'"],
  ['TIME', 'DATETIME', 'NULL', "'03:04:05'"],
  ['VARCHAR(30)', 'DATE', "'2020-01-02'", "'2020-01-02 03:04'"],
  ['VARCHAR(30)', 'DATETIME', "'2020-01-02 03:04:05'", "'2020-01-02 03:04:05.6'"],
  ['VARCHAR(30)', 'TIME', "'03:04:05'", "'2020-01-02 03:04:05'"],
  ['INT', 'DATE', 'NULL', '200102'],
  ['INT', 'YEAR', '2020', '20'],
  ['INT', 'FLOAT', '123456', '16777217'],
  ['DOUBLE', 'FLOAT', '1.1', '1.123456789'],
  ['DOUBLE', 'DOUBLE(8,2)', '1.15', '1.155'],
  ['FLOAT', 'DECIMAL(8,2)', '1.15', '1.155'],
  ['DECIMAL(30,20)', 'DOUBLE', '0.1', '0.12345678901234567891'],
  ['TEXT', 'INT UNSIGNED', "'12'", "'1.5'"],
  ['VARCHAR(9)', 'CHAR(9)', "'a'", "'a '"],
  ['VARBINARY(9)', 'BINARY(2)', "'ab'", "'a'"],
  ['VARCHAR(9)', "SET('a','b')", "'a,b'", "'3'"],
  ['VARCHAR(9) CHARACTER SET latin1', "ENUM('é')", "'é'", "'É'"],
  ["SET('a','b')", 'INT', 'NULL', "'a'"],
  ['VARCHAR(9)', 'BIT(8)', 'NULL', "'1'"],
  ['DATETIME', 'TIMESTAMP NOT NULL', "'2020-01-02'", 'NULL'],
];

onEachServer('changing a column', (open) => {
  for (const [from, to, fitting, unfit] of CHANGES) {
    it(`changes ${from} to ${to} only if no value is altered`, async () => {
      const sequelize = open();
      const change = () => sequelize.getQueryInterface().changeColumn('things', 'v', to);
      await sequelize.query(`CREATE TABLE things (v ${from})`);
      await sequelize.query(`INSERT INTO things VALUES (${unfit})`);
      await rejection(change(), DatabaseError, /^Cannot change things\.v to/);
      await sequelize.query(`UPDATE things SET v = ${fitting}`);
      await change();
    });
  }

  for (const [from, to, collation] of [
    ['CHARACTER SET latin1', 'CHARACTER SET utf8mb4', /^utf8mb4_/],
    ['CHARACTER SET latin1', 'COLLATE utf8mb4_bin', /^utf8mb4_bin$/],
    ['CHARACTER SET latin1', 'COLLATE latin1_bin', /^latin1_bin$/],
    ['COLLATE utf8mb4_bin', 'CHARSET latin1', /^latin1_/],
    ['COLLATE latin1_bin', 'CHARACTER SET latin1', /^latin1_bin$/],
  ]) {
    it(`changes text from ${from} to ${to}`, async () => {
      const sequelize = open();
      await sequelize.query(`CREATE TABLE things (v VARCHAR(9) ${from}) CHARSET utf8mb4`);
      await sequelize.query("INSERT INTO things VALUES ('é')");
      await sequelize.getQueryInterface().changeColumn('things', 'v', `VARCHAR(20) ${to}`);
      const row = await sequelize.query('SELECT v, COLLATION(v) AS sorted FROM things', { plain: true });
      expect(row.v).to.equal('é');
      expect(row.sorted).to.match(collation);
    });
  }

  it('keeps a foreign key that cannot be checked again', async () => {
    const sequelize = open({ pool: { max: 1 } });
    const queryInterface = sequelize.getQueryInterface();
    for (const sql of [
      'CREATE TABLE shelves (code VARCHAR(5) PRIMARY KEY)',
      'CREATE TABLE jars (shelf VARCHAR(5), FOREIGN KEY (shelf) REFERENCES shelves (code))',
      'SET foreign_key_checks = 0',
      "INSERT INTO jars VALUES ('none')",
      'SET foreign_key_checks = 1',
    ])
      await sequelize.query(sql);
    await rejection(
      queryInterface.changeColumn('jars', 'shelf', DataTypes.STRING(9)),
      ForeignKeyConstraintError,
    );
    expect(await queryInterface.getForeignKeyReferencesForTable('jars')).to.have.length(1);
  });
});
