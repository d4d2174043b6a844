const { expect } = require('chai');
const { onEachDatabase } = require('./support/databases');
const { tableMigration } = require('./support/project');

onEachDatabase('a schema ahead of the history in the search path', (bench) => {
  it('stops migrate, unless that schema is given a history of its own', async function () {
    if (!bench.capabilities.searchPath) this.skip();
    const { project, queryInterface, url } = bench;
    const configure = (more) =>
      project.write({
        'config/config.json': {
          development: { url, dialectOptions: { options: '-c search_path=ahead,public' }, ...more },
        },
      });
    const isMadeAgain = () => queryInterface.tableExists({ tableName: 'a', schema: 'ahead' });
    configure();
    project.write({ 'migrations/1.js': tableMigration('a') });
    await project.succeed('migrate');

    await queryInterface.createSchema('ahead');
    try {
      const { status, stderr } = await project.start(['migrate']).ended;
      expect(status).to.equal(2);
      expect(stderr).to.match(/"SequelizeMeta" is in the schema "public".*migrationStorageTableSchema/s);
      expect(await isMadeAgain()).to.equal(false);

      configure({ migrationStorageTableSchema: 'ahead' });
      await project.succeed('migrate');
      expect(await isMadeAgain()).to.equal(true);
    } finally {
      await queryInterface.dropSchema('ahead');
    }
  });
});
