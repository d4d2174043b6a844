const { DataTypes } = require('@rowan-orm/core');
const { ability, chapter, expect, test } = require('@rowan-orm/test-harness');

const { ARRAY, DECIMAL, DOUBLE, INTEGER, JSONB, STRING, TEXT, UUID } = DataTypes;
const needs = [ability('sequelizeSchemas'), ARRAY(TEXT), JSONB];

// Each has the text that the catalogue shows once Sequelize 6 has made the column.
const DEFAULTS = {
  'an empty list': [ARRAY(UUID), [], 'ARRAY[]::uuid[]'],
  'a list of texts': [ARRAY(TEXT), ["o'er", null], "ARRAY['o''er'::text, NULL::text]"],
  'texts of a length': [ARRAY(STRING(9)), ['elm'], "ARRAY['elm'::character varying(9)]"],
  'a list of floats': [ARRAY(DOUBLE), [0.5], "ARRAY['0.5'::double precision]"],
  'a list of decimals': [ARRAY(DECIMAL(4, 1)), [2.5], 'ARRAY[2.5::numeric(4,1)]', ['2.5']],
  'a list of documents': [ARRAY(JSONB), [{ n: 1 }], `ARRAY['{"n": 1}'::jsonb]`],
  'a list of lists': [ARRAY(ARRAY(INTEGER)), [[1], [2]], 'ARRAY[ARRAY[1], ARRAY[2]]'],
  'a list for a type in words': ['INTEGER[]', [3], 'ARRAY[3]'],
  'a boolean for text': [STRING, false, 'false', 'false'],
};

const SHOWN = `SELECT column_default AS spelling, (SELECT value FROM lists) AS stored
  FROM information_schema.columns
  WHERE table_schema = current_schema() AND table_name = 'lists' AND column_name = 'value'`;

chapter('defaults while declaredDefaults is off', { needs }, () => {
  for (const [title, [type, defaultValue, spelling, stored = defaultValue]] of Object.entries(DEFAULTS))
    test(`${title} is spelled as by Sequelize`, async ({ open }) => {
      const sequelize = open({ corrections: { declaredDefaults: false } });
      const value = { type, defaultValue };
      await sequelize.getQueryInterface().createTable('lists', { n: INTEGER, value });
      await sequelize.query('INSERT INTO lists (n) VALUES (1)');
      const row = await sequelize.query(SHOWN, { plain: true });
      expect(row.spelling).to.equal(spelling);
      expect(row.stored).to.eql(stored);
    });

  test('one that changeColumn repeats is spelled for the new type', async ({ open }) => {
    const sequelize = open({ corrections: { declaredDefaults: false } });
    const qi = sequelize.getQueryInterface();
    await qi.createTable('lists', { value: { type: ARRAY(STRING(9)), defaultValue: ['elm'] } });
    await qi.changeColumn('lists', 'value', { type: ARRAY(STRING(30)), defaultValue: ['elm'] });
    const { spelling } = await sequelize.query(SHOWN, { plain: true });
    expect(spelling).to.equal("ARRAY['elm'::character varying(30)]");
  });
});
