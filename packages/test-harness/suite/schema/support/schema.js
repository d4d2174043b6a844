const { DataTypes, QueryTypes } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { when } = require('@rowan-orm/test-harness');

const id = () => ({ type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true });

const indexOption = (option) =>
  when(`indexes with ${option}`, ({ indexOptions }) => indexOptions.includes(option));

/** The logged statements that change a schema. */
const ddlIn = (statements) =>
  statements.filter((sql) => /^(CREATE|ALTER|DROP|COMMENT|RENAME|EXEC|IF)\b/i.test(sql));

/** What the tests of schema work share. Everything is read from the real database. */
function schemaTools({ sequelize }) {
  const queryInterface = sequelize.getQueryInterface();
  const engine = () => SchemaEngine.open(sequelize);
  const read = async (name, schema) => (await engine()).readTable({ name, schema });
  const q = (name) => queryInterface.quoteIdentifier(name);
  return {
    queryInterface,
    q,
    read,
    column: async (table, name) => (await read(table)).columns.find((column) => column.name === name),
    constraints: async (table, kind) => (await read(table)).constraints.filter((each) => each.kind === kind),
    tables: async () =>
      (await queryInterface.showAllTables()).map((table) => table.tableName ?? table).sort(),
    rows: (table, order = 'id') =>
      sequelize.query(`SELECT * FROM ${q(table)} ORDER BY ${q(order)}`, { type: QueryTypes.SELECT }),
    /** How the database differs from the models, in words. */
    async drift() {
      const open = await engine();
      return (await open.diff(await open.readDatabase(), await open.describeModels())).map(summarizeChange);
    },
  };
}

module.exports = { ddlIn, id, indexOption, schemaTools };
