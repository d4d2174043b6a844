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
  abilities: ({ admin }) => ({
    anotherProcess: () => {},
    sequelizeSchemas: () => {},
    auditTrigger: (table, column, log) => [
      `CREATE TRIGGER audit ON [${table}] AFTER UPDATE AS IF UPDATE([${column}]) INSERT INTO [${log}] ([${column}]) SELECT [${column}] FROM inserted`,
    ],
    collatedText: () => 'NVARCHAR(20) COLLATE Latin1_General_CS_AS',
    sleep: (seconds) => `WAITFOR DELAY '${new Date(seconds * 1000).toISOString().slice(11, 23)}'`,
    sessionId: () => 'SELECT @@SPID',
    killSession: (id) => admin.query(`KILL ${Number(id)}`),
  }),
};
