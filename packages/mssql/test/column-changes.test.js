// Babelfish cannot run most of these changes, so their steps are checked against what SQL Server's manual requires.
const { DataTypes, UnsupportedFeatureError } = require('@rowan-orm/core');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

async function stepsOf(change) {
  const { sequelize, queryInterface, statements } = recorder();
  await change(queryInterface).finally(() => sequelize.close());
  return statements.filter((sql) => !/^\s*SELECT/.test(sql)).map((sql) => sql.replace(/\[dbo]\.|;$/g, ''));
}

const inTransaction = (...steps) => ['BEGIN TRANSACTION', ...steps, 'COMMIT TRANSACTION'];

describe('changing a column', () => {
  it('sets aside the default, the check and the index, and restores each as it was', async () => {
    expect(await stepsOf((schema) => schema.changeColumn('parts', 'stock', DataTypes.BIGINT))).to.eql(
      inTransaction(
        'ALTER TABLE [parts] DROP CONSTRAINT IF EXISTS [in_stock]',
        'DROP INDEX IF EXISTS [by_stock] ON [parts]',
        'ALTER TABLE [parts] DROP CONSTRAINT IF EXISTS [DF_stock]',
        'ALTER TABLE [parts] ALTER COLUMN [stock] BIGINT',
        'ALTER TABLE [parts] ADD CONSTRAINT [DF_stock] DEFAULT 0 FOR [stock]',
        'CREATE NONCLUSTERED INDEX [by_stock] ON [parts] ([stock] DESC) INCLUDE ([code]) WHERE [stock]>(0) WITH (DATA_COMPRESSION = PAGE) ON [PRIMARY]',
        'ALTER TABLE [parts] ADD CONSTRAINT [in_stock] CHECK (([stock]>=(0)))',
      ),
    );
  });

  it("keeps the collation, and another table's foreign key around the key that it needs", async () => {
    const steps = await stepsOf((schema) => schema.changeColumn('parts', 'code', { allowNull: false }));
    expect(steps.filter((sql) => !sql.includes('by_stock'))).to.eql(
      inTransaction(
        'ALTER TABLE [orders] DROP CONSTRAINT IF EXISTS [FK_orders]',
        'ALTER TABLE [parts] DROP CONSTRAINT IF EXISTS [UQ_code]',
        'ALTER TABLE [parts] ALTER COLUMN [code] NVARCHAR(10) COLLATE Latin1_General_BIN2 NOT NULL',
        'ALTER TABLE [parts] ADD CONSTRAINT [UQ_code] UNIQUE NONCLUSTERED ([code]) WITH (FILLFACTOR = 80, DATA_COMPRESSION = PAGE) ON [PRIMARY]',
        'ALTER TABLE [orders] WITH NOCHECK ADD CONSTRAINT [FK_orders] FOREIGN KEY ([partCode]) REFERENCES [parts] ([code]) ON DELETE SET NULL',
      ),
    );
  });

  it("replaces an enum's check", async () => {
    expect(
      await stepsOf((schema) => schema.changeColumn('parts', 'state', DataTypes.ENUM('new', 'used'))),
    ).to.eql(
      inTransaction(
        'ALTER TABLE [parts] DROP CONSTRAINT IF EXISTS [CK__state]',
        "ALTER TABLE [parts] ADD CHECK ([state] IN (N'new', N'used'))",
      ),
    );
  });

  it('rewrites the expressions that name a renamed column', async () => {
    const steps = await stepsOf((schema) => schema.renameColumn('parts', 'stock', 'left'));
    expect(steps.slice(3, -1)).to.eql([
      "EXEC sp_rename N'[parts].[stock]', N'left', 'COLUMN'",
      'CREATE NONCLUSTERED INDEX [by_stock] ON [parts] ([left] DESC) INCLUDE ([code]) WHERE [left]>(0) WITH (DATA_COMPRESSION = PAGE) ON [PRIMARY]',
      'ALTER TABLE [parts] ADD CONSTRAINT [in_stock] CHECK (([left]>=(0)))',
    ]);
  });

  it('refuses to make a column an identity, and says what to do', async () => {
    const change = (schema) => schema.changeColumn('parts', 'stock', { autoIncrement: true });
    const error = await stepsOf(change).catch((thrown) => thrown);
    expect(error).to.be.instanceOf(UnsupportedFeatureError);
    expect(error.message).to.match(/autoIncrement.*Add a new column/);
  });
});

describe('the values of a changed column', () => {
  async function checksOf(column, type, found = []) {
    const isCheck = (sql) => sql.includes('TABLOCKX');
    const reply = ({ sql }) =>
      isCheck(sql) ? { columns: ['found'], rows: found, affectedRows: 0 } : undefined;
    const { sequelize, queryInterface, statements } = recorder(reply);
    await queryInterface.changeColumn('parts', column, type).finally(() => sequelize.close());
    return statements.filter(isCheck).map((sql) => sql.split(' WHERE ')[1]);
  }

  it('are searched only if the new type could alter one', async () => {
    expect(await checksOf('stock', DataTypes.BIGINT)).to.eql([]);
    expect(await checksOf('code', DataTypes.STRING(40))).to.eql([]);
    expect(await checksOf('stock', DataTypes.BOOLEAN)).to.eql(['[stock] NOT IN (0, 1)']);
  });

  it('stop the change if one would be rounded', async () => {
    const error = await checksOf('stock', 'REAL', [[1]]).catch((thrown) => thrown);
    expect(error.message).to.match(/^Cannot change parts\.stock to REAL: .* rounded/);
  });
});
