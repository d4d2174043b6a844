const { DataTypes } = require('@rowan-orm/core');
const { ability, chapter, expect, section, test } = require('@rowan-orm/test-harness');
const { withReports } = require('./support/reports');

const { INTEGER, STRING } = DataTypes;
const needs = [ability('sequelizeSchemas'), 'nullablePrimaryKeys'];

chapter('reports about a schema', () => {
  section('where Sequelize rebuilds tables', { needs, options: { corrections: 'report' } }, () => {
    test('name the line and the members of a description that would differ', async ({ sequelize }) => {
      const qi = sequelize.getQueryInterface();
      await qi.createTable('seats', { code: { type: STRING, primaryKey: true } });
      const { reports } = await withReports(
        () => new Promise((resolve) => void qi.showIndex('seats').then(resolve)),
      );
      expect(reports.map(({ name }) => name)).to.eql(['exactDescriptions']);
      expect(reports[0].site).to.include(`${__filename}:`);
      expect(reports[0].detail).to.match(/^The description of seats would differ in .*\bprimary\b/);
    });

    test("name the line of a step that returns a call's promise", async ({ sequelize }) => {
      const qi = sequelize.getQueryInterface();
      await qi.createTable('seats', { line: INTEGER });
      const { reports } = await withReports(
        () => new Promise((resolve) => void qi.bulkDelete('seats', {}).then(resolve)),
      );
      expect(reports.map(({ site }) => site?.startsWith(__filename))).to.eql([true]);
    });

    test('say nothing of a rebuild that only calls the primary key unique', async ({ sequelize }) => {
      const qi = sequelize.getQueryInterface();
      await qi.createTable('seats', { code: { type: STRING, primaryKey: true }, line: INTEGER });
      expect((await withReports(() => qi.removeColumn('seats', 'line'))).reports).to.eql([]);
    });

    test('name the action that a foreign key loses', async ({ sequelize }) => {
      const qi = sequelize.getQueryInterface();
      await qi.createTable('halls', { id: { type: INTEGER, primaryKey: true } });
      const hallId = { type: INTEGER, references: { model: 'halls', key: 'id' }, onDelete: 'CASCADE' };
      await qi.createTable('seats', { hallId, line: INTEGER });
      const { reports } = await withReports(() => qi.removeColumn('seats', 'line'));
      expect(reports.map(({ detail }) => detail)).to.eql([
        'seats loses ON DELETE CASCADE of the foreign key on hallId.',
      ]);
    });
  });
});
