const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, lacks, setup, test } = require('@rowan-orm/test-harness');
const { id, schemaTools } = require('./support/schema');

chapter('dropping every schema', () => {
  setup(schemaTools);
  setup(({ queryInterface }) => queryInterface.createTable('jars', { id: id(), size: DataTypes.INTEGER }));

  test(
    'dropAllSchemas drops those that are not skipped',
    { needs: ['schemas'] },
    async ({ sequelize, tables, defer }) => {
      // A schema may be a database of the server, so all that were there before are skipped.
      const skip = await sequelize.showAllSchemas();
      const Lid = sequelize.define('lid', {});
      defer(() => Lid.dropSchema('rowan_cellar'));
      await sequelize.createSchema('rowan_cellar');
      expect(await sequelize.showAllSchemas({ skip })).to.eql(['rowan_cellar']);
      await sequelize.dropAllSchemas({ skip });
      expect(await sequelize.showAllSchemas()).to.eql(skip);
      expect(await tables()).to.eql(['jars']);
    },
  );

  test(
    'without schemas, dropAllSchemas drops the models’ tables',
    { needs: [lacks('schemas')] },
    async ({ sequelize, tables }) => {
      await sequelize.define('lid', {}).sync();
      await sequelize.dropAllSchemas();
      expect(await tables()).to.eql(['jars']);
    },
  );
});
