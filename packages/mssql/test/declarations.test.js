// What a model says about its table, as the SQL that is written for it. No server runs these.
const { DataTypes, literal, Op, UnsupportedFeatureError } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

async function stepsOf(work) {
  const { sequelize, queryInterface, statements } = recorder();
  await work(queryInterface, sequelize).finally(() => sequelize.close());
  return statements
    .filter((sql) => !/^\s*SELECT|TRANSACTION/.test(sql))
    .map((sql) => sql.replace(/\[dbo]\.|;$/g, ''));
}

const computed = (generatedColumn) => ({
  type: DataTypes.INTEGER,
  generatedAs: literal('[price] * 2'),
  generatedColumn,
});

describe("a table's declarations", () => {
  it('go into its creation', async () => {
    const attributes = {
      price: { type: DataTypes.INTEGER, primaryKey: true },
      kept: computed('STORED'),
      read: computed('VIRTUAL'),
    };
    const options = {
      keyNames: { primary: 'pk' },
      checks: [{ name: 'dear', where: { price: { [Op.gt]: 0 } } }],
    };
    const [create] = await stepsOf((schema) => schema.createTable('lines', attributes, options));
    expect(create).to.include(
      '([price] INTEGER NOT NULL, [kept] AS ([price] * 2) PERSISTED, [read] AS ([price] * 2), CONSTRAINT [pk] PRIMARY KEY ([price]), CONSTRAINT [dear] CHECK ([price] > 0))',
    );
  });

  it('keep a computed column out of an insert, and read it back', async () => {
    const [insert] = await stepsOf((_schema, sequelize) =>
      sequelize
        .define('line', { price: DataTypes.INTEGER, kept: computed() }, { timestamps: false })
        .create({ price: 1, kept: 5 }),
    );
    expect(insert).to.match(/\(\[price]\) OUTPUT .*\[INSERTED]\.\[kept]/);
  });

  it('rename a constraint in place', async () => {
    expect(await stepsOf((schema) => schema.renameConstraint('parts', 'UQ_code', 'once'))).to.eql([
      "EXEC sp_rename N'[UQ_code]', N'once', 'OBJECT'",
    ]);
  });

  it("add a label to those of the column's check", async () => {
    const steps = await stepsOf((schema) => schema.addEnumLabel('parts', 'state', 'worn'));
    expect(steps).to.include.members([
      'ALTER TABLE [parts] DROP CONSTRAINT IF EXISTS [CK__state]',
      "ALTER TABLE [parts] ADD CHECK ([state] IN (N'new', N'old', N'worn'))",
    ]);
  });

  it('move the rows between two checks to rename a label', async () => {
    const steps = await stepsOf((schema) => schema.renameEnumLabel('parts', 'state', 'old', 'used'));
    expect(steps.filter((sql) => /^UPDATE|ADD CHECK \(\[state/.test(sql))).to.eql([
      "ALTER TABLE [parts] ADD CHECK ([state] IN (N'new', N'old', N'used'))",
      "UPDATE [parts] SET [state] = N'used' WHERE [state] = N'old'",
      "ALTER TABLE [parts] ADD CHECK ([state] IN (N'new', N'used'))",
    ]);
  });

  it('compare a check as the catalogue spells it', async () => {
    const { sequelize } = recorder();
    const engine = await SchemaEngine.open(sequelize);
    const differences = async (least) => {
      const checks = [{ name: 'in_stock', where: { stock: { [Op.gte]: least } } }];
      sequelize.define('part', { stock: DataTypes.INTEGER }, { checks });
      const changes = await engine.diff(
        [await engine.readTable({ name: 'parts' })],
        await engine.describeModels(),
      );
      return changes.map(summarizeChange).filter((line) => line.includes('check'));
    };
    expect(await differences(0)).to.eql([]);
    expect(await differences(1)).to.eql(['drop check in_stock on parts', 'add check in_stock on parts']);
    await sequelize.close();
  });

  it('are refused by name where SQL Server lacks them', async () => {
    const id = { type: DataTypes.INTEGER, autoIncrement: true };
    for (const [attributes, options] of [
      [{ id: { ...id, autoIncrementIdentity: 'ALWAYS' } }],
      [{ id }, { exclusions: [{ fields: [['id', '=']] }] }],
      [{ point: DataTypes.VECTOR(3) }],
    ]) {
      const error = await stepsOf((schema) => schema.createTable('lines', attributes, options)).catch(
        (thrown) => thrown,
      );
      expect(error).to.be.instanceOf(UnsupportedFeatureError);
    }
  });
});
