const { DataTypes, UnsupportedFeatureError } = require('@rowan-orm/core');
const { SchemaEngine, summarizeChange } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

const COLUMNS = ['type', 'name', 'schema', 'owner', 'sql'];
const MODULES = [
  [
    'V',
    'low',
    null,
    null,
    '-- stock\ncreate view dbo.[low] (n) as select stock from parts with check option;',
  ],
  [
    'FN',
    'plus',
    null,
    null,
    'CREATE FUNCTION dbo.plus (@n AS int) RETURNS int WITH EXECUTE AS CALLER BEGIN RETURN @n END',
  ],
  [
    'P',
    'clear',
    'shop',
    null,
    'CREATE OR ALTER PROC [shop].[clear] @id int = 1 AS DELETE parts WHERE id = @id',
  ],
  ['TR', 'stamp', null, 'parts', 'CREATE TRIGGER stamp ON dbo.parts AFTER INSERT, UPDATE AS SELECT 1'],
  ['V', 'secret', null, null, null],
];

function withModules(rows) {
  return recorder(({ sql }) => {
    if (sql.includes('sys.sql_modules m ON m.object_id = o.object_id'))
      return { columns: COLUMNS, rows, affectedRows: 0 };
    return undefined;
  });
}

describe('objects beside tables', () => {
  it('makes a view from a find, with its values written out', async () => {
    const { sequelize, statements } = withModules([]);
    const Part = sequelize.define('part', { code: DataTypes.STRING }, { timestamps: false });
    const query = Part.subquery({ attributes: [['code', 'partCode']], where: { code: "o'k" } });
    await sequelize.defineView('low', { partCode: DataTypes.STRING }, { query, underscored: true }).sync();
    expect(statements.at(-1)).to.equal(
      "CREATE VIEW [lows] ([part_code]) AS SELECT [part].[code] AS [partCode] FROM [parts] AS [part] WHERE [part].[code] = N'o''k';",
    );
  });

  it('writes routines, triggers and sequences', async () => {
    const { queryInterface, statements } = recorder();
    await queryInterface.createObject('function', 'plus', {
      parameters: '@n int',
      returns: 'int',
      body: 'BEGIN RETURN @n END',
    });
    await queryInterface.createObject('procedure', 'clear', {
      schema: 'shop',
      parameters: '@id int',
      body: 'DELETE parts',
    });
    await queryInterface.createObject('trigger', 'stamp', {
      table: 'parts',
      fires: 'AFTER INSERT',
      action: 'SELECT 1',
    });
    await queryInterface.createObject('sequence', 'numbers', { type: DataTypes.INTEGER, start: 5 });
    await queryInterface.changeObject('view', 'low', { query: 'SELECT 1 AS n' }, { query: 'SELECT 2 AS n' });
    await queryInterface.dropObject('view', 'low');
    expect(statements.filter((sql) => /^(CREATE|ALTER|DROP)/.test(sql))).to.eql([
      'CREATE FUNCTION [plus] (@n int) RETURNS int AS BEGIN RETURN @n END;',
      'CREATE PROCEDURE [shop].[clear] @id int AS DELETE parts;',
      'CREATE TRIGGER [stamp] ON [parts] AFTER INSERT AS SELECT 1;',
      'CREATE SEQUENCE [numbers] AS INTEGER START WITH 5 INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 CACHE 50 NO CYCLE;',
      'ALTER VIEW [low] AS SELECT 2 AS n;',
      'DROP VIEW IF EXISTS [low];',
    ]);
  });

  it('takes stored definitions apart', async () => {
    const engine = await SchemaEngine.open(withModules(MODULES).sequelize);
    expect(await engine.readObjects({ schemas: ['shop'] })).to.eql([
      {
        kind: 'view',
        name: 'low',
        query: 'select stock from parts',
        columns: ['n'],
        checkOption: 'CASCADED',
      },
      {
        kind: 'function',
        name: 'plus',
        parameters: '@n AS int',
        returns: 'int',
        characteristics: 'WITH EXECUTE AS CALLER',
        body: 'BEGIN RETURN @n END',
      },
      {
        kind: 'procedure',
        name: 'clear',
        schema: 'shop',
        parameters: '@id int = 1',
        body: 'DELETE parts WHERE id = @id',
      },
      {
        kind: 'trigger',
        name: 'stamp',
        table: { name: 'parts' },
        fires: 'AFTER INSERT, UPDATE',
        action: 'SELECT 1',
      },
      { kind: 'view', name: 'secret', hidden: true },
    ]);
  });

  it('compares a view without its space, case and brackets', async () => {
    const driftOf = async (query) => {
      const { sequelize } = withModules(MODULES);
      sequelize.defineObject('view', 'low', { query, columns: ['n'], checkOption: 'CASCADED' });
      const engine = await SchemaEngine.open(sequelize);
      const [actual, wanted] = [await engine.readObjects(), await engine.describeObjects()];
      const changes = await engine.diffDatabase(
        { tables: [], objects: actual },
        { tables: [], objects: wanted },
      );
      return changes.map(summarizeChange);
    };
    expect(await driftOf('SELECT [Stock]\n  FROM [parts]')).to.eql([]);
    expect(await driftOf('SELECT id FROM parts')).to.eql(['change view low: query']);
  });

  it('refuses a materialized view by name', async () => {
    const { sequelize } = recorder();
    const error = await sequelize
      .defineView('v', {}, { query: 'SELECT 1', materialized: true })
      .sync()
      .catch((thrown) => thrown);
    expect(error).to.be.an.instanceOf(UnsupportedFeatureError);
    expect(error.message).to.contain('materializedView');
  });
});
