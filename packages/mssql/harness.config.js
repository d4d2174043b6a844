/** @type {import('@rowan-orm/test-harness').Target} */
module.exports = {
  name: 'mssql',
  dialect: 'mssql',
  server: 'mssql',
  async empty(admin) {
    const queryInterface = admin.getQueryInterface();
    for (const schema of await queryInterface.showAllSchemas()) await queryInterface.dropSchema(schema);
    const views = await admin.query('SELECT name FROM sys.views', { type: 'SELECT' });
    for (const { name } of views) await admin.query(`DROP VIEW ${queryInterface.quoteIdentifier(name)}`);
    await queryInterface.dropAllTables();
  },
};
