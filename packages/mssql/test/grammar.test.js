const { expect } = require('chai');
const { defineModels, operations } = require('./support/operations');
const { recorder } = require('./support/recorder');
const { syntaxErrors } = require('./support/t-sql');

describe('a T-SQL grammar', function () {
  this.timeout(60_000);

  for (const [title, operation] of Object.entries(operations)) {
    it(`accepts ${title}`, async () => {
      const { statements, ...tools } = recorder();
      await operation({ ...tools, ...defineModels(tools.sequelize) }).finally(() => tools.sequelize.close());
      expect(statements).to.not.be.empty;
      for (const sql of new Set(statements)) expect(syntaxErrors(sql), sql).to.eql([]);
    });
  }

  // What the standard compiler would write, and two slips of the pen.
  for (const sql of [
    'SELECT [a] FROM [t] LIMIT 1',
    'SELECT [a] FROM [t] OFFSET 1 ROWS',
    'SELECT [a] FROM [t] WHERE [a]',
    'SELECT [a] FROM [t] WHERE [a] IS TRUE',
    'SELECT [a] FROM [t] WHERE ([a], [b]) IN ((1, 2))',
    'SELECT [a] FROM [t] ORDER BY [a] NULLS LAST',
    'SELECT [a] > 1 FROM [t]',
    'INSERT INTO [t] ([a]) VALUES (1) RETURNING [a]',
    'INSERT INTO [t] ([a]) VALUES (1) ON CONFLICT DO NOTHING',
    'CREATE TABLE IF NOT EXISTS [t] ([a] INT)',
    'ALTER TABLE [t] ADD COLUMN [a] INT',
    "SELECT N'unclosed",
    'SELECT [a], FROM [t]',
  ]) {
    it(`rejects ${sql}`, () => expect(syntaxErrors(sql)).to.not.be.empty);
  }
});
