const { QueryTypes } = require('@rowan-orm/core');

const quote = (sequelize, name) => sequelize.getQueryInterface().quoteIdentifier(name);

/** A table's rows by column name, read with plain SQL so that no getter, scope or mapping can hide a fault. */
function stored(sequelize, table, columns) {
  const list = columns.map((column) => quote(sequelize, column)).join(', ');
  const sql = `SELECT ${list} FROM ${quote(sequelize, table)} ORDER BY ${list}`;
  return sequelize.query(sql, { type: QueryTypes.SELECT });
}

/** The names of a table's real columns, sorted. */
async function columnsOf(sequelize, table) {
  return Object.keys(await sequelize.getQueryInterface().describeTable(table)).sort();
}

const pluck = (rows, key) => rows.map((row) => row[key]);
const names = (rows) => pluck(rows, 'name');
const sortedNames = (rows) => names(rows).sort();
const named = (...list) => list.map((name) => ({ name }));

/** One attribute of every row that matches, in the order of the primary key. */
async function valuesOf(Model, attribute, options) {
  return pluck(await Model.findAll({ order: Model.primaryKeyAttributes, ...options }), attribute);
}

/** What a web handler would send. */
const asJson = (value) => JSON.parse(JSON.stringify(value));

module.exports = { asJson, columnsOf, named, names, pluck, quote, sortedNames, stored, valuesOf };
