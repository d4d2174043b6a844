// Fills tables on the server itself, from SQL expressions of a row's number, unless an earlier run has done so.
const { createHash } = require('node:crypto');
const Rowan = require('../../packages/core');
const { connect, DATABASES } = require('./databases');

const PRIME = 1_000_003;
const RECORD = 'bench_loaded';
const NUMBERS = 'bench_numbers';

const fingerprint = (value) => createHash('sha1').update(JSON.stringify(value)).digest('hex').slice(0, 8);

/** Expressions of `n`, which counts from 1. They have the same values on every database. */
function expressions({ divide, concat, moment }) {
  const over = (top, bottom) => `((${top}) ${divide} ${bottom})`;
  // The square keeps columns with different salts from following each other.
  const noise = (salt) =>
    `(((n * ${7919 + salt * 1046} % ${PRIME}) * (n + ${salt * 7717}) + n * ${salt * 613}) % ${PRIME})`;
  const even = (salt, count) => `(${noise(salt)} % ${count})`;
  return {
    over,
    moment,
    /** From 0 to `count - 1`, each as often. */
    even,
    /** From 0 to `count - 1`. The lowest hundredth of the values has a tenth of the rows. */
    skewed: (salt, count) => over(`${over(`${noise(salt)} * ${noise(salt)}`, PRIME)} * ${count}`, PRIME),
    /** Null in all but this percentage of the rows. */
    sometimes: (salt, percent, value) => `CASE WHEN ${even(salt, 100)} < ${percent} THEN ${value} END`,
    /** One of some `[sql, percent]`. */
    among(salt, shares) {
      let sum = 0;
      const cases = shares.map(
        ([value, share]) => `WHEN ${even(salt, 100)} < ${(sum += share)} THEN ${value}`,
      );
      return `CASE ${cases.join(' ')} END`;
    },
    text: (prefix, number) => concat([`'${prefix}'`, `(${number})`]),
  };
}

async function prepare(sequelize) {
  const queryInterface = sequelize.getQueryInterface();
  if (await queryInterface.tableExists(RECORD)) return;
  if ((await queryInterface.showAllTables()).length > 0)
    throw new Error('This database has tables that the benchmark did not make. Give --url an empty one.');
  await queryInterface.createTable(RECORD, { fingerprint: Rowan.STRING });
  await queryInterface.createTable(NUMBERS, { digits: { type: Rowan.BIGINT, primaryKey: true } });
  await queryInterface.bulkInsert(
    NUMBERS,
    Array.from({ length: 1000 }, (_row, digits) => ({ digits })),
  );
}

function insertion(model, { count, columns }) {
  const quote = (name) => model.sequelize.getQueryInterface().quoteIdentifier(name);
  const fields = Object.keys(columns).map((name) => quote(model.rawAttributes[name].field));
  const numbers = `SELECT high.digits * 1000 + low.digits + 1 AS n FROM ${NUMBERS} high CROSS JOIN ${NUMBERS} low WHERE high.digits < ${Math.ceil(count / 1000)}`;
  return `INSERT INTO ${model.tableName} (${fields.join(', ')}) SELECT ${Object.values(columns).join(', ')} FROM (${numbers}) numbered WHERE n <= ${count} ORDER BY n`;
}

/** Indexes and foreign keys follow the rows, which is many times quicker. */
async function build(model, sql, { keysAtCreation, analyze }) {
  const { sequelize, tableName } = model;
  const queryInterface = sequelize.getQueryInterface();
  const attributes = Object.values(model.rawAttributes);
  const columns = attributes.map(({ field, type, allowNull, primaryKey, references }) => [
    field,
    { type, allowNull, primaryKey, ...(keysAtCreation && references && { references }) },
  ]);
  await queryInterface.createTable(tableName, Object.fromEntries(columns));
  await sequelize.query(sql);
  for (const { fields, unique, name } of model.options.indexes)
    await queryInterface.addIndex(tableName, fields, { unique, name });
  for (const { field, references } of attributes) {
    if (!references || keysAtCreation) continue;
    await sequelize.query(
      `ALTER TABLE ${tableName} ADD FOREIGN KEY (${field}) REFERENCES ${references.model} (${references.key})`,
    );
  }
  await sequelize.query(analyze(tableName));
}

/** A suite's `rows` gives `{ modelName: { count, columns } }`, each table after those that it refers to. */
async function load(database, suite) {
  const kind = DATABASES[database.dialect];
  const sequelize = connect(Rowan, database, { pool: { max: 1, idle: 3_600_000 } });
  try {
    suite.define(sequelize, Rowan);
    const tables = Object.entries(suite.rows(expressions(kind))).map(([name, rows]) => ({
      model: sequelize.models[name],
      sql: insertion(sequelize.models[name], rows),
    }));
    const mark = fingerprint(
      tables.map(({ model, sql }) => [
        sql,
        model.options.indexes.map(({ fields, unique }) => [fields, !!unique]),
      ]),
    );
    await prepare(sequelize);
    const [found] = await sequelize.query(
      `SELECT * FROM ${RECORD} WHERE fingerprint = '${suite.name} ${mark}'`,
    );
    if (found.length > 0) return;

    for (const sql of kind.beforeLoad) await sequelize.query(sql);
    await sequelize.query(`DELETE FROM ${RECORD} WHERE fingerprint LIKE '${suite.name} %'`);
    for (const { model } of tables.toReversed())
      await sequelize.query(`DROP TABLE IF EXISTS ${model.tableName}`);
    for (const { model, sql } of tables) {
      console.error(`${kind.title}: loading ${model.tableName}`);
      await build(model, sql, kind);
    }
    await sequelize.query(`INSERT INTO ${RECORD} VALUES ('${suite.name} ${mark}')`);
  } finally {
    await sequelize.close();
  }
}

module.exports = { fingerprint, load };
