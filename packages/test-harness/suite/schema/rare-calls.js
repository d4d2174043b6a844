// Calls of the query interface that few applications make.
const { DataTypes, Transaction, UnsupportedFeatureError } = require('@rowan-orm/core');
const { invertChanges, SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { chapter, expect, lacks, rejection, setup, test } = require('@rowan-orm/test-harness');
const { id, schemaTools } = require('./support/schema');

chapter('rare calls', () => {
  setup(schemaTools);
  setup(({ queryInterface }) => queryInterface.createTable('jars', { id: id(), size: DataTypes.INTEGER }));

  test('assertTableHasColumn describes the table or names the column', async ({ queryInterface }) => {
    expect(await queryInterface.assertTableHasColumn('jars', 'size')).to.have.keys('id', 'size');
    await rejection(queryInterface.assertTableHasColumn('jars', 'lid'), 'lid');
  });

  test('quoteIdentifiers splits a path at its last dot', ({ queryInterface, q }) => {
    expect(queryInterface.quoteIdentifiers('size')).to.equal(q('size'));
    expect(queryInterface.quoteIdentifiers('shelf.jars.size')).to.equal(`${q('shelf->jars')}.${q('size')}`);
  });

  test('a transaction is started and ended through the interface', async ({
    sequelize,
    queryInterface,
    rows,
  }) => {
    for (const [size, end] of [
      [1, 'rollbackTransaction'],
      [2, 'commitTransaction'],
    ]) {
      const transaction = new Transaction(sequelize, {});
      await queryInterface.startTransaction(transaction);
      await queryInterface.bulkInsert('jars', [{ size }], { transaction });
      await queryInterface[end](transaction);
    }
    expect((await rows('jars')).map(({ size }) => size)).to.eql([2]);
    await rejection(() => queryInterface.setIsolationLevel(), UnsupportedFeatureError, 'isolationLevel');
  });

  test('a view is described by its columns', async ({ sequelize, queryInterface, q, defer }) => {
    await sequelize.query(`CREATE VIEW ${q('sizes')} AS SELECT ${q('size')} FROM ${q('jars')}`);
    defer(() => sequelize.query(`DROP VIEW ${q('sizes')}`));
    expect(await queryInterface.describeTable('sizes')).to.have.keys('size');
  });

  test('a second primary key is refused', ({ queryInterface }) =>
    rejection(
      queryInterface.changeColumn('jars', 'size', { type: DataTypes.INTEGER, primaryKey: true }),
      'has a primary key already',
    ));

  test(
    'a table’s comment is changed, and changed back',
    { needs: ['comments'] },
    async ({ sequelize, read }) => {
      const engine = await SchemaEngine.open(sequelize);
      const table = await read('jars');
      const changes = await engine.diff(
        [table],
        [{ ...table, options: { ...table.options, comment: "Ann's" } }],
      );
      expect(changes.map(summarizeChange).join()).to.match(/^change table jars: .*comment/);
      await engine.apply(changes);
      expect((await read('jars')).options.comment).to.equal("Ann's");
      await engine.apply(invertChanges(changes));
      expect((await read('jars')).options.comment).to.equal(undefined);
    },
  );

  test('sqlOf gives statements that make the change', async ({ sequelize, queryInterface, read, q }) => {
    const engine = await SchemaEngine.open(sequelize);
    const before = await read('jars');
    await queryInterface.addIndex('jars', ['size']);
    const [index] = (await read('jars')).indexes;
    expect(engine.indexKeySql(index.keys[0])).to.equal(q('size'));
    for (const sql of engine.sqlOf({ kind: 'dropIndex', table: before.name, index }))
      await sequelize.query(sql);
    expect(await read('jars')).to.eql(before);
  });

  test('defaults of times are compared by their value', async ({ sequelize, drift }) => {
    sequelize.define('jar', { id: id(), size: DataTypes.INTEGER }, { timestamps: false });
    sequelize.define(
      'bell',
      { rings: { type: DataTypes.TIME, defaultValue: '07:30' } },
      { timestamps: false },
    );
    await sequelize.sync();
    expect(await drift()).to.eql([]);
  });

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

  test('routines are refused by name', { needs: [lacks('routines')] }, async ({ queryInterface }) => {
    const calls = {
      createFunction: ['f', [], 'integer', 'sql', 'SELECT 1'],
      dropFunction: ['f', []],
      renameFunction: ['f', [], 'g'],
      createTrigger: ['jars', 't', 'after', ['insert'], 'f', []],
      dropTrigger: ['jars', 't'],
      renameTrigger: ['jars', 't', 'u'],
    };
    for (const [method, args] of Object.entries(calls))
      await rejection(queryInterface[method](...args), UnsupportedFeatureError, method);
  });
});
