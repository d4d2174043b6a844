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
    const others = await admin.query(
      "SELECT name, RTRIM(type) AS type FROM sys.objects WHERE type IN ('FN', 'SO')",
      { type: 'SELECT' },
    );
    for (const { name, type } of others)
      await queryInterface.dropObject(type === 'SO' ? 'sequence' : 'function', name);
  },
  abilities: ({ admin }) => ({
    anotherProcess: () => {},
    sequelizeSchemas: () => {},
    addingFunction: (amount) => ({
      call: 'dbo.plus',
      definition: { parameters: '@n int', returns: 'int', body: `BEGIN RETURN @n + ${amount} END` },
    }),
    auditTrigger: (table, column, log) => [
      `CREATE TRIGGER audit ON [${table}] AFTER UPDATE AS IF UPDATE([${column}]) INSERT INTO [${log}] ([${column}]) SELECT [${column}] FROM inserted`,
    ],
    collatedText: () => 'NVARCHAR(20) COLLATE Latin1_General_CS_AS',
    sleep: (seconds) => `WAITFOR DELAY '${new Date(seconds * 1000).toISOString().slice(11, 23)}'`,
    sessionId: () => 'SELECT @@SPID',
    killSession: (id) => admin.query(`KILL ${Number(id)}`),
  }),
};
